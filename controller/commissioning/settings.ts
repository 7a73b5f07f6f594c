/** The keys of a fleet file that a calibration would change. */
import type { Estimate } from '../../hal/ports.js';
import { wheelGains } from '../ground/corrections.js';
import type { VehicleSpec } from '../spec.js';
import { wrap } from '../tick/vectors.js';
import type { CalibrationReport } from './calibration.js';

/** A figure is worth writing once it differs by this much, and by so many standard deviations. */
const WORTH = { wheel: 0.01, lag: 0.04, mount: 0.015, yaw: 0.02, noise: 0.25, sigmas: 3 };
/** A bias that is known less well than these metres is better left for the robot to learn. */
const BIAS_SIGMA = 0.1;

export interface Settings {
  readonly robot: { wheelSizes?: number[]; trackScale?: number; lag?: number };
  readonly sensor: {
    mount?: number[];
    mirrored?: boolean;
    rangeScale?: number;
    rangeBias?: Record<string, number>;
    rangeNoise?: number;
    bearingNoise?: number;
    noise?: number;
  };
}

const round = (value: number): number => Number(value.toFixed(3)) + 0;

/** The measured value if it is worth writing. */
function differing(
  measured: Estimate | undefined,
  stated: number,
  worth: number,
): number | undefined {
  if (!measured) return undefined;
  const worthIt =
    Math.abs(measured.value - stated) > Math.max(worth, WORTH.sigmas * measured.sigma);
  return worthIt ? round(measured.value) : undefined;
}

export function settingsOf(spec: VehicleSpec, report: CalibrationReport): Settings {
  const defined = <T extends object>(keys: T): T =>
    Object.fromEntries(Object.entries(keys).filter(([, value]) => value !== undefined)) as T;
  return { robot: defined(robotKeys(spec, report)), sensor: defined(sensorKeys(spec, report)) };
}

function robotKeys({ robot }: VehicleSpec, report: CalibrationReport): Settings['robot'] {
  const { wheelScale, wheelRatio, turnScale, leftWheel, rightWheel, trackScale, lag, delay } =
    report.measures;
  // The fleet file has one figure for how late the motors are.
  const late = lag && delay && { value: lag.value + delay.value, sigma: delay.sigma };
  const keys = { lag: differing(late, robot.lag, WORTH.lag) };
  if (!leftWheel || !rightWheel || !trackScale) return keys;
  const wheels = [leftWheel, rightWheel, trackScale];
  const { travel, turn } = wheelGains(robot);
  const [statedLeft, statedRight] = robot.wheelSizes ?? [1, 1];
  const stated = [travel, turn, statedRight / statedLeft];
  // Their errors cancel in the turn and the veer that they give, so they go together or not at all.
  const differ = [wheelScale, turnScale, wheelRatio].some(
    (each, i) => differing(each, stated[i], WORTH.wheel) !== undefined,
  );
  if (!differ || wheels.some(({ value }) => value < 0.25 || value > 4)) return keys;
  const [left, right, track] = wheels.map(({ value }) => round(value));
  return { wheelSizes: [left, right], trackScale: track, ...keys };
}

function sensorKeys({ sensor }: VehicleSpec, report: CalibrationReport): Settings['sensor'] {
  const { measures, bearings } = report;
  const { mountX, mountY, mountYaw } = measures;
  const [x, y, yaw] = sensor.mount;
  const nearYaw = mountYaw && { ...mountYaw, value: yaw + wrap(mountYaw.value - yaw) };
  const mount = [
    differing(mountX, x, WORTH.mount),
    differing(mountY, y, WORTH.mount),
    differing(nearYaw, yaw, WORTH.yaw),
  ];
  // Errors that are slower than the drive do not show in it, so a noise is never lowered.
  const noise = (measured: Estimate | undefined, stated: number): number | undefined =>
    measured && measured.value > stated
      ? differing(measured, stated, 0.005 + WORTH.noise * stated)
      : undefined;
  const mirrored = bearings && bearings === 'clockwise';
  return {
    mount: mount.some((value) => value !== undefined)
      ? mount.map((value, i) => value ?? sensor.mount[i])
      : undefined,
    mirrored: mirrored === (sensor.mirrored ?? false) ? undefined : mirrored,
    ...rangeKeys(report),
    rangeNoise: noise(measures.rangeNoise, sensor.rangeNoise),
    bearingNoise: noise(measures.bearingNoise, sensor.bearingNoise),
    noise: noise(measures.positionNoise, sensor.noise),
  };
}

/** The biases hold only with the scale that they were measured with, and only all together. */
function rangeKeys({ peers, measures, rangesDiffer }: CalibrationReport): Settings['sensor'] {
  const biases = Object.entries(peers).map(([id, { bias }]) => ({ id, ...bias }));
  if (!rangesDiffer || biases.length === 0) return {};
  if (!biases.every(({ sigma = Infinity }) => sigma < BIAS_SIGMA)) return {};
  return {
    rangeScale: measures.rangeScale && round(measures.rangeScale.value),
    rangeBias: Object.fromEntries(biases.map(({ id, value = 0 }) => [id, round(value)])),
  };
}
