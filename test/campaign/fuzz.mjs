// Feeds damaged input to one parser, and what that accepts to running nodes:
//   node fuzz.mjs maps|scans|orders CASES SEED
// `maps` takes sound images on standard input, as a JSON list of base64. It prints what it cost.
import { Buffer } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { MapError } from '../../dist/config/map/error.js';
import { MapFiles } from '../../dist/config/map/files.js';
import { Clearance } from '../../dist/controller/room/clearance.js';
import { decodeReadings, fromWire } from '../../dist/hal/mqtt/device-wire.js';
import { decodeMessage, instructionSchema } from '../../dist/hal/orders/messages.js';
import { LaserReader } from '../../dist/hal/ros2/devices/laser.js';
import { parseFleet, Simulation } from '../../dist/index.js';
import { Chance, times } from './chance.js';
import { mapFiles } from './geometry.js';

const [target, cases, seed] = process.argv.slice(2);
const chance = new Chance(Number(seed), target);

const NUMBERS = [
  0,
  -0,
  -1,
  1e-300,
  1e-9,
  0.05,
  3,
  99,
  4096,
  32768,
  1e6,
  -1e6,
  1e12,
  2 ** 32,
  1e308,
];
const VALUES = [
  ...NUMBERS,
  ...NUMBERS,
  NaN,
  Infinity,
  -Infinity,
  null,
  '',
  'x',
  true,
  [],
  [[]],
  {},
];

/** A copy with one value replaced, at any depth. */
function altered(value) {
  if (typeof value !== 'object' || value === null || chance.odds(0.05)) return chance.pick(VALUES);
  const key = chance.pick(Object.keys(value));
  return Object.assign(structuredClone(value), key && { [key]: altered(value[key]) });
}

/** Bytes are overwritten, cut or repeated, mostly in the header. */
function damaged(sample) {
  const at = chance.whole(0, Math.min(sample.length, chance.pick([30, 60, Infinity])) - 1);
  const [head, tail] = [sample.subarray(0, at), sample.subarray(at)];
  const patch = chance.pick([
    times(chance.whole(1, 4), () => chance.pick([0, 1, 16, 127, 128, 255, chance.whole(0, 255)])),
    String(chance.pick(NUMBERS)),
  ]);
  return Buffer.concat(
    chance.pick([
      () => [head, Buffer.from(patch), tail.subarray(patch.length)],
      () => [head, Buffer.from(patch), tail.subarray(patch.length)],
      () => [head, Buffer.from(patch), tail],
      () => [head],
      () => [
        head,
        Buffer.alloc(chance.pick([10, 5000]), tail.subarray(0, chance.whole(1, 3))),
        tail,
      ],
    ])(),
  );
}

/** With its checksums put right, a PNG's damage gets to the decoder. */
function resealed(bytes) {
  if (bytes.toString('latin1', 1, 4) !== 'PNG') return bytes;
  for (let at = 8; at + 12 <= bytes.length;) {
    const end = at + 8 + bytes.readUInt32BE(at);
    if (end + 4 > bytes.length) break;
    bytes.writeUInt32BE(crc32(bytes.subarray(at + 4, end)), end);
    at = end + 4;
  }
  return bytes;
}

function message(value) {
  const bytes = Buffer.from(JSON.stringify(chance.odds(0.8) ? altered(value) : value));
  return chance.odds(0.2) ? damaged(bytes) : bytes;
}

/** Three steered leaders, and a follower that goes by its lidar. No command may be out of bounds. */
function fleet(mapped) {
  const robot = { preset: 'turtlebot3-burger' };
  const leader = (x, y) => ({ robot, slot: [x - 2, y - 2], start: [x, y, 0] });
  const file = {
    leaderModel: 'constant-velocity',
    ...(mapped && { map: 'floor.yaml' }),
    leaders: { a: leader(1, 1), b: leader(3.2, 1.2), c: leader(1.8, 3) },
    followers: {
      f: {
        robot,
        neighbors: ['a', 'b', 'c'],
        start: [2.6, 2.4, 0],
        sensor: { kind: 'range-bearing' },
        lidar: { rate: 5, ...(chance.odds(0.5) && { targetRadius: 0.1 }) },
        learning: { enabled: false },
      },
    },
  };
  const files = new Map(mapFiles('floor', [{ at: [5, 2], radius: 0.4 }], [8, 5], 0));
  const extra = [];
  const event = ({ message }) => {
    if (/not finite/.test(message)) throw new Error(message);
  };
  const wrapPorts = ({ id }, ports) => ({
    ...ports,
    sensors: { take: () => ports.sensors.take() ?? (id === 'f' ? extra.pop() : undefined) },
    telemetry: { state() {}, event },
  });
  const simulation = new Simulation(parseFleet(JSON.stringify(file), 'fleet.json', files), {
    wrapPorts,
  });
  const run = (ticks) => {
    for (let tick = 0; tick < ticks; tick++) {
      simulation.step();
      for (const { status } of simulation.nodes) {
        const [forward, left, turn] = status.command;
        if (Math.hypot(forward, left) < 0.221 && Math.abs(turn) < 2.841) continue;
        throw new Error(`${status.id} commands ${String(status.command)}`);
      }
    }
  };
  run(30);
  return { simulation, extra, run };
}

