import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkFleet } from '../../config/checks/check-fleet.js';
import { placesOf } from '../../config/checks/places.js';
import { inspectFleet } from '../../config/load.js';
import { starterFleet } from '../../config/starter.js';
import { corral, scratch } from '../support/cli.js';

type Point = readonly number[];
const gap = (a: Point, b: Point) => Math.hypot(a[0] - b[0], a[1] - b[1]);
/** From each point to the nearest other. */
const nearest = (points: Point[]) =>
  points.map((a) =>
    points.reduce((least, b) => (a === b ? least : Math.min(least, gap(a, b))), Infinity),
  );

describe('corral init', () => {
  it.each([
    [2, 1],
    [2, 30],
    [3, 1],
    [3, 100],
    [4, 2],
    [4, 1000],
    [5, 17],
    [8, 200],
    [50, 3],
  ])('spreads out a sound fleet of %d leaders and %d followers', (leaders, followers) => {
    const { fleet, findings } = inspectFleet(starterFleet(leaders, followers), 'starter.yaml');
    expect(findings).toEqual([]);
    expect(checkFleet(fleet!)).toEqual([]);
    expect([fleet!.leaders.length, fleet!.followers.length]).toEqual([leaders, followers]);

    const places = placesOf(fleet!);
    const { agents } = fleet!.scenario;
    const settled = agents.map(({ id }) => places.get(id)!.start);
    const starts = agents.map((agent, k) => (agent.kind === 'robot' ? agent.pose : settled[k]));
    const walks = starts.map((start, k) => gap(start, settled[k])).slice(leaders);
    expect(Math.min(...nearest(settled))).toBeGreaterThan(0.78);
    if (followers > 1) expect(Math.max(...nearest(settled).slice(leaders))).toBeLessThan(0.82);
    expect(Math.min(...nearest(starts))).toBeGreaterThan(0.44);
    expect(Math.min(...walks)).toBeGreaterThan(0.48);
    expect(Math.max(...walks)).toBeLessThan(2);
  });

  it('prints a fleet that meets its own expectations in the simulator', async () => {
    const path = join(scratch(), 'fleet.yaml');
    writeFileSync(path, (await corral(['init', '--leaders', '3', '--followers', '12'])).stdout);
    expect(await corral(['sim', path])).toMatchObject({ status: 0 });
  });

  it.each([
    ['1', '5', 'nowhere to spread out'],
    ['2', '61', 'too long'],
    ['3', '0', 'whole number'],
    ['3', '50000', 'may have 50000 agents'],
  ])('refuses %s leaders with %s followers, and says why', async (leaders, followers, cause) => {
    const result = await corral(['init', '--leaders', leaders, '--followers', followers]);
    expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(cause) });
  });
});
