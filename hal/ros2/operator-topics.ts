/** Orders from ROS's own tools: RViz's pose estimate and goal pose, and a joystick. */
import { createHash, randomUUID } from 'node:crypto';
import type { Order } from '../ports.js';
import { toSeconds, type Header, type Pose } from './client/messages.js';
import type { Topics } from './client/topics.js';
import { frameName } from './devices/frames.js';
import { planar, type Planar } from './devices/planar.js';

/** Seconds by which a stamp may be off, and within which the same message again is a repeat. */
const FRESH = 5;

const real = (): number => performance.now() / 1000;

export interface OperatorDesk {
  readonly frame: string;
  /** ROS time. */
  now(): number;
  /** Resolves to why it was refused, if it was. */
  carryOut(order: Order): Promise<{ readonly refusal?: string }>;
  warn(message: string): void;
}

/**
 * Turns the poses of one topic into orders. Subscriptions are volatile, so none is a retained one.
 * An order's id comes from its message alone, and so is the same on every robot that hears it.
 */
class PoseOrders {
  private readonly began = real();
  private readonly heard = new Map<string, { at: number; count: number }>();

  constructor(
    private readonly address: string,
    private readonly desk: OperatorDesk,
    private readonly orderOf: (id: string, pose: Planar) => Order,
  ) {}

  async hear(header: Header, { position, orientation }: Pose): Promise<void> {
    const [stamp, pose] = [toSeconds(header.stamp), planar(position, orientation)];
    const key = createHash('sha256')
      .update(`${stamp} ${String(pose)}`)
      .digest('hex')
      .slice(0, 24);
    const before = this.heard.get(key);
    const repeat = before !== undefined && (stamp > 0 || real() - before.at < FRESH);
    const count = (before?.count ?? 0) + (repeat ? 0 : 1);
    this.heard.set(key, { at: real(), count });
    this.forget();
    if (repeat) return;
    let refusal: string | undefined = this.objection(header);
    if (!pose) refusal = 'it is not finite';
    else if (!refusal)
      ({ refusal } = await this.desk.carryOut(this.orderOf(`${key}-${count}`, pose)));
    if (refusal) this.desk.warn(`the pose on ${this.address} was refused: ${refusal}`);
  }

  private objection({ stamp, frame_id: frame }: Header): string {
    const { desk } = this;
    if (frame !== '' && frameName(frame) !== frameName(desk.frame)) {
      return `it is in the frame "${frame}"; make "${desk.frame}" RViz's fixed frame`;
    }
    if (toSeconds(stamp) === 0) {
      // `ros2 topic pub` repeats itself for ever, and may have begun long before this node did.
      const old = real() - this.began < FRESH;
      return old ? 'it has no stamp, and may be older than this node; send it again' : '';
    }
    const age = desk.now() - toSeconds(stamp);
    if (Math.abs(age) <= FRESH) return '';
    return `its stamp is ${Math.abs(age).toFixed(0)} s off this robot's clock; it is old, or the clocks disagree`;
  }

  /** One that is forgotten and comes again is refused by its stamp, or is meant anew. */
  private forget(): void {
    const [oldest] = this.heard.keys();
    if (this.heard.size > 1000) this.heard.delete(oldest);
  }
}

export function takeInitialPose(node: Topics, desk: OperatorDesk): void {
  const [type, topic] = ['geometry_msgs/msg/PoseWithCovarianceStamped', 'initialpose'] as const;
  const orders = new PoseOrders(node.resolve(topic), desk, (id, [x, y, heading]) => ({
    id,
    kind: 'pose',
    x,
    y,
    heading,
  }));
  node.subscribe(
    type,
    topic,
    'reliable',
    ({ header, pose }) => void orders.hear(header, pose.pose),
  );
}

export function takeGoals(node: Topics, topic: string, desk: OperatorDesk): void {
  const type = 'geometry_msgs/msg/PoseStamped';
  const orders = new PoseOrders(node.resolve(topic), desk, (id, [x, y]) => ({
    id,
    kind: 'go',
    to: [x, y],
  }));
  node.subscribe(type, topic, 'reliable', ({ header, pose }) => void orders.hear(header, pose));
}

/** Best effort, so that a twist which was held up is never sent again. */
export function takeTwists(node: Topics, topic: string, desk: OperatorDesk): void {
  let said = '';
  const note = ({ refusal = '' }): void => {
    if (refusal && refusal !== said) desk.warn(`${node.resolve(topic)} is refused: ${refusal}`);
    said = refusal;
  };
  node.subscribe('geometry_msgs/msg/Twist', topic, 'sensor', ({ linear, angular }) => {
    const velocity = { speed: linear.x, lateral: linear.y, turnRate: angular.z };
    if (!Object.values(velocity).every(Number.isFinite)) note({ refusal: 'it is not finite' });
    else void desk.carryOut({ id: randomUUID(), kind: 'twist', ...velocity }).then(note);
  });
}
