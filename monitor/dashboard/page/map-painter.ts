/** Draws one frame of the map. Everything here is in pixels. */
import { convexHull, type Point } from '../../drawing/hull.js';
import { multiples, roundStep, short } from '../../drawing/numbers.js';
import type { RobotView, StateView } from '../snapshot.js';
import type { Camera } from './camera.js';
import { theme } from './dom.js';
import { along, type Pen } from './pen.js';

/** A robot as it is drawn. */
export interface Marker {
  readonly robot: RobotView;
  readonly state: StateView;
  readonly color: string;
  readonly at: Point;
  readonly target: Point;
  readonly trail: readonly Point[];
  readonly radius: number;
}

export interface Frame {
  readonly markers: readonly Marker[];
  readonly selected?: string;
  /** With one output the map is a number line, with a lane for each robot. */
  readonly lanes: boolean;
  /** Where a dragged leader is being sent. */
  readonly goal?: { readonly id: string; readonly at: Point };
  /** The pose that the operator is dragging out. */
  readonly pose?: { readonly at: Point; readonly towards: Point };
}

/** In a fleet above this size, only leaders, the selection and the worst trouble are named. */
const MAX_LABELS = 30;
/** A body of a smaller radius has no room for a dart, and shows its heading by a stalk. */
const LEAST_DART = 6;

export class MapPainter {
  /** The middles and widths of this frame's labels so far. */
  private labels: { x: number; y: number; width: number }[] = [];

  constructor(
    private readonly pen: Pen,
    private readonly camera: Camera,
  ) {}

  paint(frame: Frame): void {
    const { markers, selected, pose } = frame;
    const crowd = markers.length > MAX_LABELS;
    this.hull(frame);
    this.edges(frame, crowd);
    for (const { trail, at, color } of markers)
      this.pen.line([...trail, at], color, crowd ? 0.2 : 0.4, 1.5);
    // Trouble comes first in the list, and is drawn last, on top.
    for (const marker of markers.toReversed()) this.body(marker, marker.robot.id === selected);
    this.labels = [];
    const middle = markers.reduce((sum, { at }) => sum + at[1], 0) / markers.length;
    markers.forEach((marker, rank) => {
      const { role, id, level, condition } = marker.robot;
      const notable = level !== 'info' && condition !== 'halted' && rank < MAX_LABELS / 3;
      if (!crowd || role === 'leader' || id === selected || notable) {
        this.label(marker, role === 'leader' && marker.at[1] > middle);
      }
    });
    if (pose) {
      this.pen.ring(pose.at, 0.6 * theme.rem(), theme.text);
      this.pen.line([pose.at, pose.towards], theme.text, 1, 2);
    }
    const dragged = markers.find(({ robot }) => robot.id === frame.goal?.id);
    if (dragged && frame.goal) {
      this.pen.line([dragged.at, frame.goal.at], theme.text, 0.8, 1.5, [5, 5]);
      this.pen.ring(frame.goal.at, dragged.radius, theme.text, [4, 3]);
    }
  }

  grid(lanes: boolean, unit: string): void {
    const { camera } = this;
    const { context } = this.pen;
    const { width, height } = camera;
    const rem = theme.rem();
    const step = roundStep((4 * rem) / camera.scale);
    const [left, top] = camera.toWorld([0, 0]);
    const [right, bottom] = camera.toWorld([width, height]);
    context.font = theme.font(0.72);
    context.fillStyle = theme.quiet;
    context.textAlign = 'left';
    for (const value of multiples(step, left, right)) {
      const x = Math.round(camera.toScreen([value, 0])[0]) + 0.5;
      this.pen.line(
        [
          [x, 0],
          [x, height],
        ],
        theme.line,
        value === 0 ? 1 : 0.55,
      );
      if (x > 3 * rem && x < width - 3 * rem)
        context.fillText(short(value, 6) + unit, x + 4, height - 0.5 * rem);
    }
    for (const value of lanes ? [] : multiples(step, bottom, top)) {
      const y = Math.round(camera.toScreen([0, value])[1]) + 0.5;
      this.pen.line(
        [
          [0, y],
          [width, y],
        ],
        theme.line,
        value === 0 ? 1 : 0.55,
      );
      if (y > rem && y < height - rem) context.fillText(short(value, 6) + unit, 0.9 * rem, y - 4);
    }
  }

