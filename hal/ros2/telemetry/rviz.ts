/** What RViz draws: the fleet, its hull, its scans and plans, and the room. */
import type { NodeStatus, Telemetry } from '../../ports.js';
import { ascii } from '../client/codec.js';
import { toTime, type Draft, type Marker, type Vector } from '../client/messages.js';
import type { Outlet, Topics } from '../client/topics.js';
import { fromYaw } from '../devices/frames.js';
import { fleetPrefix, rosName } from '../names.js';
import {
  CYLINDER,
  LINE_STRIP,
  onFloor,
  POINTS,
  roomMarkers,
  SPHERE,
  TEXT,
  type DrawnRoom,
} from './room-markers.js';

const PERIOD_MS = 100;
/** Seconds after which what a silent agent drew is gone. */
const LIFETIME = 1;
/** Seconds between two drawings of the room, which is large and does not change. */
const ROOM_PERIOD = 3;
const COLORS = {
  scan: { r: 0.3, g: 0.9, b: 0.4, a: 1 },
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
  /** For the one agent that draws it. */
  readonly room?: DrawnRoom;
  /** The ROS time of the stamps. */
  readonly clock: Pick<Topics, 'now'>;
}

/** Publishes nothing while nobody is looking. */
export class Rviz implements Telemetry {
  private readonly markers: Outlet<'visualization_msgs/msg/MarkerArray'>;
  private readonly corner?: Outlet<'geometry_msgs/msg/TransformStamped'>;
  private readonly corners = new Map<string, { at: number; point: Vector }>();
  private sentAt = -Infinity;
  private room?: Draft<Marker>[];
  private roomAt = -Infinity;

  constructor(
    shared: Topics,
    private readonly options: RvizOptions,
  ) {
    const prefix = fleetPrefix(options.fleet);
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
    if (now - this.sentAt < PERIOD_MS) return;
    this.sentAt = now;
    if (this.markers.listeners === 0) return;
    const { clock, frame, room } = this.options;
    const header = { stamp: toTime(clock.now()), frame_id: ascii(frame) };
    const named = (ns: string, drafts: Draft<Marker>[], lifetime = LIFETIME): Draft<Marker>[] =>
      drafts.map((draft, id) => ({
        header,
        ns,
        id,
        lifetime: toTime(lifetime),
        pose: at(),
        ...draft,
      }));
    if (room && now - this.roomAt > 1000 * ROOM_PERIOD) {
      this.roomAt = now;
      this.room ??= roomMarkers(room);
      // Its lifetime of 0 is for ever.
      if (this.room.length > 0) this.markers.send({ markers: named('_room', this.room, 0) });
    }
    if (!status.located) return;
    const name = rosName(status.id);
    const translation = spatial(status.estimate);
    this.corner?.send({ header, child_frame_id: name, transform: { translation } });
    this.markers.send({
      markers: [
        ...named(name, drawBody(status)),
        ...named(`${name}/scan`, drawScan(status)),
        ...named(`${name}/plan`, drawPlan(status)),
        ...named('_mission', drawMission(status)),
        ...named('_hull', this.drawHull(now)),
      ],
    });
  }

  event(): void {}

  private drawHull(now: number): Draft<Marker>[] {
    const corners = [...this.corners.values()].filter(({ at }) => now - at < LIFETIME * 1000);
    return line(outline(corners.map(({ point }) => point)), COLORS.leader);
  }
}

const at = (position?: Vector) => ({ position, orientation: fromYaw(0) });

function line(points: Vector[], color: Marker['color']): Draft<Marker>[] {
  return points.length < 2 ? [] : [{ type: LINE_STRIP, scale: { x: 0.02 }, color, points }];
}

function drawBody({ id, role, mode, estimate, target, radius }: NodeStatus): Draft<Marker>[] {
  const centre = spatial(estimate);
  const color = COLORS[mode === 'running' ? role : 'idle'];
  const width = Math.max(2 * radius, 0.1);
  const above = at({ ...centre, z: centre.z + 0.25 });
  return [
    { type: CYLINDER, pose: at(centre), scale: { x: width, y: width, z: 0.1 }, color },
    { type: TEXT, pose: above, text: ascii(id), scale: { z: 0.15 }, color: COLORS.label },
    ...(role === 'follower' ? line([centre, spatial(target)], color) : []),
  ];
}

function drawScan({ scan = new Float64Array(0) }: NodeStatus): Draft<Marker>[] {
  const length = scan.length / 2;
  const points = Array.from({ length }, (_, k) => onFloor([scan[2 * k], scan[2 * k + 1]]));
  const scale = { x: 0.03, y: 0.03 };
  return length > 0 ? [{ type: POINTS, scale, color: COLORS.scan, points }] : [];
}

function drawPlan({ role, estimate, plan = [] }: NodeStatus): Draft<Marker>[] {
  return line([spatial(estimate), ...plan.map(onFloor)], COLORS[role]);
}

function drawMission({ mission }: NodeStatus): Draft<Marker>[] {
  if (!mission || mission.path.length < 2) return [];
  const [color, scale] = [COLORS.leader, { x: 0.2, y: 0.2, z: 0.2 }];
  const goal = { type: SPHERE, pose: at(onFloor(mission.goal)), scale, color };
  return [goal, ...line(mission.path.map(onFloor), color)];
}
