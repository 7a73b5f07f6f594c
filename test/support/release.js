// Plain JavaScript, so that the benchmarks can use it too.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../../', import.meta.url));

/** Release 0.1, with which every later one must stay compatible. */
export const FIRST_RELEASE = 'b392fd7';

/** The full name of a commit; undefined in a copy without that history. */
export function findCommit(name) {
  const args = ['rev-parse', '--verify', '--quiet', '--end-of-options', `${name}^{commit}`];
  const { status, stdout } = spawnSync('git', args, { cwd: root, encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}

/** The folder of a commit, which is built once under .releases/ with this tree's packages. */
export function builtRelease(name) {
  const commit = findCommit(name);
  if (!commit) throw new Error(`There is no commit ${name} in this repository.`);
  const folder = join(root, '.releases', commit);
  if (existsSync(folder)) return folder;
  mkdirSync(join(root, '.releases'), { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    const input = execFileSync('git', ['archive', commit], { cwd: root, maxBuffer: 2 ** 28 });
    execFileSync('tar', ['-x', '--exclude=test'], { cwd: draft, input });
    execFileSync(join(root, 'node_modules/.bin/tsc'), ['--noCheck'], { cwd: draft });
    // Another process may have built it meanwhile.
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}
