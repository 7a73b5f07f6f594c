/** A linear plant or a model leader, speaking in arrays. */
import { ARRAY, AT_ONCE } from '../../../hal/ros2/base/command.js';
import type { Topics } from '../../../hal/ros2/client/topics.js';
import { PING_TOPIC, PONG_TOPIC } from '../../../hal/ros2/devices/plant-clock.js';
import type { SettingsOf } from '../../../hal/ros2/settings.js';
import type { EmulatorContext } from '../emulator.js';
import { byInstant, type Part } from './part.js';

export function answerPings(node: Topics, context: EmulatorContext): void {
  const pongs = node.advertise(ARRAY, PONG_TOPIC, 'sensor');
  node.subscribe(ARRAY, PING_TOPIC, 'sensor', ({ data }) => {
    pongs.send({ data: [data[0], context.now()] });
  });
}

export function playArray(
  node: Topics,
  { type, topic, timed }: SettingsOf<'relative' | 'state'>,
  context: EmulatorContext,
): Part {
  const outlet = node.advertise(ARRAY, topic, 'sensor');
  const { neighbors, outputs } = context.agent;
  const unseen = new Float64Array(outputs).fill(NaN);
  const send = (time: number, parts: readonly Float64Array[]): void =>
    outlet.send({
      data: [...(timed ? [time] : []), ...parts.flatMap((part) => [...part])],
    });
  return (readings) => {
    if (type === 'state') {
      for (const one of readings) if (one.kind === 'state') send(one.time, [one.values]);
      return;
    }
    for (const [time, seen] of byInstant(readings, 'relative')) {
      send(
        time,
        neighbors.map((id) => seen.find(({ peer }) => peer === id)?.values ?? unseen),
      );
    }
  };
}

export function playInput(
  node: Topics,
  { topic, timed }: SettingsOf<'input'>,
  context: EmulatorContext,
): Part {
  node.subscribe(ARRAY, topic, 'reliable', ({ data }) => {
    const values = Float64Array.from(data).subarray(timed ? 1 : 0);
    if (values.length !== context.agent.inputs) return;
    const scheduled = timed && data[0] !== AT_ONCE;
    context.drive({ time: scheduled ? data[0] : context.now(), values });
  });
  return () => undefined;
}
