import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { LIMITS } from '../../config/limits.js';
import { loadFleet, parseFleet } from '../../config/load.js';
import { readLines } from '../../config/text.js';
import { findingsOf, fleetOf, meaningOf, scratchFile } from './fleet-text.js';

const PAPER = readFileSync('config/examples/paper.yaml', 'utf8');
const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');
const matlab = (text: string, between: string, rowEnd: string): string =>
  text.replace(/\[(\[.*?\])\]/g, (_, rows: string) =>
    rows.replaceAll('], [', rowEnd).replaceAll(', ', between),
  );

describe('a fleet file means the same', () => {
  const clean = meaningOf(parseFleet(PAPER, 'paper.yaml'));

  it.each<[string, string | Buffer]>([
    ['with a byte-order mark', `\uFEFF${PAPER}`],
    ['in UTF-16 with CRLF', utf16(`\uFEFF${PAPER.replaceAll('\n', '\r\n')}`)],
    ['in big-endian UTF-16', utf16(`\uFEFF${PAPER}`).swap16()],
    ['in UTF-16 with no mark', utf16(PAPER)],
    [
      'with comments in Windows-1252',
      Buffer.from(`# 90° à gauche, ±2 µs\n${PAPER.replace(/^rate.*/m, '$& # é')}# Ø`, 'latin1'),
    ],
    ['with CR alone', PAPER.replaceAll('\n', '\r')],
    ['with blank lines and trailing tabs', PAPER.replaceAll('\n', ' \t\n\t\n')],
    ['indented with tabs', PAPER.replace(/^ +/gm, (spaces) => '\t'.repeat(spaces.length / 2))],
    [
      'with no-break spaces and typeset minus signs',
      PAPER.replaceAll('  ', '\u00A0 ').replace(/-(?=\d)/g, '\u2212'),
    ],
    ['with quoted numbers', PAPER.replace(/(?<=[ [])-?[\d.]+(?=[,\] \n])/g, '"$&"')],
    [
      'with exponents and bare points',
      PAPER.replace('0.001', '1e-3').replaceAll(' 0.', ' .').replace('100', '1E+2'),
    ],
    ['with a choice in capitals', PAPER.replace('exact', 'Exact')],
    ['with MATLAB matrices', matlab(PAPER, ' ', '; ').replace('[2, 1]', '[2; 1]')],
    ['with MATLAB matrices that have commas', matlab(PAPER, ', ', ';')],
    ['with MATLAB matrices over several lines', matlab(PAPER, '  ', '\n         ')],
    ['as JSON with tabs', JSON.stringify(parse(PAPER), null, '\t')],
    ['in block style', stringify(parse(PAPER))],
    ['between document markers', `%YAML 1.1\n---\n${PAPER}...\n---\n`],
    [
      'with anchors and merges',
      `x-a: &a { mu: 1, E: 7 }\nx-b: &i [[1, 0], [0, 1]]\n${PAPER.replaceAll('mu: 1', '<<: *a').replaceAll('[[1, 0], [0, 1]]', '*i')}`,
    ],
  ])('%s', (_, content) => {
    expect(content).not.toEqual(PAPER);
    expect(meaningOf(loadFleet(scratchFile(content)))).toEqual(clean);
  });
});

describe('what is ambiguous is refused', () => {
  it('tabs whose width decides the nesting', () => {
    const [finding] = findingsOf('followers:\n  f:\n    neighbors: [a]\n    sim:\n\trobot: {}\n');
    expect(finding).toMatchObject({
      line: 10,
      message: expect.stringContaining('how wide a tab is'),
    });
  });

  it('a legacy code page in a value, though not in the comment before it', () => {
    const text = '# 90° à gauche\nversion: 1\nname: "a # café"\n';
    expect(() => loadFleet(scratchFile(Buffer.from(text, 'latin1')))).toThrow(
      /:3: .*not valid UTF-8/,
    );
  });

  it('a legacy code page, at its line', () => {
    expect(() => loadFleet(scratchFile(Buffer.from('version: 1\nname: café\n', 'latin1')))).toThrow(
      /:2: .*not valid UTF-8/,
    );
  });
});

describe('ids', () => {
  const following = (ids: string[]): string =>
    `followers:\n${ids.map((id, i) => `  ${id}: { robot: {}, neighbors: { ${ids[i - 1] ?? 'a'}: 2 } }`).join('\n')}`;

  it('stay as typed, in order', () => {
    const ids = [
      '10',
      '1',
      '007',
      '7',
      '1.0',
      '1e3',
      'é',
      '机器人',
      '__proto__',
      'constructor',
      'true',
      'null',
      'r 2',
    ];
    const { followers, deployment } = fleetOf(following(ids));
    expect(followers.map(({ id }) => id)).toEqual(ids);
    expect(followers.map(({ neighbors }) => neighbors[0].id)).toEqual(['a', ...ids.slice(0, -1)]);
    expect([...deployment.devices.keys()]).toEqual(['a', 'b', ...ids]);
  });

  it('match however an accent is encoded', () => {
    const { followers } = fleetOf(
      'defaults: { robot: {} }\nfollowers: { \u00E9: { neighbors: [a] }, g: { neighbors: [e\u0301] } }',
    );
    expect(followers[1].neighbors[0].id).toBe('\u00E9');
  });

  it.each([
    'a/b',
    'a\\b',
    'a+',
    '#1',
    '..',
    '',
    ' x',
    'a,b',
    'a\nb',
    '\u001B[2J',
    'a\u200B',
    'x'.repeat(65),
  ])('cannot be %j', (id) => {
    const findings = findingsOf(following([JSON.stringify(id)]));
    expect(findings).toMatchObject([{ line: 7, message: expect.stringMatching(/^the id /) }]);
    expect(`${findings[0].agent}${findings[0].message}`).not.toMatch(/\p{C}/u);
  });
});

describe('lines', () => {
  // Odd lengths, so that line ends and characters fall across the reader's chunks.
  const lines = Array.from({ length: 60_000 }, (_, i) =>
    i % 7 === 0 ? '' : 'é😀'.repeat(i % 3) + (i % 10),
  );

  it.each([
    ['UTF-8 with CRLF', Buffer.from(`\uFEFF${lines.join('\r\n')}`)],
    ['UTF-16 with CRLF', utf16(`\uFEFF${lines.join('\r\n')}\r\n`)],
    ['CR alone', Buffer.from(lines.join('\r'))],
  ])('are read from %s', (_, bytes) => {
    expect([...readLines(scratchFile(bytes))].join('\n')).toBe(lines.join('\n'));
  });

  it('keep a CRLF whole when a chunk ends inside it', () => {
    const long = 'x'.repeat(2 ** 16 - 1);
    expect([...readLines(scratchFile(`${long}\r\ny`))]).toEqual([long, 'y']);
  });

  it('are given up to the damage, which is then named', () => {
    const reader = readLines(scratchFile('one\ntwo\n\0\0\0\0'));
    expect([reader.next().value, reader.next().value]).toEqual(['one', 'two']);
    expect(() => reader.next()).toThrow(/:3: .*zero bytes/);
  });

  it('cannot be endless', () => {
    const path = scratchFile(`ok\n${'x'.repeat(LIMITS.lineLength + 1)}`);
    expect(() => [...readLines(path)]).toThrow(/:2: .*longer than the limit/);
  });
});
