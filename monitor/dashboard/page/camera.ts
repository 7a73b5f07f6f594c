import type { Point } from '../../drawing/hull.js';

/** The time constant with which it follows, whatever the rate of frames. */
const EASE_MS = 350;

/** Which part of the plane the map shows. Both axes have the one scale. */
export class Camera {
  width = 1;
  height = 1;
  /** Pixels for each unit. */
  scale = 1;
  /** Whether it keeps the whole fleet in view, as it does until the operator moves it. */
  following = true;
  private x = 0;
  private y = 0;
  private followedAt = -Infinity;

  toScreen([x, y]: Point): Point {
    return [
      this.width / 2 + (x - this.x) * this.scale,
      this.height / 2 - (y - this.y) * this.scale,
    ];
  }

  toWorld([x, y]: Point): Point {
    return [
      this.x + (x - this.width / 2) / this.scale,
      this.y - (y - this.height / 2) / this.scale,
    ];
  }

  /** Moves a little way towards the view that holds all the points, in the share `fill` of it. */
  follow(points: readonly Point[], fill: number): void {
    if (!this.following || points.length === 0) return;
    let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
    for (const [x, y] of points) {
      [left, right] = [Math.min(left, x), Math.max(right, x)];
      [bottom, top] = [Math.min(bottom, y), Math.max(top, y)];
    }
    const unitsPerPixel = Math.max((right - left) / this.width, (top - bottom) / this.height);
    const scale = fill / (unitsPerPixel > 1e-9 ? unitsPerPixel : 2 / this.height);
    // After a great change, creeping there would take too long.
    const jump = Math.abs(Math.log(scale / this.scale)) > 1.5;
    const ease = jump ? 1 : 1 - Math.exp((this.followedAt - performance.now()) / EASE_MS);
    this.followedAt = performance.now();
    this.x = (1 - ease) * this.x + (ease * (left + right)) / 2;
    this.y = (1 - ease) * this.y + (ease * (bottom + top)) / 2;
    this.scale = this.scale ** (1 - ease) * scale ** ease;
  }

  fit(): void {
    this.following = true;
    this.followedAt = -Infinity;
  }

  pan(dx: number, dy: number): void {
    this.following = false;
    this.x -= dx / this.scale;
    this.y += dy / this.scale;
  }

  zoom(factor: number, about: Point = [this.width / 2, this.height / 2]): void {
    const fixed = this.toWorld(about);
    this.scale = Math.min(1e9, Math.max(1e-9, this.scale * factor));
    const moved = this.toScreen(fixed);
    this.pan(about[0] - moved[0], about[1] - moved[1]);
  }
}
