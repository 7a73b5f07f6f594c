import type { Mode, NeighborStatus, NodeEvent, NodeStatus, Ports } from '../hal/ports.js';
import type { AgentSpec } from './spec.js';

/** Keeps a node's status, and tells the operator when it changes. */
export class Reporter {
  readonly status: NodeStatus;
  private hasRun = false;
  private readonly warnings = new Map<string, string>();

  constructor(
    spec: AgentSpec,
    private readonly ports: Pick<Ports, 'clock' | 'telemetry'>,
    neighbors: readonly NeighborStatus[],
    command: Float64Array,
  ) {
    const leader = spec.role === 'leader';
    const outputs = leader ? spec.model.D.length : spec.model.C.length;
    this.status = {
      id: spec.id,
      role: spec.role,
      time: NaN,
      mode: 'starting',
      reason: '',
      located: false,
      estimate: new Float64Array(outputs),
      target: new Float64Array(outputs),
      error: 0,
      heading: NaN,
      sigma: 0,
      radius: leader ? spec.radius : (spec.robot?.radius ?? 0),
      command,
      sensorAge: Infinity,
      odometryAge: Infinity,
      neighbors,
      learning: { status: 'off', reason: '', progress: 0, steps: [], costRatio: 1 },
    };
  }

  event(level: NodeEvent['level'], kind: NodeEvent['kind'], message: string): void {
    const { telemetry, clock } = this.ports;
    telemetry.event({ time: clock.now, id: this.status.id, level, kind, message });
  }

  /** Tells of a trouble once, and shows it in the status until its key is cleared. */
  warn(key: string, kind: NodeEvent['kind'], message: string): void {
    if (this.warnings.get(key) === message) return;
    if (!this.warnings.has(key)) this.event('warn', kind, message);
    this.warnings.set(key, message);
    this.status.warnings = [...this.warnings.values()];
  }

  clear(key: string): void {
    if (this.warnings.delete(key)) this.status.warnings = [...this.warnings.values()];
  }

  /** From now on it is `stopped` when it stands, as what holds it will not pass by itself. */
  endStartUp(): void {
    this.hasRun = true;
  }

  /** A node that has never run is `starting` rather than `stopped`. */
  enter(mode: Exclude<Mode, 'starting'>, reason: string): void {
    const { status } = this;
    const shown = mode === 'stopped' && !this.hasRun ? 'starting' : mode;
    if (shown === status.mode && reason === status.reason) return;
    this.hasRun ||= mode === 'running';
    status.mode = shown;
    status.reason = reason;
    const level = shown === 'stopped' || shown === 'halted' ? 'warn' : 'info';
    this.event(level, 'mode', reason ? `${shown}: ${reason}` : shown);
  }
}
