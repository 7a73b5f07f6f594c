// A ground robot's whole tick (observers, pose, avoidance, steering), fed a tape of its simulated
// inputs from its start on: the ground fleet's six, and ten from the middle of a crowd of 100.
import { recordTapes } from '../support/tape.mjs';
import { mean, subject, tickTime, unlearning } from './measure.mjs';

export const comparable = true;
const corral = await subject('index.js');
const { starterFleet } = await subject('config/starter.js');

function step(fleet, count) {
  const followers = fleet.followers.slice(0, count);
  const tapes = recordTapes(
    fleet,
    followers.map(({ id }) => id),
    {},
    corral,
  );
  const once = () =>
    mean(followers.map((spec) => tickTime(corral.createNode, spec, tapes.get(spec.id))));
  once();
  return Array.from({ length: 5 }, () => 1e6 * once());
}

export default function () {
  const crowd = corral.parseFleet(starterFleet(4, 100), 'crowd');
  return [
    {
      name: 'a step in the ground fleet',
      value: step(unlearning('ground'), 6),
      unit: 'us',
      atMost: 20,
    },
    { name: 'a step in a crowd', value: step(crowd, 10), unit: 'us', atMost: 20 },
  ];
}
