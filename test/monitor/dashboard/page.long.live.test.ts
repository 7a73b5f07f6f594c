/** The page in Chromium, on telemetry that the test publishes, and under `corral live`. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import mqtt from 'mqtt';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { agentTopic } from '../../../hal/mqtt/topics.js';
import { followerColor } from '../../../monitor/drawing/palette.js';
import { hasChromium, openPage, startBrowser } from '../../support/browser.js';
import { example } from '../../support/cli.js';
import { hasMosquitto, startMosquitto } from '../../support/mosquitto.js';
import { HOSTILE } from '../fleets.js';
import { conditions, eventually, LEADER_COLOR, patches, serve } from './rig.js';
import { follower, leader, NO_LEARNING } from './states.js';

let browser;
beforeAll(async () => void (browser = hasChromium ? await startBrowser() : undefined));
afterAll(() => browser?.close());

async function open(url: string, options = {}) {
  const { page, errors } = await openPage(browser, url, options);
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  return page;
}

describe.skipIf(!hasMosquitto || !hasChromium)('corral monitor without a fleet file', () => {
  let broker, monitor, client;
  beforeAll(async () => {
    broker = await startMosquitto();
    monitor = await serve(['monitor', '--broker', broker.url]);
    client = await mqtt.connectAsync(broker.url);
  });
  afterAll(async () => {
    await Promise.all([monitor?.close(), client?.endAsync(true)]);
    await broker?.close();
  });

  const say = (fleet: string, topic, message) =>
    client.publish(agentTopic(fleet, message.id, topic), JSON.stringify(message));

  /** Publishes the states in the list, as it then is, until the test ends. */
  function show(fleet: string, states: object[], options = {}) {
    const timer = setInterval(() => states.forEach((state) => say(fleet, 'state', state)), 400);
    onTestFinished(() => clearInterval(timer));
    return open(`${monitor.url}?fleet=${fleet}`, options);
  }

  test('on a tablet, the one of 200 robots that falls silent is first and legible', async () => {
    const states = Array.from({ length: 200 }, (_, i) => follower(`robot${i}`, [i % 20, i / 20]));
    const page = await show('crowd', states, { viewport: { width: 1024, height: 768 } });
    await eventually(() => page.textContent('#tile-running dd')).toBe('200 / 200');
    states.splice(137, 1);
    await eventually(async () => Object.entries(await conditions(page)).slice(0, 2)).toEqual([
      ['robot137', 'stale'],
      ['robot0', 'running'],
    ]);

    for (const [width, height] of [
      [1024, 768],
      [768, 1024],
    ]) {
      await page.setViewportSize({ width, height });
      expect(await page.$eval('html', (html) => html.scrollWidth)).toBe(width);
      expect((await page.locator('.name').first().boundingBox()).height).toBeLessThan(35);
      const stop = await page.locator('#stop').boundingBox();
      expect(stop.x + stop.width).toBeLessThan(width);
      expect(stop.height).toBeGreaterThan(50);
    }
    await page.fill('#filter', 'robot42');
    expect(Object.keys(await conditions(page))).toEqual(['robot42']);
  });

  test('of three outputs, the map shows the two that are chosen, to scale', async () => {
    const states = [leader('a', [0, 0, 0]), leader('b', [4, 2, 1]), follower('f', [1, 1, 0.5])];
    const page = await show('space', states);
    const slope = async () => {
      const [top, bottom] = await patches(page, LEADER_COLOR);
      return (bottom?.y - top?.y) / (top?.x - bottom?.x);
    };
    await eventually(slope).toBeCloseTo(2 / 4, 1);
    await page.selectOption('#axis-up', { index: 2 });
    await eventually(slope).toBeCloseTo(1 / 4, 1);
  });

  test('one output is a number line, and learning is plotted as it goes', async () => {
    const learning = { ...NO_LEARNING, status: 'exploring', progress: 0.4 };
    const states = [leader('a', [0]), leader('b', [4]), follower('f', [1], { learning })];
    const page = await show('line', states);
    await eventually(async () => {
      const [a, b] = await patches(page, LEADER_COLOR);
      const [f] = await patches(page, followerColor(0, 'dark'));
      return (f?.x - a?.x) / (b?.x - a?.x);
    }).toBeCloseTo(0.25, 1);
    await eventually(() => page.textContent('tbody')).toContain('exploring 40%');

    states[2] = follower('f', [1], { learning: { ...learning, status: 'adopted' } });
    const gains = { status: 'adopted', reason: '', steps: [0.3, 0.01, 1e-5], K1: [], K2: [] };
    say('line', 'gains', { id: 'f', timestamp: 0, ...gains });
    await eventually(() => page.textContent('#learning-note')).toBe(
      '1 of 1 adopted · gain change by iteration',
    );
    expect(await page.locator('.uplot canvas').count()).toBe(2);
  });

  test('messages stay text, robots that say the same share a line, and junk is counted', async () => {
    const page = await show('noisy', [
      follower('f1', [0, 0], { mode: 'stopped', reason: HOSTILE }),
    ]);
    await eventually(() => page.textContent('td.note')).toBe(HOSTILE);
    const event = { seq: 0, timestamp: 0, level: 'warn', levelCode: 1, kind: 'mode' };
    for (const id of ['f1', 'f2', 'f3']) say('noisy', 'event', { id, ...event, message: HOSTILE });
    client.publish('corral/v1/noisy/f1/state', '{"id": "f1"');
    client.publish('corral/v1/noisy/f1/state', JSON.stringify(follower('impostor', [0, 0])));
    await eventually(() => page.textContent('#broker')).toContain('2 malformed messages');
    expect(await page.locator('#events li > :not(time)').allTextContents()).toEqual([
      '3 robots',
      HOSTILE,
    ]);
    expect(await page.locator('main img').count()).toBe(0);
  });

  test("another site's page can neither give an order nor read the fleet", async () => {
    const page = await show('target', [follower('f1', [0, 0])]);
    await eventually(() => conditions(page)).toEqual({ f1: 'running' });
    const site = createServer((_, response) => response.end()).listen(0, '127.0.0.1');
    onTestFinished(() => void site.close().closeAllConnections());
    await once(site, 'listening');
    const other = await open(`http://127.0.0.1:${site.address()['port']}/`);
    const outcomes = await other.evaluate(async (url) => {
      const post = { method: 'POST', body: '{"fleet":"target"}' };
      const attempts = await Promise.allSettled([
        fetch(`${url}api/stop`, { ...post, mode: 'no-cors' }),
        fetch(`${url}api/stop`, { ...post, headers: { 'content-type': 'application/json' } }),
        fetch(`${url}api/snapshot`),
      ]);
      return attempts.map(({ status }) => status);
    }, monitor.url);
    expect(outcomes).toEqual(['rejected', 'rejected', 'rejected']);
    const snapshot = await (await fetch(`${monitor.url}api/snapshot?fleet=target`)).json();
    expect(snapshot.fleet.order).toBeUndefined();
  });

  test('the page asks for the token, and says so when the monitor has gone', async () => {
    const token = 'sixteen-letters-or-more';
    const guarded = await serve(['monitor', '--broker', broker.url], {
      CORRAL_MONITOR_TOKEN: token,
    });
    onTestFinished(async () => void (await guarded.close()));
    const page = await open(guarded.url);
    await page.fill('#token', token);
    await page.press('#token', 'Enter');
    await eventually(() => page.textContent('#broker')).toContain(broker.url);

    const linked = await open(`${guarded.url}#token=${token}`);
    await eventually(() => linked.textContent('#broker')).toContain(broker.url);
    expect(linked.url()).toBe(guarded.url);
    await guarded.close();
    await eventually(() => page.textContent('#alert')).toContain('stop button will not work');
  });
});

