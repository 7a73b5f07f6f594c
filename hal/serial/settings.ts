/** The serial devices of a fleet file. Parsed settings are valid input again, unchanged. */
import { z } from 'zod';
import type { Roles } from '../device.js';

/** LinkTrack roles; a role's place in the list is its code on the wire. */
export const LINKTRACK_ROLES = [
  'node',
  'anchor',
  'tag',
  'console',
  'master',
  'slave',
  'monitor',
] as const;

/** Metres, and counts in one turn of a wheel. */
export interface WheelGeometry {
  readonly wheelDiameter: number;
  readonly track: number;
  readonly countsPerTurn: number;
}

/** What can stand for a peer in a field of the line protocol. */
export const LINE_NAME = /^[^\s\p{C},*$]{1,64}$/u;

/** What the shared port needs of any device's settings. */
export interface PortSettings {
  readonly via: 'serial';
  readonly protocol: string;
  readonly path: string;
  readonly baudRate: number;
  readonly timeout: number;
  readonly bootDelay?: number;
  /** Each agent's address, for a radio. */
  readonly peers?: object;
}

/** The keys that every serial device has. */
// eslint-disable-next-line @typescript-eslint/explicit-module-boundary-types -- Zod's are inferred.
export function portKeys<Protocol extends string>(
  protocol: Protocol,
  what: string,
  baudRate: number,
) {
  return {
    via: z.literal('serial').describe('The device is on a serial port.'),
    protocol: z.literal(protocol).describe(what),
    path: z.string().min(1).describe('The port. A name in /dev/serial/by-id survives replugging.'),
    baudRate: z.int().positive().default(baudRate).describe('Bits a second; always 8N1.'),
    timeout: z
      .number()
      .positive()
      .max(600)
      .default(1)
      .describe('Seconds without a valid message before the device counts as failed.'),
  };
}

/** A map of agent to address, in which no two addresses can mean one module. */
function peers<Address extends z.ZodType<string | number>>(
  address: Address,
  clash: (a: string, b: string) => boolean,
) {
  return z.record(z.string(), address).superRefine((map, context) => {
    const entries = Object.entries<string | number>(map);
    entries.forEach(([id, own], index) => {
      const twin = entries.find(([, other], i) => i < index && clash(`${own}`, `${other}`));
      if (!twin) return;
      const message = `${id} (${own}) and ${twin[0]} (${twin[1]}) have the same address`;
      context.addIssue({ code: 'custom', path: [id], message });
    });
  });
}

const LINKTRACK_HELP = `expected a module id from 0 to 255, alone or after a role as in "tag:3" (${LINKTRACK_ROLES.join(', ')})`;
const linktrackPeers = peers(
  z.union(
    [
      z.int().min(0, LINKTRACK_HELP).max(255, LINKTRACK_HELP),
      z
        .string()
        .regex(
          new RegExp(`^((${LINKTRACK_ROLES.join('|')}):)?(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)$`),
          LINKTRACK_HELP,
        ),
    ],
    LINKTRACK_HELP,
  ),
  (a, b) => a === b || a.endsWith(`:${b}`) || b.endsWith(`:${a}`),
).describe('Each agent\'s module: an id in any role, or a role and an id as in "anchor:0".');

const DWM1001_HELP =
  'expected four hex digits in quotes, as in "0E15": without them YAML reads some as a number';
const DWM3001_HELP = 'expected an address from 0 to 0xFFFF';
const dwm3001Address = z.union(
  [
    z.int().min(0, DWM3001_HELP).max(0xffff, DWM3001_HELP),
    z.string().regex(/^(0x[0-9a-fA-F]{1,4}|\d{1,4})$/, DWM3001_HELP),
  ],
  DWM3001_HELP,
);

const angles = {
  angleSign: z
    .literal([1, -1])
    .default(1)
    .describe('1 if the module reads a peer on its left as positive, otherwise -1.'),
  angleOffset: z.number().default(0).describe('Radians added to each angle, after the sign.'),
};

function wheels(diameter: z.ZodType<number>, track: z.ZodType<number>, counts: z.ZodType<number>) {
  return {
    wheelDiameter: diameter.describe("A wheel's diameter, in metres."),
    track: track.describe('The distance between the two wheels, in metres.'),
    countsPerTurn: counts.describe('Encoder counts in one turn of a wheel.'),
  };
}
const positive = z.number().positive();

