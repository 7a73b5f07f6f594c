/**
 * Checks of where a fleet file puts things on its map. All are warnings, as the robots cope: they
 * verify a start, go to the nearest free place, and refuse a goal that they cannot reach.
 */
import { place } from '../../controller/formation/frame.js';
import { planFormation } from '../../controller/formation/planning/packing.js';
import { Clearance } from '../../controller/room/clearance.js';
import { advance } from '../../controller/room/grid-search.js';
import { depthIn } from '../../controller/room/polygon.js';
import { FREE, OCCUPIED, type FormationSpec, type Grid, type Room } from '../../controller/spec.js';
import type { Point } from '../../hal/ports.js';
import type { Finding } from '../finding.js';
import type { Fleet, KeyPath } from '../fleet.js';
import { figure } from './fault.js';
import { formatPoint, startingFrame, type Place } from './places.js';

/** Planning that a check may do, in cells of a grid search: about half a second. */
const BUDGET = 500_000;
const MOVE_IT = 'Move it, or check the `origin` and `resolution` of the map.';

type Warn = (key: KeyPath, message: string, remedy: string) => void;

export function roomFindings(fleet: Fleet, places: ReadonlyMap<string, Place>): Finding[] {
  const findings: Finding[] = [];
  const warn: Warn = (key, message, remedy) => {
    const agent = key[0] === 'mission' ? undefined : String(key[1]);
    const { path: file } = fleet.source;
    findings.push({ severity: 'warning', file, line: fleet.lineOf(key), agent, message, remedy });
  };
  checkStarts(fleet, warn);
  const { room, formation } = fleet;
  if (!room) return findings;
  for (const { id, robot } of fleet.followers) {
    const { known, start } = places.get(id) ?? {};
    const problem = robot && known && start && obstruction(room, start, robot.radius);
    if (!problem) continue;
    const remedy =
      'Change its weights or move the leaders; otherwise it will take the nearest free place.';
    warn(
      ['followers', id, 'neighbors'],
      `its hull point ${formatPoint(start)} is ${problem}`,
      remedy,
    );
  }
  if (formation) checkFormation(fleet, formation, room, warn);
  return findings;
}

function checkStarts({ leaders, followers, scenario }: Fleet, warn: Warn): void {
  const truths = new Map(scenario.agents.map((truth) => [truth.id, truth]));
  for (const spec of [...leaders, ...followers]) {
    const { robot, start, room } = (spec.role === 'leader' ? spec.vehicle : spec) ?? {};
    if (!robot) continue;
    const key = [`${spec.role}s`, spec.id];
    const stated = start && room && obstruction(room, start, robot.radius);
    if (stated)
      warn([...key, 'start'], `its start ${formatPoint(start.slice(0, 2))} is ${stated}`, MOVE_IT);
    const truth = truths.get(spec.id);
    const body = truth?.kind === 'leader' ? truth.vehicle : truth;
    if (stated || body?.kind !== 'robot' || !scenario.room) continue;
    const problem = obstruction(scenario.room, body.pose, body.robot.radius);
    if (!problem) continue;
    const message = `in simulation its start ${formatPoint(body.pose.slice(0, 2))} is ${problem}`;
    warn([...key, 'sim', 'pose'], message, 'Give it a `sim.pose` on free floor.');
  }
}

function checkFormation(fleet: Fleet, formation: FormationSpec, room: Room, warn: Warn): void {
  const { goals, leaders } = formation;
  const blocked = goals.filter((goal, i) => {
    const problem = obstruction(room, goal, 0);
    if (problem)
      warn(['mission', 'goals', i], `the goal ${formatPoint(goal)} is ${problem}`, MOVE_IT);
    return problem;
  });
  const start = startingFrame(fleet, formation);
  const ends = blocked.length === 0 ? goals.slice(-1) : [];
  const frames = [start, ...ends.map(([x, y]) => ({ x, y, turn: 0, scale: 1 }))];
  for (const { id, slot, radius } of leaders) {
    for (const frame of frames) {
      const point = place(frame, slot);
      const problem = obstruction(room, point, radius);
      if (!problem) continue;
      const message = `at the ${frame === start ? 'start' : 'last goal'} its slot ${formatPoint(point)} is ${problem}`;
      warn(
        ['leaders', id, 'slot'],
        message,
        'Leave more room there; otherwise the formation will turn or shrink to fit.',
      );
    }
  }
  if (ends.length === 0) return;
  const first = fleet.leaders.find(({ id }) => id === leaders[0].id);
  const party = {
    spec: formation,
    margin: first?.safety.margin ?? 0,
    clearance: Clearance.of(room),
  };
  const plan = advance(planFormation(party, start, goals), BUDGET)?.value.plan;
  if (!plan || !('failure' in plan)) return;
  const message = `from ${formatPoint([start.x, start.y])} the mission would fail, with ${plan.failure}`;
  warn(['mission', 'goals'], message, 'Choose another goal, or take fewer or smaller robots.');
}

/** What keeps a body from standing at a point; empty if nothing does. */
function obstruction(room: Room, [x, y]: readonly number[], radius: number): string {
  const { map, keepOut, fence } = room;
  const cell = map ? cellAt(map, [x, y]) : FREE;
  if (fence && depthIn(fence, x, y) < 0) return 'outside the fence';
  if (cell === undefined) return 'off the map, whose edge counts as a wall';
  if (cell === OCCUPIED) return 'in a wall';
  if (cell !== FREE) return 'in a wall, or on floor that the map does not know';
  if (keepOut && cellAt(keepOut, [x, y]) === OCCUPIED) return 'in a keep-out zone';
  const clearance = Clearance.of(room).at(x, y);
  if (clearance >= radius) return '';
  const nearest =
    fence && depthIn(fence, x, y) <= clearance
      ? 'the fence'
      : keepOut
        ? 'a wall or a keep-out zone'
        : 'a wall';
  return `${figure(clearance)} m from ${nearest}, and its body needs ${radius} m`;
}

function cellAt(
  { width, height, resolution, origin, cells }: Grid,
  [x, y]: Point,
): number | undefined {
  const toCells = { x: 0, y: 0, turn: -origin[2], scale: 1 / resolution };
  const [column, row] = place(toCells, [x - origin[0], y - origin[1]]).map(Math.floor);
  return column >= 0 && row >= 0 && column < width && row < height
    ? cells[row * width + column]
    : undefined;
}
