// What the first release offered and wrote, taken from that release itself as it stands in the history.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { GainFile } from '../hal/store/gain-file.js';
import { StopLatch } from '../hal/store/stop-latch.js';
import * as library from '../index.js';
import { learntFor } from '../runtime/agent.js';
import { keptLog } from './hal/harness.js';
import { corral, root, scratch } from './support/cli.js';
import { fencedBlocks } from './support/manual.js';
import { builtRelease, findCommit, FIRST_RELEASE } from './support/release.js';

const hasHistory = findCommit(FIRST_RELEASE) !== undefined;
if (!hasHistory) console.warn('The first release is not in this history: its tests are skipped.');

describe.skipIf(!hasHistory)('of the first release', () => {
  let old: string;
  beforeAll(() => void (old = builtRelease(FIRST_RELEASE)), 300_000);
  const oldModule = (path: string) => import(/* @vite-ignore */ join(old, 'dist', path));
  const oldExample = (name: string) => join(old, 'config/examples', `${name}.yaml`);
  const oldCorral = (...args: string[]) =>
    execFileSync(process.execPath, [join(old, 'dist/cli/main.js'), ...args], {
      stdio: 'pipe',
    }).toString();

  /** A project in which this tree is the package `corral`. */
  function project() {
    const cwd = scratch();
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(root, join(cwd, 'node_modules/corral'));
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
    return cwd;
  }

  it('every export is still there, and every method of its classes', async () => {
    const shape = (exports: object) =>
      Object.entries(exports).flatMap(([name, value]) => [
        `${name}: ${typeof value}`,
        ...Object.getOwnPropertyNames(value.prototype ?? {}).map((key) => `${name}.${key}`),
      ]);
    const before = shape(await oldModule('index.js'));
    expect(before).toContain('Simulation.step');
    expect(shape(library)).toEqual(expect.arrayContaining(before));
  });

  it('the programs of the manual run unchanged, and they and every exported type compile', () => {
    const cwd = project();
    writeFileSync(join(cwd, 'ground.yaml'), readFileSync(oldExample('ground')));
    const manual = readFileSync(join(old, 'docs/library.md'), 'utf8');
    const programs = fencedBlocks(manual, 'js').map((text, i) => {
      writeFileSync(join(cwd, `${i}.js`), text);
      execFileSync(process.execPath, [`${i}.js`], { cwd });
      return `${i}.js`;
    });
    expect(programs).toHaveLength(2);

    const source = (file: string) => readFileSync(join(old, file), 'utf8');
    const types = [
      ...source('hal/ports.ts').matchAll(/^export (?:type|interface) (\w+)/gm),
      ...source('index.ts').matchAll(/^export (?:type )?\{ (.*) \}/gm),
    ].map(([, names]) => names.replaceAll('type ', ''));
    // An adapter written then must still fit: its ports, and all that it puts into them.
    const fitting = ['Reading', 'Broadcast', 'Clock', 'Base', 'Interlock', 'LearntGains'].map(
      (name) => `export const as${name} = (one: Old.${name}): New.${name} => one;`,
    );
    const check = [
      `export type { ${types.join(', ')} } from 'corral';`,
      "import type * as New from 'corral';",
      `import type * as Old from '${join(old, 'dist/hal/ports.js')}';`,
      ...fitting,
    ];
    writeFileSync(join(cwd, 'check.ts'), check.join('\n'));
    const flags = '--strict --noEmit --checkJs --skipLibCheck --module nodenext --types node';
    const tsc = [...flags.split(' '), '--typeRoots', join(root, 'node_modules/@types')];
    const run = () =>
      execFileSync(join(root, 'node_modules/.bin/tsc'), [...tsc, 'check.ts', ...programs], {
        cwd,
        stdio: 'inherit',
      });
    expect(run).not.toThrow();
  });

  it('every command and flag is still taken', async () => {
    const commands = [...oldCorral('--help').matchAll(/^ {2}(?!help)([a-z]+) /gm)];
    expect(commands).toHaveLength(14);
    const flags = (help: string) =>
      [...help.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map((m) => m[1]);
    for (const [, command] of commands) {
      const { stdout } = await corral([command, '--help']);
      const before = flags(oldCorral(command, '--help'));
      expect(flags(stdout), command).toEqual(expect.arrayContaining(before));
    }
  });

  it('every key of a fleet file is still in the schema', () => {
    const keys = (node: unknown, path: string): string[] =>
      Object.entries(node && typeof node === 'object' ? node : {}).flatMap(([key, value]) =>
        key === 'properties'
          ? Object.entries(value).flatMap(([name, inner]) => [
              `${path}.${name}`,
              ...keys(inner, `${path}.${name}`),
            ])
          : keys(value, path),
      );
    const keysIn = (folder: string) => {
      const schema = JSON.parse(readFileSync(join(folder, 'config/fleet.schema.json'), 'utf8'));
      const inline = (node: unknown): unknown =>
        JSON.parse(JSON.stringify(node), (_, value) =>
          value?.$ref
            ? inline(
                value.$ref
                  .split('/')
                  .slice(1)
                  .reduce((at, key) => at[key], schema),
              )
            : value,
        );
      return new Set(keys(inline({ properties: schema.properties }), ''));
    };
    const [before, now] = [keysIn(old), keysIn(root)];
    expect(before).toContain('.followers.robot.maxSpeed');
    expect([...before].filter((key) => !now.has(key))).toEqual([]);
  });

  it('every bundled fleet opens, with the same agents, graph and plants', async () => {
    const { openFleet } = await oldModule('index.js');
    const gist = ({ fleet }) => ({
      leaders: fleet.leaders.map(({ id, motion, state }) => ({ id, motion, state })),
      followers: fleet.followers.map(({ id, neighbors, model, cost }) => ({
        id,
        neighbors,
        model,
        cost,
      })),
    });
    for (const file of readdirSync(join(old, 'config/examples'))) {
      const path = join(old, 'config/examples', file);
      expect(gist(library.openFleet(path)), file).toMatchObject(gist(openFleet(path)));
    }
  });

  it("a broker's ACL still allows all that it did", async () => {
    const grants = (acl: string) =>
      acl.split(/^(?=user )/m).flatMap((block) => {
        const [user, ...lines] = block.split('\n');
        return lines
          .filter((line) => /^(topic|pattern) /.test(line))
          .map((line) => `${user} ${line}`);
      });
    const before = grants(oldCorral('acl', oldExample('ground')));
    expect(before.length).toBeGreaterThan(10);
    const { stdout } = await corral(['acl', oldExample('ground')]);
    expect(grants(stdout)).toEqual(expect.arrayContaining(before));
  });

  it('a recording replays to its end, and the difference is put down to the controller', async () => {
    const path = join(scratch(), 'run.mcap');
    oldCorral('sim', oldExample('ground'), '--duration', '10', '--record', path);
    const { status, stdout } = await corral(['replay', path]);
    expect(stdout).toContain('the controller has changed since this was recorded by Corral 0.1.0');
    expect(stdout).toMatch(/^f1 +1 +201 /m);
    expect(stdout).not.toMatch(/threw|DAMAGED|cut short|fleet file/);
    expect(status).toBe(0);
  });

  it.each(['paper', 'slow-motors'])('gains that it learnt for %s are used', async (name) => {
    const [before, store, agent] = await Promise.all(
      ['index.js', 'hal/store/gain-file.js', 'cli/runtime/agent.js'].map(oldModule),
    );
    const folder = scratch();
    const { log } = keptLog();
    const was = before.loadFleet(oldExample(name));
    const file = new store.GainFile(folder, agent.learntFor(was.followers[0]), log);
    const usingStore = (store) => (spec, ports) => (spec.id === 'f1' ? { ...ports, store } : ports);
    const learning = new before.Simulation(was, { wrapPorts: usingStore(file) });
    while (!file.load() && !learning.done) learning.step();
    await file.close();

    const fleet = library.loadFleet(oldExample(name));
    const wrapPorts = usingStore(new GainFile(folder, learntFor(fleet.followers[0]), log));
    const { f1 } = new library.Simulation(fleet, { duration: 1, wrapPorts }).run().followers;
    expect(f1.K1).toEqual(file.load().K1);
    expect(f1.learning.status).toBe('adopted');
  });

  it('a latch holds its stop, and remembers those that were lifted', async () => {
    const folder = scratch();
    const { log } = keptLog();
    const before = new (await oldModule('hal/store/stop-latch.js')).StopLatch(folder, log);
    await before.stop({ order: 'first', by: 'me', reason: '' }, true);
    await before.resume();
    await before.stop({ order: 'second', by: 'me', reason: 'door open' }, true);
    const latch = new StopLatch(folder, log);
    expect(latch.halt).toBe('emergency stop by me: door open');
    expect(latch.fleetStops.map(({ order }) => order)).toEqual(['second']);
    expect(latch.hasLifted('first')).toBe(true);
  });
});
