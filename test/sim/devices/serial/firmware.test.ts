/** Each driver wired straight to its emulated firmware, in virtual time. */
import { expect, test } from 'vitest';
import { create2Driver } from '../../../../hal/serial/drivers/create2.js';
import { dwm1001Driver } from '../../../../hal/serial/drivers/dwm1001.js';
import { dwm3001Driver } from '../../../../hal/serial/drivers/dwm3001.js';
import { lineDriver } from '../../../../hal/serial/drivers/line.js';
import { create2Firmware } from '../../../../sim/devices/serial/firmware/create2.js';
import { dwm1001Firmware } from '../../../../sim/devices/serial/firmware/dwm1001.js';
import { dwm3001Firmware } from '../../../../sim/devices/serial/firmware/dwm3001.js';
import { lineFirmware } from '../../../../sim/devices/serial/firmware/line.js';
import { node, robot, settingsOf } from '../../../hal/serial/harness.js';

const STEP = 0.015;

/** `others` are the devices of agents that come before this one in the fleet file. */
function cable(createDriver, createFirmware, keys: object, others = {}, positions = new Map()) {
  let now = 0;
  const settings = settingsOf(keys);
  const side = node({ now: () => now });
  const [up, down, warnings] = [[], [], []];
  const base = { speed: 0 };
  const devices = new Map(
    Object.entries({ ...others, me: keys }).map(([id, own]) => [id, { uwb: settingsOf(own) }]),
  );
  const firmware = createFirmware(settings, {
    ...{ agent: robot, site: { devices, positions }, now: () => now },
    write: (bytes) => up.push(Buffer.from(bytes)),
    drive: ({ values }) => (base.speed = values[0]),
  });
  const wire = {
    ...{ alive: false, driving: true },
    write: (bytes) => down.push(Buffer.from(bytes)),
    warn: (message) => warnings.push(message),
  };
  const driver = createDriver(settings, side.context, wire);
  /** Feeds the firmware these readings for so long, while the node asks for `speed`. */
  function run(seconds: number, readings: object[], speed = 0) {
    side.readings.length = 0;
    for (const end = now + seconds; now < end; now += STEP) {
      driver.poll(now);
      if (speed && wire.alive && !driver.problem) driver.drive(Float64Array.of(speed, 0, 0), now);
      for (const bytes of down.splice(0)) firmware.receive(bytes);
      firmware.feed(readings.map((reading) => ({ ...reading, time: now })));
      firmware.loop?.run();
      for (const bytes of up.splice(0)) wire.alive = driver.receive(bytes, now) || wire.alive;
    }
  }
  /** Who is ranged, of peers that stand 1, 2, 3... metres away. */
  function ranged(peers: string[]) {
    const sightings = peers.map((peer, i) => ({
      kind: 'sighting',
      peer,
      range: i + 1,
      bearing: 0,
    }));
    run(5, sightings);
    return [...new Set(side.of('sighting').map(({ peer }) => peer))].sort();
  }
  return { ...side, driver, base, warnings, run, ranged };
}

test('a DWM1001 tag ranges to no tag, and to the nearest four anchors whoever it follows', () => {
  const peers = { f2: '00F2', c: '000C', d: '000D', e: '000E', b: '000B', a: '000A' };
  const keys = { protocol: 'dwm1001', peers };
  const unset = cable(dwm1001Driver, dwm1001Firmware, keys, { f2: keys });
  expect(unset.ranged(Object.keys(peers))).toEqual(['b', 'c', 'd', 'e']);
  expect(unset.warnings[0]).toContain('positions set in them, which are all alike');

  const positions = new Map(Object.keys(peers).map((id, i) => [id, [i, 0]]));
  const surveyed = cable(dwm1001Driver, dwm1001Firmware, keys, { f2: keys }, positions);
  expect(surveyed.ranged(Object.keys(peers))).toHaveLength(4);
  expect(surveyed.warnings).toEqual([]);
});

test('a DWM3001 is answered by no initiator, and by no responder that serves another', () => {
  const radio = (peers) => ({ protocol: 'dwm3001', peers });
  const mine = radio({ a: 1, b: 2, f2: 12, me: 11 });
  const { ranged } = cable(dwm3001Driver, dwm3001Firmware, mine, { f2: radio({ a: 1, f2: 12 }) });
  expect(ranged(['a', 'b', 'f2'])).toEqual(['b']);
});

test('a DWM3001 does not start with nine responders', () => {
  const ids = [...'abcdefghi'];
  const ranged = (count: number) => {
    const peers = Object.fromEntries(ids.slice(0, count).map((id, i) => [id, i + 1]));
    return cable(dwm3001Driver, dwm3001Firmware, { protocol: 'dwm3001', peers }).ranged(ids);
  };
  expect([ranged(8).length, ranged(9).length]).toEqual([8, 0]);
});

const touch = (bumper: boolean, cliff: boolean) => ({ kind: 'contact', bumper, cliff });

test('a Create 2 that misreports its mode names a cliff, and drives again once it is clear', () => {
  const { run, driver, base, of } = cable(create2Driver, create2Firmware, { protocol: 'create2' });
  run(1, [], 0.2);
  expect([driver.problem, base.speed]).toEqual(['', 0.2]);
  run(1, [touch(false, true)], 0.2);
  expect([driver.problem, base.speed]).toEqual(['will not drive: it is at a cliff', 0]);
  expect(of('contact').at(-1)).toMatchObject(touch(false, true));
  run(1, [touch(false, false)], 0.2);
  expect([driver.problem, base.speed]).toEqual(['', 0.2]);
});

test('a Create 2 reports a bump that lasts one frame', () => {
  const { run, of } = cable(create2Driver, create2Firmware, { protocol: 'create2' });
  run(1, []);
  expect(of('contact').at(-1)).toMatchObject(touch(false, false));
  run(STEP / 2, [touch(true, false)]);
  expect(of('contact')).toMatchObject([touch(true, false)]);
});

test('the line protocol carries contacts, scans, and the sigma and heading of a position', () => {
  const { run, readings } = cable(lineDriver, lineFirmware, { protocol: 'corral-line' });
  const sent = [
    touch(true, false),
    { kind: 'scan', angleMin: -1, angleStep: 0.5, ranges: Float64Array.of(1.25, Infinity, NaN) },
    { kind: 'position', x: 1, y: 2, sigma: 0.03, heading: -2 },
  ];
  run(STEP / 2, sent);
  expect(readings).toEqual(sent.map((reading) => ({ ...reading, time: expect.any(Number) })));
});
