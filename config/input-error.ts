/** The input was refused. The message is complete, for a person; commands exit with status 2. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}
