/** The map: projects the scene onto a plane, and answers the pointer. */
import type { Point } from '../../drawing/hull.js';
import { Camera } from './camera.js';
import { find, setOptions, setText, theme } from './dom.js';
import { MapPainter, type Frame, type Marker } from './map-painter.js';
import { Pen } from './pen.js';
import { RoomPainter } from './room-painter.js';
import type { Scene } from './scene.js';

/** A trail is cut at this share of the view's width, or fast robots would fill the map. */
const TRAIL_LENGTH = 0.22;
/** Pixels that a press may wander and still be a click. */
const SLOP = 5;
const STEER_MS = 100;
/** The share of the view that a fitted fleet fills, and a fitted room. */
const FILL = { fleet: 0.78, room: 0.9 };

export interface MapActions {
  select(id: string | undefined): void;
  steer(id: string, x: number, y: number): void;
  /** Whether a click on the floor is to send the convoy there. */
  armed(): boolean;
  send(to: Point): void;
  place(id: string, at: Point, heading: number): void;
}

export class FleetMap {
  private readonly canvas = find<HTMLCanvasElement>('#map');
  private readonly pen = new Pen(this.canvas.getContext('2d')!);
  private readonly axes = ['#axis-across', '#axis-up'].map((id) => find<HTMLSelectElement>(id));
  private readonly camera = new Camera();
  private readonly painter = new MapPainter(this.pen, this.camera);
  private readonly room = new RoomPainter(this.pen, this.camera);
  private markers: Marker[] = [];
  private press?: { first: Point; last: Point; id?: string; moved: boolean; steeredAt: number };
  private goal?: { id: string; world: Point };

