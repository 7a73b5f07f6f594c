import type { FlatState } from '../../hal/flat-state.js';
import type { Estimate } from '../../hal/ports.js';
import type { StateView } from './snapshot.js';

/** What is kept of one message, whatever its sender put in it. */
const MAX_TEXT = 300;
/** A diagnosis may name several causes, each with its remedy. */
const MAX_CAUSE = 800;
const MAX_ENTRIES = 32;
export const MAX_NAME = 200;

export function clip(text: string, length = MAX_TEXT): string {
  // A slice would keep the whole of the long string alive; splitting it makes a copy.
  return text.length <= length ? text : `${[...text.slice(0, length)].join('')}…`;
}

/** Gathers a state's numbered keys into lists. */
export function stateView(state: FlatState): StateView {
  const each = <T>(count: number, entry: (n: number) => T): T[] =>
    Array.from({ length: Math.min(count, MAX_ENTRIES) }, (_, i) => entry(i + 1));
  const number = (key: string): number => {
    const value = state[key];
    return typeof value === 'number' ? value : 0;
  };
  const estimate = (key: string, n: number | '' = ''): Estimate => ({
    value: number(`${key}${n}`),
    sigma: number(`${key}Sigma${n}`),
  });
  const name = (key: string): string => clip(String(state[key] ?? ''), MAX_NAME);
  const biased = each(state.neighbors, (n) => n).filter((n) => `bias${n}` in state);
  return {
    mode: state.mode,
    reason: clip(state.reason, MAX_CAUSE),
    located: state.located,
    estimate: each(state.outputs, (n) => number(`y${n}`)),
    target: each(state.outputs, (n) => number(`target${n}`)),
    command: each(state.inputs, (n) => number(`u${n}`)),
    error: state.error,
    heading: state.hasHeading ? state.heading : undefined,
    sigma: state.sigma,
    radius: state.radius,
    sensorAge: state.sensorAge,
    odometryAge: state.odometryAge,
    neighbors: each(state.neighbors, (n) => ({
      id: name(`neighbor${n}`),
      live: state[`live${n}`] === true,
      heardAge: number(`heardAge${n}`),
      seenAge: number(`seenAge${n}`),
    })),
    learning: state.learning,
    learningReason: clip(state.learningReason),
    learningProgress: state.learningProgress,
    costRatio: state.costRatio,
    linkLoss: state.linkLoss,
    loopLateness: state.loopLateness,
    loopDuration: state.loopDuration,
    missedTicks: state.missedTicks,
    warning: clip(state.warning ?? '', MAX_CAUSE),
    calibration:
      state.rangeScale === undefined
        ? undefined
        : {
            scale: estimate('rangeScale'),
            bias: estimate('rangeBias'),
            peers: Object.fromEntries(
              biased.map((n) => [name(`neighbor${n}`), estimate('bias', n)]),
            ),
          },
    mission: state.mission && {
      state: state.mission,
      reason: clip(state.missionReason ?? ''),
      goal: [number('goalX'), number('goalY')],
      length: number('missionLength'),
      remaining: number('missionRemaining'),
      leftOut: each(state.leftOut ?? 0, (n) => name(`leftOut${n}`)),
    },
  };
}
