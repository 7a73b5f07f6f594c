// Leaders by AMCL, through the emulated drivers and the ROS 2 devices, in virtual time on 20 seeds.
import { parkedError, turning } from '../hal/ros2/amcl-runs.mjs';

const SEEDS = Array.from({ length: 20 }, (_, i) => i + 1);

export default function amcl() {
  const runs = SEEDS.map(turning);
  const errors = runs.flatMap(({ result }) =>
    Object.values(result.followers).map((f) => f.rmsError),
  );
  return [
    {
      name: 'turning in 3 m, worst',
      value: Math.max(...runs.map(({ radians }) => radians)),
      unit: 'rad',
      atMost: 8,
    },
    { name: 'RMS error, worst', value: Math.max(...errors), unit: 'm', atMost: 0.1 },
    {
      name: 'parked leader after a restart, worst',
      value: Math.max(...SEEDS.map(parkedError)),
      unit: 'm',
      atMost: 0.05,
    },
  ];
}
