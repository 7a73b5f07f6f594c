import type { VehicleParts } from '../parts.js';
import type { PoseEstimator } from '../pose/estimator.js';
import { STAND, type Creep, type Manoeuvre } from '../safety/creep.js';
import type { Wheels } from '../wheels.js';
import { fixesPose, type Alarm, type Verdict } from './diagnosis.js';
import { Inputs } from './inputs.js';
import { Progress, type Journey } from './progress.js';
import { selfTest } from './self-test.js';
import { Watch, type Finding } from './watch.js';
import { WheelCheck } from './wheel-check.js';

/** Metres that a robot drives without an alarm before its directions are trusted. */
const PROVING = 0.5;
/** It stops at so many alarms on one journey, though it passes each self-test. */
const MAX_ALARMS = 3;
/** It stops when its pose has been overturned so often on one journey, with so many metres driven before each. */
const OVERTURNED = { times: 3, metres: 0.05 };
/** Metres that it may drive while a misplaced peer is likely to have put its pose out. */
const SUSPECTING = 1.5;
/** Metres by which its ranges must seem to be out for that to be looked into at once. */
const RECALIBRATED = 0.15;
/** A self-test that is held up for so many seconds starts again. */
const INTERRUPTED = 2;
/** Metres by which the filter may differ from a self-test that was passed, and the doubt of the latter. */
const DISAGREEMENT = 0.5;
const TESTED_SIGMA = 0.3;

/**
 * Compares what was commanded, what the wheels report and what the sightings show. When they
 * disagree the robot stands, then tests itself on a small pattern, which parts a push from a fault
 * and one fault from another. A fault stops it until `resume`.
 */
export class Supervisor {
  readonly inputs: Inputs;
  /** Why it is testing itself; empty while it is not. */
  testing = '';
  /** Whether it has cause to think that the pose is wrong. */
  doubtful = false;
  private failure = '';
  private readonly watch: Watch;
  private readonly wheelCheck: WheelCheck;
  private readonly progress = new Progress();
  private test: Manoeuvre<Verdict> | undefined;
  private alarm: Alarm | undefined;
  private testedAt = -Infinity;
  private tested = false;
  private provenAt = PROVING;
  private alarms = 0;
  private readonly overturned = { times: 0, at: 0 };

  constructor(
    private readonly parts: VehicleParts,
    private readonly pose: PoseEstimator,
    private readonly wheels: Wheels,
    private readonly creep: Creep,
  ) {
    this.inputs = new Inputs(parts, pose);
    this.watch = new Watch(parts, pose, this.inputs);
    this.wheelCheck = new WheelCheck(parts.spec.robot);
  }

  /** What has stopped it; empty if nothing has. */
  get fault(): string {
    return this.failure || this.inputs.fault;
  }

  /** Whether its motion has borne out the directions of its sensor and its base. */
  get proven(): boolean {
    return this.inputs.history.distance >= this.provenAt && !this.watch.uneasy;
  }

  /** The standard deviation of the position, with what the pose filter cannot know to doubt. */
  get sigma(): number {
    const { doubt, suspects } = this.inputs.survey;
    return Math.hypot(this.pose.sigma, suspects.length > 0 ? 0 : doubt);
  }

  /**
   * Whether it should stand until the survey has spoken. With bearings, ranges that seem far out of
   * calibration are as likely to come of a misplaced peer, which has then put the pose out.
   */
  get surveying(): boolean {
    const { ranges, oriented } = this.pose;
    if (this.parts.spec.sensor.kind === 'range' || !this.inputs.survey.pending) return false;
    return oriented && ranges.doubt > 0.5 && ranges.correction > RECALIBRATED;
  }

  /** Call it once a tick, after that tick's readings. */
  update(): void {
    const { now } = this.parts.clock;
    this.inputs.history.advance(now, this.wheels);
    if (this.fault) this.doubtful ||= !this.failure && this.inputs.misleading;
    if (this.fault || this.doubtful) this.inputs.survey.clear();
    else this.survey();
    this.heedSuspects();
    if (this.fault || this.testing) return;
    if (this.wheelCheck.failing(this.wheels, now))
      return this.raise({ cause: 'its wheels do not follow their commands', wheel: true });
    const state = this.watch.update(this.proven);
    this.doubtful = state !== 'sound';
    if (typeof state === 'object') this.raise(state);
  }

  /** By range alone, a robot that has had to search must show that it does not live in a mirror image. */
  requireTest(): void {
    if (!this.tested && this.parts.spec.sensor.kind === 'range')
      this.testing ||= 'creeping to find its heading';
  }

  /** The next speed and turn rate of the self-test. */
  nextMove(): readonly [number, number] {
    const { inputs } = this;
    const { spec, clock } = this.parts;
    if (!this.test || clock.now - this.testedAt > INTERRUPTED) {
      const recorder = { clear: () => inputs.record('testing'), trial: () => inputs.trial() };
      recorder.clear();
      this.test = selfTest(spec, this.creep, recorder, this.alarm, inputs.underWay);
    }
    this.testedAt = clock.now;
    const step = this.test.next();
    if (!step.done) return step.value;
    this.conclude(step.value);
    return STAND;
  }

