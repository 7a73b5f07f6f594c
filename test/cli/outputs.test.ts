/** `--report` and `--junit`, as a browser and an XML parser read them. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { RunOutputs } from '../../dist/cli/outputs.js';
import { InputError, loadFleet } from '../../dist/index.js';
import {
  dataFleet,
  dataPath,
  furnishedYard,
  HOSTILE,
  troubledLine,
  yard,
} from '../monitor/fleets.js';
import { hasChromium, openPage, startBrowser } from '../support/browser.js';
import { corral, scratch } from '../support/cli.js';
import { save } from '../support/fleets.js';

describe.skipIf(!hasChromium)('the report and the JUnit file', () => {
  let browser;
  beforeAll(async () => void (browser = await startBrowser()));
  afterAll(() => browser?.close());

  async function run(fleet: string, ...args: string[]) {
    const [html, xml] = ['new/run.html', 'run.xml'].map((name) => join(scratch(), name));
    const ended = await corral(['sim', fleet, '--report', html, '--junit', xml, ...args]);
    expect(ended.stderr).toContain(`The report is in ${html}`);
    const { page, requests } = await openPage(browser, pathToFileURL(html).href);
    expect(requests).toHaveLength(1);
    expect((await page.locator('svg').allTextContents()).join()).not.toMatch(/NaN|undefined/);
    const cases = await page.evaluate(
      (text) => {
        const suite = new DOMParser().parseFromString(text, 'text/xml');
        if (suite.querySelector('parsererror')) throw new Error('The XML is malformed.');
        return [...suite.querySelectorAll('testcase')].map(
          (one) => `${one.getAttribute('name')}: ${one.firstElementChild.tagName}`,
        );
      },
      readFileSync(xml, 'utf8'),
    );
    return { status: ended.status, page, cases, verdict: await page.textContent('#verdict h2') };
  }

  /** The last point of a follower's line in a plot, read off the plot's own vertical axis. */
  const lastValue = (page, plot: string, id: string, warp = (value) => value) =>
    page
      .$eval(
        `svg[aria-label*="${plot}"]`,
        (svg, name) => ({
          ticks: [...svg.querySelectorAll('text[text-anchor=end]:not(.label)')].map((tick) => [
            tick.getAttribute('y') - 4,
            Number(tick.textContent),
          ]),
          path: [...svg.querySelectorAll('.series')]
            .find((line) => line.textContent === name)
            .getAttribute('d'),
        }),
        id,
      )
      .then(({ ticks, path }) => {
        const [[y0, v0], [y1, v1]] = [ticks[0], ticks.at(-1)];
        const y = Number(path.split(' ').at(-1));
        return warp(v0) + ((y - y0) / (y1 - y0)) * (warp(v1) - warp(v0));
      });

  test('a run in a room shows the map under its scans, a plan, and why a robot stopped', async () => {
    const { page } = await run(furnishedYard(scratch()));
    expect(await page.textContent('#troubles')).toMatch(/ended stopped *no (sightings|scan)/);
    const room = page.locator('section:has(> h2:text("The room"))');
    const [map, scans] = await Promise.all(
      ['image', '.scan'].map((one) => room.locator(one).boundingBox()),
    );
    // The lowest thing that a lidar can see is the wall, in the lowest of the map's 60 rows.
    const wall = map.y + (59 / 60) * map.height;
    expect(Math.abs(scans.y + scans.height - wall)).toBeLessThan(map.height / 20);
    expect(await room.locator('.obstacle').count()).toBe(1);
    expect(await room.locator('.plan').count()).toBeGreaterThan(0);
  });

  test('a ground run that passes has every figure, and shows a hostile name as text', async () => {
    const fleet = { ...yard(), name: '<b>&"', expect: { rmsError: 5, minClearance: 0 } };
    const { page, ...rest } = await run(save(fleet), '--duration', '15');
    expect(rest).toEqual({
      status: 0,
      verdict: 'Passed',
      cases: ['run: system-out', 'rmsError: system-out', 'minClearance: system-out'],
    });
    expect(await page.locator('section:has(svg) > h2').allTextContents()).toEqual([
      'Containment error',
      'Paths in the hull',
      "Outputs in the leaders' envelope",
      'State observer',
      'Hull observer',
      'Clearance',
    ]);
    expect(await page.textContent('table')).toContain(HOSTILE);
    expect(await page.locator('img, script').count()).toBe(0);
    // The leaders have gone 0.75 m, and f1's weights put it 0.9 m east of the first.
    expect(await lastValue(page, 'Output 1', 'f1')).toBeCloseTo(1.65, 1);
  });

  test('a miss in three dimensions fails both, and the plot ends at the error in the table', async () => {
    const { page, ...rest } = await run(dataPath('space.yaml'), '--duration', '16');
    expect(rest).toEqual({
      status: 1,
      verdict: 'Failed',
      cases: ['run: system-out', 'maxError: failure'],
    });
    expect(await page.locator('svg[aria-label*="paths"]').count()).toBe(6);
    const final = await page.locator('tr', { hasText: 'f2' }).locator('td').nth(3).textContent();
    expect(await lastValue(page, 'containment', 'f2', Math.log10)).toBeCloseTo(
      Math.log10(final),
      1,
    );
  });

  test('learning is plotted by iteration, and its exploration is marked', async () => {
    const { page, verdict } = await run(save(troubledLine()));
    expect(verdict).toContain('expects nothing');
    expect(await page.locator('svg[aria-label*="iteration"] .series').count()).toBe(2);
    expect(await page.locator('.exploring').count()).toBeGreaterThan(0);
  });

  test('a run that ends before its limits apply is not called a pass', async () => {
    const fleet = dataFleet('line');
    for (let i = 3; i <= 120; i++) fleet.followers[`f${i}`] = { neighbors: ['low', 'high'] };
    const { page, verdict, cases } = await run(save(fleet), '--duration', '1');
    expect([verdict, cases.at(-1)]).toEqual(['Not fully checked', 'error limits: skipped']);
    expect(await page.locator('svg[aria-label*="containment"] .series').count()).toBe(8);
    expect(await page.textContent('.legend')).toContain('all 120 followers');
  });
});

test('outputs that cannot be written, or would overwrite the fleet or each other, are refused', () => {
  const fleet = join(scratch(), 'fleet.yaml');
  const text = readFileSync(dataPath('line.yaml'), 'utf8');
  writeFileSync(fleet, text);
  const refusals = [
    [{ report: join(fleet, 'run.html') }, 'Cannot write the report'],
    [{ record: fleet }, 'is an input of this command'],
    [{ junit: `${fleet}.out`, report: `${fleet}.out` }, 'give each its own file'],
  ] as const;
  for (const [flags, cause] of refusals) {
    const attempt = () => new RunOutputs(loadFleet(fleet), flags, 'sim');
    expect(attempt).toThrow(InputError);
    expect(attempt).toThrow(cause);
  }
  expect(readFileSync(fleet, 'utf8')).toBe(text);
});
