/** The room and the orders in Chromium. The test plays the robots, on the real protocol. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { mqttCarrier } from '../../../hal/mqtt/carrier.js';
import { connect } from '../../../hal/mqtt/connect.js';
import { MqttTelemetry } from '../../../hal/mqtt/telemetry.js';
import { OrderReceiver } from '../../../hal/orders/receiver.js';
import { StopLatch } from '../../../hal/store/stop-latch.js';
import { systemClock } from '../../../hal/time/system-clock.js';
import { followerColor } from '../../../monitor/drawing/palette.js';
import { hasChromium, openPage, startBrowser } from '../../support/browser.js';
import { scratch } from '../../support/cli.js';
import { hasMosquitto, startMosquitto } from '../../support/mosquitto.js';
import { eventually, LEADER_COLOR, patches, serve } from './rig.js';
import { statusOf } from './states.js';

const WALL_COLOR = '#8fa1b5';
const log = pino({ enabled: false });
const IDLE = { state: 'idle', reason: '', order: '', centre: [0, 0], goal: [0, 0], path: [] };

/**
 * A floor of 6 by 8 m, as a map that is turned a quarter. The one wall is the cell in column 30 of
 * the image's row 5 from the top: 6.1 m along the map's x and 4.9 m along its y, so at (1.1, 6.1).
 */
function fleetFile() {
  const folder = scratch();
  const cells = Buffer.alloc(40 * 30, 254).fill(0, 5 * 40 + 30, 5 * 40 + 31);
  writeFileSync(join(folder, 'lab.pgm'), Buffer.concat([Buffer.from('P5 40 30 255\n'), cells]));
  const map = { image: 'lab.pgm', resolution: 0.2, origin: [6, 0, Math.PI / 2], negate: 0 };
  const thresholds = { occupied_thresh: 0.65, free_thresh: 0.25 };
  writeFileSync(join(folder, 'lab.yaml'), JSON.stringify({ ...map, ...thresholds }));
  const file = {
    ...{ version: 1, name: 'lab', leaderModel: 'constant-velocity', map: 'lab.yaml' },
    leaders: { a: { position: [1, 1] }, b: { position: [5, 1] } },
    followers: { f1: { neighbors: ['a', 'b'], robot: { preset: 'turtlebot3-burger' } } },
  };
  writeFileSync(join(folder, 'fleet.json'), JSON.stringify(file));
  return join(folder, 'fleet.json');
}

