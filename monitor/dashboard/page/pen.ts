import type { Point } from '../../drawing/hull.js';

/** A canvas's context, with the few strokes that the map is made of. Everything is in pixels. */
export class Pen {
  constructor(readonly context: CanvasRenderingContext2D) {}

  line(
    points: readonly Point[],
    color: string,
    alpha: number,
    width = 1,
    dash: number[] = [],
  ): void {
    this.context.beginPath();
    for (const point of points) this.context.lineTo(...point);
    this.stroke(color, alpha, width, dash);
  }

  ring(at: Point, radius: number, color: string, dash: number[] = []): void {
    this.context.beginPath();
    this.context.arc(...at, radius, 0, 2 * Math.PI);
    this.stroke(color, 1, 1.6, dash);
  }

  /** Fills the last line or ring. */
  fill(fillStyle: string, globalAlpha: number): void {
    Object.assign(this.context, { fillStyle, globalAlpha }).fill();
    this.context.globalAlpha = 1;
  }

  dots(points: readonly Point[], fillStyle: string, globalAlpha: number, side: number): void {
    Object.assign(this.context, { fillStyle, globalAlpha });
    for (const [x, y] of points) this.context.fillRect(x - side / 2, y - side / 2, side, side);
    this.context.globalAlpha = 1;
  }

  private stroke(
    strokeStyle: string,
    globalAlpha: number,
    lineWidth: number,
    dash: number[],
  ): void {
    Object.assign(this.context, { strokeStyle, globalAlpha, lineWidth });
    this.context.setLineDash(dash);
    this.context.stroke();
    this.context.globalAlpha = 1;
  }
}

export function along([x, y]: Point, angle: number, distance: number): Point {
  return [x + distance * Math.cos(angle), y + distance * Math.sin(angle)];
}
