/** How a process finds the broker and logs in to it. */
import type { Fleet } from '../config/fleet.js';
import { InputError } from '../config/input-error.js';
import { DEFAULT_BROKER_URL } from '../hal/mqtt/broker.js';
import { connect, type ConnectOptions, type Connection } from '../hal/mqtt/connect.js';
import { credentials, MqttSettingsError, type Login } from '../hal/mqtt/credentials.js';

export interface BrokerFlags {
  readonly broker?: string;
  readonly anonymous?: boolean;
}

/** The broker that the user named, if any. */
export function namedBroker(fleet: Fleet | undefined, flags: BrokerFlags): string | undefined {
  return flags.broker ?? fleet?.deployment.mqtt.broker;
}

/** What an agent or `OPERATOR` logs in with. */
export function loginOf(fleet: Fleet | undefined, flags: BrokerFlags, identity: string): Login {
  if (flags.anonymous) return {};
  const url = namedBroker(fleet, flags) ?? DEFAULT_BROKER_URL;
  return refusing(() => credentials(url, fleet?.deployment.mqtt ?? {}, identity));
}

export function connectFleet(
  fleet: Fleet | undefined,
  flags: BrokerFlags,
  options: Pick<ConnectOptions, 'log' | 'clientId' | 'will'> & { readonly identity: string },
): Connection {
  const url = namedBroker(fleet, flags) ?? DEFAULT_BROKER_URL;
  const login = loginOf(fleet, flags, options.identity);
  return refusing(() => connect({ ...options, url, login, settings: fleet?.deployment.mqtt }));
}

/** A bad address or credential is the user's input. */
function refusing<T>(attempt: () => T): T {
  try {
    return attempt();
  } catch (error) {
    throw error instanceof MqttSettingsError ? new InputError(error.message) : error;
  }
}
