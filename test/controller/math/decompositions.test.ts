import fc from 'fast-check';
import { Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { discretise, expm } from '../../../controller/math/discretise.js';
import { NumericalError } from '../../../controller/math/error.js';
import { leastSquares, rank, svd } from '../../../controller/math/least-squares.js';
import {
  blockDiagonal,
  flat,
  hstack,
  isPositiveDefinite,
  isPositiveSemidefinite,
  matrix,
  tabulate,
  vstack,
} from '../../../controller/math/matrix.js';
import {
  eigenvalues,
  spectralAbscissa,
  spectralRadius,
} from '../../../controller/math/spectrum.js';
import { distance, matrices, seeded, sizes } from './matrices.js';

const anyShape = fc
  .tuple(sizes(8), sizes(8), sizes(8))
  .chain(([rows, inner, columns]) =>
    fc.tuple(matrices(rows, inner), matrices(inner, columns)).map(([L, R]) => L.mmul(R)),
  );

describe('matrices', () => {
  it('stack, and refuse blocks that do not fit', () => {
    const [row, one] = [matrix([[1, 2]]), matrix([[3]])];
    expect([...flat(blockDiagonal(row, one))]).toEqual([1, 2, 0, 0, 0, 3]);
    expect(hstack(row, one).to2DArray()).toEqual([[1, 2, 3]]);
    expect(() => vstack(row, one)).toThrow('do not fit');
    expect(() => matrix([[1, 2], [3]])).toThrow('differ in length');
  });

  it.each([
    ['[[1e-12, 0], [0, 1e12]]', true, true],
    ['[[0.1, 0.3], [0.3, 0.9]]', false, true],
    ['[[0]]', false, true],
    ['[[1, 2], [2, 1]]', false, false],
    ['[[0, 1], [1, 0]]', false, false],
    ['[[2, 1], [0, 2]]', false, false],
    ['[[1, 0], [0, -1e-9]]', false, false],
  ])('know whether %s is definite (%s) or semidefinite (%s)', (text, definite, semidefinite) => {
    const M = matrix(JSON.parse(text));
    expect([isPositiveDefinite(M), isPositiveSemidefinite(M)]).toEqual([definite, semidefinite]);
  });

  it.each([NaN, Infinity])('holding %d are refused at once', (bad) => {
    const M = Matrix.diag([1, bad, 1]);
    for (const solver of [eigenvalues, svd, expm]) expect(() => solver(M)).toThrow(NumericalError);
    expect(() => leastSquares(Matrix.eye(3), M)).toThrow('not finite');
  });
});

describe('the spectrum', () => {
  it('is found for a marginally stable matrix on which plain shifts stall', () => {
    const S = Matrix.from1DArray(3, 3, [0, 1, 0, -1, 0, -1, 0, 1, 0]);
    expect(spectralAbscissa(S)).toBeCloseTo(0, 14);
    expect(spectralRadius(S)).toBeCloseTo(Math.SQRT2, 14);
  });

  it.each([3, 4, 7, 24])('of a cyclic shift of %d is the roots of unity', (n) => {
    const found = eigenvalues(tabulate(n, n, (i, j) => Number(i === (j + 1) % n)));
    for (let k = 0; k < n; k++) {
      const angle = (2 * Math.PI * k) / n;
      const gaps = found.map(({ re, im }) =>
        Math.hypot(re - Math.cos(angle), im - Math.sin(angle)),
      );
      expect(Math.min(...gaps)).toBeLessThan(1e-13);
    }
  });

  it('has power sums equal to the traces of powers', () => {
    const property = fc.property(
      sizes(8).chain((n) => matrices(n, n, 1)),
      (A) => {
        const modes = eigenvalues(A);
        for (let k = 1; k <= A.rows; k++) {
          const powers = modes.map(
            ({ re, im }) => Math.hypot(re, im) ** k * Math.cos(k * Math.atan2(im, re)),
          );
          expect(powers.reduce((a, b) => a + b)).toBeCloseTo(A.mpow(k).trace(), 6);
        }
      },
    );
    fc.assert(property, { ...seeded, numRuns: 500 });
  });
});

describe('least squares', () => {
  it('factors any shape and rank into orthonormal columns and descending values', () => {
    const property = fc.property(anyShape, (A) => {
      const { U, s, V } = svd(A);
      const I = Matrix.eye(Math.min(A.rows, A.columns));
      expect(distance(U.mmul(Matrix.diag(s)).mmul(V.transpose()), A)).toBeLessThan(1e-13);
      expect(distance(U.transpose().mmul(U), I)).toBeLessThan(1e-13);
      expect(distance(V.transpose().mmul(V), I)).toBeLessThan(1e-13);
      expect(s).toEqual(s.toSorted((a, b) => b - a));
    });
    fc.assert(property, { ...seeded, numRuns: 300 });
  });

  it("meets Penrose's four conditions", () => {
    const property = fc.property(anyShape, (A) => {
      const { X } = leastSquares(A, Matrix.eye(A.rows));
      expect(distance(A.mmul(X).mmul(A), A)).toBeLessThan(1e-9);
      expect(distance(X.mmul(A).mmul(X), X)).toBeLessThan(1e-9);
      for (const P of [A.mmul(X), X.mmul(A)]) expect(distance(P, P.transpose())).toBeLessThan(1e-9);
    });
    fc.assert(property, seeded);
  });

  it('reports the rank and what is left of an inconsistent system', () => {
    const fit = leastSquares(Matrix.ones(2, 2), Matrix.columnVector([1, 3]));
    expect(distance(fit.X, [[1], [1]])).toBeLessThan(1e-15);
    expect(fit.rank).toBe(1);
    expect(fit.residual).toBeCloseTo(Math.SQRT2, 14);
    expect(rank(Matrix.zeros(2, 3))).toBe(0);
  });

  it('fits a polynomial that the normal equations would lose', () => {
    const A = tabulate(40, 13, (i, j) => (i / 39) ** j);
    const ones = Matrix.ones(13, 1);
    expect(distance(leastSquares(A, A.mmul(ones)).X, ones)).toBeLessThan(1e-6);
  });
});

describe('discretisation', () => {
  it('turns a rotation by the right angle after many turns', () => {
    const [cos, sin] = [Math.cos(100), Math.sin(100)];
    const turned = expm(Matrix.from1DArray(2, 2, [0, -100, 100, 0]));
    expect(distance(turned, Matrix.from1DArray(2, 2, [cos, -sin, sin, cos]))).toBeLessThan(1e-12);
  });

  it('is exact for a double integrator, whose A has no inverse', () => {
    const { Ad, Bd } = discretise(Matrix.from1DArray(2, 2, [0, 1, 0, 0]), matrix([[0], [1]]), 3);
    expect(distance(hstack(Ad, Bd), Matrix.from1DArray(2, 3, [1, 3, 4.5, 0, 1, 3]))).toBeLessThan(
      1e-15,
    );
  });

  it('refuses to overflow', () => {
    expect(() => expm(matrix([[1000]]))).toThrow('overflows');
  });
});
