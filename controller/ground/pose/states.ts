/** Where each quantity stands in the filter's state. */

export const X = 0;
export const Y = 1;
/** Heading, and true speed over reported speed; or, while the heading is unknown, scale x (cos, sin). */
export const HEADING = 2;
export const SCALE = 3;
/** What the reported turn lacks: so much a second, a radian turned, and a metre driven. */
export const DRIFT = 4;
export const TURN_GAIN = 5;
export const VEER = 6;
/** The relative change of speed in a tight turn, in which wheels skid and motors saturate. */
export const SCRUB = 7;
/** How far the body trails its odometry, in motor lags: 0 for encoders, 1 for echoed commands. */
export const DELAY = 8;
/** The velocity in the world's frame that nothing reports. */
export const SLIP_X = 9;
export const SLIP_Y = 10;
/** A camera's calibration: a range's relative error off the axis, and a bearing's offset. */
export const RANGE_BOW = 11;
export const YAW = 12;
/** The ranges' relative error, and the bias that they all share. */
export const RANGE_SCALE = 13;
export const RANGE_BIAS = 14;
/** From here on, two for each peer. */
export const PEERS = 15;
export const MAX_PEERS = 12;

/** The constant bias of the ranges to the peer in a slot. */
export const peerBias = (slot: number): number => PEERS + 2 * slot;
/** The part of their error that persists for a while. */
export const peerError = (slot: number): number => PEERS + 2 * slot + 1;
