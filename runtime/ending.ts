const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** A process whose cleaning up hangs is ended after this long. */
const GRACE_MS = 8000;

/**
 * Turns signals and uncaught errors into an abort, so that a command can stop its robots before it
 * ends. The abort's reason is the signal's name, or the error.
 */
export function watchForEnding(): AbortController {
  const ending = new AbortController();
  const end = (reason: unknown): void => ending.abort(reason);
  for (const signal of SIGNALS) process.on(signal, end);
  process.on('uncaughtException', end);
  ending.signal.addEventListener('abort', () => {
    setTimeout(() => process.exit(1), GRACE_MS).unref();
  });
  return ending;
}
