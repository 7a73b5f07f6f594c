import { Random } from '../controller/random.js';
import type { Impairment } from '../hal/link/impaired.js';
import type { Faults } from './faults.js';
import type { NetworkTruth, Scenario } from './scenario.js';
import { Timeline } from './timeline.js';

/** A state that comes and goes, with spells of random length: a two-state Markov chain. */
class Spells {
  private on = false;

  constructor(private readonly random: Random) {}

  /** Moves on by a span of time, given the share of time that it is on and a spell's mean length. */
  advance(span: number, share: number, mean: number): boolean {
    const kept = Math.exp(-span / (mean * (1 - share))) || 0;
    const chance = share + kept * (Number(this.on) - share);
    this.on = this.random.uniform() < chance;
    return this.on;
  }
}

/** The state of one agent's network, from tick to tick. `sim` and `hil` both play this. */
export class Reception implements Impairment {
  latency = 0;
  jitter = 0;
  loss = 0;
  muted = false;
  stalled = false;
  private readonly truth: Timeline<NetworkTruth>;
  private readonly random: Random;
  private readonly outages: Spells;
  private stalledUntil = -Infinity;
  private time = 0;

  constructor(
    private readonly id: string,
    { network, changes, seed }: Scenario,
    private readonly faults: Faults,
  ) {
    const own = changes.filter(({ agent = id, set }) => agent === id && set.network);
    this.truth = new Timeline(
      network,
      own.map((change) => ({ ...change, set: change.set.network ?? {} })),
    );
    this.random = new Random(seed, `reception/${id}`);
    this.outages = new Spells(this.random);
    this.advance(0);
  }

  advance(time: number): void {
    const { latency, jitter, loss, burst, stall, stallEvery, stalled } = this.truth.at(time);
    const span = time - this.time;
    this.time = time;
    this.latency = latency;
    this.jitter = jitter;
    this.loss = burst > 0 ? Number(this.outages.advance(span, loss, burst)) : loss;
    this.muted = this.faults.active(this.id, 'mute');
    // A stall ends before the next begins, so that none is longer than stated.
    if (stall > 0 && !this.stalled && this.random.uniform() < span / stallEvery) {
      this.stalledUntil = time + stall;
    }
    this.stalled = stalled || time < this.stalledUntil;
  }
}
