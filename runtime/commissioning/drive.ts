/** Drives the calibration pattern on a robot's devices. */
import type { Fleet } from '../../config/fleet.js';
import { CalibrationDrive, type DriveResult } from '../../controller/commissioning/drive.js';
import type { Logbook } from '../../controller/commissioning/logbook.js';
import { runAgents, type RunOptions } from '../run.js';
import { anchorsOf, robotOf } from './robot.js';

export interface CalibrationDriveOptions extends Omit<RunOptions, 'createNode' | 'onTick'> {
  /** The side of the pattern, in metres. */
  readonly size: number;
  /** Called each tick with the share of the pattern that is done. */
  onProgress?(share: number): void;
}

/** The robot moves as soon as its devices work. It is at rest, and they are closed, when this returns. */
export async function driveCalibration(
  fleet: Fleet,
  id: string,
  options: CalibrationDriveOptions,
): Promise<DriveResult & { readonly logbook: Logbook }> {
  const body = robotOf(fleet, id);
  const over = new AbortController();
  const signal = AbortSignal.any([over.signal, ...(options.signal ? [options.signal] : [])]);
  let drive: CalibrationDrive | undefined;
  await runAgents(fleet, new Map([[id, options.devices]]), {
    ...options,
    signal,
    createNode(spec, ports) {
      // A node is made again only after an exception, and must not then set out afresh.
      drive?.end('an error in the controller; see the log');
      const settings = { size: options.size, anchors: anchorsOf(fleet) };
      return (drive ??= new CalibrationDrive(spec, body, ports, settings));
    },
    onTick() {
      options.onProgress?.(drive?.progress ?? 0);
      if (drive?.result) over.abort();
    },
  });
  if (!drive) throw new Error('Interrupted before the robot had started.');
  return { ...(drive.result ?? drive.end('it was interrupted')), logbook: drive.logbook };
}
