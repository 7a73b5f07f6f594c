// A ground robot's whole tick (observers, pose, avoidance, steering), fed a tape of its simulated
// inputs from its start on: the ground fleet's six, and twenty from the middle of a crowd of 200.
import { starterFleet } from '../../dist/config/starter.js';
import { createNode, parseFleet } from '../../dist/index.js';
import { recordTapes } from '../support/tape.mjs';
import { mean, median, tickTime, unlearning } from './measure.mjs';

function step(fleet, count) {
  const followers = fleet.followers.slice(0, count);
  const tapes = recordTapes(
    fleet,
    followers.map(({ id }) => id),
  );
  const once = () => mean(followers.map((spec) => tickTime(createNode, spec, tapes.get(spec.id))));
  return 1e6 * median(Array.from({ length: 7 }, once));
}

export default function () {
  const crowd = parseFleet(starterFleet(4, 200), 'crowd');
  return [
    {
      name: 'a step in the ground fleet',
      value: step(unlearning('ground'), 6),
      unit: 'us',
      atMost: 20,
    },
    { name: 'a step in a crowd', value: step(crowd, 20), unit: 'us', atMost: 20 },
  ];
}
