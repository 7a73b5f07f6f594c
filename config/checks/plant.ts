/** Assumptions 2, 3 and 5: what a follower's model must allow, whatever its gains. */
import { rank } from '../../controller/math/least-squares.js';
import { matrix } from '../../controller/math/matrix.js';
import { solveRegulator } from '../../controller/math/regulator.js';
import { undetectableModes, unstabilisableModes } from '../../controller/math/structure.js';
import { remembered } from '../../controller/remembered.js';
import type { LeaderModel } from '../../controller/spec.js';
import type { LinearModel } from '../../hal/ports.js';
import { counted } from '../wording.js';
import { error, figure, modeList, solving, type Fault } from './fault.js';

/** The largest relative residual at which (6) counts as solved. */
const SOLVED = 1e-6;
const RESCALE = 'Check the numbers in the model, and choose units that make them alike in size.';

/** Assumption 2. */
export const controlFaults = remembered(({ A, B }: LinearModel): Fault[] =>
  solving("the plant's modes", ['model'], RESCALE, () => {
    const modes = unstabilisableModes(matrix(A), matrix(B));
    if (modes.length === 0) return [];
    return [
      error(
        ['model', 'B'],
        `the plant (A, B) is not stabilisable: no input reaches its mode at ${modeList(modes)} (Assumption 2)`,
        'Check A and B, or add an input that acts on that mode.',
      ),
    ];
  }),
);

/** Assumption 3. */
export const outputFaults = remembered(({ A, C }: LinearModel): Fault[] =>
  solving("the plant's modes", ['model'], RESCALE, () => {
    const faults: Fault[] = [];
    const modes = undetectableModes(matrix(A), matrix(C));
    if (modes.length > 0) {
      faults.push(
        error(
          ['model', 'C'],
          `the plant (A, C) is not detectable: no output shows its mode at ${modeList(modes)} (Assumption 3)`,
          'Check A and C, or leave out of the model a state that neither matters nor is measured.',
        ),
      );
    }
    const independent = rank(matrix(C));
    if (independent < C.length) {
      faults.push(
        error(
          ['model', 'C'],
          `C has ${counted(C.length, 'row')} but rank ${independent}; it needs full row rank (Assumption 3)`,
          'Make each output measure something that the others do not.',
        ),
      );
    }
    return faults;
  }),
);

/** Assumption 5. More than one solution, as with spare inputs, does no harm. */
export const regulatorFaults = remembered(
  ({ A, B, C }: LinearModel, { S, D }: LeaderModel): Fault[] =>
    solving('the regulator equations (6)', ['model'], RESCALE, () => {
      const { residual } = solveRegulator(matrix(A), matrix(B), matrix(C), matrix(S), matrix(D));
      if (residual <= SOLVED) return [];
      const inputs = rank(matrix(B));
      return [
        error(
          ['model'],
          `the regulator equations (6) have no solution (relative residual ${figure(residual)}), so no input makes this plant's output move as the leaders' does (Assumption 5)`,
          inputs < C.length
            ? `With ${counted(inputs, 'independent input')} for ${counted(C.length, 'output')} it can follow only special motions: add inputs, or change leaderModel.`
            : 'The plant has a zero at an eigenvalue of S: change what C measures, or leaderModel.',
        ),
      ];
    }),
);
