/** One operator's shift, in order: Chromium, `corral monitor`, Mosquitto and five node processes. */
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import mqtt from 'mqtt';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { followerColor } from '../../../monitor/drawing/palette.js';
import { hasChromium, openPage, startBrowser } from '../../support/browser.js';
import { deploy } from '../../support/hil.js';
import { hasMosquitto, startMosquitto } from '../../support/mosquitto.js';
import { HOSTILE, yard } from '../fleets.js';
import { conditions, eventually, LEADER_COLOR, patches, serve } from './rig.js';

const IDS = ['a', 'b', 'c', 'f1', HOSTILE];
const all = (condition: string) => Object.fromEntries(IDS.map((id) => [id, condition]));

describe.skipIf(!hasMosquitto || !hasChromium)('the dashboard of a fleet of processes', () => {
  let broker, fleet, hil, monitor, browser, page, requests, errors, listener, subscriber;
  let overheard = '';
  /** By each base's topic: the last command that it was sent, and its last odometry's speed. */
  const commands = new Map<string, number[]>();
  const speeds = new Map<string, number>();
  const driving = () => [...commands.values()].filter((values) => values.some(Boolean)).length;
  const rolling = () => [...speeds.values()].filter((speed) => Math.abs(speed) > 0.005).length;

  beforeAll(async () => {
    broker = await startMosquitto();
    subscriber = spawn('mosquitto_sub', ['-L', `${broker.url}/corral/v1/#`, '-F', '%p %t']);
    subscriber.stdout.on('data', (data) => (overheard += data));
    listener = await mqtt.connectAsync(broker.url);
    await listener.subscribeAsync(
      ['command', 'readings'].map((n) => `corral/device/v1/+/+/+/${n}`),
    );
    listener.on('error', () => {});
    listener.on('message', (topic, payload) => {
      const { values, readings = [] } = JSON.parse(payload);
      if (values) commands.set(topic, values);
      for (const { type, speed } of readings) if (type === 'odometry') speeds.set(topic, speed);
    });
    fleet = deploy(yard());
    [monitor, browser] = await Promise.all([
      serve(['monitor', fleet.path, '--broker', broker.url]),
      startBrowser(),
    ]);
    ({ page, requests, errors } = await openPage(browser, monitor.url));
  });
  afterAll(async () => {
    subscriber?.kill();
    await Promise.all([
      browser?.close(),
      monitor?.close(),
      fleet?.close(),
      listener?.endAsync(true),
    ]);
    await broker?.close();
  });

  test('robots are absent until their nodes start, and then appear and move', async () => {
    await eventually(() => conditions(page)).toEqual(all('absent'));
    hil = fleet.start('hil', ['--via', 'mqtt', '--broker', broker.url]);
    await hil.said(/the run has started/);
    await eventually(() => conditions(page)).toEqual(all('running'));
    await eventually(() => patches(page, LEADER_COLOR)).toHaveLength(3);

    // Zooming holds the view still, so the fleet's way east is a way to the right.
    await page.click('#zoom-out');
    const f1 = () => patches(page, followerColor(1, 'dark'));
    await eventually(f1).toHaveLength(1);
    const [{ x }] = await f1();
    await eventually(async () => (await f1())[0]?.x).toBeGreaterThan(x + 25);
    await eventually(() => page.textContent('#tile-inside dd')).toBe('2 / 2');
  });

  test('a hostile name is shown as text, and nothing is fetched from elsewhere', async () => {
    await page.locator('tbody', { hasText: HOSTILE }).first().click();
    expect(await page.textContent('#details-name')).toBe(HOSTILE);
    await page.click('#details-close');
    expect(await page.locator('img').count()).toBe(1);
    expect(await page.title()).toBe('yard · Corral');
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.click('#robots-csv'),
    ]);
    expect(readFileSync(await download.path(), 'utf8')).toContain(
      '"<img src=x onerror=""document.title=1"">","follower"',
    );
    expect(requests.filter((url) => !url.startsWith(monitor.url))).toEqual([]);
  });

  test('the stop button stops the bases, and resume restarts them', async () => {
    await eventually(() => [driving(), rolling()]).toEqual([2, 2]);
    await page.click('#stop');
    await eventually(() => page.textContent('#order-title')).toBe('Stop: 5 of 5 acknowledged');
    await eventually(() => conditions(page)).toEqual(all('halted'));
    await eventually(() => [driving(), rolling()]).toEqual([0, 0]);

    await page.reload();
    await page.click('#resume');
    await eventually(() => conditions(page)).toEqual(all('running'));
    await eventually(() => [driving(), rolling()]).toEqual([2, 2]);
    await eventually(() => page.isVisible('#order')).toBe(false);
  });

  test('a stop that is pressed while the broker is down arrives once it is back', async () => {
    await broker.kill();
    await eventually(() => page.textContent('#alert')).toContain('A stop cannot reach the robots');
    await eventually(() => conditions(page)).toEqual(all('stale'));
    await page.click('#stop');
    await eventually(() => page.textContent('#order-title')).toContain('NOT delivered');

    await broker.restart();
    await eventually(() => page.textContent('#order-title')).toBe('Stop: 5 of 5 acknowledged');
    await eventually(() => page.isVisible('#alert')).toBe(false);
    await page.click('#resume');
    await eventually(() => conditions(page)).toEqual(all('running'));
  });

  test('a killed node shows as lost, comes first, and is named as missing from a stop', async () => {
    process.kill(hil.pids().f1, 'SIGKILL');
    await eventually(async () => Object.entries(await conditions(page))[0]).toEqual(['f1', 'lost']);
    await page.click('#stop');
    await eventually(() => page.textContent('#order-title')).toBe('Stop: 4 of 5 acknowledged');
    expect(await page.textContent('#order-missing')).toBe('No answer from f1.');
    expect(errors).toEqual([]);
  });

  test('mosquitto_sub saw flat JSON of fixed types, with no nulls, through all of that', () => {
    const types = new Map<string, Set<string>>();
    for (const [, payload, name] of overheard.matchAll(/^(.+) corral\/v1\/.*\/(\w+)\n/gm)) {
      for (const [key, value] of Object.entries(JSON.parse(payload))) {
        const field = `${name}.${key}`;
        types.set(field, (types.get(field) ?? new Set()).add(typeof value));
      }
    }
    expect([...types].filter(([, seen]) => seen.size > 1 || seen.has('object'))).toEqual([]);
    expect(Object.fromEntries([...types].map(([key, [type]]) => [key, type]))).toMatchObject({
      'state.id': 'string',
      'state.seq': 'number',
      'state.timestamp': 'number',
      'state.u1': 'number',
      'event.message': 'string',
      'connection.online': 'boolean',
      'ack.halted': 'boolean',
    });
  });
});
