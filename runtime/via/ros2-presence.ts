/** What an agent shows to ROS's tools, and what it takes from them. */
import type { Fleet } from '../../config/fleet.js';
import { OCCUPIED, type Grid } from '../../controller/spec.js';
import type { Telemetry } from '../../hal/ports.js';
import type { RosNode } from '../../hal/ros2/client/node.js';
import { fillName, fleetPrefix } from '../../hal/ros2/names.js';
import { takeGoals, takeInitialPose, takeTwists } from '../../hal/ros2/operator-topics.js';
import { serveLatch } from '../../hal/ros2/orders.js';
import type { Ros2DeviceSettings } from '../../hal/ros2/settings.js';
import { Diagnostics } from '../../hal/ros2/telemetry/diagnostics.js';
import { EstimatedPose, MapToOdom } from '../../hal/ros2/telemetry/estimate.js';
import type { DrawnGrid, DrawnRoom } from '../../hal/ros2/telemetry/room-markers.js';
import { Rosout } from '../../hal/ros2/telemetry/rosout.js';
import { Rviz } from '../../hal/ros2/telemetry/rviz.js';
import type { Host } from './via.js';

function drawnRoom({ room }: Fleet): DrawnRoom {
  const drawn = (grid?: Grid): DrawnGrid | undefined =>
    grid && { ...grid, occupied: (x, y) => grid.cells[y * grid.width + x] === OCCUPIED };
  return { map: drawn(room?.map), keepOut: drawn(room?.keepOut), fence: room?.fence };
}

export class Presence implements Telemetry {
  private readonly rosout: Rosout;
  private readonly sinks: Telemetry[];

  /** `own` is in the robot's domain, and `shared` in the fleet's. */
  constructor(
    private readonly host: Host,
    private readonly own: RosNode,
    private readonly shared: RosNode,
  ) {
    const { fleet, agent } = host;
    const { frame, visualize } = fleet.deployment.ros2;
    this.rosout = new Rosout(own);
    this.sinks = [this.rosout, new Diagnostics(own, () => host.devices?.() ?? [])];
    if (visualize) {
      const ids = fleet.leaders.map(({ id }) => id);
      const leaders = ids.includes(agent.id) ? ids : [];
      const room = agent.id === ids[0] ? drawnRoom(fleet) : undefined;
      const rviz = new Rviz(shared, { fleet: fleet.name, frame, leaders, room, clock: own });
      this.sinks.push(new EstimatedPose(own, frame), rviz);
    }
    this.takeOrders();
  }

  /** Call it with each ROS 2 device that is opened. */
  notice(device: Ros2DeviceSettings): void {
    const { fleet, agent } = this.host;
    const { frame, mapToOdom } = fleet.deployment.ros2;
    // A leader's localiser publishes its own.
    if (mapToOdom === undefined || device.type !== 'odometry' || agent.kind !== 'robot') return;
    const [topic, odometry] = [mapToOdom, device.topic].map((name) => this.fill(name));
    this.sinks.push(new MapToOdom(this.own, { frame, topic, odometry }));
  }

  warn(message: string): void {
    this.host.log.warn(message);
    this.rosout.event({ level: 'warn', message });
  }

  readonly state: Telemetry['state'] = (status) => this.sinks.forEach((one) => one.state(status));
  readonly event: Telemetry['event'] = (event) => this.sinks.forEach((one) => one.event(event));

  private takeOrders(): void {
    const { own, shared } = this;
    const { fleet, agent, orders } = this.host;
    if (!orders) return;
    const prefix = fleetPrefix(fleet.name);
    const { frame, goalTopic, twistTopic } = fleet.deployment.ros2;
    const desk = {
      frame,
      now: () => own.now(),
      carryOut: orders.carryOut.bind(orders),
      warn: this.warn.bind(this),
    };
    serveLatch(own, orders);
    if (agent.kind === 'robot') takeInitialPose(own, desk);
    if (agent.kind !== 'steered-leader') return;
    takeGoals(shared, this.fill(goalTopic ?? `${prefix}/goal_pose`), desk);
    takeTwists(shared, this.fill(twistTopic ?? `${prefix}/cmd_vel`), desk);
  }

  private fill(pattern: string): string {
    return fillName(pattern, { id: this.host.agent.id, fleet: this.host.fleet.name });
  }
}
