/** Edits a fleet file so that each follower also follows those that follow it. */
export function twoWay({ followers }) {
  for (const follower of Object.values(followers)) {
    if (!Array.isArray(follower.neighbors)) continue;
    follower.neighbors = Object.fromEntries(follower.neighbors.map((id) => [id, 1]));
  }
  for (const [id, { neighbors }] of Object.entries(followers)) {
    for (const [other, weight] of Object.entries(neighbors)) {
      if (other in followers) followers[other].neighbors[id] = weight;
    }
  }
}

/** The RMS of each located follower's true error over its own sigma. `each` takes a simulation. */
export function honesty() {
  const sums = new Map();
  return {
    each({ nodes, world }) {
      for (const { status } of nodes) {
        if (status.role !== 'follower' || !status.located) continue;
        const [x, y] = world.body(status.id).output;
        const error = Math.hypot(x - status.estimate[0], y - status.estimate[1]);
        const [squares, count] = sums.get(status.id) ?? [0, 0];
        sums.set(status.id, [squares + (error / status.sigma) ** 2, count + 1]);
      }
    },
    worst: () => Math.max(...Array.from(sums.values(), ([sum, count]) => Math.sqrt(sum / count))),
  };
}
