import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { discretise } from '../../../controller/math/discretise.js';
import { svd } from '../../../controller/math/least-squares.js';
import { matrix } from '../../../controller/math/matrix.js';
import { solveCare, solveDare } from '../../../controller/math/riccati.js';
import { eigenvalues } from '../../../controller/math/spectrum.js';
import { distance } from './matrices.js';

type Case = Record<'A' | 'B' | 'C' | 'R' | 'Ad' | 'Bd' | 'care' | 'dare', number[][]> & {
  name: string;
  realParts: number[];
  singularValues: number[];
};
const { dt, cases }: { dt: number; cases: Case[] } = JSON.parse(
  readFileSync(new URL('../../data/numerics.expected.json', import.meta.url), 'utf8'),
);

describe.each(cases)('SciPy and we agree on a plant: $name', (scipy) => {
  const [A, B, C, R] = [scipy.A, scipy.B, scipy.C, scipy.R].map(matrix);
  const Q = C.transpose().mmul(C);

  it('on both Riccati equations', () => {
    expect(distance(solveCare(A, B, Q, R), scipy.care)).toBeLessThan(1e-6);
    expect(distance(solveDare(matrix(scipy.Ad), matrix(scipy.Bd), Q, R), scipy.dare)).toBeLessThan(
      1e-6,
    );
  });

  it('on the sampled model', () => {
    const { Ad, Bd } = discretise(A, B, dt);
    expect(distance(Ad, scipy.Ad)).toBeLessThan(1e-10);
    expect(distance(Bd, scipy.Bd)).toBeLessThan(1e-10);
  });

  it('on eigenvalues and singular values', () => {
    expect(distance(matrix([eigenvalues(A).map(({ re }) => re)]), [scipy.realParts])).toBeLessThan(
      1e-12,
    );
    expect(distance(matrix([svd(A).s]), [scipy.singularValues])).toBeLessThan(1e-12);
  });
});
