/** The events of a run, sorted into faults, changes of the truth, and orders. */
import type { Change, FaultEvent, OperatorEvent, Scenario } from '../../sim/scenario.js';
import { nameOf } from '../file/report.js';
import type { Place } from '../file/tree.js';
import type { FleetSettings } from '../schema/fleet.js';
import type { Context } from './context.js';
import type { UnplacedAgent } from './placement.js';
import { checkIdleFaults, checkTruthKeys, withPeersSpelt } from './truth-keys.js';

type Event = FleetSettings['sim']['events'][number];

export function resolveEvents(
  agents: readonly UnplacedAgent[],
  list: Place,
  context: Context,
): Pick<Scenario, 'events' | 'changes' | 'orders'> {
  const events: FaultEvent[] = [];
  const changes: Change[] = [];
  const orders: OperatorEvent[] = [];
  const byId = new Map(agents.map((agent) => [agent.id, agent]));
  for (const [i, event] of context.settings.sim.events.entries()) {
    const place = list.at(i);
    if (!isWellFormed(event, place, context)) continue;
    const { at, for: span = Infinity, fault, set } = event;
    const agent = event.agent && context.roster.spelling(event.agent);
    if (fault && agent) events.push({ at, for: span, agent, fault });
    if (set) {
      const truth = agent === undefined ? undefined : byId.get(agent);
      if (truth) checkTruthKeys(truth, place.at('set'), context);
      if (truth) checkIdleFaults(truth, place.at('set'), context);
      const sensor = set.sensor && withPeersSpelt(set.sensor, place.at('set', 'sensor'), context);
      changes.push({ at, for: span, agent, set: { ...set, ...(sensor && { sensor }) } });
    }
    const order = orderOf(event);
    if (order) orders.push({ at, agent, order });
    if (order && span < Infinity) orders.push({ at: at + span, agent, order: { kind: 'resume' } });
  }
  return { events, changes, orders: orders.sort((a, b) => a.at - b.at) };
}

function orderOf({ order: kind, to, pose }: Event): OperatorEvent['order'] | undefined {
  if (kind === 'go') return { kind, ...(to && { to }) };
  if (kind === 'pose') return pose && { kind, x: pose[0], y: pose[1], heading: pose[2] };
  return kind && { kind };
}

function isWellFormed(event: Event, place: Place, { report, settings }: Context): boolean {
  const refuse = (where: Place, problem: string, remedy: string): false => {
    report.error(where, `${nameOf(where)} ${problem}`, remedy);
    return false;
  };
  const has = (key: string): boolean => place.at(key).written;
  const actions = ['fault', 'set', 'order'].filter(has);
  if (actions.length !== 1) {
    const problem = actions.length > 1 ? `has ${actions.join(' and ')}` : 'does nothing';
    return refuse(place, problem, 'Give each event one of `fault`, `set` and `order`.');
  }
  // A faulty value has been reported.
  if (!(event.fault ?? event.set ?? event.order)) return false;
  const personal = Object.keys(event.set ?? {}).some((key) => key !== 'network');
  if (!has('agent') && (event.fault || personal || event.order === 'pose')) {
    return refuse(place, 'names no agent', 'Give `agent`, the id of a leader or a follower.');
  }
  if ((event.order === 'stop' || event.order === 'resume') && has('agent')) {
    return refuse(
      place.at('agent'),
      `does not go with a ${event.order}, which is for the whole fleet`,
      'Remove it.',
    );
  }
  const steers = event.order === 'go' || event.order === 'pause' || event.order === 'cancel';
  if (steers && ![...(settings.leaders?.values() ?? [])].some(({ robot }) => robot)) {
    return refuse(
      place.at('order'),
      `is ${event.order}, but the fleet has no steered leaders`,
      'Give leaders a `robot` and a `slot`.',
    );
  }
  if (event.order === 'pose' && !has('pose')) {
    return refuse(place, 'gives no pose', 'Add `pose: [x, y, heading]`.');
  }
  if (event.order !== 'pose' && has('pose')) {
    const remedy = 'To carry a robot off, write `set: { pose: [x, y, heading] }`.';
    return refuse(place.at('pose'), 'goes with `order: pose` alone', remedy);
  }
  if (event.order !== 'go' && has('to')) {
    return refuse(place.at('to'), 'goes with `order: go` alone', 'Remove it.');
  }
  if (event.order && event.order !== 'stop' && has('for')) {
    return refuse(place.at('for'), 'goes with no order but `stop`', 'Remove it.');
  }
  return true;
}
