import { SteadyFlow } from '../../controller/tick/flow.js';
import { copy, multiply } from '../../controller/tick/vectors.js';
import type { LeaderState, Reading } from '../../hal/ports.js';
import { RouteFollower } from '../route.js';
import type { LeaderTruth, Route } from '../scenario.js';
import { DelayLine } from '../sensors/delay-line.js';
import { Localiser } from '../sensors/localiser.js';
import { Timeline } from '../timeline.js';
import { Solid, type Setting } from './solid.js';

/** A leader that moves by the leaders' model and reads its own state, or an anchor. */
export class ModelLeader extends Solid {
  private readonly truth: Timeline<LeaderTruth>;
  private readonly state: Float64Array;
  private readonly S: Float64Array;
  private readonly D: Float64Array;
  private readonly flow: SteadyFlow;
  private readonly readings: DelayLine<LeaderState>;

  constructor(truth: LeaderTruth, setting: Setting) {
    super(truth.id, truth.radius, 0, setting);
    this.truth = new Timeline(truth, this.changes);
    const { S, D } = setting.scenario.leaderModel;
    this.state = Float64Array.from(truth.state);
    this.S = Float64Array.from(S.flat());
    this.D = Float64Array.from(D.flat());
    this.flow = new SteadyFlow(S.length);
    this.readings = new DelayLine<LeaderState>(
      () => ({ kind: 'state', time: NaN, values: new Float64Array(S.length) }),
      setting.clock,
    );
    this.place();
  }

  protected move(span: number): void {
    if (this.truth.at(this.time).motion === 'model') this.flow.apply(this.S, this.state, span);
    this.place();
  }

  private place(): void {
    const { position, height } = this.truth.at(this.time);
    if (position) this.output.set(position);
    else multiply(this.output, this.D, this.state);
    this.height = height;
  }

  sense(): void {
    if (this.truth.at(this.time).motion === 'model') copy(this.readings.add().values, this.state);
  }

  take(): Reading | undefined {
    return this.readings.take();
  }
}

/** The least speed, in m/s, at which a leader goes to where it is sent. */
const LEAST_SENT_SPEED = 0.12;

/** A leader that somebody else drives along a route. Its node's faults do not stop it. */
export class DrivenLeader extends Solid {
  private readonly truth: Timeline<LeaderTruth>;
  private readonly localiser: Localiser;
  private driver: RouteFollower;

  constructor(truth: LeaderTruth, route: Route, setting: Setting) {
    super(truth.id, truth.radius, 0, setting);
    this.truth = new Timeline(truth, this.changes);
    this.output.set(route.waypoints[0]);
    this.height = truth.height;
    this.driver = new RouteFollower(route);
    this.localiser = new Localiser(this, setting);
  }

  /** Abandons the route for this place. */
  sendTo(x: number, y: number): void {
    const speed = Math.max(this.driver.route.speed, LEAST_SENT_SPEED);
    this.driver = new RouteFollower({ speed, waypoints: [[x, y]] });
  }

  protected move(span: number): void {
    this.driver.move(this.output, span);
    this.height = this.truth.at(this.time).height;
  }

  sense(): void {
    const { reports } = this.truth.at(this.time);
    if (this.fires(reports.rate, 0) && !this.blind) this.localiser.measure(reports);
  }

  take(): Reading | undefined {
    return this.localiser.readings.take();
  }
}
