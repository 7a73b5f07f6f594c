/** Checks of the groups of followers that follow each other. */
import { groupsOf, inDegree, laplacianOf } from '../../controller/hull-weights.js';
import type { FollowerSpec } from '../../controller/spec.js';
import { listOf } from '../wording.js';
import { error, figure, warning, type Fault } from './fault.js';

/** The longest time constant of a group's hull points, in seconds, that passes without a warning. */
const SLOW = 5;
const POWER_STEPS = 6;

/** By follower: at most one fault of each kind for a group. */
export function cycleFaults(followers: readonly FollowerSpec[]): Map<string, Fault>[] {
  const groups = groupsOf(followers).filter(([{ neighbors }]) =>
    neighbors.some(({ hops }) => hops),
  );
  return [new Map(groups.flatMap(slowness)), new Map(groups.flatMap(deadlock))];
}

/**
 * The time constant of the slowest mode of (35) in a group, as sampled. A member takes
 * h / (1 - exp(-beta2 d h)) seconds to come to its neighbours' mean, for an in-degree d and a period
 * h. The result is the Perron root of L1^-1 diag(d x that), found by inverse iteration: it tends to
 * 1 / (beta2 x the least eigenvalue of L1) at a high rate, and no gain takes it below h / the least
 * eigenvalue of the normalised L1.
 */
export function hullTimeConstant(group: readonly FollowerSpec[]): number {
  const laplacian = laplacianOf(group);
  const inertia = group.map((spec) => {
    const degree = inDegree(spec);
    return degree / spec.rate / -Math.expm1((-spec.hullObserver.beta2 * degree) / spec.rate);
  });
  let mode = new Float64Array(group.length).fill(1);
  let root = 0;
  for (let step = 0; step < POWER_STEPS; step++) {
    const next = laplacian.solve(mode.map((value, i) => value * inertia[i]));
    root = next.reduce((most, value) => Math.max(most, value));
    mode = next.map((value) => value / root);
  }
  return root;
}

function slowness(group: readonly FollowerSpec[]): [string, Fault][] {
  const seconds = hullTimeConstant(group);
  if (seconds <= SLOW) return [];
  const [{ id, rate }] = group;
  const message = `it is one of ${group.length} followers that follow each other, whose hull points settle with a time constant of ${figure(seconds)} s at ${rate} Hz, and lag as long when the leaders change course`;
  const remedy =
    'Give more of them a leader as a neighbour, or more weight on one. Raising hullObserver.beta2 helps until beta2 x in-degree nears the rate.';
  return [[id, warning(['neighbors'], message, remedy)]];
}

/** The located neighbours from which a follower can find itself without moving. */
function referencesNeeded({ robot, start, sensor, neighbors }: FollowerSpec): number {
  if (start) return 0;
  if (!robot || sensor.kind === 'relative') return 1;
  return Math.min(sensor.kind === 'range' ? 3 : 2, neighbors.length);
}

/** Robots that could each find themselves only after another of them has. */
function deadlock(group: readonly FollowerSpec[]): [string, Fault][] {
  const listeners = new Map<string, FollowerSpec[]>(group.map(({ id }) => [id, []]));
  const lacking = new Map(group.map((spec) => [spec, referencesNeeded(spec)]));
  const located = new Set<FollowerSpec>();
  const credit = (spec: FollowerSpec, references: number): void => {
    const left = (lacking.get(spec) ?? 0) - references;
    lacking.set(spec, left);
    if (left <= 0) located.add(spec);
  };
  for (const spec of group) {
    for (const { id } of spec.neighbors) listeners.get(id)?.push(spec);
    credit(spec, spec.neighbors.filter(({ id }) => !listeners.has(id)).length);
  }
  for (const { id } of located) for (const spec of listeners.get(id) ?? []) credit(spec, 1);

  const stuck = group.filter((spec) => !located.has(spec));
  if (stuck.length === 0) return [];
  const names = listOf(
    stuck.map(({ id }) => id),
    'and',
    8,
  );
  const message = `${names} would wait for each other: a robot finds itself from two located neighbours by range and bearing, or three by range alone`;
  const remedy = 'Give one of them more leaders as neighbours, or give them each a start.';
  // By bearings, one neighbour is enough once it moves.
  const fault = stuck.every(({ sensor }) => sensor.kind === 'range') ? error : warning;
  return [[stuck[0].id, fault(['neighbors'], message, remedy)]];
}
