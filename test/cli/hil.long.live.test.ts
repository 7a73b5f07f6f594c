import { describe, expect, it } from 'vitest';
import { hasSocat } from '../hal/serial/harness.js';
import { meetsItsBars } from '../support/bundled.js';
import { hasMosquitto } from '../support/mosquitto.js';

describe.skipIf(!hasMosquitto)('in real time, with clocks 5 s apart', { timeout: 400_000 }, () => {
  it.for(['serial', 'mqtt'])(
    'the ground fleet keeps within 0.10 m RMS over %s',
    async (via, test) => {
      if (via === 'serial' && !hasSocat) test.skip();
      const args = ['--via', via, '--clock-skew', '5', '--processes', '3', '--duration', '75'];
      const { processes } = await meetsItsBars(test, 'ground', args);
      expect(processes).toEqual(['a,d,f3,f6', 'b,f1,f4', 'c,f2,f5']);
    },
  );
});
