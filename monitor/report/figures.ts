/** The report's plots. */
import { convexHull, type Point } from '../drawing/hull.js';
import { short } from '../drawing/numbers.js';
import { followerColor, NAMED_FOLLOWERS } from '../drawing/palette.js';
import type { Accounts } from './accounts.js';
import { larger, type ErrorKind, type RunHistory } from './history.js';
import type { Markup } from './markup.js';
import type { Outcome } from './outcome.js';
import { SvgPlot, type Axis } from './svg-plot.js';

export const WIDE = 1040;
const HALF = 510;
export const LEADER = '#1d2733';
export const CROWD = '#9aa7b6';
/** Marks of one kind that a plot takes before they only hide each other. */
const MAX_MARKS = 2000;
const MAX_LEADER_PATHS = 16;
/** The share of the run that the close view of its end shows. */
const ENDING = 0.005;
const PAIRS = [
  [0, 1],
  [0, 2],
  [1, 2],
];

/** What the fleet file says of the run. */
export interface Setting {
  /** Whether outputs are metres on the ground. */
  readonly metric: boolean;
  readonly expect?: {
    readonly maxError?: number;
    readonly rmsError?: number;
    readonly minClearance?: number;
  };
  readonly faults: readonly {
    readonly at: number;
    readonly for: number;
    readonly agent: string;
    readonly fault: string;
  }[];
}

export class Figures {
  /** The followers that are drawn one by one: all of a few, or the worst of many. */
  readonly named: ReadonlyMap<string, string>;
  readonly followers: readonly string[];
  private readonly leaders: readonly string[];
  private readonly unit: string;

  constructor(
    private readonly history: RunHistory,
    private readonly outcome: Outcome,
    private readonly setting: Setting,
  ) {
    const { agents } = history;
    this.leaders = agents.filter(({ hullPoint }) => !hullPoint).map(({ id }) => id);
    const followers = agents.filter(({ hullPoint }) => hullPoint).map(({ id }) => id);
    if (followers.length > NAMED_FOLLOWERS) {
      followers.sort((a, b) => outcome.followers[b].rmsError - outcome.followers[a].rmsError);
    }
    this.followers = followers;
    const named = followers.slice(0, NAMED_FOLLOWERS);
    this.named = new Map(named.map((id, i) => [id, followerColor(i, 'light')]));
    this.unit = setting.metric ? ' (m)' : '';
  }

  error(kind: ErrorKind): Markup {
    const { history, outcome } = this;
    const lines = [...this.named].map(([id, color]) => ({
      id,
      color,
      values: history.error(id, kind),
    }));
    const crowd =
      this.followers.length > this.named.size
        ? this.extent(this.followers, (id) => history.error(id, kind))
        : undefined;
    const limits = (['maxError', 'rmsError'] as const).flatMap((name) => {
      const value = this.setting.expect?.[name];
      return kind === 'containment' && value !== undefined && !outcome.cutShort
        ? [{ name, value }]
        : [];
    });
    const values = [
      ...lines.flatMap((line) => line.values),
      ...(crowd?.high ?? []),
      ...limits.map(({ value }) => value),
    ];
    const width = kind === 'containment' ? WIDE : HALF;
    const plot = this.overTime(
      { label: `error${this.unit}`, kind: 'logarithmic', values },
      width,
      290,
    );
    if (kind === 'containment') {
      for (const [from, to] of history.explorations()) plot.span(from, to, 'exploring');
    }
    if (crowd) plot.area(this.band(crowd), 'crowd');
    for (const { id, color, values } of lines) plot.line(this.timed(values), 'series', color, id);
    for (const { name, value } of limits)
      this.limit(plot, outcome.after, value, `${name} ${value}`);
    return plot.render(`The ${kind} error of each follower over time`);
  }

  /** The whole run and its end, for each pair among the first three outputs. */
  paths(): Markup[] {
    const { outputs, times } = this.history;
    const ending = Math.floor((1 - ENDING) * times.length);
    return PAIRS.filter(([, up]) => up < outputs).flatMap(([across, up]) =>
      [0, ending].map((firstRow) => this.path(across, up, firstRow)),
    );
  }

  envelope(axis: number): Markup {
    const { history } = this;
    const output = (id: string): number[] => history.output(id, axis);
    const hull = this.extent(this.leaders, output);
    const crowd = this.extent(this.followers, output);
    const values = [hull.low, hull.high, crowd.low, crowd.high].flat();
    const plot = this.overTime({ label: this.name(axis), values }, WIDE, 240);
    plot.area(this.band(hull), 'hull');
    if (this.followers.length > this.named.size) plot.area(this.band(crowd), 'crowd');
    for (const [id, color] of this.named) plot.line(this.timed(output(id)), 'series', color, id);
    return plot.render(`Output ${axis + 1} of each follower within the leaders' envelope`);
  }

