/** Which faults of a base would turn its commands into the odometry that it gave. */
import type { RobotSpec } from '../../spec.js';
import type { Step, Travel } from './history.js';
import { halfTrack, miswirings, STALLED, type Wiring } from './wiring.js';

/** The odometry may trail the commands by up to so many steps. */
const MAX_DELAY = 4;
/** Wheels that report less than this share of what was asked have not turned. */
const NOT_TURNING = 0.2;
/** A fault must explain this much more of the odometry than sound wiring, and this share of what the best does. */
const EXPLAINS = { beyondSound: 1.05, ofBest: 0.98 };

export interface BaseFault {
  readonly cause: string;
  /** What the odometry makes of a command, and how the body then moved. */
  readonly odometry: (commanded: Travel) => Travel;
  readonly body: (step: Step) => Travel;
  /** Whether the odometry is true to the body, and whether the body stands still. */
  readonly reported?: boolean;
  readonly stuck?: boolean;
}

const asCommanded = ({ commanded }: Step): Travel => commanded;

function inMotorsOrEncoders(wiring: Wiring): BaseFault[] {
  const odometry = (commanded: Travel): Travel => wiring.apply(commanded);
  const stuck = wiring === STALLED;
  const { woundUp } = wiring;
  return [
    { cause: wiring.motors, odometry, body: ({ wheels }) => wheels, reported: true, stuck },
    { cause: wiring.encoders, odometry, body: asCommanded },
    ...(woundUp
      ? [{ cause: wiring.encoders, odometry, body: ({ commanded }: Step) => woundUp(commanded) }]
      : []),
  ];
}

/** Some bases, a TurtleBot3 among them, take the speed from their encoders and the turn from a gyro. */
function withGyroTurns(wiring: Wiring): BaseFault[] {
  return [
    {
      cause: wiring.both,
      odometry: (commanded) => ({ ...commanded, turn: wiring.apply(commanded).turn }),
      body: ({ commanded, wheels }) => ({ ...wiring.apply(commanded), turn: wheels.turn }),
      stuck: wiring === STALLED,
    },
    {
      cause: wiring.encoders,
      odometry: (commanded) => ({ ...wiring.apply(commanded), turn: commanded.turn }),
      body: asCommanded,
    },
  ];
}

/** The faults that best take the commands to the odometry; undefined if none beats sound wiring. */
export function wiringShown(steps: readonly Step[], robot: RobotSpec): BaseFault[] | undefined {
  const arm = halfTrack(robot);
  const dot = (a: Travel, b: Travel): number =>
    a.forward * b.forward + a.left * b.left + arm * arm * a.turn * b.turn;
  const size = (all: readonly Travel[]): number =>
    Math.sqrt(all.reduce((sum, a) => sum + dot(a, a), 0));
  const asked = steps.map(asCommanded);
  const reported = steps.map(({ wheels }) => wheels);

  /** The part of the odometry that is as expected, at the best delay and gain. */
  const explained = (expected: readonly Travel[]): number => {
    let best = 0;
    for (let delay = 0; delay <= MAX_DELAY; delay++) {
      best = Math.max(
        best,
        reported.slice(delay).reduce((sum, b, i) => sum + dot(expected[i], b), 0),
      );
    }
    return best / (size(expected) || 1);
  };
  const wirings = miswirings(robot);
  const faults = [
    ...wirings.flatMap(inMotorsOrEncoders),
    ...[...wirings, STALLED].flatMap(withGyroTurns),
  ];
  const parts = faults.map(({ odometry }) => explained(asked.map(odometry)));
  const [sound, best] = [explained(asked), Math.max(...parts)];
  if (Math.max(sound, best) < NOT_TURNING * size(asked)) return inMotorsOrEncoders(STALLED);
  if (best <= EXPLAINS.beyondSound * sound) return undefined;
  return faults.filter((_, i) => parts[i] >= EXPLAINS.ofBest * best);
}
