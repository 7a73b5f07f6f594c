import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Document, visit } from 'yaml';
import { ARRIVED, judge } from './judge.js';
import { scenario } from './scenario.js';

/** Tries a seed. One that fails, or has no fault and does not arrive, is written to a folder in `out`. */
export function trial(seed, out, keepAll = false) {
  const drawn = scenario(seed);
  const { traits, faults, file } = drawn;
  let verdict;
  try {
    verdict = judge(drawn);
  } catch (error) {
    verdict = { time: file.sim.duration, failures: [['error', String(error)]], absent: ['all'] };
  }
  const { failures, absent } = verdict;
  const findings = [...failures.map((failure) => failure.join(': ')), ...absent];
  const amiss = failures.length > 0 || (faults.length === 0 && absent.length > 0);
  const path = out && (amiss || keepAll) ? write(drawn, verdict.time, findings, out) : undefined;
  return { seed, traits, faults, ...verdict, findings, amiss, path };
}

function write({ seed, file, files, faults }, time, findings, out) {
  const folder = join(out, `seed-${seed}`);
  mkdirSync(folder, { recursive: true });
  for (const [name, bytes] of files) writeFileSync(join(folder, name), bytes);
  const expect = { after: time, maxError: ARRIVED.follower, maxCollisions: 0 };
  if (file.mission) expect.arrival = ARRIVED.formation;
  const fleet = { ...file, sim: { ...file.sim, duration: time }, expect };
  const document = new Document(fleet, { aliasDuplicateObjects: false });
  visit(document, {
    Collection: (_, node, path) =>
      void (node.flow = path.length > 6 || (!node.items[0]?.items && !node.items[0]?.key)),
  });
  const lines = [`Faults: ${faults.join('; ') || 'none'}`, ...findings.join('\n').split('\n')];
  document.commentBefore = lines.map((line) => ` ${line}`).join('\n');
  const path = join(folder, 'fleet.yaml');
  writeFileSync(path, document.toString({ lineWidth: 120 }));
  return path;
}
