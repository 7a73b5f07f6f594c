/** The sizes of matrices and vectors, which must agree with one another. */
import type { LinearModel, Rows } from '../../hal/ports.js';
import { nameOf } from '../file/report.js';
import type { Report } from '../file/report.js';
import type { Place } from '../file/tree.js';
import type { MatrixSetting } from '../schema/values.js';
import { counted, shapeOf } from '../wording.js';
import type { Pool } from './pool.js';

/** A size, with the words that say where it comes from: `model.A is 3 x 3`. */
export interface Size {
  readonly count: number;
  readonly because: string;
}

interface Tools {
  readonly pool: Pool;
  readonly report: Report;
}

type ModelSetting = Readonly<Record<keyof LinearModel, MatrixSetting>>;

export function rowsOf(M: MatrixSetting): number | undefined {
  return typeof M === 'number' ? undefined : M.length;
}

export function columnsOf(M: MatrixSetting): number | undefined {
  return typeof M === 'number' ? undefined : M[0].length;
}

/** Undefined if every matrix is written as a number. */
export function statesOf({ A, B, C }: ModelSetting): number | undefined {
  return rowsOf(A) ?? rowsOf(B) ?? columnsOf(C);
}

export function sizeFrom(count: number, place: Place, M: Rows): Size {
  return { count, because: `${nameOf(place)} is ${shapeOf(M)}` };
}

/** The matrix if it has the sizes that are given; otherwise the conflict is reported. */
export function fitted(
  setting: MatrixSetting,
  wanted: { readonly rows?: Size; readonly columns?: Size },
  place: Place,
  { pool, report }: Tools,
): Rows | undefined {
  const M = pool.matrix(setting, (wanted.rows ?? wanted.columns)?.count ?? 1);
  const rows = wanted.rows?.count ?? M.length;
  const columns = wanted.columns?.count ?? M[0].length;
  if (M.length === rows && M[0].length === columns) return M;
  const reasons = new Set([
    ...(M.length === rows ? [] : [wanted.rows?.because]),
    ...(M[0].length === columns ? [] : [wanted.columns?.because]),
  ]);
  const needs = [
    ...(wanted.rows ? [counted(rows, 'row')] : []),
    ...(wanted.columns ? [counted(columns, 'column')] : []),
  ].join(' and ');
  const transposed = M[0].length === rows && (!wanted.columns || M.length === columns);
  report.error(
    place,
    `${nameOf(place)} is ${shapeOf(M)}, but needs ${needs}, as ${[...reasons].join(' and ')}`,
    transposed
      ? 'It may be transposed. A matrix is a list of rows, so a column is [[1], [2]] or [1; 2].'
      : `Give it ${needs}, or correct the other.`,
  );
  return undefined;
}

export function isSquare(M: Rows, place: Place, report: Report): boolean {
  if (M.length === M[0].length) return true;
  const message = `${nameOf(place)} is ${shapeOf(M)}, but must be square`;
  report.error(place, message, 'Give it one row and one column for each state.');
  return false;
}

export function hasLength(
  vector: readonly number[],
  size: Size,
  place: Place,
  report: Report,
): boolean {
  if (vector.length === size.count) return true;
  report.error(
    place,
    `${nameOf(place)} has ${counted(vector.length, 'number')}, but needs ${size.count}, as ${size.because}`,
    `Give it ${counted(size.count, 'number')}, or correct the other.`,
  );
  return false;
}

/** Those of A, B and C that fit one another. `placeOf` says where each is written. */
export function fittedModel(
  setting: ModelSetting,
  usualStates: number,
  placeOf: (key: keyof LinearModel) => Place,
  tools: Tools,
): Partial<LinearModel> {
  const A = tools.pool.matrix(setting.A, statesOf(setting) ?? usualStates);
  if (!isSquare(A, placeOf('A'), tools.report)) return {};
  const states = sizeFrom(A.length, placeOf('A'), A);
  return {
    A,
    B: fitted(setting.B, { rows: states }, placeOf('B'), tools),
    C: fitted(setting.C, { columns: states }, placeOf('C'), tools),
  };
}
