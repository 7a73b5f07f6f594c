/** A linear plant's relative outputs and a model leader's state, as arrays of numbers. */
import type { Device, DeviceContext } from '../../device.js';
import type { Topics } from '../client/topics.js';
import type { SettingsOf } from '../settings.js';
import { Inlet, sensor } from './inlet.js';
import { PlantClock } from './plant-clock.js';

export function openArray(
  node: Topics,
  { type, topic, timed }: SettingsOf<'relative' | 'state'>,
  context: DeviceContext,
): Device {
  const { neighbors, outputs, leaderStates } = context.agent;
  const clock = timed ? PlantClock.of(node, context) : undefined;
  const [length, meaning] =
    type === 'state'
      ? [leaderStates, "the leader's state"]
      : [neighbors.length * outputs, `${outputs} for each of ${neighbors.join(', ')}`];
  const first = timed ? 1 : 0;

  const inlet = new Inlet(node, context, 'std_msgs/msg/Float64MultiArray', topic, ({ data }) => {
    if (data.length !== first + length) {
      return `an array has ${data.length} numbers and should have ${first + length}: ${timed ? 'the time, then ' : ''}${meaning}`;
    }
    if (timed && !Number.isFinite(data[0])) return `an array's time is ${data[0]}`;
    const time = clock?.toLocal(data[0]) ?? context.now();
    const numbers = Float64Array.from(data).subarray(first);
    if (type === 'state') {
      if (numbers.every(Number.isFinite)) context.emit({ kind: 'state', time, values: numbers });
      return;
    }
    context.emit({ kind: 'sweep', time });
    neighbors.forEach((peer, i) => {
      const values = numbers.slice(i * outputs, (i + 1) * outputs);
      // NaN stands for a neighbour that was not seen.
      if (values.every(Number.isFinite)) context.emit({ kind: 'relative', time, peer, values });
    });
  });
  return sensor(context, [inlet], clock ? [clock] : []);
}
