import type { Clock } from '../hal/ports.js';
import { INSTANT } from '../controller/tick/stepper.js';
import type { Fault, FaultEvent } from './scenario.js';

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
    const events = this.byAgent.size > 0 ? this.byAgent.get(id) : undefined;
    if (!events) return false;
    const now = this.clock.now + INSTANT;
    for (const event of events) {
      if (event.fault === fault && now >= event.at && now < event.at + event.for) return true;
    }
    return false;
  }
}