/** Each makes a function that tries one case, and says whether the parser took it. */
const TARGETS = {
  maps() {
    const images = JSON.parse(readFileSync(0, 'utf8')).map((text) => Buffer.from(text, 'base64'));
    const keys = {
      image: 'image',
      resolution: 0.05,
      origin: [-1, 2, 0.3],
      negate: 0,
      mode: 'scale',
    };
    const description = { ...keys, occupied_thresh: 0.65, free_thresh: 0.196 };
    return () => {
      const image = chance.pick(images);
      const [yaml, bytes] = chance.odds(0.3)
        ? [message(description), image]
        : [Buffer.from(JSON.stringify(description)), resealed(damaged(image))];
      const files = new Map(Object.entries({ 'map.yaml': yaml, image: bytes }));
      let map;
      try {
        map = new MapFiles('fleet.yaml', files).grid('map.yaml');
      } catch (error) {
        if (error instanceof MapError) return false;
        throw error;
      }
      if (!(Clearance.of({ map }).at(-0.95, 2.1) >= 0))
        throw new Error('a clearance is not a distance');
      return true;
    };
  },

  scans() {
    const laser = new LaserReader({ stamp: 'auto' });
    let running;
    return (index) => {
      if (index % 50 === 0) running = fleet(index % 100 === 0);
      const now = running.simulation.world.time;
      const count = chance.pick([0, 1, 2, 90, 360, 360, 8000]);
      const range = chance.pick([
        () => chance.between(0, 4),
        () => chance.pick(NUMBERS),
        () => 0.4,
      ]);
      const ranges = times(count, () => range());
      const [angleMin, angleStep] = [chance.angle(), (2 * Math.PI) / count];
      const readings = [];
      if (chance.odds(0.5)) {
        const scan = { type: 'scan', angleMin, angleStep, timeStep: 0, rangeMax: 3.5 };
        const sent = { v: 1, readings: [{ ranges, ...(chance.odds(0.7) ? altered(scan) : scan) }] };
        const payload = chance.odds(0.7) ? Buffer.from(JSON.stringify(sent)) : message(sent);
        readings.push(...(decodeReadings(payload)?.sound ?? []).map((wire) => fromWire(wire, now)));
      } else {
        const scan = {
          angle_min: angleMin,
          angle_increment: angleStep,
          time_increment: 0,
          range_min: 0.1,
          range_max: 3.5,
        };
        scan[chance.pick(Object.keys(scan))] = chance.pick([...NUMBERS, NaN, Infinity]);
        readings.push(laser.read({ ...scan, ranges }, now, now));
      }
      running.extra.push(...readings);
      running.run(2);
      return readings.length > 0;
    };
  },

  orders() {
    const instructions = [
      { kind: 'go', to: [6.5, 3] },
      { kind: 'pose', x: 2, y: 2, heading: 1 },
      { kind: 'twist', speed: 0.1, lateral: 0, turnRate: 0.2 },
      { kind: 'leave-out', agent: 'b' },
      { kind: 'take-back', agent: 'b' },
      { kind: 'cancel' },
    ];
    const envelope = { order: 'o', by: 'a test', reason: '', timestamp: 0, agents: [] };
    let running;
    return (index) => {
      if (index % 50 === 0) running = fleet(index % 100 === 0);
      const sent = { ...envelope, instruction: altered(chance.pick(instructions)) };
      const text = String(chance.odds(0.7) ? JSON.stringify(sent) : message(sent));
      const order = instructionSchema.safeParse(decodeMessage('order', text)?.instruction).data;
      if (!order) return false;
      running.simulation.order(order);
      running.run(10);
      return true;
    };
  },
};

const attempt = TARGETS[target]();
let [accepted, slowest] = [0, 0];
for (let index = 0; index < Number(cases); index++) {
  const before = process.cpuUsage();
  if (attempt(index)) accepted++;
  const { user, system } = process.cpuUsage(before);
  slowest = Math.max(slowest, (user + system) / 1e6);
}
console.log(
  JSON.stringify({ accepted, slowest, megabytes: process.resourceUsage().maxRSS / 1024 }),
);
