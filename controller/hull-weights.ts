import { strongComponents } from './math/components.js';
import { GroundedLaplacian } from './math/laplacian.js';
import type { FollowerSpec } from './spec.js';

type Vertex = Pick<FollowerSpec, 'id' | 'neighbors'>;
type Shares = Map<string, number>;

export function inDegree(follower: Pick<FollowerSpec, 'neighbors'>): number {
  return follower.neighbors.reduce((sum, { weight }) => sum + weight, 0);
}

/**
 * The followers in groups, each group after those that it follows. Two share a group if each has a
 * path to the other, so in an acyclic graph every follower is alone.
 */
export function groupsOf<T extends Vertex>(followers: readonly T[]): T[][] {
  const indexOf = new Map(followers.map(({ id }, index) => [id, index]));
  const edges = followers.map(({ neighbors }) =>
    neighbors.flatMap(({ id }) => indexOf.get(id) ?? []),
  );
  return strongComponents(edges).map((members) => members.map((index) => followers[index]));
}

/** A group's diagonal block of L1. It must have an edge from outside. */
export function laplacianOf(group: readonly Vertex[]): GroundedLaplacian {
  const indexOf = new Map(group.map(({ id }, index) => [id, index]));
  const rows = group.map(({ neighbors }, own) => {
    const row = { edges: new Map<number, number>(), ground: 0 };
    for (const { id, weight } of neighbors) {
      const index = indexOf.get(id);
      if (index === undefined) row.ground += weight;
      else if (index !== own) row.edges.set(index, weight);
    }
    return row;
  });
  return new GroundedLaplacian(rows);
}

/**
 * The rows of -L1^-1 L2: for each follower, the share of each leader in its hull point. Leaders with
 * no share are left out, and so is a follower that depends on any that no leader reaches.
 */
export function hullWeights(followers: readonly Vertex[]): Map<string, Shares> {
  const isFollower = new Set(followers.map(({ id }) => id));
  const rows = new Map<string, Shares>();
  for (const group of groupsOf(followers)) {
    const members = new Set(group.map(({ id }) => id));
    const inputs = group.map(({ neighbors }) => neighbors.filter(({ id }) => !members.has(id)));
    const outside = inputs.flat();
    if (outside.length === 0) continue;
    if (outside.some(({ id }) => isFollower.has(id) && !rows.has(id))) continue;

    // For each leader, how hard it pulls on each member through neighbours outside the group.
    const pulls = new Map<string, number[]>();
    for (const [member, edges] of inputs.entries()) {
      for (const { id, weight } of edges) {
        for (const [leader, share] of rows.get(id) ?? [[id, 1] as const]) {
          const pull = pulls.get(leader) ?? group.map(() => 0);
          pull[member] += share * weight;
          pulls.set(leader, pull);
        }
      }
    }
    const laplacian = group.length > 1 ? laplacianOf(group) : undefined;
    for (const { id } of group) rows.set(id, new Map());
    for (const [leader, pull] of pulls) {
      const shares = laplacian?.solve(pull) ?? [pull[0] / inDegree({ neighbors: outside })];
      for (const [member, { id }] of group.entries()) {
        if (shares[member] > 0) rows.get(id)?.set(leader, shares[member]);
      }
    }
  }
  return rows;
}

/** For each follower that `isSource` reaches, the fewest edges on the way. */
export function hopsFrom(
  followers: readonly Vertex[],
  isSource: (id: string) => boolean,
): Map<string, number> {
  const listeners = new Map<string, string[]>(followers.map(({ id }) => [id, []]));
  const hops = new Map<string, number>();
  for (const { id, neighbors } of followers) {
    for (const neighbor of neighbors) {
      if (isSource(neighbor.id)) hops.set(id, 1);
      else listeners.get(neighbor.id)?.push(id);
    }
  }
  // A map's iterator visits what is added meanwhile, which makes this a breadth-first search.
  for (const [id, count] of hops) {
    for (const listener of listeners.get(id) ?? []) {
      if (!hops.has(listener)) hops.set(listener, count + 1);
    }
  }
  return hops;
}
