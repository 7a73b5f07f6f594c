// The pose estimator on the recordings of real robots in $CORRAL_TEST_DATA/logs.
import { folder, TRIALS, tryRecordings } from '../support/real-logs.mjs';

export default function () {
  if (!folder) throw new Error('Set CORRAL_TEST_DATA to the folder that holds logs/.');
  return TRIALS.flatMap((trial) => {
    const { errors, error, honest } = tryRecordings(trial);
    const name = `${trial.set} ${trial.name}`;
    return [
      { name: `${name}: RMS error of each robot`, value: errors, unit: 'm' },
      { name: `${name}: their mean`, value: error, unit: 'm', atMost: trial.most },
      { name: `${name}: within 3 sigma`, value: 100 * honest, unit: '%', atLeast: 95 },
    ];
  });
}
