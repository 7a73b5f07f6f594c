/** The drivers of sensors that see other robots. */
import type { Sighting } from '../../../hal/ports.js';
import type { Vector } from '../../../hal/ros2/client/messages.js';
import type { Topics } from '../../../hal/ros2/client/topics.js';
import { fromYaw } from '../../../hal/ros2/devices/frames.js';
import { peerTopics } from '../../../hal/ros2/names.js';
import type { SettingsOf } from '../../../hal/ros2/settings.js';
import type { EmulatorContext } from '../emulator.js';
import { byInstant, frameIn, headerAt, readingsOf, type Part } from './part.js';

/** A camera's optical frame within a body's, by REP 103. */
const OPTICAL = { x: -0.5, y: 0.5, z: -0.5, w: 0.5 };
const NOTHING = { x: NaN, y: NaN, z: NaN };
/** Farther than any lidar of the world's sees, so that the world's limit is the one that counts. */
const LASER_RANGE = 1000;

function pointOf(
  { peer, range, bearing }: Sighting,
  { agent }: EmulatorContext,
  depth: number,
  optical: boolean,
): Vector {
  const z = agent.rises?.get(peer) ?? 0;
  const along = Math.sqrt(Math.max(range ** 2 - z ** 2, 0)) - depth;
  const [x, y] = [along * Math.cos(bearing), along * Math.sin(bearing)];
  return optical ? { x: -y, y: -z, z: x } : { x, y, z };
}

/** Names a sensor's frame and, where the node will look for it, fixes it to the centre of the base. */
export function mountSensor(
  node: Topics,
  { baseFrame, staticTopic }: { baseFrame?: string; staticTopic: string },
  name: string,
  optical = false,
): string {
  const frame = frameIn(node, optical ? `${name}_optical` : name);
  if (baseFrame === undefined) return frame;
  const transform = { rotation: optical ? OPTICAL : fromYaw(0) };
  node
    .advertise('tf2_msgs/msg/TFMessage', staticTopic, 'latched')
    .send({ transforms: [{ header: { frame_id: baseFrame }, child_frame_id: frame, transform }] });
  return frame;
}

/** As UWB drivers are: no frame, and both limits left at 0. */
export function playRange(
  node: Topics,
  settings: SettingsOf<'range'>,
  context: EmulatorContext,
): Part {
  const outlets = peerTopics(settings, context.agent).map(
    ([peer, topic]) => [peer, node.advertise('sensor_msgs/msg/Range', topic, 'sensor')] as const,
  );
  return (readings) => {
    for (const [time, seen] of byInstant(readings, 'sighting')) {
      const header = headerAt(node, context, time, '');
      for (const [peer, outlet] of outlets) {
        outlet.send({ header, range: seen.find((one) => one.peer === peer)?.range ?? Infinity });
      }
    }
  };
}

export function playMarkers(
  node: Topics,
  settings: SettingsOf<'point' | 'pose'>,
  context: EmulatorContext,
): Part {
  const optical = settings.optical ?? false;
  const frame = mountSensor(node, settings, settings.type, optical);
  const type = `geometry_msgs/msg/${settings.type === 'point' ? 'Point' : 'Pose'}Stamped` as const;
  const outlets = peerTopics(settings, context.agent).map(
    ([peer, topic]) => [peer, node.advertise(type, topic, 'sensor')] as const,
  );
  return (readings) => {
    for (const [time, seen] of byInstant(readings, 'sighting')) {
      const header = headerAt(node, context, time, frame);
      for (const [peer, outlet] of outlets) {
        const own = seen.filter((one) => peer === '' || one.peer === peer);
        const points = own.map((one) => pointOf(one, context, settings.depth, optical));
        for (const point of points.length > 0 ? points : [NOTHING]) {
          outlet.send({ header, point, pose: { position: point, orientation: fromYaw(0) } });
        }
      }
    }
  };
}

/** As apriltag_ros is: one message an image, tags or none, in the camera's optical frame. */
export function playTags(node: Topics, settings: SettingsOf<'tf'>, context: EmulatorContext): Part {
  const frame = mountSensor(node, settings, 'camera', true);
  const outlet = node.advertise('tf2_msgs/msg/TFMessage', settings.topic, 'reliable');
  const tags = new Map(
    Object.entries(settings.peers).map(([peer, tag]) => [peer, [tag].flat()[0]]),
  );
  return (readings) => {
    for (const [time, seen] of byInstant(readings, 'sighting')) {
      const header = headerAt(node, context, time, frame);
      const transforms = seen
        .filter(({ peer }) => tags.has(peer))
        .map((one) => ({
          header,
          child_frame_id: tags.get(one.peer),
          transform: {
            translation: pointOf(one, context, settings.depth, true),
            rotation: fromYaw(0),
          },
        }));
      outlet.send({ transforms });
    }
  };
}

/**
 * As an LDS-01's driver is. It writes 0 where nothing came back. Its lidar turns clockwise, so ray 0
 * is the last to be measured, and that instant is the stamp, though time_increment is positive.
 */
export function playScan(
  node: Topics,
  settings: SettingsOf<'scan'>,
  context: EmulatorContext,
): Part {
  const frame = mountSensor(node, settings, 'base_scan');
  const outlet = node.advertise('sensor_msgs/msg/LaserScan', settings.topic, 'sensor');
  return (readings) => {
    for (const { time, angleMin, angleStep, ranges, timeStep = 0 } of readingsOf(
      readings,
      'scan',
    )) {
      const span = Math.abs(timeStep) * (ranges.length - 1);
      outlet.send({
        header: headerAt(node, context, settings.stamp === 'start' ? time - span : time, frame),
        angle_min: angleMin,
        angle_max: angleMin + (ranges.length - 1) * angleStep,
        angle_increment: angleStep,
        time_increment: Math.abs(timeStep),
        scan_time: Math.abs(timeStep) * ranges.length,
        range_max: LASER_RANGE,
        ranges: Float32Array.from(ranges, (range) => (range === Infinity ? 0 : range)),
      });
    }
  };
}
