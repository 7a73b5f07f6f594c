import type { GainStore, LearningReport, LearntGains, LinearModel } from '../../hal/ports.js';
import { NumericalError } from '../math/error.js';
import { matrix } from '../math/matrix.js';
import { axisModel } from '../models.js';
import { sampledObserver } from '../observers/gain.js';
import type { Neighbors } from '../neighbors.js';
import type { HullObserver } from '../observers/hull-observer.js';
import type { Policy } from '../policy.js';
import type { Reporter } from '../reporter.js';
import type { FollowerSpec } from '../spec.js';
import { clear, multiply } from '../tick/vectors.js';
import { Experience, STRETCHES, type Sample } from './experience.js';
import { Probe } from './probe.js';
import { Settling } from './settling.js';
import { study } from './study.js';
import { Rejection } from './vetting.js';

interface LearnerParts {
  readonly spec: FollowerSpec;
  readonly clock: { readonly now: number };
  readonly neighbors: Neighbors;
  readonly hull: HullObserver;
  readonly policy: Policy;
  readonly reporter: Reporter;
}

/** Seconds of calm running for which a new gain is watched. */
const TRIAL_SECONDS = 20;
/** Seconds after a disturbance before the error says anything about the gain. */
const RECOVERY_SECONDS = 5;
/** The error, in multiples of the probe's amplitude, at which exploring is called off. */
const ABORT_AMPLITUDES = 10;
/** Explorations that may be called off before learning is given up. */
const ATTEMPTS = 3;

/**
 * Algorithm 1, online: settle, explore, study, adopt, watch. The pilot reports each tick on which
 * it steers; the heavy work runs a slice a tick, after the command has gone out.
 */
export class Learner {
  /** To be added to the input: one value for each input of each channel. */
  readonly probe: Float64Array;
  /** For the pilot to fill in. A robot has one for each axis that it can drive along. */
  readonly samples: readonly Sample[];
  /** Whether the pilot should call `observe`, and whether the probe is playing. */
  attentive: boolean;
  probing = false;
  private phase: 'settling' | 'thinking' | 'exploring' | 'watching' | 'done' = 'settling';
  private readonly report: LearningReport;
  private readonly channel: LinearModel;
  private readonly tracking: Settling;
  private readonly observers: Settling;
  private readonly C: Float64Array;
  private readonly error: Float64Array;
  private script: Generator<void, void> | undefined;
  private tones: Probe | undefined;
  private experiences: Experience[] = [];
  private observedAt = -Infinity;
  private disturbedAt = -Infinity;
  /** The squared error of the outputs: now, the most while exploring, and the most allowed. */
  private level = 0;
  private peak = 0;
  private limit = Infinity;
  private watched = 0;
  /** The hull observer's mismatch above which the hull point is jumping, not moving. */
  private jumpThreshold = Infinity;
  /** The recent mean square of that mismatch. */
  private mismatchPower = 0;

  constructor(
    private readonly parts: LearnerParts,
    private readonly store: GainStore,
  ) {
    const { spec, reporter } = parts;
    const { robot, learning } = spec;
    this.report = reporter.status.learning;
    this.channel = robot ? axisModel(robot.lag) : spec.model;
    const [n, m] = [this.channel.A.length, this.channel.B[0].length];
    this.samples = Array.from({ length: robot?.drive === 'omni' ? 2 : 1 }, () => ({
      state: new Float64Array(n),
      input: new Float64Array(m),
    }));
    this.probe = new Float64Array(m * this.samples.length);
    this.C = Float64Array.from(spec.model.C.flat());
    this.error = new Float64Array(spec.model.C.length);
    this.tracking = new Settling(spec.rate, (1e-2 * learning.amplitude) ** 2);
    // A state that barely shows in the outputs may be far out while the residual is tiny.
    this.observers = new Settling(spec.rate, (1e-6 * learning.amplitude) ** 2);
    this.attentive = learning.enabled && this.report.status !== 'adopted';
    if (!this.attentive) return;
    this.report.status = 'waiting';
    this.report.reason = 'the observers have not settled';
    this.script = this.run();
  }

