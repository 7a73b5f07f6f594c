import { describe, expect, test } from 'vitest';
import { FAULTS, HARDSHIPS, SENSORS, tryFault, tryHardship } from '../../../support/lab.js';
import { overhear } from '../../../support/recorded.js';

// `npm run bench -- faults` runs the same cases on 20 seeds.
const SEEDS = [1, 2];

describe.each(SENSORS)('by %s', (kind) => {
  const faults = FAULTS.filter(({ bearings }) => !bearings || kind !== 'range');

  test.each(faults)(
    '$name is named, and the robot arrives or soon stops, touching nobody',
    (fault) => {
      for (const seed of SEEDS)
        expect(tryFault(fault, kind, seed).missed, `seed ${seed}`).toEqual([]);
    },
  );

  test.each(HARDSHIPS)('$name raises no alarm, and the robots are contained', (hardship) => {
    for (const seed of SEEDS)
      expect(tryHardship(hardship, kind, seed).missed, `seed ${seed}`).toEqual([]);
  });
});

const data = process.env.CORRAL_TEST_DATA;

describe.skipIf(!data)('recordings of sound robots (skipped without CORRAL_TEST_DATA)', () => {
  const alarms = (name) => {
    const { warnings, doubted } = overhear(`${data}/logs`, name);
    return {
      doubted,
      warnings: warnings.filter(({ message }) => !/finding it anew|no guidance/.test(message)),
    };
  };

  test.each([1, 2, 3, 4, 5].map((n) => `mrclam6-r${n}`).concat('plaza2'))(
    '%s raises no alarm',
    (name) => {
      expect(alarms(name)).toEqual({ doubted: 0, warnings: [] });
    },
  );

  // These have no odometry, so to a node that commands nothing the robot is being carried.
  test.each([3, 4, 5, 6, 7].map((n) => `uwb-a-r${n}`))('%s raises no warning', (name) => {
    expect(alarms(name).warnings).toEqual([]);
  });
});
