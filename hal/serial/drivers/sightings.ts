/** From a ranging module's frames to sightings of agents. */
import type { DeviceContext } from '../../device.js';
import type { Wire } from '../driver.js';

export interface Detection {
  /** The agent that `peers` gives this address to, if any. */
  peer: string | undefined;
  /** The address as one would write it in `peers`. */
  address: string;
  range: number;
  bearing: number;
}

/** Inverts `peers`. `spell` gives the one form of an address that has several. */
export function addressBook<Address, Key>(
  peers: Readonly<Record<string, Address>>,
  spell: (address: Address) => Key,
): Map<Key, string> {
  return new Map(Object.entries(peers).map(([id, address]) => [spell(address), id]));
}

/** Radians counter-clockwise, in [-pi, pi], from a module's degrees. */
export function toBearing(
  degrees: number,
  { angleSign, angleOffset }: { angleSign: number; angleOffset: number },
): number {
  const angle = (angleSign * degrees * Math.PI) / 180 + angleOffset;
  return Math.atan2(Math.sin(angle), Math.cos(angle));
}

/** Emits one frame: a sweep, and a sighting of each known peer that has a real range. */
export function emitFrame(
  context: DeviceContext,
  wire: Wire,
  time: number,
  detections: readonly Detection[],
): void {
  context.emit({ kind: 'sweep', time });
  for (const { peer, address, range, bearing } of detections) {
    // An unknown module is left out, not passed on unnamed: it may be another lab's anchor.
    if (peer === undefined) wire.warn(`sees ${address}, which is not in \`peers\``);
    else if (range > 0 && peer !== context.agent.id) {
      const usable = context.agent.sensor === 'range' ? NaN : bearing;
      context.emit({ kind: 'sighting', time, peer, range, bearing: usable });
    }
  }
}
