import type { Broadcast, LinearModel, RelativeOutput } from '../../hal/ports.js';
import { Series, type Span } from './series.js';

/** The follower's output by way of one neighbour: where that one measured itself, less the offset. */
interface Reference {
  readonly weight: number;
  readonly place: Series;
  readonly offset: Series;
}

/**
 * What an exploration leaves behind: the inputs that were applied and the outputs that were
 * measured. No estimate of this follower's own enters them, so its model cannot teach itself back.
 */
export class Experience {
  readonly inputs: Series;
  /** For an agent that measures its output outright. */
  readonly outputs: Series;
  /** Only for `method: paper`: the state, input and hull state over which (83) is integrated. */
  readonly trajectory: { readonly x: Series; readonly u: Series; readonly eta: Series } | undefined;
  private readonly references = new Map<string, Reference>();
  private readonly width: number;

  constructor(
    readonly span: Span,
    { B, C }: LinearModel,
    trajectory?: { states: number; leaderStates: number },
  ) {
    this.width = C.length;
    this.inputs = new Series(span, B[0].length);
    this.outputs = new Series(span, C.length);
    this.trajectory = trajectory && {
      x: new Series(span, trajectory.states),
      u: new Series(span, B[0].length),
      eta: new Series(span, trajectory.leaderStates),
    };
  }

  /** A neighbour's estimate plus its residual is what it measured, however wrong its model. */
  see({ peer, time, values }: RelativeOutput, last: Broadcast, weight: number): void {
    let reference = this.references.get(peer);
    if (!reference) {
      const [place, offset] = [0, 1].map(() => new Series(this.span, this.width));
      this.references.set(peer, (reference = { weight, place, offset }));
    }
    reference.offset.add(time, values);
    reference.place.add(
      last.time,
      last.output.map((value, i) => value + last.residual[i]),
    );
  }

  /**
   * Each output at every tick. Broadcasts and readings are matched now that both have arrived, so
   * nothing is extrapolated. A neighbour that was missing for much longer than the best is left out.
   */
  *measured(): Generator<void, Float64Array[]> {
    if (this.references.size === 0) return yield* this.outputs.interpolated();
    const all = [...this.references.values()];
    const gaps = all.map(({ place, offset }) => Math.max(place.longestGap(), offset.longestGap()));
    const steady = all.filter((_, k) => gaps[k] <= 2 * Math.min(...gaps) + 2);
    const total = steady.reduce((sum, { weight }) => sum + weight, 0);
    const outputs = Array.from({ length: this.width }, () => new Float64Array(this.span.ticks));
    for (const { weight, place, offset } of steady) {
      const [places, offsets] = [yield* place.interpolated(), yield* offset.interpolated()];
      for (const [i, y] of outputs.entries()) {
        for (let k = 0; k < y.length; k++)
          y[k] += (weight / total) * (places[i][k] - offsets[i][k]);
      }
    }
    return outputs;
  }
}
