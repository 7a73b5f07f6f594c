import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { parseFleet, Simulation } from '../../dist/index.js';
import { example, scratch } from './cli.js';

/** A bundled fleet file as data, after an edit. */
export function variant(name, edit = (file) => void file) {
  const file = parse(readFileSync(example(name), 'utf8'));
  edit(file);
  return file;
}

export const load = (file) => parseFleet(JSON.stringify(file), 'fleet.json');

export function save(file) {
  const path = join(scratch(), 'fleet.json');
  writeFileSync(path, JSON.stringify(file));
  return path;
}

/** Simulates a fleet to its end. `each` sees the simulation after every tick. */
export function simulate(file, { each = undefined, ...options } = {}) {
  const events = [];
  const telemetry = { state() {}, event: (event) => events.push(event) };
  const wrapPorts = (spec, ports) => ({
    ...(options.wrapPorts?.(spec, ports) ?? ports),
    telemetry,
  });
  const result = new Simulation(load(file), { ...options, wrapPorts }).run(each);
  return { ...result, events, all: Object.values(result.followers) };
}

export const seeds = (count) => Array.from({ length: count }, (_, i) => i + 1);
export const worst = (run, figure) => Math.max(...run.all.map((follower) => follower[figure]));
export const statusOf = (simulation, id) =>
  simulation.nodes.find((node) => node.status.id === id).status;

/** |A - B| / |B| */
export function relativeError(A, B) {
  const b = B.flat();
  return Math.hypot(...A.flat().map((value, i) => value - b[i])) / Math.hypot(...b);
}
