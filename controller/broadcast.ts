import type { Broadcast } from '../hal/ports.js';
import { allFinite, copy } from './tick/vectors.js';

export function copyBroadcast(to: Broadcast, from: Broadcast): void {
  to.time = from.time;
  to.located = from.located;
  to.guiding = from.guiding;
  copy(to.eta, from.eta);
  copy(to.S, from.S);
  copy(to.D, from.D);
  copy(to.output, from.output);
  copy(to.outputRate, from.outputRate);
  copy(to.residual, from.residual);
  to.hops = from.hops;
  to.leaderAge = from.leaderAge;
  to.sigma = from.sigma;
  to.radius = from.radius;
  to.lag = from.lag;
  to.avoiding = from.avoiding;
  copy(to.errand, from.errand);
  to.standby = from.standby;
  to.formation = from.formation;
  to.priority = from.priority;
  to.doubtful = from.doubtful;
}

/** Whether the part that says where the sender is holds only finite numbers. */
export function soundWhereabouts(message: Broadcast): boolean {
  return (
    Number.isFinite(message.time + message.sigma + message.radius + message.lag) &&
    Number.isFinite(message.priority ?? 0) &&
    allFinite(message.output) &&
    allFinite(message.outputRate) &&
    allFinite(message.errand)
  );
}

/** Whether a message is finite throughout, and has the sizes of `like`. */
export function soundBroadcast(message: Broadcast, like: Broadcast): boolean {
  return (
    message.eta.length === like.eta.length &&
    message.output.length === like.output.length &&
    soundWhereabouts(message) &&
    Number.isFinite((message.hops ?? 0) + (message.leaderAge ?? 0)) &&
    allFinite(message.eta) &&
    allFinite(message.S) &&
    allFinite(message.D) &&
    allFinite(message.residual)
  );
}
