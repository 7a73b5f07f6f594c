import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseFleet } from '../../../config/load.js';
import { CalibrationFile } from '../../../hal/store/calibration-file.js';
import { calibratedFor } from '../../../runtime/agent.js';
import { scratch } from '../../support/cli.js';
import { golden, keptLog } from '../harness.js';

const FLEET = `leaderModel: constant-velocity
leaders: { a: { position: [0, 0], height: 2 }, b: { position: [4, 0] }, c: { position: [0, 4] } }
followers:
  f: { neighbors: [a, b, c], robot: { preset: turtlebot3-burger }, sensor: { kind: range } }
`;
const learnt = {
  scale: { value: 1.05, sigma: 0.01 },
  bias: { value: 0.35, sigma: 0.1 },
  peers: { a: { value: -0.2, sigma: 0.03 }, b: { value: 0.15, sigma: 0.04 } },
};
const text = golden('calibration-v1.json');

function open(folder: string, file = FLEET) {
  const { log, said } = keptLog();
  const fleet = parseFleet(file, 'fleet.yaml');
  const store = new CalibrationFile(folder, calibratedFor(fleet, fleet.followers[0]), log);
  return { store, said };
}

describe('a saved calibration', () => {
  it('is written and read in version 1, to the byte', async () => {
    const folder = scratch();
    const { store } = open(folder);
    store.save(learnt);
    await store.close();
    expect(readFileSync(join(folder, 'calibration.json'), 'utf8')).toBe(text);
    const reordered = FLEET.replace('[a, b, c]', '{ c: 3, b: 1, a: 1 }');
    expect(open(folder, reordered).store.load()).toEqual(learnt);
  });

  it.for([
    ['an anchor has moved', text, FLEET.replace('[4, 0]', '[5, 0]'), /another layout of anchors/],
    ['a height has changed', text, FLEET.replace('height: 2', 'height: 1'), /set of heights/],
    [
      'a bias is given',
      text,
      FLEET.replace('range }', 'range, rangeBias: { a: 1 } }'),
      /rangeBias/,
    ],
    ['a digit has changed', text.replace('0.35', '0.85'), FLEET, /damaged/],
    ['it is cut short', text.slice(0, 90), FLEET, /damaged/],
    ['it is of a later version', text.replace('"version":1', '"version":2'), FLEET, /version 2/],
  ] as const)('is set aside, whole, when %s', ([, saved, file, reason]) => {
    const folder = scratch();
    writeFileSync(join(folder, 'calibration.json'), saved);
    const { store, said } = open(folder, file);
    expect(store.load()).toBeUndefined();
    expect(said).toEqual([expect.stringMatching(reason)]);
    const [aside] = readdirSync(folder);
    expect(aside).toMatch(/^calibration\.json\.set-aside-/);
    expect(readFileSync(join(folder, aside), 'utf8')).toBe(saved);
  });
});
