import { randomUUID } from 'node:crypto';
import type { Carrier } from './carrier.js';
import type { FleetKind, Message } from './messages.js';

/** An order is repeated this often while anyone has yet to answer. */
const REPEAT_MS = 1000;
const POLL_MS = 10;

export interface OrderOptions {
  /** Who should answer. With nobody, a stop or resume listens for the whole `timeout`. */
  readonly expected: readonly string[];
  /** Who gives the order, for agents to show. */
  readonly by: string;
  readonly reason?: string;
  /** Seconds to wait for each answer; 3 unless given. */
  readonly timeout?: number;
  /** Ends the order early. */
  readonly signal?: AbortSignal;
  /** Called for each agent, as it obeys. */
  onAcknowledged?(id: string): void;
}

export interface OrderResult {
  readonly order: string;
  /** Whether the carrier took the order and handed it back, which an ACL may forbid. */
  readonly delivered: boolean;
  readonly acknowledged: string[];
  readonly missing: string[];
  /** Those that will not carry it out, each with its reason. */
  readonly refused: Record<string, string>;
  /** Those that obeyed a stop or resume, but will not know of it after a restart, and why. */
  readonly unsaved: Record<string, string>;
  /** What cut it short, if anything did. */
  readonly interrupted?: string;
}

/** Waits until `done`, which it asks often. */
export async function poll(done: () => boolean): Promise<void> {
  while (!done()) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
}

/** One order on its way: it is repeated, challenges are returned, and the answers gathered. */
export class Exchange {
  readonly order = randomUUID();
  readonly text: string;
  delivered = false;
  repeating = true;
  private interruption: string | undefined;
  private readonly released = new Set<string>();
  private readonly answers = new Map<string, Message<'ack'>>();
  private deadline: number;

  constructor(
    private readonly carrier: Carrier,
    readonly kind: FleetKind,
    private readonly options: OrderOptions,
    content: object = {},
  ) {
    const { by, reason = '' } = options;
    const signed: Message<'stop'> = {
      order: this.order,
      by: by.slice(0, 200),
      reason: reason.slice(0, 500),
      timestamp: Date.now() / 1000,
    };
    this.text = JSON.stringify({ ...signed, ...content });
    this.deadline = this.timeLimit();
  }

  /** Whether any agent may have acted on it. */
  get begun(): boolean {
    return this.released.size > 0;
  }

  get interrupted(): string | undefined {
    return this.interruption ?? (this.options.signal?.aborted ? 'it was called off' : undefined);
  }

  get result(): OrderResult {
    const answers = [...this.answers.values()];
    const causes = (key: 'refusal' | 'unsaved'): Record<string, string> =>
      Object.fromEntries(answers.flatMap((ack) => (ack[key] ? [[ack.id, ack[key]]] : [])));
    return {
      order: this.order,
      delivered: this.delivered,
      acknowledged: answers.filter(({ refusal }) => !refusal).map(({ id }) => id),
      missing: this.options.expected.filter((id) => !this.answers.has(id)),
      refused: causes('refusal'),
      unsaved: causes('unsaved'),
      interrupted: this.interrupted,
    };
  }

  /** The time at which an answer that is asked for now is given up. */
  timeLimit(): number {
    return performance.now() + (this.options.timeout ?? 3) * 1000;
  }

  interrupt(cause: string): void {
    this.interruption ??= cause;
  }

  async run(): Promise<void> {
    const { carrier, kind, answers } = this;
    const { expected } = this.options;
    let sentAt = -Infinity;
    await poll(() => {
      const now = performance.now();
      const answered = expected.length > 0 && expected.every((id) => answers.has(id));
      if ((answered && this.delivered) || now >= this.deadline || this.interrupted) return true;
      if (this.repeating && !carrier.fault && now - sentAt > REPEAT_MS) {
        sentAt = now;
        carrier.send({ kind }, this.text);
      }
      return false;
    });
  }

  hear(ack: Message<'ack'>): void {
    const { id, challenge, halted, refusal } = ack;
    const { kind, order, answers, released } = this;
    if (this.interrupted || performance.now() >= this.deadline) return;
    if (challenge !== '' && kind !== 'stop') {
      // One that has obeyed and asks again has restarted. Only a resume may be given it twice.
      if (kind === 'order' && answers.has(id)) return;
      answers.delete(id);
      if (!released.has(id)) this.deadline = this.timeLimit();
      released.add(id);
      const release: Message<'release'> = { id, order, challenge };
      this.carrier.send({ kind: 'release', agent: id }, JSON.stringify(release));
    } else if (kind === 'order' || halted === (kind === 'stop')) {
      if (!answers.has(id) && !refusal) this.options.onAcknowledged?.(id);
      answers.set(id, ack);
    }
  }
}
