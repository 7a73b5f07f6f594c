import { Mark } from './trail.js';

/** Where a peer was when it was seen, and the standard deviation of that along each axis. */
export interface PeerPosition {
  readonly x: number;
  readonly y: number;
  readonly sigma: number;
}

/** One reading of one peer, with all that is needed to weigh it. */
export class Observation {
  /** The body's place on the trail at the time of the reading. */
  readonly mark = new Mark();
  /** The peer's place in the table of peers. */
  slot = 0;
  peerX = 0;
  peerY = 0;
  peerVariance = 0;
  /** Less the known bias. NaN for an offset, whose `peerX` and `peerY` are the robot's own position. */
  range = 0;
  /** From the sensor's axis; NaN when there is none. */
  bearing = 0;
  /** Variances: of the range's error that is new in each reading, and of that which persists. */
  white = 0;
  persistent = 0;
  bearingVariance = 0;
  /** How much of the persistent error remains from the peer's previous reading. */
  kept = 0;
}
