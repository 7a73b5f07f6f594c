import { existsSync, openSync, realpathSync, renameSync, statSync } from 'node:fs';
import { extname } from 'node:path';

/** `run.mcap` and `f1` give `run.f1.mcap`. */
export function withSuffix(path: string, suffix: string | number): string {
  const extension = extname(path);
  return `${path.slice(0, path.length - extension.length)}.${suffix}${extension}`;
}

/**
 * Opens `path` for a new recording. What was there is renamed first, because a node that is
 * restarted after a crash would otherwise erase the record of that crash.
 */
export function createFile(path: string): { fd: number; setAside?: string } {
  const old = statSync(path, { throwIfNoEntry: false });
  if (!old?.isFile() || old.size === 0) return { fd: openSync(path, 'w') };
  const file = realpathSync(path);
  let number = 1;
  while (existsSync(withSuffix(file, number))) number++;
  const setAside = withSuffix(file, number);
  renameSync(file, setAside);
  return { fd: openSync(file, 'wx'), setAside };
}
