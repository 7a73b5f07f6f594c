import { Matrix } from 'ml-matrix';
import type { LinearModel } from '../../hal/ports.js';
import { svd } from '../math/least-squares.js';
import { tabulate, vstack } from '../math/matrix.js';
import { Random } from '../random.js';
import { PlantFit, type Fit, type Problem } from './plant-fit.js';
import { predictorGain, whitening } from './prediction.js';
import type { Line } from './spectrum.js';

export interface Identification {
  readonly plant: LinearModel;
  /** Other plants that the data allow, against which a gain is vetted. */
  readonly variants: readonly LinearModel[];
  /** The amplitude, in a line of the output's spectrum, of what the plant does not explain. */
  readonly noise: number;
  /** The share of the motion that the model misses beyond that; 0 if noise could account for it. */
  readonly modelError: number;
  /** The combinations of [A B] that reach the outputs at all, and those that the data determine. */
  readonly directions: { readonly possible: number; readonly shown: number };
}

/** The F statistic above which a worse fit is not noise. */
const SIGNIFICANT = 10;
/** The share of the motion that interpolation and rounding leave unexplained. */
const RESOLUTION = 1e-7;
/** The share of the motion that a model may miss and still be right, for any purpose. */
const NEGLIGIBLE = 1e-4;
/** A direction is shown if the data narrow the prior by this factor. */
const SHOWN = 3;
const VARIANTS = 6;
/** Variants are drawn this many standard errors wide. */
const WIDENING = 1.5;
const STEPS = { search: 60, refine: 20, variant: 3 };

/**
 * The plant of the model's order that best explains these lines: the probe's tones, which noise fed
 * back through the controller does not share, and the leaders' own frequencies, where (6) must hold.
 */
export function* identify(
  spectrum: readonly Line[],
  model: LinearModel,
  period: number,
  bandwidth: number,
): Generator<void, Identification> {
  const fitter = new PlantFit(model, period, bandwidth);
  const unchanged = Matrix.zeros(fitter.size, 1);
  const moving = spectrum.filter(({ angle }) => angle > 0);
  const motion = vstack(...moving.map(({ Y }) => Y)).norm();
  const [n, m, p] = [model.A.length, model.B[0].length, model.C.length];
  const unknowns = n * (m + p);
  const noiseOf = ({ prediction: { errors } }: Fit): number =>
    Math.max(errors.norm() / Math.sqrt(errors.rows - unknowns - n), RESOLUTION * motion, 1e-100);
  const squares = ({ prediction }: Fit): number => prediction.errors.norm() ** 2;

  function* refine(
    from: Matrix,
    lines: readonly Line[],
    known?: number,
  ): Generator<void, [Fit, Problem]> {
    const plant = fitter.sampled(from);
    const L = predictorGain(plant, bandwidth * period);
    yield;
    const predictor = { L, weights: whitening(plant, L, lines) };
    const noise = known ?? noiseOf(yield* fitter.at(from, { lines, predictor }));
    // Weighing the data down keeps a direction that they do not show from being fitted to noise.
    const problem = { lines, predictor, noise: SHOWN * noise };
    return [yield* fitter.improve(from, problem, STEPS.refine), problem];
  }

  // The noise is not known until there is a fit, so the first all but ignores the prior.
  const predictor = { L: predictorGain(fitter.sampled(unchanged), bandwidth * period) };
  const misfit = noiseOf(yield* fitter.at(unchanged, { lines: moving, predictor }));
  const search = { lines: moving, predictor, noise: misfit / 100 };
  const rough = yield* fitter.improve(unchanged, search, STEPS.search);
  let [fit, problem] = yield* refine(rough.offsets, moving);
  const noise = noiseOf(fit);

  // The means pin down the plant at rest, unless a steady load or a sensor's bias is in them.
  const [whole, wholeProblem] = yield* refine(fit.offsets, spectrum, noise);
  if (squares(whole) - squares(fit) < 2 * p * SIGNIFICANT * noise ** 2) {
    [fit, problem] = [whole, wholeProblem];
  }

  const missed = squares(yield* fitter.at(unchanged, problem)) - squares(fit);
  const wrong = missed > Math.max(SIGNIFICANT * unknowns * noise ** 2, (NEGLIGIBLE * motion) ** 2);
  const { s, V } = svd((yield* fitter.jacobian(fit)).div(noise));
  const possible = s.filter((value) => value > 1e-6 * s[0]).length;
  const shown = s.filter((value, k) => k < possible && value > SHOWN).length;
  yield;

  // Randomised maximum likelihood: the same fit, with the noise and the prior drawn afresh.
  const random = new Random(0, 'variants');
  const draw = (rows: number): Matrix => tabulate(rows, 1, () => WIDENING * random.normal());
  const variants: LinearModel[] = [];
  while (variants.length < VARIANTS) {
    const lines = problem.lines.map((line) => ({
      ...line,
      Y: draw(2 * p)
        .mul(noise)
        .add(line.Y),
    }));
    const unseen = tabulate(s.length, 1, (k) => (k >= shown && k < possible ? random.normal() : 0));
    const centre = V.mmul(unseen);
    const { offsets } = yield* fitter.improve(
      fit.offsets,
      { ...problem, lines, centre, noise },
      STEPS.variant,
    );
    variants.push(fitter.plant(offsets));
  }
  return {
    plant: fitter.plant(fit.offsets),
    variants,
    noise,
    modelError: wrong ? Math.sqrt(missed) / motion : 0,
    directions: { possible, shown },
  };
}