function bootDelay(seconds: number) {
  return z
    .number()
    .min(0)
    .max(60)
    .default(seconds)
    .describe('Seconds of silence after opening the port, which resets most Arduinos.');
}

export const serialDeviceSchema = z.discriminatedUnion('protocol', [
  z.strictObject({
    ...portKeys('linktrack-aoa', 'Nooploop LinkTrack AOA: range and bearing.', 921600),
    peers: linktrackPeers,
    ...angles,
  }),
  z.strictObject({
    ...portKeys('linktrack-frame2', 'Nooploop LinkTrack sending node frame 2: range.', 921600),
    peers: linktrackPeers,
  }),
  z.strictObject({
    ...portKeys('linktrack-frame3', 'Nooploop LinkTrack sending node frame 3: range.', 921600),
    peers: linktrackPeers,
  }),
  z.strictObject({
    ...portKeys('dwm1001', 'A Decawave DWM1001 tag with PANS firmware: range.', 115200),
    peers: peers(
      z.string(DWM1001_HELP).regex(/^[0-9a-fA-F]{4}$/, DWM1001_HELP),
      (a, b) => a.toUpperCase() === b.toUpperCase(),
    ).describe('Each agent\'s anchor id: four hex digits in quotes, as in "0E15".'),
  }),
  z.strictObject({
    ...portKeys('dwm3001', 'Qorvo DWM3001CDK with the command-line firmware: range.', 115200),
    peers: peers(dwm3001Address, (a, b) => Number(a) === Number(b)).describe(
      "Each agent's MAC address, as in 0x0001.",
    ),
    start: z
      .string()
      .regex(/^[ -~]+$/, 'expected one line of ASCII')
      .optional()
      .describe('The command that starts ranging. By default, INITF with the peers as responders.'),
    bearings: z
      .boolean()
      .default(false)
      .describe('Use the reported angle, which only a board with two antennas can measure.'),
    ...angles,
  }),
  z.strictObject({
    ...portKeys('ros-arduino-bridge', 'A differential base running ros_arduino_bridge.', 57600),
    ...wheels(positive, positive, positive),
    bootDelay: bootDelay(2),
    pidPeriod: positive
      .max(1)
      .default(0.033)
      .describe("Seconds in one frame of the firmware's speed loop."),
  }),
  z.strictObject({
    ...portKeys('create2', 'An iRobot Create 2 base, by its Open Interface.', 115200),
    ...wheels(positive.default(0.072), positive.default(0.235), positive.default(508.8)),
  }),
  z.strictObject({
    ...portKeys('corral-line', "Your own firmware, speaking Corral's line protocol.", 115200),
    role: z
      .enum(['sensor', 'base', 'both', 'lidar'])
      .default('both')
      .describe('Whether it measures peers or a leader, takes commands, does both, or only scans.'),
    peers: peers(
      z.union([
        z.int().nonnegative(),
        z.string().regex(LINE_NAME, 'expected a name with no space, comma, * or $'),
      ]),
      (a, b) => a === b,
    )
      .default({})
      .describe("The firmware's name for each agent, where that is not the agent's id."),
    bootDelay: bootDelay(0),
    commandTimeout: positive
      .max(30)
      .default(0.5)
      .describe('Seconds after the last command at which the firmware must stop by itself.'),
    scheduled: z
      .boolean()
      .optional()
      .describe('Send commands early, stamped with when to apply them. On for a linear plant.'),
  }),
]);

export type SerialDeviceSettings = z.infer<typeof serialDeviceSchema>;
export type SerialProtocol = SerialDeviceSettings['protocol'];
export type SettingsOf<Protocol extends SerialProtocol> = Extract<
  SerialDeviceSettings,
  { protocol: Protocol }
>;

/** Which of an agent's needs a device meets. A base also gives the odometry. */
export function serialRoles(settings: SerialDeviceSettings): Roles {
  if (settings.protocol === 'corral-line') {
    const { role } = settings;
    return {
      sensor: role === 'sensor' || role === 'both',
      base: role === 'base' || role === 'both',
    };
  }
  const base = settings.protocol === 'ros-arduino-bridge' || settings.protocol === 'create2';
  return { sensor: !base, base };
}
