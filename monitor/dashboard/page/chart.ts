/** A uPlot that fills its panel, and is rebuilt when its lines change. */
import uPlot from 'uplot';
import { decades, short } from '../../drawing/numbers.js';
import { find, setText, theme } from './dom.js';

/** Nothing smaller is told apart on a logarithmic axis. */
const FLOOR = 1e-12;

export interface Plot {
  readonly x: number[];
  /** Seconds before now, or iterations from 1. */
  readonly across: 'seconds' | 'iterations';
  readonly up: 'logarithmic' | 'percent';
  readonly lines: readonly { color: string; values: (number | null)[] }[];
}

export class Chart {
  private readonly holder: HTMLElement;
  private readonly empty: HTMLElement;
  private plot?: uPlot;
  private shape = '';

  constructor(panel: string) {
    this.holder = find(`${panel} .fill`);
    this.empty = find(`${panel} .empty`);
  }

  /** Shows words in place of a plot. */
  say(text: string): void {
    setText(this.empty, text);
    this.plot?.destroy();
    this.plot = undefined;
    this.shape = '';
  }

  show(plot: Plot): void {
    const { x, across, up, lines } = plot;
    const { clientWidth: width, clientHeight: height } = this.holder;
    const values = lines.map((line) =>
      up === 'percent'
        ? line.values
        : line.values.map((v) => (v === null ? v : Math.max(v, FLOOR))),
    );
    const shape = JSON.stringify([across, up, width, height, lines.map(({ color }) => color)]);
    if (shape === this.shape) return this.plot?.setData([x, ...values]);
    this.say('');
    this.shape = shape;
    this.plot = new uPlot({ ...options(plot), width, height }, [x, ...values], this.holder);
  }
}

function options({ across, up, lines }: Plot): Omit<uPlot.Options, 'width' | 'height'> {
  const rem = theme.rem();
  const axis: uPlot.Axis = {
    stroke: theme.quiet,
    font: theme.font(0.72),
    grid: { stroke: theme.line, width: 1 },
    ticks: { show: false },
  };
  const seconds = across === 'seconds';
  const power = (exponent: number): number => 10 ** Math.min(exponent, 30);
  const logarithmic: uPlot.Scale = {
    distr: 3,
    range: (_, low, high) => {
      const top = Math.floor(Math.log10(high || 1)) + 1;
      return [power(Math.min(top - 2, Math.floor(Math.log10(low || 1)))), power(top)];
    },
  };
  return {
    legend: { show: false },
    cursor: { show: false },
    padding: [0.5 * rem, 1.4 * rem, 0, 0],
    scales: {
      x: {
        time: false,
        range: (_, low, high) => (seconds ? [Math.min(low, -30), 0] : [1, Math.max(high, 5)]),
      },
      y: up === 'percent' ? { range: [0, 100] } : logarithmic,
    },
    axes: [
      {
        ...axis,
        size: 1.9 * rem,
        space: (seconds ? 4.5 : 2.2) * rem,
        incrs: [1, 2, 5, 10, 20, 30, 60],
        values: (_, splits) => splits.map((v) => (!seconds ? v : v === 0 ? 'now' : `${v} s`)),
      },
      {
        ...axis,
        size: 3.6 * rem,
        ...(up === 'logarithmic' && {
          splits: (_, __, low, high) => decades(low, high, 4),
          filter: (_, splits) => splits,
        }),
        values: (_, splits) => splits.map((v) => short(v) + (up === 'percent' ? '%' : '')),
      },
    ],
    series: [
      {},
      ...lines.map(({ color }) => ({
        stroke: color,
        width: rem / 9,
        points: { show: !seconds, size: rem / 2.8, fill: color },
      })),
    ],
  };
}
