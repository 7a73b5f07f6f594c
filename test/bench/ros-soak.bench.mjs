// Ten minutes of `corral hil --via ros2` on real ROS 2 and DDS, with a fleet that uses every message
// type of a ground robot, and with /diagnostics and the markers being read. The resident memory of
// each node and guard is sampled every 5 s. Growth is its median in the last two minutes, less that
// in minutes three and four, by when the compiler has settled.
import { spawn, spawnSync } from 'node:child_process';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { keepToThisMachine } from '../../dist/hal/ros2/client/load.js';
import { RosNode } from '../../dist/hal/ros2/client/node.js';
import { fleetPrefix } from '../../dist/hal/ros2/names.js';

const file = (path) => fileURLToPath(new URL(path, import.meta.url));
const SECONDS = 600;
const EVERY = 5;
const WINDOW = 120 / EVERY;

/** The resident megabytes of each child of those processes, by process id. */
function children(parents) {
  const { stdout } = spawnSync('ps', ['-o', 'pid=,rss=', '--ppid', parents.join()]);
  const found = String(stdout).matchAll(/(\d+) +([1-9]\d*)/g);
  return new Map([...found].map(([, pid, kilobytes]) => [pid, kilobytes / 1024]));
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function describe(kind, samples, atMost) {
  const pids = [...samples[WINDOW].keys()];
  const series = pids.map((pid) => samples.slice(WINDOW).flatMap((one) => one.get(pid) ?? []));
  const growth = series.map((one) => median(one.slice(-WINDOW)) - median(one.slice(0, WINDOW)));
  // The last samples may fall while the run is closing.
  const lost = pids.filter((pid) => !samples.at(-4).has(pid)).length;
  return [
    { name: `${kind} that ended early`, value: lost, unit: `of ${pids.length}`, atMost: 0 },
    { name: `${kind}, peak memory`, value: Math.max(...series.flat()), unit: 'MB', atMost },
    { name: `${kind}, largest growth`, value: Math.max(...growth), unit: 'MB', atMost: 5 },
  ];
}

export default async function () {
  if (!process.env.ROS_DISTRO) {
    console.log('skipped: ROS 2 is not sourced');
    return [];
  }
  keepToThisMachine();
  const viewer = await RosNode.open({ name: 'viewer', namespace: '/', helper: true });
  const markers = `${fleetPrefix('every-message')}/markers`;
  viewer.subscribe('visualization_msgs/msg/MarkerArray', markers, 'sensor', () => {});
  viewer.subscribe('diagnostic_msgs/msg/DiagnosticArray', '/diagnostics', 'sensor', () => {});

  const fleet = file('../hal/ros2/every-message.yaml');
  const args = ['hil', fleet, '--via', 'ros2', '--duration', String(SECONDS), '--json'];
  const hil = spawn(process.execPath, [file('../../dist/cli/main.js'), ...args], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const result = text(hil.stdout);
  const [nodes, guards] = [[], []];
  while (hil.exitCode === null && hil.signalCode === null) {
    nodes.push(children([hil.pid]));
    guards.push(children([...nodes.at(-1).keys()]));
    await sleep(1000 * EVERY);
  }
  await viewer.close();
  const errors = Object.values(JSON.parse(await result).followers).map((one) => one.rmsError);
  return [
    ...describe('nodes', nodes, 120),
    ...describe('guards', guards),
    { name: 'worst RMS error', value: Math.max(...errors), unit: 'm', atMost: 0.1 },
  ];
}
