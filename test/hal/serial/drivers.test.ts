import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import type { AgentShape, DeviceContext } from '../../../hal/device.js';
import type { Driver, Wire } from '../../../hal/serial/driver.js';
import { bridgeDriver } from '../../../hal/serial/drivers/arduino-bridge.js';
import { create2Driver } from '../../../hal/serial/drivers/create2.js';
import { dwm1001Driver } from '../../../hal/serial/drivers/dwm1001.js';
import { lineDriver } from '../../../hal/serial/drivers/line.js';
import { linkTrackDriver } from '../../../hal/serial/drivers/linktrack.js';
import { Odometer, WheelSpeeds } from '../../../hal/serial/drivers/wheels.js';
import { byteSum } from '../../../hal/serial/wire/framing.js';
import { encodeLine, lineParser } from '../../../hal/serial/wire/line.js';
import { FRAME3, manual, node, plant, robot, settingsOf, wheels } from './harness.js';

/** A driver on a wire that only records, with a clock that the test sets. */
function bench<Settings>(
  create: (settings: Settings, context: DeviceContext, wire: Wire) => Driver,
  keys: object,
  agent: AgentShape = robot,
) {
  const clock = { now: 100 };
  const side = node({ agent, now: () => clock.now });
  const written: Buffer[] = [];
  const warnings: string[] = [];
  const wire = {
    alive: false,
    driving: true,
    write: (bytes: Uint8Array | string) => void written.push(Buffer.from(bytes)),
    warn: (message: string) => void warnings.push(message),
  };
  const driver = create(settingsOf(keys) as Settings, side.context, wire);
  const hear = (bytes: Uint8Array | string) => {
    const valid = driver.receive(Buffer.from(bytes), clock.now);
    wire.alive ||= valid;
    return valid;
  };
  const sent = () => Buffer.concat(written.splice(0));
  return { ...side, driver, clock, warnings, hear, sent };
}

afterEach(() => vi.useRealTimers());

describe('ranging modules', () => {
  it('tell a tag from an anchor of the same id, and leave out a range below zero', () => {
    const peers = { b: 'tag:2', a: 'anchor:2', f2: 7 };
    const { hear, readings } = bench(linkTrackDriver, { protocol: 'linktrack-frame3', peers });
    hear(FRAME3);
    expect(readings).toEqual([
      { kind: 'sweep', time: 100 },
      { kind: 'sighting', time: 100, peer: 'a', range: 1.5, bearing: NaN },
    ]);
  });

  it('name an unknown address, and do not pass it on', () => {
    const { hear, readings, warnings } = bench(linkTrackDriver, {
      protocol: 'linktrack-frame3',
      peers: {},
    });
    hear(FRAME3);
    expect(readings).toEqual([{ kind: 'sweep', time: 100 }]);
    expect(warnings[0]).toContain('anchor:2');
  });

  it('apply the sign before the offset', () => {
    const keys = {
      protocol: 'linktrack-aoa',
      peers: { a: 4 },
      angleSign: -1,
      angleOffset: Math.PI,
    };
    const { hear, of } = bench(linkTrackDriver, keys);
    // 1 m at -45 degrees.
    const body = Uint8Array.of(
      0x55,
      7,
      33,
      0,
      ...Array(16).fill(0),
      1,
      2,
      4,
      0xe8,
      3,
      0,
      0x6c,
      0xee,
      0,
      0,
      0,
      0,
    );
    hear(Uint8Array.of(...body, byteSum(body)));
    expect(of('sighting')[0].bearing).toBeCloseTo((-3 * Math.PI) / 4, 12);
  });

  it('never toggle a DWM1001 that is streaming', () => {
    const { hear, driver, sent } = bench(dwm1001Driver, { protocol: 'dwm1001', peers: {} });
    driver.poll!(100.1);
    hear('dwm> DIST,0\r\n');
    driver.poll!(105);
    expect(sent()).toHaveLength(0);
  });
});

