import { destination, pino, type Logger } from 'pino';
import pretty from 'pino-pretty';

/** Logs to standard error: as lines for a person on a terminal, else as JSON. */
export function createLogger(level = process.env.CORRAL_LOG ?? 'info'): Logger {
  const stream = process.stderr.isTTY
    ? pretty({ destination: 2, sync: true, ignore: 'pid,hostname' })
    : destination({ dest: 2, sync: true });
  return pino({ level: level in { ...pino.levels.values, silent: 0 } ? level : 'info' }, stream);
}
