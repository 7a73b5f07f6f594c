import { checkFleet } from './checks/check-fleet.js';
import { FleetError, isError, type Finding } from './finding.js';
import type { Fleet } from './fleet.js';
import { inspectFleetFile } from './load.js';

export interface CheckedFleet {
  readonly fleet: Fleet;
  readonly warnings: readonly Finding[];
}

/** Loads a fleet file and checks it. Throws a FleetError that lists every fault at once. */
export function openFleet(path: string): CheckedFleet {
  const { fleet, findings: loading } = inspectFleetFile(path);
  // The loader leaves out what is faulty, and warnings about the remainder would mislead.
  const incomplete = loading.some(isError);
  const checks = fleet ? checkFleet(fleet).filter((found) => !incomplete || isError(found)) : [];
  const findings = [...loading, ...checks].sort((a, b) => a.line - b.line);
  if (!fleet || findings.some(isError)) throw new FleetError(findings);
  return { fleet, warnings: findings };
}
