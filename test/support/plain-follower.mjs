// A linear follower with learning off, written plainly on ml-matrix: the oracle that the node's
// tick is tested and timed against. Like the node, it keeps whatever depends on S and D alone until
// they move. It takes readings to be of the present tick.
import { Matrix, pseudoInverse } from 'ml-matrix';
import { startingGain } from '../../dist/controller/design.js';
import { discretise } from '../../dist/controller/math/discretise.js';
import { sampledObserver } from '../../dist/controller/observers/gain.js';

const column = (values) => Matrix.columnVector(Array.from(values));
const shaped = (values, columns) => Matrix.from1DArray(values.length / columns, columns, values);

/** exp(S t) x, by its series. */
function flow(S, t, x) {
  const sum = x.clone();
  for (let k = 1, term = x; t !== 0 && term.norm() > 1e-14 * x.norm(); k++) {
    term = S.mmul(term).mul(t / k);
    sum.add(term);
  }
  return sum;
}

/** (6), as one linear system in the entries of [Pi; Gamma], row by row. */
function regulate(A, B, C, S, D) {
  const [n, m, p, q] = [A.rows, B.columns, C.rows, S.rows];
  const plant = Matrix.zeros(n + p, n + m);
  plant.setSubMatrix(A, 0, 0).setSubMatrix(B, 0, n).setSubMatrix(C, n, 0);
  const states = Matrix.zeros(n + p, n + m).setSubMatrix(Matrix.eye(n), 0, 0);
  const system = plant.kroneckerProduct(Matrix.eye(q)).sub(states.kroneckerProduct(S.transpose()));
  const wanted = column([...Array(n * q).fill(0), ...D.to1DArray()]);
  const solution = shaped(pseudoInverse(system).mmul(wanted).to1DArray(), q);
  return [solution.subMatrix(0, n - 1, 0, q - 1), solution.subMatrix(n, n + m - 1, 0, q - 1)];
}

export function plainFollower(spec, { clock, link, sensors, base }) {
  const [A, B, C] = [spec.model.A, spec.model.B, spec.model.C].map((rows) => new Matrix(rows));
  const [q, h] = [spec.leaderStates, 1 / spec.rate];
  const { Ad, Bd } = discretise(A, B, h);
  const { L } = sampledObserver(spec);
  const K1 = startingGain(spec);
  const { beta1, beta2, beta3 } = spec.hullObserver;
  const degree = spec.neighbors.reduce((sum, { weight }) => sum + weight, 0);
  const heard = new Map();
  const seen = new Map();
  let [xi, u, eta] = [A.rows, B.columns, q].map((size) => Matrix.zeros(size, 1));
  let [S, D, Pi, Gamma] = [q, C.rows, A.rows, B.columns].map((rows) => Matrix.zeros(rows, q));
  let [step, halfStep] = [Matrix.eye(q), Matrix.eye(q)];

  const mean = (of) =>
    spec.neighbors
      .map(({ id, weight }) => Matrix.mul(of(heard.get(id), seen.get(id)), weight / degree))
      .reduce((sum, term) => sum.add(term));
  const pull = (value, goal, beta) =>
    Matrix.sub(goal, value)
      .mul(-Math.expm1(-beta * degree * h))
      .add(value);

  function tick() {
    for (let message; (message = link.take());) {
      heard.set(message.id, {
        time: message.time,
        eta: column(message.eta),
        S: shaped(message.S, q),
        D: shaped(message.D, q),
        output: column(message.output),
      });
    }
    for (let reading; (reading = sensors.take());) seen.set(reading.peer, column(reading.values));

    // (35)-(37)
    const carried = mean((peer) => flow(peer.S, clock.now - peer.time, peer.eta));
    const [oldS, oldD] = [S, D];
    eta = pull(step.mmul(eta), carried, beta2);
    S = pull(
      S,
      mean((peer) => peer.S),
      beta1,
    );
    D = pull(
      D,
      mean((peer) => peer.D),
      beta3,
    );
    if (Matrix.sub(S, oldS).norm() + Matrix.sub(D, oldD).norm() > 1e-14) {
      [Pi, Gamma] = regulate(A, B, C, S, D);
      [step, halfStep] = [h, h / 2].map((t) => flow(S, t, Matrix.eye(q)));
    }

    // (14)
    xi = Ad.mmul(xi).add(Bd.mmul(u));
    const fix = mean((peer, relative) => Matrix.sub(peer.output, relative));
    xi.add(L.mmul(fix.sub(C.mmul(xi))));

    // (13) and (28), with the feedforward of mid-tick
    u = K1.mmul(Matrix.sub(xi, Pi.mmul(eta))).add(Gamma.mmul(halfStep.mmul(eta)));
    base.send({ time: clock.now, values: Float64Array.from(u.to1DArray()) });
    link.send({ eta, S, D, output: C.mmul(xi) });
  }
  return { tick };
}
