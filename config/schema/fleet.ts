/** The top-level keys of a fleet file. */
import { z } from 'zod';
import { mqttSchema } from '../../hal/mqtt/settings.js';
import { ros2Schema } from '../../hal/ros2/settings.js';
import { LIMITS } from '../limits.js';
import { followerSchema, KIND_DEFAULTS, leaderSchema, MISSION_PACE, safetyKeys } from './agents.js';
import { anyMatrix, derived, fleetName, named, positive } from './values.js';
import { point, rate, section } from './values.js';
import { expectation, simKeys } from './world.js';

export const FORMAT_VERSION = 1;

const leaderModel = z.union([
  z.literal('constant-velocity'),
  z.strictObject({
    S: anyMatrix.describe("The leaders' state matrix: dw/dt = Sw."),
    D: anyMatrix.describe("The leaders' output matrix: y = Dw."),
  }),
]);

const mapFile = z.string().min(1);

const mission = z.strictObject({
  speed: derived(
    positive,
    "The speed of the formation's centre, in metres a second, for orders too.",
    `${MISSION_PACE} of the slowest robot's \`maxSpeed\``,
  ),
  goals: z.array(point).default([]).describe("Points [x, y] for the formation's centre, in turn."),
});

export const fleetSchema = z.strictObject({
  version: z
    .literal(FORMAT_VERSION)
    .default(FORMAT_VERSION)
    .describe('The version of this format.'),
  name: derived(fleetName, "The fleet's name, which is part of each topic.", "the file's name"),
  rate: derived(
    rate,
    'Control ticks a second.',
    `${KIND_DEFAULTS.robot.rate} if any follower is a robot, otherwise ${KIND_DEFAULTS.linear.rate}`,
  ),
  leaderModel: leaderModel.describe(
    'How leaders move. Under `constant-velocity` the state is the outputs followed by their rates.',
  ),
  hullObserver: section(
    {
      kind: z
        .enum(['adaptive', 'fixed'])
        .default('adaptive')
        .describe("`adaptive` learns the leaders' model from neighbours; `fixed` is told it."),
      beta1: positive.default(3).describe('The gain of the estimate of S.'),
      beta2: positive.default(10).describe("The gain of the estimate of the hull's state."),
      beta3: positive.default(3).describe('The gain of the estimate of D.'),
    },
    "How each follower estimates its point in the leaders' hull.",
  ),
  safety: section(safetyKeys, 'When an agent stops, and the room that it keeps.'),
  map: mapFile
    .optional()
    .describe("The YAML file of a Nav2 map: an absolute path, or one from this file's folder."),
  keepOut: mapFile
    .optional()
    .describe('The YAML file of a Nav2 keep-out mask. Robots stay off its occupied cells.'),
  fence: z
    .array(point)
    .max(LIMITS.fenceCorners, `a fence has at most ${LIMITS.fenceCorners} corners`)
    .optional()
    .describe('The corners [x, y] of a polygon that robots never leave.'),
  mission: mission
    .optional()
    .describe('Where steered leaders take the fleet. It starts by itself only in simulation.'),
  leaders: named(leaderSchema).describe('The leaders, by id; at least one.'),
  defaults: followerSchema.optional().describe('Keys that are merged under every follower.'),
  followers: named(followerSchema).describe('The followers, by id; at least one.'),
  sim: section(simKeys, 'The simulated world. No controller receives it.'),
  expect: expectation.optional().describe('Bars that a run must meet to exit with status 0.'),
  link: z.enum(['mqtt', 'ros2']).default('mqtt').describe("What carries the agents' broadcasts."),
  mqtt: mqttSchema.prefault({}).describe('The MQTT broker, and how to connect to it.'),
  ros2: ros2Schema.prefault({}).describe('How the agents appear in ROS 2.'),
  telemetry: section(
    { rate: rate.default(5).describe('State messages a second, from each agent.') },
    'What is published for dashboards.',
  ),
});

type Whole = z.output<typeof fleetSchema>;
type Essential = 'leaderModel' | 'leaders' | 'followers';

/** A file as it was read. A key that has no default is absent if it was missing or faulty. */
export type FleetSettings = Omit<Whole, Essential> & Partial<Pick<Whole, Essential>>;
