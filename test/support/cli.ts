import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const root = fileURLToPath(new URL('../../', import.meta.url));
export const example = (name: string) => join(root, 'config/examples', `${name}.yaml`);

/** Starts the built command. `out` grows as it writes; `done` settles when it has ended. */
export function start(args: string[], options = {}) {
  const child = spawn(process.execPath, [join(root, 'dist/cli/main.js'), ...args], options);
  const out = { stdout: '', stderr: '' };
  child.stdout.on('data', (data) => (out.stdout += data));
  child.stderr.on('data', (data) => (out.stderr += data));
  const done = new Promise<{ status: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on('close', (status) => resolve({ status, ...out })),
  );
  return { child, out, done };
}

/** Runs the built command to its end. */
export const corral = (args: string[], options = {}) => start(args, options).done;

/** A folder that is removed when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'corral-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
