/** Where a driven leader is, from motion capture, AMCL or its own odometry. */
import type { Device, DeviceContext } from '../../device.js';
import type { Pose } from '../client/messages.js';
import { whyDeaf } from '../client/mismatch.js';
import type { Topics } from '../client/topics.js';
import { TRANSIENT_LOCAL, type RclEndpoint } from '../client/rclnodejs.js';
import type { SettingsOf } from '../settings.js';
import { yawOf } from './frames.js';
import { Inlet, type Source } from './inlet.js';

export const POSITION_TYPES = {
  PoseStamped: 'geometry_msgs/msg/PoseStamped',
  PoseWithCovarianceStamped: 'geometry_msgs/msg/PoseWithCovarianceStamped',
  Odometry: 'nav_msgs/msg/Odometry',
} as const;

/** Seconds of odometry kept, to find where the robot was when a late pose was measured. */
const HISTORY = 2;
/** Seconds for which odometry counts as running. */
const FRESH = 0.5;
const POLL_MS = 200;

interface Fix {
  readonly time: number;
  readonly x: number;
  readonly y: number;
  readonly yaw: number;
}

function fixOf(time: number, { position: { x, y }, orientation }: Pose): Fix | undefined {
  const yaw = yawOf(orientation);
  return Number.isFinite(x + y + yaw) ? { time, x, y, yaw } : undefined;
}

/** The point (x, y) of a frame that is turned by `yaw` and has its origin at (x0, y0). */
export function place([x0, y0, yaw]: readonly number[], x: number, y: number): [number, number] {
  const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
  return [x0 + cos * x - sin * y, y0 + sin * x + cos * y];
}

export class PositionDevice implements Device {
  readonly address: string;
  private readonly types: readonly string[];
  private readonly timer: NodeJS.Timeout;
  private sources: Source[] = [];
  private chosen = '';
  private problem = '';
  private track: Fix[] = [];
  /** The last pose, and the odometry of the same instant once that is known. */
  private pose?: Fix;
  private anchor?: Fix;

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
    if (this.problem) return this.problem;
    const [poses, odometry] = this.sources;
    if (!odometry || !this.pose) return poses.fault;
    if (this.carried()) return '';
    const resting = this.context.now() - this.pose.time > HISTORY && odometry.fault;
    return poses.fault || (resting ? `${this.address} has gone quiet, and ${resting}` : '');
  }

  close(): Promise<void> {
    clearInterval(this.timer);
    for (const source of this.sources) source.close();
    return Promise.resolve();
  }

  /** Subscribes in the type and durability that the publisher has, which may change on a restart. */
  private follow(): void {
    const { topic } = this.settings;
    const publisher = this.node.publishers(topic).find((p) => this.types.includes(p.topic_type));
    this.problem = publisher
      ? ''
      : whyDeaf(this.node, topic, this.types, 'sensor') || `looking for ${this.address}`;
    const kind = publisher && `${publisher.topic_type} ${publisher.qos_profile.durability}`;
    if (!kind || kind === this.chosen) return;
    this.chosen = kind;
    for (const source of this.sources) source.close();
    this.sources = this.subscribe(publisher);
  }

  private subscribe({ topic_type: type, qos_profile: qos }: RclEndpoint): Source[] {
    const { node, context, settings } = this;
    if (type === POSITION_TYPES.PoseStamped) {
      return [
        new Inlet(node, context, type, settings.topic, (m, at) =>
          this.emit(fixOf(at(m.header), m.pose)),
        ),
      ];
    }
    if (type === POSITION_TYPES.Odometry) {
      return [
        new Inlet(node, context, type, settings.topic, (m, at) =>
          this.emit(fixOf(at(m.header), m.pose.pose)),
        ),
      ];
    }
    // AMCL latches its last pose, and publishes no other until the robot has moved.
    const profile = qos.durability === TRANSIENT_LOCAL ? 'latched' : 'sensor';
    return [
      new Inlet(
        node,
        context,
        POSITION_TYPES.PoseWithCovarianceStamped,
        settings.topic,
        (m, at) => this.correct(fixOf(at(m.header), m.pose.pose)),
        profile,
      ),
      new Inlet(node, context, POSITION_TYPES.Odometry, settings.odometry, (m, at) =>
        this.carry(fixOf(at(m.header), m.pose.pose)),
      ),
    ];
  }

  private carried(): boolean {
    return this.context.now() - (this.track.at(-1)?.time ?? -Infinity) < FRESH;
  }

  private correct(pose: Fix | undefined): void {
    if (!pose) return;
    this.pose = pose;
    this.anchor = undefined;
    if (!this.carried()) this.emit(pose);
  }

  private carry(now: Fix | undefined): void {
    if (!now) return;
    this.track = [
      ...this.track.filter(({ time }) => now.time - time < HISTORY && time < now.time),
      now,
    ];
    const { pose } = this;
    if (!pose) return;
    const nearer = (a: Fix, b: Fix): Fix =>
      Math.abs(a.time - pose.time) <= Math.abs(b.time - pose.time) ? a : b;
    const then = (this.anchor ??= this.track.reduce(nearer));
    const [x, y] = place([pose.x, pose.y, pose.yaw - then.yaw], now.x - then.x, now.y - then.y);
    this.emit({ ...now, x, y });
  }

  private emit(fix: Fix | undefined): void {
    if (!fix) return;
    const [x, y] = place(this.settings.origin, fix.x, fix.y);
    this.context.emit({ kind: 'position', time: fix.time, x, y });
  }
}
