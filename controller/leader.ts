import {
  createBroadcast,
  type Broadcast,
  type NodeStatus,
  type Ports,
  type Reading,
} from '../hal/ports.js';
import { PositionFilter } from './leaders/position-filter.js';
import { Reporter } from './reporter.js';
import type { LeaderSpec } from './spec.js';
import { Flow } from './tick/flow.js';
import { allFinite, copy, multiply } from './tick/vectors.js';

/** The node of a leader that Corral does not steer. It drives nothing: it knows where it is, and says so. */
export class Leader {
  readonly status: NodeStatus;
  private readonly reporter: Reporter;
  private readonly message: Broadcast;
  /** The state at `stateTime`, which is that of the last reading once there has been one. */
  private readonly state: Float64Array;
  private stateTime = NaN;
  private sensedAt = -Infinity;
  private readonly slope: Float64Array;
  private readonly flow: Flow;
  private readonly filter: PositionFilter;
  private readonly silence: string;

  constructor(
    private readonly spec: LeaderSpec,
    private readonly ports: Ports,
  ) {
    const { S, D } = spec.model;
    this.reporter = new Reporter(spec, ports, [], new Float64Array(0));
    this.status = this.reporter.status;
    this.message = createBroadcast(spec.id, S.length, D.length);
    this.message.radius = spec.radius;
    this.message.S.set(S.flat());
    this.message.D.set(D.flat());
    this.state = new Float64Array(S.length);
    if (spec.motion !== 'driven') this.state.set(spec.state);
    this.slope = new Float64Array(S.length);
    this.flow = new Flow(S.length);
    this.filter = new PositionFilter(this.state, spec.safety.sensorTimeout);
    this.silence = `no report of its position in the last ${spec.safety.sensorTimeout} s`;
  }

  gains(): undefined {
    return undefined;
  }

  tick(): void {
    const { ports, message, status, flow, spec } = this;
    const { now } = ports.clock;
    if (Number.isNaN(this.stateTime)) this.stateTime = now;
    while (ports.link.take()); // A leader follows nobody.
    for (let reading = ports.sensors.take(); reading; reading = ports.sensors.take()) {
      this.sense(reading);
    }

    const measured = spec.motion === 'driven' || this.sensedAt > -Infinity;
    status.sensorAge = Math.max(0, now - this.sensedAt);
    const stale = measured && status.sensorAge > spec.safety.sensorTimeout;
    if (!stale) {
      copy(message.eta, this.state);
      flow.apply(message.S, message.eta, now - this.stateTime);
      multiply(message.output, message.D, message.eta);
      multiply(this.slope, message.S, message.eta);
      multiply(message.outputRate, message.D, this.slope);
    }
    if (!measured) {
      copy(this.state, message.eta);
      this.stateTime = now;
    }
    status.time = message.time = now;
    status.located = message.located = message.guiding = !stale;
    ports.link.send(message);

    const { halt, fault } = ports.interlock;
    if (halt) this.reporter.enter('halted', halt);
    else if (stale) this.reporter.enter('stopped', fault || this.silence);
    else this.reporter.enter(fault ? 'stopped' : 'running', fault);
    copy(status.estimate, message.output);
    copy(status.target, message.output);
    ports.telemetry.state(status);
  }

  private sense(reading: Reading): void {
    if (!(reading.time > this.sensedAt && reading.time < Infinity)) return;
    if (reading.kind === 'state' && this.spec.motion === 'model') {
      if (reading.values.length !== this.state.length || !allFinite(reading.values)) return;
      copy(this.state, reading.values);
    } else if (reading.kind === 'position' && this.spec.motion === 'driven') {
      if (!Number.isFinite(reading.x + reading.y)) return;
      this.filter.update(reading);
      const { sigma = 0 } = reading;
      if (sigma >= 0 && sigma < Infinity) this.status.sigma = this.message.sigma = sigma;
    } else return;
    this.stateTime = this.sensedAt = reading.time;
  }
}
