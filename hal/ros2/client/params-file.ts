/**
 * The sections of `--params-file` that name a node with its namespace, as `ros2 param dump` writes
 * them. rclnodejs reads only those for every node or for a bare name, and skips these in silence.
 */
import { readFileSync } from 'node:fs';

const isMap = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The leaves of nested maps, each with the keys that lead to it. */
function leaves(value: unknown, path: string[] = []): [path: string[], value: unknown][] {
  if (!isMap(value)) return [[path, value]];
  return Object.entries(value).flatMap(([key, inner]) => leaves(inner, [...path, key]));
}

/** One star stands for one level of a name, and two for any number. */
function matches(section: readonly string[], node: string): boolean {
  const levels = section.flatMap((key) => key.split('/')).filter(Boolean);
  const pattern = levels.map((level) => {
    if (level === '**') return '(/\\w+)*';
    return level === '*' ? '/\\w+' : `/${level.replace(/\W/g, '\\$&')}`;
  });
  return new RegExp(`^${pattern.join('')}$`).test(node);
}

/** rcl has checked the files by now. What `-p` gives is left out, as it has the last word. */
export async function filedParameters(
  args: readonly string[],
  node: string,
): Promise<Record<string, unknown>> {
  const after = (...flags: string[]): string[] =>
    args.filter((_, i) => flags.includes(args[i - 1]));
  const direct = after('-p', '--param').map((rule) => rule.split(':=')[0]);
  const found: Record<string, unknown> = {};
  for (const file of after('--params-file')) {
    const { parse } = await import('yaml');
    for (const [path, value] of leaves(parse(readFileSync(file, 'utf8'), { uniqueKeys: false }))) {
      const start = path.indexOf('ros__parameters');
      const name = path.slice(start + 1).join('.');
      if (matches(path.slice(0, start), node) && !direct.includes(name)) found[name] = value;
    }
  }
  return found;
}
