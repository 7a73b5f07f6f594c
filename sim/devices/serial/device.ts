/** One emulated device: firmware behind a port that can be pulled out. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Reading } from '../../../hal/ports.js';
import type { PortSettings } from '../../../hal/serial/settings.js';
import type { EmulatorContext } from '../emulator.js';
import type { Board, Firmware, Site } from './firmware/board.js';
import { Pty } from './pty.js';

/** Killing a port's socat pulls its cable, which is plugged back after this long. */
const REPLUG_MS = 3000;

export class EmulatedDevice<Settings extends PortSettings> {
  private pty?: Pty;
  private firmware?: Firmware;
  private timer?: NodeJS.Timeout;
  private readonly closing = new AbortController();
  private replugging?: Promise<void>;

  constructor(
    readonly settings: Settings,
    private readonly context: EmulatorContext,
    private readonly site: Site,
    private readonly boot: (settings: Settings, board: Board) => Firmware,
  ) {}

  /** Plugging in restarts the firmware, but for a Create 2's, which has its own battery. */
  async plug(): Promise<void> {
    if (this.pty) return;
    const { settings, context } = this;
    const pty = await Pty.create(settings.path, (bytes) => this.firmware?.receive?.(bytes));
    this.pty = pty;
    void pty.exited.then(() => {
      if (this.pty === pty) this.replugging = this.replug();
    });
    if (this.firmware && settings.protocol === 'create2') return;
    const { loop } = (this.firmware = this.boot(settings, {
      agent: context.agent,
      log: context.log,
      site: this.site,
      now: () => context.now(),
      drive: (command) => context.drive(command),
      write: (bytes) => this.pty?.write(bytes),
    }));
    clearInterval(this.timer);
    if (loop) this.timer = setInterval(() => loop.run(), loop.seconds * 1000);
  }

  /** The firmware runs on, so a base keeps its last command until its own timeout. */
  async unplug(): Promise<void> {
    const { pty } = this;
    this.pty = undefined;
    await pty?.close();
  }

  feed(readings: readonly Reading[]): void {
    this.firmware?.feed(readings);
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.replugging;
    clearInterval(this.timer);
    await this.unplug();
  }

  private async replug(): Promise<void> {
    const { signal } = this.closing;
    try {
      await this.unplug();
      await sleep(REPLUG_MS, undefined, { signal });
      await this.plug();
    } catch (error) {
      if (!signal.aborted) this.context.log.warn((error as Error).message);
    }
  }
}
