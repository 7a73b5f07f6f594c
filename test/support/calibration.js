// One robot among four anchors on a 4 m square, driving the calibration pattern in virtual time.
import { parseFleet, Simulation } from '../../dist/index.js';
import { calibrate } from '../../dist/controller/commissioning/calibration.js';
import { CalibrationDrive } from '../../dist/controller/commissioning/drive.js';
import { DEFAULT_SIZE } from '../../dist/controller/commissioning/pattern.js';
import { createNode } from '../../dist/controller/node.js';
import { Random } from '../../dist/controller/random.js';
import { anchorsOf, robotOf } from '../../dist/runtime/commissioning/robot.js';
import { Stance } from '../../dist/runtime/commissioning/stance.js';
import { deploy } from './hil.js';
import { FAULTS } from './lab.js';
import { startMosquitto } from './mosquitto.js';

export const ANCHORS = { a: [0, 0], b: [4, 0], c: [4, 4], d: [0, 4] };

export const everyAnchor = (keys) =>
  Object.fromEntries(Object.keys(ANCHORS).map((id) => [id, keys]));

/** The lab's faults that are in the robot itself. */
export const ROBOT_FAULTS = FAULTS.filter(({ truth }) => truth);

/** Merges map by map, as a user would who pastes lines into a fleet file. */
export function merged(base, patch) {
  const isMap = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
  if (!isMap(base) || !isMap(patch)) return patch;
  const keys = Object.entries(patch).map(([key, value]) => [key, merged(base[key], value)]);
  return { ...base, ...Object.fromEntries(keys) };
}

/** `truth` goes under the robot's `sim`, and `patch` is merged into the whole file. */
export function bench(kind, seed, truth = {}, patch = {}) {
  const random = new Random(seed, 'calibration');
  const pose = [1 + 2 * random.uniform(), 1 + 2 * random.uniform(), 6.28 * random.uniform()];
  const usual = {
    pose,
    sensor: { dropouts: 0.035, outliers: 0.014 },
    odometry: { noise: 0.01, headingDrift: 0.003 },
  };
  const file = {
    name: 'bench',
    leaderModel: 'constant-velocity',
    leaders: Object.fromEntries(
      Object.entries(ANCHORS).map(([id, position]) => [id, { position }]),
    ),
    followers: {
      f1: {
        neighbors: Object.keys(ANCHORS),
        robot: { preset: 'turtlebot3-burger' },
        sensor: { kind },
        learning: { enabled: false },
        sim: merged(usual, truth),
      },
    },
    sim: { duration: 200, seed, network: { latency: 0.04, loss: 0.05 } },
  };
  return merged(file, patch);
}

/** Runs until the drive is over. `each` is called after every tick. */
export function drivePattern(file, { id = 'f1', size = DEFAULT_SIZE, each } = {}) {
  const fleet = parseFleet(JSON.stringify(file), 'bench.json');
  const robot = robotOf(fleet, id);
  let drive;
  const simulation = new Simulation(fleet, {
    createNode: (spec, ports) =>
      spec.id === id
        ? (drive = new CalibrationDrive(spec, robot, ports, { size, anchors: anchorsOf(fleet) }))
        : createNode(spec, ports),
  });
  const { output } = simulation.world.body(id);
  const start = [...output];
  let reach = 0;
  while (!drive.result && !simulation.done) {
    simulation.step();
    each?.(simulation);
    reach = Math.max(reach, Math.hypot(output[0] - start[0], output[1] - start[1]));
  }
  const gap = simulation.result().clearance?.gap ?? Infinity;
  const { logbook, result } = drive;
  return {
    ...result,
    fleet,
    robot,
    simulation,
    logbook,
    reach,
    gap,
    seconds: simulation.world.time,
  };
}

export function driveAndCalibrate(file, options) {
  const run = drivePattern(file, options);
  return { ...run, report: calibrate(run.logbook) };
}

/** What the doctor finds of a robot that stands for so many seconds, while the rest of its fleet runs. */
export function examine(file, { id = 'f1', seconds = 4 } = {}) {
  const fleet = parseFleet(JSON.stringify(file), 'bench.json');
  const stance = Stance.of(fleet, id);
  const listener = (spec, ports) => ({
    status: createNode(spec, ports).status,
    gains() {},
    tick() {
      const { sensors, link } = ports;
      for (let heard = link.take(); heard; heard = link.take()) stance.hear(heard);
      for (let reading = sensors.take(); reading; reading = sensors.take()) stance.sense(reading);
    },
  });
  const simulation = new Simulation(fleet, {
    createNode: (spec, ports) => (spec.id === id ? listener : createNode)(spec, ports),
  });
  while (simulation.world.time < seconds) simulation.step();
  return stance.findings();
}

/**
 * Plays a fleet's hardware over pseudo-terminals, with no node for f1. `use` gets a function that
 * runs a command on f1's devices, and the deployment.
 */
export async function overSerial(file, use) {
  const broker = await startMosquitto();
  const site = deploy(merged(file, { sim: { duration: 600 } }));
  try {
    const flags = ['--via', 'serial', '--external', 'f1', '--processes', '1', '--wait', '1'];
    const hil = site.start('hil', ['--broker', broker.url, ...flags]);
    const { args } = await hil.said(/start f1 with/);
    await hil.said(/the run has started/);
    const own = args.slice(2).filter((arg) => !arg.startsWith('--lead'));
    return await use((command, ...more) => site.run(command, [...own, ...more]), site);
  } finally {
    await site.close();
    await broker.close();
  }
}
