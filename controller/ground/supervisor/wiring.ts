/** The ways in which a base can be miswired. */
import type { RobotSpec } from '../../spec.js';
import type { Travel } from './history.js';

/** Half the distance between the wheels, as a share of the body's radius. */
const HALF_TRACK = 0.8;

export interface Wiring {
  /** What the wheels do with a command. */
  apply(travel: Travel): Travel;
  /** What they do instead where a speed loop winds up for want of an encoder. */
  readonly woundUp?: (travel: Travel) => Travel;
  /** The cause in words, if the fault is in the motors, in the encoders, or in both alike. */
  readonly motors: string;
  readonly encoders: string;
  readonly both: string;
}

export function halfTrack(robot: RobotSpec): number {
  return Math.max(0.03, HALF_TRACK * robot.radius);
}

export const SWAPPED: Wiring = {
  apply: ({ forward, left, turn }) => ({ forward, left, turn: -turn }),
  motors: 'its left and right motors are swapped',
  encoders: 'its left and right encoders are swapped',
  both: 'its left and right wheels are swapped, motors and encoders alike',
};

const REVERSED: Wiring = {
  apply: ({ forward, left, turn }) => ({ forward: -forward, left: -left, turn: -turn }),
  motors: 'both motors are reversed',
  encoders: 'both encoders are reversed',
  both: 'both motors are reversed, and their encoders with them',
};

export const BACKWARDS: Wiring = {
  apply: ({ forward, left, turn }) => ({ forward: -forward, left: -left, turn }),
  motors: 'its motors are both swapped and reversed',
  encoders: 'its encoders are both swapped and reversed',
  both: 'its wheels are both swapped and reversed, so that it drives backwards',
};

const SIDEWAYS: Wiring = {
  apply: ({ forward, left, turn }) => ({ forward, left: -left, turn }),
  motors: 'its motors drive it left for right',
  encoders: 'its encoders report left for right',
  both: 'its motors and encoders take left for right',
};

export const STALLED: Wiring = {
  apply: () => ({ forward: 0, left: 0, turn: 0 }),
  motors: 'its wheels do not turn: they are stuck, or the motors are dead or switched off',
  encoders: 'both encoders read zero while it moves',
  both: 'it is stuck, or lifted: its wheels turn, but its sightings show no motion',
};

/** Every miswiring of this base that leaves it moving. */
export function miswirings(robot: RobotSpec): Wiring[] {
  const common = [SWAPPED, REVERSED, BACKWARDS];
  if (robot.drive === 'omni') return [...common, SIDEWAYS];
  const arm = halfTrack(robot);
  const oneWheel = (side: -1 | 1, gain: number): Wiring['apply'] => {
    return ({ forward, left, turn }) => {
      const change = ((gain - 1) * (forward + side * arm * turn)) / 2;
      return { forward: forward + change, left, turn: turn + (side * change) / arm };
    };
  };
  const wheels = ([-1, 1] as const).flatMap((side): Wiring[] => {
    const name = side < 0 ? 'left' : 'right';
    return [
      {
        apply: oneWheel(side, -1),
        motors: `its ${name} motor is reversed`,
        encoders: `its ${name} encoder is reversed`,
        both: `its ${name} motor is reversed, and its encoder with it`,
      },
      {
        apply: oneWheel(side, 0),
        woundUp: oneWheel(side, 2),
        motors: `its ${name} motor is dead, or that wheel is stuck`,
        encoders: `its ${name} encoder is dead, and reads zero`,
        both: `its ${name} wheel is loose or off the ground, and turns without driving it`,
      },
    ];
  });
  return [...common, ...wheels];
}
