const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** A process whose cleaning up hangs is ended after this long. */
const GRACE_MS = 8000;

export interface Ending extends AbortController {
  /** Gives signals and errors back to the process, for a program that goes on afterwards. */
  release(): void;
}

/**
 * Turns signals and uncaught errors into an abort, so that a command can stop its robots before it
 * ends. The abort's reason is the signal's name, or the error.
 */
export function watchForEnding(): Ending {
  const ending = new AbortController();
  const end = (reason: unknown): void => ending.abort(reason);
  const events = [...SIGNALS, 'uncaughtException'];
  let grace: NodeJS.Timeout | undefined;
  for (const event of events) process.on(event, end);
  ending.signal.addEventListener('abort', () => {
    grace = setTimeout(() => process.exit(1), GRACE_MS).unref();
  });
  return Object.assign(ending, {
    release() {
      clearTimeout(grace);
      for (const event of events) process.off(event, end);
    },
  });
}
