import type { Logger } from 'pino';
import { z } from 'zod';
import type { Calibration, CalibrationStore } from '../ports.js';
import { type Format, type LearntFor, LearntFile } from './learnt-file.js';

const sigma = z.number().nonnegative();
const estimate = z.object({ value: z.number(), sigma });

const FORMAT: Format<Calibration> = {
  name: 'calibration',
  versions: [1],
  versionOf: () => 1,
  schema: z.object({
    scale: z.object({ value: z.number().positive(), sigma }),
    bias: estimate,
    peers: z.record(z.string(), estimate),
  }),
  summed: ({ scale, bias, peers }) => [
    Object.keys(peers),
    [scale, bias, ...Object.values(peers)].map(({ value, sigma }) => [value, sigma]),
  ],
};

/** The scale and biases that a robot has learnt of its ranges, in calibration.json. */
export class CalibrationFile extends LearntFile<Calibration> implements CalibrationStore {
  constructor(folder: string, learntFor: LearntFor, log: Logger) {
    super(FORMAT, folder, learntFor, log);
  }
}
