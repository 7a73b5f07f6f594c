/**
 * The guard process. It is silent while its node's heartbeat comes. When that stops, it sends zero
 * for a moment and then leaves the base to others; when the node has gone, it does so and exits.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { RosNode, type RosNodeOptions } from '../client/node.js';
import { createCommander, type Commander } from './command.js';
import type { GuardMessage } from './guard.js';

const TIMEOUT_MS = 250;
/** Zero is repeated, for a lossy network and for a last command of the node's that is still on its way. */
const REPEATS = 8;
const REPEAT_MS = 40;

const node = await RosNode.open(JSON.parse(process.argv[2]) as RosNodeOptions);
let commander: Commander | undefined;
let watchdog: NodeJS.Timeout | undefined;
let beats = 0;
let leaving = false;

async function stopBase(needed: () => boolean): Promise<void> {
  for (let i = 0; i < REPEATS && commander && needed(); i++) {
    commander.stop();
    await sleep(REPEAT_MS);
  }
}

function expire(): void {
  const last = beats;
  // If it was this process that was held up, heartbeats are waiting to be read.
  setImmediate(() => void stopBase(() => beats === last));
}

async function leave(): Promise<void> {
  if (leaving) return;
  leaving = true;
  await stopBase(() => true);
  commander?.close();
  await node.close();
  process.exit();
}

process.on('message', (message: GuardMessage) => {
  if (leaving) return;
  if (message === 'beat') {
    beats++;
    watchdog = watchdog?.refresh() ?? setTimeout(expire, TIMEOUT_MS);
    return;
  }
  if (message !== 'no base' && message.type !== commander?.format.type) {
    commander?.close();
    commander = createCommander(node, message);
  }
  process.send?.(commander?.listeners ?? 0, () => undefined);
});
for (const event of ['disconnect', 'SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(event, () => void leave());
}
if (!process.connected) await leave();
