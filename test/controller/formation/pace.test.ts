import { expect, test } from 'vitest';
import { Pacer } from '../../../dist/controller/formation/pace.js';
import { straying } from '../../../dist/controller/ground/navigation/straying.js';
import { SLOTS } from '../../support/convoys.js';

/** The pace after some seconds, with the leaders on their slots and a follower so far behind the hull. */
function paceAfter(seconds: number, scale: number, behind: number) {
  const leaders = Object.entries(SLOTS).map(([id, slot]) => ({ id, slot }));
  const get = (id: string) =>
    id in SLOTS
      ? { position: SLOTS[id].map((metres) => scale * metres), report: { trouble: '', lag: 0 } }
      : { position: [-1.5 * scale - behind, 0] };
  const pacer = new Pacer({ leaders, followers: [{ id: 'f', slot: [-0.6, 0] }] }, { get });
  const frame = { x: 0, y: 0, turn: 0, scale };
  for (let tick = 0; tick < 20 * seconds; tick++) pacer.update(frame, 0.05);
  return pacer.update(frame, 0.05);
}

test('a follower that a shrunk hull has crowded out is waited for, but not for ever', () => {
  expect(paceAfter(1, 0.4, 0.15)).toEqual({ share: 0, reason: 'waiting for f to catch up' });
  expect(paceAfter(10, 0.4, 0.15).share).toBeGreaterThan(0.2);
});

test('one that is far from its place is never left behind', () => {
  expect(paceAfter(100, 1, 0.15).share).toBe(0);
});

test('a dodge costs a follower only as far as it leads out of the moving hull', () => {
  const goal = { hull: () => Object.values(SLOTS), feedforward: Float64Array.of(0.2, 0) };
  const cost = straying({ x: -1.4, y: 0, vx: 0, vy: 0 }, goal);
  expect([cost(0.2, 0.1), cost(0, 0)]).toEqual([0, expect.closeTo(0.2)]);
});
