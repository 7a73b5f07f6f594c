import type { Broadcast, Clock, Sighting } from '../../../hal/ports.js';
import type { VehicleSpec } from '../../spec.js';
import { length } from '../../tick/vectors.js';
import type { PoseEstimator } from '../pose/estimator.js';
import { Finder } from './finder.js';
import { Belief } from './fitting/belief.js';
import { Scene, type Account } from './fitting/scene.js';
import { Walls } from './fitting/walls.js';
import { poseOf, type Pose } from './frames.js';
import { Landmarks, type Landmark } from './landmarks.js';
import type { Look, Spot } from './looks/look.js';
import { Looks } from './looks/looks.js';
import { Odometer } from './looks/odometer.js';

/** A look is held against so many robots at most. The rest are only named. */
const MAX_LANDMARKS = 8;
/** The least doubt, in metres and radians, of a pose that comes from another sensor. */
const BORROWED = { position: 0.05, heading: 0.03 };

/**
 * Gives names to what a lidar, or any sensor that cannot tell robots apart, shows. Where nothing else
 * fixes the robot's pose, this does: the estimator then has its pose from here, as from a localiser.
 */
export class Recognition {
  readonly looks: Looks;
  readonly finder: Finder;
  /** Whether another sensor names neighbours or gives positions, so that the estimator decides on the pose. */
  aided = false;
  /** Whether the last look covered every direction. */
  allRound = true;
  private looked = false;
  /** Whether the last tick had a look. */
  private busy = false;
  private readonly odometer: Odometer;
  private readonly landmarks: Landmarks;
  private readonly walls: Walls | undefined;

  constructor(
    private readonly spec: VehicleSpec,
    private readonly pose: PoseEstimator,
    private readonly clock: Clock,
  ) {
    const { start, lidar, room } = spec;
    this.odometer = new Odometer(pose.path);
    this.looks = new Looks(spec, this.odometer);
    this.landmarks = new Landmarks(spec);
    this.finder = new Finder(spec, start && { pose: poseOf(start), from: this.odometer.now });
    if (lidar?.targetRadius !== undefined && room?.map) this.walls = Walls.of(room.map);
  }

  /** Whether the robot's pose depends on it. */
  get inCharge(): boolean {
    return !this.aided && (this.looked || this.spec.lidar?.targetRadius !== undefined);
  }

  get searching(): boolean {
    return this.inCharge && !this.finder.tracked;
  }

  /** The pose that it knows, or else the likeliest. */
  get guess(): Pose | undefined {
    return this.finder.guess(this.odometer.now);
  }

  hear(message: Broadcast): void {
    if (this.inCharge || this.looks.active) this.landmarks.hear(message, this.clock.now);
  }

  /** Looks for the pose afresh, with this one as the hint. */
  suggest(pose: Pose): void {
    this.odometer.advance();
    this.finder.restart({ pose, from: this.odometer.now });
  }

  /**
   * Call it once a tick, with the estimator brought up to now. Returns the sightings of the look that
   * this tick completes, if it does: by name where they have one.
   */
  update(): Sighting[] | undefined {
    const { pose, finder, looks } = this;
    if (!looks.active) return undefined;
    this.odometer.advance();
    const look = looks.take(this.clock.now);
    // A sensor that names its neighbours leaves only strangers nameless, and they fix no pose.
    const borrowing = this.aided && (!looks.scanning || (pose.located && pose.oriented));
    const sightings = look && this.read(look, borrowing);
    // The search has the ticks between looks, unless there are none.
    if ((!look || this.busy) && !borrowing) finder.work();
    this.busy = look !== undefined;
    if (this.searching && pose.located) pose.forget();
    return sightings;
  }

  private read(look: Look, borrowing: boolean): Sighting[] {
    const { pose, finder } = this;
    this.looked = true;
    this.allRound = look.allRound;
    const all = this.landmarks.at(look.time, pose.located ? pose : undefined);
    const scene = new Scene(look, all.slice(0, MAX_LANDMARKS), this.walls);
    const account = borrowing ? this.borrow(scene) : finder.see(scene);
    if (account && !borrowing) this.fix(account);
    if (this.aided && finder.tracked) finder.restart(undefined);
    const names = new Map<Spot, string>();
    for (const { spot, landmark } of account?.pairings ?? []) names.set(spot, landmark.id);
    if (account) nameOthers(scene, account, all.slice(MAX_LANDMARKS), names);
    return look.spots.map((spot) => {
      const peer = names.get(spot);
      return peer ? { ...spot.sighting, peer } : spot.sighting;
    });
  }

  private borrow(scene: Scene): Account | undefined {
    const { pose } = this;
    if (!pose.located || !pose.oriented) return undefined;
    return scene.explain(
      new Belief(pose, {
        position: length(pose.ownSigma, BORROWED.position),
        heading: length(pose.headingSigma, BORROWED.heading),
      }),
    );
  }

  /** It is never surer than the surest of the robots that it goes by. */
  private fix({ belief, pairings, walls }: Account): void {
    const sigmas = pairings
      .filter(({ landmark }) => landmark.fixes)
      .map(({ landmark }) => landmark.sigma);
    if (walls && walls.on > 0.3) sigmas.push(0);
    if (sigmas.length === 0) return;
    const { pose } = this;
    const { x, y, heading } = belief;
    const sigma = length(belief.sigma / Math.SQRT2, Math.min(...sigmas));
    if (!pose.located || !pose.oriented) pose.place(x, y, heading, BORROWED.position);
    if (!this.aided)
      pose.position({ kind: 'position', time: this.clock.now, x, y, heading, sigma });
  }
}

function nameOthers(
  scene: Scene,
  { belief }: Account,
  others: readonly Landmark[],
  names: Map<Spot, string>,
): void {
  for (const landmark of others) {
    const best = scene.options(belief, landmark).find(({ spot }) => !names.has(spot));
    if (best && best.score > 0) names.set(best.spot, landmark.id);
  }
}
