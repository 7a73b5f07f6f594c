import type { GainStore, LearningReport, LearntGains } from '../../hal/ports.js';
import { startingGain } from '../design.js';
import { NumericalError } from '../math/error.js';
import { matrix } from '../math/matrix.js';
import type { FollowerParts } from '../pilot.js';
import { clear } from '../tick/vectors.js';
import { ChangeDetector } from './change-detector.js';
import { Experience } from './experience.js';
import { Probe } from './probe.js';
import { study, type Exploration } from './study.js';
import { TrackingWatch } from './tracking-watch.js';
import { Rejection } from './vetting.js';

/** Seconds of running within bounds for which a new gain is on trial. */
const TRIAL_SECONDS = 20;
/** Seconds after a failed trial for which it does not try again unasked. */
const BACK_OFF_SECONDS = 120;
/** The error, in multiples of the probe's amplitude, at which exploring is called off. */
const ABORT_AMPLITUDES = 10;
/** Explorations that may be called off before learning is given up. */
const ATTEMPTS = 3;
/** Seconds before a model that has just been changed is looked at again; doubled each time in a row. */
const REVIEW_SECONDS = 60;
const STILL_WRONG = 'its model still misses some of the motion';
const UNHELD =
  'its error is running away: the starting gain does not hold this plant, so nothing can be learnt. ' +
  'Correct the model, or give a learning.initialGain that holds it';
const HULL_SAMPLES = 16;

/** A step of the algorithm either waits for the next tick on which the pilot steers, or only for time to work. */
type Script<T = void> = Generator<'steering' | void, T>;

/**
 * Algorithm 1, online: settle, explore, study, try, keep; and again when the plant changes. The pilot
 * reports each tick on which it steers, and the work is done a slice a tick, after the command has gone.
 */
export class Learner {
  readonly enabled: boolean;
  /** To be added to the input, or to a robot's forward speed. */
  readonly probe: Float64Array;
  /** While exploring, for the pilot to fill in. */
  experience: Experience | undefined;
  private readonly report: LearningReport;
  private readonly watch: TrackingWatch;
  private readonly detector: ChangeDetector | undefined;
  private readonly starting: LearntGains;
  /** What to go back to if the gains in use fail; undefined while they are the fleet file's. */
  private fallback: LearntGains | undefined;
  private script: Script | undefined;
  private waiting = true;
  private onTrial = false;
  /** A rejection that leaves a wrong model in use is worth one more try. */
  private retried = false;
  private reviews = 0;
  private reviewAt = Infinity;
  private takenBackAt = -Infinity;
  /** Why it must learn again, once any trial is over. */
  private request = '';

  constructor(
    private readonly parts: Omit<FollowerParts, 'learner'>,
    private readonly store: GainStore,
  ) {
    const { spec, reporter, policy } = parts;
    const { robot, learning, model } = spec;
    this.enabled = learning.enabled;
    this.report = reporter.status.learning;
    this.probe = new Float64Array(robot ? 1 : model.B[0].length);
    this.watch = new TrackingWatch(parts);
    this.starting = { K1: startingGain(spec).to2DArray() };
    if (!this.enabled) return;
    const { residual = NaN, takenBack } = policy.current;
    const negligible = (learning.amplitude / 100) ** 2;
    this.detector = robot
      ? undefined
      : new ChangeDetector(model.C.length, spec.rate, negligible, residual ** 2);
    if (this.report.status === 'adopted' || takenBack) this.fallback = this.starting;
    if (this.report.status === 'adopted') return;
    this.report.status = 'waiting';
    this.report.reason ||= 'the observers have not settled';
    this.script = this.learn();
  }

  /** Whether it has finished, for now. */
  get idle(): boolean {
    return !this.script && !this.request;
  }

  /** `residual` is the measured output less the estimated; `calm` that nothing is in the way. */
  observe(residual: Float64Array, calm: boolean): void {
    const { watch, detector } = this;
    const { clock, reporter } = this.parts;
    watch.add(residual, calm);
    this.waiting = false;
    if (detector?.add(residual) && this.idle && clock.now - this.takenBackAt > BACK_OFF_SECONDS) {
      this.relearn('the plant has changed: it no longer moves as its model says');
    }
    if (clock.now > this.reviewAt) {
      this.reviewAt = Infinity;
      if (detector?.systematic) this.request ||= STILL_WRONG;
    }
    if (this.fallback && watch.runaway) this.takeBack(this.fallback, 'the error ran away in use');
    else if (!this.fallback && watch.unheld) reporter.warn('unheld', 'learning', UNHELD);
    else if (watch.settled) reporter.clear('unheld');
  }

  /** Tells the operator why it is still waiting. */
  waitFor(reason: string): void {
    if (this.report.status === 'waiting') this.report.reason = reason;
  }

  /** Starts afresh from the gains in use. Returns why it will not, if so. */
  relearn(cause: string): string {
    if (!this.enabled) return 'learning.enabled is false in the fleet file';
    this.request = cause;
    this.retried = false;
    this.reviews = 0;
    return '';
  }

