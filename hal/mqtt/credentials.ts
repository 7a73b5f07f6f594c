import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { brokerProblem, type MqttSettings } from './settings.js';

/** The user that stops, resumes and watches a fleet. */
export const OPERATOR = 'operator';

/** The broker's address or the credentials cannot be used. The message holds no secret. */
export class MqttSettingsError extends Error {
  override readonly name = 'MqttSettingsError';
}

/** A broker's URL without what may be secret in it. */
export function brokerAddress(url: string): string {
  const problem = brokerProblem(url);
  if (problem) throw new MqttSettingsError(`The broker's address is not valid: ${problem}.`);
  const { protocol, host, pathname } = new URL(url);
  return `${protocol}//${host}${pathname === '/' ? '' : pathname}`;
}

/** Not taken from mqtt's own types, which would make the library's need those of a browser. */
export interface Login {
  username?: string;
  password?: string;
  ca?: string;
  cert?: string;
  key?: string;
}

/**
 * Who an agent or `OPERATOR` logs in as, from the environment, the URL and the fleet file, in that
 * order. In each setting, `{id}` stands for `identity`.
 */
export function credentials(
  url: string,
  settings: Partial<MqttSettings>,
  identity: string,
  env = process.env,
): Login {
  const fill = (text: string): string => text.replaceAll('{id}', () => identity);
  const read = (key: 'passwordFile' | 'ca' | 'cert' | 'key', variable: string) => {
    const path = env[variable] || settings[key];
    if (!path) return undefined;
    try {
      return readFileSync(fill(path), 'utf8');
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new MqttSettingsError(`Cannot read mqtt.${key}, ${fill(path)} (${code}).`);
    }
  };
  const inUrl = urlLogin(url);
  const password =
    env.CORRAL_MQTT_PASSWORD ||
    inUrl.password ||
    read('passwordFile', 'CORRAL_MQTT_PASSWORD_FILE')?.replace(/^\uFEFF|\r?\n$/g, '');
  const username =
    env.CORRAL_MQTT_USERNAME ||
    inUrl.username ||
    settings.username ||
    (password ? '{id}' : undefined);
  const tls = {
    ca: read('ca', 'CORRAL_MQTT_CA'),
    cert: read('cert', 'CORRAL_MQTT_CERT'),
    key: read('key', 'CORRAL_MQTT_KEY'),
  };
  checkTls(tls, new URL(url).protocol);
  return { username: username && fill(username), password, ...tls };
}

/** The name and password in a URL; each is empty if it has none. */
export function urlLogin(url: string): { username: string; password: string } {
  brokerAddress(url);
  const { username, password } = new URL(url);
  return { username: unescaped(username), password: unescaped(password) };
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function checkTls(tls: { ca?: string; cert?: string; key?: string }, protocol: string): void {
  if ((tls.ca ?? tls.cert ?? tls.key) === undefined) return;
  if (protocol !== 'mqtts:' && protocol !== 'wss:') {
    throw new MqttSettingsError(
      `Certificates are given, but ${protocol}// is not encrypted. Use mqtts:// or wss://.`,
    );
  }
  if ((tls.cert === undefined) !== (tls.key === undefined)) {
    throw new MqttSettingsError('Give both mqtt.cert and mqtt.key, or neither.');
  }
  try {
    createSecureContext(tls);
  } catch (error) {
    throw new MqttSettingsError(
      `mqtt.cert and mqtt.key are not a PEM certificate and its key: ${(error as Error).message}`,
    );
  }
}
