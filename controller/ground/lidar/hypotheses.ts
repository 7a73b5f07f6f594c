import { length, wrap } from '../../tick/vectors.js';
import { Belief } from './fitting/belief.js';
import type { Account, Scene } from './fitting/scene.js';
import { seedsByMotion, seedsByPattern, seedsByWalls } from './fitting/seeds.js';
import { apart, between, compose, type Pose } from './frames.js';

/** So many poses are kept from one look to the next. */
const KEPT = 8;
/** Poses that differ by less than these metres and radians are one. */
const SAME = { position: 0.25, heading: 0.2 };
/** How far a pose may move to fit a look. */
const PLAY = { position: 0.1, heading: 0.05 };
/** The prior density of a pose that nothing speaks for: anywhere on 60 square metres, facing any way. */
const LOG_ANYWHERE = -Math.log(60 * 2 * Math.PI);
/** The prior odds of a sensor whose angles run the wrong way. */
const LOG_MIRRORED = -6;
/** How well a hint is known if it is right, the share of its travel since that adds to that, and the odds on it. */
const HINT = { position: 0.15, heading: 0.15, drift: 0.1, logOdds: Math.log(4), tries: 4 };
/** The same for a hint that is only roughly right, as a click on a map is. */
const ROUGH = { position: 0.4, heading: 0.35, logOdds: Math.log(2) };
/** The work of a tick, and what a pause, a fit, and a step of laying a scan on the map each count for. */
const WORK = { tick: 60, pause: 2, fit: 2, wallStep: 5 };

/** A pose as of the look that the odometer had at `from`. */
export interface Anchored {
  readonly pose: Pose;
  readonly from: Pose;
}

export interface Hypothesis extends Anchored {
  readonly account: Account;
  readonly mirrored: boolean;
  /** The logarithm of its posterior weight. The poses that were never tried weigh 1 together. */
  readonly weight: number;
}

export const carried = ({ pose, from }: Anchored, to: Pose): Pose =>
  compose(pose, between(from, to));

export function alike(a: Pose, b: Pose): boolean {
  return apart(a, b) < SAME.position && Math.abs(wrap(a.heading - b.heading)) < SAME.heading;
}

/**
 * The poses that could explain what a robot sees. Every look weighs them afresh: a room at rest shows
 * the same coincidence again and again, so weights must not add up over time. What time does add is
 * in each spot's trail. A search for further poses goes on meanwhile, a little in each tick.
 */
export class Hypotheses {
  /** The likeliest first. */
  ranked: Hypothesis[] = [];
  /** Whether they include the poses of a search that has been through every seed. */
  searched = false;
  /** What a search has found since the last look. */
  private found: Hypothesis[] | undefined;
  /** The weight of the poses that the last search had no room for. */
  private dropped = 0;
  private scene: Scene | undefined;
  private search: Generator<number, void> | undefined;

  constructor(readonly hint: Anchored | undefined) {}

  /** The odds on the likeliest pose against all others. */
  get odds(): number {
    const [best, ...rest] = this.ranked;
    const others = rest.reduce((sum, { weight }) => sum + Math.exp(weight), 1 + this.dropped);
    return this.ranked.length > 0 ? Math.exp(best.weight) / others : 0;
  }

  weigh(scene: Scene): void {
    const { from } = scene.look;
    const earlier = merged([...this.ranked, ...(this.found ?? [])], from).slice(0, KEPT);
    const all = earlier.map((each) => this.fitted(scene, carried(each, from), each.mirrored, 1));
    if (this.hint) all.push(hinted(scene, this.hint, false));
    if (this.hint && this.searched) all.push(hinted(scene, this.hint, true));
    this.ranked = merged(all, from);
    this.searched ||= this.found !== undefined;
    this.found = undefined;
    this.scene = scene;
  }

  /** Does one tick's share of the search. */
  work(): void {
    for (let done = 0; done < WORK.tick;) {
      if (!this.search && this.scene)
        [this.search, this.scene] = [this.searchIn(this.scene), undefined];
      const step = this.search?.next();
      if (!step || step.done) {
        this.search = undefined;
        return;
      }
      done += step.value;
    }
  }

