/** Writes the fleet file that `corral init` prints. */
import { InputError } from './input-error.js';
import { LIMITS } from './limits.js';
import {
  scatteredStarts,
  SPACING,
  starterLayout,
  toCentimetre,
  type Berth,
  type Layout,
  type Point,
} from './starter-layout.js';
import { STARTER_SPEED, starterMission } from './starter-mission.js';
import { counted } from './wording.js';

/** Every leader drives this route from its own corner, so the hull keeps its shape. */
const ROUTE: readonly Point[] = [
  [0, 0],
  [2, 0],
  [2, 2],
];

/** Two leaders give a fix across their line by bearings alone, whose error grows with its length. */
const MOST_IN_LINE = 60;

export interface StarterOptions {
  /** Whether Corral steers the leaders. It does on a map, whose YAML file `map` names. */
  readonly steered?: boolean;
  readonly map?: string;
}

/** The parts of the file that depend on who moves the leaders. */
interface Escort {
  readonly leaders: string;
  readonly starts: readonly (readonly number[])[];
  readonly duration: number;
  readonly expect: string;
}

/** The same counts always give the same text. */
export function starterFleet(
  leaders: number,
  followers: number,
  options: StarterOptions = {},
): string {
  if (leaders < 2) {
    throw new InputError(
      'The hull of one leader is the point that it stands on, so followers have nowhere to spread out.\n' +
        'Use --leaders 2 for a line, or 3 or more for an area.',
    );
  }
  if (leaders === 2 && followers > MOST_IN_LINE) {
    throw new InputError(
      `The hull of two leaders is a line, and ${followers} followers make it ${Math.round(followers * SPACING)} m long: too long to hold by bearings.\n` +
        `Use --leaders 3 or more, or at most ${MOST_IN_LINE} followers.`,
    );
  }
  if (leaders + followers > LIMITS.agents) {
    throw new InputError(
      `A fleet may have ${LIMITS.agents} agents, and ${leaders} leaders with ${followers} followers make ${leaders + followers}.`,
    );
  }
  const layout = starterLayout(leaders, followers);
  const escort =
    options.steered || options.map !== undefined ? steered(layout, options.map) : driven(layout);
  // Enough to place a hull point to a centimetre.
  const decimals = Math.ceil(Math.log10(layout.radius)) + 2;
  const followerLines = layout.berths.map(
    (berth, k) =>
      `  f${k + 1}: { neighbors: ${weights(berth, decimals)}, sim: { pose: ${list(escort.starts[k])} } }`,
  );
  const shape =
    leaders === 2
      ? 'on the line between two leaders (three make an area)'
      : `inside the hull of ${leaders} leaders`;

  return `# ${counted(followers, 'ground robot')}, ${SPACING} m apart ${shape}.
# Validate it with \`corral check FILE\` and run it with \`corral sim FILE\`.
# Units are metres, seconds and radians. Keys under \`sim\` describe the simulated world alone.
version: 1
name: starter
rate: 20 # control ticks a second
leaderModel: constant-velocity

${escort.leaders}

# Every follower has these settings, unless its own entry says otherwise.
defaults:
  # drive is differential or omni; lag is the motors' time constant.
  robot: { drive: differential, radius: 0.1, maxSpeed: 0.22, maxTurnRate: 2.84, lag: 0.15 }
  # kind is range-bearing, range or relative; noises are standard deviations.
  sensor: { kind: range-bearing, rate: 10, rangeNoise: 0.03, bearingNoise: 0.02 }
  # A larger Q follows more tightly; a larger W drives more gently.
  cost: { Q: 9, W: 1 }
  # When enabled, each robot probes its motors for a while and tunes its own gain.
  learning: { enabled: false }
  sim: { odometry: { noise: 0.01, headingDrift: 0.003 } }

# A follower settles at the weighted mean of its neighbours, which may be followers too.
# It is not told its starting pose, [x, y, heading]: it works that out from what it sees.
followers:
${followerLines.join('\n')}

sim:
  duration: ${escort.duration}
  network: { latency: 0.02, jitter: 0.01, loss: 0.02 }

${escort.expect}
`;
}

function driven(layout: Layout): Escort {
  const leaderLines = layout.leaders.map((corner, k) => `  l${k + 1}: ${leaderEntry(corner)}`);
  return {
    leaders: `# These leaders are driven from outside; the simulator drives them along their routes.
# For a fixed anchor, write { position: [x, y] } instead.
leaders:
${leaderLines.join('\n')}`,
    starts: scatteredStarts(layout),
    duration: 60,
    expect: `# \`corral sim\` exits with status 1 if bodies touch, or if a follower's RMS distance
# from its place is above rmsError from \`after\` seconds on.
expect: { after: 45, rmsError: 0.1, minClearance: 0 }`,
  };
}

/** Every robot starts on its place, facing any way. */
function steered(layout: Layout, map: string | undefined): Escort {
  const mission = starterMission(layout, map);
  const pose = (point: Point, k: number): number[] => [
    ...mission.placed(point).map(toCentimetre),
    (k % 7) - 3,
  ];
  const leaderLines = layout.leaders.map((slot, k) => {
    const robot = k === 0 ? '&leader { preset: turtlebot3-burger }' : '*leader';
    return `  l${k + 1}: { robot: ${robot}, slot: ${list(slot)}, sim: { pose: ${list(pose(slot, k))} } }`;
  });
  return {
    leaders: `# The YAML file of a Nav2 map. With one, the formation plans its way, and shrinks for doors.
${map === undefined ? '# map: lab.yaml' : `map: ${JSON.stringify(map)}`}

# Points for the formation's centre, in turn. On real robots it waits for \`corral go FILE\`.
mission: { speed: ${STARTER_SPEED}, goals: ${list(mission.goals.map(list))} }

# Corral steers these leaders from the positions that they report.
# Each keeps its slot, an [x, y] from the formation's centre.
leaders:
${leaderLines.join('\n')}`,
    starts: layout.berths.map(({ point }, k) => pose(point, k)),
    duration: Math.ceil((1.5 * mission.length) / STARTER_SPEED) + 20,
    expect: `# \`corral sim\` exits with status 1 if bodies touch, if the centre ends farther than \`arrival\`
# from its goal, or if a follower is inside the leaders' hull for less than that share of the time.
expect: { arrival: 0.2, insideHull: 0.95, minClearance: 0 }`,
  };
}

function leaderEntry([x, y]: Point): string {
  const waypoints = ROUTE.map(([dx, dy]) => list([x + dx, y + dy].map(toCentimetre)));
  return `{ radius: 0.1, sim: { route: { speed: 0.05, waypoints: ${list(waypoints)} } } }`;
}

/** Weights average 1, as in a plain list of neighbours, so the observers keep their usual pace. */
function weights({ shares }: Berth, decimals: number): string {
  const entries = shares
    .toSorted((a, b) => a.leader - b.leader)
    .map(
      ({ leader, share }) => `l${leader + 1}: ${Number((share * shares.length).toFixed(decimals))}`,
    );
  return `{ ${entries.join(', ')} }`;
}

function list(items: readonly (string | number)[]): string {
  return `[${items.join(', ')}]`;
}
