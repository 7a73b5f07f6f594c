/** Finds the accounts of a run that its readings leave standing. */
import { MARGIN } from '../ground/supervisor/diagnosis.js';
import { faults as knownFaults, type Hypothesis } from '../ground/supervisor/hypotheses.js';
import type { VehicleSpec } from '../spec.js';
import { wrap } from '../tick/vectors.js';
import { adjust, sketch, type Account, type Inquiry } from './account.js';
import type { Adjustment } from './fit/adjustment.js';
import { MOUNT_X, MOUNT_Y, TRAVEL, TURN, VEER, YAW, type Sensed } from './fit/model.js';
import { scatterAbout, SENSED, whiteNoise } from './fit/noise.js';
import { peersIn, type Run } from './run.js';

/** What is charged for supposing a fault; and one whose size is open, which Occam's factor charges too. */
const CHARGE = { fault: 16, open: 6 };
/** How far a sound robot's figures are from the fleet file's, in the groups that one fault spoils. */
const USUAL: readonly (readonly (readonly [number, number])[])[] = [
  [
    [TRAVEL, 0.05],
    [TURN, 0.07],
    [VEER, 0.1],
  ],
  [[YAW, 0.1]],
  [
    [MOUNT_X, 0.05],
    [MOUNT_Y, 0.05],
  ],
];
/** So many of the best sketches are fitted in full. */
const SHORTLIST = 4;
/** The least noise that is believed of any reading. */
const FLOOR = { range: 0.01, bearing: 0.01, position: 0.01 };
/** The factors on the usual slip that are tried, by what the motion is known from. */
const SLIPS = { odometry: [1, 3, 9], commands: [3, 9], rest: [1], nothing: [100] };
/** An account leaves readings unexplained with so many times the noise, or this share of outliers. */
const UNEXPLAINED = { noise: 2.5, outliers: 0.2 };

export const UNEXPLAINED_READINGS =
  'its sightings contradict each other or its motion, and no one or two faults explain that: check the ids, positions and heights of its neighbours';

export interface Weighed extends Account {
  readonly fit: Adjustment;
  readonly score: number;
}

export interface Outcome {
  /** With the noise that the best account leaves. */
  readonly inquiry: Inquiry;
  /** The best account, and those that it does not clearly beat. */
  readonly standing: readonly Weighed[];
  /** Whether the best account explains the readings. */
  readonly explained: boolean;
}

/** With the larger of the stated noise and that from one reading to the next. */
export function inquiryOf(spec: VehicleSpec, run: Run): Inquiry {
  const { rangeNoise, bearingNoise, noise } = spec.sensor;
  const stated = { range: rangeNoise, bearing: bearingNoise, position: noise };
  const [range, bearing, position] = SENSED.map((kind) =>
    Math.max(FLOOR[kind], stated[kind], whiteNoise(run.sights, kind)),
  );
  return {
    spec,
    run,
    noise: { range, bearing, position, slip: SLIPS[run.motion][0] },
    persistence: { range: 1, bearing: 1, position: 1 },
  };
}

/** Unless the robot `moved`, no fault of its wheels is tried. */
export function inquest(first: Inquiry, moved: boolean): Outcome {
  let inquiry = first;
  let ranked = rank(inquiry, moved);
  // Errors that persist, and wheels that slip, make every difference between accounts look too large.
  const refined = refine(inquiry, ranked[0], ranked[0].fit, true).inquiry;
  const doubt = (by: Inquiry, kind: Sensed): number => by.noise[kind] ** 2 * by.persistence[kind];
  if (
    refined.noise.slip > inquiry.noise.slip ||
    SENSED.some((kind) => doubt(refined, kind) > 2 * doubt(inquiry, kind))
  ) {
    inquiry = refined;
    ranked = rank(inquiry, moved);
  }
  const standing = ranked.filter(({ score }) => score < ranked[0].score + MARGIN);
  return { inquiry, standing, explained: explains(first, ranked[0].fit) };
}

