import { describe, expect, test } from 'vitest';
import { parseFleet, Simulation } from '../../../../dist/index.js';
import { Stance } from '../../../../dist/runtime/commissioning/stance.js';
import {
  attempt,
  BEGINNINGS,
  furnished,
  LIDAR_FAULTS,
  tryLidarFault,
  VARIANTS,
} from '../../../support/furnished.js';

const said = (events, id: string) =>
  events
    .filter((event) => event.id === id)
    .map(({ message }) => message)
    .join('\n');

/** Leaders that stand, and f1 alone. */
function atRest(edit = (file) => void file) {
  const file = furnished(BEGINNINGS['placed right'], 1);
  for (const leader of Object.values<{ sim: { route: { waypoints: unknown[] } } }>(file.leaders))
    leader.sim.route.waypoints.pop();
  delete file.followers.f2;
  file.sim.duration = 25;
  edit(file);
  return file;
}

/** In a bare room, leaders on an even triangle look the same from three poses. */
const evenTriangle = (file) => {
  file.leaders.c.sim.route.waypoints = [[1.2, 1.2 * Math.sqrt(3)]];
  file.sim.obstacles = [];
  delete file.followers.f1.start;
};

describe('by lidar alone, among 36 legs', () => {
  test.for(Object.keys(BEGINNINGS))('followers that are %s get to their places', (name) => {
    expect(attempt(furnished(BEGINNINGS[name], 1)).missed).toEqual([]);
  });

  test('one that was put down far from its start says how far', () => {
    const file = furnished(BEGINNINGS['placed 1.5 m wrong'], 2, VARIANTS['a map of the walls']);
    file.sim.duration = 8;
    const { events, wrong } = attempt(file);
    expect(said(events, 'f1')).toMatch(/found itself at .*: 1\.5 m and .* from its start/);
    expect(wrong).toBe(0);
  });

  test.for([
    ['that gets a scan in every tick still searches', 'given no start', 1, 'a scan in every tick'],
    ['restarted in the way of a leader gets away', 'restarted', 3, 'leaders at 0.12 m/s'],
    [
      'whose odometry is noisy at rest takes no legs for moving leaders',
      'placed 1.5 m wrong',
      4,
      'poor odometry',
    ],
  ] as const)('one %s', ([, beginning, seed, variant]) => {
    expect(attempt(furnished(BEGINNINGS[beginning], seed, VARIANTS[variant])).missed).toEqual([]);
  });

  test('a robot whose node is off, and a person, are passed', () => {
    const file = furnished(BEGINNINGS['placed right'], 1, { legs: { count: 0 } });
    file.followers.f2.sim.pose = [2.2, 0.4, 0];
    file.sim.events = [{ at: 0, agent: 'f2', fault: 'crash' }];
    file.followers.f1.neighbors = { a: 2, b: 1, c: 1 };
    file.leaders.a.sim.route.waypoints = [
      [0, -0.4],
      [3, -0.4],
    ];
    file.leaders.b.sim.route.waypoints = [
      [2.4, -0.4],
      [5.4, -0.4],
    ];
    file.leaders.c.sim.route.waypoints = [
      [0.9, 2.4],
      [3.9, 2.4],
    ];
    file.sim.people = [{ at: [3.1, 0.3], legs: true }];
    const { gap, result } = attempt(file);
    expect(gap).toBeGreaterThan(0);
    expect(result.followers.f1.maxError).toBeLessThan(0.1);
  });

  test.for(LIDAR_FAULTS.filter(({ name }) => /lidar/.test(name)))('$name is named', (fault) => {
    expect(tryLidarFault(fault, 1).missed).toEqual([]);
  });
});

describe('while several poses fit', () => {
  test('it stands, and says so', () => {
    const { driven, events } = attempt(atRest(evenTriangle));
    expect(driven).toBe(0);
    expect(said(events, 'f1')).toMatch(/ambiguous.*corral pose/);
  });

  test.for([
    ['roughly right, it goes to its place', [0.2, 0.15, 0.2], true],
    ['that fits nothing, it stays', [1.2, -1.5, 2.5], false],
  ] as const)("given an operator's pose %s", ([, offset, goes]) => {
    const file = atRest(evenTriangle);
    const pose = file.followers.f1.sim.pose.map((value, i) => value + offset[i]);
    file.sim.events = [{ at: 17, agent: 'f1', order: 'pose', pose }];
    const { driven, error, wrong } = attempt(file);
    expect([driven > 0, error < 0.1, wrong]).toEqual([goes, goes, 0]);
  });
});

describe('`corral doctor`, among the legs', () => {
  function findings(edit) {
    const fleet = parseFleet(JSON.stringify(atRest(edit)), 'furnished.json');
    const stance = Stance.of(fleet, 'f1');
    const diverted = (port, take) => ({
      ...port,
      take() {
        for (let each; (each = port.take());) take(each);
      },
    });
    const wrapPorts = ({ id }, ports) =>
      id !== 'f1'
        ? ports
        : {
            ...ports,
            sensors: diverted(ports.sensors, (reading) => stance.sense(reading)),
            link: { ...diverted(ports.link, (message) => stance.hear(message)), send() {} },
          };
    const simulation = new Simulation(fleet, { wrapPorts });
    while (simulation.world.time < 4) {
      simulation.step();
    }
    return stance.findings().problems.join();
  }

  test('finds nothing wrong with a robot on its start', () => {
    expect(findings(() => {})).toBe('');
  });

  test('says that a robot is 2 m from its start', () => {
    expect(findings((file) => (file.followers.f1.start = [2.4, 0.9, 0]))).toMatch(
      /does not bear out its start|m and .* from its start/,
    );
  });

  test('takes no furniture for robots that are out of sight', () => {
    const away = (file) => {
      for (const id of 'abc') file.leaders[id].sim.route.waypoints[0][0] += 20;
    };
    expect(findings(away)).toMatch(/does not bear out its start/);
  });
});
