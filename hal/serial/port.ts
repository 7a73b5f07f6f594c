/** The life of a serial device, whatever its protocol: opening, deadlines, faults and stopping. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { DeviceContext } from '../device.js';
import type { Command } from '../ports.js';
import { explainOpenFailure, explainSilence } from './diagnose.js';
import { Every, type Driver, type Wire } from './driver.js';
import type { PortSettings } from './settings.js';
import { Tty } from './tty.js';

/** These are in seconds. */
const POLL_PERIOD = 0.05;
const RETRY_PERIOD = 0.25;
/** Reopening resets an Arduino, so a silent port is given this long beyond its time to start. */
const REOPEN_AFTER = 5;
/** Commands are dropped while the wire needs longer than this for what it has been given. */
const MAX_BACKLOG = 0.05;
/** Readings that waited this long for the process to wake are too old to be stamped on arrival. */
const MAX_PAUSE = 0.5;

const SAMPLE_BYTES = 2048;
const MAX_WARNINGS = 64;

interface Connection {
  readonly tty: Tty;
  readonly driver: Driver;
  /** When the device may first be spoken to, and whether it has been. */
  readonly readyAt: number;
  greeted: boolean;
  heardAt?: number;
  /** The first bytes since the last valid message. The first, so that a fault's words hold still. */
  unknown: Buffer;
  /** When the wire will have sent all that it has been given. */
  idleAt: number;
  alive: boolean;
  /** Whether the last command that the base surely got was zero. */
  stopped: boolean;
}

export class Port {
  private readonly address: string;
  private connection?: Connection;
  private cause = 'not open yet';
  /** An opening or a closing that is under way. */
  private pending?: Promise<void>;
  private polledAt: number;
  private closed = false;
  /** Whether the port was last dropped for silence, whose explanation then outlasts a reopening. */
  private unanswered = false;
  private readonly driving: boolean;
  private readonly retry = new Every(RETRY_PERIOD);
  private readonly review = new Every(RETRY_PERIOD);
  private readonly warned = new Set<string>();
  private readonly timer = setInterval(() => this.poll(), POLL_PERIOD * 1000);

  constructor(
    private readonly settings: PortSettings,
    private readonly context: DeviceContext,
    private readonly createDriver: (wire: Wire) => Driver,
  ) {
    this.address = settings.path;
    this.driving = !context.passive && context.agent.inputs > 0;
    this.polledAt = context.now();
    this.poll();
  }

  get fault(): string {
    const cause = this.cause || (this.connection?.driver.problem ?? '');
    return cause && `${this.address}: ${cause}`;
  }

