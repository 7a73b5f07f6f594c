/** Writes the fleet file that `corral init` prints. */
import { InputError } from './input-error.js';
import { LIMITS } from './limits.js';
import {
  scatteredStarts,
  SPACING,
  starterLayout,
  toCentimetre,
  type Berth,
  type Point,
} from './starter-layout.js';
import { counted } from './wording.js';

/** Every leader drives this route from its own corner, so the hull keeps its shape. */
const ROUTE: readonly Point[] = [
  [0, 0],
  [2, 0],
  [2, 2],
];

/** Two leaders give a fix across their line by bearings alone, whose error grows with its length. */
const MOST_IN_LINE = 60;

/** The same counts always give the same text. */
export function starterFleet(leaders: number, followers: number): string {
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
  const starts = scatteredStarts(layout);
  // Enough to place a hull point to a centimetre.
  const decimals = Math.ceil(Math.log10(layout.radius)) + 2;
  const leaderLines = layout.leaders.map((corner, k) => `  l${k + 1}: ${leaderEntry(corner)}`);
  const followerLines = layout.berths.map(
    (berth, k) =>
      `  f${k + 1}: { neighbors: ${weights(berth, decimals)}, sim: { pose: ${list(starts[k])} } }`,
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

# These leaders are driven from outside; the simulator drives them along their routes.
# For a fixed anchor, write { position: [x, y] } instead.
leaders:
${leaderLines.join('\n')}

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
  duration: 60
  network: { latency: 0.02, jitter: 0.01, loss: 0.02 }

# \`corral sim\` exits with status 1 if bodies touch, or if a follower's RMS distance
# from its place is above rmsError from \`after\` seconds on.
expect: { after: 45, rmsError: 0.1, minClearance: 0 }
`;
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
