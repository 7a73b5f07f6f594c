import type { z } from 'zod';

/** The most bytes in any message from the network. One for 32 leader states needs about half. */
export const MAX_MESSAGE_BYTES = 64 * 1024;

/** A message from the network, or undefined if it is too long, not JSON or not of this schema. */
export function decodeJson<T>(schema: z.ZodType<T>, payload: string | Buffer): T | undefined {
  if (payload.length > MAX_MESSAGE_BYTES) return undefined;
  try {
    return schema.safeParse(JSON.parse(payload.toString())).data;
  } catch {
    return undefined;
  }
}
