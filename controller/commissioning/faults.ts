/** The faults that show without a fit of the whole path. */
import { diagnose } from '../ground/supervisor/diagnosis.js';
import { Repeats } from '../ground/supervisor/repeats.js';
import { wiringShown } from '../ground/supervisor/base-faults.js';
import { trialOf, type Inquiry } from './account.js';
import { eitherOf } from './causes.js';
import type { Sight } from './logbook.js';
import { excerpt, OPENING, openingOf, peersIn, travelIn, type Run } from './run.js';

/** A peer's reading is frozen if this share of its sights is stale beyond doubt. */
const FROZEN = 0.3;
/** A drive ends as soon as the sensor freezes, so it is also if so many never change in these metres. */
const CONSTANT = { sights: 20, metres: 0.02 };
/** The seconds that wiring is judged on, and the metres of command that it takes. */
const WIRING = { seconds: 2 * OPENING, before: 5, metres: 0.15 };
/** A gyro agrees with the body within this share, once that has turned these radians. */
const GYRO = { tolerance: 0.2, rotation: 2 };

/** The peers whose readings only repeat while the robot moves. */
export function frozenPeers(run: Run): string[] {
  const repeats = new Repeats();
  const stale = new Map<string, number>();
  let [next, travel] = [0, 0];
  for (const sight of run.sights) {
    const { peer, time, range, x, y } = sight;
    for (; next < run.steps.length && run.steps[next].start < time; next++)
      travel += run.steps[next].wheels.forward;
    // A robot that stands is not taken anywhere by the noise of its odometry, as its sign is kept.
    const ranged = !Number.isNaN(range);
    repeats.note(peer, valueOf(sight), time, 0, travel + (ranged ? x : 0), ranged ? y : 0);
    stale.set(peer, (stale.get(peer) ?? 0) + Number(repeats.frozen(peer)));
  }
  return peersIn(run).filter((peer) => {
    const own = run.sights.filter((sight) => sight.peer === peer);
    const constant = own.length > CONSTANT.sights && new Set(own.map(valueOf)).size === 1;
    const moved = travelIn(run.steps, 'wheels')[0] > CONSTANT.metres;
    return (constant && moved) || (stale.get(peer) ?? 0) > FROZEN * own.length;
  });
}

const valueOf = ({ range, bearing, x, y }: Sight): number =>
  Number.isNaN(range) ? x + y : range + (bearing || 0);

/** What the supervisor makes of odometry that disagrees with the commands; undefined if it agrees. */
export function miswiring(inquiry: Inquiry): string | undefined {
  const { spec, run: whole } = inquiry;
  const starts = [openingOf(whole, 'commanded'), (whole.unrulyAt ?? NaN) - WIRING.before];
  const run = starts
    .map((start) => excerpt(whole, start, WIRING.seconds))
    .find(
      ({ steps }) =>
        travelIn(steps, 'commanded')[0] > WIRING.metres && wiringShown(steps, spec.robot),
    );
  if (!run) return undefined;
  const trial = trialOf({ ...inquiry, run });
  const blame = (samples: typeof trial.samples): readonly string[] => {
    const work = diagnose(spec, { ...trial, samples, measured: true });
    for (;;) {
      const { done, value } = work.next();
      if (done) return value.kind === 'fault' ? value.causes : [];
    }
  };
  // Bearings may have a fault of their own, so they only settle what ranges leave open.
  const byRange = blame(trial.samples.map((sample) => ({ ...sample, bearing: NaN })));
  return eitherOf(byRange.length === 1 ? byRange : blame(trial.samples)) || undefined;
}

/** `turnGain` is the body's turn over the wheels'. */
export function gyroFault({ steps }: Run, turnGain: number): string | undefined {
  if (steps.every(({ gyro, wheels }) => gyro === wheels.turn)) return undefined;
  if (travelIn(steps, 'wheels')[1] < GYRO.rotation) return undefined;
  let [product, square] = [0, 0];
  for (const { gyro, wheels } of steps) {
    product += gyro * wheels.turn;
    square += wheels.turn ** 2;
  }
  const gain = product / (square * turnGain);
  if (Math.abs(gain - 1) < GYRO.tolerance) return undefined;
  return `its gyro reads ${Math.round(100 * gain)}% of its turns: its sign, axis or unit is wrong`;
}
