import fc from 'fast-check';
import { Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { solveLyapunov, solveSylvester } from '../../../controller/math/lyapunov.js';
import { matrix, tabulate } from '../../../controller/math/matrix.js';
import { solveRegulator } from '../../../controller/math/regulator.js';
import { solveCare, solveDare } from '../../../controller/math/riccati.js';
import { spectralAbscissa, spectralRadius } from '../../../controller/math/spectrum.js';
import {
  controllableBasis,
  undetectableModes,
  unstabilisableModes,
} from '../../../controller/math/structure.js';
import { distance, matrices, reflection, seeded, sizes } from './matrices.js';

const square = (...entries: number[]) =>
  Matrix.from1DArray(Math.sqrt(entries.length), Math.sqrt(entries.length), entries);
const column = (...entries: number[]) => Matrix.columnVector(entries);
const row = (...entries: number[]) => Matrix.rowVector(entries);
const [zero, one, I2] = [square(0), square(1), Matrix.eye(2)];
const integrators = square(0, 1, 0, 0);
const oscillator = square(0, 1, -1, 0);

describe('Lyapunov and Sylvester equations', () => {
  it('give back the solution that they were made from', () => {
    const problems = fc
      .tuple(sizes(7), sizes(7))
      .chain(([n, m]) => fc.tuple(matrices(n, n), matrices(m, m), matrices(n, m)));
    const property = fc.property(problems, ([A, B, X]) => {
      A.add(Matrix.eye(A.rows).mul(Math.PI));
      expect(distance(solveSylvester(A, B, A.mmul(X).add(X.mmul(B)).neg()), X)).toBeLessThan(1e-9);
    });
    fc.assert(property, seeded);
  });

  it("give a damped oscillator's known cost", () => {
    expect(
      distance(solveLyapunov(square(0, 1, -1, -1), I2), square(1.5, 0.5, 0.5, 1)),
    ).toBeLessThan(1e-14);
  });

  it('refuse an undamped one, in any basis', () => {
    for (const A of [oscillator, square(1, -3, 1, -1), square(0.1, -0.7, 0.3, -0.1)]) {
      expect(() => solveLyapunov(A, I2)).toThrow('no unique solution');
    }
  });
});

describe('Riccati equations', () => {
  it('have their closed forms', () => {
    const root3 = Math.sqrt(3);
    expect(
      distance(solveCare(integrators, column(0, 1), I2, one), square(root3, 1, 1, root3)),
    ).toBeLessThan(1e-14);
    expect(solveDare(one, one, one, one).get(0, 0)).toBeCloseTo((1 + Math.sqrt(5)) / 2, 14);
    expect(
      distance(solveDare(integrators, column(0, 1), I2, one), square(1, 0, 0, 2)),
    ).toBeLessThan(1e-14);
  });

  it('mirror an unstable mode that costs nothing, and leave a stable one', () => {
    expect(solveCare(square(3), one, zero, one).get(0, 0)).toBeCloseTo(6, 13);
    expect(solveDare(square(2), one, zero, one).get(0, 0)).toBeCloseTo(3, 13);
    expect(solveCare(square(-3), one, zero, one).get(0, 0)).toBeCloseTo(0, 13);
  });

  it('are solved by a stabilising X for any stabilisable plant', () => {
    const plants = fc
      .tuple(sizes(8), sizes(3))
      .chain(([n, m]) => fc.tuple(matrices(n, n), matrices(n, m)));
    const property = fc.property(plants, ([A, B]) => {
      fc.pre(controllableBasis(A, B)?.columns === A.rows);
      const [Q, R] = [Matrix.eye(A.rows), Matrix.eye(B.columns)];
      const X = solveCare(A, B, Q, R);
      const loop = Matrix.sub(A, B.mmul(B.transpose().mmul(X)));
      expect(spectralAbscissa(loop)).toBeLessThan(0);
      expect(A.transpose().mmul(X).add(X.mmul(loop)).add(Q).norm() / X.norm()).toBeLessThan(1e-8);

      const Ad = Matrix.div(A, 4);
      const Y = solveDare(Ad, B, Q, R);
      const BY = B.transpose().mmul(Y);
      const K = solveSylvester(BY.mmul(B), Matrix.eye(A.rows), BY.mmul(Ad));
      const sampled = Matrix.add(Ad, B.mmul(K));
      expect(spectralRadius(sampled)).toBeLessThan(1);
      expect(distance(Ad.transpose().mmul(Y).mmul(sampled).add(Q), Y)).toBeLessThan(1e-8);
    });
    fc.assert(property, seeded);
  });

  it('are solved for 24 coupled states', () => {
    const T = reflection(24);
    const poles = Array.from({ length: 24 }, (_, i) => i - 12);
    const A = T.mmul(Matrix.diag(poles)).mmul(T);
    const expected = T.mmul(Matrix.diag(poles.map((a) => a + Math.hypot(a, 1)))).mmul(T);
    expect(distance(solveCare(A, T, Matrix.eye(24), Matrix.eye(24)), expected)).toBeLessThan(1e-12);
  });

  it('name what stands in the way, in any basis', () => {
    for (const T of [I2, reflection(2)]) {
      const turned = (M: Matrix) => T.mmul(M).mmul(T);
      const B = T.mmul(column(0, 1));
      expect(() => solveCare(turned(square(1, 0, 0, 2)), B, I2, one)).toThrow(
        'out of reach of the inputs',
      );
      expect(() => solveDare(turned(square(1, 0, 0, 2)), B, I2, one)).toThrow(
        'out of reach of the inputs',
      );
      expect(() => solveCare(turned(oscillator), B, Matrix.zeros(2, 2), one)).toThrow('no weight');
      expect(() => solveCare(turned(integrators), B, turned(square(0, 0, 0, 1)), one)).toThrow(
        'no weight',
      );
    }
    expect(() => solveCare(one, one, square(-1), one)).toThrow('Q is not');
    expect(() => solveCare(one, one, one, zero)).toThrow('R is not');
    expect(() => solveCare(I2, one, I2, one)).toThrow('B is 1x1 but must be 2x1');
    expect(() => solveDare(square(NaN), one, one, one)).toThrow('not finite');
  });
});

describe('the regulator equations', () => {
  it("give the paper's (100) for its first follower", () => {
    const A = square(-1, 0, 0, 0, 3, 0, 0, 3, 2);
    const C = tabulate(2, 3, (i, j) => Number(j === i + 1));
    const { Pi, Gamma, residual } = solveRegulator(A, column(4, 1, 1), C, square(1, -3, 1, -1), I2);
    expect(distance(Pi, Matrix.from1DArray(3, 2, [4, -16, 1, 0, 0, 1]))).toBeLessThan(1e-14);
    expect(distance(Gamma, row(-2, -3))).toBeLessThan(1e-14);
    expect(residual).toBeLessThan(1e-14);
  });

  it('share the work between inputs that do the same', () => {
    const { Gamma } = solveRegulator(square(-2), row(1, 1), one, zero, one);
    expect(distance(Gamma, column(1, 1))).toBeLessThan(1e-14);
  });

  it('leave a large residual when the plant has a zero where the leaders have a pole', () => {
    const { residual } = solveRegulator(square(0, 1, -1, -1), column(0, 1), row(0, 1), zero, one);
    expect(residual).toBeGreaterThan(0.1);
  });

  it('give zero before anything is known of the leaders', () => {
    const { Pi, Gamma, residual } = solveRegulator(
      integrators,
      column(0, 1),
      row(1, 0),
      zero,
      zero,
    );
    expect([Pi.norm(), Gamma.norm(), residual]).toEqual([0, 0, 0]);
  });
});

describe('structure', () => {
  const T = reflection(4);
  const A = T.mmul(square(0, 1, 1, 1, 2, 0, 1, 1, 0, 0, 3, 1, 0, 0, 0, -1)).mmul(T);
  const B = T.mmul(column(0, 1, 0, 0));

  it('spans what the inputs reach, in a basis that hides it', () => {
    const basis = controllableBasis(A, B)!;
    const projection = T.mmul(Matrix.diag([1, 1, 0, 0])).mmul(T);
    expect(distance(basis.mmul(basis.transpose()), projection)).toBeLessThan(1e-13);
    expect(controllableBasis(A, Matrix.zeros(4, 1))).toBeUndefined();
  });

  it('names the modes that are out of reach and not stable', () => {
    const three = [{ re: expect.closeTo(3, 12), im: 0 }];
    expect(unstabilisableModes(A, B)).toEqual(three);
    expect(undetectableModes(A.transpose(), B.transpose())).toEqual(three);
    expect(undetectableModes(integrators, row(0, 1))).toEqual([{ re: 0, im: 0 }]);
    expect(undetectableModes(integrators, row(1, 0))).toEqual([]);
  });

  it('is not misled by units', () => {
    expect(
      unstabilisableModes(
        matrix([
          [1, 1e-9],
          [1e9, 2],
        ]),
        column(0, 1e-12),
      ),
    ).toEqual([]);
  });
});
