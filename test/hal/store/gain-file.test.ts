import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { agentFolder } from '../../../hal/store/folder.js';
import { GainFile } from '../../../hal/store/gain-file.js';
import { scratch } from '../../support/cli.js';
import { golden, keptLog } from '../harness.js';

const purpose = { rate: 20, policy: 'exact' };
const gains = { K1: [[-1.5, 2.25]] };
const text = golden('gains-v1.json');

function open(folder: string) {
  const { log, said } = keptLog();
  return { store: new GainFile(folder, purpose, log), said };
}

describe('saved gains', () => {
  it('are written and read in version 1, to the byte', async () => {
    const folder = scratch();
    const { store } = open(folder);
    expect(store.load()).toBeUndefined();
    store.save(gains);
    await store.close();
    expect(readFileSync(join(folder, 'gains.json'), 'utf8')).toBe(text);
    expect(open(folder).store.load()).toEqual(gains);
  });

  it('keep word of a gain that was taken back, in version 2 and under the checksum', async () => {
    const folder = scratch();
    const path = join(folder, 'gains.json');
    const marked = {
      ...gains,
      residual: 0.002,
      takenBack: { reason: 'it ran away', learnt: true },
    };
    const { store } = open(folder);
    store.save(marked);
    await store.close();
    expect(JSON.parse(readFileSync(path, 'utf8')).version).toBe(2);
    expect(open(folder).store.load()).toEqual(marked);
    writeFileSync(path, readFileSync(path, 'utf8').replace('true', 'false'));
    expect(open(folder).said).toEqual([expect.stringMatching(/damaged/)]);
  });

  it.each([
    ['cut short', text.slice(0, 60), /damaged/],
    ['empty', '', /damaged/],
    ['changed in one digit', text.replace('2.25', '2.35'), /damaged/],
    ['of a later version', text.replace('"version":1', '"version":3'), /version 3/],
    ['for another rate', text.replace('20', '50'), /learnt for another rate/],
  ])('%s are set aside with a warning, and outlast the next save', async (_, bad, reason) => {
    const folder = scratch();
    writeFileSync(join(folder, 'gains.json'), bad);
    const { store, said } = open(folder);
    expect(store.load()).toBeUndefined();
    expect(said).toEqual([expect.stringMatching(reason)]);
    store.save(gains);
    await store.close();
    const files = readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'));
    expect(files).toEqual([text, bad]);
  });

  it('that cannot be written are reported, and kept for this run', async () => {
    const { store, said } = open(join(scratch(), 'gone'));
    store.save(gains);
    await expect.poll(() => said).toEqual([expect.stringMatching(/cannot save/)]);
    expect(store.load()).toEqual(gains);
  });

  it('are whole, and no older than the last save reported, after SIGKILL amid saving', async () => {
    const folder = scratch();
    const saver = `
      import { writeSync } from 'node:fs';
      import { GainFile } from '${new URL('../../../dist/hal/store/gain-file.js', import.meta.url)}';
      const store = new GainFile(process.argv[1], ${JSON.stringify(purpose)}, { info() {} });
      for (let n = (store.load()?.K1[0][0] ?? 0) + 1; ; n++) {
        store.save({ K1: [Array(20000).fill(n)] });
        await store.close();
        writeSync(1, n + ' ');
      }`;
    for (let round = 0; round < 8; round++) {
      const child = spawn(process.execPath, ['--input-type=module', '-e', saver, folder]);
      let reported = '';
      await once(
        child.stdout.on('data', (data) => (reported += data)),
        'data',
      );
      await sleep(3 * round);
      child.kill('SIGKILL');
      await once(child, 'close');
      const { store, said } = open(folder);
      expect(said).toEqual([]);
      expect(store.load()!.K1[0].at(-1)).toBeGreaterThanOrEqual(+reported.split(' ').at(-2)!);
    }
  });

  it('stay inside the state folder, whatever the names', () => {
    expect(agentFolder('/state', '..', '../é')).toBe('/state/%2e;%2e;/%2e;%2e;%2f;é');
  });
});