describe.skipIf(!hasMosquitto || !hasChromium)('the dashboard of a fleet in a room', () => {
  let browser, broker;
  beforeAll(
    async () => ([browser, broker] = await Promise.all([startBrowser(), startMosquitto()])),
  );
  afterAll(() => Promise.all([browser?.close(), broker?.close()]));

  /** Reports `status` as it then is, notes its orders, and answers each with `refusal`. */
  function play(status) {
    const agent = { status, orders: [], refusal: '' };
    const [clock, connection] = [systemClock(), connect({ url: broker.url, log })];
    const telemetry = new MqttTelemetry(connection, {
      fleet: 'lab',
      id: status.id,
      rate: 5,
      clock,
    });
    const receiver = new OrderReceiver(status.id, new StopLatch(scratch(), log), clock);
    receiver.attach(mqttCarrier(connection, 'lab'));
    const timer = setInterval(() => {
      telemetry.state(status);
      for (let order; (order = receiver.inbox.take());) {
        agent.orders.push(order);
        receiver.inbox.answer(order, agent.refusal);
      }
    }, 50);
    onTestFinished(() => (clearInterval(timer), connection.close()));
    return agent;
  }

  async function scene() {
    const monitor = await serve(['monitor', fleetFile(), '--broker', broker.url]);
    onTestFinished(async () => void (await monitor.close()));
    const mission = { ...IDLE, length: 0, remaining: 0 };
    const [a, b] = [1, 5].map((x, i) =>
      play(statusOf('ab'[i], [x, 1], { role: 'leader', mission })),
    );
    const f1 = play(statusOf('f1', [3, 1], { radius: 0.1, command: [0, 0, 0] }));
    const { page, errors } = await openPage(browser, monitor.url, {
      viewport: { width: 1600, height: 1000 },
    });
    onTestFinished(async () => (await page.close(), expect(errors).toEqual([])));
    /** From metres to the page's pixels, by where the two leaders are drawn once the view is still. */
    async function ruler() {
      await page.waitForSelector('#mission:visible');
      await eventually(() => patches(page, LEADER_COLOR)).toHaveLength(2);
      await page.click('#fit');
      await page.waitForTimeout(800);
      const [left, right] = (await patches(page, LEADER_COLOR)).sort((p, q) => p.x - q.x);
      const scale = (right.x - left.x) / 4;
      return (x, y): [number, number] => [left.x + scale * (x - 1), left.y - scale * (y - 1)];
    }
    return { page, a, b, f1, mission, ruler };
  }
  const near = (value: number, within: number) =>
    expect.toSatisfy((found) => Math.abs(found - value) < within);

  test('draws a turned map and a scan where they are, and tells of warnings and calibration', async () => {
    const { page, f1, ruler } = await scene();
    f1.status.scan = Float64Array.of(4, 5);
    f1.status.warnings = ['it goes on without b'];
    const estimate = (value) => ({ value, sigma: 0.01 });
    f1.status.neighbors = [{ id: 'a', weight: 1, heardAge: 0, seenAge: 0, live: true }];
    f1.status.calibration = {
      scale: estimate(1.05),
      bias: estimate(0.3),
      peers: { a: estimate(-0.1) },
    };
    await page.click('tbody[data-id=f1]');
    const pixel = await ruler();
    const at = (x, y) => ({ x: near(pixel(x, y)[0], 3), y: near(pixel(x, y)[1], 3) });
    expect(await patches(page, WALL_COLOR)).toEqual([at(1.1, 6.1)]);
    await eventually(() => patches(page, followerColor(0, 'dark'), 0)).toContainEqual(at(4, 5));
    expect(await page.textContent('tbody[data-id=f1] .note')).toBe('it goes on without b');
    expect(await page.textContent('#details-list')).toMatch(
      /Range scale1.050 ± 0.010Range bias0.300 ± 0.010 mBias to a-0.100/,
    );
  });

  test('sends real robots nowhere until it is asked to, then to the point that is clicked', async () => {
    const { page, a, b, f1, mission, ruler } = await scene();
    const pixel = await ruler();
    await page.mouse.click(...pixel(2, 3));
    await page.check('#click-sends');
    await page.mouse.click(...pixel(4, 6));
    const go = { kind: 'go', to: [near(4, 0.05), near(6, 0.05)] };
    await eventually(() => [a.orders, b.orders]).toMatchObject([[go], [go]]);

    Object.assign(mission, { state: 'moving', goal: [4, 6], length: 5, remaining: 4 });
    await eventually(() => page.textContent('#mission-note')).toBe('4.0 of 5.0 m to go');
    await page.click('#pause');
    await eventually(() => a.orders).toHaveLength(2);
    mission.state = 'paused';
    b.refusal = 'no way leads there';
    await page.click('#go:text("Go on")');
    await eventually(() => page.textContent('#refusal')).toBe(
      'Go: refused by b: no way leads there',
    );
    await page.click('#cancel');
    await eventually(() => a.orders.map(({ kind }) => kind)).toEqual([
      'go',
      'pause',
      'go',
      'cancel',
    ]);
    expect(f1.orders).toEqual([]);
  });

  test('gives one robot the pose that is dragged out, and a stopped one a resume', async () => {
    const { page, a, f1, ruler } = await scene();
    await page.click('tbody[data-id=f1]');
    const pixel = await ruler();
    await page.click('#details-place');
    await page.mouse.move(...pixel(2, 4));
    await page.mouse.down();
    await page.mouse.move(...pixel(1, 5), { steps: 2 });
    await page.mouse.up();
    const pose = { kind: 'pose', x: near(2, 0.05), y: near(4, 0.05), heading: near(2.356, 0.03) };
    await eventually(() => f1.orders).toMatchObject([pose]);
    expect(a.orders).toEqual([]);

    Object.assign(f1.status, { mode: 'stopped', reason: 'its left motor is reversed' });
    await page.click('#details-resume');
    await eventually(() => f1.orders.at(-1).kind).toBe('resume');
  });
});
