import { SteadyFlow } from '../../controller/tick/flow.js';
import { copy, length, multiply } from '../../controller/tick/vectors.js';
import type { LeaderState, Position, Reading } from '../../hal/ports.js';
import type { LeaderTruth, Route } from '../scenario.js';
import { DelayLine } from './delay-line.js';
import { Solid, type Setting } from './solid.js';

/** A leader that moves by the leaders' model and reads its own state, or an anchor. */
export class ModelLeader extends Solid {
  private readonly state: Float64Array;
  private readonly S: Float64Array;
  private readonly D: Float64Array;
  private readonly flow: SteadyFlow;
  private readonly readings: DelayLine<LeaderState>;

  constructor(
    private readonly truth: LeaderTruth,
    setting: Setting,
  ) {
    super(truth.id, truth.radius, 0, setting);
    const { S, D } = setting.scenario.leaderModel;
    this.state = Float64Array.from(truth.state);
    this.S = Float64Array.from(S.flat());
    this.D = Float64Array.from(D.flat());
    this.flow = new SteadyFlow(S.length);
    this.readings = new DelayLine<LeaderState>(
      () => ({ kind: 'state', time: NaN, values: new Float64Array(S.length) }),
      setting.clock,
    );
    multiply(this.output, this.D, this.state);
  }

  protected move(span: number): void {
    if (this.truth.motion === 'anchor') return;
    this.flow.apply(this.S, this.state, span);
    multiply(this.output, this.D, this.state);
  }

  sense(): void {
    if (this.truth.motion === 'model') copy(this.readings.add().values, this.state);
  }

  take(): Reading | undefined {
    return this.readings.take();
  }
}

/** The least speed, in m/s, at which a leader goes to where it is sent. */
const LEAST_SENT_SPEED = 0.12;

/** A leader that somebody else drives along a route. Its node's faults do not stop it. */
export class DrivenLeader extends Solid {
  private leg = 1;
  private readonly readings: DelayLine<Position>;

  constructor(
    truth: LeaderTruth,
    private route: Route,
    setting: Setting,
  ) {
    super(truth.id, truth.radius, 0, setting);
    this.output.set(route.waypoints[0]);
    this.readings = new DelayLine<Position>(
      () => ({ kind: 'position', time: NaN, x: NaN, y: NaN }),
      setting.clock,
    );
  }

  /** Abandons the route for this place. */
  sendTo(x: number, y: number): void {
    this.route = { speed: Math.max(this.route.speed, LEAST_SENT_SPEED), waypoints: [[x, y]] };
    this.leg = 0;
  }

  protected move(span: number): void {
    const { output, route } = this;
    for (let left = route.speed * span; this.leg < route.waypoints.length; this.leg++) {
      const goal = route.waypoints[this.leg];
      const away = length(goal[0] - output[0], goal[1] - output[1]);
      const share = away > left ? left / away : 1;
      output[0] += share * (goal[0] - output[0]);
      output[1] += share * (goal[1] - output[1]);
      if (share < 1) return;
      left -= away;
    }
  }

  sense(): void {
    if (this.setting.faults.active(this.id, 'blind')) return;
    const reading = this.readings.add();
    reading.x = this.output[0];
    reading.y = this.output[1];
  }

  take(): Reading | undefined {
    return this.readings.take();
  }
}
