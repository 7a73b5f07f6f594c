import type { Broadcast, FormationReport, MissionStatus, Order, Point } from '../../hal/ports.js';
import type { LeaderSpec } from '../spec.js';
import { Flow } from '../tick/flow.js';
import { clear, copy, multiply } from '../tick/vectors.js';
import type { Guide, GuideParts, Target } from './guide.js';

/** Seconds by which another leader may be ahead before this one skips to its time. */
const DRIFT = 0.05;

/**
 * Guides a leader along y = D w, w' = S w. The model's time runs only while the mission is going,
 * and is the greatest that any leader has, so one that restarts or is told late falls in again.
 */
export class ModelGuide implements Guide {
  private elapsed = 0;
  private running = false;
  private readonly state: Float64Array;
  private readonly slope: Float64Array;
  private readonly S: Float64Array;
  private readonly D: Float64Array;
  private readonly flow: Flow;

  constructor(
    private readonly parts: GuideParts,
    private readonly spec: LeaderSpec,
  ) {
    this.state = Float64Array.from(spec.state);
    this.slope = new Float64Array(spec.state.length);
    this.S = Float64Array.from(spec.model.S.flat());
    this.D = Float64Array.from(spec.model.D.flat());
    this.flow = new Flow(spec.state.length);
  }

  obey(order: Order): string | undefined {
    const aimed = order.kind === 'twist' || (order.kind === 'go' && order.to !== undefined);
    return aimed
      ? "this leader tracks the leaders' model, and can only be told to go, pause or cancel"
      : undefined;
  }

  update(span: number): Target | undefined {
    const { log, roll, clock } = this.parts;
    const { state, slope, S } = this;
    const going = log.mission.state === 'going';
    let elapsed = this.elapsed + (going && this.running ? span : 0);
    for (const id of this.spec.hears ?? []) {
      const { time = 0, report } = roll.get(id) ?? {};
      const theirs =
        (report?.elapsed ?? 0) +
        (going && report?.mission.state === 'going' ? clock.now - time : 0);
      if (theirs > elapsed + DRIFT) elapsed = theirs;
    }
    this.flow.apply(S, state, elapsed - this.elapsed);
    [this.elapsed, this.running] = [elapsed, going];
    multiply(slope, S, state);
    return going ? { position: this.output(state), velocity: this.output(slope) } : undefined;
  }

  report(): Pick<FormationReport, 'elapsed'> {
    return { elapsed: this.elapsed };
  }

  status(): MissionStatus {
    const { state, reason, order } = this.parts.log.mission;
    const at = this.output(this.state);
    return {
      state: state === 'going' ? 'moving' : state,
      reason,
      order,
      centre: at,
      goal: at,
      length: 0,
      remaining: 0,
      path: [],
    };
  }

  /** While the model's time stands still its state does not change, which is S = 0. */
  announce(message: Broadcast): void {
    copy(message.eta, this.state);
    if (this.running) copy(message.S, this.S);
    else clear(message.S);
  }

  private output(state: Float64Array): Point {
    const output = new Float64Array(2);
    multiply(output, this.D, state);
    return [output[0], output[1]];
  }
}
