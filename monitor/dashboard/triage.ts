/** Judges each robot from what has been heard of it, and puts trouble first. */
import type { View } from '../../hal/mqtt/view.js';
import { nearHull } from '../drawing/hull.js';
import { byName } from '../drawing/names.js';
import type { Condition, Level, MissionView, RobotView, StateView } from './snapshot.js';

/** All that has been heard of one robot. Times are on the monitor's monotonic clock. */
export interface Robot {
  readonly id: string;
  /** Whether the fleet file names it. */
  readonly listed: boolean;
  role?: 'leader' | 'follower';
  connection?: 'online' | 'offline' | 'lost';
  /** Seconds between its states. */
  period: number;
  heardAt?: number;
  state?: StateView;
  steps: number[];
  view?: View;
  viewedAt?: number;
}

/** Data are stale after this many periods, and at least this many seconds. */
const STALE_PERIODS = 3;
const STALE_SECONDS = 1.5;
/** A follower on the hull's edge is inside to within its radius, or this share of the hull. */
const EDGE = 0.02;

/** From the worst to the best. */
const CONDITIONS: Record<Condition, { level: Level; note?: string }> = {
  lost: { level: 'error', note: 'its connection to the broker broke' },
  stopped: { level: 'error' },
  stale: { level: 'warn', note: 'no recent telemetry' },
  absent: { level: 'warn', note: 'not heard from yet' },
  offline: { level: 'warn', note: 'its node was shut down' },
  searching: { level: 'warn' },
  starting: { level: 'warn' },
  halted: { level: 'warn' },
  running: { level: 'info' },
};
const RANKS = Object.keys(CONDITIONS);
/** Likewise. */
const MISSION_RANKS: MissionView['state'][] = [
  'failed',
  'holding',
  'planning',
  'moving',
  'paused',
  'arrived',
  'idle',
];

export function conditionOf({ connection, state, heardAt, period }: Robot, now: number): Condition {
  if (connection === 'lost' || connection === 'offline') return connection;
  if (!state || heardAt === undefined) return 'absent';
  return now - heardAt > Math.max(STALE_SECONDS, STALE_PERIODS * period) ? 'stale' : state.mode;
}

export function triage(robots: readonly Robot[], now: number): RobotView[] {
  const corners = robots.flatMap(({ role, state }) =>
    role === 'leader' && state?.located ? [state.estimate] : [],
  );
  const extents = (corners[0] ?? []).map((_, axis) => {
    const values = corners.map((corner) => corner[axis] ?? 0);
    return Math.max(...values) - Math.min(...values);
  });
  const edge = Math.max(1e-3, EDGE * Math.hypot(...extents));

  const isInside = ({ estimate, radius, mode, error }: StateView): boolean | undefined => {
    if (corners.length === 0 || corners.some((c) => c.length !== estimate.length)) return undefined;
    const tolerance = Math.max(radius, edge);
    // Robots report at different instants, which blurs a fast hull. A target lies in it by design.
    return (mode === 'running' && error <= tolerance) || nearHull(estimate, corners, tolerance);
  };

  const views = robots.map((robot): RobotView => {
    const { id, role, heardAt, state, steps } = robot;
    const condition = conditionOf(robot, now);
    const fresh = condition === state?.mode;
    const inside = fresh && role === 'follower' && state.located ? isInside(state) : undefined;
    const concern = fresh && condition === 'running' ? concernOf(state, inside) : '';
    const level = concern ? 'warn' : CONDITIONS[condition].level;
    const told = [state?.reason, state?.warning].filter(Boolean).join('; ');
    const note = concern || (CONDITIONS[condition].note ?? told);
    const viewed = fresh && now - (robot.viewedAt ?? -Infinity) < STALE_SECONDS + robot.period;
    const view = viewed ? robot.view : undefined;
    return { id, role, condition, fresh, level, note, heardAt, state, inside, steps, view };
  });
  return views.sort(
    (a, b) =>
      RANKS.indexOf(a.condition) - RANKS.indexOf(b.condition) ||
      Number(b.level !== 'info') - Number(a.level !== 'info') ||
      Number(a.role === 'leader') - Number(b.role === 'leader') ||
      byName(a.id, b.id),
  );
}

export function missionOf(robots: readonly RobotView[]): MissionView | undefined {
  const rank = ({ state }: MissionView): number => MISSION_RANKS.indexOf(state);
  return robots
    .flatMap(({ fresh, state }) => (fresh && state?.mission) || [])
    .sort((a, b) => rank(a) - rank(b) || b.remaining - a.remaining)[0];
}

/** What an operator should know about a robot that is running all the same. */
function concernOf(state: StateView, inside: boolean | undefined): string {
  const dropped = state.neighbors.filter(({ live }) => !live).map(({ id }) => id);
  const concerns = [
    state.warning,
    inside === false && 'outside the hull',
    dropped.length > 0 && `not hearing ${dropped.join(', ')}`,
    state.learning === 'rejected' && `learning rejected: ${state.learningReason}`,
  ];
  return concerns.filter(Boolean).join('; ');
}
