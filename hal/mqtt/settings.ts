/** What a fleet file says about MQTT: the broker, and devices that are reached through it. */
import { z } from 'zod';
import type { AgentShape } from '../device.js';

const BROKER_PROTOCOLS = ['mqtt:', 'mqtts:', 'ws:', 'wss:'];

/** Why this is no broker's address; empty if it is one. Never quotes it, as it may hold a secret. */
export function brokerProblem(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  return url && BROKER_PROTOCOLS.includes(url.protocol) && url.hostname !== ''
    ? ''
    : 'a broker is written mqtt://HOST:PORT, or with mqtts, ws or wss in place of mqtt';
}

const text = z.string().min(1);

export const mqttSchema = z.strictObject({
  broker: text
    .superRefine((value, context) => {
      const message =
        brokerProblem(value) ||
        (new URL(value).password === ''
          ? ''
          : 'keep the password out of the fleet file: use passwordFile or CORRAL_MQTT_PASSWORD');
      if (message) context.addIssue({ code: 'custom', message });
    })
    .optional()
    .describe('The broker, as mqtt://HOST:PORT, or mqtts, ws or wss. `--broker` overrides it.'),
  username: text
    .optional()
    .describe(
      "The name to log in with; the agent's id if only a password is given. In this key and those " +
        'below, `{id}` is the id of the agent, or `operator`. CORRAL_MQTT_USERNAME overrides it.',
    ),
  passwordFile: text
    .optional()
    .describe('A file that holds the password. CORRAL_MQTT_PASSWORD overrides it.'),
  ca: text.optional().describe("A PEM file of the authority that signed the broker's certificate."),
  cert: text.optional().describe("A PEM file of the client's certificate."),
  key: text.optional().describe("A PEM file of the client's private key."),
  keepalive: z
    .int()
    .min(1)
    .max(600)
    .default(3)
    .describe('Seconds between pings. A connection silent for 1.5 times this is given up.'),
});
export type MqttSettings = z.infer<typeof mqttSchema>;

export const mqttDeviceSchema = z.strictObject({
  via: z.literal('mqtt').describe("A device that talks through the fleet's broker."),
  type: z
    .enum(['sensor', 'base'])
    .describe('A `sensor` publishes readings. A `base` also takes commands.'),
  topic: text
    .regex(/^[^+#$\0][^+#\0]*$/, 'a topic cannot hold + or #, or start with $')
    .optional()
    .describe("The root of its topics; corral/device/v1/FLEET/ID/NAME, from the device's name."),
  schedules: z
    .boolean()
    .optional()
    .describe(
      'Whether a base applies each command at the time stamped on it. True for a linear plant, ' +
        'false for a robot.',
    ),
  timeout: z
    .number()
    .positive()
    .default(1)
    .describe('Seconds without a message from the device before it counts as failed.'),
});
export type MqttDeviceSettings = z.infer<typeof mqttDeviceSchema>;

/** The devices of an agent for which the fleet file names none. An anchor needs none. */
export function defaultMqttDevices({
  kind,
  rate,
  inputs,
}: AgentShape): Record<string, MqttDeviceSettings> {
  const timeout = Math.max(1, 3 / rate);
  const device = (type: string) => mqttDeviceSchema.parse({ via: 'mqtt', type, timeout });
  if (kind === 'anchor') return {};
  return { sensor: device('sensor'), ...(inputs > 0 && { base: device('base') }) };
}
