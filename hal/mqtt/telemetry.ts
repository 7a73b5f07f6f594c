import { flatState, type Health } from '../flat-state.js';
import type { LearningStatus, NodeEvent, NodeStatus, Rows, Telemetry } from '../ports.js';
import type { SystemClock } from '../time/system-clock.js';
import type { ConnectOptions, Connection } from './connect.js';
import {
  agentTopic,
  CONNECTION_STATES,
  decodeAgentMessage,
  EVENT_LEVELS,
  type Payload,
} from './topics.js';
import { viewOf } from './view.js';

/** Events that are kept for a broker that is away. */
const MAX_HELD_EVENTS = 32;
/** Seconds between `view` messages, at the least: a scan takes five times the bytes of a state. */
const VIEW_PERIOD = 0.35;

export interface TelemetryOptions {
  readonly fleet: string;
  readonly id: string;
  /** `state` messages a second. A change of mode is sent at once. */
  readonly rate: number;
  readonly clock: SystemClock;
  /** Asked once for each `state` message. */
  health?(): Health;
  gains?(): { readonly K1: Rows; readonly K2: Rows } | undefined;
}

function presence(
  { id, rate, clock }: TelemetryOptions,
  connection: (typeof CONNECTION_STATES)[number],
): string {
  return JSON.stringify({
    id,
    timestamp: clock.unix(),
    connection,
    connectionCode: CONNECTION_STATES.indexOf(connection),
    online: connection === 'online',
    rate,
  } satisfies Payload<'connection'>);
}

/** The `will` of the connection that an agent's telemetry uses. */
export function lastWill(options: TelemetryOptions): ConnectOptions['will'] {
  return {
    topic: agentTopic(options.fleet, options.id, 'connection'),
    payload: presence(options, 'lost'),
  };
}

/** Publishes an agent's `state`, `event`, `connection`, `gains` and `view`. Never waits for the broker. */
export class MqttTelemetry implements Telemetry {
  private readonly held: string[] = [];
  private readonly endings: (() => void)[];
  private states = 0;
  private events = 0;
  private due = -Infinity;
  private viewedAt = -Infinity;
  private mode = '';
  private published: LearningStatus | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly options: TelemetryOptions,
  ) {
    const topic = agentTopic(options.fleet, options.id, 'connection');
    this.endings = [
      connection.onConnect(() => {
        this.retain('connection', presence(options, 'online'));
        this.published = undefined;
        this.sendHeld();
      }),
      // The last will of a crashed predecessor may come after this node has begun.
      connection.subscribe(topic, (_, payload, retained) => {
        const said = retained ? undefined : decodeAgentMessage('connection', topic, payload);
        if (said?.message.online === false) this.retain('connection', presence(options, 'online'));
      }),
    ];
  }

  state(status: NodeStatus): void {
    const { fleet, id, rate, clock } = this.options;
    const now = clock.now();
    if (now < this.due && status.mode === this.mode) return;
    if (now >= this.due) this.due = Math.max(this.due + 1 / rate, now + 0.5 / rate);
    this.mode = status.mode;
    if (this.connection.fault) return;
    if (status.learning.status !== this.published) this.sendGains(status);
    const state = flatState(status, this.states++, clock.unix(), this.options.health?.());
    this.connection.publish(agentTopic(fleet, id, 'state'), JSON.stringify(state));
    if (now - this.viewedAt >= VIEW_PERIOD) this.sendView(status, now);
    this.sendHeld();
  }

  event({ level, kind, message }: NodeEvent): void {
    const event: Payload<'event'> = {
      id: this.options.id,
      seq: this.events++,
      timestamp: this.options.clock.unix(),
      level,
      levelCode: EVENT_LEVELS.indexOf(level),
      kind,
      message,
    };
    if (this.held.push(JSON.stringify(event)) > MAX_HELD_EVENTS) this.held.shift();
    this.sendHeld();
  }

  /** Says how the agent left: on purpose, unless told. Call it before closing the connection. */
  close(how: 'offline' | 'lost' = 'offline'): void {
    this.endings.forEach((end) => end());
    this.retain('connection', presence(this.options, how));
  }

  private sendHeld(): void {
    if (this.held.length === 0) return;
    const topic = agentTopic(this.options.fleet, this.options.id, 'event');
    while (this.held.length > 0 && this.connection.publish(topic, this.held[0])) this.held.shift();
  }

  private sendView(status: NodeStatus, now: number): void {
    const view = viewOf(status);
    if (!view) return;
    this.viewedAt = now;
    const { fleet, id, clock } = this.options;
    const message: Payload<'view'> = { id, timestamp: clock.unix(), ...view };
    this.connection.publish(agentTopic(fleet, id, 'view'), JSON.stringify(message));
  }

  private sendGains({ id, learning: { status, reason, steps } }: NodeStatus): void {
    const gains = this.options.gains?.();
    if (!gains) return;
    const message = {
      id,
      timestamp: this.options.clock.unix(),
      status,
      reason,
      steps: steps.filter(Number.isFinite),
      K1: gains.K1,
      K2: gains.K2,
    };
    if (this.retain('gains', JSON.stringify(message))) this.published = status;
  }

  private retain(name: 'connection' | 'gains', payload: string): boolean {
    const topic = agentTopic(this.options.fleet, this.options.id, name);
    return this.connection.publish(topic, payload, { qos: 1, retain: true });
  }
}
