/** Every kind of device that a fleet file may name. */
import { z } from 'zod';
import { mqttDeviceSchema } from '../../hal/mqtt/settings.js';
import { ros2DeviceSchema } from '../../hal/ros2/settings.js';
import type { DeviceSettings } from '../fleet.js';
import { InputError } from '../input-error.js';
import { choicesOf, fieldsOf } from '../schema/introspect.js';
import type { DeviceDriver } from './driver.js';
import { SERIAL_DEVICES } from './serial.js';

/** The transports on which an agent's devices share one connection. runtime/via/ opens those. */
const SHARED = { mqtt: mqttDeviceSchema, ros2: ros2DeviceSchema };

/**
 * The forms that a device's settings may take. Those of a plug-in are none of `DeviceSettings`,
 * but pass for one, as nothing but their own driver looks further than `via`.
 */
const forms: z.ZodType<DeviceSettings>[] = Object.values(SHARED);
const drivers: { via: string; protocol: string | undefined; driver: DeviceDriver }[] = [];

/** For the fleet file's reader, which looks through the forms anew for each file. */
export const deviceSchema = z.union(forms);

/** Adds a kind of device. Call it before a fleet that names one is loaded. */
export function registerDevice<Settings extends { readonly via: string }>(
  driver: DeviceDriver<Settings>,
): void {
  const { settings } = driver;
  const fields = settings instanceof z.ZodObject ? fieldsOf(settings) : {};
  const [via, protocol] = ['via', 'protocol'].map((key) => {
    const choices = key in fields ? choicesOf(fields[key]) : undefined;
    return choices?.length === 1 ? String(choices[0]) : undefined;
  });
  if (
    via === undefined ||
    typeof driver.open !== 'function' ||
    typeof driver.roles !== 'function'
  ) {
    throw new InputError(
      'A device needs `settings`, a Zod object whose `via` is a literal, and the functions `roles` and `open`.',
    );
  }
  const rival = drivers.some(
    (other) => other.via === via && (!protocol || !other.protocol || other.protocol === protocol),
  );
  if (rival || via in SHARED) {
    const name = protocol ? `via ${via} and protocol ${protocol}` : `via ${via}`;
    throw new InputError(
      `A device with ${name} cannot be told from one that is already registered.`,
    );
  }
  forms.splice(drivers.length, 0, settings as z.ZodType as z.ZodType<DeviceSettings>);
  drivers.push({ via, protocol, driver });
}

/** Undefined for a device on a shared transport. */
export function driverOf(settings: { via: string; protocol?: unknown }): DeviceDriver | undefined {
  return drivers.find(
    ({ via, protocol }) => via === settings.via && (!protocol || protocol === settings.protocol),
  )?.driver;
}

/** The form that these settings, as written, are meant to have; the union of all if none is. */
export function formOf(written: unknown): z.ZodType<DeviceSettings> {
  const { data } = z.looseObject({ via: z.string() }).safeParse(written);
  const shared = Object.entries(SHARED).find(([via]) => via === data?.via)?.[1];
  const form: z.ZodType | undefined = shared ?? (data && driverOf(data)?.settings);
  return (form as z.ZodType<DeviceSettings> | undefined) ?? z.union([...forms]);
}

SERIAL_DEVICES.forEach(registerDevice);
