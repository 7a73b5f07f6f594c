import type { Odometry } from '../../../hal/ports.js';
import type { Outlet, Topics } from '../../../hal/ros2/client/topics.js';
import { compose, spatial, type Planar } from '../../../hal/ros2/devices/planar.js';
import type { EmulatorContext } from '../emulator.js';
import { frameIn, headerAt } from './part.js';

/** The yaw of the IMU as the robot is switched on. It is arbitrary, and this one soon passes pi. */
const IMU_YAW = 3;

/** A TurtleBot3's odometry before version 2.3.7, which forgets that its IMU's yaw wraps round. */
export class Odometer {
  /** In the odometry's own frame. */
  pose: Planar = [0, 0, IMU_YAW];
  readonly frame: string;
  private readonly outlet: Outlet<'nav_msgs/msg/Odometry'>;
  private time = NaN;

  constructor(
    private readonly node: Topics,
    readonly topic: string,
    private readonly context: EmulatorContext,
  ) {
    this.frame = frameIn(node, 'odom');
    this.outlet = node.advertise('nav_msgs/msg/Odometry', topic, 'reliable');
  }

  advance({ time, speed, lateral, turnRate }: Omit<Odometry, 'kind'>): void {
    const { node, context } = this;
    const dt = time - this.time || 0;
    const before = this.pose;
    this.pose = compose(before, [speed * dt, lateral * dt, turnRate * dt]);
    this.time = time;
    const turned = this.pose[2] - before[2];
    const angular = { z: Math.abs(turned) > Math.PI ? turned / dt : turnRate };
    this.outlet.send({
      header: headerAt(node, context, time, this.frame),
      child_frame_id: frameIn(node, 'base_footprint'),
      pose: { pose: spatial(this.pose) },
      twist: { twist: { linear: { x: speed, y: lateral }, angular } },
    });
  }
}
