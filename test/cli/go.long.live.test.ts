import { describe, expect, it } from 'vitest';
import { tap } from '../hal/mqtt/harness.js';
import { convoyTrial } from '../support/convoy-trial.js';
import { convoy } from '../support/convoys.js';
import { guarded, secret } from '../support/guarded.js';
import { until } from '../support/hil.js';
import { hasMosquitto } from '../support/mosquitto.js';

describe.skipIf(!hasMosquitto)('a convoy of real processes, over MQTT', () => {
  it(
    'waits for `corral go`, obeys the stop, is started by no restart or old order, and arrives',
    () => convoyTrial('mqtt'),
    240_000,
  );

  it('takes a goal and a pose from the operator, and none from a robot, under the ACL', async () => {
    const file = { name: 'convoy', ...convoy([0, 0], [[0.5, 0]]), rate: 10 };
    file.followers = { f1: file.followers.f1 };
    const { fleet, url, as } = await guarded(file);
    const states = await tap(as('grafana'), 'corral/v1/convoy/a/state');
    const last = () => JSON.parse(states.at(-1) ?? '{}');
    const line = (timeout: number) => ['--broker', url, '--timeout', `${timeout}`];
    fleet.start('hil', ['--broker', url, '--processes=1']);
    await until(() => last().located);

    const robot = { CORRAL_MQTT_USERNAME: 'b', CORRAL_MQTT_PASSWORD: secret('b') };
    expect(await fleet.run('go', line(3), robot)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/an operator/),
    });
    expect(last().mission).toBe('idle');
    const pose = `--at=${file.followers.f1.sim.pose.join()}`;
    expect((await fleet.run('pose', ['--id', 'f1', pose, ...line(30)])).status).toBe(0);
    expect(await fleet.run('go', line(30))).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Arrived at \(0\.[45]\d, -?0\.0\d\)/),
    });
  }, 240_000);
});
