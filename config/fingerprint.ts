/** Sums up a fleet file, so that two robots can tell whether theirs agree, and where they do not. */
import { createHash } from 'node:crypto';
import type { Fingerprint } from '../hal/link/agreement.js';
import { parseTree } from './file/document.js';
import { valueOf } from './file/notation.js';
import { Report } from './file/report.js';
import { entriesOf, type Item } from './file/tree.js';
import type { Fleet } from './fleet.js';

/** Keys that may differ between robots with no harm: they are the machine's, or the simulator's. */
const LOCAL_KEYS = new Set([
  '$schema',
  'version',
  // Its path is the machine's. What it holds is compared apart.
  'map',
  'sim',
  'expect',
  'devices',
  'mqtt',
  'ros2',
  'telemetry',
]);
/** The parts must fit in one message, so those of a large fleet are coarser. */
const MAX_BYTES = 48_000;

const fingerprints = new WeakMap<Fleet, Fingerprint>();

export function fingerprint(fleet: Fleet): Fingerprint {
  const known = fingerprints.get(fleet);
  if (known) return known;
  const { text, path, files } = fleet.source;
  const maps = hash(...files.values());
  let parts: Record<string, string> | undefined;
  const made = {
    digest: hash(text, maps),
    parts: () => (parts ??= { ...partsOf(parseTree(text, new Report(path))), 'its maps': maps }),
  };
  fingerprints.set(fleet, made);
  return made;
}

/** A hash for each key, as far down as `followers.f1.neighbors` if those fit. */
function partsOf(root: Item | undefined): Record<string, string> {
  for (let depth = 3; ; depth--) {
    const parts = Object.fromEntries(hashes(root, '', depth));
    if (depth === 1 || Buffer.byteLength(JSON.stringify(parts)) < MAX_BYTES) return parts;
  }
}

function hashes(map: Item | undefined, prefix: string, depth: number): [string, string][] {
  return shared(map, prefix).flatMap(([key, item]): [string, string][] => {
    const path = prefix + key;
    const inner = depth > 1 ? hashes(item, `${path}.`, depth - 1) : [];
    return inner.length > 0 ? inner : [[path, hash(JSON.stringify(meaning(item, `${path}.`)))]];
  });
}

/** What is written, apart from its layout and the order of its keys. */
function meaning(item: Item, prefix: string): unknown {
  if (item.kind === 'scalar') return valueOf(item);
  if (item.kind === 'list') return item.items.map((each) => meaning(each, prefix));
  return shared(item, prefix).map(([key, each]) => [key, meaning(each, `${prefix}${key}.`)]);
}

function shared(map: Item | undefined, prefix: string): [string, Item][] {
  const holdsIds = /^(leaders|followers)\.$|\.neighbors\.$/.test(prefix);
  return [...entriesOf(map)]
    .filter(([key]) => holdsIds || !LOCAL_KEYS.has(key))
    .map(([key, { item }]): [string, Item] => [key, item])
    .sort(([a], [b]) => (a < b ? -1 : 1));
}

function hash(...contents: (string | Uint8Array)[]): string {
  const sum = createHash('sha256');
  for (const content of contents) sum.update(content);
  return sum.digest('base64url').slice(0, 8);
}
