import type { z } from 'zod';
import type {
  FollowerSpec,
  FormationSpec,
  LeaderModel,
  LeaderSpec,
  Room,
} from '../controller/spec.js';
import type { MqttDeviceSettings, mqttSchema } from '../hal/mqtt/settings.js';
import type { Ros2DeviceSettings, ros2Schema } from '../hal/ros2/settings.js';
import type { SerialDeviceSettings } from '../hal/serial/settings.js';
import type { Expectation, Scenario } from '../sim/scenario.js';
import type { Finding } from './finding.js';
import type { Files } from './map/files.js';

/** Keys and list positions from the top of the file, such as `['followers', 'f1', 'cost', 'Q']`. */
export type KeyPath = readonly (string | number)[];

export type DeviceSettings = SerialDeviceSettings | MqttDeviceSettings | Ros2DeviceSettings;

/** How the fleet meets real hardware. */
export interface Deployment {
  /** What carries the agents' broadcasts. */
  readonly link: 'mqtt' | 'ros2';
  readonly mqtt: z.output<typeof mqttSchema>;
  readonly ros2: z.output<typeof ros2Schema>;
  /** State messages a second, from each agent. */
  readonly telemetry: { readonly rate: number };
  /** Every agent's devices by name, with `{id}` filled in. Empty for an agent that names none. */
  readonly devices: ReadonlyMap<string, Readonly<Record<string, DeviceSettings>>>;
}

/**
 * A fleet file with every default applied. Followers whose settings are equal share one `model`,
 * `robot`, `cost`, `sensor`, `observer.E` and `observer.R`, so results can be cached by identity.
 */
export interface Fleet {
  readonly name: string;
  /** Control ticks a second. */
  readonly rate: number;
  /** `files` are those of its maps. `parseFleet` makes the same fleet from the three. */
  readonly source: { readonly path: string; readonly text: string; readonly files: Files };
  readonly leaderModel: LeaderModel;
  /** In the file's order. These hold nothing from any `sim` key. */
  readonly leaders: readonly LeaderSpec[];
  readonly followers: readonly FollowerSpec[];
  /** The room as the robots are told it, and the steered leaders' formation. */
  readonly room?: Room;
  readonly formation?: FormationSpec;
  readonly scenario: Scenario;
  readonly expect?: Expectation;
  readonly deployment: Deployment;
  /**
   * The line on which a key is written. A follower's key that it inherits gives the line in
   * `defaults`; a key that is not written gives the line of the nearest one above it.
   */
  lineOf(path: KeyPath): number;
}

/** All that could be made of a fleet file, sound or not. */
export interface FleetInspection {
  /** Errors and warnings, in the file's order. */
  readonly findings: readonly Finding[];
  /**
   * Absent when the file or its leaders' model could not be read. If any finding is an error, it
   * holds only the agents whose models are sound, with defaults in place of other faulty values,
   * and neighbours may be absent, unknown or cut off. It is then
   * fit for further checks, and never for running.
   */
  readonly fleet?: Fleet;
}
