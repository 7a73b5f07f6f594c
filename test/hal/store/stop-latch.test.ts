import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { StopLatch } from '../../../hal/store/stop-latch.js';
import { scratch } from '../../support/cli.js';
import { golden, keptLog } from '../harness.js';

const { log } = keptLog();
const stop = { order: 'o2', by: 'operator@desk', reason: 'door open' };

describe('the stop latch', () => {
  it('holds across restarts until it is resumed, in a file of version 1', async () => {
    const folder = scratch();
    const first = new StopLatch(folder, log);
    await first.stop({ ...stop, order: 'o1' });
    await first.resume();
    await first.stop(stop, true);
    expect(readFileSync(join(folder, 'stop.json'), 'utf8')).toBe(golden('stop-v1.json'));

    const second = new StopLatch(folder, log);
    expect(second.halt).toBe('emergency stop by operator@desk: door open');
    await second.resume();
    expect(new StopLatch(folder, log).halt).toBe('');
  });

  it('halts before anything is written, and when nothing can be', async () => {
    const { log, said } = keptLog();
    const latch = new StopLatch(join(scratch(), 'gone'), log);
    const seen: string[] = [];
    latch.onStop(() => seen.push(latch.halt));
    const written = latch.stop(stop);
    expect(seen).toEqual([expect.stringContaining('door open')]);
    await written;
    expect(said).toEqual([expect.stringMatching(/a restart will not know/)]);
  });

  it.each(['', '{"version":1,"sto', '{"version":2,"stops":[],"lifted":[]}'])(
    'takes the unreadable file %j for a stop',
    (text) => {
      const folder = scratch();
      writeFileSync(join(folder, 'stop.json'), text);
      expect(new StopLatch(folder, log).halt).toMatch(/stop.json cannot be read/);
    },
  );

  it('keeps its file small under a flood of stops, and ends with the last', async () => {
    const folder = scratch();
    const latch = new StopLatch(folder, log);
    for (let i = 0; i < 5000; i++) void latch.stop({ ...stop, order: `${i}`, reason: `n${i}` });
    await latch.close();
    expect(readFileSync(join(folder, 'stop.json')).length).toBeLessThan(4000);
    expect(new StopLatch(folder, log).halt).toMatch(/n4999$/);
  });
});
