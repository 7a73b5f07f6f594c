import type { Logger } from 'pino';
import type { Fleet } from '../../config/fleet.js';
import type { Connection } from '../../hal/mqtt/connect.js';
import { connectFleet, loginOf, type BrokerFlags } from '../broker.js';

/** More, and one tick's readings could overflow a connection's backlog. */
const AGENTS_A_CONNECTION = 50;

/** The emulated devices' connections. Agents with the same login share one, which saves writes. */
export class DeviceConnections {
  private readonly all: Connection[] = [];
  private readonly filling = new Map<string, { connection: Connection; agents: number }>();

  constructor(
    private readonly fleet: Fleet,
    private readonly flags: BrokerFlags,
    private readonly log: Logger,
  ) {}

  /** A connection that is logged in as the agent. */
  of(identity: string): Connection {
    const { fleet, flags, log } = this;
    const login = JSON.stringify(loginOf(fleet, flags, identity));
    let shared = this.filling.get(login);
    if (!shared || shared.agents === AGENTS_A_CONNECTION) {
      shared = { connection: connectFleet(fleet, flags, { identity, log }), agents: 0 };
      this.filling.set(login, shared);
      this.all.push(shared.connection);
    }
    shared.agents++;
    return shared.connection;
  }

  async close(): Promise<void> {
    await Promise.all(this.all.map((connection) => connection.close()));
  }
}
