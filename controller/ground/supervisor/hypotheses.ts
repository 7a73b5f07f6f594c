/** Each cause that the supervisor can name, as the change to the evidence that would undo it. */
import type { VehicleSpec } from '../../spec.js';
import { wrap } from '../../tick/vectors.js';
import type { Fit, Prior } from './fit.js';
import type { Sample, Step, Travel } from './history.js';
import { DRIFT, HEIGHT, SCALE, TURN_GAIN, VEER, YAW, type Evidence } from './model.js';
import { BACKWARDS, halfTrack, miswirings, STALLED, type Wiring } from './wiring.js';

export interface Hypothesis {
  /** How the body moved in a step; by the odometry, and a gyro that agrees with it, unless given. */
  readonly motion?: (step: Step) => Travel;
  /** What the readings should have been. */
  readonly samples?: (samples: readonly Sample[]) => readonly Sample[];
  /** The parameters that it frees, each with its mean and standard deviation. */
  readonly frees?: readonly (readonly [parameter: number, mean: number, sigma: number])[];
  /** How far each peer's own bias may be from zero, where that is not the usual. */
  readonly peerSigma?: number;
  /** A peer whose readings it leaves out. */
  readonly without?: string;
  readonly shifted?: Evidence['shifted'];
  /** False where the freed parameters have gone so far as to stand for another cause. */
  allows?(fit: Fit): boolean;
  cause(fit: Fit): string;
}

/** A sound robot, in the order of the model's parameters. The pose has no prior. */
export const SOUND_PRIOR: Prior = {
  mean: [0, 0, 0, 1, 1, 0, 0, 0, 0, 0.1, 0, 0, 0],
  sigma: [0, 0, 0, 0.12, 0.15, 0.15, 0.015, 0.1, 0.05, 0.5, 1e-3, 1e-3, 1e-3],
  peerSigma: 0.2,
};

/** The ids of at most so many peers are tried for a swap. */
const MAX_SWAPPED = 6;

export const SOUND: Hypothesis = { cause: () => 'nothing is wrong' };

/** It moves in some way that its odometry is a poor guide to. */
export const LOOSE: Hypothesis = {
  frees: [
    [SCALE, 1, 1],
    [TURN_GAIN, 1, 1],
    [VEER, 0, 1.5],
    [YAW, 0, 1],
  ],
  cause: () => 'it does not move as its odometry says',
};

/** It goes steadily in some direction, and spins, whatever its wheels do. */
export const CARRIED: Hypothesis = {
  motion: ({ span }) => ({ forward: 0.2 * span, left: 0, turn: 0 }),
  frees: [
    [SCALE, 1, 3],
    [DRIFT, 0, 1],
    [YAW, 0, 10],
  ],
  cause: () => 'it is being carried',
};

export function miswired(wiring: Wiring): Hypothesis {
  return { motion: ({ wheels }) => wiring.apply(wheels), cause: () => wiring.both };
}

export const STUCK = miswired(STALLED);

export const MIRRORED: Hypothesis = {
  samples: (samples) => samples.map((sample) => ({ ...sample, bearing: -sample.bearing })),
  frees: [[YAW, 0, 10]],
  cause: () =>
    'its bearings are mirrored: their sign is wrong, or the sensor is mounted upside down',
};

export function without(peer: string): Hypothesis {
  return {
    without: peer,
    samples: (samples) => samples.filter((sample) => sample.peer !== peer),
    cause: () => `the sightings of ${peer} contradict its reported position`,
  };
}

/** Heights that the fleet file leaves out, or overstates. */
export function elevated(): Hypothesis {
  return {
    frees: [[HEIGHT, 2, 3]],
    cause: ({ parameters: { [HEIGHT]: square } }) =>
      square > 0
        ? `its peers seem to be about ${Math.sqrt(square).toFixed(1)} m above or below its sensor: give each its height`
        : 'its peers seem nearer to the height of its sensor than the fleet file says: check each height',
  };
}

