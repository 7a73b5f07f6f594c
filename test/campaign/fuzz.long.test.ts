import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { FORMATS } from '../config/map/images.js';

const FUZZ = fileURLToPath(new URL('fuzz.mjs', import.meta.url));
const GREYS = [0, 1, 2, 3].map((row) => [254, 254, 205, 0, 254, 60 * row]);
const images = Object.values(FORMATS).map((write) => write(GREYS).toString('base64'));

it.each([
  ['maps', 5000],
  ['scans', 600],
  ['orders', 600],
])('damaged %s are refused or do no harm, within 2 s each and 400 MB', (target, cases) => {
  const output = execFileSync(
    process.execPath,
    ['--max-old-space-size=200', FUZZ, target, String(cases), '1'],
    { input: target === 'maps' ? JSON.stringify(images) : '', timeout: 110_000, encoding: 'utf8' },
  );
  const { accepted, slowest, megabytes } = JSON.parse(output);
  expect(accepted / cases).toBeGreaterThan(0.05);
  expect(accepted / cases).toBeLessThan(0.95);
  expect(slowest).toBeLessThan(2);
  expect(megabytes).toBeLessThan(400);
});
