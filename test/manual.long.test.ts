import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { corral, root, scratch } from './support/cli.js';
import { codeBlocks, pages, pageText } from './support/manual.js';

it.each(pages.filter((page) => codeBlocks(page, 'sh').length > 0))(
  'the commands of %s run',
  async (page) => {
    const script = ['corral() { "$NODE" "$CLI" "$@"; }', ...codeBlocks(page, 'sh')].join('\n');
    const env = { ...process.env, NODE: process.execPath, CLI: join(root, 'dist/cli/main.js') };
    const run = promisify(execFile)('bash', ['-eo', 'pipefail', '-c', script], {
      cwd: scratch(),
      env,
    });
    await expect(run).resolves.toBeDefined();
  },
);

it('every command and flag that the manual shows exists', async () => {
  const flags = new Map();
  for (const page of pages) {
    const text = pageText(page).replaceAll('\\\n', ' ');
    for (const [, command, rest] of text.matchAll(/(?:^|[`/]|npx )corral ([a-z]+)([^`\n|#]*)/gm)) {
      const named = rest.split('--ros-args')[0].match(/--[a-z-]+/g) ?? [];
      flags.set(command, [...(flags.get(command) ?? []), ...named]);
    }
  }
  expect(flags.get('node')).toContain('--id');
  for (const [command, named] of flags) {
    const { stdout } = await corral([command, '--help']);
    expect(stdout).toContain(`Usage: corral ${command}`);
    for (const flag of named) expect(stdout, `corral ${command}`).toMatch(RegExp(`${flag}\\s`));
  }
});

it('every link between pages leads somewhere, and the README lists every page', () => {
  const slug = (title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  for (const page of pages) {
    for (const [link, path, anchor] of pageText(page).matchAll(
      /\]\((?!http)([^)#]*)#?([^)]*)\)/g,
    )) {
      const target = path ? join(dirname(page), path) : page;
      expect(existsSync(join(root, target)), `${page}: ${link}`).toBe(true);
      if (!anchor) continue;
      const titles = [...pageText(target).matchAll(/^#+ (.*)/gm)].map(([, title]) => slug(title));
      expect(titles, `${page}: ${link}`).toContain(anchor);
    }
  }
  for (const name of readdirSync(join(root, 'docs')).filter((file) => file.endsWith('.md'))) {
    expect(pageText('README.md')).toContain(`(docs/${name})`);
  }
});
