import { destination, pino, type Logger } from 'pino';
import pretty from 'pino-pretty';

/** Logs to standard error: as lines on a terminal, else as JSON, unless CORRAL_LOG_FORMAT says which. */
export function createLogger(level = process.env.CORRAL_LOG ?? 'info'): Logger {
  const { isTTY = false } = process.stderr;
  const format = process.env.CORRAL_LOG_FORMAT || (isTTY ? 'text' : 'json');
  const lines = { ignore: 'pid,hostname', singleLine: !isTTY, colorize: isTTY };
  const stream =
    format === 'text'
      ? pretty({ destination: 2, sync: true, ...lines })
      : destination({ dest: 2, sync: true });
  return pino({ level: level in { ...pino.levels.values, silent: 0 } ? level : 'info' }, stream);
}
