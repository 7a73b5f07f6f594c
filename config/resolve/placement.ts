import type { LeaderModel } from '../../controller/spec.js';
import type { Rows } from '../../hal/ports.js';
import type { AgentTruth } from '../../sim/scenario.js';
import type { UnplacedRobot } from './truth.js';

export type UnplacedAgent = AgentTruth | UnplacedRobot;

/** Metres left between bodies. */
const GAP = 0.4;

/** Puts each robot that has no pose on a free point of a grid, outwards from the leaders' centre. */
export function withRobotsPlaced(
  agents: readonly UnplacedAgent[],
  { D }: LeaderModel,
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
    if (agent.pose) return { ...agent, pose: agent.pose };
    const [i, j] = free.next().value;
    return { ...agent, pose: [centre[0] + i * pitch, centre[1] + j * pitch, 0] };
  });
}

function times(M: Rows, x: readonly number[]): number[] {
  return M.map((row) => row.reduce((sum, value, k) => sum + value * x[k], 0));
}

/** Square rings about the origin, nearest first. */
function* freePoints(taken: ReadonlySet<string>): Generator<readonly [number, number], never> {
  for (let ring = 1; ; ring++) {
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
