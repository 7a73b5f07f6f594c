/** What a check finds, before it is given a file, a line and a follower. */
import { NumericalError } from '../../controller/math/error.js';
import type { Complex } from '../../controller/math/spectrum.js';
import type { Finding } from '../finding.js';
import type { KeyPath } from '../fleet.js';
import { listOf } from '../wording.js';

export interface Fault extends Pick<Finding, 'severity' | 'message' | 'remedy'> {
  /** From the follower's own entry, or from the top of the file for a fault of the leaders. */
  readonly key: KeyPath;
}

export function error(key: KeyPath, message: string, remedy: string): Fault {
  return { severity: 'error', key, message, remedy };
}

export function warning(key: KeyPath, message: string, remedy: string): Fault {
  return { severity: 'warning', key, message, remedy };
}

export function isSound(faults: readonly Fault[]): boolean {
  return faults.every(({ severity }) => severity !== 'error');
}

/** Runs a check whose mathematics may have no answer, which is then the fault. */
export function solving(what: string, key: KeyPath, remedy: string, check: () => Fault[]): Fault[] {
  try {
    return check();
  } catch (cause) {
    if (!(cause instanceof NumericalError)) throw cause;
    return [error(key, `${what} cannot be computed: ${cause.message}`, remedy)];
  }
}

/** Three significant digits. */
export function figure(value: number): string {
  return String(Number(value.toPrecision(3)));
}

/** `2 and 0.5 ± 3i` */
export function modeList(modes: readonly Complex[]): string {
  const named = modes
    .filter(({ im }) => im >= 0)
    .map(({ re, im }) => {
      const real = figure(Math.abs(re) < 1e-9 * Math.max(1, im) ? 0 : re);
      return im > 1e-9 ? `${real} ± ${figure(im)}i` : real;
    });
  return listOf([...new Set(named)]);
}
