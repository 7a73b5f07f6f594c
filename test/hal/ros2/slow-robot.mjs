// A robot so slow that it is still on its way to its place when any test ends.
// Like a TurtleBot3, it would keep the last command for ever.
import { clearInterval, setInterval } from 'node:timers';
import { RosNode } from '../../../dist/hal/ros2/client/node.js';

const ANCHORS = { a: [2, -1], b: [2, 1] };

/** A fleet of two anchors and the follower `f`, with its topics under its name. */
export function slowFleet(name, base = {}) {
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
        robot: { preset: 'turtlebot3-burger', maxSpeed: 0.02 },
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
export async function slowRobot(namespace, { type = 'Twist', topic = 'cmd_vel' } = {}) {
  const node = await RosNode.open({ name: 'robot', namespace, helper: true });
  const commands = [];
  const body = { x: 0, y: 0, yaw: 0, speed: 0, turnRate: 0, at: process.uptime() };
  node.subscribe(`geometry_msgs/msg/${type}`, topic, 'reliable', (message) => {
    const { linear, angular } = message.twist ?? message;
    Object.assign(body, { speed: linear.x, turnRate: angular.z });
    commands.push({ moving: Math.hypot(linear.x, linear.y, angular.z) > 0, at: process.uptime() });
  });
  const odometry = node.advertise('nav_msgs/msg/Odometry', 'odom', 'sensor');
  const cameras = Object.entries(ANCHORS).map(([id, place]) => ({
    place,
    outlet: node.advertise('geometry_msgs/msg/PointStamped', `sightings/${id}`, 'sensor'),
  }));
  const timer = setInterval(() => {
    const dt = process.uptime() - body.at;
    body.at += dt;
    body.yaw += body.turnRate * dt;
    const [cos, sin] = [Math.cos(body.yaw), Math.sin(body.yaw)];
    body.x += cos * body.speed * dt;
    body.y += sin * body.speed * dt;
    odometry.send({
      twist: { twist: { linear: { x: body.speed }, angular: { z: body.turnRate } } },
    });
    for (const { place, outlet } of cameras) {
      const [dx, dy] = [place[0] - body.x, place[1] - body.y];
      outlet.send({ point: { x: cos * dx + sin * dy, y: cos * dy - sin * dx } });
    }
  }, 50);
  return {
    commands,
    close() {
      clearInterval(timer);
      return node.close();
    },
  };
}