  /** `residual` is the measured output less the estimated; `calm` that nothing is in the way. */
  observe(residual: Float64Array, calm: boolean): void {
    const { clock, neighbors, hull, policy, spec } = this.parts;
    const { error, tracking, observers } = this;
    const span = clock.now - this.observedAt;
    const resumed = span > 0.25 + 1 / spec.rate;
    this.observedAt = clock.now;
    // The deviation does not obey the plant's equation across a pause, or a jump of the hull point.
    const broken = resumed || hull.mismatch > this.jumpThreshold;
    if (broken || !calm || neighbors.changedAt === clock.now) this.disturbedAt = clock.now;
    multiply(error, this.C, policy.deviation);
    this.level = 0;
    let trackingLevel = 0;
    let observerLevel = hull.mismatch ** 2;
    for (let i = 0; i < error.length; i++) {
      this.level += (error[i] + residual[i]) ** 2;
      trackingLevel += error[i] ** 2 + residual[i] ** 2;
      observerLevel += residual[i] ** 2;
    }
    const undisturbed = clock.now - this.disturbedAt > RECOVERY_SECONDS;

    if (this.phase === 'settling') {
      if (this.disturbedAt === clock.now || !hull.agreed) this.settleAnew();
      tracking.add(trackingLevel);
      observers.add(observerLevel);
      this.mismatchPower += (hull.mismatch ** 2 - this.mismatchPower) * Math.min(1, 4 / spec.rate);
      if (tracking.settled && observers.settled) this.phase = 'thinking';
    } else if (this.phase === 'exploring' && this.tones) {
      const { tones } = this;
      for (const experience of this.experiences) {
        if (broken) experience.interrupt();
        experience.add(broken ? 0 : span, Math.floor((STRETCHES * tones.elapsed) / tones.duration));
      }
      if (!resumed) tones.elapsed += span;
      tones.play(this.probe);
      this.report.progress = Math.min(1, tones.elapsed / tones.duration);
      this.peak = Math.max(this.peak, this.level);
      if (this.report.progress === 1 || (undisturbed && this.level > this.limit)) {
        this.phase = 'thinking';
      }
    } else if (this.phase === 'watching' && undisturbed) {
      this.watched += span;
      if (this.watched > TRIAL_SECONDS || this.level > this.limit) this.phase = 'thinking';
    }
  }

  /** Tells the operator why it is still waiting. */
  excuse(reason: string): void {
    this.report.reason = reason;
  }

  /** Does one small slice of whatever work is waiting. */
  think(): void {
    if (this.phase !== 'thinking') return;
    try {
      if (!this.script?.next().done) return;
    } catch (error) {
      if (!(error instanceof Rejection || error instanceof NumericalError)) throw error;
      this.announce('rejected', `${error.message}; keeping the last good gain`);
    }
    this.phase = 'done';
    this.attentive = false;
    this.script = this.tones = undefined;
    this.experiences = [];
  }

  private settleAnew(): void {
    this.tracking.restart();
    this.observers.restart();
  }

  private announce(status: LearningReport['status'], reason: string): void {
    this.report.status = status;
    this.report.reason = reason;
    const level = status === 'rejected' ? 'warn' : 'info';
    this.parts.reporter.event(level, 'learning', `${status}: ${reason}`);
  }

  /** The algorithm from top to bottom. Setting another phase suspends it until that phase ends. */
  private *run(): Generator<void, void> {
    const { spec, policy, hull } = this.parts;
    let tones = yield* this.explore();
    for (let attempt = 1; this.report.progress < 1; attempt++) {
      const cause = `the error grew to ${Math.sqrt(this.level).toPrecision(2)} while probing`;
      if (attempt === ATTEMPTS) throw new Rejection(`${cause}, on each of ${ATTEMPTS} tries`);
      this.announce('waiting', cause);
      this.report.progress = 0;
      this.settleAnew();
      this.jumpThreshold = Infinity;
      this.phase = 'settling';
      yield;
      tones = yield* this.explore();
    }

    this.report.reason = 'iterating on the data';
    const { channel, experiences } = this;
    const { frequency } = tones;
    const subject = { spec, channel, experiences, frequency, gains: policy.gains() };
    const lesson = yield* study({ ...subject, leaders: hull.model() }, this.report.steps);
    yield;
    // Designing the fitted plant's observer may fail, which must happen before anything changes.
    if (lesson.gains.model) sampledObserver(spec, lesson.gains.model);
    yield;

    const old = policy.current;
    this.use(lesson.gains);
    this.report.costRatio = lesson.costRatio;
    this.announce('adopted', lesson.remarks.join('; '));
    this.limit = 4 * this.peak;
    this.phase = 'watching';
    yield;
    if (this.level <= this.limit) return;
    this.use(old);
    throw new Rejection('the learnt gain did worse in use than the old one did while probing');
  }

  private *explore(): Generator<void, Probe> {
    const { spec, policy, hull } = this.parts;
    const K1 = matrix(policy.current.K1);
    const K = spec.robot ? K1.selection([0], [0, 2]) : K1;
    const tones = new Probe(spec, this.channel, K, this.probe.length);
    yield* tones.tune();
    const ticks = Math.max(1, Math.round(tones.window * spec.rate));
    const eta = spec.robot ? new Float64Array(0) : hull.eta;
    this.experiences = this.samples.map(
      (sample) => new Experience(sample, eta, tones.waves, ticks),
    );
    this.tones = tones;
    const usual = Math.sqrt(this.tracking.peak);
    this.limit = (3 * usual + ABORT_AMPLITUDES * spec.learning.amplitude) ** 2;
    this.jumpThreshold = 3 * Math.sqrt(this.mismatchPower) + spec.learning.amplitude / 10;
    this.peak = 0;
    this.announce('exploring', `probing for ${Math.round(tones.duration)} s`);
    this.phase = 'exploring';
    this.probing = true;
    yield;
    this.probing = false;
    clear(this.probe);
    return tones;
  }

  private use(gains: LearntGains): void {
    this.parts.policy.adopt(gains);
    this.store.save(gains);
  }
}
