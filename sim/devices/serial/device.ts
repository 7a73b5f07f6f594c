/** One emulated device: firmware behind a port that can be pulled out. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Reading } from '../../../hal/ports.js';
import type { SerialDeviceSettings } from '../../../hal/serial/settings.js';
import type { EmulatorContext } from '../emulator.js';
import { bridgeFirmware } from './firmware/arduino-bridge.js';
import type { Board, Firmware, Site } from './firmware/board.js';
import { create2Firmware } from './firmware/create2.js';
import { dwm1001Firmware } from './firmware/dwm1001.js';
import { dwm3001Firmware } from './firmware/dwm3001.js';
import { lineFirmware } from './firmware/line.js';
import { linkTrackFirmware } from './firmware/linktrack.js';
import { Pty } from './pty.js';

/** Killing a port's socat pulls its cable, which is plugged back after this long. */
const REPLUG_MS = 3000;

function boot(settings: SerialDeviceSettings, board: Board): Firmware {
  switch (settings.protocol) {
    case 'linktrack-aoa':
    case 'linktrack-frame2':
    case 'linktrack-frame3':
      return linkTrackFirmware(settings, board);
    case 'dwm1001':
      return dwm1001Firmware(settings, board);
    case 'dwm3001':
      return dwm3001Firmware(settings, board);
    case 'ros-arduino-bridge':
      return bridgeFirmware(settings, board);
    case 'create2':
      return create2Firmware(settings, board);
    case 'corral-line':
      return lineFirmware(settings, board);
  }
}

export class EmulatedDevice {
  private pty?: Pty;
  private firmware?: Firmware;
  private timer?: NodeJS.Timeout;
  private readonly closing = new AbortController();
  private replugging?: Promise<void>;

  constructor(
    private readonly settings: SerialDeviceSettings,
    private readonly context: EmulatorContext,
    private readonly site: Site,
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
    const { loop } = (this.firmware = boot(settings, {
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
