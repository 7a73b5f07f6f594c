/** What the nodes of a fleet that has no broker say of themselves on /diagnostics. */
import { LEARNING_STATUSES, MODES } from '../../hal/ports.js';
import { ascii } from '../../hal/ros2/client/codec.js';
import type { Topics } from '../../hal/ros2/client/topics.js';
import { entryName } from '../../hal/ros2/telemetry/diagnostics.js';
import type { FollowerOutcome } from '../../sim/result.js';
import { Warnings } from '../../sim/scoring/warnings.js';

export class Diagnosed {
  private readonly states = new Map<string, ReadonlyMap<string, string>>();
  private readonly warnings = new Warnings();

  /** Listens in the domain of that node too. */
  listen(node: Topics): void {
    node.subscribe('diagnostic_msgs/msg/DiagnosticArray', '/diagnostics', 'sensor', (message) => {
      for (const { name, hardware_id: id, values } of message.status) {
        if (name !== entryName(id, 'controller')) continue;
        const state = new Map(values.map(({ key, value }) => [key, value]));
        const warning = state.get('warning');
        this.states.set(id, state);
        if (warning) this.warnings.add({ id, level: 'warn', kind: 'estimate', message: warning });
      }
    });
  }

  outcome(id: string): FollowerOutcome {
    const state = this.states.get(ascii(id));
    const said = (key: string): string => state?.get(key) ?? 'its node sent no diagnostics';
    return {
      mode: MODES.find((mode) => mode === said('mode')) ?? 'starting',
      reason: said('reason'),
      warnings: this.warnings.of(ascii(id)),
      learning: {
        status: LEARNING_STATUSES.find((status) => status === said('learning')) ?? 'waiting',
        reason: said('learningReason'),
      },
    };
  }
}
