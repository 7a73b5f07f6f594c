/**
 * Nodes in other processes say what they believe now and then, somewhat before or after the
 * instant that they mean. This sets each belief beside the truth of that very instant.
 */
import type { Belief, RunHistory, Truth } from './history.js';

/** Seconds by which a belief may be early or late, and for which its error then stands. */
const WINDOW = 1;

interface Moment {
  readonly time: number;
  readonly truths: readonly { readonly output: number[]; readonly hullPoint: number[] }[];
}

export class LateBeliefs {
  private readonly moments: Moment[] = [];
  private waiting: { agent: number; time: number; belief: Belief }[] = [];
  private readonly standing = new Map<number, { time: number; belief: Belief; truth: Truth }>();

  constructor(private readonly history: RunHistory) {}

  /** `agent` is its place in the history's list; `time` is the world's. */
  offer(agent: number, time: number, belief: Belief): void {
    const now = this.moments.at(-1)?.time ?? 0;
    if (Math.abs(time - now) <= WINDOW) this.waiting.push({ agent, time, belief });
  }

  /** Call it after the history's own `observe`. */
  observe(now: number): void {
    const { history, moments } = this;
    const truths = history.agents.map(({ output, hullPoint = [] }) => ({
      output: Array.from(output),
      hullPoint: Array.from(hullPoint),
    }));
    moments.push({ time: now, truths });
    while (moments[0].time < now - WINDOW) moments.shift();

    for (const { agent, time, belief } of this.waiting) {
      const next = moments.findIndex((moment) => moment.time >= time);
      if (next < 1 || !history.agents[agent].hullPoint) continue;
      const [from, to] = [moments[next - 1], moments[next]];
      const share = (time - from.time) / (to.time - from.time);
      const mix = (key: 'output' | 'hullPoint'): number[] =>
        from.truths[agent][key].map(
          (value, i) => value + share * (to.truths[agent][key][i] - value),
        );
      const truth = {
        id: history.agents[agent].id,
        output: mix('output'),
        hullPoint: mix('hullPoint'),
      };
      this.standing.set(agent, { time, belief, truth });
    }
    this.waiting = this.waiting.filter(({ time }) => time > now);
    for (const { time, belief, truth } of this.standing.values()) {
      if (now - time <= WINDOW) history.believe(belief, truth);
    }
  }
}