  /** Passes a command on now or never. A base that is not known to work gets only zero. */
  command({ values, time }: Command): void {
    const { connection } = this;
    if (!connection?.alive || !this.driving) return;
    const { driver } = connection;
    const moves = !driver.problem && values.every(Number.isFinite) && values.some((v) => v !== 0);
    if (connection.idleAt - this.context.now() > MAX_BACKLOG && (moves || connection.stopped)) {
      this.warn(
        `${this.settings.baudRate} baud is too slow for the control rate: dropping commands`,
      );
    } else if (moves) {
      connection.stopped = false;
      driver.drive?.(values, time);
    } else {
      this.stop(connection);
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    clearInterval(this.timer);
    if (this.connection) this.drop(this.connection, 'closed');
    await this.pending;
    this.cause = 'closed';
  }

  private poll(): void {
    const now = this.context.now();
    const { connection } = this;
    const paused = now - this.polledAt > MAX_PAUSE;
    this.polledAt = now;
    if (!connection) {
      if (!this.pending && this.retry.due(now)) this.occupy(this.open());
      return;
    }
    if (paused) connection.tty.read(); // Thrown away: there is no telling how old it is.
    const { driver, heardAt, readyAt } = connection;
    const deadline = (heardAt ?? readyAt + driver.startup) + this.settings.timeout;
    if (now > deadline && (connection.alive || this.review.due(now))) {
      this.cause = explainSilence(this.settings, connection.unknown, driver.hint);
      if (connection.alive) return this.lose(connection);
      if (now > deadline + driver.startup + REOPEN_AFTER) return this.drop(connection, this.cause);
    }
    this.converse(connection, now);
  }

  private converse(connection: Connection, now: number): void {
    if (!connection.greeted) {
      if (now < connection.readyAt) return;
      this.stop(connection);
    }
    connection.driver.poll?.(now);
  }

  private occupy(work: Promise<void>): void {
    const pending = work.finally(() => {
      if (this.pending === pending) this.pending = undefined;
    });
    this.pending = pending;
  }

  private async open(): Promise<void> {
    let tty: Tty;
    try {
      tty = await Tty.open(this.address, this.settings.baudRate, true);
    } catch (error) {
      this.cause = explainOpenFailure((error as Error).message);
      this.unanswered = false;
      return;
    }
    const connection: Connection = {
      tty,
      driver: this.createDriver({
        get alive() {
          return connection.alive;
        },
        driving: this.driving,
        write: (bytes) => this.write(connection, bytes),
        warn: (message) => this.warn(message),
      }),
      readyAt: this.context.now() + (this.settings.bootDelay ?? 0),
      greeted: false,
      unknown: Buffer.alloc(0),
      idleAt: -Infinity,
      alive: false,
      stopped: false,
    };
    if (this.closed) return this.hangUp(connection);
    this.connection = connection;
    if (!this.unanswered) this.cause = 'open, and waiting for the device to answer';
    tty.listen((bytes) => this.receive(connection, bytes));
    this.converse(connection, this.context.now());
  }

  private receive(connection: Connection, bytes: Buffer | undefined): void {
    if (connection !== this.connection) return;
    if (!bytes) return this.drop(connection, 'unplugged');
    const now = this.context.now();
    if (now - this.polledAt > MAX_PAUSE) return;
    if (!connection.driver.receive(bytes, now)) {
      const length = Math.min(connection.unknown.length + bytes.length, SAMPLE_BYTES);
      connection.unknown = Buffer.concat([connection.unknown, bytes], length);
      return;
    }
    connection.heardAt = now;
    if (connection.unknown.length > 0) connection.unknown = Buffer.alloc(0);
    if (connection.alive) return;
    // The zero that was sent on opening may have met a device that was still booting.
    connection.alive = true;
    this.stop(connection);
    this.cause = '';
    const { will } = connection.driver;
    if (!will || !this.driving) return;
    connection.tty.guard(will, ({ message }) => {
      this.warn(`nothing will stop the base if the node is killed: ${message}`);
    });
  }

  /** The device has fallen silent. Commands that it has not taken must not reach it when it wakes. */
  private lose(connection: Connection): void {
    connection.alive = false;
    this.stop(connection);
    if (!this.driving || !connection.driver.stop) return;
    this.occupy(connection.tty.discard().then(() => this.stop(connection)));
  }

  private drop(connection: Connection, cause: string): void {
    this.connection = undefined;
    this.unanswered = cause === this.cause;
    this.cause = cause;
    this.occupy(this.hangUp(connection, this.pending));
  }

  private async hangUp(connection: Connection, earlier?: Promise<void>): Promise<void> {
    if (earlier) await earlier;
    // Closing waits up to half a minute for bytes that a hung device will not take.
    if (!connection.alive) await connection.tty.discard();
    this.stop(connection);
    connection.driver.leave?.();
    // Some USB adapters lose what they have not sent by the time of closing.
    await sleep(1000 * Math.min(Math.max(connection.idleAt - this.context.now(), 0), 1) + 20);
    await connection.tty.close();
  }

  private stop(connection: Connection): void {
    connection.stopped = connection.greeted = true;
    if (this.driving) connection.driver.stop?.();
  }

  private write(connection: Connection, data: Uint8Array | string): void {
    const bytes = typeof data === 'string' ? Buffer.from(data) : data;
    const seconds = (10 * bytes.length) / this.settings.baudRate;
    connection.idleAt = Math.max(connection.idleAt, this.context.now()) + seconds;
    if (!connection.tty.write(bytes)) connection.stopped = false;
  }

  private warn(message: string): void {
    if (this.warned.has(message) || this.warned.size >= MAX_WARNINGS) return;
    this.warned.add(message);
    this.context.log.warn({ device: this.context.name }, `${this.address}: ${message}`);
  }
}
