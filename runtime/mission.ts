/** Follows a formation that has been sent on its way, from what its leaders report. */
import { poll } from '../hal/orders/exchange.js';
import type { Message } from '../hal/orders/messages.js';
import type { Operator } from '../hal/orders/operator.js';

/** Seconds after which a leader's report no longer counts, and after which all are given up. */
const FRESH = 2;
const SILENCE = 20;

export type MissionReport = Message<'mission'>;

export interface MissionEnd {
  readonly state: 'arrived' | 'failed' | 'paused' | 'cancelled' | 'superseded' | 'unknown';
  readonly reason: string;
  /** Where the formation's centre was last said to be. */
  readonly centre?: readonly [number, number];
}

export interface FollowOptions {
  /** Those that have acknowledged the order. */
  readonly leaders: readonly string[];
  readonly signal?: AbortSignal;
  /** Called with the report of whichever leader has most to say, whenever one comes. */
  onProgress?(report: MissionReport): void;
}

/** From the state that says most about the formation to the one that says least. */
const PRECEDENCE = ['failed', 'holding', 'planning', 'moving', 'paused', 'arrived', 'idle'];

/** Resolves when the formation has arrived, or will not without another order. */
export async function followMission(
  operator: Operator,
  options: FollowOptions,
): Promise<MissionEnd> {
  const now = (): number => performance.now() / 1000;
  const began = now();
  const heard = new Map<string, { report: MissionReport; at: number; order: string }>();
  let heardAt = began;
  let centre: MissionEnd['centre'];
  let end: MissionEnd | undefined;

  const deafen = operator.onProgress((report) => {
    if (!options.leaders.includes(report.id) || end) return;
    heardAt = now();
    const order = heard.get(report.id)?.order || report.order;
    heard.set(report.id, { report, at: heardAt, order });
    if (heard.size < options.leaders.length && heardAt - began < FRESH) return;
    const [foremost] = [...heard.values()]
      .flatMap(({ report, at }) => (heardAt - at < FRESH ? report : []))
      .sort((a, b) => PRECEDENCE.indexOf(a.state) - PRECEDENCE.indexOf(b.state));
    const { state, reason, x, y } = foremost;
    centre = [x, y];
    if (state === 'idle') end = { state: 'cancelled', reason, centre };
    else if (state === 'failed' || state === 'paused') end = { state, reason, centre };
    else if (report.order !== '' && report.order !== order) {
      end = { state: 'superseded', reason: 'the formation was given another order', centre };
    } else if (state === 'arrived') end = { state, reason, centre };
    else options.onProgress?.(foremost);
  });
  await poll(() => end !== undefined || !!options.signal?.aborted || now() - heardAt > SILENCE);
  deafen();
  const cause = options.signal?.aborted ? 'no longer watching' : `no word for ${SILENCE} s`;
  return end ?? { state: 'unknown', reason: `${cause}; the formation may still be moving`, centre };
}
