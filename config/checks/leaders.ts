/** Assumption 4, relaxed: the leaders' motion may grow like a power of time, but no faster. */
import { Matrix } from 'ml-matrix';
import { balanced } from '../../controller/math/balance.js';
import { rank, svd } from '../../controller/math/least-squares.js';
import { hstack, matrix, vstack } from '../../controller/math/matrix.js';
import { eigenvalues, type Complex } from '../../controller/math/spectrum.js';
import type { LeaderModel } from '../../controller/spec.js';
import { counted } from '../wording.js';
import { error, modeList, solving, type Fault } from './fault.js';

/** A change in S of this share of its norm is rounding. */
const ROUNDING = 1e-11;
/** The most that it moves the mean of a cluster of eigenvalues, as a share of that norm. */
const DRIFT = 1e-7;

export function leaderFaults({ S, D }: LeaderModel): Fault[] {
  return solving("the leaders' modes", ['leaderModel'], 'Check the numbers in S and D.', () => {
    const faults: Fault[] = [];
    const growing = growingModes(balanced(matrix(S)));
    if (growing.length > 0) {
      faults.push(
        error(
          ['leaderModel', 'S'],
          `the leaders are unstable: S has an eigenvalue at ${modeList(growing)}, right of the imaginary axis (Assumption 4)`,
          'Give an S whose eigenvalues have no positive real part. If it was rounded, write more digits.',
        ),
      );
    }
    const independent = rank(matrix(D));
    if (independent < D.length) {
      faults.push(
        error(
          ['leaderModel', 'D'],
          `D has ${counted(D.length, 'row')} but rank ${independent}; it needs full row rank (Assumption 4)`,
          "Remove the outputs that repeat others, here and from each follower's C.",
        ),
      );
    }
    return faults;
  });
}

function growingModes(S: Matrix): Complex[] {
  const modes = eigenvalues(S);
  if (modes[0].re <= 0) return [];
  const onAxis = modes.filter((mode) => isOnAxis(S, mode));
  const growing = modes.filter((mode) => mode.re > 0 && !onAxis.includes(mode));
  if (growing.length > 0) return growing;
  // Rounding scatters a repeated eigenvalue about its true value, and barely moves their mean.
  const mean = onAxis.reduce((sum, { re }) => sum + re, 0) / onAxis.length;
  return mean > DRIFT * S.norm() ? [{ re: mean, im: 0 }] : [];
}

/**
 * Rounding moves an eigenvalue that is repeated k times by its k-th root: 1e-5 for a triple
 * integrator. So no bound on the real part can tell it from slow growth. It is on the axis if
 * every point on the way there is an eigenvalue of S too, but for rounding.
 */
function isOnAxis(S: Matrix, { re, im }: Complex): boolean {
  if (Math.abs(re) <= ROUNDING * S.norm()) return true;
  const I = Matrix.eye(S.rows);
  return [0, 0.3, 0.7].every((share) => {
    // S - zI for a complex z, as a real matrix of twice the size.
    const real = Matrix.sub(S, Matrix.mul(I, share * re));
    const { s } = svd(vstack(hstack(real, Matrix.mul(I, im)), hstack(Matrix.mul(I, -im), real)));
    return s[s.length - 1] <= ROUNDING * S.norm();
  });
}
