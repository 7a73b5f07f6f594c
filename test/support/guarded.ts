import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { dial, mosquitto } from '../hal/mqtt/harness.js';
import { scratch } from './cli.js';
import { deploy } from './hil.js';

export const secret = (user: string) => `s3cret-of-${user}`;

/** A fleet with a password for each user, on a Mosquitto under the ACL that `corral acl` prints. */
export async function guarded(file: { leaders: object; followers: object }) {
  const users = [...Object.keys({ ...file.leaders, ...file.followers }), 'operator', 'grafana'];
  const folder = scratch();
  const fleet = deploy({ ...file, mqtt: { passwordFile: join(folder, '{id}.password') } });
  onTestFinished(fleet.close);
  const [acl, passwords] = [join(folder, 'acl'), join(folder, 'passwords')];
  writeFileSync(acl, (await fleet.run('acl', ['--viewer', 'grafana'])).stdout);
  writeFileSync(passwords, users.map((user) => `${user}:${secret(user)}\n`).join(''), {
    mode: 0o600,
  });
  execFileSync('mosquitto_passwd', ['-U', passwords]);
  for (const user of users) writeFileSync(join(folder, `${user}.password`), `${secret(user)}\n`);
  const { url } = await mosquitto([`password_file ${passwords}`, `acl_file ${acl}`]);
  const as = (username: string) => dial(url, { login: { username, password: secret(username) } });
  return { fleet, url, as };
}
