/** One run in real time, in which `hil` records three nodes, and f2's node records itself. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import mqtt from 'mqtt';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { troubledLine } from '../monitor/fleets.js';
import { openIndexed, streamed } from '../monitor/recording/standard-reader.js';
import { corral } from '../support/cli.js';
import { deploy, until } from '../support/hil.js';
import { hasMosquitto, startMosquitto } from '../support/mosquitto.js';

const replay = async (path: string) =>
  JSON.parse((await corral(['replay', path, '--json'])).stdout);

describe.skipIf(!hasMosquitto)('recording a run with loss, a crash and learning', () => {
  let broker, client, fleet, hil, node, nodeArgs;
  const states = {};
  const at = (name: string) => join(fleet.folder, name);
  const ticksPass = (id: string) => {
    const from = states[id].tickTime;
    return until(() => states[id].tickTime > from + 1);
  };

  beforeAll(async () => {
    broker = await startMosquitto();
    client = await mqtt.connectAsync(broker.url);
    await client.subscribeAsync('corral/v1/line/+/state');
    client.on('message', (topic, payload) => (states[topic.split('/')[3]] = JSON.parse(payload)));
    fleet = deploy(troubledLine());
    hil = fleet.start('hil', [
      ...['--broker', broker.url, '--external', 'f2', '--duration', '600'],
      ...['--record', at('hil.mcap'), '--report', at('hil.html'), '--junit', at('hil.xml')],
    ]);
    nodeArgs = (await hil.said(/^start f2 with/)).args.slice(2);
    node = fleet.start('node', [...nodeArgs, '--record', at('node.mcap')]);
  });
  afterAll(async () => {
    await Promise.all([fleet?.close(), client?.endAsync(true)]);
    await broker?.close();
  });

  test("a node's recording that a kill cut short replays bit for bit, up to the cut", async () => {
    await until(() => ['f1', 'f2'].every((id) => /adopted|rejected/.test(states[id]?.learning)));
    await ticksPass('f2');
    node.child.kill('SIGKILL');
    await node.done;
    const { agents, ...rest } = await replay(at('node.mcap'));
    expect(rest).toMatchObject({ identical: true, ending: 'cut' });
    expect(agents.f2.ticks).toBeGreaterThan(100);
    const last = streamed(readFileSync(at('node.mcap'))).findLast((body) => body.learning);
    expect(last.learning.status).toMatch(/adopted|rejected/);
  });

  test.skipIf(!existsSync('/dev/full'))(
    'a full disk stops the recording, not the robot',
    async () => {
      node = fleet.start('node', [...nodeArgs, '--record', '/dev/full']);
      await node.said(/has stopped: the disk is full/);
      await ticksPass('f2');
      await until(() => states['f2'].mode === 'running' && states['f2'].u1 !== 0);
      node.child.kill('SIGTERM');
      expect((await node.done).status).toBe(0);
    },
  );

  test("hil's is one file of the truth and its own nodes, and replays bit for bit", async () => {
    hil.child.kill('SIGINT');
    await hil.done;
    expect(readdirSync(fleet.folder).filter((name) => name.includes('hil.mcap'))).toEqual([
      'hil.mcap',
    ]);
    const { agents, ...rest } = await replay(at('hil.mcap'));
    expect(rest).toMatchObject({ identical: true, ending: 'complete' });
    expect(Object.keys(agents).sort()).toEqual(['f1', 'high', 'low']);
    expect(agents.f1.starts).toBe(2);
    const { bodies } = await openIndexed(at('hil.mcap'));
    expect((await bodies('/f1/state')).at(-1).learning.status).toMatch(/adopted|rejected/);
    expect((await bodies('/f2/truth'))[0]).toEqual({ time: 0, output: [-6] });
  });

  test("an interrupted run's report has the nodes' own estimates, and is not taken for a pass", () => {
    const report = readFileSync(at('hil.html'), 'utf8');
    expect(report).toContain('<h2>Did not finish</h2>');
    const [observer] = /The stateObserver error[^]*?<\/svg>/.exec(report);
    expect(observer.match(/class="series"[^>]* d="M[^"]{100}/g)).toHaveLength(2);
    expect(readFileSync(at('hil.xml'), 'utf8')).toContain('errors="1"');
  });
});
