import type { Frame, Point } from '../../hal/ports.js';
import { convexHull, depthIn } from '../room/polygon.js';
import type { FormationSpec, Member } from '../spec.js';
import { length } from '../tick/vectors.js';
import { about, apart, place } from './frame.js';

/** Metres allowed for errors of tracking and position, on top of the safety margin. */
const SLACK = 0.07;
/** The share of its top speed that a robot is asked for, so that it has some left to catch up. */
const EFFORT = 0.95;
/** The hull's least floor, over that which all bodies need. In a roomy one they pass each other. */
const FLOOR = { roomy: 1.6, packed: 1 };

/**
 * The geometry of a formation. It turns and shrinks about its pivot, the middle of the narrowest
 * box round the hull, which therefore goes through the middle of a door. Frames here are the pivot's.
 */
export class Shape {
  /** The corners, from the pivot. */
  readonly hull: readonly Point[];
  /** From the pivot to the farthest corner, and to the sides of that box. */
  readonly radius: number;
  readonly halfWidth: number;
  /** The scale below which the robots would not fit. */
  readonly leastScale: number;
  /** Metres kept between the hull and a wall. */
  readonly padding: number;
  /** The formation's centre, from the pivot. */
  private readonly centre: Point;
  private readonly movers: readonly Pick<Member, 'slot' | 'maxSpeed'>[];

  /** `sigma` is the uncertainty of the leaders' positions, for which every robot keeps more room. */
  constructor(
    private readonly spec: FormationSpec,
    margin: number,
    sigma = 0,
    packing: keyof typeof FLOOR = 'roomy',
  ) {
    const { leaders, followers } = spec;
    const corners = convexHull(leaders.map(({ slot }) => slot));
    const { middle, halfWidth } = narrowestBox(corners);
    const fromPivot = ([x, y]: Point): Point => [x - middle[0], y - middle[1]];
    this.centre = fromPivot([0, 0]);
    this.hull = corners.map(fromPivot);
    this.halfWidth = halfWidth;
    this.radius = Math.max(...this.hull.map(([x, y]) => length(x, y)));
    this.leastScale = leastScale(spec, corners, margin, sigma, FLOOR[packing]);
    const bodies = [...leaders, ...followers];
    const overhang = ({ radius, slot }: (typeof bodies)[number]): number =>
      radius - (slot ? this.leastScale * depthIn(corners, ...slot) : 0);
    this.padding =
      bodies.reduce((most, body) => Math.max(most, overhang(body)), 0) +
      margin +
      Math.max(SLACK, 2 * sigma);
    this.movers = bodies.map(({ slot = middle, maxSpeed }) => ({
      slot: fromPivot(slot),
      maxSpeed,
    }));
  }

  /** The frame of the centre for one of the pivot, and the reverse. */
  centred(frame: Frame): Frame {
    return about(frame, this.centre);
  }

  pivoted(frame: Frame): Frame {
    return about(frame, [-this.centre[0], -this.centre[1]]);
  }

  /** The most that any point of the hull travels from one frame to another, or a little more. */
  sweep(from: Frame, to: Frame): number {
    const turning = Math.max(from.scale, to.scale) * (to.turn - from.turn);
    return (
      length(to.x - from.x, to.y - from.y) + this.radius * length(turning, to.scale - from.scale)
    );
  }

  /** The least time for a short move: the centre keeps to its speed, and each robot to its own. */
  duration(from: Frame, to: Frame): number {
    const travel = (slot: Point): number => apart(place(from, slot), place(to, slot));
    return this.movers.reduce(
      (most, { slot, maxSpeed }) => Math.max(most, travel(slot) / (EFFORT * maxSpeed)),
      travel(this.centre) / this.spec.speed,
    );
  }
}

/** One side of the narrowest box lies along a side of the hull. */
function narrowestBox(corners: readonly Point[]): { middle: Point; halfWidth: number } {
  const boxes = corners.map(([x, y], i) => {
    const [nextX, nextY] = corners[(i + 1) % corners.length];
    const side = { x: 0, y: 0, turn: Math.atan2(nextY - y, nextX - x), scale: 1 };
    const turned = corners.map((corner) => place({ ...side, turn: -side.turn }, corner));
    const [[left, right], [bottom, top]] = [0, 1].map((axis) => {
      const values = turned.map((corner) => corner[axis]);
      return [Math.min(...values), Math.max(...values)];
    });
    return {
      middle: place(side, [(left + right) / 2, (bottom + top) / 2]),
      halfWidth: (top - bottom) / 2,
    };
  });
  return boxes.reduce((best, box) => (box.halfWidth < best.halfWidth ? box : best));
}

/**
 * Leaders must stay apart on their slots. Followers must either stay apart on their hull points or,
 * where their weights crowd them, have floor to spare.
 */
function leastScale(
  { leaders, followers }: FormationSpec,
  corners: readonly Point[],
  margin: number,
  sigma: number,
  roominess: number,
): number {
  const bodies = [...leaders, ...followers];
  const placed = bodies.filter((body): body is Member => body.slot !== undefined);
  const toHold = (gap: number, spare: number): number => {
    const floor = bodies.reduce((sum, { radius }) => sum + (2 * radius + gap) ** 2, 0);
    return scaleToHold(spare * floor, corners, Math.sqrt(floor / bodies.length));
  };
  const gap = margin + Math.max(SLACK, 2 * Math.SQRT2 * sigma);
  const onPoints = placed.length === bodies.length ? scaleToPart(placed, margin) : Infinity;
  const needed = Math.max(
    scaleToPart(leaders, gap),
    toHold(gap, 1),
    Math.min(onPoints, toHold(margin + SLACK, roominess)),
  );
  return Math.min(1, needed);
}

/** The least scale that leaves a gap between every two bodies. */
function scaleToPart(bodies: readonly Member[], gap: number): number {
  let scale = 0;
  for (const [i, a] of bodies.entries()) {
    for (const b of bodies.slice(0, i)) {
      scale = Math.max(scale, (a.radius + b.radius + gap) / apart(a.slot, b.slot));
    }
  }
  return scale;
}

/** Solves area s^2 + perimeter s pitch / 2 + pitch^2 = floor: bodies on the outline overhang it. */
function scaleToHold(floor: number, corners: readonly Point[], pitch: number): number {
  let [area, rim] = [0, 0];
  corners.forEach((a, i) => {
    const b = corners[(i + 1) % corners.length];
    area += (a[0] * b[1] - a[1] * b[0]) / 2;
    rim += (apart(a, b) * pitch) / 2;
  });
  const rest = floor - pitch * pitch;
  return rim > 0 ? (2 * rest) / (rim + Math.sqrt(rim * rim + 4 * area * rest)) : 1;
}
