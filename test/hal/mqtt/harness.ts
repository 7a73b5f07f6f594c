import { onTestFinished } from 'vitest';
import { connect, type ConnectOptions, type Connection } from '../../../hal/mqtt/connect.js';
import { until } from '../../support/hil.js';
import { startMosquitto } from '../../support/mosquitto.js';
import { keptLog } from '../harness.js';

/** A Mosquitto that ends with the test. */
export async function mosquitto(config?: string[]) {
  const broker = await startMosquitto(config);
  onTestFinished(() => broker.close());
  return broker;
}

/** A connection that ends with the test. It may not be up yet. */
export function dial(url: string, options: Partial<ConnectOptions> = {}) {
  const connection = connect({ url, log: keptLog().log, ...options });
  onTestFinished(() => connection.close());
  return connection;
}

export const up = (...connections: Connection[]) =>
  until(() => connections.every(({ fault }) => !fault));

/** Waits until what each has sent has reached the next. */
export async function relay(...connections: Connection[]) {
  for (const connection of connections) await connection.flush();
}

/** The payloads that come on a filter, from now on. */
export async function tap(connection: Connection, filter: string) {
  const heard: string[] = [];
  await up(connection);
  connection.subscribe(filter, (_, payload) => heard.push(payload.toString()));
  await connection.flush();
  return heard;
}
