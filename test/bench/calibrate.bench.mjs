// `corral calibrate` on emulated serial devices, in real time: each fault of a robot's wheels and of
// its sensor's mounting in test/support/lab.js, and mountings all round. It needs socat and Mosquitto.
import { bench, overSerial, ROBOT_FAULTS } from '../support/calibration.js';

const YAWS = [-2.5, -0.8, 0.06, 0.4, 1.9];
/** Runs at once. Each mostly waits. */
const LANES = 2;

async function calibrateAll(truths) {
  const reports = [];
  const pending = truths.entries();
  const lane = async () => {
    for (const [i, truth] of pending) {
      const file = bench('range-bearing', 101 + i, truth);
      const { stdout, stderr } = await overSerial(file, (run) =>
        run('calibrate', '--yes', '--json'),
      );
      reports[i] = stdout ? JSON.parse(stdout) : { problems: [stderr], measures: {} };
    }
  };
  await Promise.all(Array.from({ length: LANES }, lane));
  return reports;
}

export default async function () {
  const faults = ROBOT_FAULTS.filter(({ truth, bearings }) => !truth.sensor || bearings);
  const faulty = await calibrateAll(faults.map(({ truth }) => truth));
  const unnamed = faults.filter(({ name, cause }, i) => {
    const said = faulty[i].problems.join('; ');
    if (!cause.test(said)) console.error(`${name}: ${said}`);
    return !cause.test(said);
  });
  const mounted = await calibrateAll(
    YAWS.map((yaw) => ({ sensor: { mount: [0.04, -0.02, yaw] } })),
  );
  const errors = mounted.map(({ measures }, i) => Math.abs(measures.mountYaw?.value - YAWS[i]));
  return [
    {
      name: `of ${faults.length} faults, those not named`,
      value: unnamed.length,
      unit: '',
      atMost: 0,
    },
    { name: "the mounting's worst error", value: Math.max(...errors), unit: 'rad', atMost: 0.03 },
  ];
}
