/** The slowest sets the pace. */
import type { Frame } from '../../hal/ports.js';
import { convexHull, depthIn } from '../room/polygon.js';
import type { FormationSpec } from '../spec.js';
import { clamp } from '../tick/vectors.js';
import { apart, place } from './frame.js';
import type { Roll } from './roll.js';

/** The formation goes at full pace while all lag by less than the first, in metres, and stands at the second. */
const LAG = { leader: [0.15, 0.4], follower: [0.08, 0.25] };
/** A follower lags once it is nearer than this to the hull's edge, unless its place is too. */
const INSIDE = 0.2;
/** Below this share of the pace, the leeway grows at this rate in m/s, for those so many metres from their places. */
const TRAILING = { share: 0.25, rate: 0.03, near: 0.6 };

export interface Pace {
  /** Of full speed, from 0 to 1. */
  readonly share: number;
  /** Whom it waits for most, and why. */
  readonly reason: string;
}

/** Why a leader cannot be counted on, if it cannot. */
export function absence(id: string, roll: Roll): string {
  const sign = roll.get(id);
  if (!sign) return `${id} is not heard`;
  if (!sign.report) return `${id} is not being steered; is its fleet file the same?`;
  if (sign.report.trouble) return `${id} has stopped: ${sign.report.trouble}`;
  return sign.position ? '' : `${id} does not know where it is`;
}

/**
 * A leader lags by what it says. A follower lags by how far it has dropped back towards the edge
 * of the hull, and not by its distance from its place: in a crowd it may never get there. Nor may it
 * get back in until the hull has grown again, so where waiting has not helped, it is let trail.
 */
export class Pacer {
  /** Metres of lag that are overlooked in a follower that is near its place. */
  private leeway = 0;

  constructor(
    private readonly spec: FormationSpec,
    private readonly roll: Roll,
  ) {}

  /** Call it once a tick, with the frame of the centre. */
  update(frame: Frame, span: number): Pace {
    const { roll } = this;
    const { leaders, followers } = this.spec;
    let slowest: Pace = { share: 1, reason: '' };
    const note = (id: string, lag: number, [free, halt]: number[]): number => {
      const share = clamp((halt - lag) / (halt - free), 0, 1);
      if (share < slowest.share)
        slowest = {
          share,
          reason: `waiting for ${id} to ${lag < Infinity ? 'catch up' : 'set off'}`,
        };
      return share;
    };
    for (const { id } of leaders) {
      const reason = absence(id, roll);
      if (reason) return { share: 0, reason };
      note(id, roll.get(id)?.report?.lag ?? Infinity, LAG.leader);
    }
    const hull = convexHull(
      leaders.map(({ id, slot }) => roll.get(id)?.position ?? place(frame, slot)),
    );
    const planned = convexHull(leaders.map(({ slot }) => place(frame, slot)));
    let [worst, waiting] = [0, false];
    for (const { id, slot } of followers) {
      const sign = roll.get(id);
      if (!sign?.position)
        return { share: 0, reason: `${id} ${sign ? 'does not know where it is' : 'is not heard'}` };
      if (!slot) continue;
      const own = place(frame, slot);
      const lag = Math.min(INSIDE, depthIn(planned, ...own)) - depthIn(hull, ...sign.position);
      const counted = clamp(apart(own, sign.position) - TRAILING.near, lag - this.leeway, lag);
      worst = Math.max(worst, lag);
      if (note(id, counted, LAG.follower) < TRAILING.share) waiting = true;
    }
    this.leeway = Math.min(worst, this.leeway + (waiting ? TRAILING.rate * span : 0));
    return slowest;
  }
}
