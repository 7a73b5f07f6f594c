import type { VehicleParts } from '../parts.js';
import { STAND, type Creep, type Manoeuvre } from '../safety/creep.js';
import { poseOf, type Pose } from './frames.js';
import type { Recognition } from './recognition.js';
import { describeFind, DOUBTS, FROZEN, misplacement } from './wording.js';

/** After so many seconds without a pose, a robot counts as stopped. It goes on looking. */
const PATIENCE = 15;
/** Seconds for which one reason stands before another is given. */
const RETELLING = { searching: 3, stopped: 30 };
/** No real lidar gives the same scan so many times. */
const FROZEN_SCANS = 8;
/** A sensor that does not see all round is turned by so many radians, at this rate, so many seconds apart. */
const GLANCE = { angle: 0.8, rate: 0.6, seconds: 3 };
/** It stops when it has lost its pose so often, each time within so many metres of driving. */
const LOSSES = { most: 4, metres: 0.5 };

/** What a robot does and says while it looks for its pose in sweeps that name nobody. */
export class Lookout {
  /** What it is doing, and why it counts as stopped, if it does. */
  doing = DOUBTS.looking;
  failure = '';
  private manoeuvre: Manoeuvre | undefined;
  private since = NaN;
  private toldAt = -Infinity;
  /** The pose that it was given, and by what, until one is found. */
  private given: { readonly pose: Pose; readonly by: string } | undefined;
  private found = false;
  private everFound = false;
  private mirrored = false;
  private losses = 0;
  private driven = 0;

  constructor(
    private readonly parts: VehicleParts,
    private readonly recognition: Recognition,
    private readonly creep: Creep,
  ) {
    const { start } = parts.spec;
    this.given = start && { pose: poseOf(start), by: 'its start' };
  }

  /** An operator has said where it is. */
  suggest(pose: Pose): void {
    this.recognition.suggest(pose);
    this.given = { pose, by: 'the pose that it was given' };
    this.found = false;
    this.resume();
  }

  resume(): void {
    this.losses = 0;
    this.mirrored = false;
    this.since = NaN;
  }

  /** Call it once a tick, with the metres that the robot was told to drive in the last. True as it finds a pose. */
  update(driven: number): boolean {
    const { recognition, found } = this;
    this.failure = '';
    if (!recognition.inCharge) return false;
    this.driven += driven;
    this.found = !recognition.searching;
    if (this.found && !found) this.announce();
    if (found && !this.found) this.noteLoss();
    if (!this.found) this.explain();
    if (this.losses >= LOSSES.most) {
      this.failure =
        'it loses its pose whenever it moves: its wheels, or the mounting of its sensor, may be wrong; run corral calibrate';
    }
    return this.found && !found;
  }

  next(): readonly [number, number] {
    if (this.recognition.allRound) return STAND;
    return (this.manoeuvre ??= this.lookRound()).next().value ?? STAND;
  }

  private *lookRound(): Manoeuvre {
    for (;;) {
      yield* this.creep.stand(GLANCE.seconds);
      yield* this.creep.turn(GLANCE.angle, GLANCE.rate);
    }
  }

  private explain(): void {
    const { clock } = this.parts;
    const { finder, looks, allRound } = this.recognition;
    if (Number.isNaN(this.since)) this.since = clock.now;
    const nameless =
      looks.scanning || this.parts.spec.lidar ? '' : 'its sightings carry no names: ';
    const stale = finder.doubt === 'unseen' && looks.repeats > FROZEN_SCANS;
    const doing = nameless + (stale ? FROZEN : DOUBTS[finder.doubt]);
    const patience = allRound ? PATIENCE : 3 * PATIENCE;
    const overdue = clock.now - this.since > patience;
    // That it is mirrored shows only while enough neighbours are in sight, and stays true after.
    this.mirrored ||= finder.doubt === 'mirrored';
    const due = clock.now - this.toldAt >= (overdue ? RETELLING.stopped : RETELLING.searching);
    if (this.mirrored) this.doing = nameless + DOUBTS.mirrored;
    else if (doing !== this.doing && (due || finder.doubt === 'looking')) {
      this.doing = doing;
      if (finder.doubt !== 'looking') this.toldAt = clock.now;
    }
    if (this.mirrored || overdue) this.failure = this.doing;
  }

  private announce(): void {
    const { reporter, spec } = this.parts;
    const { given } = this;
    const { guess } = this.recognition;
    if (!guess) return;
    if (!this.everFound && !spec.lidar) {
      const coping =
        'its sightings carry no names; it tells robots apart by their pattern and their motion';
      reporter.event('warn', 'estimate', coping);
    }
    // One that has turned to look round is no longer facing as it was put down.
    const off =
      given &&
      misplacement(guess, this.manoeuvre ? { ...given.pose, heading: guess.heading } : given.pose);
    if (off) reporter.event('warn', 'estimate', `${describeFind(guess)}: ${off} from ${given.by}`);
    else reporter.event('info', 'estimate', describeFind(guess));
    this.given = this.manoeuvre = undefined;
    this.everFound = true;
    this.mirrored = false;
    this.since = NaN;
    this.toldAt = -Infinity;
    this.driven = 0;
  }

  private noteLoss(): void {
    const { loss } = this.recognition.finder;
    this.parts.reporter.event('warn', 'estimate', `${loss}; finding it anew`);
    if (this.driven > LOSSES.metres) this.losses = 0;
    if (this.driven > 0) this.losses++;
  }
}
