import type { Clock } from '../../../hal/ports.js';
import type { VehicleSpec } from '../../spec.js';
import { length } from '../../tick/vectors.js';
import type { PoseEstimator } from '../pose/estimator.js';
import { FRESH, type Track } from './track.js';

/** How fast, per second, the spare room to another body may be used up. */
const ALPHA = 1.2;
/** Standard deviations of the relative position that the margin covers. */
const SIGMAS = 2;
/** Seconds that a change of course takes to become known, on top of the message's age. */
const REACTION = 0.1;
/** Metres added for a body that is not telling us where it is. */
const UNHEARD = 0.04;
/** A guess at an unplaced body is dropped when its misfit exceeds the best one's by this. */
const IMPLAUSIBLE = 12;
const MAX_BARRIERS = 48;
const SWEEPS = 12;

/**
 * Control barrier functions, one for each body nearby, each robot solving its own.
 *
 * A robot with lag tau coasts to rest at p + tau v, and that point moves at exactly the commanded
 * velocity u. So with n the direction of the other body and h the room that is left once both have
 * coasted, less the margins, n.u <= alpha h keeps h from crossing zero. Standing still always
 * satisfies that, unless the other is coming on and will not steer clear itself.
 */
export class Barriers {
  count = 0;
  readonly nx = new Float64Array(MAX_BARRIERS);
  readonly ny = new Float64Array(MAX_BARRIERS);
  /** The most speed allowed along n, and the room h. */
  readonly bound = new Float64Array(MAX_BARRIERS);
  readonly room = new Float64Array(MAX_BARRIERS);
  readonly bodies: Track[] = [];
  /** This robot's own lag, in seconds. */
  lag = 0;
  private readonly push = new Float64Array(MAX_BARRIERS);

  constructor(
    private readonly spec: VehicleSpec,
    private readonly pose: PoseEstimator,
    private readonly clock: Clock,
  ) {}

  build(tracks: readonly Track[], lag: number): void {
    this.lag = lag;
    this.count = 0;
    for (let i = 0; i < tracks.length; i++) {
      const track = tracks[i];
      const { guesses } = track;
      if (track.placed) {
        this.add(track, track.x, track.y);
      } else if (guesses) {
        for (let k = 0; k < guesses.length; k += 3) {
          if (guesses[k + 2] < IMPLAUSIBLE) this.add(track, guesses[k], guesses[k + 1]);
        }
      }
    }
  }

  /** Moves u to the nearest velocity that the barriers allow, by Hildreth's method. */
  project(u: Float64Array): void {
    const { nx, ny, bound, push, count } = this;
    for (let i = 0; i < count; i++) push[i] = 0;
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      let moved = 0;
      for (let i = 0; i < count; i++) {
        const step = Math.max(-push[i], nx[i] * u[0] + ny[i] * u[1] - bound[i]);
        push[i] += step;
        u[0] -= step * nx[i];
        u[1] -= step * ny[i];
        moved += Math.abs(step);
      }
      if (moved < 1e-5) return;
    }
  }

  /**
   * The share of u that is safe. The last word, whatever the projection or the drive made of it:
   * when barriers conflict, the robot closes in on none of them.
   */
  safeShare(u: Float64Array): number {
    let share = 1;
    for (let i = 0; i < this.count; i++) {
      const closing = this.nx[i] * u[0] + this.ny[i] * u[1];
      // A graze is let through while the margin is nearly whole, or nothing could slide past.
      const graze = Math.max(0, 0.01 + 0.25 * Math.min(0, this.room[i]));
      const allowed = Math.max(0, this.bound[i]) + graze;
      if (closing * share > allowed) share = allowed / closing;
    }
    return share;
  }

  private add(track: Track, x: number, y: number): void {
    const { pose } = this;
    const { robot } = this.spec;
    const dx = x - pose.x;
    const dy = y - pose.y;
    const apart = length(dx, dy);
    const nx = apart > 0 ? dx / apart : 1;
    const ny = apart > 0 ? dy / apart : 0;
    const mine = Math.max(0, nx * pose.vx + ny * pose.vy);
    const theirs = -(nx * track.vx + ny * track.vy);
    const oncoming = Math.max(0, theirs);
    const heard = this.clock.now - track.heardAt <= FRESH;
    const doubt = SIGMAS * length(pose.sigma, track.sigma) + (heard ? 0 : UNHEARD);
    const coasting = mine * (this.lag + REACTION) + oncoming * (track.lag + REACTION);
    const room = apart - robot.radius - track.radius - this.spec.safety.margin - doubt - coasting;
    const bound = ALPHA * room - (track.avoiding ? 0 : oncoming);
    if (bound > 2 * robot.maxSpeed) return;

    const i = this.count < MAX_BARRIERS ? this.count++ : this.loosest();
    this.nx[i] = nx;
    this.ny[i] = ny;
    this.bound[i] = Math.max(bound, -robot.maxSpeed);
    this.room[i] = room;
    this.bodies[i] = track;
  }

  private loosest(): number {
    return this.bound.indexOf(Math.max(...this.bound));
  }
}