  /** Yields the work that it has done. */
  private *searchIn(scene: Scene): Generator<number, void> {
    const sources = [
      { seeds: seedsByPattern(scene), mirrored: false, steps: 1 },
      { seeds: seedsByMotion(scene), mirrored: false, steps: 1 },
      { seeds: seedsByPattern(scene.mirrored), mirrored: true, steps: 1 },
      // A large map takes long to search, and that is spared if no pose by walls alone could compete.
      { seeds: seedsByWalls(scene), mirrored: false, steps: 4, ceiling: scene.mostByWalls },
    ];
    const best: Hypothesis[] = [];
    let dropped = 0;
    for (const { seeds, mirrored, steps, ceiling = Infinity } of sources) {
      if ([...best, ...this.ranked].some(({ weight }) => weight > ceiling)) continue;
      for (const seed of seeds) {
        if (seed) dropped += admit(best, this.fitted(scene, seed, mirrored, steps));
        yield seed
          ? WORK.fit + (scene.hits.length > 0 ? (steps + 1) * WORK.wallStep : 0)
          : WORK.pause;
      }
    }
    this.found = best;
    this.dropped = dropped;
  }

  private fitted(scene: Scene, pose: Pose, mirrored: boolean, wallSteps: number): Hypothesis {
    const { hint } = this;
    const trial = new Belief(pose, PLAY);
    const account = (mirrored ? scene.mirrored : scene).explain(trial, undefined, wallSteps);
    const near = hint
      ? new Belief(carried(hint, scene.look.from), ROUGH).logDensity(account.belief)
      : -Infinity;
    const logPrior = Math.log(Math.exp(LOG_ANYWHERE) + Math.exp(ROUGH.logOdds + near));
    // The score holds the trial's density as its prior, which the true one replaces.
    return hypothesis(scene, account, mirrored, logPrior - trial.logDensity(account.belief));
  }
}

function hinted(scene: Scene, hint: Anchored, mirrored: boolean): Hypothesis {
  const step = between(hint.from, scene.look.from);
  const drift = {
    position: HINT.drift * length(step.x, step.y),
    heading: HINT.drift * step.heading,
  };
  const prior = new Belief(hint.pose, HINT).moved(step, drift);
  const account = (mirrored ? scene.mirrored : scene).explainVague(
    prior,
    mirrored ? 1 : HINT.tries,
  );
  return hypothesis(scene, account, mirrored, HINT.logOdds);
}

function hypothesis(
  { look }: Scene,
  account: Account,
  mirrored: boolean,
  logPrior: number,
): Hypothesis {
  const weight = account.score + logPrior + (mirrored ? LOG_MIRRORED : 0);
  return { pose: account.belief, from: look.from, account, mirrored, weight };
}

/** Ranks hypotheses, and keeps the best of those that are one. */
function merged(all: Hypothesis[], at: Pose): Hypothesis[] {
  const ranked = all.sort((a, b) => b.weight - a.weight);
  const poses = ranked.map((each) => carried(each, at));
  return ranked.filter(
    (each, i) =>
      !ranked.some(
        (other, j) => j < i && other.mirrored === each.mirrored && alike(poses[i], poses[j]),
      ),
  );
}

/** Puts a hypothesis among the best of one look. Returns the weight that there is then no room for. */
function admit(best: Hypothesis[], next: Hypothesis): number {
  const twin = best.findIndex(
    ({ pose, mirrored }) => mirrored === next.mirrored && alike(pose, next.pose),
  );
  if (twin >= 0 && best[twin].weight >= next.weight) return 0;
  if (twin >= 0) best.splice(twin, 1);
  const place = best.findIndex(({ weight }) => weight < next.weight);
  best.splice(place < 0 ? best.length : place, 0, next);
  return Math.exp(best.splice(KEPT).at(0)?.weight ?? -Infinity);
}
