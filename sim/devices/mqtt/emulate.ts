import { decodeJson } from '../../../hal/json.js';
import type { Connection } from '../../../hal/mqtt/connect.js';
import {
  DEVICE_TOPICS,
  DEVICE_VERSION,
  deviceRoot,
  toWire,
  type DeviceMessage,
} from '../../../hal/mqtt/device-wire.js';
import type { MqttDeviceSettings } from '../../../hal/mqtt/settings.js';
import type { Reading } from '../../../hal/ports.js';
import type { Emulator, EmulatorContext } from '../emulator.js';

/** A device with nothing to report says so this often, in seconds. */
const HEARTBEAT = 0.1;
/** A command stamped further ahead than this, in seconds, is applied at once. */
const HORIZON = 1;
const OF_A_BASE: readonly Reading['kind'][] = ['odometry', 'gyro', 'contact'];

/**
 * Plays an agent's MQTT devices as their firmware should behave. A base reports motion and contact, and the
 * first sensor all else. Closing it leaves the connection open.
 */
export function emulateMqtt(
  context: EmulatorContext,
  devices: Readonly<Record<string, MqttDeviceSettings>>,
  connection: Connection,
): Emulator<MqttDeviceSettings> {
  const played = Object.entries(devices).map(
    ([name, settings]) =>
      new Firmware(context, connection, deviceRoot(context.agent, name, settings), settings.type),
  );
  const base = played.find(({ type }) => type === 'base');
  const sensor = played.find(({ type }) => type === 'sensor');
  const source = ({ kind }: Reading) => (OF_A_BASE.includes(kind) ? base : sensor);
  return {
    devices,
    feed(readings) {
      for (const device of played) device.report(readings.filter((one) => source(one) === device));
    },
    close() {
      played.forEach((device) => device.close());
      return Promise.resolve();
    },
  };
}

class Firmware {
  private readonly subscriptions: (() => void)[] = [];
  private reportedAt = -Infinity;
  private stopAt = Infinity;

  constructor(
    private readonly context: EmulatorContext,
    private readonly connection: Connection,
    private readonly root: string,
    readonly type: MqttDeviceSettings['type'],
  ) {
    this.listen('ping', (payload) => {
      const ping = decodeJson(DEVICE_TOPICS.ping, payload);
      if (ping) this.publish('pong', { ...ping, time: context.now() });
    });
    if (type === 'base') this.listen('command', (payload) => this.obey(payload));
  }

  report(readings: readonly Reading[]): void {
    const time = this.context.now();
    if (time >= this.stopAt) {
      this.stopAt = Infinity;
      this.context.drive({ time, values: new Float64Array(this.context.agent.inputs) });
    }
    if (readings.length === 0 && time - this.reportedAt < HEARTBEAT) return;
    this.reportedAt = time;
    this.publish('readings', { v: DEVICE_VERSION, time, readings: readings.map(toWire) });
  }

  close(): void {
    this.subscriptions.forEach((unsubscribe) => unsubscribe());
  }

  private obey(payload: Buffer): void {
    const now = this.context.now();
    const command = decodeJson(DEVICE_TOPICS.command, payload);
    if (command?.values.length !== this.context.agent.inputs) return;
    const moves = command.values.some((value) => value !== 0);
    if (moves && now > (command.expires ?? Infinity)) return;
    this.stopAt = now + command.timeout;
    const { at = now, values } = command;
    this.context.drive({ time: at > now + HORIZON ? now : at, values: Float64Array.from(values) });
  }

  private listen(name: 'ping' | 'command', handler: (payload: Buffer) => void): void {
    this.subscriptions.push(
      this.connection.subscribe(`${this.root}/${name}`, (_, payload, retained) => {
        if (!retained) handler(payload);
      }),
    );
  }

  private publish<T extends 'readings' | 'pong'>(name: T, message: DeviceMessage<T>): void {
    this.connection.publish(`${this.root}/${name}`, JSON.stringify(message));
  }
}
