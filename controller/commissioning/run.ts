/** A logbook as the supervisor would have recorded it, and the part of it that is worth fitting. */
import { History, type Step } from '../ground/supervisor/history.js';
import { WheelCheck } from '../ground/supervisor/wheel-check.js';
import { Wheels } from '../ground/wheels.js';
import { firstAfter, type Logbook, type Sight } from './logbook.js';

/** Motion is summed at least so often, in seconds. */
const TICK = 0.05;
/** A fit starts from so many seconds, which should hold these metres, radians, peers and sights. */
export const OPENING = 15;
const ENOUGH = { distance: 0.6, rotation: 1.5, peers: 3, sights: 40 };

export interface Run {
  readonly steps: readonly Step[];
  readonly sights: readonly Sight[];
  /** What the steps go by. `rest` is the knowledge that the robot was not driven. */
  readonly motion: 'odometry' | 'commands' | 'rest' | 'nothing';
  /** When a wheel first ignored its command, if one did. */
  readonly unrulyAt?: number;
}

/** Readings are taken at the times that they are stamped with, however late they came. */
export function runOf(logbook: Logbook): Run {
  const { commands, odometry, gyro, spec } = logbook;
  const sights = logbook.sights();
  const events = [...commands, ...odometry, ...gyro, ...sights].sort((a, b) => a.time - b.time);
  const history = new History(spec.robot.lag);
  history.length = Infinity;
  const wheels = new Wheels(spec.robot);
  const check = new WheelCheck(spec.robot);
  let unrulyAt: number | undefined;
  let now = events.at(0)?.time ?? 0;
  history.advance(now, wheels);
  for (const event of events) {
    while (now < event.time) {
      now = Math.min(now + TICK, event.time);
      history.advance(now, wheels);
      if (check.failing(wheels, now)) unrulyAt ??= now;
    }
    if ('values' in event) wheels.command.set(event.values.subarray(0, 3));
    else if (!('kind' in event)) continue;
    else if (event.kind === 'gyro') wheels.readGyro(event);
    else {
      wheels.read(event);
      // Without commands, a base is taken to have kept on as it last reported.
      if (commands.length === 0)
        wheels.command.set([wheels.speed, wheels.lateral, wheels.turnRate]);
    }
  }
  const motion = odometry.length > 0 ? 'odometry' : commands.length > 0 ? 'commands' : 'nothing';
  return { steps: history.steps, sights, motion, unrulyAt };
}

/** Whether its motion can tell the body from the sensor that is mounted on it. */
export const driven = ({ motion }: Run): boolean => motion === 'odometry' || motion === 'commands';

export const startOf = ({ steps }: Run): number => steps.at(0)?.start ?? 0;

export function durationOf({ steps }: Run): number {
  return steps.reduce((sum, { span }) => sum + span, 0);
}

export function excerpt(run: Run, from: number, seconds: number): Run {
  const steps = run.steps.filter(({ start }) => start >= from && start < from + seconds);
  const last = steps.at(-1);
  if (!last) return { ...run, steps, sights: [] };
  const [first, end] = [steps[0].start - 1e-9, last.start + last.span + 1e-9];
  const { sights } = run;
  return {
    ...run,
    steps,
    sights: sights.slice(firstAfter(sights, first), firstAfter(sights, end)),
  };
}

/** The same with each peer's sights at least so many seconds apart. */
export function thinned(run: Run, spacing: number): Run {
  const keptAt = new Map<string, number>();
  const sights = run.sights.filter(({ peer, time }) => {
    if (time - (keptAt.get(peer) ?? -Infinity) < spacing) return false;
    keptAt.set(peer, time);
    return true;
  });
  return { ...run, sights };
}

export const peersIn = ({ sights }: Run): string[] =>
  [...new Set(sights.map(({ peer }) => peer))].sort();

/** Metres driven and radians turned. */
export function travelIn(steps: readonly Step[], by: 'wheels' | 'commanded'): [number, number] {
  let [distance, rotation] = [0, 0];
  // Whole seconds are summed first, so that a standing robot's noise does not add up.
  for (let i = 0; i < steps.length; i += 5) {
    const second = steps.slice(i, i + 5).map((step) => step[by]);
    const sum = (key: 'forward' | 'left' | 'turn'): number =>
      second.reduce((total, travel) => total + travel[key], 0);
    const [moved, turned] = [Math.hypot(sum('forward'), sum('left')), Math.abs(sum('turn'))];
    if (moved > 0.01) distance += moved;
    if (turned > 0.04) rotation += turned;
  }
  return [distance, rotation];
}

/** When the first stretch begins that shows about as much as any does. */
export function openingOf(run: Run, by: 'wheels' | 'commanded'): number {
  const start = startOf(run);
  const scores: number[] = [];
  for (let at = 0; at === 0 || at + OPENING <= durationOf(run); at += OPENING / 3) {
    const part = excerpt(run, start + at, OPENING);
    const [distance, rotation] = travelIn(part.steps, by);
    const shares = [
      distance / ENOUGH.distance,
      rotation / ENOUGH.rotation,
      peersIn(part).length / ENOUGH.peers,
      part.sights.length / ENOUGH.sights,
    ];
    scores.push(shares.reduce((product, share) => product * Math.min(1, 0.01 + share), 1));
    if (scores[scores.length - 1] === 1) break;
  }
  const best = Math.max(...scores);
  return start + (scores.findIndex((score) => score >= 0.7 * best) * OPENING) / 3;
}
