import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { hasSocat } from '../hal/serial/harness.js';
import { circleFleet, circleMessages } from '../monitor/bag/circle.js';
import { writeBag } from '../monitor/bag/write.js';
import { bench, merged, overSerial } from '../support/calibration.js';
import { corral, scratch } from '../support/cli.js';
import { hasMosquitto } from '../support/mosquitto.js';

describe.skipIf(!hasSocat || !hasMosquitto)(
  'on emulated serial devices',
  { timeout: 240_000 },
  () => {
    it('the doctor fits a pose, and a drive or its recording gives the mounting', async () => {
      const truth = { pose: [1.5, 2.2, 1], sensor: { mount: [0, 0, 0.4] } };
      await overSerial(bench('range-bearing', 1, truth), async (run, site) => {
        const doctor = await run('doctor');
        expect(doctor.stdout).toMatch(/Pose: \(1\.[45]\d, 2\.[12]\d\)/);
        expect(doctor.stdout).toMatch(
          /a +\d+ sightings +range [+-]0\.0\d m +bearing [+-]0\.0\d rad/,
        );
        expect(doctor.stdout).toMatch(/Only a drive[^]*its sensor's mounting/);

        const unasked = await run('calibrate');
        expect(unasked).toMatchObject({ status: 2, stderr: expect.stringContaining('give --yes') });

        const recording = join(site.folder, 'drive.mcap');
        const driven = await run('calibrate', '--yes', '--json', '--record', recording);
        const { wiring, settings } = JSON.parse(driven.stdout);
        const yaw = settings.followers.f1.sensor.mount[2];
        expect([driven.status, wiring]).toEqual([1, 'sound']);
        expect(Math.abs(yaw - 0.4)).toBeLessThan(0.03);

        const read = await site.run('calibrate', [recording, '--id', 'f1']);
        expect(read.stdout).toMatch(
          new RegExp(`Put in the fleet file:[^]*mount: \\[.*, ${yaw}\\]`),
        );
        const replayed = await site.run('replay', [recording]);
        expect(replayed).toMatchObject({ status: 2, stderr: expect.stringContaining('calibrate') });
      });
    });

    it('a reversed motor is named', async () => {
      const file = bench('range', 1, { wheels: { left: { motor: 'reversed' } } });
      const { status, stdout } = await overSerial(file, (run) => run('calibrate', '--yes'));
      expect(stdout).toContain('Problem: its left motor is reversed');
      expect(status).toBe(1);
    });
  },
);

it('a bag shows an anchor that the fleet file misplaces', async () => {
  const folder = scratch();
  const [fleet, bag] = [join(folder, 'fleet.json'), join(folder, 'bag')];
  writeFileSync(
    fleet,
    JSON.stringify(merged(circleFleet(), { leaders: { c: { position: [2.8, 3.5] } } })),
  );
  await writeBag(bag, circleMessages(30), { storage: 'db3' });
  const { status, stdout } = await corral(['calibrate', fleet, bag, '--id', 'f1', '--json']);
  const position = [2, 3.5].map((value) => expect.closeTo(value, 1));
  expect(JSON.parse(stdout).settings.leaders).toEqual({ c: { position } });
  expect(status).toBe(1);
});
