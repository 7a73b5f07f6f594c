import type { Logger } from 'pino';
import type { NodeEvent, NodeStatus, Telemetry } from '../hal/ports.js';

/** Hands a node's telemetry to every sink and the log, with the warnings of what lies around it. */
export class Reporting implements Telemetry {
  private standing: readonly string[] = [];

  constructor(
    private readonly sinks: readonly Telemetry[],
    private readonly log: Logger,
    /** The troubles that last, outside the node. */
    private readonly warnings: () => readonly string[],
  ) {}

  state(status: NodeStatus): void {
    const { time, id, warnings: own = [] } = status;
    const warnings = this.warnings();
    for (const message of warnings) {
      if (this.standing.includes(message)) continue;
      this.event({ time, id, level: 'warn', kind: 'neighbor', message });
    }
    this.standing = warnings;
    const whole = warnings.length > 0 ? { ...status, warnings: [...own, ...warnings] } : status;
    for (const sink of this.sinks) sink.state(whole);
  }

  event(event: NodeEvent): void {
    this.log[event.level]({ kind: event.kind }, event.message);
    for (const sink of this.sinks) sink.event(event);
  }
}
