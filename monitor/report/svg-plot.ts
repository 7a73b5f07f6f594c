/** Axes and marks in SVG, so that a report needs no script and prints as it looks. */
import type { Point } from '../drawing/hull.js';
import { decades, multiples, roundStep, short } from '../drawing/numbers.js';
import type { Layer } from '../drawing/room.js';
import { markup, type Markup } from './markup.js';

const MARGIN = { left: 62, right: 16, top: 10, bottom: 40 };
/** A logarithmic axis shows this many powers of ten at most; less is drawn at its foot. */
const MAX_DECADES = 12;

export interface Axis {
  readonly label: string;
  /** All that must fit. */
  readonly values: Iterable<number>;
  readonly kind?: 'linear' | 'logarithmic' | 'count' | 'time';
}

export interface PlotOptions {
  readonly x: Axis;
  readonly y: Axis;
  readonly width: number;
  readonly height: number;
  /** Give both axes one scale, as on a map. */
  readonly toScale?: boolean;
}

class Scale {
  low = Infinity;
  high = -Infinity;
  private readonly logarithmic: boolean;

  /** `from` and `to` are the pixels of the low and the high end. */
  constructor(
    private readonly axis: Axis,
    readonly from: number,
    readonly to: number,
  ) {
    this.logarithmic = axis.kind === 'logarithmic';
    for (const raw of axis.values) {
      const value = this.logarithmic ? Math.log10(raw) : raw;
      if (!Number.isFinite(value)) continue;
      this.low = Math.min(this.low, value);
      this.high = Math.max(this.high, value);
    }
    if (this.low > this.high) this.low = this.high = 0;
    if (this.logarithmic) {
      this.high = Math.floor(this.high) + 1;
      this.low = Math.max(Math.floor(this.low), this.high - MAX_DECADES);
    } else if (this.low === this.high) this.widen(Math.max(2, Math.abs(this.low) / 10));
    else if (axis.kind !== 'time') this.widen(1.1 * (this.high - this.low));
  }

  get pixels(): number {
    return Math.abs(this.to - this.from);
  }

  get unitsPerPixel(): number {
    return (this.high - this.low) / this.pixels;
  }

  widen(span: number): void {
    const middle = (this.low + this.high) / 2;
    [this.low, this.high] = [middle - span / 2, middle + span / 2];
  }

  /** 0 at the low end, and 1 at the high. */
  share(raw: number): number {
    return ((this.logarithmic ? Math.log10(raw) : raw) - this.low) / (this.high - this.low);
  }

  /** What is beyond an end is drawn at that end. */
  pixel(raw: number): number {
    const pixel = this.from + Math.min(1, Math.max(0, this.share(raw))) * (this.to - this.from);
    return Math.round(10 * pixel) / 10;
  }

  ticks(): number[] {
    if (this.logarithmic) return decades(10 ** this.low, 10 ** this.high, this.pixels / 30);
    const step = roundStep((this.to > this.from ? 48 : 32) * this.unitsPerPixel);
    return multiples(this.axis.kind === 'count' ? Math.max(1, step) : step, this.low, this.high);
  }
}

export class SvgPlot {
  private readonly x: Scale;
  private readonly y: Scale;
  private readonly marks: Markup[] = [];

  constructor(private readonly options: PlotOptions) {
    this.x = new Scale(options.x, MARGIN.left, options.width - MARGIN.right);
    this.y = new Scale(options.y, options.height - MARGIN.bottom, MARGIN.top);
    if (options.toScale) {
      const scale = Math.max(this.x.unitsPerPixel, this.y.unitsPerPixel);
      for (const axis of [this.x, this.y]) axis.widen(scale * axis.pixels);
    }
  }

  /** The line breaks wherever a value is NaN. `style` is a class of the report's style sheet. */
  line(points: readonly Point[], style: string, color?: string, title?: string): void {
    const stroke = color && markup` stroke="${color}"`;
    const tip = title && markup`<title>${title}</title>`;
    this.marks.push(markup`<path class="${style}"${stroke} d="${this.path(points)}">${tip}</path>`);
  }

