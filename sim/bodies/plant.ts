import { Stepper } from '../../controller/tick/stepper.js';
import { multiply } from '../../controller/tick/vectors.js';
import type { Reading } from '../../hal/ports.js';
import type { LinearTruth } from '../scenario.js';
import { RelativeSensor } from '../sensors/relative-sensor.js';
import { Timeline } from '../timeline.js';
import { Solid, type Setting } from './solid.js';

/** The paper's follower, x' = A x + B u and y = C x, integrated exactly. */
export class Plant extends Solid {
  private readonly state: Float64Array;
  private readonly stepper: Stepper;
  private readonly truth: Timeline<LinearTruth>;
  private readonly sensor: RelativeSensor;

  constructor(truth: LinearTruth, setting: Setting) {
    super(truth.id, 0, truth.model.B[0].length, setting);
    this.truth = new Timeline(truth, this.changes);
    this.state = Float64Array.from(truth.state);
    this.stepper = new Stepper(truth.model, 1 / setting.scenario.rate);
    this.sensor = new RelativeSensor(this, this.random, setting.clock);
    multiply(this.output, this.stepper.matrices.C, this.state);
  }

  protected move(span: number): void {
    this.stepper.apply(this.state, this.input, span);
    multiply(this.output, this.stepper.matrices.C, this.state);
  }

  sense(): void {
    const { sensor } = this.truth.at(this.time);
    if (!this.fires(sensor.rate, 0) || this.blind) return;
    for (const neighbor of this.neighbors) this.sensor.measure(neighbor, sensor);
  }

  take(): Reading | undefined {
    return this.sensor.readings.take();
  }
}
