import type { Device, DeviceContext } from '../device.js';
import { decodeJson } from '../json.js';
import type { Command } from '../ports.js';
import { throttled } from '../throttle.js';
import { ClockOffset } from '../time/clock-offset.js';
import { Pinger } from '../time/pinger.js';
import type { Connection } from './connect.js';
import {
  COMMAND_TIMEOUT,
  decodeReadings,
  DEVICE_TOPICS,
  DEVICE_VERSION,
  deviceRoot,
  fromWire,
  type DeviceMessage,
} from './device-wire.js';
import type { MqttDeviceSettings } from './settings.js';

/** A device whose clock leaps by more than this many seconds has restarted. */
const RESTART = 1;
/** That is believed only after this many seconds of silence. Before, the message is a stray. */
const HOLD = 0.25;

/** A sensor or a base that is reached through the agent's connection to the broker. */
export function openMqttDevice(
  settings: MqttDeviceSettings,
  context: DeviceContext,
  connection: Connection,
): Device {
  return new MqttDevice(settings, context, connection);
}

class MqttDevice implements Device {
  readonly address: string;
  readonly schedules: boolean;
  readonly send?: (command: Command) => void;
  private readonly clock = new ClockOffset();
  private readonly pinger: Pinger;
  private readonly subscriptions: (() => void)[];
  private readonly warn: (message: string) => void;
  private heardAt = -Infinity;
  private garbledAt = -Infinity;
  private lastTime = -Infinity;
  private lastPayload: Buffer | undefined;

  constructor(
    private readonly settings: MqttDeviceSettings,
    private readonly context: DeviceContext,
    private readonly connection: Connection,
  ) {
    const { agent, name, log, passive } = context;
    const base = settings.type === 'base';
    this.address = deviceRoot(agent, name, settings);
    this.schedules = base && (settings.schedules ?? agent.kind === 'linear');
    this.warn = throttled((message) => log.warn(message));
    if (base) this.send = passive ? () => {} : (command) => this.command(command);
    this.pinger = new Pinger(() => {
      if (!passive) this.publish('ping', { v: DEVICE_VERSION, ping: context.now() });
    });
    this.subscriptions = [
      connection.subscribe(`${this.address}/readings`, (_, payload, retained) => {
        if (!retained) this.read(payload);
      }),
      connection.subscribe(`${this.address}/pong`, (_, payload, retained) => {
        const now = context.now();
        const pong = retained ? undefined : decodeJson(DEVICE_TOPICS.pong, payload);
        if (pong && now - pong.ping < RESTART) this.clock.exchange(pong.ping, pong.time, now);
      }),
    ];
  }

  get fault(): string {
    const { address, settings } = this;
    const now = this.context.now();
    if (this.connection.fault) return this.connection.fault;
    if (now - this.heardAt <= settings.timeout) return '';
    return now - this.garbledAt <= settings.timeout
      ? `the messages on ${address}/readings are not version ${DEVICE_VERSION} readings; see docs/mqtt.md`
      : `nothing on ${address}/readings for ${settings.timeout} s; is the device on, and on this broker?`;
  }

  close(): Promise<void> {
    this.pinger.stop();
    this.send?.({ time: this.context.now(), values: new Float64Array(this.context.agent.inputs) });
    this.subscriptions.forEach((unsubscribe) => unsubscribe());
    return Promise.resolve();
  }

  private read(payload: Buffer): void {
    const { clock, context } = this;
    const now = context.now();
    const message = decodeReadings(payload);
    if (!message || message.problem) {
      const what = message ? `a reading (${message.problem})` : 'a message';
      this.warn(`dropped ${what} on ${this.address}/readings that is not valid`);
    }
    if (!message || (message.problem && message.sound.length === 0)) {
      this.garbledAt = now;
      return;
    }
    const { time } = message;
    if (time !== undefined && !this.fresh(time, payload, now)) return;
    this.heardAt = now;
    for (const reading of message.sound) {
      const taken = time === undefined ? now : clock.toLocal(reading.time ?? time);
      context.emit(fromWire(reading, Math.min(taken, now)));
    }
  }

  /** Whether a stamped message is neither a duplicate, nor overtaken, nor held up on its way. */
  private fresh(time: number, payload: Buffer, now: number): boolean {
    const leapt = time < this.lastTime - RESTART || this.clock.toLocal(time) > now + RESTART;
    if (!this.clock.known || leapt) {
      if (this.clock.known && now - this.heardAt < HOLD) return false;
      this.clock.reset();
      this.pinger.start();
    } else if (time < this.lastTime || this.lastPayload?.equals(payload)) return false;
    this.lastTime = time;
    this.lastPayload = payload;
    this.clock.oneWay(time, now);
    return now - this.clock.toLocal(time) <= this.settings.timeout;
  }

  private command({ time, values }: Command): void {
    const { clock } = this;
    const timeout = Math.max(COMMAND_TIMEOUT, 2 / this.context.agent.rate);
    const sound = values.every(Number.isFinite);
    const message: DeviceMessage<'command'> = {
      v: DEVICE_VERSION,
      values: Array.from(values, (value) => (sound ? value : 0)),
      timeout,
    };
    if (clock.known) {
      if (this.schedules && time > this.context.now()) message.at = clock.toRemote(time);
      message.expires = clock.toRemote(time) + timeout;
    }
    this.publish('command', message);
  }

  private publish<T extends 'command' | 'ping'>(name: T, message: DeviceMessage<T>): void {
    this.connection.publish(`${this.address}/${name}`, JSON.stringify(message));
  }
}
