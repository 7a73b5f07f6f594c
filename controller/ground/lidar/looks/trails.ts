import { apart, outOf, turned, type Place } from '../frames.js';
import type { Look } from './look.js';
import type { Odometer } from './odometer.js';

/** A trail reaches so many seconds back, with a mark every so many. */
const TRAIL = { seconds: 8, spacing: 0.4 };
/** A spot goes on a trail that ended within so many metres and seconds of it. */
const FOLLOWING = { metres: 0.2, seconds: 1.5 };
/** The share of the robot's own travel and turning by which its odometer may be out. */
const DRIFT = 0.1;

interface Mark extends Place {
  readonly time: number;
}

/** Where something has lately been. */
export class Trail<Entry extends Mark = Mark> {
  private readonly marks: Entry[];

  constructor(public last: Entry) {
    this.marks = [last];
  }

  get first(): Entry {
    return this.marks[0];
  }

  extend(mark: Entry, seconds = TRAIL.seconds): void {
    const { marks } = this;
    this.last = mark;
    if (mark.time - marks[marks.length - 1].time >= TRAIL.spacing) marks.push(mark);
    while (marks.length > 1 && mark.time - marks[0].time > seconds) marks.shift();
  }

  /** Undefined if it does not reach so far back. */
  at(time: number): Place | undefined {
    const { marks } = this;
    if (time < marks[0].time - TRAIL.spacing) return undefined;
    const next = marks.findIndex((mark) => mark.time > time);
    if (next === 0) return marks[0];
    const [a, b] = next < 0 ? [marks[marks.length - 1], this.last] : [marks[next - 1], marks[next]];
    const share = b.time > a.time ? Math.min(1, (time - a.time) / (b.time - a.time)) : 0;
    return { x: a.x + share * (b.x - a.x), y: a.y + share * (b.y - a.y) };
  }
}

/** A robot's trail is kept for longer than any spot's, so that it covers them. */
export const ROBOT_TRAIL = TRAIL.seconds + 4;

type SpotMark = Mark & Readonly<Record<'variance' | 'distance' | 'rotation', number>>;

/** Follows spots from look to look by the odometer alone, which shows how each moves whatever the pose. */
export class SpotTrails {
  private trails: Trail<SpotMark>[] = [];

  constructor(private readonly odometer: Odometer) {}

  /** Gives each spot that was seen before its `shift`. */
  follow({ time, from, spots }: Look): void {
    const { distance, rotation } = this.odometer;
    const open = this.trails.filter(({ last }) => time - last.time < FOLLOWING.seconds);
    const marks = spots.map((spot): SpotMark => {
      const { x, y } = outOf(from, spot);
      return { time, x, y, variance: Math.max(spot.along, spot.across), distance, rotation };
    });
    this.trails = [...open];
    spots.forEach((spot, i) => {
      const mark = marks[i];
      const trail = nearest(open, mark, ({ last }) => last);
      // Each must be the other's nearest, or a robot that passes a leg would take over its trail.
      if (!trail || nearest(marks, trail.last, (other) => other) !== mark) {
        this.trails.push(new Trail(mark));
        return;
      }
      trail.extend(mark);
      const { first } = trail;
      const drift = DRIFT * (distance - first.distance + spot.range * (rotation - first.rotation));
      const { x, y } = turned({ x: mark.x - first.x, y: mark.y - first.y }, -from.heading);
      spot.shift = {
        x,
        y,
        since: first.time,
        variance: first.variance + mark.variance + drift ** 2,
      };
    });
  }
}

function nearest<T>(all: readonly T[], to: Place, placeOf: (each: T) => Place): T | undefined {
  let best: T | undefined;
  let least = FOLLOWING.metres;
  for (const each of all) {
    const place = placeOf(each);
    if (Math.abs(place.x - to.x) >= least || apart(place, to) >= least) continue;
    best = each;
    least = apart(place, to);
  }
  return best;
}
