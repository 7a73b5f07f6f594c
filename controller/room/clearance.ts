import type { Room } from '../spec.js';
import { length } from '../tick/vectors.js';
import { DistanceField } from './distance-field.js';
import { boxAround, depthIn, nearestOnSegment, overlap, type Box } from './polygon.js';

/** The places round a body, besides its centre, whose nearest walls count as its own. */
const PROBES = 8;

const shared = new WeakMap<Room, Clearance>();

/** How far any point is from a room's walls, its keep-out zones and its fence. */
export class Clearance {
  /** All the free floor lies within this. Undefined with a keep-out mask alone. */
  readonly bounds: Box | undefined;
  private readonly fields: DistanceField[] = [];
  private readonly nearest = new Float64Array(2);

  /** Worked out once for all the robots of a process. Call it at start-up: it reads every cell. */
  static of(room: Room): Clearance {
    const clearance = shared.get(room) ?? new Clearance(room);
    shared.set(room, clearance);
    return clearance;
  }

  private constructor(private readonly room: Room) {
    if (room.map) this.fields.push(new DistanceField(room.map, 'map'));
    const mapped = this.fields.at(0)?.bounds;
    const fenced = room.fence && boxAround(room.fence);
    this.bounds = mapped && fenced ? overlap(mapped, fenced) : (mapped ?? fenced);
    if (room.keepOut) this.fields.push(new DistanceField(room.keepOut, 'mask'));
  }

  /** 0 in a wall, on unknown floor or in a keep-out zone; below 0 outside the fence. */
  at(x: number, y: number): number {
    let least = this.room.fence ? depthIn(this.room.fence, x, y) : Infinity;
    for (const field of this.fields) least = Math.min(least, field.distance(x, y));
    return least;
  }

  /** Whether the point is in a wall, on unknown floor or in a keep-out zone. */
  blocks(x: number, y: number): boolean {
    return this.fields.some((field) => field.distance(x, y) === 0);
  }

  /**
   * Calls `wall` with the direction and distance of the nearest wall on each side of a body, as far
   * as `reach`. Outside the fence there is one such call: the direction away from it, and below 0.
   */
  around(
    x: number,
    y: number,
    radius: number,
    reach: number,
    wall: (nx: number, ny: number, distance: number) => void,
  ): void {
    const { nearest } = this;
    const report = (atX: number, atY: number, side: number): void => {
      const apart = side * length(atX - x, atY - y);
      if (apart !== 0 && apart < reach) wall((atX - x) / apart, (atY - y) / apart, apart);
    };
    for (const field of this.fields) {
      const distance = field.distance(x, y, nearest);
      if (distance === 0 || distance > reach) continue;
      report(nearest[0], nearest[1], 1);
      for (let k = 0; k < PROBES; k++) {
        const angle = (2 * Math.PI * k) / PROBES;
        field.distance(x + radius * Math.cos(angle), y + radius * Math.sin(angle), nearest);
        report(nearest[0], nearest[1], 1);
      }
    }
    const { fence } = this.room;
    if (!fence) return;
    const depth = depthIn(fence, x, y);
    fence.forEach((corner, i) => {
      const [atX, atY] = nearestOnSegment(fence[(i + 1) % fence.length], corner, x, y);
      if (depth > 0) report(atX, atY, 1);
      else if (length(atX - x, atY - y) <= 1e-9 - depth) report(atX, atY, -1);
    });
  }
}
