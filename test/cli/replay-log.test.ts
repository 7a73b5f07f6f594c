import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { corral, scratch } from '../support/cli.js';

const FLEET = `version: 1
name: walk
rate: 10
leaderModel: constant-velocity
leaders: { a: { position: [0, 0] }, b: { position: [4, 0] }, c: {} }
defaults:
  robot: { drive: differential, radius: 0.1, maxSpeed: 0.3, maxTurnRate: 2, lag: 0.1 }
  sensor: { kind: range-bearing, rate: 5, rangeNoise: 0.02, bearingNoise: 0.02 }
followers:
  f: { neighbors: [a, b, c] }
  g: { neighbors: [c, f] }
`;

/** Everyone faces along x. Leader c and follower f drive that way, and g stands still. */
const truth = (id: string, t: number): number[] =>
  ({ a: [0, 0], b: [4, 0], c: [0.2 * t, 4], f: [1 + 0.1 * t, 1], g: [3, 2.5] })[id];

function walk(bearingUnit = 1): string {
  const records: object[] = [];
  for (let k = 0; k <= 50; k++) {
    const t = k / 5;
    records.push(
      { t, type: 'position', id: 'c', x: truth('c', t)[0], y: 4 },
      { t, type: 'position', id: 'f', x: 50, y: 50 },
      { t, type: 'odometry', id: 'f', speed: 0.1, turnRate: 0 },
    );
    for (const [id, peer] of ['fa', 'fb', 'fc', 'fg', 'gc', 'gf']) {
      const [dx, dy] = truth(peer, t).map((value, i) => value - truth(id, t)[i]);
      const bearing = Math.atan2(dy, dx) * bearingUnit;
      records.push({ t, type: 'sighting', id, peer, range: Math.hypot(dx, dy), bearing });
    }
  }
  return records.map((record) => JSON.stringify(record)).join('\n');
}

function files(text: string) {
  const folder = scratch();
  const [fleet, log, trace] = ['walk.yaml', 'walk.jsonl', 'out.csv'].map((name) =>
    join(folder, name),
  );
  writeFileSync(fleet, FLEET);
  writeFileSync(log, text);
  return { fleet, log, trace };
}

describe('corral replay on a sensor log', () => {
  it("traces each follower's estimate at every tick, from anchors, leaders and followers", async () => {
    const { fleet, log, trace } = files(walk());
    const { status, stdout } = await corral(['replay', fleet, log, '--trace', trace, '--json']);
    expect(status).toBe(0);
    const [header, ...rows] = readFileSync(trace, 'utf8').trim().split('\n');
    expect(header).toBe('t,id,y1,y2,located,sigma');
    expect(rows).toHaveLength(2 * 101);
    rows.forEach((row, k) => {
      const [t, id, x, y] = row.split(',');
      expect([Number(t), id]).toEqual([Math.floor(k / 2) / 10, 'fg'[k % 2]]);
      const [trueX, trueY] = truth(id, Number(t));
      if (Number(t) >= 2) expect(Math.hypot(+x - trueX, +y - trueY)).toBeLessThan(0.02);
    });
    const { followers } = JSON.parse(stdout);
    expect(followers.f).toMatchObject({ located: true, resets: 0 });
    expect(followers.f.sightings).toEqual({ used: 3 * 51, rejected: 0, skipped: 51 });
    expect(followers.g.locatedAt).toBeGreaterThan(followers.f.locatedAt);
  });

  it('skips and counts ranges that were missed, however they are written', async () => {
    const missed = ['NaN', 'Infinity', '-Infinity', 'null', '"NaN"', 'inf', '1e999'];
    const lines = missed.map(
      (range) =>
        `{"t":10,"type":"sighting","id":"f","peer":"a","range":${range},"bearing":${range}}`,
    );
    const { fleet, log } = files([walk(), ...lines].join('\n'));
    const { status, stdout, stderr } = await corral(['replay', fleet, log, '--json']);
    expect(status).toBe(0);
    expect(JSON.parse(stdout).followers.f.sightings).toEqual({
      used: 153,
      rejected: 0,
      skipped: 58,
      missed: 7,
    });
    expect(stderr).toContain('f: skipped 7 sightings with no range');
  });

  it('counts a pose that is lost in a gap, warns, and marks those rows', async () => {
    const resumed = walk().replace(/"t":([\d.]+)/g, (_, t) => `"t":${Number(t) + 107}`);
    const { fleet, log, trace } = files(`${walk()}\n${resumed}`);
    const { stdout, stderr } = await corral(['replay', fleet, log, '--trace', trace, '--json']);
    const { g } = JSON.parse(stdout).followers;
    expect(g).toMatchObject({ resets: 1, located: true });
    expect(stderr).toContain('g lost its pose 1 time');
    const rows = readFileSync(trace, 'utf8')
      .split('\n')
      .map((row) => row.split(','));
    const lost = rows.filter(
      ([t, id, , , located]) => id === 'g' && +t > g.locatedAt && located === '0',
    );
    expect(lost.length / 10).toBe(g.lostFor);
    expect(+lost[0][0]).toBeGreaterThan(10);
    expect(+lost.at(-1)![0]).toBeGreaterThan(106.9);
  });

  it('warns of bearings in degrees, and prints a table', async () => {
    const { fleet, log } = files(walk(180 / Math.PI));
    const { stdout, stderr } = await corral(['replay', fleet, log]);
    expect(stderr).toMatch(/warning: f found no pose in 153 sightings.*radians/s);
    expect(stdout).toMatch(/walk: 10 s of log, 101 ticks.*follower +sightings used/s);
  });

  it('refuses a log that it cannot read, and leaves an old trace be', async () => {
    const { fleet, log, trace } = files('t,id,range\n');
    writeFileSync(trace, 'old');
    const { status, stderr } = await corral(['replay', fleet, log, '--trace', trace]);
    expect(status).toBe(2);
    expect(stderr).toContain('walk.jsonl:1: error: the line is not a JSON object');
    expect(readFileSync(trace, 'utf8')).toBe('old');
  });

  it('does not write its trace over the log', async () => {
    const { fleet, log } = files(walk());
    expect((await corral(['replay', fleet, log, '--trace', log])).status).toBe(2);
    expect(readFileSync(log, 'utf8')).toBe(walk());
  });
});
