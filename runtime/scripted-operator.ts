import type { Logger } from 'pino';
import type { Fleet } from '../config/fleet.js';
import type { Carrier } from '../hal/orders/carrier.js';
import type { OrderResult } from '../hal/orders/exchange.js';
import { Operator } from '../hal/orders/operator.js';
import { concerns, Script } from '../sim/operator.js';
import type { OperatorEvent } from '../sim/scenario.js';

/** Gives a fleet file's orders to nodes that run in real time, by the protocol that a person's take. */
export class ScriptedOperator {
  private readonly script: Script;
  private readonly operator: Operator;

  constructor(
    private readonly fleet: Fleet,
    events: readonly OperatorEvent[],
    carrier: Carrier,
    private readonly log: Logger,
  ) {
    this.script = new Script(events);
    this.operator = new Operator(carrier);
  }

  /** Gives the orders that are due by this time of the world's. */
  play(time: number): void {
    for (const event of this.script.due(time)) {
      const warn = (trouble: string): void =>
        this.log.warn(`the ${event.order.kind} at ${event.at} s: ${trouble}`);
      this.give(event).then(
        ({ missing, refused, interrupted }) => {
          for (const [id, why] of Object.entries(refused)) warn(`${id} refused, as ${why}`);
          if (missing.length > 0) warn(interrupted ?? `no answer from ${missing.join(', ')}`);
        },
        (error: unknown) => warn(String(error)),
      );
    }
  }

  close(): void {
    this.operator.close();
  }

  private give({ order, agent }: OperatorEvent): Promise<OrderResult> {
    const { leaders, followers } = this.fleet;
    const concerned = [...leaders, ...followers].filter((spec) => concerns(order, spec));
    const expected = agent === undefined ? concerned.map(({ id }) => id) : [agent];
    const options = { expected, by: 'the fleet file' };
    return order.kind === 'stop' ? this.operator.stop(options) : this.operator.give(order, options);
  }
}
