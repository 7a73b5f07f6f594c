// Three TurtleBot3 Burgers among four leaders on a 4 m square. One of them, f1, has the fault.
import { parseFleet, Simulation } from '../../dist/index.js';
import { Random } from '../../dist/controller/random.js';

const CORNERS = { a: [0, 0], b: [4, 0], c: [4, 4], d: [0, 4] };
const WEIGHTS = { f1: [3, 1, 1, 1], f2: [1, 1, 4, 1], f3: [1, 4, 1, 1] };
const PLACE = [4 / 3, 4 / 3];
export const SENSORS = ['range-bearing', 'range'];

const wheel = (side, fault) => ({ wheels: { [side]: fault } });
const bothWheels = (fault) => ({ wheels: { left: fault, right: fault } });
const BACKWARDS = { motor: 'reversed', encoder: 'reversed' };

/** `truth` goes under f1's `sim`, and `report` under leader a's. `cause` must be in a reason or a warning. */
export const FAULTS = [
  {
    name: 'a reversed motor',
    truth: wheel('left', { motor: 'reversed' }),
    cause: /left motor is reversed/,
  },
  {
    name: 'a reversed motor and encoder',
    truth: wheel('right', BACKWARDS),
    cause: /right motor is reversed/,
  },
  {
    name: 'both motors reversed',
    truth: bothWheels({ motor: 'reversed' }),
    cause: /both motors are reversed/,
  },
  {
    name: 'both motors and encoders reversed',
    truth: bothWheels(BACKWARDS),
    cause: /both motors are reversed/,
  },
  { name: 'swapped motors', truth: { wheels: { swapped: 'motors' } }, cause: /motors are swapped/ },
  { name: 'swapped wheels', truth: { wheels: { swapped: 'both' } }, cause: /wheels are swapped/ },
  { name: 'a dead motor', truth: wheel('right', { motor: 'dead' }), cause: /right motor is dead/ },
  {
    name: 'a dead encoder',
    truth: wheel('left', { encoder: 'dead' }),
    cause: /left encoder is dead/,
  },
  {
    name: 'a dead encoder in a speed loop',
    truth: { wheels: { left: { encoder: 'dead' }, speedLoop: true } },
    cause: /left encoder is dead/,
  },
  {
    name: 'a reversed encoder',
    truth: wheel('right', { encoder: 'reversed' }),
    cause: /right encoder is reversed/,
  },
  { name: 'one wheel 20% small', truth: wheel('left', { size: 0.8 }), cause: /wheel size/ },
  { name: 'both wheels 40% large', truth: bothWheels({ size: 1.4 }), cause: /wheel size/ },
  { name: 'a stuck body', truth: { robot: { stuck: 'slipping' } }, cause: /stuck/ },
  { name: 'stalled wheels', truth: { robot: { stuck: 'stalled' } }, cause: /wheels do not turn/ },
  {
    name: 'a sensor mounted backwards',
    truth: { sensor: { mount: [0, 0, 3.14] } },
    cause: /mounted backwards/,
    bearings: true,
  },
  {
    name: 'a sensor turned by a quarter',
    truth: { sensor: { mount: [0, 0, 1.57] } },
    cause: /mounted turned/,
    bearings: true,
  },
  {
    name: 'mirrored bearings',
    truth: { sensor: { mirrored: true } },
    cause: /mirrored/,
    bearings: true,
  },
  { name: 'a frozen sensor', truth: { sensor: { frozen: true } }, cause: /sensor is frozen/ },
  {
    name: "one peer's reading frozen",
    truth: { sensor: { frozen: ['b'] } },
    cause: /b is frozen/,
    copes: true,
  },
  {
    name: "two neighbouring anchors' ids swapped",
    truth: { sensor: { labels: { a: 'b', b: 'a' } } },
    cause: /a and b are swapped/,
  },
  {
    name: "two opposite anchors' ids swapped",
    truth: { sensor: { labels: { a: 'c', c: 'a' } } },
    cause: /a and c are swapped/,
  },
  { name: 'sightings without names', truth: { sensor: { nameless: true } }, cause: /names/ },
  {
    name: "a leader's report that jumps 2 m",
    report: (turn) => ({ offset: [2 * Math.cos(turn), 2 * Math.sin(turn)] }),
    at: 14,
    cause: /position of a jumped/,
    copes: true,
  },
];

