import type { StampedPose } from './dead-reckoning.js';

/** A peer's own error lasts for about so many readings, which therefore count as one. */
export const PEER_ERROR_READINGS = 5;

/** Where a peer was when it was seen, and the standard deviation of that along each axis. */
export interface PeerPosition {
  readonly x: number;
  readonly y: number;
  readonly sigma: number;
}

export interface Noise {
  /** Variances: of the range's error that is new in each reading, of that which persists, and of a bearing. */
  readonly white: number;
  readonly persistent: number;
  readonly bearing: number;
  /** How much of the persistent error remains from the peer's previous reading. */
  readonly kept: number;
}

/** One reading of one peer, with all that is needed to weigh it. */
export interface Observation {
  /** The body's pose by dead reckoning at the time of the reading. */
  readonly from: StampedPose;
  /** The peer's place in the table of peers. */
  readonly slot: number;
  readonly peerX: number;
  readonly peerY: number;
  readonly peerVariance: number;
  /** Less the known bias. NaN for an offset, whose `peerX` and `peerY` are the robot's own position. */
  readonly range: number;
  /** From the sensor's axis; NaN when there is none. */
  readonly bearing: number;
  readonly noise: Noise;
}