describe('wheels', () => {
  it.each([20, 30, 100])('make good a third of a tick a frame, commanded at %d Hz', (rate) => {
    const { driver, clock, sent } = bench(bridgeDriver, {
      protocol: 'ros-arduino-bridge',
      ...wheels,
    });
    const tick = (Math.PI * 0.066) / 600;
    const speed = tick / 0.033 / 3;
    let [target, ticks, frames] = [0, 0, 0];
    for (let k = 0; k < 100 * rate; k++) {
      clock.now = k / rate;
      for (; frames * 0.033 < clock.now; frames++) ticks += target;
      driver.drive!(Float64Array.of(speed, 0, 0), clock.now);
      target = Number(/^m (\d+) \1\r$/.exec(sent().toString())?.[1] ?? target);
    }
    expect((ticks * tick) / (100 * speed)).toBeCloseTo(1, 1);
  });

  it('keep the curve when one would pass its limit', () => {
    expect(new WheelSpeeds(0.2, 0.001, 500).next(Float64Array.of(0.75, 0, 2.5))).toEqual([
      250, 500,
    ]);
  });

  it('add up to the distance counted, across a wrap and with uneven arrivals', () => {
    const odometer = new Odometer(wheels, 16);
    let [time, distance, turn] = [0, 0, 0];
    odometer.update(65500, 20, time);
    for (let k = 1; k <= 100; k++) {
      const gap = k % 3 ? 0.05 : 0.13;
      const reading = odometer.update((65500 + 9 * k) & 0xffff, (20 - 3 * k) & 0xffff, time + gap)!;
      expect(reading.time).toBe(time);
      time += gap;
      distance += reading.speed * gap;
      turn += reading.turnRate * gap;
    }
    expect(distance).toBeCloseTo(0.5 * Math.PI * 0.066, 9);
    expect(turn).toBeCloseTo((-2 * Math.PI * 0.066) / 0.16, 9);
  });

  it('do not take a counter that was reset for a leap', () => {
    const odometer = new Odometer(wheels, 32);
    odometer.update(90000, 90000, 0);
    expect(odometer.update(0, 0, 0.05)).toBeUndefined();
    expect(odometer.update(0, 0, 0.1)?.speed).toBe(0);
  });
});

describe('a Create 2 that has left safe mode', () => {
  function frame(mode: number, cliff: number) {
    const data = [7, 0, 9, 0, 10, cliff, 11, 0, 12, 0, 34, 0, 35, mode, 43, 0, 0, 44, 0, 0];
    const body = Uint8Array.of(19, data.length, ...data);
    return Uint8Array.of(...body, -byteSum(body));
  }

  it('says why, and is put back only when the cause has gone', () => {
    const { hear, driver, sent, clock } = bench(create2Driver, { protocol: 'create2' });
    hear(frame(1, 1));
    expect(driver.problem).toContain('cliff');
    expect(sent()).toHaveLength(0);
    clock.now++;
    hear(frame(1, 0));
    expect([...sent()]).toEqual([131]);
    hear(frame(2, 0));
    expect(driver.problem).toBe('');
  });
});

