import type { LeaderModel } from '../../controller/spec.js';
import { counted, shapeOf } from '../wording.js';
import type { Context } from './context.js';
import type { Size } from './shapes.js';

export const PLANE = 2;

/** The number of outputs that every agent must have. */
export function fleetOutputs({ D }: LeaderModel, { settings }: Context): Size {
  const because =
    settings.leaderModel === 'constant-velocity'
      ? `constant-velocity takes ${counted(D.length, 'output')} from the followers`
      : `leaderModel.D is ${shapeOf(D)}, which gives ${counted(D.length, 'output')}`;
  return { count: D.length, because };
}
