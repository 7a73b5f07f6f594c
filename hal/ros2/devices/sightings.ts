/** The sensors that see other robots. */
import type { Device, DeviceContext } from '../../device.js';
import { RosSetupError } from '../client/load.js';
import type { Header, Vector } from '../client/messages.js';
import type { Topics } from '../client/topics.js';
import { peerTopics } from '../names.js';
import type { SettingsOf } from '../settings.js';
import { frameName, framesIfAsked, StaticFrames, type Carrier } from './frames.js';
import { Inlet, sensor } from './inlet.js';
import { carryScan, LaserReader } from './laser.js';

const unmoved: Carrier = (point) => point;
const fromOptical: Carrier = ({ x, y, z }) => ({ x: z, y: -x, z: -y });

/** Emits a point of the sensor's frame, moved `depth` farther from the sensor, as a sighting. */
function sight(
  context: DeviceContext,
  seen: { time: number; peer: string; point: Vector },
  carry: Carrier,
  depth = 0,
): void {
  const [eye, at] = [carry({ x: 0, y: 0, z: 0 }), carry(seen.point)];
  const stretch = 1 + depth / Math.hypot(at.x - eye.x, at.y - eye.y);
  const x = eye.x + stretch * (at.x - eye.x);
  const y = eye.y + stretch * (at.y - eye.y);
  // The node levels a range by the fleet file's heights, so those go in, and not the measured one.
  const range = Math.hypot(x, y, context.agent.rises?.get(seen.peer) ?? 0);
  // NaN, infinity and the sensor's own place all mean that nothing was seen.
  if (!Number.isFinite(range)) return;
  const { time, peer } = seen;
  context.emit({ kind: 'sighting', time, peer, range, bearing: Math.atan2(y, x) });
}

export function openRange(
  node: Topics,
  settings: SettingsOf<'range'>,
  context: DeviceContext,
): Device {
  const topics = peerTopics(settings, context.agent);
  if (topics.some(([peer]) => !peer)) {
    throw new RosSetupError(
      `A range does not say whom it is to, so "${settings.topic}" needs {peer} in it, or give \`peers\`.`,
    );
  }
  const inlets = topics.map(
    ([peer, topic]) =>
      new Inlet(node, context, 'sensor_msgs/msg/Range', topic, (message, timeOf) => {
        const { range, min_range: least, max_range: most } = message;
        const time = timeOf(message.header);
        context.emit({ kind: 'sweep', time });
        // REP 117's special values are not finite. UWB drivers leave both limits at 0.
        const within = most <= 0 || (range >= least && range <= most && least < most);
        if (Number.isFinite(range) && range > 0 && within) {
          context.emit({ kind: 'sighting', time, peer, range, bearing: NaN });
        }
      }),
  );
  return sensor(context, inlets);
}

export function openMarkers(
  node: Topics,
  settings: SettingsOf<'point' | 'pose'>,
  context: DeviceContext,
): Device {
  const frames = framesIfAsked(node, context, settings);
  const receive = (peer: string, header: Header, point: Vector, time: number): string | void => {
    const optical = settings.optical ?? header.frame_id.includes('optical');
    const carry = frames ? frames.carrier(header.frame_id) : optical ? fromOptical : unmoved;
    if (!carry) return frames?.explain(header.frame_id);
    context.emit({ kind: 'sweep', time });
    sight(context, { time, peer, point }, carry, settings.depth);
  };
  const inlets = peerTopics(settings, context.agent).map(([peer, topic]) =>
    settings.type === 'point'
      ? new Inlet(node, context, 'geometry_msgs/msg/PointStamped', topic, (m, timeOf) =>
          receive(peer, m.header, m.point, timeOf(m.header)),
        )
      : new Inlet(node, context, 'geometry_msgs/msg/PoseStamped', topic, (m, timeOf) =>
          receive(peer, m.header, m.pose.position, timeOf(m.header)),
        ),
  );
  return sensor(context, inlets, frames ? [frames] : []);
}

export function openTags(node: Topics, settings: SettingsOf<'tf'>, context: DeviceContext): Device {
  const { agent } = context;
  const owners = new Map<string, string>();
  for (const [peer, tags] of Object.entries(settings.peers)) {
    for (const tag of [tags].flat().map(frameName)) {
      if (owners.has(tag)) {
        throw new RosSetupError(`The tag "${tag}" is given to ${owners.get(tag)} and to ${peer}.`);
      }
      owners.set(tag, peer);
    }
  }
  const frames = new StaticFrames(node, context, settings.baseFrame, settings.staticTopic);
  // /tf also carries odometry and other robots' cameras, which say nothing of this one.
  const cameras = new Set<string>();
  let stray: string | undefined;
  const inlet = new Inlet(node, context, 'tf2_msgs/msg/TFMessage', settings.topic, (m, timeOf) => {
    // apriltag_ros publishes an empty list for an image without tags.
    let swept = m.transforms.length === 0 ? context.now() : undefined;
    for (const { header, child_frame_id: child, transform } of m.transforms) {
      const peer = owners.get(frameName(child));
      if (peer === undefined && !cameras.has(header.frame_id)) continue;
      const carry = frames.carrier(header.frame_id);
      if (!carry) {
        stray = header.frame_id;
        continue;
      }
      cameras.add(header.frame_id);
      const time = (swept = timeOf(header));
      if (peer === undefined || peer === agent.id || !agent.radii.has(peer)) continue;
      sight(context, { time, peer, point: transform.translation }, carry, settings.depth);
    }
    if (swept !== undefined) context.emit({ kind: 'sweep', time: swept });
    if (cameras.size > 0 || stray === undefined || frames.carrier(stray)) return;
    return frames.explain(stray);
  });
  return sensor(context, [inlet], [frames]);
}

export function openScan(
  node: Topics,
  settings: SettingsOf<'scan'>,
  context: DeviceContext,
): Device {
  const frames = framesIfAsked(node, context, settings);
  const reader = new LaserReader(settings);
  const inlet = new Inlet(
    node,
    context,
    'sensor_msgs/msg/LaserScan',
    settings.topic,
    (scan, timeOf) => {
      const carry = frames ? frames.carrier(scan.header.frame_id) : unmoved;
      if (!carry) return frames?.explain(scan.header.frame_id);
      if (scan.ranges.length === 0 || !Number.isFinite(scan.angle_min + 1 / scan.angle_increment)) {
        return 'a scan has no rays, or no angles';
      }
      const read = reader.read(scan, timeOf(scan.header), context.now());
      context.emit(frames ? carryScan(read, carry) : read);
    },
  );
  return sensor(context, [inlet], frames ? [frames] : []);
}
