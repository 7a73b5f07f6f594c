import { InputError } from './input-error.js';

/** One thing that is wrong, or probably wrong, with a fleet file. */
export interface Finding {
  readonly severity: 'error' | 'warning';
  readonly file: string;
  /** Counted from 1; 0 for a file that could not be opened. */
  readonly line: number;
  readonly agent?: string;
  readonly message: string;
  readonly remedy: string;
}

export function isError(finding: Finding): boolean {
  return finding.severity === 'error';
}

/** In the `file:line:` form that editors and terminals turn into a link. */
function formatFinding({ severity, file, line, agent, message, remedy }: Finding): string {
  const subject = agent === undefined ? '' : `${agent}: `;
  return `${file}${line > 0 ? `:${line}` : ''}: ${severity}: ${subject}${message}\n    ${remedy}`;
}

const MOST_SHOWN = 200;

/** The findings in the file's order, as text. Of a very long list, errors are kept first. */
export function formatFindings(findings: readonly Finding[]): string {
  const shown = [...findings.filter(isError), ...findings.filter((finding) => !isError(finding))]
    .slice(0, MOST_SHOWN)
    .sort((a, b) => a.line - b.line)
    .map(formatFinding);
  if (findings.length > MOST_SHOWN) shown.push(`... and ${findings.length - MOST_SHOWN} more`);
  return shown.join('\n');
}

/** A fleet file that was refused, with everything that is wrong with it. */
export class FleetError extends InputError {
  readonly findings: readonly Finding[];

  constructor(findings: readonly Finding[]) {
    super(formatFindings(findings));
    this.findings = findings;
  }
}
