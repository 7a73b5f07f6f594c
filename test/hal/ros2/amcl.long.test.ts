import { expect, it } from 'vitest';
import { parkedError, turning } from './amcl-runs.mjs';

it('followers do not twitch at the corrections of AMCL', () => {
  const { radians, result } = turning(1);
  expect(radians).toBeLessThan(8);
  expect(result.checks.filter(({ passed }) => !passed)).toEqual([]);
});

it("a leader that restarts while parked does not take AMCL's old pose for its own", () => {
  expect(parkedError(1)).toBeLessThan(0.05);
});
