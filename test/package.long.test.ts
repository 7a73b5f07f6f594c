import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished, vi } from 'vitest';
import { root, scratch } from './support/cli.js';
import { codeBlocks } from './support/manual.js';

const FOREIGN = /^(npm_|AMENT_|ROS_|NODE_PATH$|NODE_ENV$)/;
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([key]) => !FOREIGN.test(key) || key.startsWith('npm_config_'),
  ),
);
delete env.npm_config_local_prefix;

async function run(cwd, program, ...args) {
  const { stdout } = await promisify(execFile)(program, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

async function tarball() {
  const folder = scratch();
  const name = await run(root, 'npm', 'pack', '--ignore-scripts', '--pack-destination', folder);
  return join(folder, name.trim().split('\n').at(-1));
}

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
    const project = scratch();
    writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
    await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', await source());
    expect(existsSync(join(project, 'node_modules/rclnodejs'))).toBe(false);

    const corral = join(project, 'node_modules/.bin/corral');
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
    expect(programs).toHaveLength(2);
    for (const program of programs) await run(project, process.execPath, program);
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
