import { expect, test } from 'vitest';
import { depotMap, travel, trials } from '../../support/convoys.js';

const all = trials(depotMap);

test.for(['door', 'door, with troubles', 'depot', 'depot, with troubles'])(
  'the convoy arrives, whole and untouched: %s',
  (name, { skip }) => {
    if (!all[name]) skip('CORRAL_TEST_DATA is not set');
    const { file, files, length = Infinity } = all[name];
    const { state, contacts, miss, inside, time } = travel(file, { files });
    expect({ state, contacts }).toEqual({ state: 'arrived', contacts: [] });
    expect(miss).toBeLessThan(0.2);
    expect(inside).toBeGreaterThan(0.95);
    expect(time).toBeLessThan((1.5 * length) / file.mission.speed);
  },
);
