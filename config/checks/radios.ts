/** Whether a fleet's serial radios can give each follower the ranges that it needs. */
import {
  DWM1001_MAX_ANCHORS,
  dwm1001Tags,
  DWM3001_MAX_RESPONDERS,
  Dwm3001Network,
  dwm3001Session,
  dwm3001Start,
  radiosOf,
  type Radio,
} from '../../hal/serial/radios.js';
import type { Fleet } from '../fleet.js';
import { listOf } from '../wording.js';
import { error, figure, warning, type Fault } from './fault.js';
import type { Place } from './places.js';

/** Rangings a second that a DWM1001 network has slots for, among all its tags. */
const DWM1001_CAPACITY = 150;

/** By follower. */
export function radioFaults(
  fleet: Fleet,
  places: ReadonlyMap<string, Place>,
): Map<string, Fault[]> {
  const { devices } = fleet.deployment;
  const specs = new Map(fleet.followers.map((spec) => [spec.id, spec]));
  const neighborsOf = (id: string): string[] => specs.get(id)?.neighbors.map((n) => n.id) ?? [];
  const faults = new Map<string, Fault[]>();
  const add = (agent: string, found: Fault[]): void => {
    faults.set(agent, [...(faults.get(agent) ?? []), ...found]);
  };

  const isTag = dwm1001Tags(devices);
  const tags = radiosOf(devices, 'dwm1001');
  const load = tags.reduce((sum, { agent }) => sum + (specs.get(agent)?.sensor.rate ?? 0), 0);
  for (const tag of tags) {
    add(tag.agent, dwm1001Faults(tag, neighborsOf(tag.agent), isTag, places.get(tag.agent)));
    if (load > DWM1001_CAPACITY) add(tag.agent, [overload(tags.length, load)]);
  }
  const network = new Dwm3001Network(devices);
  for (const board of radiosOf(devices, 'dwm3001')) {
    add(board.agent, dwm3001Faults(board, neighborsOf(board.agent), network));
  }
  for (const module of radiosOf(devices, 'linktrack-aoa')) add(module.agent, aoaFaults(module));
  return faults;
}

function dwm1001Faults(
  { name, settings: { peers } }: Radio<'dwm1001'>,
  neighbors: readonly string[],
  isTag: (agent: string, address: string) => boolean,
  place?: Place,
): Fault[] {
  const anchors = Object.keys(peers).filter((id) => !isTag(id, peers[id]));
  const ranged = neighbors.filter((id) => Object.hasOwn(peers, id));
  const tags = ranged.filter((id) => !anchors.includes(id));
  const most = DWM1001_MAX_ANCHORS;
  if (tags.length > 0) {
    const shares = [...(place?.weights ?? [])].sort(([a], [b]) => a.localeCompare(b));
    const direct = shares.map(([leader, share]) => `${leader}: ${figure(share)}`).join(', ');
    const remedy =
      shares.length > 0 && shares.length <= most
        ? `Follow the leaders alone: \`neighbors: { ${direct} }\` settles in the same place.`
        : `Follow up to ${most} leaders alone, with weights that give the place.`;
    return [
      error(
        ['neighbors'],
        `it follows ${listOf(tags)}, but a DWM1001 tag ranges to anchors only, never to another tag`,
        `${remedy} LinkTrack nodes do range to each other.`,
      ),
    ];
  }
  if (ranged.length > most) {
    const message = `it follows ${ranged.length} anchors, but a DWM1001 tag ranges to ${most} at most`;
    return [error(['neighbors'], message, `Follow the ${most} that surround its place.`)];
  }
  if (anchors.length <= most) return [];
  return [
    warning(
      ['devices', name, 'peers'],
      `a DWM1001 tag picks ${most} of these ${anchors.length} anchors itself, by the positions that are set in them, and may leave out a neighbour`,
      `Set each anchor's true position in it, and follow the nearest; or use only ${most} anchors.`,
    ),
  ];
}

function overload(tags: number, load: number): Fault {
  return warning(
    ['sensor', 'rate'],
    `${tags} DWM1001 tags range ${figure(load)} times a second in all, but one network has slots for ${DWM1001_CAPACITY}`,
    `Lower the tags' update rate, and \`sensor.rate\`, to ${figure(DWM1001_CAPACITY / tags)} or less.`,
  );
}

function dwm3001Faults(
  { agent, name, settings }: Radio<'dwm3001'>,
  neighbors: readonly string[],
  network: Dwm3001Network,
): Fault[] {
  const session = dwm3001Session(dwm3001Start(settings, agent));
  if (!session) return [];
  const key = ['devices', name, 'peers'];
  const addressOf = (id: string): number => Number(settings.peers[id]);
  const ranged = neighbors.filter((id) => Object.hasOwn(settings.peers, id));
  const layout =
    'Mount one responder for each follower on every agent that it follows, each with its own address, and give each follower its own `peers`. With one board an agent, use LinkTrack nodes, or DWM1001 tags that follow anchors.';
  if (!session.initiator) {
    const others = ranged.filter((id) => addressOf(id) !== session.partners[0]);
    const message = `it follows ${listOf(others)}, but a DWM3001 responder ranges to its one initiator only`;
    return others.length > 0 ? [error(['devices', name, 'start'], message, layout)] : [];
  }

  const faults: Fault[] = [];
  const initiators = ranged.filter((id) => network.initiates(id, addressOf(id)));
  const taken = ranged.filter(
    (id) => !initiators.includes(id) && (network.servedBy(addressOf(id)) ?? agent) !== agent,
  );
  if (taken.length > 0) {
    const owners = [...new Set(taken.map((id) => network.servedBy(addressOf(id))!))];
    const message = `a DWM3001 responder answers one initiator, and the board of ${listOf(taken)} already answers ${listOf(owners)}`;
    faults.push(error(key, message, layout));
  }
  if (initiators.length > 0) {
    const message = `it follows ${listOf(initiators)}, but one DWM3001 initiator cannot range to another`;
    faults.push(error(key, message, layout));
  }
  const most = DWM3001_MAX_RESPONDERS;
  if (session.partners.length > most) {
    // Whoever writes the command out has chosen it for their own firmware.
    faults.push(
      (settings.start ? warning : error)(
        key,
        `its DWM3001 would range to ${session.partners.length} responders, but some firmware takes ${most} at most`,
        `List only its neighbours in \`peers\`, ${most} or fewer. If yours takes more, give the command in \`start\`.`,
      ),
    );
  }
  return faults;
}

function aoaFaults({ agent, name, settings: { peers } }: Radio<'linktrack-aoa'>): Fault[] {
  const hasRole = (id: string, role: string): boolean => String(peers[id]).startsWith(role);
  const isTag = Object.hasOwn(peers, agent)
    ? hasRole(agent, 'tag:')
    : Object.keys(peers).some((id) => hasRole(id, 'anchor:'));
  if (!isTag) return [];
  return [
    warning(
      ['devices', name, 'peers'],
      'its LinkTrack AOA is a tag, whose angles may be measured at the anchors, and so not be bearings from the robot',
      "Make the robot's module an anchor and its peers' tags; or turn the robot by hand under `corral doctor`, and see that the bearings turn.",
    ),
  ];
}
