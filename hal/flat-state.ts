/** A node's status as dashboards and recordings want it: one level, fixed types, no nulls. */
import { z } from 'zod';
import { LEARNING_STATUSES, MISSION_STATES, MODES, type NodeStatus } from './ports.js';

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
 * `neighbors`, with `bias` and `biasSigma` where one has been learnt. Keys that are optional are
 * absent from agents that they do not concern, and from those of the first release.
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
    /** How many troubles it is coping with, and all of them in one text. */
    warnings: z.number().optional(),
    warning: z.string().optional(),
    rangeScale: z.number().optional(),
    rangeScaleSigma: z.number().optional(),
    rangeBias: z.number().optional(),
    rangeBiasSigma: z.number().optional(),
    mission: z.enum(MISSION_STATES).optional(),
    missionCode: z.number().optional(),
    missionReason: z.string().optional(),
    missionLength: z.number().optional(),
    missionRemaining: z.number().optional(),
    goalX: z.number().optional(),
    goalY: z.number().optional(),
    /** How many agents the mission goes on without; `leftOut1` and so on are their ids. */
    leftOut: z.int().min(0).max(1000).optional(),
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
  const { learning, neighbors, warnings = [] } = status;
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
    warnings: warnings.length,
    warning: warnings.join('; '),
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
  return Object.assign(state, calibrationKeys(status), missionKeys(status));
}

function calibrationKeys({ calibration, neighbors }: NodeStatus): Record<string, number> {
  if (!calibration) return {};
  const { scale, bias, peers } = calibration;
  const keys: Record<string, number> = {
    rangeScale: finite(scale.value, 1),
    rangeScaleSigma: finite(scale.sigma, -1),
    rangeBias: finite(bias.value),
    rangeBiasSigma: finite(bias.sigma, -1),
  };
  neighbors.forEach(({ id }, i) => {
    if (!Object.hasOwn(peers, id)) return;
    keys[`bias${i + 1}`] = finite(peers[id].value);
    keys[`biasSigma${i + 1}`] = finite(peers[id].sigma, -1);
  });
  return keys;
}

function missionKeys({ mission }: NodeStatus): Partial<FlatState> {
  if (!mission) return {};
  const { leftOut = [] } = mission;
  return {
    mission: mission.state,
    missionCode: MISSION_STATES.indexOf(mission.state),
    missionReason: mission.reason,
    missionLength: finite(mission.length),
    missionRemaining: finite(mission.remaining),
    goalX: finite(mission.goal[0]),
    goalY: finite(mission.goal[1]),
    leftOut: leftOut.length,
    ...Object.fromEntries(leftOut.map((id, i) => [`leftOut${i + 1}`, id])),
  };
}

/** A peer that runs ahead stamps its broadcasts in the future, which is as fresh as can be. */
function age(seconds: number): number {
  return Number.isFinite(seconds) ? Math.max(0, seconds) : NEVER;
}
