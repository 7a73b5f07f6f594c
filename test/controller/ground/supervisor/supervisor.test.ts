import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { Progress } from '../../../../controller/ground/supervisor/progress.js';
import { seeds, simulate, statusOf } from '../../../support/fleets.js';

const caseFile = (name) =>
  parse(readFileSync(new URL(`../../../data/cases/${name}.yaml`, import.meta.url), 'utf8'));

/** One sound robot that is 2.2 m from its place, with these events. */
function alone(events = [], edit = (follower) => void follower) {
  const file = caseFile('sensor-backwards');
  file.followers.f1.sim = { pose: [3, 2.8, 0] };
  edit(file.followers.f1);
  file.sim = {
    duration: 60,
    events: events.map((event) => (event.order ? event : { agent: 'f1', ...event })),
  };
  return file;
}

const stops = ({ events }) =>
  events.filter(({ id, message }) => id === 'f1' && message.startsWith('stopped'));
const tests = ({ events }) => events.filter(({ message }) => message.includes('testing itself'));

test('a sensor mounted backwards stops the robot within 1 m, which names the mounting and its rival', () => {
  const run = simulate(caseFile('sensor-backwards'));
  expect(run.distances.f1).toBeLessThan(1);
  expect(run.followers.f1.mode).toBe('stopped');
  expect(run.followers.f1.reason).toMatch(/mounted backwards.*-?3\.[01]\d rad/);
  expect(run.followers.f1.reason).toMatch(/cannot tell these apart/);
});

test('two robots that start face to face with slow radios find their headings without contact', () => {
  for (const seed of seeds(10)) {
    const { checks } = simulate(caseFile('face-to-face'), { seed });
    expect(
      checks.filter(({ passed }) => !passed),
      `seed ${seed}`,
    ).toEqual([]);
  }
});

test.each(['range-bearing', 'range'])(
  'a %s sensor that freezes is stale within 2 s of moving',
  (kind) => {
    const file = alone(
      [{ at: 11, set: { sensor: { frozen: true } } }],
      (f1) => (f1.sensor.kind = kind),
    );
    const [stop] = stops(simulate(file));
    expect(stop.message).toMatch(/frozen/);
    expect(stop.time).toBeLessThan(13);
  },
);

describe('a robot that has stopped itself', () => {
  const FAULT = { at: 0, for: 25, set: { wheels: { left: { motor: 'reversed' } } } };

  test('stays stopped though the fault has gone', () => {
    expect(simulate(alone([FAULT])).followers.f1).toMatchObject({
      mode: 'stopped',
      reason: 'its left motor is reversed',
    });
  });

  test('tests itself after a resume, and goes on if it is mended', () => {
    const run = simulate(alone([FAULT, { at: 30, order: 'resume' }]));
    expect(tests(run).at(-1).message).toMatch(/resumed/);
    expect(run.followers.f1.finalError).toBeLessThan(0.05);
  });

  test('takes the lifting of an emergency stop for a resume', () => {
    const wrapPorts = (_, { clock, sensors, base, link, telemetry, store }) => {
      const interlock = {
        get halt() {
          return clock.now > 27 && clock.now < 30 ? 'button' : '';
        },
        fault: '',
      };
      return { clock, sensors, base, link, telemetry, store, interlock };
    };
    expect(simulate(alone([FAULT]), { wrapPorts }).followers.f1.finalError).toBeLessThan(0.05);
  });

  test('stops again if it is not mended', () => {
    const run = simulate(
      alone([
        { ...FAULT, for: 99 },
        { at: 30, order: 'resume' },
      ]),
    );
    expect(stops(run).map(({ message }) => message)).toEqual(
      Array(2).fill('stopped: its left motor is reversed'),
    );
  });
});

test('a robot that is stuck for a while backs off, and then arrives', () => {
  const run = simulate(alone([{ at: 3, for: 6, set: { robot: { stuck: 'slipping' } } }]));
  expect(tests(run).length).toBeGreaterThan(0);
  expect(stops(run)).toEqual([]);
  expect(run.followers.f1.finalError).toBeLessThan(0.05);
});

