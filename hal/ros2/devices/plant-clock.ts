/** The clock of a plant whose arrays are timed, as pings and its own readings show it. */
import type { DeviceContext } from '../../device.js';
import { ClockOffset } from '../../time/clock-offset.js';
import { Pinger } from '../../time/pinger.js';
import type { Outlet, Topics, Subscription } from '../client/topics.js';

/** We send [our time], and the plant answers [our time, its time]. */
export const PING_TOPIC = 'plant_clock/ping';
export const PONG_TOPIC = 'plant_clock/pong';

const clocks = new WeakMap<Topics, PlantClock>();

export class PlantClock {
  private readonly offset = new ClockOffset();
  private readonly pings: Outlet<'std_msgs/msg/Float64MultiArray'>;
  private readonly pongs: Subscription;
  private readonly pinger: Pinger;
  private users = 0;
  private asked = NaN;
  private latest = -Infinity;

  /** An agent's timed devices share one. Each closes it once. */
  static of(node: Topics, context: DeviceContext): PlantClock {
    const clock = clocks.get(node) ?? new PlantClock(node, context);
    clocks.set(node, clock);
    clock.users++;
    return clock;
  }

  private constructor(
    private readonly node: Topics,
    private readonly context: DeviceContext,
  ) {
    const type = 'std_msgs/msg/Float64MultiArray';
    this.pings = node.advertise(type, PING_TOPIC, 'command');
    this.pongs = node.subscribe(type, PONG_TOPIC, 'sensor', ({ data }) => {
      // Another process, such as `doctor`, may be pinging too.
      if (data[0] === this.asked) this.offset.exchange(data[0], data[1], context.now());
    });
    this.pinger = new Pinger(() => {
      this.asked = context.now();
      this.pings.send({ data: [this.asked] });
    });
    this.pinger.start();
  }

  /** The time on the node's clock of a reading that has just arrived. */
  toLocal(plantTime: number): number {
    // A plant that has restarted counts from the beginning again.
    if (plantTime < this.latest - 1) this.offset.reset();
    if (!this.offset.known) this.pinger.start();
    this.latest = plantTime;
    this.offset.oneWay(plantTime, this.context.now());
    return this.offset.toLocal(plantTime);
  }

  /** Undefined until the plant has spoken. */
  toPlant(time: number): number | undefined {
    return this.offset.known ? this.offset.toRemote(time) : undefined;
  }

  close(): void {
    if (--this.users > 0) return;
    clocks.delete(this.node);
    this.pinger.stop();
    this.pongs.close();
    this.pings.close();
  }
}
