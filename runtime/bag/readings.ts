/** A rosbag2 recording as the readings that a fleet's own ROS 2 devices make of it. */
import { pino } from 'pino';
import { agentShape } from '../../config/agent-shape.js';
import type { Fleet } from '../../config/fleet.js';
import { InputError } from '../../config/input-error.js';
import { counted, listOf, plain } from '../../config/wording.js';
import type { AgentShape, Device } from '../../hal/device.js';
import type { Command, Reading } from '../../hal/ports.js';
import { TWIST, TWIST_STAMPED } from '../../hal/ros2/base/command.js';
import { RosSetupError } from '../../hal/ros2/client/load.js';
import type { Twist } from '../../hal/ros2/client/messages.js';
import type { Topics } from '../../hal/ros2/client/topics.js';
import { openSensor } from '../../hal/ros2/devices/open.js';
import { agentNamespace, withLegalTopics } from '../../hal/ros2/names.js';
import type { Ros2DeviceSettings } from '../../hal/ros2/settings.js';
import { Bag } from '../../monitor/bag/bag.js';
import { BagPlayer } from '../../monitor/bag/player.js';
import { RecordingError } from '../../monitor/recording/format.js';
import { defaultDevices } from '../../sim/devices/ros2/emulate.js';

/** What reached an agent, or was sent to its base. All times are seconds from the bag's start. */
export type BagItem = { readonly id: string; readonly arrival: number } & (
  { readonly reading: Reading } | { readonly command: Command }
);

interface Opened {
  readonly id: string;
  readonly name: string;
  readonly device: Device;
  readonly heard: { readings: number };
}

export class BagReadings implements Iterable<BagItem> {
  /** What was amiss, but did not stop the reading. Complete once all has been read. */
  readonly warnings: string[] = [];
  damaged = false;
  /** The ROS time at which the bag starts, in seconds. */
  origin = 0;
  private readonly items: BagItem[] = [];

  /** For all the fleet's agents, unless `ids` are given. */
  constructor(
    private readonly path: string,
    private readonly fleet: Fleet,
    private readonly ids = [...fleet.leaders, ...fleet.followers].map(({ id }) => id),
  ) {}

  /** In the order of arrival. Throws an InputError if the bag cannot be read, or has nothing to give. */
  *[Symbol.iterator](): Generator<BagItem, void> {
    let bag: Bag | undefined;
    const opened: Opened[] = [];
    try {
      bag = new Bag(this.path);
      const player = new BagPlayer(bag, this.fleet.deployment.ros2.useSimTime);
      for (const id of this.ids) opened.push(...this.plug(id, player));
      const playing = player.play();
      try {
        while (!playing.next().done) yield* this.items.splice(0);
      } finally {
        playing.return();
      }
      this.origin = player.origin ?? 0;
      this.review(bag, player, opened);
    } catch (error) {
      const refused = error instanceof RecordingError || error instanceof RosSetupError;
      throw refused ? new InputError(error.message) : error;
    } finally {
      for (const { device } of opened) void device.close();
      bag?.close();
    }
  }

  private *plug(id: string, player: BagPlayer): Generator<Opened, void> {
    const { fleet, items } = this;
    const agent = agentShape(fleet, id);
    const node = player.node(agentNamespace(fleet.deployment.ros2, fleet.name, id));
    const log = pino({ enabled: false });
    for (const [name, written] of devicesOf(fleet, agent)) {
      const settings = withLegalTopics(written, id);
      if (settings.type === 'twist') {
        onTwist(node, settings.topic, ({ linear, angular }) => {
          const values = Float64Array.of(linear.x, linear.y, angular.z);
          items.push({ id, arrival: player.time, command: { time: player.time, values } });
        });
      } else if (settings.type !== 'input') {
        const heard = { readings: 0 };
        const emit = (reading: Reading): void => {
          heard.readings++;
          items.push({ id, arrival: player.time, reading });
        };
        const context = { agent, name, log, passive: false, now: () => player.time, emit };
        yield { id, name, heard, device: openSensor(node, settings, context) };
      }
    }
  }

  private review(bag: Bag, player: BagPlayer, opened: readonly Opened[]): void {
    const { warnings } = this;
    for (const [file, flaw] of bag.flaws) {
      warnings.push(
        `${file} is ${flaw === 'cut' ? 'cut short' : 'damaged'}, and was read up to there`,
      );
      this.damaged ||= flaw === 'damaged';
    }
    const { garbled, disordered } = player.skipped;
    if (garbled > 0) warnings.push(`${counted(garbled, 'message')} did not decode`);
    if (disordered > 0) {
      warnings.push(
        `${counted(disordered, 'message')} came over a second out of order, and went unused`,
      );
    }
    const idle = opened.filter(({ heard }) => heard.readings === 0);
    for (const { id, name, device } of idle) {
      const recorded = device.address.split(', ').some((topic) => bag.topics.has(topic));
      const cause = recorded
        ? device.fault || 'no message was of use'
        : `the bag has no ${device.address}`;
      warnings.push(`${plain(id)} got nothing from its device ${plain(name)}: ${cause}`);
    }
    if (idle.length < opened.length) return;
    const remedy =
      opened.length === 0
        ? `${this.fleet.source.path} names no ROS 2 sensor.`
        : 'Check `ros2.namespace`, and the topics under `devices`.';
    const topics = listOf([...bag.topics.keys()].map(plain)) || 'no topics';
    throw new InputError(
      [
        `${this.path} gives the fleet no reading. ${remedy} The bag has ${topics}.`,
        ...warnings.slice(0, 8),
      ].join('\n  '),
    );
  }
}

/** An agent that names none has those that `corral hil --via ros2` gives it. */
function devicesOf(fleet: Fleet, agent: AgentShape): [string, Ros2DeviceSettings][] {
  const named = Object.entries(fleet.deployment.devices.get(agent.id) ?? {});
  if (named.length === 0) return Object.entries(defaultDevices(agent));
  return named.filter((entry): entry is [string, Ros2DeviceSettings] => entry[1].via === 'ros2');
}

function onTwist(node: Topics, topic: string, receive: (twist: Twist) => void): void {
  node.subscribe(TWIST, topic, 'sensor', receive);
  node.subscribe(TWIST_STAMPED, topic, 'sensor', ({ twist }) => receive(twist));
}
