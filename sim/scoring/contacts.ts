import { distance, length } from '../../controller/tick/vectors.js';
import type { Hazard } from '../room/scenery.js';
import type { Scenario } from '../scenario.js';
import type { Observed, ObservedBody } from './observed.js';

/** The least gap between two things; below 0 they overlap. */
export interface Clearance {
  readonly gap: number;
  readonly time: number;
  readonly between: readonly [string, string];
}

/** A robot's touching something, or its crossing a line. */
export interface Touch {
  /** When it began. */
  readonly time: number;
  readonly robot: string;
  readonly other: string;
  /** Whether the robot's own motion was closing the gap just then. */
  readonly moving: boolean;
}

/** Metres a second: a robot that closes a gap more slowly than this is standing. */
const STANDING = 0.01;
/** Metres beyond which a gap to anything but a body is not measured. */
const NEAR = 0.5;
const MOST_LISTED = 100;

interface Track {
  /** Where it was at the last look. */
  x: number;
  y: number;
  driven: number;
  /** What it was touching then. */
  touching: readonly object[];
}

/** Follows each robot's travel, and its gaps to all that it could touch. */
export class Contacts {
  /** The least gap at the last look, and in the whole run; Infinity with nothing near. */
  gap = Infinity;
  least: Clearance | undefined;
  /** The first of the contacts, and how many of them all a robot drove into. */
  readonly touches: Touch[] = [];
  collisions = 0;
  private readonly tracks = new Map<string, Track>();
  private time = 0;
  private span = 0;

  constructor({ agents }: Scenario) {
    for (const agent of agents) {
      if (agent.kind === 'robot' || (agent.kind === 'leader' && agent.vehicle)) {
        this.tracks.set(agent.id, { x: NaN, y: NaN, driven: 0, touching: [] });
      }
    }
  }

  /** The metres that each robot has gone under its own power. */
  distances(): Record<string, number> {
    return Object.fromEntries(Array.from(this.tracks, ([id, { driven }]) => [id, driven]));
  }

  observe({ time, bodies, scenery }: Observed): void {
    this.span = time - this.time;
    this.time = time;
    this.gap = Infinity;
    for (const body of bodies) {
      if (body.radius === 0 && !this.tracks.has(body.id)) continue;
      const track = this.tracks.get(body.id);
      const touching: object[] = [];
      for (const other of body.nearby ?? bodies) {
        if (other === body || other.radius === 0) continue;
        const gap = distance(body.output, other.output) - body.radius - other.radius;
        this.note(gap, body.id, other.id);
        if (!(gap < 0) || !track) continue;
        touching.push(other);
        if (!track.touching.includes(other)) this.meet(body, other);
      }
      if (!track) continue;
      for (const hazard of scenery?.hazards ?? []) {
        const gap =
          hazard.distance(body.output[0], body.output[1], body.radius + NEAR) - body.radius;
        this.note(gap, body.id, hazard.name);
        if (!(gap < 0)) continue;
        touching.push(hazard);
        if (!track.touching.includes(hazard))
          this.list(body, hazard.name, this.closes(body, hazard));
      }
      track.touching = touching;
    }
    for (const { id, output, carried } of bodies) {
      const track = this.tracks.get(id);
      if (!track) continue;
      if (!carried) track.driven += length(output[0] - track.x, output[1] - track.y) || 0;
      track.x = output[0];
      track.y = output[1];
    }
  }

  private note(gap: number, one: string, other: string): void {
    if (gap < this.gap) this.gap = gap;
    if (gap < (this.least?.gap ?? Infinity)) {
      this.least = { gap, time: this.time, between: [one, other] };
    }
  }

  /** Two robots' contact is listed once: under the one that drove into it, if only one did. */
  private meet(robot: ObservedBody, other: ObservedBody): void {
    const closes = (one: ObservedBody, { output }: ObservedBody): boolean =>
      this.closes(one, { distance: (x, y) => length(x - output[0], y - output[1]) });
    const moving = closes(robot, other);
    if (this.tracks.has(other.id)) {
      const mine = moving === closes(other, robot) ? robot.id < other.id : moving;
      if (!mine) return;
    }
    this.list(robot, other.id, moving);
  }

  private closes(robot: ObservedBody, other: Pick<Hazard, 'distance'>): boolean {
    const track = this.tracks.get(robot.id);
    if (!track || robot.carried) return false;
    const limit = robot.radius + NEAR;
    const now = other.distance(robot.output[0], robot.output[1], limit);
    return (
      !Number.isNaN(track.x) && other.distance(track.x, track.y, limit) - now > STANDING * this.span
    );
  }

  private list(robot: ObservedBody, other: string, moving: boolean): void {
    if (moving) this.collisions++;
    if (this.touches.length === MOST_LISTED) return;
    this.touches.push({ time: this.time, robot: robot.id, other, moving });
  }
}
