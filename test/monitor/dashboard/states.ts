import { flatState } from '../../../hal/flat-state.js';

export const NO_LEARNING = { status: 'off', reason: '', progress: 0, steps: [], costRatio: 1 };

/** The `state` message of a running follower at `place`. `more` changes its status. */
export function follower(id: string, place: number[], more = {}) {
  const status = {
    ...{ id, role: 'follower', time: 0, mode: 'running', reason: '', located: true },
    ...{ estimate: place, target: place, error: 0, heading: NaN, sigma: 0, radius: 0 },
    ...{ command: [0], sensorAge: 0, odometryAge: Infinity, neighbors: [] },
    learning: NO_LEARNING,
    ...more,
  };
  return flatState(status as never, 0, Date.now() / 1000);
}

export const leader = (id: string, place: number[], more = {}) =>
  follower(id, place, { role: 'leader', command: [], ...more });
