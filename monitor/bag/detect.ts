import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { mcapRecords, startsWith } from '../recording/mcap-records.js';

export const SQLITE_MAGIC = 'SQLite format 3\0';
export const ROS1_MAGIC = '#ROSBAG';
export const BAG_FILE = /\.(db3|mcap)(\.zstd)?$/;

/** Whether a path is meant as a bag, rather than as one of Corral's recordings or a sensor log. */
export function isBag(path: string): boolean {
  const found = statSync(path, { throwIfNoEntry: false });
  if (found?.isDirectory()) return true;
  if (!found?.isFile()) return false;
  if (basename(path) === 'metadata.yaml' || /\.(db3|zstd)$/.test(path)) return true;
  if (startsWith(path, SQLITE_MAGIC) || startsWith(path, ROS1_MAGIC)) return true;
  for (const record of mcapRecords(path)) {
    return record.type === 'Header' && record.library !== 'corral';
  }
  return false;
}
