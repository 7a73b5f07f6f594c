/** A controller, with its observer and its solution of (6), on a plant that may differ from its model. */
import { Matrix } from 'ml-matrix';
import type { LearntGains, LinearModel, Rows } from '../../hal/ports.js';
import { feedforward, stateWeight, steadyState } from '../design.js';
import { inDegree } from '../hull-weights.js';
import { discretise, expm } from '../math/discretise.js';
import { solveLyapunov, solveSylvester } from '../math/lyapunov.js';
import { block, blockDiagonal, hstack, matrix, symmetric, vstack } from '../math/matrix.js';
import { spectralAbscissa, spectralRadius } from '../math/spectrum.js';
import { observerGain, sampledObserver } from '../observers/gain.js';
import type { FollowerSpec, LeaderModel } from '../spec.js';

/** A change-over is followed in so many steps of so many seconds. */
const SWING = { steps: 200, step: 0.1 };

/** The loop's state is [x; xi]. A robot measures its whole state, so for it that is x alone. */
export class ClosedLoop {
  private readonly model: LinearModel;
  private readonly K1: Matrix;
  private readonly K2: Matrix;
  /** The gains of (14), in continuous time and at the fleet's rate. */
  private readonly observer: { F: Matrix; L: Matrix } | undefined;

  constructor(
    private readonly spec: FollowerSpec,
    private readonly leaders: LeaderModel,
    { K1, K2, model = spec.model }: LearntGains,
  ) {
    const { E, R, mu } = spec.observer;
    this.model = model;
    this.K1 = matrix(K1);
    this.K2 = K2 ? matrix(K2) : feedforward(this.K1, steadyState(spec, model, leaders));
    if (spec.robot) return;
    const { L, period } = sampledObserver(spec, model);
    const F = observerGain(model, E, R).mul(mu * inDegree(spec));
    this.observer = { F, L: Matrix.div(L, period * spec.rate) };
  }

  /** Whether the loop is stable both in continuous time and with each input held for a tick. */
  stabilises(plant: LinearModel): boolean {
    if (!(spectralAbscissa(this.dynamics(plant)) < 0)) return false;
    const [real, believed] = [plant, this.model].map(({ A, B }) =>
      discretise(matrix(A), matrix(B), 1 / this.spec.rate),
    );
    const push = real.Bd.mmul(this.K1);
    if (!this.observer) return spectralRadius(push.add(real.Ad)) < 1;
    const n = real.Ad.rows;
    const LC = this.observer.L.mmul(matrix(plant.C));
    const step = vstack(
      hstack(real.Ad, push),
      hstack(Matrix.zeros(n, n), believed.Bd.mmul(this.K1).add(believed.Ad)),
    );
    const correction = vstack(Matrix.eye(n, 2 * n), hstack(LC, Matrix.eye(n).sub(LC)));
    return spectralRadius(correction.mmul(step)) < 1;
  }

  /** The cost (47) of coming back, summed over a unit start in each state that the observer knows of. */
  transientCost(plant: LinearModel): number {
    const { cost } = this.spec;
    const onState = stateWeight(matrix(plant.C), cost);
    const effort = this.K1.transpose().mmul(matrix(cost.W)).mmul(this.K1);
    const loop = this.dynamics(plant);
    const weight = this.observer ? blockDiagonal(onState, effort) : onState.add(effort);
    const P = solveLyapunov(
      Matrix.eye(loop.rows)
        .mul(-cost.discount / 2)
        .add(loop),
      symmetric(weight),
    );
    const I = Matrix.eye(onState.rows);
    const starts = this.observer ? vstack(I, I) : I;
    return starts.transpose().mmul(P).mmul(starts).trace();
  }

  /** The error y - D eta that it settles into, as a matrix on eta. */
  steadyError(plant: LinearModel): Matrix {
    return this.output(plant, this.steadyState(plant)).sub(matrix(this.leaders.D));
  }

  /** The most that the output swings on taking over from another controller, at any of these hull states. */
  *swingFrom(old: ClosedLoop, plant: LinearModel, hullStates: Rows): Generator<void, number> {
    const step = expm(this.dynamics(plant).mul(SWING.step));
    const departure = old.steadyState(plant).sub(this.steadyState(plant));
    let states = departure.mmul(matrix(hullStates).transpose());
    let most = 0;
    for (let k = 0; k < SWING.steps; k++) {
      most = Math.max(most, this.output(plant, states).abs().max());
      states = step.mmul(states);
      if (k % 40 === 0) yield;
    }
    return most * Math.sqrt(plant.C.length);
  }

  private output({ A, C }: LinearModel, states: Matrix): Matrix {
    return matrix(C).mmul(block(states, 0, 0, A.length, states.columns));
  }

  /** The loop's state once it has settled, as a matrix on eta. */
  private steadyState(plant: LinearModel): Matrix {
    const B = this.observer ? vstack(matrix(plant.B), matrix(this.model.B)) : matrix(plant.B);
    return solveSylvester(this.dynamics(plant), matrix(this.leaders.S).neg(), B.mmul(this.K2));
  }

  private dynamics(plant: LinearModel): Matrix {
    const { model, K1, observer } = this;
    const push = matrix(plant.B).mmul(K1);
    if (!observer) return push.add(matrix(plant.A));
    const FC = observer.F.mmul(matrix(plant.C));
    const estimate = matrix(model.B).mmul(K1).add(matrix(model.A)).sub(FC);
    return vstack(hstack(matrix(plant.A), push), hstack(FC, estimate));
  }
}