  /** Call it in each tick in which the robot drives to a goal. */
  follow(journey: Journey): void {
    const { rate, robot } = this.parts.spec;
    this.tested = false;
    this.inputs.underWay = true;
    if (journey.arrived) this.alarms = this.overturned.times = 0;
    const trouble = this.progress.update(journey, 1 / rate, robot.maxSpeed / rate);
    if (!trouble) return;
    this.progress.reset();
    this.raise({ cause: trouble });
  }

  /** Sightings have overturned the pose. Each new one may pass a self-test, and be as wrong as the last. */
  noteReset(): void {
    const { overturned } = this;
    const { distance } = this.inputs.history;
    this.inputs.survey.clear();
    if (distance - overturned.at < OVERTURNED.metres) return;
    overturned.at = distance;
    if (++overturned.times < OVERTURNED.times) return;
    this.doubtful = true;
    this.failure ||= `its sightings have overturned its pose ${OVERTURNED.times} times on one journey: check its neighbours' ids and positions, or run corral calibrate`;
  }

  inherit({ fault }: Supervisor): void {
    this.failure = fault;
    this.doubtful = fault !== '';
  }

  resume(): void {
    if (!this.fault) return;
    // What stopped it may still be there, so it proves itself before it drives.
    if (this.failure || this.doubtful) this.begin({ cause: 'it was resumed after a fault' });
    this.failure = '';
    this.alarms = this.overturned.times = 0;
    this.inputs.resume();
  }

  /** What the pose filter has learnt of its ranges is wrong too, if the survey finds something. */
  private survey(): void {
    const { pose, inputs } = this;
    const { spec, reporter } = this.parts;
    inputs.survey.record(this.wheels, pose.ranges.doubt > 0.5 || inputs.rejections > 2);
    if (!pose.oriented || this.testing) return;
    const found = inputs.survey.update((history) => [
      inputs.trial(history, pose.ranges.given),
      [pose.x, pose.y, pose.heading, 0],
    ]);
    if (found?.kind === 'displaced') {
      if (found.by) inputs.peers.relocate(found.peer, found.by);
      else inputs.peers.accuse(found.peer);
      inputs.survey.clear();
      const [dx, dy, turn] = found.moved;
      pose.forgetCalibration();
      pose.place(pose.x + dx, pose.y + dy, pose.heading + turn, TESTED_SIGMA / 2);
    } else if (found?.kind === 'wheels') {
      inputs.geometry.learn(found.fit, Infinity);
    } else if (found && spec.sensor.kind === 'range') {
      this.failure = found.cause;
      this.doubtful = true;
    } else if (found) reporter.warn('heights', 'estimate', found.cause);
  }

  /** While a peer is likely to be misplaced, the robot keeps more room, and has a leash. */
  private heedSuspects(): void {
    const { suspects, doubt, drivenInDoubt } = this.inputs.survey;
    const { reporter } = this.parts;
    this.pose.suspected = suspects.length > 0 ? doubt : 0;
    if (suspects.length === 0) return reporter.clear('survey');
    const trouble = `its sightings do not fit where its neighbours say they are: the position of ${suspects.join(' or ')} may be wrong`;
    reporter.warn('survey', 'neighbor', trouble);
    if (drivenInDoubt < SUSPECTING) return;
    this.doubtful = true;
    this.failure = `${trouble}, and its drive has not settled that; run corral calibrate`;
  }

  private raise(alarm: Alarm): void {
    if (++this.alarms > MAX_ALARMS) {
      const likely = 'it may be stuck on something that it cannot see, or its wheels slip';
      this.failure = `${alarm.cause}, though it has backed off and passed ${MAX_ALARMS} self-tests: ${likely}`;
    } else this.begin(alarm);
  }

  private begin(alarm: Alarm): void {
    this.alarm = alarm;
    this.testing = `testing itself, as ${alarm.cause}`;
    this.doubtful = true;
    this.test = undefined;
    this.creep.direction = this.wheels.command[0] > 0 ? -1 : 1;
  }

  private conclude(verdict: Verdict): void {
    const { inputs } = this;
    this.testing = '';
    this.test = undefined;
    this.alarm = undefined;
    this.tested = true;
    const fixed = fixesPose(inputs.trial());
    inputs.record('watching');
    if (verdict.kind === 'unexplained') {
      this.doubtful = true;
      this.failure =
        'its sightings contradict each other or its motion, and no single fault explains that; run corral calibrate';
    } else if (verdict.kind === 'fault') {
      const [likeliest, ...others] = verdict.causes;
      const ambiguity = `; or ${others.join('; or ')} (its test cannot tell these apart)`;
      this.failure = likeliest + (others.length > 0 ? ambiguity : '');
      this.doubtful = !verdict.placed;
    } else this.pass(verdict, verdict.sure && fixed, verdict.misSized ? Infinity : PROVING);
  }

  /** `weight` is the metres of driving that the fit counts for. */
  private pass(finding: Finding, sure: boolean, weight: number): void {
    const { pose } = this;
    this.doubtful = false;
    this.provenAt = 0;
    this.watch.accept(finding, weight);
    const [x, y, heading] = finding.fit.parameters;
    const apart = Math.hypot(x - pose.x, y - pose.y);
    if (sure && (!pose.located || apart > DISAGREEMENT)) pose.place(x, y, heading, TESTED_SIGMA);
    else if (sure && !pose.oriented) pose.orient(heading, TESTED_SIGMA);
  }
}
