/** An agent's events on /rosout, for rqt_console and for bags. */
import type { NodeEvent, Telemetry } from '../../ports.js';
import { ascii } from '../client/codec.js';
import { toTime } from '../client/messages.js';
import type { Outlet, Topics } from '../client/topics.js';

const LEVELS = { info: 20, warn: 30, error: 40 };

/** It publishes for itself: rcl's logger would print each line a second time. */
export class Rosout implements Telemetry {
  private readonly outlet: Outlet<'rcl_interfaces/msg/Log'>;
  private readonly name: string;

  constructor(private readonly node: Topics) {
    this.outlet = node.advertise('rcl_interfaces/msg/Log', '/rosout', 'latched');
    this.name = node.resolve('~').slice(1).replaceAll('/', '.');
  }

  state(): void {}

  event({ level, message }: Pick<NodeEvent, 'level' | 'message'>): void {
    const stamp = toTime(this.node.now());
    this.outlet.send({ stamp, level: LEVELS[level], name: this.name, msg: ascii(message) });
  }
}