test('a robot in doubt says so, and its follower takes no position from it', () => {
  const file = alone([], (f1) => (f1.sim.sensor = { labels: { a: 'c', c: 'a' } }));
  file.followers.f1.sensor.kind = 'range';
  file.followers.f2 = {
    ...file.followers.f1,
    neighbors: ['f1', 'a', 'b', 'c'],
    sim: { pose: [1, 0.7, 0] },
  };
  let doubtful;
  const wrapPorts = ({ id }, ports) => {
    const send = (message) => {
      if (id === 'f1') ({ doubtful } = message);
      ports.link.send(message);
    };
    return { ...ports, link: { take: () => ports.link.take(), send } };
  };
  const { followers } = simulate(file, { wrapPorts });
  expect(doubtful).toBe(true);
  expect(followers.f1.reason).toMatch(/a and c are swapped/);
  expect(followers.f2.mode).toBe('running');
  expect(followers.f2.finalError).toBeLessThan(0.1);
});

test('a search that fixes no pose ends, and says why', () => {
  const file = alone([], (f1) => Object.assign(f1, { neighbors: ['a'] }));
  const run = simulate(file);
  expect(run.distances.f1).toBeLessThan(1);
  expect(run.followers.f1).toMatchObject({
    mode: 'stopped',
    reason: expect.stringMatching(/more neighbours/),
  });
});

test.each([
  ['bumper', /bumper/],
  ['cliff', /cliff/],
])('a %s stops the robot in the same tick, and it stays stopped', (sensor, reason) => {
  const wrapPorts = ({ id }, ports) => {
    const touches =
      id === 'f1'
        ? [{ kind: 'contact', time: 5, bumper: false, cliff: false, [sensor]: true }]
        : [];
    const take = () => ports.sensors.take() ?? (ports.clock.now >= 5 ? touches.pop() : undefined);
    return { ...ports, sensors: { take } };
  };
  let lastDriven;
  const each = (simulation) => {
    if (statusOf(simulation, 'f1').command.some(Boolean)) lastDriven = simulation.world.time;
  };
  expect(simulate(alone(), { wrapPorts, each }).followers.f1.reason).toMatch(reason);
  expect(lastDriven).toBeCloseTo(4.95);
});

describe('a robot with a gyro', () => {
  /** `feel` turns an odometry reading and the body's true turn rate into the readings that the node gets. */
  function withGyro(truth, feel) {
    const file = alone([], (f1) => Object.assign(f1.sim, truth));
    file.sim.duration = 40;
    let [heading, turnRate] = [0, 0];
    const each = ({ world }) => {
      const turn = world.body('f1').heading - heading;
      heading += turn;
      turnRate = 20 * Math.atan2(Math.sin(turn), Math.cos(turn));
    };
    const wrapPorts = (_, ports) => {
      const due = [];
      const take = () => {
        const reading = due.length > 0 ? undefined : ports.sensors.take();
        if (reading?.kind !== 'odometry') return reading ?? due.shift();
        due.push(...feel(reading, turnRate));
        return due.shift();
      };
      return { ...ports, sensors: { take } };
    };
    return simulate(file, { each, wrapPorts }).followers.f1;
  }
  const beside = (sign) => (odometry, turnRate) => [
    odometry,
    { kind: 'gyro', time: odometry.time, turnRate: sign * turnRate },
  ];
  const inOdometry = (odometry, turnRate) => [{ ...odometry, turnRate }];

  test('names swapped wheels, which the gyro alone would hide', () => {
    expect(withGyro({ wheels: { swapped: 'both' } }, beside(1)).reason).toMatch(
      /wheels are swapped/,
    );
  });

  test('names a gyro of the wrong sign', () => {
    expect(withGyro({}, beside(-1)).reason).toMatch(/its gyro disagrees/);
  });

  test('drives on wheels that scrub in turns, with no warning', () => {
    const { warnings, finalError } = withGyro({ wheels: { trackScale: 1.6 } }, beside(1));
    expect(warnings).toEqual([]);
    expect(finalError).toBeLessThan(0.05);
  });

  test.each([
    [{ wheels: { left: { encoder: 'dead' } } }, /^its left encoder is dead/],
    [
      { wheels: { left: { motor: 'reversed', encoder: 'reversed' } } },
      /^its left motor is reversed/,
    ],
    [{ robot: { stuck: 'slipping' } }, /^it is stuck/],
  ])('whose odometry takes its turns from the gyro names %j', (truth, cause) => {
    const { mode, reason } = withGyro(truth, inOdometry);
    expect(mode).toBe('stopped');
    expect(reason).toMatch(cause);
  });
});

