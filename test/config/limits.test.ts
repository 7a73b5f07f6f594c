import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../config/limits.js';
import { loadFleet } from '../../config/load.js';
import { findingsOf, fleetOf, scratchFile } from './fleet-text.js';

const repeated = (count: number, line: (i: number) => string): string =>
  Array.from({ length: count }, (_, i) => line(i)).join('\n');
const zeros = (size: number): string => JSON.stringify(Array(size).fill(Array(size).fill(0)));

describe('large fleets', () => {
  it('may give one anchor of 24 states to 10,000 followers, which then share it', () => {
    const C = JSON.stringify(
      [0, 1].map((row) => Array.from({ length: 24 }, (_, k) => Number(k === row))),
    );
    const { followers } = fleetOf(
      `x-one: &one { neighbors: [a, b], model: { A: ${zeros(24)}, B: 1, C: ${C} } }\nfollowers:\n${repeated(10_000, (i) => `  f${i}: *one`)}`,
    );
    expect(followers).toHaveLength(10_000);
    expect(new Set(followers.map(({ model }) => model)).size).toBe(1);
  });

  it('may have a cycle longer than the call stack is deep', () => {
    const ring = repeated(12_000, (i) => `  ${i}: {neighbors: [${(i + 1) % 12_000}]}`);
    expect(findingsOf(`defaults: { robot: {} }\nfollowers:\n${ring}`)).toMatchObject([
      { message: expect.stringMatching(/no path .* to 0, 1, .* 7 and 11992 more/) },
    ]);
  });
});

describe('the limit is named', () => {
  it.each([
    [
      'states',
      `followers: { f: { neighbors: [a], model: { A: ${zeros(LIMITS.states + 1)}, B: 1, C: [1 0; 0 1] } } }`,
      LIMITS.states,
    ],
    ['depth', `x-a: ${'['.repeat(100_000)}`, LIMITS.depth],
    [
      'depth through aliases',
      `x-0: &0 []\n${repeated(50, (i) => `x-${i + 1}: &${i + 1} [*${i}]`)}`,
      LIMITS.depth,
    ],
    [
      'aliases',
      `x-0: &0 [1]\n${repeated(12, (i) => `x-${i + 1}: &${i + 1} [${`*${i}, `.repeat(9)}]`)}`,
      LIMITS.values,
    ],
    ['tokens', `x-a: [${','.repeat(LIMITS.tokens)}]`, LIMITS.tokens],
    [
      'agents',
      `followers: {${repeated(LIMITS.agents, (i) => `f${i}`).replaceAll('\n', ',')}}`,
      LIMITS.agents,
    ],
  ])('for %s', (_, text, limit) => {
    expect(findingsOf(text)).toMatchObject([
      { message: expect.stringContaining(`limit of ${limit}`) },
    ]);
  });

  it('for the size of the file', () => {
    expect(() => loadFleet(scratchFile(Buffer.alloc(LIMITS.fileBytes + 1, '#')))).toThrow(
      'limit of 16 MiB',
    );
  });
});
