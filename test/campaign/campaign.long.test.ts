import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { corral, scratch } from '../support/cli.js';
import { seeds } from '../support/fleets.js';
import { judge } from './judge.js';
import { table } from './table.js';
import { trial } from './trial.js';

/** Each of these once showed a kind of failure. */
const MENDED = [34, 40, 122, 189, 193, 200, 221, 10246, 13457, 13531, 200165, 300499, 300961];
const STUCK_ON_A_MAP = 808;

it.each([...seeds(24), ...MENDED])(
  'scenario %i is safe, and arrives unless it has a fault',
  (seed) => {
    const { amiss, findings } = trial(seed);
    expect(amiss ? findings : []).toEqual([]);
  },
);

it('a scenario that is written out gives the same run under corral sim', async () => {
  const { path, findings, ...verdict } = trial(STUCK_ON_A_MAP, scratch(), true);
  expect(readFileSync(path, 'utf8')).toContain(findings[0]);
  const { status, stdout } = await corral(['sim', path, '--json']);
  const [, id, metres] = findings.join('\n').match(/^(f\d+) is ([\d.]+) m/m);
  expect([status, JSON.parse(stdout).followers[id].finalError.toFixed(2)]).toEqual([1, metres]);
  expect(table([verdict])).toContain('| stuck | 1 | 0 | 0 | 0 | 0 | 0 | 0 |');
});

describe('the judge convicts a robot whose base', () => {
  const alone = (edit) => ({
    file: {
      leaderModel: 'constant-velocity',
      leaders: { a: { position: [1, 2] }, b: { position: [7, 2] } },
      followers: {
        f: { robot: {}, neighbors: ['a', 'b'], start: [2, 2, 0], learning: { enabled: false } },
      },
      sim: { duration: 60 },
      ...edit,
    },
    quietAt: 0,
    way: 2,
    size: [8, 4],
  });
  const kinds = (edit, wrap) =>
    judge(alone(edit), (spec, ports) =>
      spec.id === 'f' ? { ...ports, ...wrap(ports) } : ports,
    ).failures.map(([kind]) => kind);
  const runsOn = ({ base }) => ({
    base: { send: ({ time }) => base.send({ time, values: Float64Array.of(0.2, 0, 0) }) },
  });

  it('runs on, into a box and over the fence', () => {
    // prettier-ignore
    const fence = [[0, 0], [8, 0], [8, 4], [0, 4]];
    const sim = { duration: 60, obstacles: [{ at: [3, 2], radius: 0.2 }] };
    expect(kinds({ fence, sim }, runsOn)).toEqual(['contact', 'line crossed', 'runaway']);
  });

  it('stands short, while it believes that it is there', () => {
    const leaders = {
      a: { position: [1, 2], sim: { position: [1, 3] } },
      b: { position: [3, 2], sim: { position: [3, 3] } },
    };
    const believing = ({ sensors }) => ({
      sensors: {
        take() {
          const reading = sensors.take();
          if (reading?.kind === 'relative') reading.values[1] -= 1;
          return reading;
        },
      },
    });
    expect(kinds({ leaders }, believing)).toEqual(['no reason']);
  });
});
