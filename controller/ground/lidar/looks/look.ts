/** One sweep of a sensor that cannot tell robots apart, in the body's frame at the tick that takes it. */
import type { Sighting } from '../../../../hal/ports.js';
import { seesAllRound, type SensorSpec } from '../../../spec.js';
import { length } from '../../../tick/vectors.js';
import { between, compose, into, outOf, poseOf, type Place, type Pose } from '../frames.js';
import type { Odometer } from './odometer.js';

/** No more spots are taken from a sweep than the nearest so many. */
export const MAX_SPOTS = 96;
/** Seconds by which a reading's stamp may be out, which a turn makes an error of bearing. */
export const TIMING = 0.04;
/** The chance that a sensor without scans misses a body in its view, or has it hidden. */
const UNSIGHTED = 0.2;

/** How far a spot has moved over the floor since an earlier time, along the body's axes. */
export interface Shift extends Place {
  readonly since: number;
  readonly variance: number;
}

/** Something that may be a robot. */
export interface Spot extends Place {
  readonly range: number;
  readonly bearing: number;
  /** Variances along the line of sight and across it. */
  readonly along: number;
  readonly across: number;
  /** As the pose filter takes it, but for the name. */
  readonly sighting: Sighting;
  shift?: Shift;
}

export interface Look {
  readonly time: number;
  /** The body's pose by the odometer. */
  readonly from: Pose;
  readonly spots: readonly Spot[];
  /** Hits on things too large to be robots, spread evenly along them, in unbroken stretches. */
  readonly outlines: readonly (readonly Place[])[];
  readonly allRound: boolean;
  /** The chance that a body within some metres of a point would have given no spot. */
  hides(point: Place, spread: number): number;
  /** The look that it would be if the sensor's angles ran the other way. */
  mirrored(): Look;
}

/** `blur` is the radians by which the robot may have turned in the doubt about when it was seen. */
export function spotAt(
  { x, y }: Place,
  noise: { readonly along: number; readonly across: number },
  sighting: Sighting,
  blur: number,
): Spot {
  const range = length(x, y);
  const across = noise.across ** 2 + (range * blur) ** 2;
  return {
    x,
    y,
    range,
    bearing: Math.atan2(y, x),
    along: noise.along ** 2,
    across,
    sighting,
    shift: undefined,
  };
}

/** Where a sensor was at some time, in the body's present frame. */
export function eyeAt(odometer: Odometer, mount: SensorSpec['mount'], time: number): Pose {
  return compose(between(odometer.now, odometer.at(time)), poseOf(mount));
}

export function turnRateAt(odometer: Odometer, time: number): number {
  const span = 0.2;
  return between(odometer.at(time - span), odometer.at(time)).heading / span;
}

/** Reflects a look in the axis of the sensor at `eye`. */
export function reflect(look: Look, eye: Pose): Look {
  const flip = (point: Place): Place => {
    const { x, y } = into(eye, point);
    return outOf(eye, { x, y: -y });
  };
  const spots = look.spots.map((spot): Spot => {
    const { x, y } = flip(spot);
    const end = spot.shift && flip({ x: spot.x + spot.shift.x, y: spot.y + spot.shift.y });
    const shift = spot.shift && end && { ...spot.shift, x: end.x - x, y: end.y - y };
    return { ...spot, x, y, range: length(x, y), bearing: Math.atan2(y, x), shift };
  });
  return {
    time: look.time,
    from: look.from,
    allRound: look.allRound,
    spots,
    outlines: look.outlines.map((outline) => outline.map(flip)),
    hides: (point, spread) => look.hides(flip(point), spread),
    mirrored: () => look,
  };
}

/** The look that some nameless sightings with bearings make up. An empty one is of the time `empty`. */
export function lookOfSightings(
  sightings: readonly Sighting[],
  sensor: SensorSpec,
  odometer: Odometer,
  empty: number,
): Look {
  const total = sightings.reduce((sum, { time }) => sum + time, 0);
  const time = sightings.length > 0 ? total / sightings.length : empty;
  const eye = eyeAt(odometer, sensor.mount, time);
  const blur = turnRateAt(odometer, time) * TIMING;
  const spots = sightings.map((sighting) => {
    const { range, bearing } = sighting;
    const seen = { x: range * Math.cos(bearing), y: range * Math.sin(bearing) };
    const noise = { along: sensor.rangeNoise, across: range * sensor.bearingNoise };
    return spotAt(outOf(eyeAt(odometer, sensor.mount, sighting.time), seen), noise, sighting, blur);
  });
  const look: Look = {
    time,
    from: odometer.now,
    spots,
    outlines: [],
    allRound: seesAllRound(sensor),
    hides(point, spread) {
      const { x, y } = into(eye, point);
      const inView = Math.abs(Math.atan2(y, x)) <= sensor.fieldOfView / 2;
      return inView && length(x, y) + spread < sensor.maxRange ? UNSIGHTED : 1;
    },
    mirrored: () => reflect(look, eye),
  };
  return look;
}
