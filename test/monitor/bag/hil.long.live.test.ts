/** A node of the test's own takes the bytes off the topics, as `ros2 bag record` does. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { betweenPhases } from '../../../hal/ros2/client/between-phases.js';
import { loadRcl } from '../../../hal/ros2/client/load.js';
import { Recording } from '../../../monitor/recording/reader.js';
import { backend, unique } from '../../hal/ros2/ros.js';
import { corral, scratch } from '../../support/cli.js';
import { save, variant } from '../../support/fleets.js';
import { writeBag, type BagMessage } from './write.js';

const TYPES = {
  amcl_pose: 'geometry_msgs/msg/PoseWithCovarianceStamped',
  odom: 'nav_msgs/msg/Odometry',
  scan: 'sensor_msgs/msg/LaserScan',
  tf: 'tf2_msgs/msg/TFMessage',
};

async function recordTopics(namespaces: string[]) {
  const rcl = loadRcl();
  const context = new rcl.Context(undefined);
  await rcl.init(context, []);
  onTestFinished(() => betweenPhases(() => context.shutdown()));
  const node = new rcl.Node('rosbag2_recorder', '/', context, { enableRosout: false });
  const messages: BagMessage[] = [];
  for (const [name, type] of Object.entries(TYPES)) {
    for (const topic of namespaces.map((namespace) => `${namespace}/${name}`)) {
      const options = { qos: new rcl.QoS(1, 100, 2, 2), isRaw: true };
      node.createSubscription(type, topic, options, (bytes) => {
        messages.push({ topic, type, time: Date.now() / 1000, data: Buffer.from(bytes) });
      });
    }
  }
  node.spin();
  return messages;
}

test(`a bag of lidar robots on ${backend} replays to their live estimates`, async ({
  annotate,
}) => {
  const name = unique();
  const file = { ...variant('turtlebot3'), name, ros2: { namespace: '/{fleet}/{id}' } };
  delete file.expect;
  const fleet = save(file);
  const [live, bag, trace] = ['live.mcap', 'bag', 'trace.csv'].map((one) => join(scratch(), one));
  const ids = Object.keys({ ...file.leaders, ...file.followers });
  const messages = await recordTopics(ids.map((id) => `/${name}/${id}`));
  const flags = ['--via', 'ros2', '--duration', '15', '--processes', '2', '--record', live];
  const run = await corral(['hil', fleet, ...flags]);
  expect(run.status, run.stderr).toBe(0);

  await writeBag(bag, [...messages], { storage: 'db3', compression: 'file' });
  const replay = await corral(['replay', fleet, bag, '--trace', trace, '--json']);
  expect(replay.status, replay.stderr).toBe(0);
  const { startTime } = JSON.parse(replay.stdout);
  const replayed = new Map(
    readFileSync(trace, 'utf8')
      .split('\n')
      .map((row) => row.split(','))
      .map(([t, id, x, y]) => [`${id} ${Math.round(file.rate * Number(t))}`, [+x, +y]]),
  );

  const recording = new Recording(live);
  const gaps = [...recording.entries()].flatMap((entry) => {
    if (entry.channel !== 'state' || !(entry.agent in file.followers)) return [];
    const { mode, estimate } = recording.decode('state', entry);
    if (mode !== 'running') return [];
    const tick = Math.round(file.rate * (Number(entry.logTime) / 1e9 - startTime));
    const [x, y] = replayed.get(`${entry.agent} ${tick}`) ?? [];
    return Math.hypot(x - estimate[0], y - estimate[1]);
  });
  const compared = gaps.filter(Number.isFinite);
  await annotate(
    `${compared.length} of ${gaps.length} estimates; the largest gap is ${Math.max(...compared).toFixed(4)} m`,
  );
  expect(compared.length).toBeGreaterThan(Math.max(150, 0.9 * gaps.length));
  expect(Math.max(...compared)).toBeLessThan(0.05);
});
