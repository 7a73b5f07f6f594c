import { seesAllRound, type VehicleSpec } from '../../spec.js';
import { STAND, type Creep, type Manoeuvre } from '../safety/creep.js';
import { diagnose, MARGIN, weigh, type Alarm, type Trial, type Verdict } from './diagnosis.js';
import { CARRIED, SOUND } from './hypotheses.js';

/** The length of a leg, in metres, and the share of it for a robot whose wheel is out of control. */
const LEG = { bearings: 0.15, ranges: 0.3, unruly: 0.6 };
const MAX_LEGS = 3;
/** A robot that may be stuck or blocked, or whose test nothing explains, tries so often, so many seconds apart. */
const ATTEMPTS = 2;
const PAUSE = 3;
/** It stands for at least the first of these seconds, and for up to the second while it is being moved. */
const SETTLING = { least: 1.8, most: 12 };
/** Seconds in which a robot that was driving comes to rest. */
const BRAKING = 0.6;

export interface Recorder {
  clear(): void;
  trial(): Trial;
}

/**
 * Drives two legs with a turn between them, and a third if causes are still tied, on a fresh record.
 * A robot that was only pushed or carried passes. One that is only finding its heading has no
 * `alarm`; if it is `displaced` from a pose that it had, it may still be in somebody's hands.
 */
export function* selfTest(
  spec: VehicleSpec,
  creep: Creep,
  recorder: Recorder,
  alarm: Alarm | undefined,
  displaced: boolean,
): Manoeuvre<Verdict> {
  const leg =
    (spec.sensor.kind === 'range' ? LEG.ranges : LEG.bearings) * (alarm?.wheel ? LEG.unruly : 1);
  for (let attempt = 1; ; attempt++) {
    if (alarm || displaced || attempt > 1) yield* settle(spec, creep, recorder);
    yield* creep.leg(leg);
    let verdict: Verdict = { kind: 'unexplained' };
    for (let done = 1; done < MAX_LEGS; done++) {
      // The long way round shows a wheel's fault that a short turn leaves in doubt.
      yield* creep.turn(done === 1 ? Math.PI / 2 : (-3 * Math.PI) / 2);
      yield* creep.leg(leg);
      verdict = yield* standing(diagnose(spec, recorder.trial(), alarm));
      if (verdict.kind === 'unexplained') break;
      // A narrow sensor has yet to see the neighbours that are behind it.
      const passed = verdict.kind === 'sound' && verdict.sure && seesAllRound(spec.sensor);
      if (passed || (verdict.kind === 'fault' && verdict.causes.length === 1)) break;
    }
    const final =
      verdict.kind === 'sound' || (verdict.kind === 'fault' && !verdict.stuck && !verdict.blocked);
    if (final || attempt === ATTEMPTS) return verdict;
    creep.direction = -creep.direction;
    yield* creep.stand(PAUSE);
  }
}

/** Stands until its sightings show it at rest, and leaves the record holding only that. */
function* settle(spec: VehicleSpec, creep: Creep, recorder: Recorder): Manoeuvre {
  const look = Math.max(SETTLING.least, 4 / spec.sensor.rate);
  yield* creep.stand(BRAKING);
  for (let waited = 0; waited < SETTLING.most; waited += look) {
    recorder.clear();
    yield* creep.stand(look);
    const trial = recorder.trial();
    if (weigh(spec, trial, SOUND).cost < weigh(spec, trial, CARRIED).cost + MARGIN) return;
  }
}

function* standing<Result>(work: Generator<void, Result>): Manoeuvre<Result> {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
    yield STAND;
  }
}
