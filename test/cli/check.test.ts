import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { corral, example, root, scratch } from '../support/cli.js';
import { distance } from '../controller/math/matrices.js';
import { matrix } from '../../controller/math/matrix.js';

const paper = readFileSync(example('paper'), 'utf8');
type Edit = readonly [from: string, to: string];

/** The paper's fleet, edited; and the line that each edit is on. */
function edited(...edits: Edit[]) {
  const path = join(scratch(), 'fleet.yaml');
  const lines = edits.map(([from]) => {
    expect(paper).toContain(from);
    return paper.slice(0, paper.indexOf(from)).split('\n').length;
  });
  writeFileSync(
    path,
    edits.reduce((text, [from, to]) => text.replace(from, to), paper),
  );
  return { path, lines };
}

const misspelt: Edit = ['learning: { window', 'learning: { windw'];
const unstabilisable: Edit = ['B: [[-1], [-1]]', 'B: [[0], [-1]]'];
const badGain: Edit = ['initialGain: [[1, 5]]', 'initialGain: [[-1, -5]]'];

describe('corral check', () => {
  it.each<[string, Edit, RegExp]>([
    ['a follower that follows itself', ['[l5, l6]', '[l5, f1]'], /f1 is its own neighbour/],
    ['an unknown neighbour', ['[f1, l6]', '[f1, l9]'], /f2: .*l9/],
    ['a follower with no neighbour', ['[f3, l7]', '[]'], /f4: .*neighbo/],
    ['a negative weight', ['[f1, l6]', '{ f1: -1, l6: 1 }'], /f2: .*-1/],
    ['a ragged matrix', ['[[1, -1], [1, 0]]', '[[1, -1], [1]]'], /f2: .*model.A.*row/],
    ['a misspelt key', misspelt, /windw[^]*window/],
    ['an unstabilisable plant', unstabilisable, /f3: .*not stabilisable.* at 2 /],
    [
      'an unsolvable (6)',
      ['B: [[-2], [-1]]', 'B: [[-2], [-1.01]]'],
      /f2: .*\(6\) have no solution/,
    ],
    ['a starting gain that does not stabilise', badGain, /f2: .*does not stabilise/],
    ['unstable leaders', ['S: [[1, -3]', 'S: [[1.2, -3]'], /leaders are unstable.*0.1 ± 1.34i/],
    ['a later format version', ['version: 1', 'version: 2'], /version 2/],
    ['a rate that is too low', ['rate: 100', 'rate: 2'], /unstable at a rate of 2 Hz/],
  ])('refuses %s, with its cause and no stack trace', async (_, edit, cause) => {
    const { status, stdout, stderr } = await corral(['check', edited(edit).path]);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/fleet\.yaml:\d+: error: /);
    expect(stderr).toMatch(cause);
    expect(stderr).not.toMatch(/^\s+at .*:\d+:\d+/m);
  });

  it('lists faults of spelling and of mathematics together, each on its line', async () => {
    const { path, lines } = edited(misspelt, badGain, unstabilisable);
    const { status, stdout } = await corral(['check', path, '--json']);
    const { ok, findings } = JSON.parse(stdout);
    expect([status, ok]).toEqual([2, false]);
    expect(findings).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ file: path, line: lines[0] }),
        expect.objectContaining({ agent: 'f2', line: lines[1] }),
        expect.objectContaining({ agent: 'f3', line: lines[2] }),
      ]),
    );
  });

  it('says where each follower settles', async () => {
    const { status, stdout } = await corral(['check', example('ground')]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^f1 +\(0.5, 0.5\) +0.667 a \+ 0.167 b \+ 0.167 d$/m);
    expect(stdout).not.toContain('warning');
  });

  it('gives the error that the discounted policy leaves', async () => {
    const { path } = edited(['policy: exact', 'policy: discounted']);
    const { ok, findings, followers } = JSON.parse(
      (await corral(['check', path, '--json'])).stdout,
    );
    expect(ok).toBe(true);
    expect(followers.f1).toEqual({ hullWeights: { l5: 0.5, l6: 0.5 }, hullPoint: [0.5, 1] });
    // From a NumPy simulation of f1 under the gains of (60).
    expect(findings[0]).toMatchObject({
      agent: 'f1',
      message: expect.stringMatching(/up to 1.75$/),
    });
  });
});

describe('corral design', () => {
  const scipy = JSON.parse(readFileSync(join(root, 'test/data/paper.expected.json'), 'utf8'));

  it.each(['exact', 'discounted'])('matches SciPy under the %s policy', async (policy) => {
    const { path } = edited(['policy: exact', `policy: ${policy}`]);
    const { followers } = JSON.parse((await corral(['design', path, '--json'])).stdout);
    expect(Object.keys(followers)).toEqual(['f1', 'f2', 'f3', 'f4']);
    for (const id of Object.keys(followers)) {
      const expected = { ...scipy.exact[id], ...scipy[policy][id] };
      expect(followers[id].hullWeights).toEqual(expected.hullWeights);
      for (const name of ['Pi', 'Gamma', 'F', 'K1', 'K2']) {
        expect(distance(matrix(followers[id][name]), expected[name])).toBeLessThan(1e-8);
      }
    }
  });

  it('prints matrices as a fleet file takes them', async () => {
    const { stdout } = await corral(['design', example('paper')]);
    expect(stdout).toContain('K1    = [[0, 0.136533, -10.3752]]');
  });

  it('refuses what check refuses', async () => {
    const { status, stderr } = await corral(['design', edited(unstabilisable).path]);
    expect([status, stderr]).toEqual([2, expect.stringContaining('not stabilisable')]);
  });
});
