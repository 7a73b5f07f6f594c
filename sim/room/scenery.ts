import { length } from '../../controller/tick/vectors.js';
import type { Body } from '../body.js';
import type { Scenario } from '../scenario.js';
import { Disc, Polygon, type Ray, type Shape } from './shapes.js';
import { Walker } from './walker.js';
import { Walls } from './walls.js';

/** Metres in front of a target within which a wall or an obstacle is what the target hangs on. */
const FIXTURE = 0.15;

/** Something that a robot must keep off. */
export interface Hazard {
  readonly name: string;
  /** False for a line on the floor, which no bumper feels. */
  readonly solid: boolean;
  /** From a point to its edge, and at most 0 past that. It may be Infinity beyond the limit. */
  distance(x: number, y: number, limit: number): number;
}

function wallHazard(name: string, walls: Walls, solid: boolean): Hazard {
  return { name, solid, distance: (x, y, limit) => walls.distance(x, y, limit) };
}

function shapeHazard(name: string, shape: Shape): Hazard {
  const { centre, radius } = shape;
  return {
    name,
    solid: true,
    distance: (x, y, limit) =>
      length(x - centre[0], y - centre[1]) > radius + limit ? Infinity : shape.distance(x, y),
  };
}

/** All that is in the world besides the fleet. */
export class Scenery {
  readonly walls: Walls | undefined;
  readonly people: readonly Walker[];
  /** Those that no node speaks for. */
  readonly robots: readonly Walker[];
  readonly hazards: readonly Hazard[];
  /** Whether nothing but robots can be in the way of a sighting. */
  readonly empty: boolean;
  private readonly obstacles: readonly Shape[];
  private readonly walkers: readonly Walker[];

  constructor(truth: Pick<Scenario, 'room' | 'obstacles' | 'people' | 'unheardRobots'>) {
    const { map, keepOut, fence } = truth.room ?? {};
    this.walls = map && Walls.of(map);
    this.obstacles = truth.obstacles.map((obstacle) =>
      'polygon' in obstacle
        ? new Polygon(obstacle.polygon)
        : new Disc(obstacle.at, obstacle.radius),
    );
    this.people = truth.people.map((person) => new Walker(person));
    this.robots = truth.unheardRobots.map((robot) => new Walker(robot));
    this.walkers = [...this.people, ...this.robots];
    this.empty = !map && this.obstacles.length + this.people.length === 0;

    const hazards = [
      ...this.obstacles.map((shape, i) => shapeHazard(truth.obstacles[i].name, shape)),
      ...this.walkers.map((walker) => shapeHazard(walker.truth.name, walker.body)),
    ];
    if (this.walls) hazards.push(wallHazard('a wall', this.walls, true));
    if (keepOut) hazards.push(wallHazard('a keep-out zone', Walls.of(keepOut), false));
    if (fence) {
      const inside = new Polygon(fence);
      hazards.push({ name: 'the fence', solid: false, distance: (x, y) => -inside.distance(x, y) });
    }
    this.hazards = hazards;
  }

  move(from: number, to: number, bodies: readonly Body[]): void {
    for (const walker of this.walkers) walker.move(from, to, bodies);
  }

  /** The obstacles and the people, as a lidar sees them. */
  outlines(): Shape[] {
    return [...this.obstacles, ...this.people.flatMap((person) => person.outline())];
  }

  /** Whether a wall, an obstacle or a person is in the way of a target this far along a ray. */
  obstructs(ray: Ray, away: number): boolean {
    const clear = away - FIXTURE;
    return (
      this.people.some(({ body }) => body.cast(ray) < away) ||
      this.obstacles.some((shape) => shape.cast(ray) < clear) ||
      (this.walls?.cast(ray, clear) ?? Infinity) < clear
    );
  }

  /** Whether a robot of this radius can stand here: on known floor, and touching nothing. */
  fits(x: number, y: number, radius: number): boolean {
    return (
      (this.walls?.isFree(x, y) ?? true) &&
      this.hazards.every((hazard) => hazard.distance(x, y, radius) >= radius)
    );
  }
}
