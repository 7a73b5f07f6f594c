/** Passes on at most one message in `seconds`, so that a flood of bad input cannot fill a log. */
export function throttled(say: (message: string) => void, seconds = 10): (message: string) => void {
  let saidAt = -Infinity;
  return (message) => {
    if (performance.now() - saidAt < seconds * 1000) return;
    saidAt = performance.now();
    say(message);
  };
}
