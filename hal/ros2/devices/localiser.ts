/**
 * A localiser such as AMCL, which publishes a pose only once the robot has moved some way. Each pose
 * fixes where the odometry's frame lies in the map, and the odometry carries the robot on from there.
 *
 * The pose that AMCL has latched for a newcomer is from before the last stretch of driving, and
 * fixes nothing. So AMCL is asked for a new one, and its transform from map to odom is read too.
 */
import type { DeviceContext } from '../../device.js';
import { toSeconds, type Messages } from '../client/messages.js';
import type { Profile, Subscription, Topics } from '../client/topics.js';
import type { SettingsOf } from '../settings.js';
import { doubtOf, positionOf, type Doubt } from './fix.js';
import { frameName } from './frames.js';
import { Inlet, type Source } from './inlet.js';
import { between, compose, invert, planar, type Planar } from './planar.js';

const POSE = 'geometry_msgs/msg/PoseWithCovarianceStamped';
const ODOMETRY = 'nav_msgs/msg/Odometry';
const TF = 'tf2_msgs/msg/TFMessage';

/** Seconds of odometry kept, to find where the robot was when a late pose was measured. */
const HISTORY = 2;
/** Seconds for which odometry counts as running. */
const FRESH = 0.5;
/** Seconds for which the present pose is awaited before a latched one must do, and between requests. */
const AWAIT_PRESENT = 2;
const REQUEST_PERIOD = 1;
/** Metres that a robot drives, by Nav2's default, before AMCL publishes again. */
const UPDATE_DISTANCE = 0.25;

/** `stamp` is the message's own. Poses and odometry are stamped by one clock, the robot's. */
interface Sample {
  readonly stamp: number;
  readonly pose: Planar;
  readonly frame: string;
}

export class Localiser implements Source {
  readonly address: string;
  private readonly poses: Source;
  private readonly odometry: Source;
  private transforms: Subscription[] = [];
  private track: Sample[] = [];
  private trackedAt = -Infinity;
  /** The last pose, when it came, and whether it still has to be tied to the odometry. */
  private last?: Sample & { readonly doubt: Doubt; readonly heardAt: number };
  private untied = false;
  /** Where the odometry's frame lies in the map. */
  private correction?: Planar;
  /** Whether all that is known is a latched pose of unknown age. */
  private outdated = false;
  private requestedAt = -Infinity;

  constructor(
    private readonly node: Topics,
    private readonly settings: SettingsOf<'position'>,
    private readonly context: DeviceContext,
    private readonly profile: Profile,
  ) {
    this.address = node.resolve(settings.topic);
    this.poses = new Inlet(
      node,
      context,
      POSE,
      settings.topic,
      (message, timeOf) => this.hear(message, timeOf(message.header)),
      profile,
    );
    this.odometry = new Inlet(node, context, ODOMETRY, settings.odometry, (message, timeOf) =>
      this.carry(message, timeOf(message.header)),
    );
  }

  get fault(): string {
    const { last, odometry } = this;
    if (!last) return this.poses.fault;
    if (this.carried()) return this.correction ? '' : 'asking the localiser for its present pose';
    const resting = this.context.now() - last.heardAt > HISTORY && odometry.fault;
    return this.poses.fault || (resting ? `${this.address} has gone quiet, and ${resting}` : '');
  }

  close(): void {
    for (const each of [this.poses, this.odometry, ...this.transforms]) each.close();
  }

  private carried(): boolean {
    return this.context.now() - this.trackedAt < FRESH;
  }

  private hear({ header, pose: body }: Messages[typeof POSE], time: number): void {
    const pose = planar(body.pose.position, body.pose.orientation);
    if (!pose) return;
    const [stamp, doubt] = [toSeconds(header.stamp), doubtOf(body.covariance)];
    this.outdated = this.profile === 'latched' && !this.last;
    this.last = { stamp, pose, frame: header.frame_id, doubt, heardAt: this.context.now() };
    this.untied = true;
    if (!this.carried() && !this.outdated) this.emit(time, pose);
  }

  private carry({ header, pose: body }: Messages[typeof ODOMETRY], time: number): void {
    const pose = planar(body.pose.position, body.pose.orientation);
    if (!pose) return;
    const stamp = toSeconds(header.stamp);
    const recent = this.track.filter((one) => one.stamp < stamp && stamp - one.stamp < HISTORY);
    this.track = [...recent, { stamp, pose, frame: header.frame_id }];
    this.trackedAt = this.context.now();
    this.tie();
    if (this.outdated) this.seekPresent();
    else this.transforms.splice(0).forEach((one) => one.close());
    if (this.correction) this.emit(time, compose(this.correction, pose));
  }

  private tie(): void {
    const { last, context } = this;
    if (!last || !this.untied) return;
    if (last.stamp >= this.track[0].stamp && last.stamp > 0) this.outdated = false;
    if (this.outdated) {
      if (context.now() - last.heardAt < AWAIT_PRESENT) return;
      context.log.warn(
        `${this.address} is from before this node started, and the localiser gives no newer pose: the position may be ${UPDATE_DISTANCE} m out until the robot has moved`,
      );
    }
    this.correction = compose(last.pose, invert(this.odometryAt(last.stamp)));
    this.untied = false;
  }

  /** The latest odometry stands in for a stamp that the track does not cover. */
  private odometryAt(stamp: number): Planar {
    const { track } = this;
    const next = track.findIndex((one) => one.stamp >= stamp);
    if (track[next]?.stamp === stamp) return track[next].pose;
    if (next <= 0) return track[track.length - 1].pose;
    const [from, to] = [track[next - 1], track[next]];
    return between(from.pose, to.pose, (stamp - from.stamp) / (to.stamp - from.stamp));
  }

  private seekPresent(): void {
    const { node, context } = this;
    if (this.transforms.length === 0) {
      // Nav2 moves /tf into a robot's namespace, and the TurtleBot3's drivers do not.
      const topics = new Map(['/tf', 'tf'].map((topic) => [node.resolve(topic), topic]));
      this.transforms = [...topics.values()].map((topic) =>
        node.subscribe(TF, topic, 'sensor', (message) => this.readTransforms(message)),
      );
    }
    if (context.now() - this.requestedAt < REQUEST_PERIOD) return;
    this.requestedAt = context.now();
    node.request?.(this.address.replace(/[^/]*$/, 'request_nomotion_update'));
  }

  private readTransforms({ transforms }: Messages[typeof TF]): void {
    if (!this.outdated || !this.last) return;
    const [map, odom] = [this.last, this.track[0]].map(({ frame }) => frameName(frame));
    const found = transforms.find(
      (one) => frameName(one.header.frame_id) === map && frameName(one.child_frame_id) === odom,
    );
    const correction = found && planar(found.transform.translation, found.transform.rotation);
    if (!correction) return;
    // Where robots share /tf and the name of a frame, it may be another's.
    const [x, y] = compose(correction, this.track[0].pose);
    if (Math.hypot(x - this.last.pose[0], y - this.last.pose[1]) > 2 * UPDATE_DISTANCE) return;
    this.correction = correction;
    this.outdated = this.untied = false;
  }

  private emit(time: number, pose: Planar): void {
    const doubt = { ...this.last?.doubt };
    if (this.outdated) doubt.sigma = Math.hypot(doubt.sigma ?? 0, UPDATE_DISTANCE / 2);
    this.context.emit(positionOf(time, pose, doubt, this.settings));
  }
}
