import type { Reading } from '../../../../hal/ports.js';

export interface Seen<Address> {
  peer: string;
  address: Address;
  range: number;
  /** As the module reports it: before the node's sign and offset. */
  degrees: number;
}

interface Module<Address> {
  readonly peers: Readonly<Record<string, Address>>;
  readonly angleSign?: number;
  readonly angleOffset?: number;
}

/** Gathers sightings into a ranging module's frames. It sees only peers that have an address. */
export class Survey<Address> {
  private readonly seen = new Map<string, Seen<Address>>();
  private due = -Infinity;

  /** On average, frames are at least `period` seconds apart. */
  constructor(
    private readonly module: Module<Address>,
    public period = 0,
  ) {}

  /** The frame that these readings complete, if the sensor is working and one is due. */
  add(readings: readonly Reading[], now: number): Seen<Address>[] | undefined {
    const { peers, angleSign = 1, angleOffset = 0 } = this.module;
    let working = false;
    for (const reading of readings) {
      working ||= reading.kind === 'sweep' || reading.kind === 'sighting';
      if (reading.kind !== 'sighting' || !Object.hasOwn(peers, reading.peer)) continue;
      const { peer, range, bearing } = reading;
      const angle = angleSign * (bearing - angleOffset) || 0;
      const degrees = (Math.atan2(Math.sin(angle), Math.cos(angle)) * 180) / Math.PI;
      this.seen.set(peer, { peer, address: peers[peer], range, degrees });
    }
    // Half a period's grace, so that ticks which come a little early do not halve the rate.
    if (!working || now < this.due - this.period / 2) return undefined;
    this.due = Math.max(this.due, now - this.period / 2) + this.period;
    const frame = [...this.seen.values()];
    this.seen.clear();
    return frame;
  }
}
