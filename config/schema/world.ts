/** The keys under the top-level `sim`, and under `expect`. */
import { z } from 'zod';
import { FAULTS } from '../../sim/scenario.js';
import { LIMITS } from '../limits.js';
import { leaderTruthKeys, odometryKeys, reportKeys, route, trueLidarKeys } from './truth.js';
import { trueRobotKeys, trueSensorKeys, wheelsKeys } from './truth.js';
import { derived, named, nonnegative, partial, point, pose, positive, real } from './values.js';
import { reference, section, share } from './values.js';

const networkKeys = {
  latency: nonnegative.default(0).describe('Seconds that every message takes.'),
  jitter: nonnegative
    .default(0)
    .describe('Each message is later still by up to this many seconds.'),
  loss: share.default(0).describe('The share of messages that are lost.'),
  burst: nonnegative
    .default(0)
    .describe(
      'Above 0, each agent has its `loss` as outages that last this many seconds on average.',
    ),
  stall: nonnegative
    .default(0)
    .describe("Seconds for which an agent's link now and then holds every message, losing none."),
  stallEvery: positive.default(20).describe('The mean seconds from one stall to the next.'),
  stalled: z.boolean().default(false).describe('Whether the link is stalled: for an event to set.'),
};

/** Its keys are documented where they are first defined. */
export const changeSchema = z.strictObject({
  robot: partial(trueRobotKeys, ['drive', 'radius']),
  wheels: partial(wheelsKeys),
  odometry: partial(odometryKeys),
  sensor: partial(trueSensorKeys, ['kind']),
  lidar: partial(trueLidarKeys, ['rays', 'fieldOfView']),
  reports: partial(reportKeys),
  pose: pose.optional(),
  position: leaderTruthKeys.position,
  height: leaderTruthKeys.height,
  network: partial(networkKeys),
});

const event = z.strictObject({
  at: nonnegative.describe('When it starts, in seconds.'),
  for: derived(positive, 'How many seconds it lasts.', 'for good'),
  agent: reference
    .optional()
    .describe('The id of a leader or a follower. Without one, an order or a `network` is for all.'),
  fault: z
    .enum(FAULTS)
    .optional()
    .describe('`crash` ends its node, `blind` its sightings and scans, and `mute` its messages.'),
  set: changeSchema
    .optional()
    .describe(
      "Keys of the agent's own `sim`, or `network`, that hold while the event lasts. `pose` carries a robot there.",
    ),
  order: z
    .enum(['stop', 'resume', 'pose', 'go', 'pause', 'cancel', 'relearn'])
    .optional()
    .describe('What an operator orders. A `stop` with `for` ends in a resume.'),
  to: point.optional().describe("Where a `go` sends the formation's centre."),
  pose: pose.optional().describe('The [x, y, heading] that a `pose` order gives.'),
});

const name = z.string().min(1).optional().describe('What results call it.');

const obstacle = z.strictObject({
  name,
  at: point.optional().describe('The centre of a disc or a box.'),
  radius: positive.optional().describe('Makes it a disc.'),
  size: z
    .tuple([positive, positive])
    .meta({ title: '[length, width]' })
    .optional()
    .describe('Makes it a box, with these sides along x and y.'),
  yaw: real.default(0).describe('The angle by which a box is turned.'),
  polygon: z
    .array(point)
    .min(3, 'a polygon needs at least three corners')
    .max(LIMITS.fenceCorners, `a polygon has at most ${LIMITS.fenceCorners} corners`)
    .optional()
    .describe('Makes it a polygon, with these corners.'),
});

const walkerKeys = (radius: number) => ({
  name,
  radius: positive.default(radius).describe('The radius of its body, in metres.'),
  at: point.optional().describe('Where it stands. It has this or a `route`.'),
  route: route.optional().describe('Where it goes.'),
  start: nonnegative.default(0).describe('When it sets off, in seconds.'),
  repeat: z.boolean().default(false).describe('Whether it goes round its route again and again.'),
  waits: z.boolean().default(false).describe('Whether it waits for a robot that is in its way.'),
});

const person = z.strictObject({
  ...walkerKeys(0.2),
  legs: z
    .boolean()
    .default(false)
    .describe('Whether a lidar sees two legs, and not the whole disc.'),
});

export const simKeys = {
  map: derived(z.string().min(1), 'The map of the floor as it really is.', '`map`'),
  duration: positive.default(60).describe('The length of a run, in seconds.'),
  seed: z
    .int()
    .min(0)
    .max(2 ** 32 - 1)
    .default(1)
    .describe('The same seed gives the same run.'),
  network: section(networkKeys, 'The network between the agents.'),
  obstacles: z.array(obstacle).default([]).describe('Things on the floor that no map shows.'),
  people: z.array(person).default([]).describe('People, who stand or walk.'),
  unheardRobots: z
    .array(z.strictObject(walkerKeys(0.1)))
    .default([])
    .describe('Robots that are not of the fleet: they are seen, without a name, and never heard.'),
  events: z
    .array(event)
    .default([])
    .describe('What happens during a run. Each has one of `fault`, `set` and `order`.'),
};

export const expectation = z.strictObject({
  after: nonnegative.default(0).describe('The time, in seconds, from which errors count.'),
  maxError: nonnegative
    .optional()
    .describe("The most that any follower's distance from its hull point may be."),
  rmsError: nonnegative
    .optional()
    .describe('The most that the RMS of that distance may be, for each follower.'),
  minClearance: real
    .optional()
    .describe(
      'The least gap, in metres and at any time, between two bodies, or between a robot and a wall, an obstacle, a person, a keep-out zone or the fence.',
    ),
  maxCollisions: z
    .int()
    .min(0)
    .optional()
    .describe('The most contacts that robots may drive into. Being walked into does not count.'),
  stopped: named(z.string())
    .optional()
    .describe(
      'A map of id to words: these agents, and no others, end stopped, with the words in the reason. Their errors are not judged.',
    ),
  warned: named(z.string())
    .optional()
    .describe('A map of id to words that one of its warnings must hold.'),
  arrival: positive
    .optional()
    .describe("The most that the formation's centre may end from its last goal, in metres."),
  arriveBy: positive
    .optional()
    .describe('The time, in seconds, from which the centre must stay that near.'),
  insideHull: share
    .optional()
    .describe(
      "The least share of the time from `after` that each follower is in the leaders' hull.",
    ),
  hullMargin: derived(nonnegative, 'Metres outside the hull that count as inside.', '0.1'),
});
