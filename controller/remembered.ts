const CAPACITY = 64;

/**
 * Keeps the latest answers of a pure function of plain data, so that a thousand like robots share
 * one design. Callers must not change what it returns.
 */
export function remembered<Args extends unknown[], T>(
  compute: (...args: Args) => T,
): (...args: Args) => T {
  const answers = new Map<string, T>();
  return (...args) => {
    const key = JSON.stringify(args);
    let answer = answers.get(key);
    if (answer === undefined) {
      answer = compute(...args);
      if (answers.size >= CAPACITY) answers.clear();
      answers.set(key, answer);
    }
    return answer;
  };
}
