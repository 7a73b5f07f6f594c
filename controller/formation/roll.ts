import type { Broadcast, Clock, FormationReport, Point } from '../../hal/ports.js';
import { soundWhereabouts } from '../broadcast.js';

/** A message stamped further ahead than this, in seconds, comes from a broken clock. */
const FUTURE_LIMIT = 1;
/** Seconds, or ticks if that is longer, for which a broadcast is acted on. */
const FRESH = { seconds: 0.6, ticks: 4 };

/** What an agent last said of itself. */
export interface Sign {
  readonly time: number;
  /** Absent while it does not know, or doubts it. */
  readonly position?: Point;
  readonly sigma: number;
  readonly report?: FormationReport;
}

/** The latest word from each agent that a steered leader works with, itself included. */
export class Roll {
  private readonly signs = new Map<string, Sign | undefined>();
  private readonly freshness: number;

  constructor(
    ids: readonly string[],
    rate: number,
    private readonly clock: Clock,
  ) {
    for (const id of ids) this.signs.set(id, undefined);
    this.freshness = Math.max(FRESH.seconds, FRESH.ticks / rate);
  }

  /** Whether the message is news from one of them. */
  hear(message: Broadcast): boolean {
    const { id, time, located, doubtful, output, sigma, formation: report } = message;
    const isNext =
      time > (this.signs.get(id)?.time ?? -Infinity) && time < this.clock.now + FUTURE_LIMIT;
    if (!this.signs.has(id) || !isNext || !soundWhereabouts(message)) return false;
    this.signs.set(id, {
      time,
      sigma,
      report,
      position: located && !doubtful ? [output[0], output[1]] : undefined,
    });
    return true;
  }

  /** Undefined for one that has not been heard lately. */
  get(id: string): Sign | undefined {
    const sign = this.signs.get(id);
    return sign && this.clock.now - sign.time <= this.freshness ? sign : undefined;
  }
}
