import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { mosquitto, relay, tap, up } from '../hal/mqtt/harness.js';
import { scratch } from '../support/cli.js';
import { guarded, secret } from '../support/guarded.js';
import { deploy, paperTrio, until } from '../support/hil.js';
import { hasMosquitto } from '../support/mosquitto.js';

function site(keys: object) {
  const made = deploy({ ...paperTrio(), ...keys });
  onTestFinished(made.close);
  return made;
}

describe.skipIf(!hasMosquitto)('under the generated ACL', () => {
  it('a robot speaks only as itself, and neither it nor a viewer gives orders', async () => {
    const { as } = await guarded(paperTrio());
    const [operator, robot, viewer, victim] = ['operator', 'l5', 'grafana', 'f1'].map(as);
    const heard = await tap(operator, 'corral/#');
    const heardByVictim = await tap(victim, 'corral/#');
    await up(robot, viewer);
    const topicsOf = (id: string) => [
      ...['state', 'event', 'connection', 'ack', 'latched'].map(
        (n) => `corral/v1/paper/${id}/${n}`,
      ),
      ...['broadcast', 'to/l6', 'cell/0,0'].map((name) => `corral/link/v1/paper/${id}/${name}`),
      `corral/gains/v1/paper/${id}`,
    ];
    const forbidden = [
      ...topicsOf('f1'),
      ...['stop', 'resume', 'order', 'l5/release', 'f1/release'].map(
        (name) => `corral/v1/paper/${name}`,
      ),
      ...['base/command', 'sensor/readings'].map((name) => `corral/device/v1/paper/f1/${name}`),
    ];
    for (const topic of [...forbidden, ...topicsOf('l5')]) {
      robot.publish(topic, topic);
      viewer.publish(topic, 'from the viewer');
    }
    await relay(robot, viewer, operator, victim);
    expect(heard).toEqual(topicsOf('l5'));
    expect(heardByVictim).toEqual(topicsOf('l5').slice(4, 8));
  });

  it('a fleet runs, only the operator stops and resumes it, and no password is logged', async () => {
    const { fleet, url, as } = await guarded(paperTrio());
    const states = await tap(as('grafana'), 'corral/v1/paper/f1/state');
    const shows = (mode: string) => until(() => states.at(-1)?.includes(`"mode":"${mode}"`));
    const args = ['--broker', url, '--timeout', '60'];
    const debug = { CORRAL_LOG: 'debug' };
    const hil = fleet.start('hil', ['--broker', url, '--processes', '1'], debug);
    await shows('running');
    const stop = await fleet.run('stop', args, debug);
    expect(stop.stdout).toBe('Stopped and acknowledged: f1, l5, l6\n');
    await shows('halted');

    const robot = { CORRAL_MQTT_USERNAME: 'l5', CORRAL_MQTT_PASSWORD: secret('l5') };
    const refused = await fleet.run('resume', args.with(3, '3'), robot);
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringMatching(/an operator/) });
    expect(states.at(-1)).toContain('"mode":"halted"');
    expect((await fleet.run('resume', args)).status).toBe(0);
    await shows('running');
    expect(hil.out.stderr + stop.stderr + refused.stderr + states.join()).not.toContain('s3cret');
  });

  it('a wrong password in the address is named as the cause, and not shown', async () => {
    const { fleet, url } = await guarded(paperTrio());
    const broker = url.replace('//', '//operator:s3cret-typo@');
    const { status, stderr } = await fleet.run('stop', ['--broker', broker]);
    expect(status).toBe(1);
    expect(stderr).toMatch(/NOT sent.*refused the login/);
    expect(stderr).not.toContain('s3cret');
  });
});

describe.skipIf(!hasMosquitto)('over TLS', () => {
  it('a node is known by its certificate, and each side refuses a stranger', async () => {
    const cwd = scratch();
    const issue = (name: string, ...more: string[]) => {
      const args = 'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256'.split(' ');
      args.push('-subj', `/CN=${name}`, '-keyout', `${name}.key`, '-out', `${name}.crt`, ...more);
      execFileSync('openssl', args, { cwd, stdio: 'ignore' });
    };
    const signed = ['-CA', 'ca.crt', '-CAkey', 'ca.key'];
    issue('ca');
    issue('stranger');
    issue('broker', ...signed, '-addext', 'subjectAltName=IP:127.0.0.1');
    for (const user of ['l5', 'operator']) issue(user, ...signed);
    const mqtt = { ca: `${cwd}/ca.crt`, cert: `${cwd}/{id}.crt`, key: `${cwd}/{id}.key` };
    const fleet = site({ mqtt });
    writeFileSync(`${cwd}/acl`, (await fleet.run('acl')).stdout);
    const { port } = await mosquitto([
      ...[`cafile ${mqtt.ca}`, `certfile ${cwd}/broker.crt`, `keyfile ${cwd}/broker.key`],
      ...['require_certificate true', 'use_identity_as_username true', `acl_file ${cwd}/acl`],
    ]);
    const broker = ['--broker', `mqtts://127.0.0.1:${port}`];
    await fleet.start('node', ['--id', 'l5', ...broker]).said(/connected to the broker/);

    const stranger = `${cwd}/stranger`;
    const [known, doubting, doubted] = await Promise.all(
      [
        {},
        { CORRAL_MQTT_CA: `${stranger}.crt` },
        { CORRAL_MQTT_CERT: `${stranger}.crt`, CORRAL_MQTT_KEY: `${stranger}.key` },
      ].map((env) => fleet.run('stop', [...broker, '--json', '--timeout', '5'], env)),
    );
    expect(JSON.parse(known.stdout)).toMatchObject({ acknowledged: ['l5'], missing: ['l6', 'f1'] });
    expect(doubting.stderr).toMatch(/NOT sent.*TLS failed/);
    expect(doubted.stderr).toMatch(/NOT sent/);
  });
});

describe('settings that would give a secret or a robot away are refused', () => {
  const base = { via: 'mqtt', type: 'base', topic: 'corral/v1/paper' };
  const { f1 } = paperTrio().followers;
  it.each([
    [
      'a password in the fleet file',
      { mqtt: { broker: 'mqtt://me:s3cret@127.0.0.1:1' } },
      'resume',
      /out of the fleet/,
    ],
    [
      'certificates without TLS',
      { mqtt: { broker: 'mqtt://127.0.0.1:1', ca: import.meta.filename } },
      'resume',
      /not encrypted/,
    ],
    ['one user for all robots', { mqtt: { username: 'robot' } }, 'acl', /more than one party/],
    [
      "a device among the fleet's own topics",
      { followers: { f1: { ...f1, devices: { base } } } },
      'acl',
      /speak for another/,
    ],
  ])('%s', async (_, keys, command, reason) => {
    const { status, stderr } = await site(keys).run(command);
    expect([status, stderr]).toEqual([2, expect.stringMatching(reason)]);
    expect(stderr).not.toContain('s3cret');
  });
});
