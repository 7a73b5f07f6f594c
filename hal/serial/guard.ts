/** Stops a base when this process dies without closing its port, as under SIGKILL. */
import { spawn } from 'node:child_process';

/**
 * Leaves a shell waiting on a pipe that only this process holds. When the pipe closes, the shell
 * writes `bytes` to the port. It shares the port's lock, so no new node can be driving by then.
 * Returns what dismisses it.
 */
export function startGuard(
  fd: number,
  bytes: Uint8Array,
  onError: (error: Error) => void,
): () => Promise<void> {
  const octal = [...bytes].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  // It must outlive whatever signal takes the node's whole group or service.
  const script = 'trap "" HUP INT TERM; read -r _; printf "$1" >&3';
  const shell = spawn('/bin/sh', ['-c', script, 'corral-guard', octal], {
    stdio: ['pipe', 'ignore', 'ignore', fd],
    detached: true,
  });
  shell.on('error', onError);
  const ended = new Promise((resolve) => shell.once('close', resolve));
  return async () => {
    shell.kill('SIGKILL');
    await ended;
  };
}
