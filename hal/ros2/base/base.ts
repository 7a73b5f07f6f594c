/** A base that takes its commands from a topic. */
import type { Device, DeviceContext } from '../../device.js';
import type { Command } from '../../ports.js';
import { inEarnest, nobody, nodeName, whyUnheard } from '../client/mismatch.js';
import type { RosNode } from '../client/node.js';
import { PlantClock } from '../devices/plant-clock.js';
import type { SettingsOf } from '../settings.js';
import {
  ARRAY,
  AT_ONCE,
  createCommander,
  TWIST,
  TWIST_STAMPED,
  usualTwist,
  type Commander,
  type CommandType,
} from './command.js';
import { Guard } from './guard.js';

const POLL_MS = 200;

function commandTypes(settings: SettingsOf<'twist' | 'input'>): CommandType[] {
  if (settings.type === 'input') return [ARRAY];
  if (settings.stamped === undefined) return [TWIST, TWIST_STAMPED];
  return [settings.stamped ? TWIST_STAMPED : TWIST];
}

export class TopicBase implements Device {
  readonly address: string;
  readonly schedules: boolean;
  private readonly types: readonly CommandType[];
  private readonly guard?: Guard;
  private readonly clock?: PlantClock;
  private readonly timer: NodeJS.Timeout;
  private commander?: Commander;
  /** The type that the base has been seen to take. */
  private chosen?: CommandType;
  private problem = '';

  constructor(
    private readonly node: RosNode,
    private readonly settings: SettingsOf<'twist' | 'input'>,
    private readonly context: DeviceContext,
  ) {
    this.address = node.resolve(settings.topic);
    this.types = commandTypes(settings);
    this.schedules = settings.type === 'input' && settings.timed;
    if (this.schedules) this.clock = PlantClock.of(node, context);
    if (settings.guard && !context.passive) this.guard = new Guard(node, context);
    if (this.types.length === 1) this.advertise(this.types[0]);
    this.problem = this.match();
    // A Discovery Server tells of a topic only those who are on it, so the first type is a guess.
    if (!this.commander) this.advertise(usualTwist());
    this.timer = setInterval(() => (this.problem = this.match()), POLL_MS);
  }

  get fault(): string {
    return this.node.simTime?.fault || this.problem || (this.guard?.fault ?? '');
  }

  send({ values, time }: Command): void {
    if (this.context.passive) return;
    this.guard?.feed();
    // ROS checks nothing on publishing: NaN would reach the motors.
    if (this.fault || !values.every(Number.isFinite)) this.commander?.stop();
    else this.commander?.send(values, this.clock?.toPlant(time) ?? AT_ONCE);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    if (!this.context.passive) this.commander?.stop();
    this.commander?.close();
    this.clock?.close();
    await this.guard?.close();
  }

  /** Takes up the type that the base subscribes to, and returns why it cannot hear us, if so. */
  private match(): string {
    const { node, settings, address } = this;
    const bases = inEarnest(node.subscribers(settings.topic));
    if (bases.length === 0) return nobody('subscribes to', node, settings.topic);
    const taken = this.types.filter((type) => bases.some((base) => base.topic_type === type));
    if (taken.length === 0) return whyUnheard(bases[0], address, this.types.join(' or '));
    if (!taken.some((type) => type === this.chosen) && taken.length > 1) {
      const who = bases.map((base) => `${nodeName(base)} as ${base.topic_type}`).join(', ');
      return `${address} is subscribed to in two types (${who}); say which is the base's with \`stamped\``;
    }
    const type = (this.chosen = taken.find((one) => one === this.chosen) ?? taken[0]);
    if (type !== this.commander?.format.type) this.advertise(type);
    const causes = bases
      .filter((b) => b.topic_type === type)
      .map((b) => whyUnheard(b, address, type));
    if (causes.every(Boolean)) return causes[0];
    return this.commander?.listeners ? '' : `connecting to ${nodeName(bases[0])} on ${address}`;
  }

  private advertise(type: CommandType): void {
    const { settings } = this;
    const format = {
      type,
      topic: this.address,
      frame: settings.type === 'twist' ? settings.baseFrame : '',
      inputs: this.context.agent.inputs,
      timed: this.schedules,
    };
    if (!this.context.passive) this.commander?.stop();
    this.commander?.close();
    // The full name has been remapped already, and must not be again.
    this.commander = createCommander(this.node, format, settings.topic);
    if (this.guard) this.guard.format = format;
  }
}
