/**
 * The strongly connected components of a graph, each after all that it has edges to (Tarjan).
 * `edges[v]` lists the vertices that v points at. The search keeps its own stack, as a path may be
 * as long as the graph.
 */
export function strongComponents(edges: readonly (readonly number[])[]): number[][] {
  const components: number[][] = [];
  const open: number[] = [];
  /** The lowest place in `open` that each vertex reaches: -1 until visited, Infinity once closed. */
  const lowest = edges.map(() => -1);
  const path: { vertex: number; place: number; next: number }[] = [];
  const enter = (vertex: number): void => {
    lowest[vertex] = open.length;
    path.push({ vertex, place: open.length, next: 0 });
    open.push(vertex);
  };
  for (const root of edges.keys()) {
    if (lowest[root] < 0) enter(root);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const { vertex, place } = top;
      if (top.next < edges[vertex].length) {
        const other = edges[vertex][top.next];
        if (lowest[other] < 0) enter(other);
        else {
          lowest[vertex] = Math.min(lowest[vertex], lowest[other]);
          top.next++;
        }
        continue;
      }
      path.pop();
      if (lowest[vertex] < place) continue;
      const component = open.splice(place);
      for (const member of component) lowest[member] = Infinity;
      components.push(component);
    }
  }
  return components;
}
