/** What tells a leader where it is: a stream of poses, or AMCL. */
import type { Position } from '../../../hal/ports.js';
import type { Topics } from '../../../hal/ros2/client/topics.js';
import { compose, invert, spatial, wrapAngle } from '../../../hal/ros2/devices/planar.js';
import type { Planar } from '../../../hal/ros2/devices/planar.js';
import { POSITION_TYPES } from '../../../hal/ros2/devices/position.js';
import type { SettingsOf } from '../../../hal/ros2/settings.js';
import type { EmulatorContext } from '../emulator.js';
import { Odometer } from './odometer.js';
import { headerAt, ownBody, readingsOf, type Part } from './part.js';

/** Nav2's defaults: the metres and radians between updates, and the seconds by which it postdates. */
const UPDATE_DISTANCE = 0.25;
const UPDATE_ANGLE = 0.2;
const TRANSFORM_TOLERANCE = 1;
/** Seconds between the scans that it is given. */
const SCAN_PERIOD = 0.2;
/** What it claims once its particles have gathered, in metres and radians. */
const SIGMA = 0.05;
const YAW_SIGMA = 0.05;

function covarianceOf(sigma: number, yawSigma: number): Float64Array {
  const covariance = new Float64Array(36);
  covariance[0] = covariance[7] = sigma ** 2;
  covariance[35] = yawSigma ** 2;
  return covariance;
}

/** The report in the messages' frame. A body that has no heading faces along x. */
function poseOf(reading: Position, { origin }: SettingsOf<'position'>, context: EmulatorContext) {
  const own = ownBody(context);
  return compose(invert(origin), [reading.x, reading.y, reading.heading ?? (own?.heading || 0)]);
}

/** `odometer` is that of the robot's odometry device, if it has one. */
export function playPosition(
  node: Topics,
  settings: SettingsOf<'position'>,
  context: EmulatorContext,
  odometer?: Odometer,
): Part {
  const type = POSITION_TYPES[settings.message === 'auto' ? 'PoseStamped' : settings.message];
  if (type === POSITION_TYPES.PoseWithCovarianceStamped) {
    return playAmcl(node, settings, context, odometer);
  }
  const outlet = node.advertise(type, settings.topic, 'sensor');
  return (readings) => {
    for (const reading of readingsOf(readings, 'position')) {
      const header = headerAt(node, context, reading.time, 'map');
      const pose = spatial(poseOf(reading, settings, context));
      const covariance = covarianceOf(reading.sigma ?? 0, 0);
      outlet.send(
        type === POSITION_TYPES.PoseStamped
          ? { header, pose }
          : { header, pose: { pose, covariance } },
      );
    }
  };
}

/** The wheels of a leader that the world moves without any: they follow the body itself. */
function rollWith(odometer: Odometer, context: EmulatorContext): (time: number) => void {
  let last: { time: number; pose: Planar } | undefined;
  return (time) => {
    const body = ownBody(context);
    const pose: Planar = [body?.output[0] ?? 0, body?.output[1] ?? 0, body?.heading || 0];
    const moved = compose(invert(last?.pose ?? pose), pose);
    const [speed, lateral, turnRate] = moved.map((part) => part / (time - (last?.time ?? 0)) || 0);
    last = { time, pose };
    odometer.advance({ time, speed, lateral, turnRate });
  };
}

/**
 * As Nav2's AMCL is: it publishes a latched pose only after some travel or when asked to, and with
 * every scan the transform from map to odom that its last pose implies.
 */
function playAmcl(
  node: Topics,
  settings: SettingsOf<'position'>,
  context: EmulatorContext,
  shared?: Odometer,
): Part {
  const odometer = shared ?? new Odometer(node, settings.odometry, context);
  const roll = shared ? undefined : rollWith(odometer, context);
  const poses = node.advertise(
    POSITION_TYPES.PoseWithCovarianceStamped,
    settings.topic,
    'retained',
  );
  const transforms = node.advertise('tf2_msgs/msg/TFMessage', 'tf', 'reliable');
  let updatedAt: Planar | undefined;
  let correction: Planar = [0, 0, 0];
  let scannedAt = -Infinity;
  node.respond?.('request_nomotion_update', () => (updatedAt = undefined));

  const due = ([x, y, yaw]: Planar): boolean =>
    !updatedAt ||
    Math.max(Math.abs(x - updatedAt[0]), Math.abs(y - updatedAt[1])) > UPDATE_DISTANCE ||
    Math.abs(wrapAngle(yaw - updatedAt[2])) > UPDATE_ANGLE;

  return (readings) => {
    const reading = readingsOf(readings, 'position').at(-1);
    if (!reading) return;
    const { time, sigma = SIGMA } = reading;
    roll?.(time);
    if (time - scannedAt < SCAN_PERIOD - 1e-6) return;
    scannedAt = time;
    if (due(odometer.pose)) {
      const pose = poseOf(reading, settings, context);
      updatedAt = odometer.pose;
      correction = compose(pose, invert(updatedAt));
      poses.send({
        header: headerAt(node, context, time, 'map'),
        pose: { pose: spatial(pose), covariance: covarianceOf(sigma, YAW_SIGMA) },
      });
    }
    const { position: translation, orientation: rotation } = spatial(correction);
    const header = headerAt(node, context, time + TRANSFORM_TOLERANCE, 'map');
    transforms.send({
      transforms: [
        { header, child_frame_id: odometer.frame, transform: { translation, rotation } },
      ],
    });
  };
}
