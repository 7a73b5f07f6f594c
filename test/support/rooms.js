// Fleets for traffic and furnished rooms, shared by the tests and the benchmark.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { URL } from 'node:url';
import { parse } from 'yaml';
import { parseFleet, Simulation } from '../../dist/index.js';

const GROUND = readFileSync(new URL('../../config/examples/ground.yaml', import.meta.url), 'utf8');

/** The worst base that the barriers allow for. */
export const LATE = { delay: 0.3, maxAcceleration: 0.3, deadband: 0.05 };

/**
 * The ground example's robots, sensors and network, each robot with a [pose, place], among four
 * anchors at the corners of a box [left, bottom, right, top].
 */
export function among(trips, edit = (file) => void file, box = [-4, -4, 4, 4]) {
  const file = parse(GROUND);
  const [left, bottom, right, top] = box;
  const corners = { a: [left, bottom], b: [right, bottom], c: [right, top], d: [left, top] };
  file.leaders = Object.fromEntries(
    Object.entries(corners).map(([id, position]) => [id, { position }]),
  );
  file.followers = Object.fromEntries(
    trips.map(([pose, [x, y]], i) => {
      const [u, v] = [(x - left) / (right - left), (y - bottom) / (top - bottom)];
      const shares = { a: (1 - u) * (1 - v), b: u * (1 - v), c: u * v, d: (1 - u) * v };
      const weights = Object.entries(shares).map(([id, share]) => [id, 4 * share]);
      return [`f${i}`, { neighbors: Object.fromEntries(weights), sim: { pose } }];
    }),
  );
  file.sim.duration = 130;
  file.expect.after = 120;
  edit(file);
  return file;
}

const trips = (count, trip) => Array.from({ length: count }, (_, i) => trip(i));

/** Each goes to the opposite point of a circle. */
export function ring(count, width, edit) {
  const half = width / 2 + 2;
  const trip = (i) => {
    const [x, y] = [Math.cos, Math.sin].map((f) => (width / 2) * f((2 * Math.PI * i) / count));
    return [
      [-x, -y, i],
      [x, y],
    ];
  };
  return among(trips(count, trip), edit, [-half, -half, half, half]);
}

/** Twenty swap sides, into a block with 0.5 m between places. */
export function block(edit) {
  const trip = (i) => {
    const [x, y] = [0.5 * ((i % 5) - 2), 0.5 * (Math.floor(i / 5) - 1.5)];
    return [
      [-1.3 * x, -1.3 * y, i],
      [x, y],
    ];
  };
  return among(trips(20, trip), edit);
}

/** Writes a map of a square 9 m wide, by default about the origin, and returns the path of its YAML file. */
export function drawMap(occupied, corner = -4.5) {
  const [size, resolution] = [180, 0.05];
  const folder = mkdtempSync(join(tmpdir(), 'corral-map-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const at = (index) => corner + (index + 0.5) * resolution;
  const pixels = trips(size * size, (i) =>
    occupied(at(i % size), at(size - 1 - Math.floor(i / size))) ? 0 : 254,
  );
  writeFileSync(join(folder, 'map.pgm'), `P2 ${size} ${size} 255\n${pixels.join(' ')}\n`);
  const yaml = { image: 'map.pgm', resolution, origin: [corner, corner, 0], negate: 0 };
  const thresholds = { occupied_thresh: 0.65, free_thresh: 0.196 };
  writeFileSync(join(folder, 'map.yaml'), JSON.stringify({ ...yaml, ...thresholds }));
  return join(folder, 'map.yaml');
}

/** Half of them go each way through a door in a wall. Radios see through the wall. */
export function doorway(width, count = 20, edit = (file) => void file) {
  const trip = (i) => {
    const [side, k] = [i % 2 ? 1 : -1, Math.floor(i / 2)];
    const [x, y] = [1.6 + 0.7 * Math.floor(k / 5), 0.7 * ((k % 5) - 2)];
    return [
      [side * x, y, i],
      [-side * x, y],
    ];
  };
  return among(trips(count, trip), (file) => {
    file.map = drawMap((x, y) => Math.abs(x) < 0.1 && Math.abs(y) > width / 2);
    file.defaults.sim.sensor.blockedBy = 'nothing';
    file.sim.duration = 300;
    edit(file);
  });
}

/** Runs until every robot has been within 0.1 m of its place for 2 s. `arrival` is when they were. */
export function travel(file, seed, each = () => {}) {
  const events = [];
  const telemetry = { state() {}, event: (event) => events.push(event) };
  const fleet = parseFleet(JSON.stringify(file), 'fleet.json');
  const wrapPorts = (_, ports) => ({ ...ports, telemetry });
  const simulation = new Simulation(fleet, { seed, wrapPorts });
  const places = Object.entries(file.followers).map(([id, { neighbors }]) => {
    const along = (axis) =>
      Object.entries(neighbors).reduce((sum, [peer, weight]) => {
        return sum + (weight * file.leaders[peer].position[axis]) / 4;
      }, 0);
    return { body: simulation.world.body(id), x: along(0), y: along(1) };
  });
  const error = ({ body, x, y }) => Math.hypot(body.output[0] - x, body.output[1] - y);
  let arrival = Infinity;
  /** The greatest speed at which any robot was driving as something touched it. */
  let impact = 0;
  let touching = false;
  let before = [];
  while (!simulation.done && !(simulation.world.time > arrival + 2)) {
    simulation.step();
    each(simulation);
    const overlap = simulation.scorer.gap < 0;
    if (overlap && !touching)
      impact = Math.max(impact, ...before.map((at) => file.rate * error(at)));
    touching = overlap;
    before = places.map(({ body }) => ({ body, x: body.output[0], y: body.output[1] }));
    const there = places.every((place) => error(place) < 0.1);
    arrival = there ? Math.min(arrival, simulation.world.time) : Infinity;
  }
  const result = simulation.result();
  return { ...result, arrival, impact, gap: result.clearance?.gap ?? Infinity, events, simulation };
}
