import { describe, it } from 'vitest';
import { convoyTrial } from '../support/convoy-trial.js';
import { hasMosquitto } from '../support/mosquitto.js';

describe.skipIf(!hasMosquitto)('a convoy of real processes, over MQTT', () => {
  it(
    'waits for `corral go`, obeys the stop, is started by no restart or old order, and arrives',
    () => convoyTrial('mqtt'),
    240_000,
  );
});
