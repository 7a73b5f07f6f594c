/**
 * `{ ...base, ...changes }`, for an object that each robot has and reads in every tick. Node 20 gives
 * every such spread a hidden class of its own, and a thousand of those slow all the code that they meet.
 */
export function amended<T extends object, U extends object>(
  base: T,
  changes: U,
): Omit<T, keyof U> & U {
  return Object.assign({}, base, changes);
}
