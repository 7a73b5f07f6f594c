import type { LeaderModel } from '../../controller/spec.js';
import { amended } from '../../controller/tick/amended.js';
import type { Rows } from '../../hal/ports.js';
import type { Scenery } from '../../sim/room/scenery.js';
import type { AgentTruth } from '../../sim/scenario.js';
import type { Report } from '../file/report.js';
import type { Place } from '../file/tree.js';
import type { UnplacedRobot } from './truth.js';

export type UnplacedAgent = AgentTruth | UnplacedRobot;

/** Metres left between bodies. */
const GAP = 0.4;
/** Metres left between a robot and a wall, and the rings of the grid in which a place is sought. */
const WALL_GAP = 0.15;
const RINGS = 200;

/** Puts each robot that has no pose on a free point of a grid, outwards from the leaders' centre. */
export function withRobotsPlaced(
  agents: readonly UnplacedAgent[],
  { D }: LeaderModel,
  scenery: Scenery,
  followers: Place,
  report: Report,
): AgentTruth[] {
  const radiusOf = (agent: UnplacedAgent): number =>
    agent.kind === 'leader' ? agent.radius : agent.kind === 'robot' ? agent.robot.radius : 0;
  const positionOf = (agent: UnplacedAgent): readonly number[] | undefined =>
    agent.kind === 'robot'
      ? agent.pose
      : times(agent.kind === 'leader' ? D : agent.model.C, agent.state);
  const pitch = GAP + 2 * agents.reduce((most, agent) => Math.max(most, radiusOf(agent)), 0);
  const leaders = agents
    .filter((agent) => agent.kind === 'leader')
    .map(({ state }) => times(D, state));
  const centre = [0, 1].map((axis) =>
    leaders.reduce((sum, at) => sum + at[axis] / leaders.length, 0),
  );

  // Any grid point but the four corners of a body's cell is at least one pitch away from it.
  const taken = new Set<string>();
  for (const at of agents.map(positionOf)) {
    if (!at) continue;
    const [i, j] = centre.map((origin, axis) => Math.floor((at[axis] - origin) / pitch));
    taken
      .add(`${i} ${j}`)
      .add(`${i + 1} ${j}`)
      .add(`${i} ${j + 1}`)
      .add(`${i + 1} ${j + 1}`);
  }
  const free = freePoints(taken);
  return agents.map((agent) => {
    if (agent.kind !== 'robot') return agent;
    if (agent.pose) return amended(agent, { pose: agent.pose });
    for (let next = free.next(); !next.done; next = free.next()) {
      const [x, y] = next.value.map((steps, axis) => centre[axis] + steps * pitch);
      if (scenery.fits(x, y, agent.robot.radius + WALL_GAP))
        return amended(agent, { pose: [x, y, 0] as const });
    }
    report.warn(
      followers.at(agent.id),
      'the simulator finds no free floor near the leaders to start this robot on',
      'Give it a `sim.pose` or a `start`.',
    );
    return amended(agent, { pose: [centre[0], centre[1], 0] as const });
  });
}

function times(M: Rows, x: readonly number[]): number[] {
  return M.map((row) => row.reduce((sum, value, k) => sum + value * x[k], 0));
}

/** Square rings about the origin, nearest first. */
function* freePoints(taken: ReadonlySet<string>): Generator<readonly [number, number], void> {
  for (let ring = 1; ring <= RINGS; ring++) {
    for (let along = -ring; along < ring; along++) {
      const points = [
        [ring, along],
        [-along, ring],
        [-ring, -along],
        [along, -ring],
      ] as const;
      yield* points.filter(([i, j]) => !taken.has(`${i} ${j}`));
    }
  }
}
