import type { VehicleSpec } from '../../spec.js';
import type { Account, Scene } from './fitting/scene.js';
import type { Pose } from './frames.js';
import { alike, carried, Hypotheses, type Anchored, type Hypothesis } from './hypotheses.js';
import { Tracker } from './tracker.js';

/** A pose is taken once it has had these odds against all others for so many seconds and looks. */
const SURE = { odds: 300, seconds: 0.6, looks: 3 };
/** Before so many seconds of looking, no spot has shown whether it moves. */
const WATCHING = 1;
/** A pose is worth mentioning from this log weight on, and as a rival within so much of the best's. */
const FITS = { weight: -3, rival: Math.log(SURE.odds) };

/** Why no pose has been taken. */
export type Doubt = 'looking' | 'unheard' | 'unseen' | 'unsure' | 'ambiguous' | 'mirrored';

/** Finds a robot's pose in looks that name nobody, keeps it while they bear it out, and finds it again. */
export class Finder {
  doubt: Doubt = 'looking';
  /** Why it last gave a pose up. */
  loss = '';
  private state: Tracker | Hypotheses;
  private since = NaN;
  /** The pose that has been leading, since when, and for how many looks. */
  private leader: { hypothesis: Hypothesis; since: number; looks: number } | undefined;

  constructor(
    private readonly spec: VehicleSpec,
    hint: Anchored | undefined,
  ) {
    this.state = new Hypotheses(hint);
  }

  /** Present while it knows its pose. */
  get tracked(): Anchored | undefined {
    return this.state instanceof Tracker ? this.state : undefined;
  }

  /** The pose that it knows, or else the likeliest, when the odometer reads `at`. */
  guess(at: Pose): Pose | undefined {
    const { state } = this;
    const best = state instanceof Tracker ? state : (state.ranked.at(0) ?? state.hint);
    return best && carried(best, at);
  }

  /** Gives up any pose, and looks for one with this hint. */
  restart(hint: Anchored | undefined): void {
    this.state = new Hypotheses(hint);
    this.doubt = 'looking';
    this.since = NaN;
    this.leader = undefined;
  }

  /** The account of the look, if the pose is known and the look bears it out. */
  see(scene: Scene): Account | undefined {
    const { state } = this;
    if (state instanceof Hypotheses) return this.weigh(state, scene);
    const account = state.follow(scene);
    if (!state.lost) return account;
    this.loss = state.lost;
    this.restart({ pose: state.pose, from: state.from });
    return undefined;
  }

  /** Call it once a tick. */
  work(): void {
    if (this.state instanceof Hypotheses) this.state.work();
  }

  private weigh(hypotheses: Hypotheses, scene: Scene): Account | undefined {
    const { time, from } = scene.look;
    if (Number.isNaN(this.since)) this.since = time;
    hypotheses.weigh(scene);
    const best = hypotheses.ranked.at(0);
    const ready = hypotheses.searched && time - this.since >= WATCHING;
    if (!best || !(hypotheses.odds >= SURE.odds)) {
      this.leader = undefined;
      if (ready) this.doubt = doubtOf(hypotheses.ranked, scene);
      return undefined;
    }
    const last = this.leader;
    const same =
      last?.hypothesis.mirrored === best.mirrored &&
      alike(carried(last.hypothesis, from), best.pose);
    const leader = same
      ? { hypothesis: best, since: last.since, looks: last.looks + 1 }
      : { hypothesis: best, since: time, looks: 1 };
    this.leader = leader;
    if (!ready || leader.looks < SURE.looks || time - leader.since < SURE.seconds) return undefined;
    if (best.mirrored) {
      this.doubt = 'mirrored';
      return undefined;
    }
    this.state = new Tracker(this.spec, best.account.belief, from, time);
    return best.account;
  }
}

function doubtOf(ranked: readonly Hypothesis[], { landmarks }: Scene): Doubt {
  const [best, rival] = ranked.filter(({ weight, account }) => {
    return weight > FITS.weight && (account.pairings.length > 0 || account.walls !== undefined);
  }) as (Hypothesis | undefined)[];
  if (!best) return landmarks.length === 0 ? 'unheard' : 'unseen';
  return rival && best.weight - rival.weight < FITS.rival ? 'ambiguous' : 'unsure';
}
