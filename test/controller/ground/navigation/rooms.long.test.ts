import { describe, expect, it } from 'vitest';
import { seeds, simulate, variant, worst } from '../../../support/fleets.js';
import { doorway, LATE, ring, travel } from '../../../support/rooms.js';
import * as scenes from '../../../support/scenes.js';

const { crossing, fenced, fitLidar, FURNITURE, MAPS, onMap, spotsOn, walkers } = scenes;

function expectPassage(file, seed, seconds = file.sim.duration) {
  const { arrival, contacts } = travel(file, seed);
  expect(contacts, `seed ${seed}`).toEqual([]);
  expect(arrival, `seed ${seed}`).toBeLessThan(seconds);
}

describe('with a lidar and no map, a robot gets', () => {
  it.each(Object.entries(FURNITURE))('%s, on a prompt base and on a late one', (_, furnish) => {
    expectPassage(crossing(1, furnish), 1);
    const late = (file) => (file.defaults.sim.robot = LATE);
    expectPassage(crossing(2, furnish, late), 2);
  });

  it('out of a dead end that is longer than its lidar sees, whatever the fleet file says', () => {
    const edit = (file) => {
      file.defaults.lidar.maxRange = 12;
      file.defaults.sim.lidar.maxRange = 2;
    };
    expectPassage(crossing(1, FURNITURE['out of a dead end'], edit), 1);
  });

  it('out of the way of a person who walks straight at it', () => {
    for (const speed of [0.3, 0.7]) {
      // prettier-ignore
      const people = [{ route: { speed, waypoints: [[4.5, 0], [-5, 0]] }, start: 3, legs: true }];
      const file = crossing(1, () => ({ people }));
      expectPassage(file, 1);
    }
  });

  it('among fast walkers, and stands still whenever one runs into it', () => {
    const runs = seeds(4).map((seed) => travel(crossing(seed, walkers), seed));
    for (const { arrival, collisions, impact } of runs) {
      expect([arrival < Infinity, collisions, impact < 0.02]).toEqual([true, 0, true]);
    }
  });
});

it('followers keep up with moving leaders past boxes that their places go through', () => {
  const file = variant('ground', (file) => {
    fitLidar(file);
    // prettier-ignore
    file.sim.obstacles = [[4, 0.6], [4.5, 2.4], [5.5, 1.5]].map((at) => ({ at, size: [0.4, 0.4] }));
    // f1 may pass the second box on either side. On the left it goes round leader a too, until 126 s.
    file.sim.duration = 140;
    file.expect.after = 130;
  });
  for (const seed of seeds(3)) {
    const run = simulate(file, { seed });
    expect(run.contacts.filter(({ moving }) => moving)).toEqual([]);
    expect(worst(run, 'maxError')).toBeLessThan(0.1);
  }
});

const data = process.env.CORRAL_TEST_DATA;
describe.skipIf(!data)(`by a map alone${data ? '' : ' (skipped: no CORRAL_TEST_DATA)'}`, () => {
  it.each(Object.entries(MAPS))('robots reach places all over %s', (_, map) => {
    const spots = spotsOn(map);
    for (const seed of seeds(2)) expectPassage(onMap(map, spots, 3, seed), seed);
  });
});

it('no robot leaves a fence, and each that is kept from its place says so', () => {
  const { gap, followers, simulation } = travel(fenced(1), 1);
  expect(gap).toBeGreaterThan(0);
  const followed = simulation.nodes.map(({ status }) => status).filter(({ id }) => id in followers);
  for (const { id, error, warnings } of followed) {
    if (Number(id.slice(1)) % 2) expect(error, id).toBeLessThan(0.1);
    else expect(warnings.join(), id).toMatch(/its place is taken/);
  }
});

describe('traffic', () => {
  it('twenty cross a ring 4 m wide in 36 s, in the median', () => {
    const times = seeds(3).map((seed) => travel(ring(20, 4), seed).arrival);
    expect(times.sort((a, b) => a - b)[1]).toBeLessThan(36);
  });

  it('fifty cross one 8 m wide in 80 s', () => expectPassage(ring(50, 8), 1, 80));

  it('twenty cross on late bases', () => {
    const late = (file) => (file.defaults.sim.robot = LATE);
    expectPassage(ring(20, 4, late), 1);
  });

  it('twenty pass a door 0.8 m wide, ten each way', () => expectPassage(doorway(0.8), 1));

  it('ten take turns through one that is too narrow for two', () => {
    expectPassage(doorway(0.5, 10), 1);
  });
});
