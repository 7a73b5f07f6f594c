/** What an operator is told of the search for a pose. */
import { wrap } from '../../tick/vectors.js';
import type { Doubt } from './finder.js';
import { apart, type Pose } from './frames.js';

/** A pose that is found more than these metres or radians from the one that was given is worth a warning. */
const MISPLACED = { position: 0.5, heading: 0.5 };
const STANDING = 'it stands until its neighbours move, or corral pose says where it is';

export const DOUBTS: Record<Doubt, string> = {
  looking: 'finding itself among what it sees',
  unheard: 'it hears no robot that knows its position, so it cannot find its own',
  unseen:
    'no neighbour is in sight: nothing that it sees fits where they say they are; they may be hidden or out of range, or lidar.targetRadius may be wrong',
  unsure: `it sees too little to be sure of its pose; ${STANDING}`,
  ambiguous: `its pose is ambiguous, as more than one fits what it sees; ${STANDING}`,
  mirrored:
    "what it sees fits only as a mirror image: its sensor's bearings are mirrored, or it is mounted upside down",
};

export const FROZEN =
  'no neighbour is in sight, and each scan repeats the last: its lidar may be frozen';

export function describeFind({ x, y, heading }: Pose): string {
  return `found itself at (${x.toFixed(2)}, ${y.toFixed(2)}), heading ${wrap(heading).toFixed(2)}`;
}

/** How far a pose is from the one that was given; empty if that is not far. */
export function misplacement(found: Pose, given: Pose): string {
  const off = apart(found, given);
  const turn = Math.abs(wrap(found.heading - given.heading));
  const far = off > MISPLACED.position || turn > MISPLACED.heading;
  return far ? `${off.toFixed(1)} m and ${turn.toFixed(1)} rad` : '';
}
