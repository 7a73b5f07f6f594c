import { describe, expect, test } from 'vitest';
import {
  FAULTS,
  HARDSHIPS,
  LAYOUTS,
  SENSORS,
  tryFault,
  tryHardship,
  tryLayout,
} from '../../../support/lab.js';
import { overhear } from '../../../support/recorded.js';

// `npm run bench -- faults` runs the same cases on 20 seeds.
const SEED = 1;

describe.each(SENSORS)('by %s', (kind) => {
  const faults = FAULTS.filter(({ bearings }) => !bearings || kind !== 'range');

  test.each(faults)(
    '$name is named, and the robot arrives or soon stops, touching nobody',
    (fault) => {
      expect(tryFault(fault, kind, SEED).missed).toEqual([]);
    },
  );

  test.each(LAYOUTS)('$name is named, and nobody is touched', (layout) => {
    const { named, gap, deluded } = tryLayout(layout, kind, SEED);
    expect(named).toBe(true);
    expect(gap).toBeGreaterThan(0);
    expect(deluded).toBeLessThan(5);
  });

  test.each(HARDSHIPS)('$name raises no alarm, and the robots are contained', (hardship) => {
    expect(tryHardship(hardship, kind, SEED).missed).toEqual([]);
  });
});

describe('by range alone', () => {
  const named = (cases, words) => cases.find(({ name }) => name.includes(words));

  test.each([
    ['steps of 5 cm', 105],
    ['being carried', 109],
  ])('%s is not learnt as a bias', (words, seed) => {
    expect(tryHardship(named(HARDSHIPS, words), 'range', seed).missed).toEqual([]);
  });

  test('nor is a range that froze on a gross error', () => {
    expect(tryFault(named(FAULTS, "one peer's reading"), 'range', 111).missed).toEqual([]);
  });

  test('a robot that has stopped far from where it says is not driven into', () => {
    expect(tryFault(named(FAULTS, 'two neighbouring'), 'range', 101).gap).toBeGreaterThan(0);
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
