import { request } from 'node:http';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startDashboard } from '../../monitor/dashboard/server.js';
import { eventually, serve } from '../monitor/dashboard/rig.js';
import { corral, example } from '../support/cli.js';
import { hasMosquitto, startMosquitto } from '../support/mosquitto.js';

const STOP = { method: 'POST', body: '{"fleet":"ground"}' };

/** The status of a request, with headers that `fetch` would not let a caller set. */
function statusOf(url: string, path: string, { body = '', headers = {}, method = 'GET' } = {}) {
  const { hostname, port } = new URL(url);
  const options = { hostname, port, path, method };
  return new Promise((resolve, reject) =>
    request({ ...options, headers: { 'content-type': 'application/json', ...headers } }, (reply) =>
      resolve(reply.resume().statusCode),
    )
      .on('error', reject)
      .end(body),
  );
}

describe.skipIf(!hasMosquitto)('corral monitor', () => {
  let broker, monitor, args;
  const order = async () => (await (await fetch(`${monitor.url}api/snapshot`)).json()).fleet.order;
  beforeAll(async () => {
    broker = await startMosquitto();
    args = ['monitor', example('ground'), '--broker', broker.url];
    monitor = await serve(args);
  });
  afterAll(async () => {
    await monitor?.close();
    await broker?.close();
  });

  test('binds to loopback unless told otherwise', () => {
    expect(monitor.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  });

  test.each([
    ['from another origin', 403, { headers: { origin: 'http://localhost:1' } }],
    ['from a sandboxed page', 403, { headers: { origin: 'null' } }],
    ['that the browser marks as cross-site', 403, { headers: { 'sec-fetch-site': 'cross-site' } }],
    ['under a name that was pointed at loopback', 403, { headers: { host: 'other.invalid' } }],
    ['from a form', 415, { headers: { 'content-type': 'text/plain' } }],
    ['from a link', 404, { method: 'GET', body: '' }],
    ['that is not JSON', 400, { body: '{' }],
    ['that is too long', 413, { body: ' '.repeat(10_000) }],
    ['for an unknown fleet', 404, { body: '{"fleet":"other"}' }],
  ])('refuses an order %s', async (_, status, change) => {
    expect(await statusOf(monitor.url, '/api/stop', { ...STOP, ...change })).toBe(status);
    expect(await order()).toBeUndefined();
  });

  test("serves no file but the page's, and has no controls of a simulation", async () => {
    expect(await statusOf(monitor.url, '/static/layout.css')).toBe(200);
    expect(await statusOf(monitor.url, '/static/../server.ts')).toBe(404);
    expect(await statusOf(monitor.url, '/api/fault', STOP)).toBe(404);
  });

  test('shows a stop that was given from the command line', async () => {
    await corral(['stop', example('ground'), '--broker', broker.url, '--timeout', '0.5']);
    await eventually(order).toMatchObject({ action: 'stop', delivered: true, acknowledged: [] });
  });

  test('on a host that it does not know for loopback, makes a token and demands it', async () => {
    // A short spelling of 127.0.0.1, so that the test stays on this computer.
    const remote = await serve([...args, '--host', '127.1']);
    onTestFinished(async () => void (await remote.close()));
    const [, token] = /#token=(.{24})$/.exec(remote.url);
    const bearing = (text) => ({ ...STOP, headers: { authorization: `Bearer ${text}` } });
    expect(await statusOf(remote.url, '/api/snapshot')).toBe(401);
    expect(await statusOf(remote.url, '/api/robots.csv')).toBe(401);
    expect(await statusOf(remote.url, '/api/resume', STOP)).toBe(401);
    expect(await statusOf(remote.url, '/api/stop', bearing(`${token}x`))).toBe(401);
    expect(await statusOf(remote.url, '/api/stop', bearing(token))).toBe(200);
    await expect(startDashboard({ host: '127.1', port: 0 } as never)).rejects.toThrow('a token');
  });

  test('refuses a port that is taken and a weak token, and says why', async () => {
    const taken = await corral([...args, '--port', new URL(monitor.url).port]);
    expect(taken).toMatchObject({ status: 2, stderr: expect.stringContaining('another program') });
    const weak = await corral(args, { env: { ...process.env, CORRAL_MONITOR_TOKEN: 'abc' } });
    expect(weak).toMatchObject({ status: 2, stderr: expect.stringContaining('16 or more') });
  });
});
