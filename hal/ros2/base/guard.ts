/** The node's end of the guard: a second process, which stops the base when this one cannot. */
import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import type { DeviceContext } from '../../device.js';
import type { RosNode, RosNodeOptions } from '../client/node.js';
import { rosName } from '../names.js';
import type { CommandFormat } from './command.js';

/** A heartbeat, or what the base takes. The guard answers the second with its count of listeners. */
export type GuardMessage = 'beat' | CommandFormat | 'no base';

const BEAT_MS = 50;
/** These count beats and not seconds, so that a pause of our own is not held against the guard. */
const ASK_EVERY = 4;
const ANSWER_WITHIN = 100;
const START_WITHIN = 1200;
const RESTART_AFTER = 20;

export class Guard {
  /** What the guard must be ready to send. */
  format?: CommandFormat;
  private readonly options: RosNodeOptions;
  private readonly timer: NodeJS.Timeout;
  private child?: ChildProcess;
  private problem = '';
  private beats = 0;
  private deadline = 0;
  private fedAt = -Infinity;

  constructor(
    node: RosNode,
    private readonly context: DeviceContext,
  ) {
    const name = `corral_guard_${rosName(context.name)}`;
    const useSimTime = node.simTime !== undefined;
    this.options = { ...node.options, name, namespace: node.namespace, useSimTime, helper: true };
    this.start();
    this.timer = setInterval(() => this.beat(), BEAT_MS);
  }

  /** Why it could not stop the base just now. The robot must not move meanwhile. */
  get fault(): string {
    return this.problem;
  }

  /** Call with each command. */
  feed(): void {
    this.fedAt = this.context.now();
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    const { child } = this;
    if (!child) return;
    const stuck = setTimeout(() => child.kill('SIGKILL'), 3000);
    const ended = once(child, 'exit').catch(() => undefined);
    if (child.connected) child.disconnect();
    await ended;
    clearTimeout(stuck);
  }

  private start(): void {
    // In a process group of its own, it outlives a signal that is sent to all of ours.
    const child = fork(
      new URL('./guard-main.js', import.meta.url),
      [JSON.stringify(this.options)],
      {
        detached: true,
        execArgv: ['--max-semi-space-size=1'],
        stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
      },
    );
    this.child = child;
    this.problem ||= 'waiting for the guard process to start';
    this.deadline = this.beats + START_WITHIN;
    child.on('message', (listeners: number) => {
      this.deadline = this.beats + ANSWER_WITHIN;
      this.problem = listeners > 0 ? '' : 'waiting for the guard process to find the base';
    });
    const ended = (cause: unknown): void => {
      if (this.child !== child) return;
      this.child = undefined;
      this.problem = `the guard process ended (${String(cause)}), and is being started again`;
      this.deadline = this.beats + RESTART_AFTER;
    };
    child.on('exit', (status, signal) => ended(signal ?? `status ${status}`));
    child.on('error', (error) => ended(error.message));
  }

  private beat(): void {
    if (++this.beats > this.deadline) {
      if (this.child) this.child.kill('SIGKILL');
      else this.start();
      return;
    }
    // A loop that has stopped ticking is a hang too, though timers still run.
    const patience = Math.max(0.1, 2 / this.context.agent.rate);
    if (this.context.now() - this.fedAt < patience) this.tell('beat');
    if (this.beats % ASK_EVERY === 0) this.tell(this.format ?? 'no base');
  }

  private tell(message: GuardMessage): void {
    // A send that fails is followed by the exit, which is handled.
    if (this.child?.connected) this.child.send(message, () => undefined);
  }
}
