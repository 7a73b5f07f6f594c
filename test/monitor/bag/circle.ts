/** A robot that is driven round a circle among three anchors, whose pose has a closed form. */
import { message, stamped, type BagMessage } from './write.js';

const [SPEED, TURN_RATE] = [0.15, 0.25];
const ANCHORS = { a: [0, 0], b: [4, 0], c: [2, 3.5] };
export const START = 1_700_000_000;

export const circleFleet = (more = {}) => ({
  ...{ version: 1, name: 'circle', leaderModel: 'constant-velocity' },
  leaders: Object.fromEntries(Object.entries(ANCHORS).map(([id, at]) => [id, { position: at }])),
  followers: {
    f1: {
      neighbors: Object.keys(ANCHORS),
      robot: { preset: 'turtlebot3-burger' },
      sensor: { kind: 'range-bearing', rate: 10, rangeNoise: 0.02, bearingNoise: 0.01 },
      devices: {
        tags: { via: 'ros2', type: 'point' },
        odometry: { via: 'ros2', type: 'odometry' },
        base: { via: 'ros2', type: 'twist' },
      },
    },
  },
  ...more,
});

export function circlePose(t: number) {
  const [radius, heading] = [SPEED / TURN_RATE, TURN_RATE * t];
  return { x: 2 + radius * Math.sin(heading), y: 1.2 - radius * Math.cos(heading), heading };
}

export function circleMessages(seconds: number): BagMessage[] {
  const twist = { linear: { x: SPEED }, angular: { z: TURN_RATE } };
  return Array.from({ length: 10 * seconds + 1 }, (_, k) => {
    const time = START + k / 10;
    const { x, y, heading } = circlePose(k / 10);
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
    const sightings = Object.entries(ANCHORS).map(([id, [ax, ay]]) => {
      const point = { x: cos * (ax - x) + sin * (ay - y), y: cos * (ay - y) - sin * (ax - x) };
      const fields = { ...stamped(time, 'base_link'), point };
      return message(`/f1/sightings/${id}`, 'geometry_msgs/msg/PointStamped', time, fields);
    });
    return [
      message('/f1/odom', 'nav_msgs/msg/Odometry', time, { ...stamped(time), twist: { twist } }),
      message('/f1/cmd_vel', 'geometry_msgs/msg/Twist', time, twist),
      message('/chatter', 'std_msgs/msg/String', time, { data: 'of no use to anyone' }),
      ...sightings,
    ];
  }).flat();
}
