import type { Finding } from '../finding.js';
import type { KeyPath } from '../fleet.js';
import { keyName, listOf, plain } from '../wording.js';

interface Where {
  readonly path: KeyPath;
  readonly line: number;
}

/** Whose key it is, if an agent's or the defaults', and the key's path from there. */
function split(path: KeyPath): { agent?: string; inDefaults: boolean; rest: KeyPath } {
  if ((path[0] === 'leaders' || path[0] === 'followers') && path.length > 1) {
    return { agent: plain(String(path[1])), inDefaults: false, rest: path.slice(2) };
  }
  const inDefaults = path[0] === 'defaults' && path.length > 1;
  return { inDefaults, rest: inDefaults ? path.slice(1) : path };
}

/** What a message calls the key at a path: `cost.Q` for a follower's. */
export function nameOf({ path }: Where): string {
  const { rest } = split(path);
  if (rest.length > 0) return keyName(rest);
  return path.length === 0 ? 'the file' : path[0] === 'leaders' ? 'this leader' : 'this follower';
}

/** Collects findings. A fault on a line that many followers inherit is given once. */
export class Report {
  private readonly found = new Map<string, { finding: Finding; others: Set<string> }>();

  constructor(private readonly file: string) {}

  error(where: Where, message: string, remedy: string): void {
    this.add('error', where, message, remedy);
  }

  warn(where: Where, message: string, remedy: string): void {
    this.add('warning', where, message, remedy);
  }

  /** In the file's order. */
  get findings(): Finding[] {
    return Array.from(this.found.values(), ({ finding, others }) =>
      others.size === 0
        ? finding
        : { ...finding, message: `${finding.message} (also for ${listOf([...others], 'and', 5)})` },
    ).sort((a, b) => a.line - b.line);
  }

  private add(severity: Finding['severity'], where: Where, text: string, remedy: string): void {
    const { line } = where;
    const { agent, inDefaults } = split(where.path);
    const key = `${line} ${text}`;
    const earlier = this.found.get(key);
    if (earlier) {
      const first = earlier.finding.agent;
      if (first !== undefined && agent !== undefined && agent !== first) earlier.others.add(agent);
      return;
    }
    const message = inDefaults ? `in defaults, ${text}` : text;
    const finding = { severity, file: this.file, line, ...(agent && { agent }), message, remedy };
    this.found.set(key, { finding, others: new Set() });
  }
}
