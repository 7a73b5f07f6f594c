/** Accounts in words. */
import { describeMounting, describeWheels } from '../ground/supervisor/hypotheses.js';
import * as rough from '../ground/supervisor/model.js';
import { wrap } from '../tick/vectors.js';
import { sketch, type Inquiry } from './account.js';
import type { Adjustment } from './fit/adjustment.js';
import { HEIGHT, shiftX, shiftY, TRAVEL, TURN, VEER, YAW } from './fit/model.js';
import { median } from './fit/noise.js';
import type { Outcome, Weighed } from './inquest.js';

/** A figure is a fault once it is so far from the fleet file's, and so many standard deviations. */
const FAULTY = {
  travel: 0.1,
  turn: 0.15,
  veer: 0.3,
  yaw: 0.15,
  shift: 0.2,
  squareRise: 0.5,
  sigmas: 3,
};

export interface Place {
  readonly x: number;
  readonly y: number;
  /** Along the direction in which it is least known. */
  readonly sigma: number;
}

export interface Verdict {
  /** The account to measure by: the best of those that suppose the least. */
  readonly account: Weighed;
  /** What is wrong by every account, and what is so only by some. */
  readonly problems: readonly string[];
  readonly suspicions: readonly string[];
  /** Whether an account with other causes fits as well. */
  readonly tied: boolean;
}

export const metres = (value: number): string => `${value.toFixed(2)} m`;
export const point = ({ x, y }: Pick<Place, 'x' | 'y'>): string =>
  `(${[x, y].map((value) => value.toFixed(2).replace(/^-(0\.00)$/, '$1')).join(', ')})`;

/** Where a peer seems to be, as of its last sighting, and how far that is from where it is said to be. */
export function placeOf(fit: Adjustment, peer: string): Place & { readonly off: number } {
  const { peers, sights } = fit.problem;
  const index = peers.indexOf(peer);
  const [x, y] = [shiftX, shiftY].map((shift) => fit.parameter(shift(index)));
  const said = sights.findLast((sight) => sight.peer === peer && !Number.isNaN(sight.range));
  return {
    x: (said?.x ?? NaN) + x.value,
    y: (said?.y ?? NaN) + y.value,
    sigma: Math.hypot(x.sigma, y.sigma),
    off: Math.hypot(x.value, y.value),
  };
}

export function verdictOf({ inquiry, standing }: Outcome): Verdict {
  const supposed = ({ faults, moved, height }: Weighed): number =>
    faults.length + Number(moved !== undefined || height === true);
  const least = Math.min(...standing.map(supposed));
  const account = standing.find((each) => supposed(each) === least)!;
  const causes = standing.map((each) => causesOf(inquiry, each));
  const own = causes[standing.indexOf(account)];
  const shared = ([key]: [unknown, string]): boolean => causes.every((other) => other.has(key));
  const words = (found: Causes, keep: (cause: [unknown, string]) => boolean): string[] =>
    [...found].filter(keep).map(([, text]) => text);

  // An account that only adds to another is no rival to it.
  const rivals: Causes[] = [];
  for (const found of [own, ...[...causes].sort((a, b) => a.size - b.size)]) {
    if (!rivals.some((rival) => [...rival.keys()].every((key) => found.has(key))))
      rivals.push(found);
  }
  const open = rivals.map((rival) => words(rival, (cause) => !shared(cause)).join(', and '));
  const problems = words(own, shared);
  const suspicions = words(causes[0], ([key]) => !own.has(key));
  if (open.every(Boolean)) problems.push(eitherOf(open));
  else suspicions.push(...open.filter(Boolean));
  return {
    account,
    problems,
    suspicions: rivals.length > 1 && open.every(Boolean) ? [] : [...new Set(suspicions)],
    tied: rivals.length > 1,
  };
}

export function eitherOf(causes: readonly string[]): string {
  return (
    causes.join('; or ') + (causes.length > 1 ? ' (the readings cannot tell these apart)' : '')
  );
}

/** Each in words, under a key that is the same in every account that has it. */
type Causes = Map<unknown, string>;

function causesOf(inquiry: Inquiry, { faults, moved, height, fit }: Weighed): Causes {
  const { spec } = inquiry;
  const { mean, sights } = fit.problem;
  const p = fit.state.parameters;
  const error = (k: number): number => (k === YAW ? wrap(p[k] - mean[k]) : p[k] - mean[k]);
  const out = (k: number, limit: number): boolean =>
    Math.abs(error(k)) > Math.max(limit, FAULTY.sigmas * fit.parameter(k).sigma);
  const causes: Causes = new Map(
    faults.map((fault) => [fault, fault.cause(sketch(inquiry, faults))]),
  );
  if (out(YAW, FAULTY.yaw)) causes.set(YAW, describeMounting(spec, error(YAW)));
  if (out(TRAVEL, FAULTY.travel) || out(TURN, FAULTY.turn) || out(VEER, FAULTY.veer)) {
    const figures: number[] = [];
    [figures[rough.SCALE], figures[rough.TURN_GAIN]] = [p[TRAVEL], p[TURN]];
    figures[rough.VEER] = p[VEER];
    causes.set(TRAVEL, describeWheels(spec, figures));
  }
  if (moved !== undefined) {
    const place = placeOf(fit, moved);
    const where = Number.isNaN(place.x) ? '' : `at ${point(place)} +/- ${metres(place.sigma)}, `;
    if (place.off > FAULTY.shift) {
      causes.set(
        moved,
        `${moved} is mis-surveyed, or reports a wrong position: it seems to be ${where}${metres(place.off)} from where it is said to be`,
      );
    }
  }
  const stated = Math.abs(median(sights.map(({ rise }) => rise)));
  const rise = Math.sqrt(Math.max(0, stated ** 2 + p[HEIGHT]));
  if (height && Math.abs(rise ** 2 - stated ** 2) > FAULTY.squareRise) {
    causes.set(
      HEIGHT,
      `a height is wrong: its peers seem to be ${rise.toFixed(1)} m above or below its sensor, and the fleet file says ${stated.toFixed(1)} m`,
    );
  }
  return causes;
}
