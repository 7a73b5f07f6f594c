import type { LinearModel, Rows } from '../hal/ports.js';
import type { LeaderModel } from './spec.js';

/** Applies a matrix written for one axis to each of several: the Kronecker product M x I. */
export function perAxis(M: Rows, axes: number): number[][] {
  const each = Array.from({ length: axes }, (_, axis) => axis);
  return M.flatMap((row) =>
    each.map((i) => row.flatMap((v) => each.map((j) => (i === j ? v : 0)))),
  );
}

/** One axis of a ground robot: position and velocity, which follows the command with a lag. */
export function axisModel(lag: number): LinearModel {
  return {
    A: [
      [0, 1],
      [0, -1 / lag],
    ],
    B: [[0], [1 / lag]],
    C: [[1, 0]],
  };
}

/** A ground robot: the state is [x, y, vx, vy] and the input a velocity in the world's frame. */
export function robotModel(lag: number): LinearModel {
  const { A, B, C } = axisModel(lag);
  return { A: perAxis(A, 2), B: perAxis(B, 2), C: perAxis(C, 2) };
}

/** Leaders whose state is their outputs followed by the outputs' rates. */
export function constantVelocity(outputs: number): LeaderModel {
  const integrator = [
    [0, 1],
    [0, 0],
  ];
  return { S: perAxis(integrator, outputs), D: perAxis([[1, 0]], outputs) };
}