/** Fits an account again, with the noise and slip that it shows. If `cautious`, none is lowered. */
export function refine(
  given: Inquiry,
  account: Account,
  from: Adjustment,
  cautious: boolean,
): { inquiry: Inquiry; fit: Adjustment } {
  const noise = { ...given.noise };
  const persistence = { ...given.persistence };
  const learn = (fit: Adjustment): void => {
    for (const kind of SENSED) {
      const scatter = scatterAbout(fit, kind);
      if (!scatter) continue;
      noise[kind] = Math.max(cautious ? given.noise[kind] : FLOOR[kind] / 2, scatter.sigma);
      persistence[kind] = scatter.persistence;
    }
  };
  learn(from);
  const inquiryWith = (slip: number): Inquiry => ({
    ...given,
    noise: { ...noise, slip },
    persistence: { ...persistence },
  });
  let fit = from;
  for (const [i, slip] of SLIPS[given.run.motion].entries()) {
    const next = adjust(inquiryWith(slip), account, fit.state);
    if (i > 0 && next.pathEvidence > fit.pathEvidence - MARGIN) break;
    fit = next;
  }
  if (fit.problem.noise.slip > from.problem.noise.slip) {
    learn(fit);
    fit = adjust(inquiryWith(fit.problem.noise.slip), account, fit.state);
  }
  return { inquiry: inquiryWith(fit.problem.noise.slip), fit };
}

function explains({ noise }: Inquiry, fit: Adjustment): boolean {
  return SENSED.every((kind) => {
    const series = [...(scatterAbout(fit, kind)?.residuals.values() ?? [])];
    const limit = UNEXPLAINED.noise * (noise[kind] + FLOOR[kind]);
    const missed = series.flat().filter((residual) => Math.abs(residual) > limit);
    return missed.length <= UNEXPLAINED.outliers * series.flat().length;
  });
}

function rank(inquiry: Inquiry, moved: boolean): Weighed[] {
  const { spec, run } = inquiry;
  const ranging = run.sights.some(({ range }) => !Number.isNaN(range));
  const peers = peersIn(run).filter(Boolean);
  const weighed: Weighed[] = [];
  const consider = (account: Account, from?: Adjustment): void => {
    const fit = adjust(inquiry, account, from?.state);
    weighed.push({ ...account, fit, score: fit.evidence + chargeFor(account, fit) || Infinity });
    weighed.sort((a, b) => a.score - b.score);
  };
  const shortlist = (candidates: Hypothesis[][]): void => {
    const sketched = candidates.map((faults) => ({ faults, cost: sketch(inquiry, faults).cost }));
    const best = sketched.sort((a, b) => a.cost - b.cost).slice(0, SHORTLIST);
    for (const { faults } of best) consider({ faults, bought: ranging });
  };
  const rivals = (): Weighed[] =>
    weighed.filter(({ score }) => score < weighed[0].score + 2 * CHARGE.fault);

  consider({ faults: [], bought: ranging });
  const [sound] = weighed;
  const singles = knownFaults(spec, ranging ? peers : []).filter(({ motion, samples, without }) =>
    motion ? moved : samples && !without,
  );
  shortlist(singles.map((fault) => [fault]));
  if (!explains(inquiry, weighed[0].fit)) {
    const pairs = singles.flatMap((a, i) => singles.slice(i + 1).map((b) => [a, b]));
    shortlist(pairs.filter((pair) => pair.some(({ samples }) => samples)));
  }
  for (const { faults, bought, fit } of new Set([sound, weighed[0]])) {
    for (const peer of peers.length > 1 ? peers : [])
      consider({ faults, bought, moved: peer }, fit);
    if (ranging) consider({ faults, bought, height: true }, fit);
  }
  for (const rival of ranging ? rivals() : []) consider({ ...rival, bought: false }, rival.fit);
  return weighed;
}

/** Wheels and a mounting are open in every account, and count as a fault once they are far out. */
function chargeFor({ faults, moved, height }: Account, fit: Adjustment): number {
  const surprises = USUAL.map((group) =>
    group.reduce((sum, [k, usual]) => {
      const { value, sigma } = fit.parameter(k);
      const error = value - fit.problem.mean[k];
      return sum + (k === YAW ? wrap(error) : error) ** 2 / (usual ** 2 + sigma ** 2);
    }, 0),
  );
  return (
    CHARGE.fault * faults.length +
    (moved !== undefined || height ? CHARGE.open : 0) +
    surprises.reduce((sum, surprise) => sum + Math.min(surprise, CHARGE.fault), 0)
  );
}
