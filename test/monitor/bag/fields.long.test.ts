/** Sound files whose messages are damaged, so that the damage gets to the devices and the nodes. */
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError, parseFleet } from '../../../dist/index.js';
import { BagReadings } from '../../../dist/runtime/bag/readings.js';
import { replayReadings } from '../../../dist/runtime/bag/replay.js';
import { EPOCH, simulateThroughRos } from '../../hal/ros2/virtual-ros.mjs';
import { scratch } from '../../support/cli.js';
import { variant } from '../../support/fleets.js';
import { message, stamped, writeBag, type BagMessage } from './write.js';

const NUMBERS = [0, -1, 1e-30, 1e-9, 1e6, -1e9, 1e30, 1e308, NaN, Infinity, -Infinity];
const patches = [
  ...NUMBERS.flatMap((number) => [Float32Array.of(number), Float64Array.of(number)]),
  ...[1, 1e4, 1e8, 2 ** 31 - 1, 2 ** 32 - 1].map((count) => Uint32Array.of(count)),
].map(({ buffer }) => new Uint8Array(buffer));

/** One field of a topic is overwritten, in a run of its messages. */
const damage = fc.noBias(
  fc.record({
    topic: fc.nat(),
    word: fc.oneof(fc.nat(30), fc.nat()),
    patch: fc.constantFrom(...patches),
    from: fc.nat(10),
    count: fc.constantFrom(1, 3, Infinity),
  }),
);

/** What the cameras of a room publish at one instant. */
const captured = ({ time, bodies }) =>
  bodies.map(({ id, output: [x, y] }) =>
    message(`/vrpn_mocap/${id}/pose`, 'geometry_msgs/msg/PoseStamped', EPOCH + time, {
      ...stamped(EPOCH + time, 'world'),
      pose: { position: { x, y }, orientation: { w: 1 } },
    }),
  );

test.each(['turtlebot3', 'turtlebot4', 'mocap'])(
  'a bag of %s is replayed or refused, in 2 s and 200 MB, whatever its fields hold',
  async (example) => {
    const file = { ...variant(example), sim: { duration: 1.5 }, expect: undefined };
    const fleet = parseFleet(JSON.stringify(file), 'fleet.json');
    const sound: BagMessage[] = [];
    simulateThroughRos(fleet, {
      recorded: sound,
      each: ({ world }) => example === 'mocap' && sound.push(...captured(world)),
    });
    const topics = [...new Set(sound.map(({ topic }) => topic))];
    const folder = join(scratch(), 'bag');
    const replay = async (messages: BagMessage[]) => {
      await writeBag(folder, messages, { storage: 'mcap' });
      const began = process.cpuUsage();
      try {
        return replayReadings(fleet, new BagReadings(folder, fleet), {
          state({ located, estimate }) {
            if (located && !estimate.every(Number.isFinite)) throw new Error('it is at no place');
          },
        });
      } catch (error) {
        if (!(error instanceof InputError) || messages === sound) throw error;
      } finally {
        expect(process.cpuUsage(began).user).toBeLessThan(2e6);
      }
    };
    expect((await replay(sound))?.followers.f1.readings).toBeGreaterThan(20);

    const peak = process.resourceUsage().maxRSS;
    const property = fc.asyncProperty(
      fc.array(damage, { minLength: 1, maxLength: 4 }),
      async (all) => {
        const messages = sound.map((one) => ({ ...one, data: Uint8Array.from(one.data) }));
        for (const { topic, word, patch, from, count } of all) {
          const own = messages.filter((one) => one.topic === topics[topic % topics.length]);
          for (const { data } of own.slice(from % own.length).slice(0, count)) {
            const at = 4 + patch.length * (word % Math.floor((data.length - 4) / patch.length));
            if (at >= 4) data.set(patch, at);
          }
        }
        await replay(messages);
      },
    );
    const numRuns = Number(process.env.CORRAL_FUZZ_RUNS ?? 25);
    await fc.assert(property, { seed: 1, numRuns, endOnFailure: true });
    expect(process.resourceUsage().maxRSS - peak).toBeLessThan(200 << 10);
  },
  600_000,
);