const offsetOfA = (metres, turn) => ({
  agent: 'a',
  set: { reports: { offset: [metres * Math.cos(turn), metres * Math.sin(turn)] } },
});

/** Leaders that are not where f1 is told. Unlike a fault of its own, the geometry may hide these. */
export const LAYOUTS = [
  {
    name: 'an anchor surveyed 1 m wrong',
    events: (turn) => [{ at: 0, ...offsetOfA(1, turn) }],
    cause: /contradict a:|range to a reads .* its position is wrong/,
  },
  {
    name: 'a report that drifts 1.5 m in 30 s',
    events: (turn) =>
      Array.from({ length: 60 }, (_, i) => ({ at: 25 + i / 2, ...offsetOfA((i + 1) / 40, turn) })),
    cause: /contradict a:|range to a reads/,
  },
  {
    name: 'anchors 2.1 m up, with no height given',
    events: () => Object.keys(CORNERS).map((agent) => ({ at: 0, agent, set: { height: 2.1 } })),
    cause: /height/,
  },
];

const SLUGGISH = { delay: 0.3, maxAcceleration: 0.3, deadband: 0.05 };
const STEPS = { step: 0.05, stepEvery: 0.15 };

/** What sound robots meet. The leaders drive at 0.05 m/s, and `truth` is every follower's. */
export const HARDSHIPS = [
  { name: '0.3 s of command delay', truth: { robot: { delay: SLUGGISH.delay } } },
  {
    name: '0.3 m/s^2 of acceleration',
    truth: { robot: { maxAcceleration: SLUGGISH.maxAcceleration } },
  },
  { name: 'a deadband of 0.05 m/s', truth: { robot: { deadband: SLUGGISH.deadband } } },
  { name: 'network stalls of 1.5 s', stalls: true },
  { name: "steps of 5 cm in the leaders' reports", reports: STEPS },
  { name: 'all of those at once', truth: { robot: SLUGGISH }, stalls: true, reports: STEPS },
  { name: 'being put down elsewhere', carried: {} },
  { name: 'being carried for 4 s', carried: { for: 4 } },
];

function lab(kind, seed, { speed, duration }) {
  const random = new Random(seed, 'lab');
  const taken = [];
  const pose = (id) => {
    for (;;) {
      const at = [0.4 + 3.2 * random.uniform(), 0.4 + 3.2 * random.uniform()];
      const apart = (other) => Math.hypot(other[0] - at[0], other[1] - at[1]);
      if (taken.some((other) => apart(other) < 0.55) || (id === 'f1' && apart(PLACE) < 1.5))
        continue;
      taken.push(at);
      return [...at, 2 * Math.PI * random.uniform()];
    }
  };
  const entries = (table, make) =>
    Object.fromEntries(Object.entries(table).map(([id, value]) => [id, make(value, id)]));
  return {
    leaderModel: 'constant-velocity',
    leaders: entries(CORNERS, ([x, y]) => ({
      sim: {
        route: {
          speed,
          waypoints: [
            [x, y],
            [x + 9, y],
          ],
        },
      },
    })),
    defaults: {
      robot: { preset: 'turtlebot3-burger' },
      sensor: { kind },
      learning: { enabled: false },
      sim: {
        sensor: { dropouts: 0.035, outliers: 0.014 },
        odometry: { noise: 0.01, headingDrift: 0.003 },
      },
    },
    followers: entries(WEIGHTS, ([a, b, c, d], id) => ({
      neighbors: { a, b, c, d },
      sim: { pose: pose(id) },
    })),
    sim: { duration, seed, network: { latency: 0.04, loss: 0.05 }, events: [] },
    expect: { after: duration - 15 },
  };
}

