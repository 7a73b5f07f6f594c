/** An agent's state and devices on /diagnostics, for rqt_robot_monitor and the aggregator. */
import type { Device } from '../../device.js';
import { flatState, PERFECT_HEALTH } from '../../flat-state.js';
import type { MissionStatus, Mode, NodeStatus, Telemetry } from '../../ports.js';
import { ascii } from '../client/codec.js';
import { toTime, type DiagnosticStatus } from '../client/messages.js';
import type { Outlet, RosNode } from '../client/node.js';

const [OK, WARN, ERROR] = [0, 1, 2];
const LEVELS: Record<Mode, number> = {
  running: OK,
  starting: WARN,
  searching: WARN,
  halted: WARN,
  stopped: ERROR,
};
const MISSION_LEVELS: Partial<Record<MissionStatus['state'], number>> = {
  holding: WARN,
  failed: ERROR,
};
const PERIOD_MS = 1000;

export const entryName = (id: string, part: string): string => ascii(`corral ${id}: ${part}`);

/** All of the agent's devices by name, on whatever transport. */
type Devices = () => Iterable<readonly [string, Pick<Device, 'address' | 'fault'>]>;

export class Diagnostics implements Telemetry {
  private readonly outlet: Outlet<'diagnostic_msgs/msg/DiagnosticArray'>;
  private sentAt = -Infinity;
  private mode = '';
  private seq = 0;

  constructor(
    private readonly node: RosNode,
    private readonly devices: Devices,
  ) {
    this.outlet = node.advertise('diagnostic_msgs/msg/DiagnosticArray', '/diagnostics', 'reliable');
  }

  state(status: NodeStatus): void {
    const now = performance.now();
    if (now - this.sentAt < PERIOD_MS && status.mode === this.mode) return;
    this.sentAt = now;
    this.mode = status.mode;
    if (this.outlet.listeners === 0) return;
    const entry = (
      part: string,
      level: number,
      message: string,
      values: object,
    ): DiagnosticStatus => ({
      level,
      name: entryName(status.id, part),
      message: ascii(message),
      hardware_id: ascii(status.id),
      values: Object.entries(values).map(([key, value]) => ({ key, value: ascii(String(value)) })),
    });
    // The loop's health is not known here, and must not be shown as perfect.
    const state = flatState(status, this.seq++, this.node.now());
    for (const key of Object.keys(PERFECT_HEALTH)) delete state[key];
    const { mode, reason, warnings = [] } = status;
    const summary = [reason ? `${mode}: ${reason}` : mode, ...warnings].join('; ');
    const level = Math.max(LEVELS[mode], warnings.length > 0 ? WARN : OK);
    const devices = [...this.devices()].map(([name, { address, fault }]) =>
      entry(`device ${name}`, fault ? ERROR : OK, fault || 'working', { address }),
    );
    const mission = (status.mission ? [status.mission] : []).map(
      ({ state, reason, goal, remaining }) =>
        entry('mission', MISSION_LEVELS[state] ?? OK, reason ? `${state}: ${reason}` : state, {
          goal,
          remaining,
        }),
    );
    this.outlet.send({
      header: { stamp: toTime(this.node.now()) },
      status: [entry('controller', level, summary, state), ...mission, ...devices],
    });
  }

  /** A change that matters shows in the next state, which is then not made to wait. */
  event(): void {
    this.sentAt = Math.min(this.sentAt, performance.now() - 0.9 * PERIOD_MS);
  }
}
