/** What RViz draws: an agent's estimate as a pose, and the fleet and its hull as markers. */
import type { NodeStatus, Telemetry } from '../../ports.js';
import { ascii } from '../client/codec.js';
import { toTime, type Draft, type Header, type Marker, type Vector } from '../client/messages.js';
import type { Outlet, RosNode } from '../client/node.js';
import { fromYaw } from '../devices/frames.js';
import { fleetPrefix, rosName } from '../names.js';

const [CYLINDER, LINE_STRIP, TEXT] = [3, 4, 9];
const PERIOD_MS = 100;
/** Seconds after which what a silent agent drew is gone. */
const LIFETIME = 1;
const COLORS = {
  leader: { r: 0.95, g: 0.6, b: 0.1, a: 1 },
  follower: { r: 0.2, g: 0.55, b: 0.95, a: 1 },
  idle: { r: 0.9, g: 0.2, b: 0.2, a: 1 },
  label: { r: 1, g: 1, b: 1, a: 1 },
};

/** The convex hull as a closed line, by Andrew's monotone chain. */
function outline(points: readonly Vector[]): Vector[] {
  const sorted = points.toSorted((a, b) => a.x - b.x || a.y - b.y);
  const side = (run: readonly Vector[]): Vector[] => {
    const kept: Vector[] = [];
    for (const c of run) {
      while (kept.length >= 2) {
        const [a, b] = kept.slice(-2);
        if ((b.x - a.x) * (c.y - a.y) > (b.y - a.y) * (c.x - a.x)) break;
        kept.pop();
      }
      kept.push(c);
    }
    return kept;
  };
  return [...side(sorted).slice(0, -1), ...side(sorted.toReversed())];
}

const spatial = ([x = 0, y = 0, z = 0]: Float64Array): Vector => ({ x, y, z });

export interface RvizOptions {
  readonly fleet: string;
  readonly frame: string;
  /** The fleet's leaders, if this agent is one of them. It then draws their hull. */
  readonly leaders: readonly string[];
}

/** Publishes nothing while nobody is looking. */
export class Rviz implements Telemetry {
  private readonly pose: Outlet<'geometry_msgs/msg/PoseStamped'>;
  private readonly markers: Outlet<'visualization_msgs/msg/MarkerArray'>;
  private readonly corner?: Outlet<'geometry_msgs/msg/TransformStamped'>;
  private readonly corners = new Map<string, { at: number; point: Vector }>();
  private sentAt = -Infinity;

  constructor(
    private readonly own: RosNode,
    shared: RosNode,
    private readonly options: RvizOptions,
  ) {
    const prefix = fleetPrefix(options.fleet);
    this.pose = own.advertise('geometry_msgs/msg/PoseStamped', '~/estimate', 'reliable');
    this.markers = shared.advertise(
      'visualization_msgs/msg/MarkerArray',
      `${prefix}/markers`,
      'reliable',
    );
    if (options.leaders.length === 0) return;
    // No agent's controller knows all the leaders, so they tell each other where the corners are.
    const names = new Set(options.leaders.map(rosName));
    const [type, topic] = ['geometry_msgs/msg/TransformStamped', `${prefix}/corners`] as const;
    this.corner = shared.advertise(type, topic, 'sensor');
    shared.subscribe(type, topic, 'sensor', ({ child_frame_id: name, transform }) => {
      if (names.has(name))
        this.corners.set(name, { at: performance.now(), point: transform.translation });
    });
  }

  state(status: NodeStatus): void {
    const now = performance.now();
    if (now - this.sentAt < PERIOD_MS || !status.located) return;
    this.sentAt = now;
    const header = { stamp: toTime(this.own.now()), frame_id: ascii(this.options.frame) };
    const position = spatial(status.estimate);
    if (this.pose.listeners > 0) {
      this.pose.send({ header, pose: { position, orientation: fromYaw(status.heading || 0) } });
    }
    if (this.markers.listeners === 0) return;
    const name = rosName(status.id);
    this.corner?.send({ header, child_frame_id: name, transform: { translation: position } });
    this.markers.send({ markers: this.draw(status, header, now) });
  }

  event(): void {}

  private draw(status: NodeStatus, header: Header, now: number): Draft<Marker>[] {
    const marker = (
      ns: string,
      id: number,
      rest: Draft<Marker>,
      position?: Vector,
    ): Draft<Marker> => ({
      header,
      ns,
      id,
      lifetime: toTime(LIFETIME),
      pose: { position, orientation: fromYaw(0) },
      ...rest,
    });
    const [name, at] = [rosName(status.id), spatial(status.estimate)];
    const color = COLORS[status.mode === 'running' ? status.role : 'idle'];
    const width = Math.max(2 * status.radius, 0.1);
    const label = { type: TEXT, text: ascii(status.id), scale: { z: 0.15 }, color: COLORS.label };
    const markers = [
      marker(name, 0, { type: CYLINDER, scale: { x: width, y: width, z: 0.1 }, color }, at),
      marker(name, 1, label, { ...at, z: at.z + 0.25 }),
    ];
    const line = { type: LINE_STRIP, scale: { x: 0.02 }, color };
    if (status.role === 'follower') {
      markers.push(marker(name, 2, { ...line, points: [at, spatial(status.target)] }));
    }
    const corners = [...this.corners.values()].filter(({ at }) => now - at < LIFETIME * 1000);
    if (corners.length >= 2) {
      const points = outline(corners.map(({ point }) => point));
      markers.push(marker('_hull', 0, { ...line, color: COLORS.leader, points }));
    }
    return markers;
  }
}
