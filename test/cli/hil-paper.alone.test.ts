import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { meetsItsBars } from '../support/bundled.js';
import { relativeError } from '../support/fleets.js';
import { hasMosquitto } from '../support/mosquitto.js';

const expected = JSON.parse(
  readFileSync(new URL('../data/paper.expected.json', import.meta.url), 'utf8'),
);

describe.skipIf(!hasMosquitto)('in real time', { timeout: 400_000 }, () => {
  it("the paper's fleet, as seven processes, is contained and learns", async (test) => {
    const { result, rows, folder, processes, stderr } = await meetsItsBars(test, 'paper', []);
    expect(processes).toEqual(['l5', 'l6', 'l7', 'f1', 'f2', 'f3', 'f4']);
    for (const id of processes.slice(3)) {
      const { learning, K1, maxError } = result.followers[id];
      expect(learning.status, stderr).toBe('adopted');
      expect(relativeError(K1, expected.exact[id].K1), stderr).toBeLessThan(0.01);
      expect(maxError).toBeLessThan(1e-3);
      const saved = readFileSync(join(folder, 'paper', id, 'gains.json'), 'utf8');
      expect(JSON.parse(saved).gains.K1).toEqual(K1);
    }
    expect(rows.slice(0, 2)).toEqual(['t,id,y1,y2', '0,l5,2,1']);
    expect(rows.length).toBe(1 + 7 * 12_001);
  });
});
