/** A motion capture system: the rigid bodies that it tracks, in the fleet's frame. */
import type { DeviceContext } from '../../device.js';
import { RosSetupError } from '../client/load.js';
import type { Quaternion, Vector } from '../client/messages.js';
import type { Topics } from '../client/topics.js';
import { fillName } from '../names.js';
import type { CaptureSettings } from '../settings.js';
import { frameName, rotate } from './frames.js';
import { Inlet, type Source } from './inlet.js';
import { compose, type Planar } from './planar.js';

export interface Captured {
  readonly time: number;
  readonly pose: Planar;
  readonly height: number;
}

/** The name of an agent's rigid body. */
export function bodyName({ bodies }: CaptureSettings, id: string): string {
  return bodies && Object.hasOwn(bodies, id) ? bodies[id] : id;
}

export function captureTopic(settings: CaptureSettings, id: string): string {
  const usual = settings.message === 'tf' ? '/tf' : '/vrpn_mocap/{body}/pose';
  const { topic = usual } = settings;
  if (settings.message !== 'tf' && !topic.includes('{body}')) {
    throw new RosSetupError(`A pose does not say whose it is, so "${topic}" needs {body} in it.`);
  }
  return fillName(topic, { body: bodyName(settings, id) });
}

function captured(settings: CaptureSettings, time: number, place: Vector, turn: Quaternion) {
  const upright = (v: Vector): Vector => (settings.up === 'y' ? { x: v.x, y: -v.z, z: v.y } : v);
  const [{ x, y, z }, nose] = [place, rotate(turn, { x: 1, y: 0, z: 0 })].map(upright);
  const pose = compose(settings.origin, [x, y, Math.atan2(nose.y, nose.x)]);
  return [...pose, z].every(Number.isFinite) ? { time, pose, height: z } : undefined;
}

/** Follows the bodies of those agents. The first source is the one that carries the first of them. */
export function trackBodies(
  node: Topics,
  settings: CaptureSettings,
  context: Pick<DeviceContext, 'now' | 'passive'>,
  ids: readonly string[],
  see: (id: string, body: Captured) => void,
): Source[] {
  const pass = (id: string, time: number, place: Vector, turn: Quaternion): void => {
    const body = captured(settings, time, place, turn);
    if (body) see(id, body);
  };
  const owners = new Map<string, string>();
  for (const id of ids) {
    const name = frameName(bodyName(settings, id));
    if (owners.has(name)) {
      throw new RosSetupError(`The body "${name}" is given to ${owners.get(name)} and to ${id}.`);
    }
    owners.set(name, id);
  }
  if (settings.message === 'PoseStamped') {
    const type = 'geometry_msgs/msg/PoseStamped';
    return ids.map(
      (id) =>
        new Inlet(
          node,
          context,
          type,
          captureTopic(settings, id),
          ({ header, pose }, timeOf) => pass(id, timeOf(header), pose.position, pose.orientation),
          'newest',
        ),
    );
  }
  const topic = captureTopic(settings, ids[0]);
  const inlet = new Inlet(node, context, 'tf2_msgs/msg/TFMessage', topic, (message, timeOf) => {
    for (const { header, child_frame_id: child, transform } of message.transforms) {
      const id = owners.get(frameName(child));
      if (id !== undefined) pass(id, timeOf(header), transform.translation, transform.rotation);
    }
  });
  return [inlet];
}