describe.skipIf(!hasChromium)('corral live', () => {
  test('opens on a convoy that stands until a click sends it, and that can be paused', async () => {
    const live = await serve(['live']);
    onTestFinished(async () => void (await live.close()));
    const page = await open(live.url);
    /** The mean x of all ten robots. */
    const whereabouts = async () => {
      const { fleet } = await (await fetch(`${live.url}api/snapshot`)).json();
      const xs = fleet.robots.map(({ state }) => state.estimate[0]);
      return xs.reduce((sum, x) => sum + x) / xs.length;
    };
    await eventually(() => page.textContent('#tile-running dd')).toBe('10 / 10');
    await eventually(() => page.textContent('#tile-inside dd')).toBe('6 / 6');
    const before = await whereabouts();
    await page.waitForTimeout(2000);
    expect(await page.textContent('#mission-state')).toBe('idle');
    expect(await whereabouts()).toBeCloseTo(before, 1);

    // The whole floor is in view, and the other room is the right half of it.
    const map = await page.locator('#map').boundingBox();
    await page.mouse.click(map.x + 0.69 * map.width, map.y + 0.4 * map.height);
    await eventually(whereabouts).toBeGreaterThan(before + 0.8);
    expect(await page.textContent('#tile-inside dd')).toBe('6 / 6');
    await page.click('#pause');
    await eventually(() => page.textContent('#mission-state')).toBe('paused');
    await page.click('#cancel');
    await eventually(() => page.textContent('#mission-state')).toBe('idle');
  });

  test('runs the ground fleet; a leader can be dragged, and a fault injected', async () => {
    const live = await serve(['live', example('ground')]);
    onTestFinished(async () => void (await live.close()));
    const page = await open(live.url);
    await eventually(() => page.textContent('#tile-running dd')).toBe('10 / 10');
    const heightOf = async (id: string) => {
      const { fleet } = await (await fetch(`${live.url}api/snapshot`)).json();
      return fleet.robots.find((robot) => robot.id === id).state.estimate[1];
    };

    // Leader a is at the lower left, and its route never takes it below y = 0.
    // It and the view are moving, so on a busy machine the pointer can come too late, and tries again.
    await eventually(async () => {
      await page.click('#fit');
      await page.waitForTimeout(1000);
      await page.click('#zoom-out');
      await eventually(() => patches(page, LEADER_COLOR)).toHaveLength(4);
      const [a] = (await patches(page, LEADER_COLOR)).sort((p, q) => p.x - p.y - (q.x - q.y));
      await page.mouse.move(a.x, a.y);
      await page.mouse.down();
      await page.mouse.move(a.x, a.y + 60, { steps: 3 });
      await page.mouse.up();
      await page.waitForTimeout(4000);
      return heightOf('a');
    }).toBeLessThan(-0.1);

    await page.click('tbody[data-id=f6]');
    await page.click('#faults >> text=crash');
    await eventually(async () => (await conditions(page)).f6).toBe('lost');
    await eventually(async () => (await conditions(page)).f6).toBe('running');
    const events = await page.textContent('#events');
    expect(events).toContain('injected fault: crash');
    expect(events).not.toContain('offline');
    expect((await live.close()).status).toBe(0);
  });
});
