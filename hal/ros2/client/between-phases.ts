import { MessageChannel } from 'node:worker_threads';

/**
 * Runs a step that destroys a spinning node. rclnodejs then turns the event loop from inside, and
 * Node hangs if that re-enters its list of immediates, as it does from one of them or from a promise
 * that one settles. The callback of a closed handle is a place where re-entry is safe.
 */
export function betweenPhases(step: () => void): Promise<void> {
  const { port1 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.once('close', () => resolve(new Promise((done) => done(step()))));
    port1.close();
  });
}
