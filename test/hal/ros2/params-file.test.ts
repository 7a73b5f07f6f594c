import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { filedParameters } from '../../../hal/ros2/client/params-file.js';
import { scratch } from '../../support/cli.js';

it('takes the sections that name the node in any of the ways of ROS, and lets -p win', async () => {
  const file = join(scratch(), 'params.yaml');
  const text = `
/lab/f1/corral: { ros__parameters: { base: { topic: mux, guard: false }, use_sim_time: true } }
lab: { f1: { corral: { ros__parameters: { pose.origin: [1.0, 2.0, 0.0] } } } }
/**/corral: { ros__parameters: { camera.depth: 0.25 } }
/*/corral: { ros__parameters: { camera.optical: true } }
/lab/f2/corral: { ros__parameters: { base.stamped: true } }`;
  writeFileSync(file, text);
  const args = ['--params-file', file, '-p', 'base.guard:=true'];
  expect(await filedParameters(args, '/lab/f1/corral')).toEqual({
    'base.topic': 'mux',
    use_sim_time: true,
    'pose.origin': [1, 2, 0],
    'camera.depth': 0.25,
  });
});
