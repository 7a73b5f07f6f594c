/** Checks on the keys of a truth, which an agent's `sim` and an event's `set` share. */
import type { SensorTruth } from '../../sim/scenario.js';
import { nameOf } from '../file/report.js';
import type { Place } from '../file/tree.js';
import type { Context } from './context.js';
import type { UnplacedAgent } from './placement.js';

/** Reports each key that is for hardware which this agent lacks, and so would do nothing. */
export function checkTruthKeys(agent: UnplacedAgent, place: Place, context: Context): void {
  const leader = agent.kind === 'leader' ? agent : undefined;
  const robot = agent.kind === 'robot' ? agent : leader?.vehicle;
  const needs: [keys: string[], met: boolean, what: string][] = [
    [['robot', 'wheels', 'odometry', 'pose'], !!robot, 'a robot'],
    [['lidar'], !!robot?.lidar, 'a robot with a lidar'],
    [['sensor'], !leader, 'a follower'],
    [['height'], !!leader, 'a leader'],
    [['position'], leader?.motion === 'anchor', 'an anchor'],
    [['reports'], leader?.motion === 'driven' || !!leader?.vehicle, 'a driven or steered leader'],
  ];
  for (const [keys, met, what] of needs) {
    if (met) continue;
    for (const stray of keys.map((key) => place.at(key)).filter(({ written }) => written)) {
      const message = `${nameOf(stray)} is for ${what}, and ${agent.id} is not one`;
      context.report.error(stray, message, 'Remove it.');
    }
  }
  const { item } = place.at('position');
  const outputs = context.leaderModel?.D.length;
  if (item?.kind === 'list' && outputs !== undefined && item.items.length !== outputs) {
    const message = `${nameOf(place.at('position'))} has ${item.items.length} values, but the fleet has ${outputs} outputs`;
    context.report.error(place.at('position'), message, 'Give one value for each.');
  }
}

const SIGHTING_KEYS = ['frozen', 'labels', 'nameless'];
const RANGE_KEYS = ['mirrored', 'rangeScale', 'commonBias', 'rangeWander', 'bearingWander'];

/** Only warnings, since a follower may have these keys from `defaults`. */
export function checkIdleFaults(agent: UnplacedAgent, place: Place, { report }: Context): void {
  if (agent.kind === 'leader') return;
  const idle = (keys: string[], why: string, remedy: string): void => {
    for (const key of keys.map((each) => place.at('sensor', each))) {
      if (key.written) report.warn(key, `${nameOf(key)} does nothing, as ${why}`, remedy);
    }
  };
  if (agent.kind === 'robot' && !agent.sights) {
    idle(
      [...SIGHTING_KEYS, ...RANGE_KEYS],
      'sightings come from scans',
      'Use the keys of `lidar`.',
    );
  } else if (agent.sensor.kind === 'relative') {
    idle(RANGE_KEYS, 'the sensor is `relative`', 'Remove it, or change `sensor.kind`.');
  }
}

type PeerKeys = Partial<Pick<SensorTruth, 'frozen' | 'labels' | 'rangeBias'>>;

/** The same keys, with each id checked and spelt as its agent's is. */
export function withPeersSpelt<T extends PeerKeys>(sensor: T, place: Place, context: Context): T {
  const { roster } = context;
  const spelt = (id: string, key: string): string => {
    roster.require(id, place.at(key), `${nameOf(place.at(key))} names`);
    return roster.spelling(id);
  };
  const { frozen, labels, rangeBias } = sensor;
  return {
    ...sensor,
    ...(typeof frozen === 'object' && { frozen: frozen.map((id) => spelt(id, 'frozen')) }),
    ...(labels && {
      labels: new Map(
        Array.from(labels, ([id, label]) => [spelt(id, 'labels'), roster.spelling(label)]),
      ),
    }),
    ...(rangeBias && {
      rangeBias: new Map(Array.from(rangeBias, ([id, bias]) => [roster.spelling(id), bias])),
    }),
  };
}
