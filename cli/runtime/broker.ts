/** How the commands find the broker and log in to it. */
import { Option } from 'commander';
import type { Fleet } from '../../config/fleet.js';
import { InputError } from '../../config/input-error.js';
import { DEFAULT_BROKER_URL } from '../../hal/mqtt/broker.js';
import { connect, type ConnectOptions, type Connection } from '../../hal/mqtt/connect.js';
import { MqttSettingsError } from '../../hal/mqtt/credentials.js';

export interface BrokerFlags {
  readonly broker?: string;
  readonly anonymous?: boolean;
}

/** Not checked by a parser of commander's, whose message would quote a password in the URL. */
export function brokerOption(otherwise = `the fleet's, or ${DEFAULT_BROKER_URL}`): Option {
  return new Option('--broker <url>', `the MQTT broker (default: ${otherwise})`).env(
    'CORRAL_BROKER',
  );
}

export function anonymousOption(): Option {
  return new Option(
    '--anonymous',
    'log in with no password or certificate, as to an embedded broker',
  );
}

/** The broker that the user named, if any. */
export function namedBroker(fleet: Fleet | undefined, flags: BrokerFlags): string | undefined {
  return flags.broker ?? fleet?.deployment.mqtt.broker;
}

/** Connects to the fleet's broker. A bad address or credential is the user's input, refused. */
export function connectFleet(
  fleet: Fleet | undefined,
  flags: BrokerFlags,
  options: Pick<ConnectOptions, 'identity' | 'log' | 'clientId' | 'will'>,
): Connection {
  const url = namedBroker(fleet, flags) ?? DEFAULT_BROKER_URL;
  try {
    return connect({
      ...options,
      url,
      settings: fleet?.deployment.mqtt,
      anonymous: flags.anonymous,
    });
  } catch (error) {
    throw error instanceof MqttSettingsError ? new InputError(error.message) : error;
  }
}
