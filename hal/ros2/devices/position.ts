/** Where a leader is, from motion capture, AMCL or its own odometry. */
import type { Device, DeviceContext } from '../../device.js';
import type { Pose } from '../client/messages.js';
import { whyDeaf } from '../client/mismatch.js';
import { TRANSIENT_LOCAL } from '../client/rclnodejs.js';
import type { Topics } from '../client/topics.js';
import type { SettingsOf } from '../settings.js';
import { doubtOf, positionOf, type Doubt } from './fix.js';
import { Inlet, type Source } from './inlet.js';
import { Localiser } from './localiser.js';
import { planar } from './planar.js';

export const POSITION_TYPES = {
  PoseStamped: 'geometry_msgs/msg/PoseStamped',
  PoseWithCovarianceStamped: 'geometry_msgs/msg/PoseWithCovarianceStamped',
  Odometry: 'nav_msgs/msg/Odometry',
} as const;

const POLL_MS = 200;

export class PositionDevice implements Device {
  readonly address: string;
  private readonly types: readonly string[];
  private readonly timer: NodeJS.Timeout;
  private source?: Source;
  private chosen = '';
  private problem = '';

  constructor(
    private readonly node: Topics,
    private readonly settings: SettingsOf<'position'>,
    private readonly context: DeviceContext,
  ) {
    this.address = node.resolve(settings.topic);
    const { message } = settings;
    this.types = message === 'auto' ? Object.values(POSITION_TYPES) : [POSITION_TYPES[message]];
    this.follow();
    this.timer = setInterval(() => this.follow(), POLL_MS);
  }

  get fault(): string {
    return this.problem || (this.source?.fault ?? '');
  }

  close(): Promise<void> {
    clearInterval(this.timer);
    this.source?.close();
    return Promise.resolve();
  }

  /** Subscribes in the type and durability that the publisher has, which may change on a restart. */
  private follow(): void {
    const { topic } = this.settings;
    const publisher = this.node.publishers(topic).find((p) => this.types.includes(p.topic_type));
    this.problem = publisher
      ? ''
      : whyDeaf(this.node, topic, this.types, 'sensor') || `looking for ${this.address}`;
    if (!publisher && this.source) return;
    // A Discovery Server tells of a topic only those who are on it, so the first type is a guess.
    const type = publisher?.topic_type ?? this.types[0];
    const latched = publisher?.qos_profile.durability === TRANSIENT_LOCAL;
    if (this.chosen === `${type} ${latched}`) return;
    this.chosen = `${type} ${latched}`;
    this.source?.close();
    this.source = this.subscribe(type, latched);
  }

  private subscribe(type: string, latched: boolean): Source {
    const { node, context, settings } = this;
    if (type === POSITION_TYPES.PoseStamped) {
      return new Inlet(node, context, type, settings.topic, ({ header, pose }, timeOf) =>
        this.emit(timeOf(header), pose, {}),
      );
    }
    if (type === POSITION_TYPES.Odometry) {
      return new Inlet(node, context, type, settings.topic, ({ header, pose }, timeOf) =>
        this.emit(timeOf(header), pose.pose, doubtOf(pose.covariance)),
      );
    }
    return new Localiser(node, settings, context, latched ? 'latched' : 'sensor');
  }

  private emit(time: number, { position, orientation }: Pose, doubt: Doubt): void {
    this.problem = '';
    const pose = planar(position, orientation);
    if (pose) this.context.emit(positionOf(time, pose, doubt, this.settings));
  }
}
