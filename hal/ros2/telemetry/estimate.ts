/** An agent's estimate in the forms in which ROS expects a localiser's. */
import type { NodeStatus, Telemetry } from '../../ports.js';
import { ascii } from '../client/codec.js';
import { toSeconds, toTime, type Messages } from '../client/messages.js';
import type { Outlet, Topics } from '../client/topics.js';
import { fromYaw } from '../devices/frames.js';
import { compose, invert, planar, spatial, type Planar } from '../devices/planar.js';

const PERIOD_MS = 100;
/** That of an angle of which nothing is known. */
const UNIFORM_VARIANCE = Math.PI ** 2 / 3;
/** Seconds by which a transform is postdated, as AMCL's is, so that it can be looked up at once. */
const TRANSFORM_TOLERANCE = 0.5;
/** Seconds for which a message of odometry can be carried on to the present. */
const FRESH = 0.3;

/** `~/estimate` and `~/pose`, which has the covariance too. Each is sent only while it is heard. */
export class EstimatedPose implements Telemetry {
  private readonly plain: Outlet<'geometry_msgs/msg/PoseStamped'>;
  private readonly full: Outlet<'geometry_msgs/msg/PoseWithCovarianceStamped'>;
  private sentAt = -Infinity;

  constructor(
    private readonly node: Topics,
    private readonly frame: string,
  ) {
    this.plain = node.advertise('geometry_msgs/msg/PoseStamped', '~/estimate', 'reliable');
    this.full = node.advertise('geometry_msgs/msg/PoseWithCovarianceStamped', '~/pose', 'reliable');
  }

  state({ located, estimate, heading, sigma, headingSigma }: NodeStatus): void {
    const now = performance.now();
    if (now - this.sentAt < PERIOD_MS || !located) return;
    this.sentAt = now;
    const header = { stamp: toTime(this.node.now()), frame_id: ascii(this.frame) };
    const [x = 0, y = 0, z = 0] = estimate;
    const pose = { position: { x, y, z }, orientation: fromYaw(heading || 0) };
    if (this.plain.listeners > 0) this.plain.send({ header, pose });
    if (this.full.listeners === 0) return;
    const covariance = new Float64Array(36);
    covariance[0] = covariance[7] = sigma ** 2;
    const oriented = Number.isFinite(heading) && headingSigma !== undefined;
    covariance[35] = oriented ? headingSigma ** 2 : UNIFORM_VARIANCE;
    this.full.send({ header, pose: { pose, covariance } });
  }

  event(): void {}
}

export interface MapToOdomOptions {
  readonly frame: string;
  readonly topic: string;
  readonly odometry: string;
}

/** The transform of REP 105, which puts the odometry's pose on the estimate. */
export class MapToOdom implements Telemetry {
  private readonly outlet: Outlet<'tf2_msgs/msg/TFMessage'>;
  private odometry?: { message: Messages['nav_msgs/msg/Odometry']; heardAt: number };
  private sentAt = -Infinity;

  constructor(
    private readonly node: Topics,
    private readonly options: MapToOdomOptions,
  ) {
    this.outlet = node.advertise('tf2_msgs/msg/TFMessage', options.topic, 'reliable');
    node.subscribe('nav_msgs/msg/Odometry', options.odometry, 'sensor', (message) => {
      this.odometry = { message, heardAt: node.now() };
    });
  }

  state({ located, estimate, heading }: NodeStatus): void {
    if (!this.odometry || !located || !Number.isFinite(heading)) return;
    const { message, heardAt } = this.odometry;
    const age = this.node.now() - heardAt;
    const measured = planar(message.pose.pose.position, message.pose.pose.orientation);
    if (performance.now() - this.sentAt < PERIOD_MS || age > FRESH || !measured) return;
    this.sentAt = performance.now();

    const { linear, angular } = message.twist.twist;
    const since: Planar = [linear.x * age, linear.y * age, angular.z * age];
    const own: Planar = [estimate[0], estimate[1], heading];
    const { position, orientation } = spatial(compose(own, invert(compose(measured, since))));
    // It is on the odometry's clock, with which it must be chained.
    const stamp = toTime(toSeconds(message.header.stamp) + age + TRANSFORM_TOLERANCE);
    const transform = { translation: position, rotation: orientation };
    const header = { stamp, frame_id: ascii(this.options.frame) };
    this.outlet.send({
      transforms: [{ header, child_frame_id: ascii(message.header.frame_id), transform }],
    });
  }

  event(): void {}
}
