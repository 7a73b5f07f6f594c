// The four followers of the paper's fleet, learning off, each fed a tape of its simulated inputs:
// the node against the plain oracle. 40 s of each tape settle it; the other 80 s are measured.
import { createNode } from '../../dist/index.js';
import { plainFollower } from '../support/plain-follower.mjs';
import { recordTapes } from '../support/tape.mjs';
import { mean, tickTime, unlearning } from './measure.mjs';

const SETTLE = 4000;

export default function () {
  const fleet = unlearning('paper');
  const { followers } = fleet;
  const tapes = recordTapes(
    fleet,
    followers.map(({ id }) => id),
  );
  const time = (create) =>
    1e6 * mean(followers.map((spec) => tickTime(create, spec, tapes.get(spec.id), SETTLE)));
  const [, ...pairs] = Array.from({ length: 4 }, () => [time(createNode), time(plainFollower)]);
  return [
    { name: "a follower's tick", value: pairs.map(([node]) => node), unit: 'us' },
    { name: 'the same on ml-matrix', value: pairs.map(([, plain]) => plain), unit: 'us' },
    { name: 'speed-up', value: pairs.map(([node, plain]) => plain / node), unit: 'times' },
  ];
}
