import type { Clock } from '../hal/ports.js';
import type { Fault, FaultEvent } from './scenario.js';
import { inForce } from './timeline.js';

/** The faults that a scenario schedules, and any that are added while it runs. */
export class Faults {
  private readonly byAgent = new Map<string, FaultEvent[]>();

  constructor(
    events: readonly FaultEvent[],
    private readonly clock: Clock,
  ) {
    for (const event of events) this.inject(event);
  }

  inject(event: FaultEvent): void {
    const pending = this.byAgent.get(event.agent) ?? [];
    const { now } = this.clock;
    this.byAgent.set(event.agent, [...pending.filter((old) => old.at + old.for >= now), event]);
  }

  active(id: string, fault: Fault): boolean {
    const events = this.byAgent.get(id);
    return (
      events?.some((event) => event.fault === fault && inForce(event, this.clock.now)) ?? false
    );
  }
}
