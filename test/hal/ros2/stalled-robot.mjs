// A robot whose wheels do not turn, so that its node asks it to move for as long as the node runs.
// Like a TurtleBot3, it would keep the last command for ever.
import { clearInterval, setInterval } from 'node:timers';
import { RosNode } from '../../../dist/hal/ros2/client/node.js';

const ANCHORS = { a: [2, -1], b: [2, 1] };

/** A fleet of two anchors and the follower `f`, with its topics under its name. */
export function stalledFleet(name, base = {}) {
  return {
    version: 1,
    name,
    rate: 20,
    leaderModel: 'constant-velocity',
    link: 'ros2',
    ros2: { namespace: '/{fleet}/{id}' },
    leaders: { a: { position: ANCHORS.a }, b: { position: ANCHORS.b } },
    followers: {
      f: {
        neighbors: ['a', 'b'],
        robot: { preset: 'turtlebot3-burger' },
        start: [0, 0, 0],
        sensor: { kind: 'range-bearing' },
        learning: { enabled: false },
        devices: {
          camera: { via: 'ros2', type: 'point' },
          odometry: { via: 'ros2', type: 'odometry' },
          base: { via: 'ros2', type: 'twist', ...base },
        },
      },
    },
  };
}

/** Plays its drivers. `commands` gains `{ moving, at }` for each, in seconds of `process.uptime`. */
export async function stalledRobot(namespace, { type = 'Twist', topic = 'cmd_vel' } = {}) {
  const node = await RosNode.open({ name: 'robot', namespace, helper: true });
  const commands = [];
  node.subscribe(`geometry_msgs/msg/${type}`, topic, 'reliable', (message) => {
    const { linear, angular } = message.twist ?? message;
    commands.push({ moving: Math.hypot(linear.x, linear.y, angular.z) > 0, at: process.uptime() });
  });
  const streams = [
    [node.advertise('nav_msgs/msg/Odometry', 'odom', 'sensor'), {}],
    ...Object.entries(ANCHORS).map(([id, [x, y]]) => [
      node.advertise('geometry_msgs/msg/PointStamped', `sightings/${id}`, 'sensor'),
      { point: { x, y } },
    ]),
  ];
  const timer = setInterval(() => streams.forEach(([outlet, message]) => outlet.send(message)), 50);
  return {
    commands,
    close() {
      clearInterval(timer);
      return node.close();
    },
  };
}
