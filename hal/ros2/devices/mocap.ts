/** Motion capture as an agent's sensor: a leader's position, or a follower's relative outputs. */
import type { Device, DeviceContext } from '../../device.js';
import { RosSetupError } from '../client/load.js';
import type { Topics } from '../client/topics.js';
import type { SettingsOf } from '../settings.js';
import { bodyName, trackBodies, type Captured } from './capture.js';
import { positionOf } from './fix.js';
import { sensor } from './inlet.js';

/** Seconds by which two bodies' samples may differ and still count as one frame. */
const SIMULTANEOUS = 0.06;
/** Seconds without a sample after which a body counts as lost. */
const LOST = 1;

const coordinates = ({ pose: [x, y], height }: Captured): number[] => [x, y, height];

export function openMocap(
  node: Topics,
  settings: SettingsOf<'mocap'>,
  context: DeviceContext,
): Device {
  const { agent } = context;
  if (agent.outputs > 3 || (agent.sensor ?? 'relative') !== 'relative') {
    throw new RosSetupError(
      'Motion capture gives up to three outputs, x, y and z, and needs `sensor: { kind: relative }`.',
    );
  }
  /** The last two samples of each body, the newer first. */
  const samples = new Map<string, Captured[]>();
  let sentTick = NaN;

  /** An anchor needs no markers: without them it is where the fleet file says. */
  const placeOf = (peer: string, time: number): readonly number[] | undefined => {
    const gap = (body: Captured): number => Math.abs(body.time - time);
    const nearest = samples.get(peer)?.reduce((a, b) => (gap(a) <= gap(b) ? a : b));
    if (!nearest) return agent.anchors?.get(peer);
    return gap(nearest) <= SIMULTANEOUS ? coordinates(nearest) : undefined;
  };

  const emitOffsets = (own: Captured): void => {
    const [{ time }, here] = [own, coordinates(own)];
    context.emit({ kind: 'sweep', time });
    for (const peer of agent.neighbors) {
      const there = placeOf(peer, time);
      if (!there) continue;
      const values = Float64Array.from({ length: agent.outputs }, (_, i) => there[i] - here[i]);
      context.emit({ kind: 'relative', time, peer, values });
    }
  };

  const see = (id: string, body: Captured): void => {
    const previous = samples.get(id)?.[0];
    samples.set(id, previous ? [body, previous] : [body]);
    // Each body comes in a message of its own, so a frame is whole only once the next has begun.
    const own = agent.sensor ? previous : body;
    if (id !== agent.id || !own) return;
    // Cameras run at 100 Hz and more. Twice the control rate leaves no tick without a frame.
    const tick = Math.floor(2 * own.time * agent.rate);
    if (tick === sentTick) return;
    sentTick = tick;
    if (agent.sensor) return emitOffsets(own);
    context.emit(positionOf(own.time, own.pose, {}, { ...settings, origin: [0, 0, 0] }));
  };

  const ids = [agent.id, ...(agent.sensor ? agent.neighbors : [])];
  const [first, ...others] = trackBodies(node, settings, context, ids, see);
  const lost = (id: string): string => {
    const age = context.now() - (samples.get(id)?.[0].time ?? -Infinity);
    if (age < LOST || (age === Infinity && agent.anchors?.has(id))) return '';
    return `motion capture does not see the body "${bodyName(settings, id)}"; check its name and its markers`;
  };
  // A lost neighbour is the controller's to cope with; only `doctor` is told of it.
  const watched = context.passive ? ids : [agent.id];
  const source = {
    address: [first, ...others].map(({ address }) => address).join(', '),
    get fault() {
      return first.fault || watched.map(lost).filter(Boolean).join('; ');
    },
    close: () => first.close(),
  };
  return sensor(context, [source], others);
}
