import type { VehicleSpec } from '../../spec.js';
import { length } from '../../tick/vectors.js';
import type { Belief, Spread } from './fitting/belief.js';
import type { Account, Scene } from './fitting/scene.js';
import { between, type Pose } from './frames.js';
import type { Anchored } from './hypotheses.js';

/** The odometer's error in a metre, in a radian of turning, and in a second whatever it reads. Variances add up. */
const DRIFT = {
  metre: { position: 0.05, heading: 0.05 },
  radian: { position: 0.01, heading: 0.06 },
  second: { position: 0.01, heading: 0.008 },
};
/** A robot that has not gone where its odometer says: the odds on that, its least size, and the pairings tried. */
const SLIP = { logOdds: -4, position: 0.06, heading: 0.05, tries: 4 };
/** The most that one landmark speaks for a pose, and what a whole scan on the walls or through them does. */
const SUPPORT = { pairing: 2.5, on: 5, through: -20 };
/** The pose is given up at so much evidence against it, counted once in so many seconds. */
const DOUBT = { limit: 14, seconds: 0.2 };

/** Keeps a pose that has been found, and notices when looks no longer bear it out. */
export class Tracker implements Anchored {
  private doubt = 0;

  constructor(
    private readonly spec: VehicleSpec,
    public pose: Belief,
    public from: Pose,
    private time: number,
  ) {}

  /** Why the pose can no longer be trusted; empty while it can. */
  get lost(): string {
    if (this.doubt >= DOUBT.limit) return 'what it sees contradicts its pose';
    return this.pose.spreadAt(1) > 0.7 * this.spec.safety.maxUncertainty
      ? 'it has seen nothing that bears out its pose for too long'
      : '';
  }

  /** Undefined for a look that speaks against the pose, which then goes on by the odometer. */
  follow(scene: Scene): Account | undefined {
    const { time, from } = scene.look;
    const span = Math.max(0, time - this.time);
    const step = between(this.from, from);
    const travel = length(step.x, step.y);
    const turn = Math.abs(step.heading);
    const drift = (key: keyof Spread): number =>
      Math.sqrt(
        DRIFT.metre[key] ** 2 * travel +
          DRIFT.radian[key] ** 2 * turn +
          DRIFT.second[key] ** 2 * span,
      );
    const expected = this.pose.moved(step, {
      position: drift('position'),
      heading: drift('heading'),
    });
    let account = scene.explain(expected);
    if (strained(account)) {
      // Following a robot whose wheels or mounting are wrong gives the supervisor what it needs to name that.
      const driven = travel + turn === 0 ? 0 : Math.min(span, 2 * DOUBT.seconds);
      const slipped = expected.widened({
        position: SLIP.position + driven * this.spec.robot.maxSpeed,
        heading: SLIP.heading + (driven * this.spec.robot.maxTurnRate) / 2,
      });
      const other = scene.explainVague(slipped, SLIP.tries);
      if (other.score + SLIP.logOdds > Math.max(0, account.score)) account = other;
    }
    // Page's cumulative sum.
    const support = supportOf(account);
    this.doubt = Math.max(0, this.doubt - support * Math.min(1, span / DOUBT.seconds));
    const borneOut = support > -0.5;
    [this.pose, this.from, this.time] = [borneOut ? account.belief : expected, from, time];
    return borneOut ? account : undefined;
  }
}

function strained({ pairings, missing, walls }: Account): boolean {
  return (
    pairings.some(({ score }) => score < 0) ||
    missing.some(({ score }) => score < -1) ||
    (walls?.through ?? 0) > 0.1
  );
}

/** Like the score, but no single coincidence can outweigh a neighbour that is plainly not there. */
function supportOf({ pairings, missing, walls }: Account): number {
  let support = walls
    ? Math.max(-SUPPORT.on, SUPPORT.on * walls.on + SUPPORT.through * walls.through)
    : 0;
  for (const { landmark, score, motion } of pairings) {
    if (landmark.fixes) support += Math.min(score, SUPPORT.pairing + Math.min(motion, 0));
  }
  for (const { landmark, score } of missing) if (landmark.neighbor) support += score;
  return support;
}
