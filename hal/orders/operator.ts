/** The operator's side of the stop and of orders. receiver.ts is the agent's. */
import { listenTo, type Carrier, type Delivery } from './carrier.js';
import { Exchange, poll, type OrderOptions, type OrderResult } from './exchange.js';
import { decodeMessage, UNSIGNED, type Instruction, type Message } from './messages.js';
import { TWIST_LIFE } from './receiver.js';

const REMEMBERED_STOPS = 32;
const BY_A_STOP = 'a stop was given meanwhile';

/** Stops, resumes and directs one fleet. Keep one for as long as its carrier lasts. */
export class Operator {
  private readonly exchanges = new Map<string, Exchange>();
  /** The orders of the stops that it has given or heard. */
  private stops: string[] = [];
  private readonly endings: (() => void)[];

  constructor(private readonly carrier: Carrier) {
    this.endings = [
      listenTo(carrier, { kind: 'ack' }, (ack, kept) => {
        if (!kept) this.exchanges.get(ack.order)?.hear(ack);
      }),
      carrier.listen({ kind: 'stop' }, (delivery) => this.hearStop(delivery)),
      carrier.listen({ kind: 'resume' }, (delivery) => this.hearResume(delivery)),
      carrier.listen({ kind: 'order' }, (delivery) => this.noteEcho(delivery)),
      // A stop may have been missed meanwhile.
      carrier.onConnect(() => this.interrupt('the connection was lost')),
    ];
  }

  /** Halts every agent, and those that come later. It ends whatever else this operator had begun. */
  async stop(options: OrderOptions): Promise<OrderResult> {
    this.interrupt(BY_A_STOP);
    const exchange = new Exchange(this.carrier, 'stop', options);
    this.remember(exchange.order);
    return this.conduct(exchange, () => exchange.run());
  }

  /**
   * Lifts the stop of every agent that answers, and starts those that have stopped themselves.
   * If it is cut short, the whole fleet is left stopped.
   */
  async resume(options: OrderOptions): Promise<OrderResult> {
    const { carrier } = this;
    const exchange = new Exchange(carrier, 'resume', options);
    for (const earlier of this.underWay('stop')) earlier.repeating = false;
    const noticed = new Set<string>();
    const deafen = listenTo(carrier, { kind: 'latched' }, ({ id }) => noticed.add(id));
    let withdrawn = false;
    const result = await this.conduct(exchange, async () => {
      await exchange.run();
      // Last of all, so that until the resume is complete a late comer is halted.
      withdrawn = exchange.delivered && !exchange.interrupted;
      if (withdrawn) await this.withdraw(exchange, noticed);
    }).finally(deafen);
    const { interrupted } = result;
    const halfDone = withdrawn || (exchange.begun && interrupted !== BY_A_STOP);
    if (interrupted && halfDone && this.underWay('resume').length === 0) {
      const { expected, by, timeout } = options;
      const reason = `a resume was cut short, as ${interrupted}`;
      await this.stop({ expected, by, timeout, reason });
    }
    return result;
  }

  /** Gives an order to the `expected` agents, and to no others. */
  async give(instruction: Instruction, options: OrderOptions): Promise<OrderResult> {
    if (instruction.kind === 'resume') return this.resume(options);
    const timing = instruction.kind === 'twist' ? { ...options, timeout: TWIST_LIFE } : options;
    const content = { agents: options.expected, instruction };
    const exchange = new Exchange(this.carrier, 'order', timing, content);
    return this.conduct(exchange, () => exchange.run());
  }

  /** Hears how steered leaders are getting on, until the function that it returns is called. */
  onProgress(handler: (report: Message<'mission'>) => void): () => void {
    return listenTo(this.carrier, { kind: 'mission' }, (report, kept) => {
      if (!kept) handler(report);
    });
  }

  close(): void {
    for (const exchange of this.exchanges.values()) exchange.interrupt('the operator left');
    this.endings.forEach((end) => end());
  }

  private async conduct(exchange: Exchange, steps: () => Promise<void>): Promise<OrderResult> {
    this.exchanges.set(exchange.order, exchange);
    // What might move a robot is given now or not at all.
    if (exchange.kind !== 'stop' && this.carrier.fault) exchange.interrupt(this.carrier.fault);
    await steps().finally(() => this.exchanges.delete(exchange.order));
    return exchange.result;
  }

  /** Takes down the kept stop and the agents' notices, and waits to see it done. */
  private async withdraw(exchange: Exchange, agents: ReadonlySet<string>): Promise<void> {
    const { carrier } = this;
    let done = false;
    const deafen = carrier.listen({ kind: 'stop' }, ({ text }) => (done ||= text === ''));
    for (const agent of agents) carrier.send({ kind: 'latched', agent }, '');
    carrier.send({ kind: 'stop' }, '');
    const limit = exchange.timeLimit();
    await poll(() => done || exchange.interrupted !== undefined || performance.now() > limit);
    deafen();
    if (!done) exchange.interrupt('the stop could not be withdrawn');
  }

  private hearStop(delivery: Delivery): void {
    const { text, kept } = delivery;
    if (text === '') return;
    const { order } = decodeMessage('stop', text) ?? UNSIGNED;
    const known = this.stops.includes(order) && (kept || order !== UNSIGNED.order);
    this.remember(order);
    this.noteEcho(delivery);
    for (const exchange of this.underWay('resume')) {
      // Until the resume comes back, what is heard was sent before it.
      const earlier = exchange.delivered ? kept && known : kept || known;
      if (!earlier) exchange.interrupt(BY_A_STOP);
    }
  }

  private hearResume(delivery: Delivery): void {
    this.noteEcho(delivery);
    if (delivery.kept) return;
    // A stop is not repeated over a resume.
    for (const stop of this.underWay('stop')) stop.repeating &&= !stop.delivered;
  }

  private noteEcho({ text }: Delivery): void {
    for (const exchange of this.exchanges.values()) exchange.delivered ||= text === exchange.text;
  }

  private remember(order: string): void {
    if (!this.stops.includes(order)) this.stops = [...this.stops.slice(-REMEMBERED_STOPS), order];
  }

  private underWay(kind: Exchange['kind']): Exchange[] {
    return [...this.exchanges.values()].filter((exchange) => exchange.kind === kind);
  }

  /** Cuts short all that might move a robot. */
  private interrupt(cause: string): void {
    for (const exchange of this.exchanges.values()) {
      if (exchange.kind !== 'stop') exchange.interrupt(cause);
    }
  }
}
