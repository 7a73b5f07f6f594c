import type { FollowerSpec } from './spec.js';

type Vertex = Pick<FollowerSpec, 'id' | 'neighbors'>;

export function inDegree(follower: Pick<FollowerSpec, 'neighbors'>): number {
  return follower.neighbors.reduce((sum, { weight }) => sum + weight, 0);
}

/** The followers, each after those that it follows. Any on or behind a cycle are left out. */
export function inGraphOrder<T extends Vertex>(followers: readonly T[]): T[] {
  const listeners = new Map<string, T[]>(followers.map(({ id }) => [id, []]));
  const waiting = new Map<T, number>();
  for (const follower of followers) {
    const ahead = follower.neighbors.filter(({ id }) => listeners.has(id));
    for (const { id } of ahead) listeners.get(id)?.push(follower);
    waiting.set(follower, ahead.length);
  }
  const order = followers.filter((follower) => waiting.get(follower) === 0);
  for (const done of order) {
    for (const listener of listeners.get(done.id) ?? []) {
      const left = (waiting.get(listener) ?? 0) - 1;
      waiting.set(listener, left);
      if (left === 0) order.push(listener);
    }
  }
  return order;
}

/**
 * The rows of -L1^-1 L2: for each follower, the share of each leader in its hull point. Leaders
 * with no share are left out. In an acyclic graph a row is the weighted mean of the neighbours'.
 */
export function hullWeights(followers: readonly Vertex[]): Map<string, Map<string, number>> {
  const rows = new Map<string, Map<string, number>>();
  for (const follower of inGraphOrder(followers)) {
    const degree = inDegree(follower);
    const row = new Map<string, number>();
    for (const { id, weight } of follower.neighbors) {
      for (const [leader, share] of rows.get(id) ?? [[id, 1] as const]) {
        row.set(leader, (row.get(leader) ?? 0) + (share * weight) / degree);
      }
    }
    rows.set(follower.id, row);
  }
  return rows;
}
