// Fleets and measures that the tests of learning share with its benchmark.
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { parseFleet, Simulation } from '../../dist/index.js';

const read = (path) => parse(readFileSync(new URL(path, import.meta.url), 'utf8'));
export const exampleFile = (name) => read(`../../config/examples/${name}.yaml`);
export const caseFile = (name) => read(`../data/cases/${name}.yaml`);
export const scipy = read('../data/paper.expected.json');

export const simulation = (file, options) =>
  new Simulation(parseFleet(JSON.stringify(file), 'fleet.json'), options);

/** An edit that scales each follower's true B. */
export const actuatorsOff = (factors) => (file) =>
  Object.values(file.followers).forEach((follower, i) => {
    follower.sim.model = { B: follower.model.B.map((row) => row.map((b) => b * factors[i])) };
  });

/** `position-only.yaml`, with its follower renamed. */
export function positionOnly(id, keys = {}) {
  const file = caseFile('position-only');
  return { ...file, followers: { [id]: { ...file.followers.f, ...keys } } };
}

/** The leaders' change of course at each corner, in degrees. */
export const MANOEUVRES = {
  bends: [45, -45, -45, 45, 30, -60],
  corners: [90, 90, -90, -90, 90, -90],
  reversals: [180, 180, 180, 180, 180, 180],
};
/** Seconds of straight travel in which to learn, and then between corners. */
const [LEAD_IN, LEG] = [110, 10];

/** A robot whose true lag is 1.2 s and whose model says 0.15 s, among three leaders that turn together. */
export function slowRobot({ drive, turns, learning, speed = 0.15, truth = { lag: 1.2 } }) {
  const path = [
    [0, 0],
    [speed * LEAD_IN, 0],
  ];
  let course = 0;
  for (const turn of turns) {
    course += (turn * Math.PI) / 180;
    const [x, y] = path.at(-1);
    path.push([x + speed * LEG * Math.cos(course), y + speed * LEG * Math.sin(course)]);
  }
  const file = exampleFile('slow-motors');
  for (const leader of Object.values(file.leaders)) {
    const [x, y] = leader.position;
    leader.sim = { route: { speed, waypoints: path.map(([dx, dy]) => [x + dx, y + dy]) } };
    delete leader.position;
  }
  const { f1 } = file.followers;
  Object.assign(f1.robot, { drive, maxTurnRate: 2.84 });
  Object.assign(f1.sim, { pose: [1.3, 0.6, 1], robot: truth });
  f1.learning.enabled = learning;
  const duration = LEAD_IN + LEG * (turns.length + 1);
  return { ...file, sim: { duration }, expect: { after: LEAD_IN } };
}

/**
 * The cost (47) that such a robot runs up through the manoeuvres, from its true position and the
 * commands that it sent. `cost` charges for the command less the leaders' velocity, as the `exact`
 * policy does, and `wholeCost` for all of it.
 */
export function realisedCost(file, options = {}) {
  const { Q, W } = file.followers.f1.cost;
  const sum = { cost: 0, wholeCost: 0, fastest: 0, fastestTurn: 0 };
  let [command, before] = [[0, 0, 0], undefined];
  const wrapPorts = (spec, ports) => {
    if (spec.id !== 'f1') return ports;
    const send = (sent) => ((command = Array.from(sent.values)), ports.base.send(sent));
    return { ...ports, base: { send } };
  };
  const run = simulation(file, { ...options, wrapPorts }).run(({ world }) => {
    const leaders = Object.keys(file.leaders).map((id) => world.body(id).output);
    const place = [0, 1].map(
      (i) => leaders.reduce((total, at) => total + at[i], 0) / leaders.length,
    );
    if (world.time > file.expect.after) {
      const { output, heading } = world.body('f1');
      const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
      const u = [cos * command[0] - sin * command[1], sin * command[0] + cos * command[1]];
      for (const i of [0, 1]) {
        const tracking = Q * (output[i] - place[i]) ** 2;
        sum.cost += (tracking + W * (u[i] - (place[i] - before[i]) * file.rate) ** 2) / file.rate;
        sum.wholeCost += (tracking + W * u[i] ** 2) / file.rate;
      }
      sum.fastest = Math.max(sum.fastest, Math.hypot(...u));
      sum.fastestTurn = Math.max(sum.fastestTurn, Math.abs(command[2]));
    }
    before = place;
  });
  return { ...sum, ...run.followers.f1 };
}