test('a fault outlasts a number that is not finite', () => {
  const file = alone([{ at: 0, for: 15, set: { wheels: { left: { motor: 'reversed' } } } }]);
  let [vehicle, restarts] = [undefined, -1];
  const each = ({ world, nodes }) => {
    const { parts, pilot } = nodes.at(-1);
    if (Math.abs(world.time - 20) < 1e-6) parts.hull.eta.fill(NaN);
    if (pilot.vehicle !== vehicle) [vehicle, restarts] = [pilot.vehicle, restarts + 1];
  };
  const run = simulate(file, { each });
  expect(restarts).toBe(1);
  expect(run.followers.f1).toMatchObject({ mode: 'stopped', reason: 'its left motor is reversed' });
});

describe('a lidar', () => {
  const withLidar = (events) => {
    const file = alone(events, (f1) => (f1.lidar = { rate: 5, maxRange: 3.5 }));
    file.sim.obstacles = [{ at: [3.5, 1.5], radius: 0.2 }];
    return file;
  };

  test('that falls silent stops the robot until it speaks again', () => {
    const wrapPorts = (_, ports) => {
      const take = () => {
        const reading = ports.sensors.take();
        return reading?.kind === 'scan' && reading.time > 3 && reading.time < 8 ? take() : reading;
      };
      return { ...ports, sensors: { take } };
    };
    const run = simulate(withLidar([]), { wrapPorts });
    expect(stops(run)).toMatchObject([{ message: expect.stringMatching(/no scan/) }]);
    expect(stops(run)[0].time).toBeLessThan(4.1);
    expect(run.followers.f1.finalError).toBeLessThan(0.05);
  });

  test('that repeats its last scan stops it', () => {
    const [stop] = stops(simulate(withLidar([{ at: 3, set: { lidar: { frozen: true } } }])));
    expect(stop.message).toMatch(/lidar is frozen/);
    expect(stop.time).toBeLessThan(5);
  });
});

describe('the check on progress', () => {
  /** The seconds until it objects, and why, to a robot at 0.2 m/s whose distance to go is `remaining(t)`. */
  function objection(remaining, journey = {}) {
    const progress = new Progress();
    for (let t = 0; t < 100; t += 0.05) {
      const step = {
        remaining: remaining(t),
        placeSpeed: 0,
        asked: 0.01,
        hindered: false,
        arrived: false,
        ...journey,
      };
      const trouble = progress.update(step, 0.05, 0.01);
      if (trouble) return [Math.round(t), trouble];
    }
    return undefined;
  }

  test('objects to driving away, and to circling', () => {
    expect(objection((t) => 1 + 0.2 * t)).toEqual([3, expect.stringMatching(/farther/)]);
    expect(objection((t) => 1 - 0.1 * Math.sin(2 * t))).toEqual([
      15,
      expect.stringMatching(/no progress/),
    ]);
  });

  test('does not object to a place that outruns it, to a longer route, or to waiting its turn', () => {
    expect(objection((t) => 1 + 0.1 * t, { placeSpeed: 0.3 })).toBeUndefined();
    expect(objection((t) => (t < 5 ? 2 : 30) - 0.2 * t)).toBeUndefined();
    expect(objection(() => 1, { hindered: true, asked: 0 })).toBeUndefined();
  });
});
