/** What can go wrong with any sensor of peers. */
import type { Random } from '../../controller/random.js';
import type { SensorTruth } from '../scenario.js';

/** The error of a reading that is grossly wrong: half a metre to three, either way. */
export function grossError(random: Random): number {
  return (random.uniform() < 0.5 ? -1 : 1) * (0.5 + 2.5 * random.uniform());
}

/** Whether the sensor repeats its last reading of this peer. */
export function isFrozen({ frozen }: SensorTruth, peer: string): boolean {
  return typeof frozen === 'boolean' ? frozen : frozen.includes(peer);
}

/** The id that the sensor gives this peer. */
export function labelOf({ nameless, labels }: SensorTruth, peer: string): string {
  return nameless ? '' : (labels.get(peer) ?? peer);
}
