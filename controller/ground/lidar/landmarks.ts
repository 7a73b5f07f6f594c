import type { Broadcast } from '../../../hal/ports.js';
import { soundWhereabouts } from '../../broadcast.js';
import type { VehicleSpec } from '../../spec.js';
import { length } from '../../tick/vectors.js';
import { apart, type Place } from './frames.js';
import { ROBOT_TRAIL, Trail } from './looks/trails.js';

/** Metres by which a report is out, besides what it admits to, and m/s by which its velocity is. */
const REPORT = { sigma: 0.03, speed: 0.05 };
/**
 * The chance that a robot in plain view gives no spot where it says that it is. One that is no
 * neighbour, or has no body, need not show to this sensor at all.
 */
const ABSENT = { neighbor: 0.03, other: 0.4 };
/** The factor in standard deviation by which one robot is much surer than another. */
const SURER = 1.5;

/** A robot that says where it is, at the time of a look. */
export interface Landmark extends Place {
  readonly id: string;
  readonly neighbor: boolean;
  /**
   * Whether it may correct the pose. One that may have its own from this robot does only while it is
   * much the surer of the two, so that no robot's error comes back to it as news.
   */
  readonly fixes: boolean;
  /** The standard deviation that it admits to, and the variance of its place all told. */
  readonly sigma: number;
  readonly variance: number;
  /** Metres by which its range reads too long. */
  readonly bias: number;
  readonly absent: number;
  readonly trail: Pick<Trail, 'at'>;
}

type Report = Readonly<Record<'time' | 'x' | 'y' | 'vx' | 'vy' | 'sigma', number>>;

/** The agents that are heard, and that are sure of their positions. */
export class Landmarks {
  private readonly trails = new Map<string, Trail<Report>>();
  /** Each neighbour, and whether it shares a cycle with this robot. */
  private readonly neighbors: ReadonlyMap<string, boolean>;

  constructor(private readonly spec: VehicleSpec) {
    this.neighbors = new Map(spec.neighbors.map(({ id, hops }) => [id, hops !== undefined]));
  }

  hear(message: Broadcast, now: number): void {
    const { id, time, output, outputRate, sigma } = message;
    const { radii, safety } = this.spec;
    if (id === this.spec.id || !(this.neighbors.has(id) || radii.get(id))) return;
    const trail = this.trails.get(id);
    if (!(time > (trail?.last.time ?? -Infinity) && time < now + 1)) return;
    if (!message.located || message.doubtful || !soundWhereabouts(message)) {
      this.trails.delete(id);
      return;
    }
    const report = {
      time,
      x: output[0],
      y: output[1],
      vx: outputRate[0],
      vy: outputRate[1],
      sigma,
    };
    if (trail && time - trail.last.time < safety.neighborTimeout) trail.extend(report, ROBOT_TRAIL);
    else this.trails.set(id, new Trail(report));
  }

  /** Neighbours first, and then the nearest. `near` is where this robot is, if it knows. */
  at(time: number, near: (Place & { readonly sigma: number }) | undefined): Landmark[] {
    const { radii, safety, sensor } = this.spec;
    const all: Landmark[] = [];
    for (const [id, trail] of this.trails) {
      const { x, y, vx, vy, sigma } = trail.last;
      const age = time - trail.last.time;
      if (age > safety.neighborTimeout) this.trails.delete(id);
      if (age > safety.neighborTimeout) continue;
      const neighbor = this.neighbors.has(id);
      const coasted = age * (REPORT.speed + length(vx, vy) / 2);
      all.push({
        id,
        neighbor,
        fixes: !near || this.neighbors.get(id) === false || SURER * sigma < near.sigma,
        sigma,
        bias: sensor.rangeBias.get(id) ?? 0,
        x: x + age * vx,
        y: y + age * vy,
        variance: REPORT.sigma ** 2 + sigma ** 2 + coasted ** 2,
        absent: neighbor && radii.get(id) ? ABSENT.neighbor : ABSENT.other,
        trail,
      });
    }
    const away = (landmark: Landmark): number => (near ? apart(landmark, near) : 0);
    return all.sort((a, b) => Number(b.neighbor) - Number(a.neighbor) || away(a) - away(b));
  }
}