  /** Dashed while any corner is only where a leader was last known to be. */
  private hull({ markers, lanes }: Frame): void {
    const { camera } = this;
    const leaders = markers.filter(({ robot }) => robot.role === 'leader');
    const corners = convexHull(
      leaders.flatMap(({ at }): Point[] =>
        lanes
          ? [
              [at[0], -2],
              [at[0], camera.height + 2],
            ]
          : [at],
      ),
    );
    if (corners.length === 0) return;
    const current = leaders.every(({ robot }) => robot.fresh && robot.state?.located);
    this.pen.line([...corners, corners[0]], theme.accent, 0.85, 1.8, current ? [] : [7, 6]);
    this.pen.fill(theme.accent, 0.08);
  }

  private edges({ markers, selected }: Frame, crowd: boolean): void {
    const places = new Map(markers.map((marker) => [marker.robot.id, marker]));
    for (const { robot, at, radius } of markers) {
      for (const { id, live } of robot.state?.neighbors ?? []) {
        const from = places.get(id)?.at;
        if (!from) continue;
        const chosen = robot.id === selected || id === selected;
        const alpha = chosen ? 0.9 : crowd ? 0.06 : 0.26;
        if (live) this.pen.line([from, at], theme.quiet, alpha);
        else this.pen.line([from, at], theme.error, Math.max(alpha, 0.5), 1, [3, 4]);
        if (!live || (crowd && !chosen)) continue;
        // The arrow points the way that information flows.
        const back = Math.atan2(from[1] - at[1], from[0] - at[0]);
        const tip = along(at, back, radius + 5);
        const barbs = [along(tip, back - 0.45, 7), tip, along(tip, back + 0.45, 7)];
        this.pen.line(barbs, theme.quiet, Math.min(1, 2 * alpha));
      }
    }
  }

  private body({ robot, state, color, at, target, radius }: Marker, selected: boolean): void {
    const { context } = this.pen;
    const current = robot.fresh && robot.state?.located;
    context.beginPath();
    if (robot.role === 'leader') {
      for (let k = 0; k < 4; k++) context.lineTo(...along(at, (k * Math.PI) / 2, radius * 1.15));
      context.closePath();
    } else context.arc(...at, radius, 0, 2 * Math.PI);
    context.fillStyle = current ? color : theme.line;
    context.fill();

    if (state.heading !== undefined && radius < LEAST_DART) {
      this.pen.line(
        [at, along(at, -state.heading, 2 * radius)],
        current ? color : theme.quiet,
        1,
        1.5,
      );
    } else if (state.heading !== undefined) {
      const dart = [2.4, 0, -2.4].map((turn) => along(at, turn - state.heading!, radius * 0.62));
      this.pen.line(dart, current ? theme.panel : theme.quiet, 1, Math.max(1.2, radius / 6));
    }
    if (robot.role === 'follower' && robot.fresh) {
      const arm = Math.min(0.35 * theme.rem(), radius * 0.8);
      const near = Math.hypot(at[0] - target[0], at[1] - target[1]) < radius;
      // A robot that has arrived covers its target.
      if (!near) {
        this.pen.line([at, target], color, 0.6, 1, [2, 4]);
        for (const turn of [0, Math.PI / 2]) {
          this.pen.line([along(target, turn, arm), along(target, turn, -arm)], color, 1, 1.6);
        }
      }
    }
    if (robot.level !== 'info')
      this.pen.ring(at, radius * 1.15 + 3, theme[robot.level], current ? [] : [4, 3]);
    if (selected) this.pen.ring(at, radius * 1.15 + 7, theme.text, []);
  }

  /** The lower leaders are named from `below`, outside the hull. No label covers an earlier one. */
  private label({ robot, at, radius }: Marker, below: boolean): void {
    const { context } = this.pen;
    const { id, condition, level } = robot;
    const name = id.length > 20 ? `${id.slice(0, 19)}…` : id;
    const plain = condition === 'running' || condition === 'halted';
    const text = plain ? name : `${name} · ${condition}`;
    const gap = radius * 1.15 + 0.55 * theme.rem();
    const [x, y] = [at[0], at[1] + (below ? gap + 0.65 * theme.rem() : -gap)];
    context.font = theme.font(0.85);
    const { width } = context.measureText(text);
    const covers = this.labels.some(
      (other) =>
        Math.abs(other.x - x) < (other.width + width) / 2 &&
        Math.abs(other.y - y) < 0.8 * theme.rem(),
    );
    if (covers) return;
    this.labels.push({ x, y, width });
    context.textAlign = 'center';
    context.strokeStyle = theme.panel;
    context.lineWidth = 3;
    context.setLineDash([]);
    context.strokeText(text, x, y);
    context.fillStyle = level === 'info' ? theme.text : theme[level];
    context.fillText(text, x, y);
  }
}