  /** Does one small slice of whatever work is waiting. */
  work(): void {
    if (this.request && !this.onTrial) {
      this.announce('waiting', `learning again, as ${this.request}`);
      this.request = '';
      this.reviewAt = Infinity;
      this.stopProbing();
      this.script = this.learn();
    }
    if (!this.script || this.waiting) return;
    try {
      const { done, value } = this.script.next();
      this.waiting = value === 'steering';
      if (done) this.script = undefined;
    } catch (error) {
      if (!(error instanceof Rejection || error instanceof NumericalError)) throw error;
      this.script = undefined;
      this.announce('rejected', `${error.message}; keeping the last good gain`);
      if (this.detector?.systematic && !this.retried) this.request = STILL_WRONG;
      this.retried = true;
    }
  }

  private *learn(): Script {
    const { policy } = this.parts;
    this.report.steps = [];
    let exploration: Exploration | undefined;
    for (let aborted = 0; !exploration;) {
      this.report.progress = 0;
      this.watch.restartSettling();
      while (!this.watch.ready) yield 'steering';
      this.detector?.acceptLevel();
      const result = yield* this.explore();
      this.stopProbing();
      if ('probe' in result) exploration = result;
      else if (result.failed && ++aborted === ATTEMPTS) {
        throw new Rejection(`${result.cause}, on each of ${ATTEMPTS} tries`);
      } else this.announce('waiting', result.cause);
    }
    this.report.reason = 'iterating on the data';
    const { gains, costRatio, swing, remarks } = yield* study(exploration, this.report.steps);
    const old = policy.current;
    this.report.costRatio = costRatio;
    this.announce('adopted', remarks.join('; '));
    yield* this.trial(gains, this.fallback ? old : this.starting, swing);
  }

  private *explore(): Script<Exploration | { cause: string; failed: boolean }> {
    const { spec, policy, hull, clock } = this.parts;
    const { watch, report } = this;
    const probe = new Probe(spec, policy.model, matrix(policy.current.K1));
    yield* probe.tune();
    yield 'steering';
    const span = { start: clock.now + 1 / spec.rate, period: 1 / spec.rate, ticks: probe.ticks };
    const sizes = { states: spec.robot ? 2 : spec.model.A.length, leaderStates: spec.leaderStates };
    const paper = spec.learning.method === 'paper';
    const experience = (this.experience = new Experience(
      span,
      probe.channel,
      paper ? sizes : undefined,
    ));
    const limit = 3 * watch.startProbing() + ABORT_AMPLITUDES * spec.learning.amplitude;
    const hullStates: number[][] = [];
    this.announce('exploring', `probing for ${Math.round(probe.duration)} s`);
    while (report.progress < 1) {
      const elapsed = clock.now + span.period - span.start;
      probe.play(elapsed, this.probe);
      report.progress = Math.min(1, elapsed / span.period / span.ticks);
      if (hullStates.length < HULL_SAMPLES * report.progress) hullStates.push(Array.from(hull.eta));
      yield 'steering';
      if (watch.resumed) return { cause: 'the exploration was interrupted', failed: false };
      if (watch.exceeds(limit)) {
        return {
          cause: `the error grew to ${watch.error.toPrecision(2)} while probing`,
          failed: true,
        };
      }
    }
    const { current } = policy;
    return {
      spec,
      leaders: hull.model(),
      hullStates,
      probe,
      experience,
      current,
      gains: policy.gains(),
    };
  }

  /** Only gains that pass are saved, so a restart meanwhile finds the last good ones. */
  private *trial(gains: LearntGains, old: LearntGains, swing: number): Script {
    const { watch, detector } = this;
    const limit = 2 * (watch.peak + swing);
    watch.expect(limit);
    this.parts.policy.adopt(gains);
    this.fallback = old;
    this.onTrial = true;
    for (let ticks = 0; ticks < TRIAL_SECONDS * this.parts.spec.rate;) {
      yield 'steering';
      if (watch.error <= limit) ticks++;
      if (watch.exceeds(limit)) {
        return this.takeBack(old, 'it did worse in use than the old one did while probing');
      }
    }
    this.onTrial = false;
    this.fallback = this.starting;
    // The plant may still be changing, or neighbours' wrong models may have coloured the data.
    if (gains.model !== old.model) {
      this.reviewAt = this.parts.clock.now + REVIEW_SECONDS * 2 ** this.reviews++;
    }
    if (detector) detector.usual = Math.min(detector.usual, detector.recent);
    this.store.save(detector ? { ...gains, residual: Math.sqrt(detector.usual) } : gains);
    this.parts.reporter.event('info', 'learning', 'the learnt gain has passed its trial');
  }

  private takeBack(old: LearntGains, reason: string): void {
    const learnt = old !== this.starting;
    this.parts.policy.adopt(old);
    this.store.save({ ...old, takenBack: { reason, learnt } });
    this.announce('rejected', `the learnt gain was taken back, as ${reason}`);
    this.fallback = learnt ? this.starting : undefined;
    // Gains that had passed their trial have met another plant, which is worth learning.
    if (!this.onTrial) this.request = `its gain was taken back: ${reason}`;
    this.onTrial = false;
    this.script = undefined;
    this.takenBackAt = this.parts.clock.now;
    this.watch.disturb();
    this.stopProbing();
  }

  private stopProbing(): void {
    this.experience = undefined;
    clear(this.probe);
  }

  private announce(status: LearningReport['status'], reason: string): void {
    this.report.status = status;
    this.report.reason = reason;
    const level = status === 'rejected' ? 'warn' : 'info';
    this.parts.reporter.event(level, 'learning', `${status}: ${reason}`);
  }
}
