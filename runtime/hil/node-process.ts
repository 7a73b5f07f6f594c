import { spawn, type ChildProcess } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import type { Impairment } from '../../hal/link/impaired.js';

const MAIN = fileURLToPath(new URL('../../cli/main.js', import.meta.url));
/** A node that has not ended this long after being asked to is killed. */
const KILL_AFTER_MS = 4000;

export interface NodeProcessOptions {
  readonly args: readonly string[];
  readonly env: NodeJS.ProcessEnv;
  readonly impairment: Impairment;
  /** It ended without being asked to. A node that refuses its input ends with status 2. */
  onEnd(status: number | string): void;
}

/** A `corral node` under a run's supervision. It ends by itself if the run's process dies. */
export class NodeProcess {
  private child: ChildProcess | undefined;
  private readonly living = new Set<Promise<unknown>>();
  private crashed = false;

  constructor(private readonly options: NodeProcessOptions) {}

  get pid(): number | undefined {
    return this.child?.pid;
  }

  start(): void {
    const { args, env, impairment } = this.options;
    const child = spawn(process.execPath, [MAIN, ...args, '--supervised'], {
      env,
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    this.child = child;
    const ended = new Promise<number | string>((resolve) => {
      child.on('exit', (status, signal) => resolve(status ?? signal ?? 1));
      child.on('error', (error) => resolve(error.message));
    }).then((status) => {
      this.living.delete(ended);
      if (this.child !== child) return;
      this.child = undefined;
      this.options.onEnd(status);
    });
    this.living.add(ended);
    child.send(impairment, () => {});
  }

  /** Plays the faults that are in force, and ends those that are over. */
  play(crashed: boolean, { latency, jitter, loss, muted, stalled }: Impairment): void {
    const { impairment } = this.options;
    const wanted = { latency, jitter, loss, muted, stalled };
    if (!isDeepStrictEqual(wanted, impairment)) {
      this.child?.send(Object.assign(impairment, wanted), () => {});
    }
    if (crashed === this.crashed) return;
    this.crashed = crashed;
    if (crashed) this.disown()?.kill('SIGKILL');
    else this.start();
  }

  async close(): Promise<void> {
    const child = this.disown();
    child?.kill('SIGTERM');
    const timer = setTimeout(() => child?.kill('SIGKILL'), KILL_AFTER_MS);
    await Promise.all(this.living);
    clearTimeout(timer);
  }

  private disown(): ChildProcess | undefined {
    const { child } = this;
    this.child = undefined;
    return child;
  }
}