  constructor(
    private readonly scene: Scene,
    private readonly actions: MapActions,
  ) {
    const { canvas, camera } = this;
    const at = (event: MouseEvent): Point => [event.offsetX, event.offsetY];
    canvas.addEventListener('pointerdown', (event) => {
      if (!event.isPrimary || event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      const first = at(event);
      this.press = { first, last: first, id: this.hit(first), moved: false, steeredAt: 0 };
    });
    canvas.addEventListener('pointermove', (event) => event.isPrimary && this.move(at(event)));
    canvas.addEventListener('pointerup', (event) => event.isPrimary && this.release());
    canvas.addEventListener('pointercancel', () => (this.press = undefined));
    canvas.addEventListener('wheel', (event) => {
      event.preventDefault();
      camera.zoom(Math.exp(-event.deltaY / 500), at(event));
    });
    find('#zoom-in').addEventListener('click', () => camera.zoom(1.4));
    find('#zoom-out').addEventListener('click', () => camera.zoom(1 / 1.4));
    find('#fit').addEventListener('click', () => camera.fit());
    for (const axis of this.axes) axis.addEventListener('change', () => camera.fit());
  }

  reset(): void {
    this.camera.fit();
    this.goal = undefined;
  }

  draw(): void {
    const { scene, camera } = this;
    this.resize();
    this.caption();
    const lanes = scene.outputs === 1;
    const [across, up] = scene.outputs > 2 ? this.axes.map((a) => a.selectedIndex) : [0, 1];
    const project = (y: number[]): Point => [y[across], lanes ? 0 : y[up]];
    const time = scene.shownTime();
    const placed = scene.robots.flatMap((robot) => {
      const state = scene.stateAt(robot.id, time);
      return state?.estimate.length === scene.outputs ? [{ robot, state }] : [];
    });
    find('#map-empty').hidden = placed.length > 0 || scene.floor !== undefined;

    if (!this.press) {
      const points = placed.flatMap(({ robot, state }) => [
        state.estimate,
        // A fleet that goes round and round is best shown from a view that holds still.
        ...(scene.metric || robot.role !== 'leader'
          ? []
          : scene.trail(robot.id).map((p) => p.estimate)),
      ]);
      const floor = scene.floor?.extent ?? [];
      const sentTo = scene.mission?.state === 'idle' ? undefined : scene.mission?.goal;
      const goals = [this.goal?.world, sentTo].filter((goal) => goal !== undefined);
      camera.follow(
        [...points.map(project), ...floor, ...goals],
        FILL[floor.length > 0 ? 'room' : 'fleet'],
      );
    }

    const order = [...scene.robots.filter((r) => r.role !== 'follower'), ...scene.followers];
    const lane = new Map(order.map(({ id }, i) => [id, (i + 1) / (order.length + 1)]));
    const smallest = theme.rem() * (placed.length > 50 ? 0.22 : 0.45);
    this.markers = placed.map(({ robot, state }) => {
      const toScreen = (y: number[]): Point => {
        const point = camera.toScreen(project(y));
        return lanes ? [point[0], lane.get(robot.id)! * camera.height] : point;
      };
      const past = scene.trail(robot.id).filter((point) => point.time < time);
      const least = robot.role === 'leader' ? 0.5 * theme.rem() : smallest;
      return {
        robot,
        state,
        color: scene.color(robot),
        at: toScreen(state.estimate),
        target: toScreen(state.target),
        trail: tail(
          past.map((point) => toScreen(point.estimate)),
          TRAIL_LENGTH * camera.width,
        ),
        radius: Math.max(least, state.radius * camera.scale),
      };
    });
    this.paint(lanes);
  }

  private paint(lanes: boolean): void {
    const { scene, camera, markers, press } = this;
    this.pen.context.clearRect(0, 0, camera.width, camera.height);
    if (markers.length === 0 && !scene.floor) return;
    this.pen.context.lineJoin = 'round';
    this.painter.grid(lanes, scene.metric ? ' m' : '');
    if (scene.metric) this.room.paint(scene, markers);
    const pose = press && scene.placing ? { at: press.first, towards: press.last } : undefined;
    this.painter.paint({ markers, selected: scene.selected, lanes, goal: this.shownGoal(), pose });
  }

  private shownGoal(): Frame['goal'] {
    if (!this.goal) return undefined;
    const { id, world } = this.goal;
    const at = this.camera.toScreen(world);
    if (!this.press && this.hit(at) === id) this.goal = undefined;
    return { id, at };
  }

  private resize(): void {
    const { canvas, camera } = this;
    camera.width = Math.max(1, canvas.clientWidth);
    camera.height = Math.max(1, canvas.clientHeight);
    const [width, height] = [camera.width, camera.height].map((v) =>
      Math.round(v * devicePixelRatio),
    );
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    this.pen.context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  }

  private caption(): void {
    const { outputs, steerable, placing, selected, simulated } = this.scene;
    find('#axes').hidden = outputs <= 2;
    if (outputs > 2 && this.axes[0].length !== outputs) {
      this.axes.forEach((axis, i) => {
        setOptions(
          axis,
          Array.from({ length: outputs }, (_, k) => `y${k + 1} ${'→↑'[i]}`),
        );
        axis.selectedIndex = i;
      });
    }
    const notes = [
      outputs === 1 && 'one output, a lane for each agent',
      outputs > 2 && `two of ${outputs} outputs`,
      selected === undefined && this.actions.armed() && 'click the floor to send the convoy',
      steerable.length > 0 && 'drag a leader',
      simulated && 'pick a robot to inject a fault',
    ];
    const asked =
      placing && `press where ${placing} is, and drag the way that it faces; Esc to leave it`;
    setText(find('#map-note'), asked ?? notes.filter(Boolean).join(' · '));
    find('#map-note').classList.toggle('asking', asked !== undefined);
  }

  private hit([x, y]: Point): string | undefined {
    let [id, nearest]: [string | undefined, number] = [undefined, 0.8 * theme.rem()];
    for (const { robot, at, radius } of this.markers) {
      const gap = Math.hypot(at[0] - x, at[1] - y) - radius;
      if (gap < nearest) [id, nearest] = [robot.id, gap];
    }
    return id;
  }

  private move(point: Point): void {
    const { press, scene } = this;
    const id = press ? press.id : this.hit(point);
    const steerable = id !== undefined && scene.steerable.includes(id);
    const aiming = scene.placing !== undefined || (id === undefined && this.sends());
    const idle = steerable ? 'grab' : id === undefined ? '' : 'pointer';
    this.canvas.style.cursor = aiming ? 'crosshair' : idle;
    if (!press) return;
    const [dx, dy] = [point[0] - press.last[0], point[1] - press.last[1]];
    if (!press.moved && Math.hypot(dx, dy) < SLOP) return;
    Object.assign(press, { moved: true, last: point });
    if (scene.placing) return;
    if (!steerable) return this.camera.pan(dx, dy);
    this.goal = { id, world: this.camera.toWorld(point) };
    if (performance.now() - press.steeredAt < STEER_MS) return;
    press.steeredAt = performance.now();
    this.actions.steer(id, ...this.goal.world);
  }

  /** While a robot is picked, a click on the floor only lets go of it. */
  private sends(): boolean {
    return this.scene.selected === undefined && this.actions.armed();
  }

  private release(): void {
    const { press, goal, scene, camera, actions } = this;
    this.press = undefined;
    if (!press) return;
    const { first, last, moved, id } = press;
    if (scene.placing) {
      const heading = Math.atan2(first[1] - last[1], last[0] - first[0]);
      if (moved) actions.place(scene.placing, camera.toWorld(first), heading);
    } else if (moved) {
      if (goal && id === goal.id) actions.steer(goal.id, ...goal.world);
    } else if (id === undefined && this.sends()) actions.send(camera.toWorld(first));
    else actions.select(id);
  }
}

/** The end of a path, no longer than `length`. */
function tail(path: Point[], length: number): Point[] {
  let start = path.length - 1;
  for (; start > 0 && length > 0; start--) {
    length -= Math.hypot(path[start][0] - path[start - 1][0], path[start][1] - path[start - 1][1]);
  }
  return path.slice(start);
}
