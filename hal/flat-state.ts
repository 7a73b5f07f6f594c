/** A node's status as dashboards and recordings want it: one level, fixed types, no nulls. */
import { z } from 'zod';
import { LEARNING_STATUSES, MODES, type NodeStatus } from './ports.js';

/** What the process around a node knows about it. Times are in seconds. */
export interface Health {
  /** The share of its neighbours' recent broadcasts that did not arrive. */
  linkLoss: number;
  /** Since the last report: the latest that a tick began, and the longest that one took. */
  loopLateness: number;
  loopDuration: number;
  /** Since the start. */
  missedTicks: number;
}

export const PERFECT_HEALTH: Readonly<Health> = {
  linkLoss: 0,
  loopLateness: 0,
  loopDuration: 0,
  missedTicks: 0,
};

/** Stands for the age of an input that has never come. */
const NEVER = -1;

/**
 * Beside these are numbered keys, from 1: `y` and `target` for each of `outputs`; `u` for each of
 * `inputs`; and `neighbor` (its id), `weight`, `heardAge`, `seenAge` and `live` for each of
 * `neighbors`.
 */
export const flatStateSchema = z
  .object({
    id: z.string(),
    seq: z.number(),
    timestamp: z.number(),
    /** The instant that the values refer to, in seconds on the node's monotonic clock. */
    tickTime: z.number(),
    role: z.enum(['leader', 'follower']),
    roleCode: z.number(),
    mode: z.enum(MODES),
    modeCode: z.number(),
    reason: z.string(),
    located: z.boolean(),
    error: z.number(),
    sigma: z.number(),
    radius: z.number(),
    hasHeading: z.boolean(),
    heading: z.number(),
    outputs: z.int().min(0).max(1000),
    inputs: z.int().min(0).max(1000),
    neighbors: z.int().min(0).max(1000),
    liveNeighbors: z.number(),
    sensorAge: z.number(),
    odometryAge: z.number(),
    learning: z.enum(LEARNING_STATUSES),
    learningCode: z.number(),
    learningReason: z.string(),
    learningProgress: z.number(),
    learningIterations: z.number(),
    learningStep: z.number(),
    costRatio: z.number(),
    linkLoss: z.number(),
    loopLateness: z.number(),
    loopDuration: z.number(),
    missedTicks: z.number(),
  })
  .catchall(z.union([z.number(), z.string(), z.boolean()]));
export type FlatState = z.infer<typeof flatStateSchema>;

/** JSON would write a number that is not finite as null. */
const finite = (value: number, otherwise = 0): number =>
  Number.isFinite(value) ? value : otherwise;

export function flatState(
  status: NodeStatus,
  seq: number,
  timestamp: number,
  health: Readonly<Health> = PERFECT_HEALTH,
): FlatState {
  const { learning, neighbors } = status;
  const state: FlatState = {
    id: status.id,
    seq,
    timestamp,
    tickTime: finite(status.time),
    role: status.role,
    roleCode: status.role === 'leader' ? 0 : 1,
    mode: status.mode,
    modeCode: MODES.indexOf(status.mode),
    reason: status.reason,
    located: status.located,
    error: finite(status.error),
    sigma: finite(status.sigma, -1),
    radius: status.radius,
    hasHeading: Number.isFinite(status.heading),
    heading: finite(status.heading),
    outputs: status.estimate.length,
    inputs: status.command.length,
    neighbors: neighbors.length,
    liveNeighbors: neighbors.filter((neighbor) => neighbor.live).length,
    sensorAge: age(status.sensorAge),
    odometryAge: age(status.odometryAge),
    learning: learning.status,
    learningCode: LEARNING_STATUSES.indexOf(learning.status),
    learningReason: learning.reason,
    learningProgress: finite(learning.progress),
    learningIterations: learning.steps.length,
    learningStep: finite(learning.steps.at(-1) ?? 0),
    costRatio: finite(learning.costRatio, 1),
    linkLoss: health.linkLoss,
    loopLateness: health.loopLateness,
    loopDuration: health.loopDuration,
    missedTicks: health.missedTicks,
  };
  status.estimate.forEach((value, i) => (state[`y${i + 1}`] = finite(value)));
  status.target.forEach((value, i) => (state[`target${i + 1}`] = finite(value)));
  status.command.forEach((value, i) => (state[`u${i + 1}`] = finite(value)));
  neighbors.forEach((neighbor, i) => {
    state[`neighbor${i + 1}`] = neighbor.id;
    state[`weight${i + 1}`] = neighbor.weight;
    state[`heardAge${i + 1}`] = age(neighbor.heardAge);
    state[`seenAge${i + 1}`] = age(neighbor.seenAge);
    state[`live${i + 1}`] = neighbor.live;
  });
  return state;
}

/** A peer that runs ahead stamps its broadcasts in the future, which is as fresh as can be. */
function age(seconds: number): number {
  return Number.isFinite(seconds) ? Math.max(0, seconds) : NEVER;
}