describe('the line protocol', () => {
  const line = { protocol: 'corral-line' };
  const golden = (type: string) =>
    manual.match(new RegExp(`^\\$C1,${type},.*\n`, 'gm'))!.filter((text) => !text.includes('...'));
  const time = expect.any(Number);

  it("reads the manual's lines", () => {
    const { hear, readings } = bench(lineDriver, line);
    hear(['SEE', 'REL', 'ODO', 'GYRO', 'POS', 'STATE'].flatMap(golden).join(''));
    expect(readings).toEqual([
      { kind: 'sweep', time: 100 },
      { kind: 'sighting', time: 100, peer: 'a', range: 1.52, bearing: -0.31 },
      { kind: 'sighting', time: 100, peer: 'f2', range: 0.87, bearing: NaN },
      { kind: 'sweep', time: 100 },
      { kind: 'sweep', time },
      { kind: 'relative', time, peer: 'l5', values: Float64Array.of(0.25, -1.5) },
      { kind: 'relative', time, peer: 'l6', values: Float64Array.of(3e-4, 2) },
      { kind: 'odometry', time: 100, speed: 0.12, lateral: 0, turnRate: -0.4 },
      { kind: 'gyro', time: 100, turnRate: -0.41 },
      { kind: 'position', time: 100, x: 2.35, y: -0.14 },
      { kind: 'state', time, values: Float64Array.of(2, 1) },
    ]);
  });

  it("reads the manual's contact and scan", () => {
    const { hear, readings } = bench(lineDriver, line);
    hear(['BUMP', 'SCAN'].flatMap(golden).join(''));
    const ranges = Float64Array.of(0.84, Infinity, NaN, 2.1);
    expect(readings).toEqual([
      { kind: 'contact', time: 100, bumper: true, cliff: false },
      { kind: 'scan', time: 100, angleMin: -1.571, angleStep: 1.571, ranges },
    ]);
  });

  it("writes the manual's lines", () => {
    const [move, stop, scheduled] = golden('CMD');
    const base = bench(lineDriver, line);
    base.driver.drive!(Float64Array.of(0.1, 0, -0.25), 100);
    base.driver.stop!();
    expect(base.sent().toString()).toBe(move + stop);

    const { driver, clock, sent, hear } = bench(lineDriver, line, plant);
    for (let i = 0; i <= 7; i++) {
      sent();
      driver.poll!(++clock.now);
    }
    expect([sent().toString()]).toEqual(golden('PING'));
    clock.now += 0.004;
    hear(golden('PONG')[0]);
    driver.drive!(Float64Array.of(-3.25), 108.052);
    expect(sent().toString()).toBe(scheduled);
  });

  it('follows a device clock through its wrap and a restart', () => {
    const { driver, clock, sent, hear, of } = bench(lineDriver, line, plant);
    let ahead = 2 ** 32 / 1e6 - 101;
    const stamp = (local: number) => Math.round((local + ahead) * 1e6) % 2 ** 32;
    for (let k = 0; k < 40; k++) {
      if (k === 25) ahead = -clock.now + 0.1;
      const start = (clock.now = 100 + k / 10);
      driver.poll!(start);
      const [ping] = lineParser().push(sent());
      clock.now += 0.004;
      hear(encodeLine('PONG', [stamp(start + 0.002), ping.fields[1]]));
      hear(encodeLine('STATE', [stamp(start - 0.03), 1, 2]));
      expect(of('state')[k].time).toBeCloseTo(start - 0.03, 4);
    }
  });

  it('keeps an early command from firmware without a clock until it is due, unless stopped', () => {
    vi.useFakeTimers();
    const { driver, sent } = bench(lineDriver, line, plant);
    const commands = () =>
      lineParser()
        .push(sent())
        .map(({ fields }) => fields.join());
    driver.drive!(Float64Array.of(1), 100.04);
    driver.drive!(Float64Array.of(2), 100.05);
    vi.advanceTimersByTime(38);
    expect(commands()).toEqual([]);
    vi.advanceTimersByTime(4);
    driver.stop!();
    vi.runAllTimers();
    expect(commands()).toEqual([',500,1', ',500,0']);
  });

  it.each([
    [golden('STATUS')[0], golden('STATUS')[1], 'battery low'],
    [encodeLine('ODO', ['', 1, 'nan', 0]), golden('ODO')[0], '3 finite numbers'],
    [encodeLine('REL', ['', 'a', 1, 2, 3]), golden('REL')[0], 'a name and 2 numbers'],
    [encodeLine('POS', [1.5, 1, 2]), golden('POS')[0], 'whole microseconds'],
    ['$C2,ODO,,0,0,0*B5C6\n', golden('ODO')[0], 'version 2'],
  ])('reports a bad line until it is put right (%#)', (bad, good, cause) => {
    const { driver, hear, readings } = bench(lineDriver, line);
    hear(bad);
    expect(driver.problem).toContain(cause);
    expect(readings).toEqual([]);
    hear(good);
    expect(driver.problem).toBe('');
  });

  it('emits only finite readings, whatever the fields of a line with a good CRC', () => {
    const { hear, readings } = bench(lineDriver, line);
    const field = fc.constantFrom(
      '',
      'a',
      '__proto__',
      '1',
      '-2.5',
      '1e999',
      'inf',
      '.',
      '0x1',
      '4294967295',
    );
    const type = fc.constantFrom(
      'SEE',
      'REL',
      'ODO',
      'GYRO',
      'POS',
      'STATE',
      'PONG',
      'STATUS',
      'constructor',
    );
    const lines = fc.sample(fc.tuple(type, fc.array(field, { maxLength: 7 })), {
      seed: 3,
      numRuns: 20000,
    });
    for (const [name, fields] of lines) hear(encodeLine(name, fields));
    expect(new Set(readings.map((reading) => reading.kind)).size).toBe(7);
    const values = readings.flatMap((reading) =>
      Object.values({ ...reading, kind: 0, peer: 0, bearing: 0 }).flatMap((v) =>
        typeof v === 'number' ? v : [...v],
      ),
    );
    expect(values.filter((value) => !Number.isFinite(value))).toEqual([]);
  });
});
