import { expect, it } from 'vitest';
import { Constellation } from '../../../controller/ground/constellation.js';
import { seeds, simulate, variant } from '../../support/fleets.js';

const nameless = (reading) => (reading?.kind === 'sighting' ? { ...reading, peer: '' } : reading);
const wrapPorts = (_, ports) => ({
  ...ports,
  sensors: { take: () => nameless(ports.sensors.take()) },
});

it.each([
  ['with no `start`', (file) => delete file.followers.f1.start],
  ['that faces another way than `start` says', (file) => (file.followers.f1.start[2] = 2)],
  ['that is metres from its `start`', (file) => (file.followers.f1.start = [3, 3, 1])],
  [
    'that restarts on the way',
    (file) => (file.sim.events = [{ at: 25, for: 5, agent: 'f1', fault: 'crash' }]),
  ],
])('a robot with a lidar %s finds itself by the pattern of its neighbours', (_, upset) => {
  const file = variant('turtlebot3', (file) => {
    file.followers.f1.sim = { pose: [...file.followers.f1.start] };
    file.sim.duration = 70;
    file.expect.after = 55;
    upset(file);
  });
  for (const seed of seeds(3)) {
    const run = simulate(file, { seed, wrapPorts });
    expect(run.followers.f1.rmsError).toBeLessThan(0.05);
    expect(run.passed).toBe(true);
  }
});

/** The names given to the places, as seen from (1, 0.5), when the first three are neighbours. */
function names(places: number[][], estimate: { x: number; y: number }) {
  const constellation = new Constellation(3);
  for (const [x, y] of places) {
    const [range, bearing] = [Math.hypot(x - 1, y - 0.5), Math.atan2(y - 0.5, x - 1) + 2];
    constellation.add({ kind: 'sighting', time: x, peer: '', range, bearing }, undefined);
  }
  const landmarks = places.slice(0, 3).map(([x, y], i) => ({ id: 'abc'[i], x, y }));
  return constellation
    .resolve(landmarks, estimate)
    .map(({ peer, time }) => `${peer} at x = ${time}`);
}

const NAMED = ['a at x = 0', 'b at x = 6', 'c at x = 3'];
const triangle = (height: number) => [
  [0, 0],
  [6, 0],
  [3, height],
];
const [near, far] = [
  { x: 1.3, y: 0.2 },
  { x: 20, y: 20 },
];

it('a symmetric pattern is named only from near the estimate', () => {
  expect(names(triangle(3), far)).toEqual(NAMED);
  expect(names(triangle(Math.sqrt(27)), far)).toEqual([]);
  expect(names(triangle(Math.sqrt(27)), near)).toEqual(NAMED);
});

it('a pattern among clutter is named only from near the estimate', () => {
  const cluttered = [...triangle(3), [-1, 2]];
  expect(names(cluttered, far)).toEqual([]);
  expect(names(cluttered, near)).toEqual(NAMED);
});
