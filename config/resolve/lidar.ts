import type { LidarSpec } from '../../controller/spec.js';
import type { Place } from '../file/tree.js';
import type { DeviceSettings } from '../fleet.js';
import type { FollowerSettings } from '../schema/agents.js';
import { LIDAR_DEFAULTS } from '../schema/hardware.js';
import type { Context } from './context.js';

type Settings = Pick<FollowerSettings, 'lidar' | 'devices'> &
  Partial<Pick<FollowerSettings, 'sensor'>>;

/**
 * From the `lidar` key, or from a `scan` device. Where the lidar is the sighting sensor too, what
 * `lidar` leaves out is taken from `sensor`.
 */
export function resolveLidar(
  { lidar, devices, sensor }: Settings,
  context: Context,
): LidarSpec | undefined {
  if (!lidar && !scanDevice(devices)) return undefined;
  const stated = statedTargetRadius({ lidar, devices });
  const targetRadius = sensor && (stated ?? (lidar ? undefined : commonRadius(context)));
  const shared = targetRadius === undefined ? undefined : sensor;
  return context.pool.share({
    rate: lidar?.rate ?? shared?.rate ?? LIDAR_DEFAULTS.rate,
    maxRange: lidar?.maxRange ?? shared?.maxRange ?? LIDAR_DEFAULTS.maxRange,
    mount: lidar?.mount ?? shared?.mount ?? [0, 0, 0],
    ...(targetRadius !== undefined && { targetRadius }),
    ...((lidar?.mirrored ?? shared?.mirrored) && { mirrored: true }),
    ...(targetRadius !== undefined && stated === undefined && { ownRadii: true }),
  });
}

function scanDevice(devices: Settings['devices']): DeviceSettings | undefined {
  return [...(devices?.values() ?? [])].find((each) => 'type' in each && each.type === 'scan');
}

/** The radius that robots show to the lidar, if the file says that it is not their own. */
export function statedTargetRadius({ lidar, devices }: Settings): number | undefined {
  const device = scanDevice(devices);
  return (
    lidar?.targetRadius ?? (device && 'targetRadius' in device ? device.targetRadius : undefined)
  );
}

/** A follower's settings, with what `sensor` leaves out taken from a lidar that gives its sightings. */
export function withLidarSensor(settings: FollowerSettings, place: Place): FollowerSettings {
  const { lidar, sensor } = settings;
  if (lidar?.targetRadius === undefined) return settings;
  const written = (key: string): boolean => place.at('sensor', key).written;
  return {
    ...settings,
    sensor: {
      ...sensor,
      kind: written('kind') ? sensor.kind : 'range-bearing',
      rate: sensor.rate ?? lidar.rate,
      mirrored: sensor.mirrored ?? lidar.mirrored,
      maxRange: sensor.maxRange ?? lidar.maxRange,
      mount: written('mount') ? sensor.mount : (lidar.mount ?? sensor.mount),
    },
  };
}

/** That of the most bodies in the fleet. */
function commonRadius({ settings: { leaders, followers }, pool }: Context): number | undefined {
  const ranked = pool.made('radii by count', () => {
    const radii = [
      ...Array.from(leaders?.values() ?? [], ({ robot, radius }) => robot?.radius ?? radius),
      ...Array.from(followers?.values() ?? [], ({ robot }) => robot?.radius ?? 0),
    ];
    const counts = new Map<number, number>();
    for (const radius of radii) if (radius > 0) counts.set(radius, (counts.get(radius) ?? 0) + 1);
    return [...counts].sort((a, b) => b[1] - a[1]);
  });
  return ranked.at(0)?.[0];
}