  learning(): Markup | undefined {
    const runs = this.followers
      .map((id) => ({ id, steps: this.outcome.followers[id].learning.steps ?? [] }))
      .filter(({ steps }) => steps.length > 0)
      .slice(0, MAX_MARKS / 10);
    if (runs.length === 0) return undefined;
    const plot = new SvgPlot({
      x: {
        label: 'iteration',
        kind: 'count',
        values: [1, 2, ...runs.map(({ steps }) => steps.length)],
      },
      y: {
        label: 'relative change of the gain',
        kind: 'logarithmic',
        values: runs.flatMap(({ steps }) => steps),
      },
      width: WIDE,
      height: 270,
    });
    for (const { id, steps } of runs.toReversed()) {
      const color = this.named.get(id);
      const points = steps.map((step, k): Point => [k + 1, step]);
      plot.line(points, 'series', color ?? CROWD, id);
      if (color) for (const point of points) plot.dot(point, 2.5, color);
    }
    return plot.render('The change of each gain at each iteration of learning');
  }

  clearance(): Markup | undefined {
    const { clearance } = this.outcome;
    if (!clearance) return undefined;
    const gaps = this.history.gaps();
    const least = this.setting.expect?.minClearance ?? 0;
    const plot = this.overTime({ label: 'gap (m)', values: [0, least, ...gaps] }, WIDE, 240);
    plot.line(this.timed(gaps), 'series', LEADER);
    this.limit(plot, 0, least, least === 0 ? 'contact' : `minClearance ${least}`);
    plot.dot([clearance.time, clearance.gap], 4, LEADER, true);
    return plot.render('The least gap between any two bodies over time');
  }

  progress(samples: Accounts['progress']): Markup | undefined {
    if (samples.every(({ remaining }) => Number.isNaN(remaining))) return undefined;
    const points = samples.map(({ time, remaining }): Point => [time, remaining]);
    const values = [0, ...points.map(([, remaining]) => remaining)];
    const plot = this.overTime({ label: 'still to go (m)', values }, WIDE, 220);
    samples.forEach(({ time, held }, i) => {
      if (held) plot.span(time, samples[i + 1]?.time ?? this.outcome.duration, 'held');
    });
    plot.line(points, 'series', LEADER);
    return plot.render('The distance that the formation had still to go over time');
  }

  private path(across: number, up: number, firstRow: number): Markup {
    const { history, leaders } = this;
    const finals = new Map(
      history.agents.map(({ id, output }): [string, Point] => [id, [output[across], output[up]]]),
    );
    const track = (id: string): Point[] => {
      const [xs, ys] = [across, up].map((axis) => history.output(id, axis).slice(firstRow));
      return [...xs.map((x, row): Point => [x, ys[row]]), finals.get(id)!];
    };
    const tracks = new Map([...leaders, ...this.named.keys()].map((id) => [id, track(id)]));
    const all = [...[...tracks.values()].flat(), ...finals.values()];
    const plot = new SvgPlot({
      x: { label: this.name(across), values: all.map(([x]) => x) },
      y: { label: this.name(up), values: all.map(([, y]) => y) },
      width: HALF,
      height: 470,
      toScale: true,
    });

    const hullAt = (row: number): Point[] =>
      convexHull(leaders.map((id) => tracks.get(id)!.at(row)!));
    for (const id of leaders.slice(0, MAX_LEADER_PATHS))
      plot.line(tracks.get(id)!, 'route', undefined, id);
    for (const id of this.followers.slice(this.named.size, MAX_MARKS))
      plot.dot(finals.get(id)!, 1.5, CROWD);
    for (const [id, color] of this.named) plot.line(tracks.get(id)!, 'track', color, id);
    plot.area(hullAt(-1), 'hull');
    if (firstRow === 0) {
      plot.area(hullAt(0), 'first-hull');
      for (const [id, color] of this.named) plot.dot(tracks.get(id)![0], 3.5, color, true);
    }
    for (const id of tracks.keys()) plot.dot(finals.get(id)!, 4.5, this.named.get(id) ?? LEADER);
    for (const id of firstRow === 0 ? [] : tracks.keys()) plot.label(finals.get(id)!, id);
    return plot.render(`The agents' paths in outputs ${across + 1} and ${up + 1}`);
  }

  private name(axis: number): string {
    return (
      (this.setting.metric && this.history.outputs === 2 ? 'xy'[axis] : `y${axis + 1}`) + this.unit
    );
  }

  /** A plot against time, with the scheduled faults shaded. */
  private overTime(y: Axis, width: number, height: number): SvgPlot {
    const { duration } = this.outcome;
    const plot = new SvgPlot({
      x: { label: 'time (s)', kind: 'time', values: [0, duration] },
      y,
      width,
      height,
    });
    for (const { at, for: length } of this.setting.faults.slice(0, MAX_MARKS)) {
      plot.span(at, at + length, 'fault');
    }
    return plot;
  }

  private limit(plot: SvgPlot, from: number, value: number, text: string): void {
    const end: Point = [this.outcome.duration, value];
    plot.line([[from, value], end], 'limit', undefined, short(value));
    plot.label(end, text, 'end');
  }

  private timed(values: readonly number[]): Point[] {
    return values.map((value, row) => [this.history.times[row], value]);
  }

  private extent(
    ids: readonly string[],
    series: (id: string) => number[],
  ): { low: number[]; high: number[] } {
    const low = this.history.times.map(() => NaN);
    const high = [...low];
    for (const id of ids) {
      series(id).forEach((value, row) => {
        low[row] = -larger(-low[row], -value);
        high[row] = larger(high[row], value);
      });
    }
    return { low, high };
  }

  private band({ low, high }: { low: number[]; high: number[] }): Point[] {
    return [...this.timed(low), ...this.timed(high).reverse()];
  }
}
