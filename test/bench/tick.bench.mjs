// The four followers of the paper's fleet, learning off, each fed a tape of its simulated inputs:
// the node against the plain oracle. 40 s of each tape settle it; the other 80 s are measured.
import { createNode } from '../../dist/index.js';
import { plainFollower } from '../support/plain-follower.mjs';
import { Player, recordTapes } from '../support/tape.mjs';
import { allocated, mean, median, tickTime, unlearning } from './measure.mjs';

const [SETTLE, TICKS] = [4000, 8000];

export default function () {
  const fleet = unlearning('paper');
  const { followers } = fleet;
  const tapes = recordTapes(
    fleet,
    followers.map(({ id }) => id),
  );
  const over = (measure) => mean(followers.map((spec) => measure(spec, tapes.get(spec.id))));
  const time = (create) => over((spec, tape) => tickTime(create, spec, tape, SETTLE));
  // The meter itself takes a few kilobytes, so whole bytes a tick are counted.
  const bytes = (create) =>
    over((spec, tape) => {
      const player = new Player(create, spec, tape);
      player.play(SETTLE);
      return Math.floor(allocated(() => player.play(TICKS)) / TICKS);
    });
  const fast = median(Array.from({ length: 9 }, () => time(createNode)));
  const taken = median(Array.from({ length: 5 }, () => bytes(createNode)));
  const plain = median(Array.from({ length: 3 }, () => time(plainFollower)));
  return [
    { name: "a follower's tick", value: fast * 1e6, unit: 'us' },
    { name: 'the same on ml-matrix', value: plain * 1e6, unit: 'us' },
    { name: 'speed-up', value: plain / fast, unit: 'times', atLeast: 10 },
    { name: 'allocated a tick', value: taken, unit: 'bytes', atMost: 0 },
    { name: 'the same on ml-matrix', value: bytes(plainFollower), unit: 'bytes' },
  ];
}
