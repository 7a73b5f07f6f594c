/** The live plots of error and of learning. */
import { NAMED_FOLLOWERS } from '../../drawing/palette.js';
import type { RobotView } from '../snapshot.js';
import { Chart, type Plot } from './chart.js';
import { find, make, setText, theme } from './dom.js';
import type { Scene } from './scene.js';

const WINDOW_SECONDS = 120;

interface Line {
  readonly label: string;
  readonly color: string;
  readonly value: number | undefined;
}

/** One quantity over the last two minutes: of each follower, or in a crowd of a telling few. */
class Strip {
  private samples: { time: number; values: Map<string, number | undefined> }[] = [];
  lines: Line[] = [];

  /** `sign` is 1 if more is worse, and -1 if less is. */
  constructor(
    private readonly measure: (robot: RobotView) => number | undefined,
    private readonly sign: 1 | -1,
  ) {}

  clear(): void {
    this.samples = [];
  }

  sample(scene: Scene): void {
    const line = (robot: RobotView, color: string): Line => ({
      label: robot.id,
      color,
      value: robot.fresh ? this.measure(robot) : undefined,
    });
    this.lines = scene.followers.map((robot) => line(robot, scene.color(robot)));
    if (scene.crowded) {
      const values = this.lines.flatMap(({ value }) => value ?? []);
      values.sort((a, b) => this.sign * (b - a));
      this.lines = [
        { label: 'worst', color: theme.warn, value: values[0] },
        { label: 'median', color: theme.accent, value: values[values.length >> 1] },
        ...scene.followers
          .filter(({ id }) => id === scene.selected)
          .map((r) => line(r, theme.text)),
      ];
    }
    const values = new Map(this.lines.map(({ label, color, value }) => [label + color, value]));
    this.samples.push({ time: scene.now, values });
    while (this.samples[0].time < scene.now - WINDOW_SECONDS) this.samples.shift();
  }

  plot(now: number, up: Plot['up']): Plot {
    return {
      across: 'seconds',
      up,
      x: this.samples.map(({ time }) => time - now),
      lines: this.lines.map(({ label, color }) => ({
        color,
        values: this.samples.map(({ values }) => values.get(label + color) ?? null),
      })),
    };
  }
}

export class Plots {
  private readonly errorChart = new Chart('#error-panel');
  private readonly learningChart = new Chart('#learning-panel');
  private readonly errors = new Strip(({ state }) => (state?.located ? state.error : undefined), 1);
  private readonly progress = new Strip(
    ({ state }) => (state && state.learning !== 'off' ? 100 * state.learningProgress : undefined),
    -1,
  );

  reset(): void {
    this.errors.clear();
    this.progress.clear();
  }

  update(scene: Scene): void {
    this.errors.sample(scene);
    this.progress.sample(scene);
    setText(find('#learning-note'), this.showLearning(scene));
    if (scene.followers.length === 0) this.errorChart.say('No follower has been heard yet.');
    else this.errorChart.show(this.errors.plot(scene.now, 'logarithmic'));
    find('.legend').replaceChildren(
      ...this.errors.lines.map(({ label, color }) => {
        const entry = make('span', label.slice(0, 12));
        entry.style.color = color;
        return entry;
      }),
    );
  }

  /** Gives the caption. */
  private showLearning(scene: Scene): string {
    const learners = scene.followers.filter(({ state }) => state && state.learning !== 'off');
    find('#learning-panel').hidden = learners.length === 0;
    if (learners.length === 0) return '';
    const adopted = learners.filter(({ state }) => state?.learning === 'adopted').length;
    const tally = `${adopted} of ${learners.length} adopted`;
    const iterated = learners
      .filter(({ steps }) => steps.length > 0)
      .sort((a, b) => Number(b.id === scene.selected) - Number(a.id === scene.selected))
      .slice(0, 3 * NAMED_FOLLOWERS);
    if (iterated.length === 0) {
      this.learningChart.show(this.progress.plot(scene.now, 'percent'));
      return `${tally} · share of the exploration`;
    }
    const length = Math.max(...iterated.map(({ steps }) => steps.length));
    const x = Array.from({ length }, (_, i) => i + 1);
    const lines = iterated.map((robot) => ({
      color: scene.crowded && robot.id === scene.selected ? theme.text : scene.color(robot),
      values: x.map((k) => robot.steps.at(k - 1) ?? null),
    }));
    this.learningChart.show({ across: 'iterations', up: 'logarithmic', x, lines });
    return `${tally} · gain change by iteration`;
  }
}
