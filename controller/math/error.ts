/** A problem that has no answer, or whose answer could not be trusted. The message is the cause. */
export class NumericalError extends Error {
  override readonly name = 'NumericalError';
}
