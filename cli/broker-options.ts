import { Option } from 'commander';
import { DEFAULT_BROKER_URL } from '../hal/mqtt/broker.js';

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
