import type { LeaderModel, Room, SafetySpec } from '../../controller/spec.js';
import type { Report } from '../file/report.js';
import { SENSOR_TIMEOUT } from '../schema/agents.js';
import type { LeaderSettings } from '../schema/agents.js';
import type { FleetSettings } from '../schema/fleet.js';
import type { Roster } from './graph.js';
import type { Pool } from './pool.js';

/** What resolving any agent needs of the fleet. */
export interface Context {
  readonly settings: FleetSettings;
  readonly rate: number;
  /** Undefined if it is faulty; agents are then checked as far as they can be without it. */
  readonly leaderModel: LeaderModel | undefined;
  /** Filled in as agents are resolved. */
  readonly radii: Map<string, number>;
  /** Of every radio or tag that is above the floor. */
  readonly heights: ReadonlyMap<string, number>;
  readonly room: Room | undefined;
  readonly roster: Roster;
  readonly pool: Pool;
  readonly report: Report;
}

export function resolveSafety(
  own: LeaderSettings['safety'],
  sensorRate: number,
  { settings, pool }: Context,
): SafetySpec {
  const usual = Math.max(SENSOR_TIMEOUT.seconds, SENSOR_TIMEOUT.periods / sensorRate);
  const { sensorTimeout = usual, ...rest } = { ...settings.safety, ...own };
  return pool.share({ sensorTimeout, ...rest });
}