  area(points: readonly Point[], style: string): void {
    const path = this.path(points.filter(([x, y]) => !Number.isNaN(x + y)));
    if (path) this.marks.push(markup`<path class="${style}" d="${path}Z"/>`);
  }

  /** Shades the whole height between two places across. */
  span(from: number, to: number, style: string): void {
    const [left, right] = [this.x.pixel(from), this.x.pixel(to)];
    const outline = `M${left} ${this.y.from}H${right}V${this.y.to}H${left}Z`;
    if (left < right) this.marks.push(markup`<path class="${style}" d="${outline}"/>`);
  }

  dot([x, y]: Point, radius: number, color: string, hollow = false): void {
    if (Number.isNaN(x + y)) return;
    const fill = hollow ? 'white' : color;
    this.marks.push(
      markup`<circle cx="${this.x.pixel(x)}" cy="${this.y.pixel(y)}" r="${radius}" stroke="${color}" fill="${fill}"/>`,
    );
  }

  /** Many small marks, of which those beyond the axes are left out. */
  dots(points: readonly Point[], style: string): void {
    const within = (share: number): boolean => share >= 0 && share <= 1;
    const steps = points
      .filter(([x, y]) => within(this.x.share(x)) && within(this.y.share(y)))
      .map(([x, y]) => `M${this.x.pixel(x)} ${this.y.pixel(y)}h0`);
    if (steps.length > 0) this.marks.push(markup`<path class="${style}" d="${steps.join('')}"/>`);
  }

  /** For a plot that is to scale. The inner `svg` is in the plot's own units, and clips the image. */
  image({ png, origin: [x0, y0, yaw], width, height }: Layer): void {
    const { x, y } = this;
    const view = [x.low, -y.high, x.high - x.low, y.high - y.low].join(' ');
    const placed = `scale(1 -1) translate(${x0} ${y0}) rotate(${(180 * yaw) / Math.PI})`;
    this.marks.push(
      markup`<svg x="${x.from}" y="${y.to}" width="${x.pixels}" height="${y.pixels}" viewBox="${view}"><image transform="${placed}" width="${width}" height="${height}" href="data:image/png;base64,${png}"/></svg>`,
    );
  }

  /** Words just above a point. */
  label([x, y]: Point, text: string, anchor: 'middle' | 'end' = 'middle'): void {
    if (Number.isNaN(x + y)) return;
    const top = Math.max(MARGIN.top + 10, this.y.pixel(y) - 7);
    this.marks.push(
      markup`<text class="label" x="${this.x.pixel(x)}" y="${top}" text-anchor="${anchor}">${text}</text>`,
    );
  }

  render(description: string): Markup {
    const { x, y } = this;
    const { width, height } = this.options;
    const across = x.ticks().map((value) => {
      const at = x.pixel(value);
      return markup`<path class="grid" d="M${at} ${y.from}V${y.to}"/><text x="${at}" y="${y.from + 16}" text-anchor="middle">${short(value, 6)}</text>`;
    });
    const up = y.ticks().map((value) => {
      const at = y.pixel(value);
      return markup`<path class="grid" d="M${x.from} ${at}H${x.to}"/><text x="${x.from - 7}" y="${at + 4}" text-anchor="end">${short(value, 6)}</text>`;
    });
    return markup`<svg viewBox="0 0 ${width} ${height}" role="img" aria-label="${description}">
${across}${up}<path class="axis" d="M${x.from} ${y.to}V${y.from}H${x.to}"/>
<text x="${(x.from + x.to) / 2}" y="${height - 5}" text-anchor="middle">${this.options.x.label}</text>
<text transform="translate(12 ${(y.from + y.to) / 2}) rotate(-90)" text-anchor="middle">${this.options.y.label}</text>
${this.marks}</svg>`;
  }

  private path(points: readonly Point[]): string {
    let path = '';
    let last = '';
    for (const [x, y] of points) {
      const place = Number.isNaN(x + y) ? '' : `${this.x.pixel(x)} ${this.y.pixel(y)}`;
      // A line that starts with a step of no length shows even if it has only one point.
      if (place && place !== last) path += last ? ` ${place}` : `M${place} ${place}`;
      last = place;
    }
    return path;
  }
}
