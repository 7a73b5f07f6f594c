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
  /** Whether the range is near enough to that reading's not to be a gross error. */
  readonly repeated: boolean;
}

/** One reading of one peer, with all that is needed to weigh it. */
export interface Observation {
  /** The body's pose by dead reckoning at the time of the reading. */
  readonly from: StampedPose;
  /** The peer, and its place in the table of peers. */
  readonly peer: string;
  readonly slot: number;
  readonly peerX: number;
  readonly peerY: number;
  readonly peerVariance: number;
  /** As the sensor gave it. NaN for an offset, whose `peerX` and `peerY` are the robot's own position. */
  readonly range: number;
  /** How far the peer is above the sensor. */
  readonly rise: number;
  /** From the sensor's axis; NaN when there is none. */
  readonly bearing: number;
  readonly noise: Noise;
}