/** Runs a fleet, and notes what f1 and the others said, and how long f1 ran on a false pose. */
export function watch(file, onset = 0) {
  const events = [];
  const telemetry = { state() {}, event: (event) => events.push(event) };
  const fleet = parseFleet(JSON.stringify(file), 'lab.json');
  const simulation = new Simulation(fleet, { wrapPorts: (_, ports) => ({ ...ports, telemetry }) });
  const body = simulation.world.body('f1');
  const index = simulation.world.bodies.indexOf(body);
  let [deluded, driven, last] = [0, 0, [...body.output]];
  const result = simulation.run(({ nodes, world }) => {
    const { mode, estimate, sigma } = nodes[index].status;
    const [x, y] = body.output;
    const error = Math.hypot(estimate[0] - x, estimate[1] - y);
    if (mode === 'running' && error > 0.3 && error > 4 * sigma) deluded += 1 / fleet.rate;
    if (world.time > onset) driven += Math.hypot(x - last[0], y - last[1]);
    last = [x, y];
  });
  const warnings = events.filter(({ level }) => level !== 'info');
  return {
    ...result.followers.f1,
    result,
    events,
    warnings,
    deluded,
    driven,
    gap: result.clearance?.gap ?? Infinity,
  };
}

/** The fault is there from the start, or begins at `at`. `missed` lists the bars that the run misses. */
export function tryFault(fault, kind, seed, at = fault.at ?? 0) {
  const file = lab(kind, seed, { speed: 0, duration: 65 + at });
  if (fault.report) file.sim.events.push({ at, agent: 'a', set: { reports: fault.report(seed) } });
  else if (at > 0) file.sim.events.push({ at, agent: 'f1', set: fault.truth });
  else Object.assign(file.followers.f1.sim, fault.truth);
  const run = watch(file, at);
  const said = run.warnings.filter(({ id }) => id === 'f1').map(({ message }) => message);
  const reached = run.mode === 'running' && run.rmsError <= 0.1;
  const stopped =
    run.mode === 'stopped' && run.driven <= (kind === 'range' ? 2.5 : 1) && !fault.copes;
  const missed = [
    run.gap <= 0 && 'contact',
    !said.some((message) => fault.cause.test(message)) && `unnamed: ${said.at(-1)}`,
    !reached &&
      !stopped &&
      `${run.mode} after ${run.driven.toFixed(2)} m, ${run.rmsError.toFixed(2)} m out`,
    run.deluded > 5 && `${run.deluded.toFixed(1)} s on a false pose`,
    ['f2', 'f3'].some((id) => run.result.followers[id].mode !== 'running') &&
      'a sound robot stopped',
  ];
  return { ...run, missed: missed.filter(Boolean) };
}

export function tryLayout({ events, cause }, kind, seed) {
  const file = lab(kind, seed, { speed: 0, duration: 70 });
  file.sim.events = events(seed);
  const run = watch(file);
  return {
    ...run,
    named: run.warnings.some(({ id, message }) => id === 'f1' && cause.test(message)),
  };
}

export function tryHardship({ truth = {}, stalls, reports, carried }, kind, seed) {
  const file = lab(kind, seed, { speed: 0.05, duration: carried ? 90 : 65 });
  Object.assign(file.defaults.sim, truth);
  for (let at = 3; stalls && at < file.sim.duration; at += 8) {
    file.sim.events.push({ at, for: 1.5, set: { network: { stalled: true } } });
  }
  if (reports) for (const leader of Object.values(file.leaders)) leader.sim.reports = reports;
  if (carried)
    file.sim.events.push({ at: 35, ...carried, agent: 'f1', set: { pose: [2.4, 3.2, seed] } });
  const run = watch(file);
  const alarms = run.warnings.filter(
    ({ message }) => !(carried && /finding it anew/.test(message)),
  );
  const worst = Math.max(...Object.values(run.result.followers).map(({ rmsError }) => rmsError));
  const missed = [
    run.gap <= 0 && 'contact',
    alarms.length > 0 && `alarm: ${alarms[0].id} ${alarms[0].message}`,
    worst > 0.1 && `${worst.toFixed(2)} m out`,
    run.deluded > 5 && `${run.deluded.toFixed(1)} s on a false pose`,
  ];
  return { ...run, worst, missed: missed.filter(Boolean) };
}
