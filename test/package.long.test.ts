import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { root, scratch } from './support/cli.js';
import { codeBlocks } from './support/manual.js';
import { env, install, run, tarball } from './support/package.js';

/** A repository of the working tree, so that what is tested is what would be committed. */
async function gitUrl() {
  const folder = scratch();
  const filter = (path) => !['node_modules', 'dist', '.git', '.releases'].includes(basename(path));
  cpSync(root, folder, { recursive: true, filter });
  await run(folder, 'git', 'init', '-q');
  await run(folder, 'git', 'add', '-A');
  await run(
    folder,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@localhost',
    'commit',
    '-qm.',
  );
  return `git+file://${folder}`;
}

it.each([
  ['a tarball', tarball],
  ['a git URL', gitUrl],
])(
  'installed from %s without ROS, it runs an example, the dashboard and the typed library',
  { timeout: 400_000 },
  async (_, source) => {
    const { project, corral } = await install(await source());
    expect(existsSync(join(project, 'node_modules/rclnodejs'))).toBe(false);

    writeFileSync(join(project, 'ground.yaml'), await run(project, corral, 'example', 'ground'));
    const table = await run(project, corral, 'sim', 'ground.yaml', '--report', 'report.html');
    expect(table).toMatch(/met +rmsError/);
    expect(readFileSync(join(project, 'report.html'), 'utf8')).toContain('<svg');

    const live = spawn(corral, ['live', '--port', '0'], { cwd: project, env });
    onTestFinished(() => void live.kill());
    let printed = '';
    live.stdout.on('data', (data) => (printed += data));
    const [url] = await vi.waitUntil(() => /http:\S+/.exec(printed), { timeout: 60_000 });
    const page = await (await fetch(url)).text();
    const assets = [...page.matchAll(/(?:src|href)="([^"#]+)"/g)].map(([, path]) => path);
    expect(assets).toContain('dashboard/page/main.js');
    for (const path of assets) expect((await fetch(new URL(path, url))).status, path).toBe(200);
    live.kill();
    await once(live, 'close');

    const programs = codeBlocks('docs/library.md', 'js').map((text, i) => {
      writeFileSync(join(project, `${i}.js`), text);
      return `${i}.js`;
    });
    expect(programs).toHaveLength(4);
    // The two between them run in real time, in package.long.live.test.ts.
    for (const program of [programs[0], programs[3]]) await run(project, process.execPath, program);
    // This line must be refused, which it would not be if the types had decayed to `any`.
    const misuse = "import { openFleet } from 'corral';\n// @ts-expect-error\nopenFleet(1);\n";
    writeFileSync(join(project, 'misuse.ts'), misuse);
    const types = ['--types', 'node', '--typeRoots', join(root, 'node_modules/@types')];
    const flags = [
      '--strict',
      '--noEmit',
      '--checkJs',
      '--module',
      'nodenext',
      '--lib',
      'es2023',
      ...types,
    ];
    await run(project, join(root, 'node_modules/.bin/tsc'), ...flags, 'misuse.ts', ...programs);
  },
);
