/** A motion capture system, which is the room's and not any one robot's. */
import { Random } from '../../../controller/random.js';
import type { Vector } from '../../../hal/ros2/client/messages.js';
import type { Topics } from '../../../hal/ros2/client/topics.js';
import { bodyName, captureTopic } from '../../../hal/ros2/devices/capture.js';
import { compose, invert, spatial } from '../../../hal/ros2/devices/planar.js';
import type { CaptureSettings } from '../../../hal/ros2/settings.js';
import type { EmulatorContext } from '../emulator.js';
import { headerAt, type Part } from './part.js';

/** Metres. Real cameras never give the same place twice, and a sensor that does is taken for frozen. */
const JITTER = 1e-4;

/** As vrpn_mocap is: a message for each body, best effort, stamped as it is sent. */
export function playCapture(
  node: Topics,
  settings: CaptureSettings,
  context: EmulatorContext,
): Part {
  const ids = [...context.agent.radii.keys()];
  const random = new Random(0, 'cameras');
  const byTf = settings.message === 'tf';
  const tf =
    byTf && node.advertise('tf2_msgs/msg/TFMessage', captureTopic(settings, ''), 'reliable');
  const outlets = new Map(
    (byTf ? [] : ids).map((id) => [
      id,
      node.advertise('geometry_msgs/msg/PoseStamped', captureTopic(settings, id), 'sensor'),
    ]),
  );
  const tilted = <V extends Vector>(v: V): V =>
    settings.up === 'y' ? { ...v, y: v.z, z: -v.y } : v;

  return () => {
    const header = headerAt(node, context, context.now(), 'world');
    for (const { id, output, heading } of context.bodies?.() ?? []) {
      const [x = 0, y = 0, z = 0] = output.map((place) => place + JITTER * random.normal());
      const flat = spatial(compose(invert(settings.origin), [x, y, heading || 0]));
      const [position, orientation] = [tilted({ ...flat.position, z }), tilted(flat.orientation)];
      outlets.get(id)?.send({ header, pose: { position, orientation } });
      if (!tf) continue;
      const transform = { translation: position, rotation: orientation };
      tf.send({ transforms: [{ header, child_frame_id: bodyName(settings, id), transform }] });
    }
  };
}
