import { describe, expect, it } from 'vitest';
import { folder, TRIALS, tryRecordings } from '../support/real-logs.mjs';

describe.skipIf(!folder)(
  `real recordings${folder ? '' : ' (skipped: CORRAL_TEST_DATA is not set)'}`,
  () => {
    it.for(TRIALS)('$set $name: within $most m, and 95% of the time within 3 sigma', (trial) => {
      const { error, located, honest } = tryRecordings(trial);
      expect(error).toBeLessThan(trial.most);
      expect(located).toBeGreaterThan(0.9);
      expect(honest).toBeGreaterThan(0.95);
    });
  },
);
