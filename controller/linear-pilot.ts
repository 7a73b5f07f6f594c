import { Matrix } from 'ml-matrix';
import type { Broadcast, LinearModel, Reading } from '../hal/ports.js';
import { leastSquares } from './math/least-squares.js';
import { flat, matrix } from './math/matrix.js';
import { RelativeFixes } from './observers/relative-fixes.js';
import { StateObserver } from './observers/state-observer.js';
import type { FollowerParts, Pilot } from './pilot.js';
import { addProduct, allFinite, clamp, copy, multiply } from './tick/vectors.js';

/** Flies the paper's follower: a linear plant that measures y_j - y_i in the shared frame. */
export class LinearPilot implements Pilot {
  private readonly observer: StateObserver;
  private readonly fixes: RelativeFixes;
  private model: LinearModel;
  /** The pseudo-inverse of C. */
  private readonly lift: Float64Array;
  private readonly residual: Float64Array;
  private readonly slope: Float64Array;
  private readonly input: Float64Array;
  private readonly silence: string;
  private sensedAt = -Infinity;

  constructor(private readonly parts: FollowerParts) {
    const { spec, clock } = parts;
    const { A, B, C } = (this.model = spec.model);
    this.observer = new StateObserver(spec, clock);
    this.fixes = new RelativeFixes(spec, this.observer);
    this.lift = flat(leastSquares(matrix(C), Matrix.eye(C.length)).X);
    this.residual = new Float64Array(C.length);
    this.slope = new Float64Array(A.length);
    this.input = new Float64Array(B[0].length);
    this.silence = `no relative output of a live neighbour in the last ${spec.safety.sensorTimeout} s`;
  }

  /** A linear plant has no body to keep clear of others. */
  hear(message: Broadcast): Broadcast {
    return message;
  }

  sense(reading: Reading): void {
    if (reading.kind !== 'relative') return;
    const neighbor = this.parts.neighbors.find(reading.peer);
    const { values } = reading;
    if (!neighbor || values.length !== this.residual.length || !allFinite(values)) return;
    neighbor.seenAt = reading.time;
    if (!neighbor.live || !neighbor.upstream || !neighbor.last.located) return;
    if (this.parts.clock.now - reading.time > this.parts.spec.safety.sensorTimeout) return;
    this.sensedAt = Math.max(this.sensedAt, reading.time);
    this.fixes.add(reading, neighbor);
    this.parts.learner.experience?.see(reading, neighbor.last, neighbor.weight);
  }

  estimate(): string {
    const { observer, residual, fixes } = this;
    const { policy, reporter, clock, spec } = this.parts;
    const { status } = reporter;
    if (policy.model !== this.model) observer.useModel((this.model = policy.model));
    fixes.flush();
    observer.predict();
    for (let i = 0; i < residual.length; i++) {
      residual[i] = observer.residual[i] + fixes.inherited[i];
    }
    multiply(status.estimate, observer.stepper.matrices.C, observer.state);
    status.sensorAge = Math.max(0, clock.now - this.sensedAt);
    status.located = status.sensorAge <= spec.safety.sensorTimeout;
    return status.located ? '' : this.silence;
  }

  steer(command: Float64Array): string {
    const { policy, learner, spec } = this.parts;
    policy.compute(this.observer.state, command);
    for (let i = 0; i < command.length; i++) {
      const limit = spec.maxInput?.[i] ?? Infinity;
      command[i] = clamp(command[i] + learner.probe[i], -limit, limit);
    }
    if (learner.enabled) this.teach(command);
    return '';
  }

  private teach(command: Float64Array): void {
    const { policy, learner, hull, clock, spec } = this.parts;
    learner.observe(this.residual, true);
    learner.experience?.inputs.add(clock.now, command);
    const trajectory = learner.experience?.trajectory;
    if (!trajectory) return;
    // xi obeys the model, so learning from it would learn the model back. Add what was measured.
    const exact = spec.policy === 'exact';
    const state = (exact ? policy.deviation : this.observer.state).slice();
    addProduct(state, this.lift, this.residual);
    trajectory.x.add(clock.now, state);
    trajectory.u.add(clock.now, exact ? command.map((u, i) => u - policy.feedforward[i]) : command);
    trajectory.eta.add(clock.now, hull.eta);
  }

  conclude(command: Float64Array, message: Broadcast): void {
    const { observer, slope, input } = this;
    const { A, B, C } = observer.stepper.matrices;
    observer.applied(command);
    // Neighbours extrapolate over several ticks, so the rate is the one midway through the input's step.
    for (let i = 0; i < input.length; i++) input[i] = (input[i] + command[i]) / 2;
    multiply(slope, A, observer.state);
    addProduct(slope, B, input);
    copy(input, command);
    multiply(message.outputRate, C, slope);
    copy(message.residual, this.residual);
  }

  reset(): void {
    this.observer.reset();
    this.residual.fill(0);
  }
}
