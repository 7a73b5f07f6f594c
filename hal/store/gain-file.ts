import type { Logger } from 'pino';
import { z } from 'zod';
import type { GainStore, LearntGains } from '../ports.js';
import { type Format, type LearntFor, LearntFile } from './learnt-file.js';

const rows = z.array(z.array(z.number()).min(1)).min(1);

/** Version 2 adds what is known of the gains' trial. Gains without that are still written as 1. */
function versionOf({ residual, takenBack }: LearntGains): number {
  return residual === undefined && !takenBack ? 1 : 2;
}

const FORMAT: Format<LearntGains> = {
  name: 'gains',
  versions: [1, 2],
  versionOf,
  schema: z.object({
    K1: rows,
    K2: rows.optional(),
    model: z.object({ A: rows, B: rows, C: rows }).optional(),
    residual: z.number().nonnegative().optional(),
    takenBack: z.object({ reason: z.string(), learnt: z.boolean() }).optional(),
  }),
  summed(gains) {
    const { K1, K2, model, residual, takenBack } = gains;
    const trial = versionOf(gains) === 1 ? [] : [residual, takenBack?.reason, takenBack?.learnt];
    return [K1, K2, model?.A, model?.B, model?.C, ...trial];
  },
};

/** A follower's learnt gains, in gains.json. */
export class GainFile extends LearntFile<LearntGains> implements GainStore {
  constructor(folder: string, learntFor: LearntFor, log: Logger) {
    super(FORMAT, folder, learntFor, log);
  }
}
