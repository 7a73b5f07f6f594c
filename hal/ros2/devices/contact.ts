/** Bumpers and cliff sensors. */
import type { Device, DeviceContext } from '../../device.js';
import type { Contact } from '../../ports.js';
import type { Topics } from '../client/topics.js';
import type { SettingsOf } from '../settings.js';
import { Inlet, sensor } from './inlet.js';

export const HAZARDS = 'irobot_create_msgs/msg/HazardDetectionVector';
export const SWITCH = 'std_msgs/msg/Bool';

/** The kinds of a Create 3's HazardDetection that are heeded. A wheel that drops is over an edge. */
export const BUMP = 1;
export const CLIFF = 2;
const WHEEL_DROP = 4;

type State = Pick<Contact, 'bumper' | 'cliff'>;
/** A reading is of the whole robot, so its devices share what each last heard. */
const statesOf = new WeakMap<Topics, Map<string, State>>();

export function openContact(
  node: Topics,
  { type, topic }: SettingsOf<'hazards' | 'bumper' | 'cliff'>,
  context: DeviceContext,
): Device {
  const states = statesOf.get(node) ?? new Map<string, State>();
  statesOf.set(node, states);
  const emit = (bumper: boolean, cliff: boolean): void => {
    const all = [...states.set(context.name, { bumper, cliff }).values()];
    const any = (key: keyof State): boolean => all.some((state) => state[key]);
    context.emit({
      kind: 'contact',
      time: context.now(),
      bumper: any('bumper'),
      cliff: any('cliff'),
    });
  };
  const inlet =
    type === 'hazards'
      ? new Inlet(node, context, HAZARDS, topic, ({ detections }) => {
          const kinds = detections.map((detection) => detection.type);
          emit(kinds.includes(BUMP), kinds.includes(CLIFF) || kinds.includes(WHEEL_DROP));
        })
      : new Inlet(node, context, SWITCH, topic, ({ data }) =>
          emit(data && type === 'bumper', data && type === 'cliff'),
        );
  // A switch may speak only when it changes, so silence is no fault while it has a publisher.
  const source = {
    address: inlet.address,
    get fault() {
      return inlet.deafness;
    },
    close: () => inlet.close(),
  };
  return sensor(context, [source]);
}
