import type { RobotSpec, SensorSpec } from '../../spec.js';
import { length } from '../../tick/vectors.js';
import type { Motion } from './motion.js';
import type { Observation } from './observation.js';
import { MAX_PEERS } from './states.js';
import type { Mark } from './trail.js';

const CAPACITY = 36;
/** Metres that a lone peer must move for another sighting of it to be worth a place. */
const STRIDE = 0.03;

// The fields of a stored observation.
const TIME = 0;
const SLOT = 1;
const PEER_X = 2;
const PEER_Y = 3;
const PEER_VARIANCE = 4;
const RANGE = 5;
const BEARING = 6;
const OWN_X = 7;
const OWN_Y = 8;
const OWN_HEADING = 9;
const FIELDS = 10;

/** An observation as seen from the body's present pose. */
export class Clue {
  slot = 0;
  peerX = 0;
  peerY = 0;
  peerVariance = 0;
  range = 0;
  /** Where the peer lies, and the direction of the ray to it, in the body's frame. NaN without a bearing. */
  x = 0;
  y = 0;
  cos = 0;
  sin = 0;
  /** Inverse variances, along the ray and across it. */
  along = 0;
  across = 0;
  /** Below 1 where the peer's other clues repeat this one's error. */
  share = 0;
}

// Working space, shared by all notebooks.
const clues = Array.from({ length: CAPACITY }, () => new Clue());
const counts = new Float64Array(MAX_PEERS);
const NOTHING = new Float64Array(0);

/** The latest observations. It holds memory only while it holds any. */
export class Notebook {
  private store = NOTHING;
  private added = 0;

  constructor(
    private readonly sensor: SensorSpec,
    private readonly robot: RobotSpec,
  ) {}

  clear(): void {
    this.store = NOTHING;
    this.added = 0;
  }

  add(seen: Observation): void {
    if (this.store === NOTHING) this.store = new Float64Array(CAPACITY * FIELDS);
    const { store } = this;
    if (this.repeats(seen)) this.added--;
    const at = (this.added++ % CAPACITY) * FIELDS;
    store[at + TIME] = seen.mark.time;
    store[at + SLOT] = seen.slot;
    store[at + PEER_X] = seen.peerX;
    store[at + PEER_Y] = seen.peerY;
    store[at + PEER_VARIANCE] = seen.peerVariance;
    store[at + RANGE] = seen.range;
    store[at + BEARING] = seen.bearing;
    store[at + OWN_X] = seen.mark.x;
    store[at + OWN_Y] = seen.mark.y;
    store[at + OWN_HEADING] = seen.mark.heading;
  }

  /** The clues, newest first, valid until any notebook is next read. `noise` gives the sensor's variances. */
  read(now: Mark, noise: Observation, motion: Motion): readonly Clue[] {
    const count = Math.min(this.added, CAPACITY);
    // Standard deviations of the motion that the trail misses.
    const speed = motion.source === 'none' ? 0.3 * this.robot.maxSpeed : 0.003;
    const turnRate = motion.turnKnown ? 0.004 : 0.1 * this.robot.maxTurnRate;
    const { store } = this;
    const [mountX, mountY, mountYaw] = this.sensor.mount;
    const cos = Math.cos(now.heading);
    const sin = Math.sin(now.heading);
    counts.fill(0);
    for (let k = 0; k < count; k++) counts[store[k * FIELDS + SLOT]]++;
    for (let k = 0; k < count; k++) {
      const at = ((this.added - 1 - k) % CAPACITY) * FIELDS;
      const clue = clues[k];
      const age = now.time - store[at + TIME];
      const range = (clue.range = store[at + RANGE]);
      const dx = store[at + OWN_X] - now.x;
      const dy = store[at + OWN_Y] - now.y;
      const turn = store[at + OWN_HEADING] - now.heading;
      const ray = turn + mountYaw + store[at + BEARING];
      clue.slot = store[at + SLOT];
      clue.peerX = store[at + PEER_X];
      clue.peerY = store[at + PEER_Y];
      clue.peerVariance = store[at + PEER_VARIANCE];
      clue.cos = Math.cos(ray);
      clue.sin = Math.sin(ray);
      clue.x =
        cos * dx + sin * dy + Math.cos(turn) * mountX - Math.sin(turn) * mountY + range * clue.cos;
      clue.y =
        cos * dy - sin * dx + Math.sin(turn) * mountX + Math.cos(turn) * mountY + range * clue.sin;
      // With no bearing there is no heading, so the motion since, and the mounting, are only errors.
      const moved = dx * dx + dy * dy;
      const unplaced = Number.isNaN(ray) ? (moved + mountX ** 2 + mountY ** 2) / 2 : 0.01 * moved;
      const shared = clue.peerVariance + unplaced + (speed * age) ** 2;
      const variance = noise.white + noise.persistent + shared;
      const swing = noise.bearingVariance + (turnRate * age) ** 2 + (0.1 * turn) ** 2;
      clue.along = 1 / variance;
      clue.across = 1 / (shared + swing * range * range + 1e-6);
      clue.share = variance / (noise.white + counts[clue.slot] * (variance - noise.white));
    }
    return clues.slice(0, count);
  }

  /** Whether the newest entry adds little, being one more of a lone peer that has hardly moved. */
  private repeats(seen: Observation): boolean {
    if (this.added < 4 || Number.isNaN(seen.bearing)) return false;
    const { store } = this;
    for (let back = 1; back <= 4; back++) {
      if (store[((this.added - back) % CAPACITY) * FIELDS + SLOT] !== seen.slot) return false;
    }
    const at = ((this.added - 2) % CAPACITY) * FIELDS;
    return length(store[at + PEER_X] - seen.peerX, store[at + PEER_Y] - seen.peerY) < STRIDE;
  }
}
