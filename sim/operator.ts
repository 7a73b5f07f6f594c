import type { AgentSpec } from '../controller/spec.js';
import { INSTANT } from '../controller/tick/stepper.js';
import type { Order, OrderInbox } from '../hal/ports.js';
import type { OperatorEvent, OperatorOrder, Scenario } from './scenario.js';

/** The reason that a robot gives while a simulated operator has it stopped. */
const HALT = 'emergency stop';

/** What the operator does in a run, in order: starts the mission, then the fleet file's orders. */
export function scriptOf({ agents, formation, orders }: Scenario): OperatorEvent[] {
  const tracks = agents.some(
    (agent) => agent.kind === 'leader' && agent.vehicle && agent.motion === 'model',
  );
  const start: OperatorEvent[] =
    formation?.goals.length || tracks ? [{ at: 0, order: { kind: 'go' } }] : [];
  return [...start, ...orders];
}

/** Orders that wait for their time. */
export class Script {
  private next = 0;

  /** The earliest first. */
  constructor(private readonly events: readonly OperatorEvent[]) {}

  /** Each order once, when its time has come. */
  due(time: number): OperatorEvent[] {
    const { events } = this;
    const first = this.next;
    while (this.next < events.length && events[this.next].at <= time + INSTANT) this.next++;
    return events.slice(first, this.next);
  }
}

/** Whether an order that names no agent goes to this one. */
export function concerns({ kind }: OperatorOrder, spec: AgentSpec): boolean {
  if (kind === 'stop' || kind === 'resume') return true;
  if (kind === 'relearn') return spec.role === 'follower' && spec.learning.enabled;
  if (kind === 'pose') return (spec.role === 'leader' ? spec.vehicle : spec.robot) !== undefined;
  return spec.role === 'leader' && spec.vehicle !== undefined;
}

/** One agent's end of the operator's line: its stop latch, and the orders that it has yet to take. */
export class OrderLine implements OrderInbox {
  /** A stop is latched, so it outlives a crash of the node. */
  readonly interlock = { halt: '', fault: '' };
  private readonly waiting: Order[] = [];
  private readonly answers = new Map<string, (refusal: string) => void>();

  give(order: OperatorOrder, id: string, onAnswer: (refusal: string) => void): void {
    if (order.kind === 'stop') {
      this.interlock.halt = HALT;
      return onAnswer('');
    }
    if (order.kind === 'resume') this.interlock.halt = '';
    this.waiting.push({ ...order, id });
    this.answers.set(id, onAnswer);
  }

  take(): Order | undefined {
    return this.waiting.shift();
  }

  answer({ id }: Order, refusal: string): void {
    this.answers.get(id)?.(refusal);
    this.answers.delete(id);
  }

  /** An order for a node that is down is lost. */
  drop(): void {
    this.waiting.length = 0;
    this.answers.clear();
  }
}
