// The pose estimator alone, on a robot that drives a circle among four anchors and gets odometry and
// a noisy sighting of each at every tick. Time is the median of 50 stretches
// of 1,000 ticks after a warm-up. Memory is the growth of the heap for 2,000 located robots.
import { PoseEstimator } from '../../dist/controller/ground/pose/estimator.js';
import { Random } from '../../dist/controller/random.js';
import { median, seconds, unlearning } from './measure.mjs';

const IDS = ['a', 'b', 'c', 'd'];
const ANCHORS = [
  [-2, -2],
  [2, -2],
  [2, 2],
  [-2, 2],
].map(([x, y]) => ({ x: x + 0.1, y: y + 0.1, sigma: 0.01 }));
const LAP = 1000;
const DT = 0.05;
const RATE = (2 * Math.PI) / (LAP * DT);

const random = new Random(1, 'estimator');
const ranges = new Float64Array(LAP * IDS.length);
const bearings = new Float64Array(LAP * IDS.length);
for (let k = 0; k < ranges.length; k++) {
  const heading = RATE * DT * Math.floor(k / IDS.length);
  const { x, y } = ANCHORS[k % IDS.length];
  const [dx, dy] = [x - Math.sin(heading), y + Math.cos(heading)];
  ranges[k] = Math.hypot(dx, dy) + 0.05 * random.normal() + (random.uniform() < 0.014 ? 2 : 0);
  bearings[k] = Math.atan2(dy, dx) - heading + 0.05 * random.normal();
}

const odometry = { kind: 'odometry', time: 0.5, speed: RATE, lateral: 0, turnRate: RATE };
const sighting = { kind: 'sighting', time: 0.5, peer: '', range: 0.5, bearing: 0.5 };

function drive(pose, from, to) {
  for (let k = from; k < to; k++) {
    odometry.time = sighting.time = k * DT;
    pose.odometry(odometry);
    for (let i = 0; i < IDS.length; i++) {
      sighting.peer = IDS[i];
      sighting.range = ranges[(k % LAP) * IDS.length + i];
      sighting.bearing = bearings[(k % LAP) * IDS.length + i];
      pose.sight(sighting, ANCHORS[i]);
    }
    pose.advance(k * DT);
  }
  return pose;
}

function specFor(kind) {
  const [spec] = unlearning('ground').followers;
  const neighbors = IDS.map((id) => ({ id, weight: 1 }));
  return { ...spec, neighbors, sensor: { ...spec.sensor, kind } };
}

function tick(kind) {
  const pose = new PoseEstimator(specFor(kind));
  let laps = 0;
  const lap = () => drive(pose, laps * LAP, ++laps * LAP);
  const fifty = (work) => Array.from({ length: 50 }, work);
  fifty(lap);
  const time = median(fifty(() => seconds(lap))) / LAP;
  if (!pose.oriented || pose.resets > 0) throw new Error('The estimator lost track.');
  return [{ name: `a tick by ${kind}`, value: 1e6 * time, unit: 'us', atMost: 8 }];
}

function memory() {
  const used = () => {
    globalThis.gc();
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  };
  const spec = specFor('range-bearing');
  const before = used();
  const poses = Array.from({ length: 2000 }, () => drive(new PoseEstimator(spec), 0, 20));
  return { name: 'memory of a robot', value: (used() - before) / poses.length / 1000, unit: 'kB' };
}

export default function () {
  return [...tick('range-bearing'), ...tick('range'), memory()];
}
