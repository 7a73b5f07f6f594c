/** Small fleet files for the loader's tests. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import type { Finding } from '../../config/finding.js';
import type { Fleet } from '../../config/fleet.js';
import { inspectFleet, parseFleet } from '../../config/load.js';

/** Five lines: two anchors in the plane. */
export const HEAD = `version: 1
leaderModel: constant-velocity
leaders:
  a: { position: [0, 0] }
  b: { position: [4, 0] }
`;

export const PLANT = 'model: { A: [[0, 1], [0, 0]], B: [[0], [1]], C: [[1, 0], [0, 1]] }';

export function fleetOf(rest: string, head = HEAD): Fleet {
  return parseFleet(head + rest, 'lab.yaml');
}

export function findingsOf(rest: string, head = HEAD): readonly Finding[] {
  return inspectFleet(head + rest, 'lab.yaml').findings;
}

/** All that a fleet means, without where it came from. */
export function meaningOf(fleet: Fleet): object {
  return { ...fleet, source: undefined, lineOf: undefined };
}

export function scratchFile(content: string | Uint8Array): string {
  const folder = mkdtempSync(join(tmpdir(), 'corral-config-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'lab.yaml');
  writeFileSync(path, content);
  return path;
}
