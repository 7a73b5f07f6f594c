import { flatState } from '../../../hal/flat-state.js';

export const NO_LEARNING = { status: 'off', reason: '', progress: 0, steps: [], costRatio: 1 };

/** The status of a running follower at `place`, but for `more`. */
export function statusOf(id: string, place: number[], more = {}) {
  return {
    ...{ id, role: 'follower', time: 0, mode: 'running', reason: '', located: true },
    ...{ estimate: place, target: place, error: 0, heading: NaN, sigma: 0, radius: 0 },
    ...{ command: [0], sensorAge: 0, odometryAge: Infinity, neighbors: [] },
    learning: NO_LEARNING,
    ...more,
  };
}

/** Its `state` message. */
export const follower = (id: string, place: number[], more = {}) =>
  flatState(statusOf(id, place, more) as never, 0, Date.now() / 1000);

export const leader = (id: string, place: number[], more = {}) =>
  follower(id, place, { role: 'leader', command: [], ...more });
