/** Who the agents are, and who follows whom. */
import { groupsOf, hopsFrom } from '../../controller/hull-weights.js';
import type { FollowerSpec } from '../../controller/spec.js';
import { nameOf } from '../file/report.js';
import type { Report } from '../file/report.js';
import { entriesOf, isEmpty } from '../file/tree.js';
import type { Place } from '../file/tree.js';
import { LIMITS } from '../limits.js';
import type { FollowerSettings } from '../schema/agents.js';
import { nameFault } from '../schema/values.js';
import { closest, listOf, plain, quote } from '../wording.js';

export type Neighbors = FollowerSpec['neighbors'];

/** Each guess looks at every id, so a file that is wrong throughout gets only so many. */
const MOST_GUESSES = 50;

/** The ids of a fleet, including those of agents whose settings are faulty. */
export class Roster {
  /** By composed form: é may be saved as one character or as two. */
  private readonly places = new Map<string, Place>();
  /** False if the leaders could not be read, when any id might be one of theirs. */
  private readonly complete: boolean;
  private readonly remedies = new Map<string, string>();

  constructor(
    root: Place,
    private readonly report: Report,
  ) {
    this.complete = root.at('leaders').item?.kind === 'map';
    for (const group of [root.at('leaders'), root.at('followers')]) {
      const { item, children } = group;
      if (item?.kind === 'map') children.forEach((agent) => this.enrol(agent));
      if (item && (isEmpty(item) || (item.kind === 'map' && children.length === 0))) {
        const remedy = 'Add at least one, as `id: {...}`; `corral init` prints an example.';
        report.error(group, `the fleet has no ${group.key}`, remedy);
      }
    }
  }

  /** An id as its agent spells it; an unknown one as it is. */
  spelling(id: string): string {
    return this.places.get(id.normalize())?.key ?? id;
  }

  /** Reports an id that no agent has. */
  require(id: string, place: Place, subject: string, severity: 'error' | 'warn' = 'error'): void {
    if (!this.complete || this.places.has(id.normalize())) return;
    const message = `${subject} ${quote(id)}: no leader or follower has that id`;
    this.report[severity](place, message, this.remedyFor(id));
  }

  private remedyFor(id: string): string {
    const known = this.remedies.get(id);
    if (known !== undefined || this.remedies.size >= MOST_GUESSES)
      return known ?? 'Correct the id.';
    const ids = [...this.places.keys()];
    const guess = ids.find((each) => Number(each) === Number(id)) ?? closest(id, ids);
    let remedy = `The ids are ${listOf(ids.map(plain))}.`;
    if (guess !== undefined) remedy = `Did you mean ${quote(guess)}? ${remedy}`;
    if (id.includes(':')) remedy = 'Put a space after the colon, as in { a: 2 }.';
    else if (id.split(/[\s;]+/).every((part) => this.places.has(part)))
      remedy = 'Put commas between ids.';
    this.remedies.set(id, remedy);
    return remedy;
  }

  private enrol(agent: Place): void {
    const id = agent.key;
    const fault = id.includes(',')
      ? ['holds a comma, which separates ids on the command line', 'Give each agent its own key.']
      : nameFault(id);
    if (fault) this.report.error(agent, `the id ${quote(id)} ${fault[0]}`, fault[1]);
    const twin = this.places.get(id.normalize());
    if (twin) {
      const message = `duplicate id ${quote(id)}: it is also under ${twin.path[0]} on line ${twin.line}`;
      this.report.error(agent, message, 'Give each agent its own id.');
    } else {
      this.places.set(id.normalize(), agent);
    }
  }
}

/** Reports a fleet that is too large to go on with. */
export function isWithinAgentLimit(root: Place, report: Report): boolean {
  const count = entriesOf(root.at('leaders').item).size + entriesOf(root.at('followers').item).size;
  if (count <= LIMITS.agents) return true;
  const message = `the fleet has ${count} agents, beyond the limit of ${LIMITS.agents}`;
  report.error(root.at('followers'), message, 'Split it into several fleets.');
  return false;
}

/** The edges into one follower. An unknown id is reported and kept, so the graph is seen to be broken. */
export function resolveNeighbors(
  written: FollowerSettings['neighbors'],
  follower: Place,
  roster: Roster,
  report: Report,
): Neighbors {
  const place = follower.at('neighbors');
  const { children } = place;
  const seen = new Set<string>();
  for (const child of children) {
    const typed = place.item?.kind === 'list' ? child.text : child.key;
    if (!typed) continue;
    const id = roster.spelling(typed);
    roster.require(id, child, 'unknown neighbour');
    if (seen.has(id)) {
      const remedy = 'Name it once. To give it more pull, use a map of id to weight.';
      report.error(child, `neighbors names ${quote(id)} twice`, remedy);
    }
    seen.add(id);
  }
  const weights = Array.isArray(written) ? new Map(written.map((id) => [id, 1])) : written;
  const edges = Array.from(weights ?? [], ([id, weight]) => ({ id: roster.spelling(id), weight }));
  const neighbors = edges.filter(({ weight }) => weight > 0);
  const wellFormed = !place.written || (weights && edges.length === children.length);
  if (neighbors.length === 0 && wellFormed) {
    const state = !place.written
      ? 'is missing'
      : edges.length > 0
        ? 'has only weights of 0'
        : 'is empty';
    report.error(
      place,
      `${nameOf(place)} ${state}, so no path leads to this follower from a leader`,
      'Give it at least one neighbour: a leader, or a follower that has such a path.',
    );
  }
  return neighbors;
}

/**
 * Assumption 1: reports each group that no leader reaches, but not those that hang from one. Gives
 * the graph back with the edges that lie on a cycle marked.
 */
export function resolveCycles(
  graph: ReadonlyMap<string, Neighbors>,
  followers: Place,
  report: Report,
): Map<string, Neighbors> {
  const marked = new Map(graph);
  for (const group of groupsOf(Array.from(graph, ([id, neighbors]) => ({ id, neighbors })))) {
    for (const { id, neighbors } of group) {
      if (!neighbors.some((neighbor) => neighbor.id === id)) continue;
      const message = `${plain(id)} is its own neighbour, a cycle that says nothing of its place`;
      report.error(followers.at(id, 'neighbors'), message, 'Remove it from its own neighbors.');
    }
    if (group.length === 1) continue;
    const members = new Set(group.map(({ id }) => id));
    const hops = hopsFrom(group, (id) => !members.has(id));
    if (hops.size === 0) {
      report.error(
        followers.at(group[0].id, 'neighbors'),
        `no path leads from a leader to ${listOf([...members].map(plain), 'and', 8)}, which follow only each other, in a cycle`,
        'Give one of them a leader as a neighbour, or a follower that has such a path (Assumption 1).',
      );
      continue;
    }
    for (const { id, neighbors } of group) {
      const edges = neighbors.map((edge) =>
        members.has(edge.id) ? { ...edge, hops: hops.get(edge.id) } : edge,
      );
      marked.set(id, edges);
    }
  }
  return marked;
}