export function swapped(a: string, b: string): Hypothesis {
  const nearest = (samples: readonly Sample[], peer: string, time: number): Sample =>
    samples
      .filter((sample) => sample.peer === peer)
      .reduce((p, q) => (Math.abs(q.time - time) < Math.abs(p.time - time) ? q : p));
  return {
    samples: (samples) =>
      samples.map((sample) => {
        if (sample.peer !== a && sample.peer !== b) return sample;
        const { time, range, bearing } = sample;
        return { ...nearest(samples, sample.peer === a ? b : a, time), time, range, bearing };
      }),
    cause: () => `the ids of ${a} and ${b} are swapped`,
  };
}

export function describeMounting(spec: VehicleSpec, extraYaw: number): string {
  const yaw = wrap(spec.sensor.mount[2] + extraYaw).toFixed(2);
  const how = Math.abs(wrap(extraYaw)) > 2.8 ? 'backwards' : 'turned';
  return `its sensor is mounted ${how}: the yaw of sensor.mount seems to be ${yaw} rad`;
}

export function describeWheels(spec: VehicleSpec, p: ArrayLike<number>): string {
  const percent = (ratio: number): string => `${Math.round(100 * ratio)}%`;
  const imbalance = 2 * halfTrack(spec.robot) * p[VEER];
  const larger = `the ${imbalance > 0 ? 'right' : 'left'} wheel seems ${percent(Math.abs(imbalance))} larger`;
  const found = [
    `it travels ${percent(p[SCALE])} and turns ${percent(p[TURN_GAIN])} of what its odometry says`,
    ...(Math.abs(imbalance) > 0.015 ? [larger] : []),
  ];
  return `its wheel size or track is wrong, or its wheels slip: ${found.join(', and ')}`;
}

/** Wheels or a track of the wrong size. */
export function misSized(spec: VehicleSpec): Hypothesis {
  return {
    frees: [
      [SCALE, 1, 0.35],
      [TURN_GAIN, 1, 0.35],
      [VEER, 0, 1.5],
    ],
    allows: ({ parameters: p }) => p[SCALE] > 0.4 && p[TURN_GAIN] > 0.4 && Math.abs(p[VEER]) < 4,
    cause: ({ parameters }) => describeWheels(spec, parameters),
  };
}

/** Mis-sized wheels with the figures of a `LOOSE` fit; undefined if those are of another fault. */
export function misSizedAs(spec: VehicleSpec, loose: Fit): Hypothesis | undefined {
  const general = misSized(spec);
  if (!general.allows?.(loose) || Math.abs(loose.parameters[YAW]) > 0.4) return undefined;
  const frees = general.frees?.map(([k, , sigma]) => [k, loose.parameters[k], sigma / 2] as const);
  return { ...general, frees };
}

/** Every other fault that could show between sound odometry and the sightings of these peers. */
export function faults(spec: VehicleSpec, peers: readonly string[]): Hypothesis[] {
  const angular = spec.sensor.kind === 'range-bearing' && peers.length > 0;
  const ranging = spec.sensor.kind !== 'relative' && peers.length > 0;
  // Without bearings, a robot that drives backwards is only one whose nose is at the other end.
  const wirings = miswirings(spec.robot).filter((wiring) => angular || wiring !== BACKWARDS);
  const anyYaw = [[YAW, 0, 10]] as const;
  const all: (Hypothesis | false)[] = [
    angular && {
      frees: anyYaw,
      cause: ({ parameters }) => describeMounting(spec, parameters[YAW]),
    },
    angular && MIRRORED,
    ...wirings.map(miswired),
    STUCK,
    peers.length === 0 && { ...STUCK, cause: () => 'the reports of its position are frozen' },
    ranging && elevated(),
    ...peers
      .slice(0, MAX_SWAPPED)
      .flatMap((a, i) => peers.slice(i + 1, MAX_SWAPPED).map((b) => swapped(a, b))),
  ];
  return all.filter((hypothesis) => hypothesis !== false);
}
