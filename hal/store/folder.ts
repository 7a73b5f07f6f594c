import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where state is kept unless `--state-dir` is given. systemd sets STATE_DIRECTORY. */
export function defaultStateDir(env = process.env): string {
  return (
    env.CORRAL_STATE_DIR ||
    env.STATE_DIRECTORY?.split(':')[0] ||
    join(env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'corral')
  );
}

/** A name as one part of a path, whatever it holds. */
export function fileName(name: string): string {
  return name.replace(/[^\p{L}\p{N}_-]/gu, (c) => `%${c.codePointAt(0)?.toString(16)};`);
}

/** The folder of one agent's state. */
export function agentFolder(stateDir: string, fleet: string, id: string): string {
  return join(stateDir, fileName(fleet), fileName(id));
}
