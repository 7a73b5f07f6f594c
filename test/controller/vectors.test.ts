import fc from 'fast-check';
import { expect, it } from 'vitest';
import { roughAtan2, wrap } from '../../controller/tick/vectors.js';

it('finds the angle of any vector to within 2e-5', () => {
  const part = fc.oneof(
    fc.integer({ min: -2, max: 2 }),
    fc.integer().map((n) => n / 1e6),
  );
  const close = fc.property(part, part, (y, x) => {
    expect(Math.abs(wrap(roughAtan2(y, x) - Math.atan2(y, x)))).toBeLessThan(2e-5);
  });
  fc.assert(close, { numRuns: 2000 });
});
