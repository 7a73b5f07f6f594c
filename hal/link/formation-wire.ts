/** The `formation` member of a steered leader's broadcast. docs/convoy.md gives each key's meaning. */
import { z } from 'zod';
import type { FormationReport } from '../ports.js';

const points = z.array(z.tuple([z.number(), z.number()]).readonly()).readonly();
const names = z.array(z.string()).readonly();
const frame = z.object({ x: z.number(), y: z.number(), turn: z.number(), scale: z.number() });

export const formationSchema = z.object({
  mission: z.object({
    epoch: z.int().nonnegative(),
    revision: z.int().nonnegative(),
    applied: names,
    order: z.string(),
    state: z.enum(['idle', 'going', 'paused', 'arrived', 'failed']),
    reason: z.string(),
    engaged: z.boolean(),
    goals: points,
    leftOut: names,
  }),
  trouble: z.string(),
  lag: z.number().optional(),
  elapsed: z.number().optional(),
  course: z
    .object({
      state: z.enum(['planning', 'moving', 'holding']),
      reason: z.string(),
      length: z.number(),
      remaining: z.number(),
      path: points,
      motion: z.object({ frame, rate: frame }).optional(),
    })
    .optional(),
}) satisfies z.ZodType<FormationReport>;
