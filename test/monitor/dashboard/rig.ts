import type { Page } from 'playwright-core';
import { expect } from 'vitest';
import { start } from '../../support/cli.js';
import { until } from '../../support/hil.js';

/** For waiting on a condition on a slow machine. */
export const eventually = <T>(probe: () => T) =>
  expect.poll(probe, { timeout: 60_000, interval: 100 });

/** Starts `corral monitor` or `corral live` on any free port. The caller must `close` it. */
export async function serve(args: string[], env = {}) {
  const run = start([args[0], '--port', '0', ...args.slice(1)], {
    env: { ...process.env, ...env },
  });
  const url: string = await until(() => {
    if (run.child.exitCode !== null) throw new Error(run.out.stderr);
    return /http:\S+(?=\n)/.exec(run.out.stdout)?.[0];
  });
  const close = () => (run.child.kill('SIGTERM'), run.done);
  return { ...run, url, close };
}

/** The table as an operator reads it: each name, in order, with its state. */
export async function conditions(page: Page): Promise<Record<string, string>> {
  const rows = await page.$$eval('tbody', (bodies) =>
    bodies.map((body) => ['.name', '.pill'].map((cell) => body.querySelector(cell).textContent)),
  );
  return Object.fromEntries(rows);
}

/**
 * The solid patches of one colour on the map, in the page's pixels. Thin lines and text are not,
 * unless the `margin` that each pixel must have is 0.
 */
export function patches(page: Page, color: string, margin = 1) {
  return page.$eval(
    '#map',
    (canvas: HTMLCanvasElement, { hex, m }) => {
      const { width, height } = canvas;
      const pixels = new DataView(
        canvas.getContext('2d').getImageData(0, 0, width, height).data.buffer,
      );
      const wanted = parseInt(`${hex.slice(1)}ff`, 16);
      const is = (x, y) => pixels.getUint32(4 * (y * width + x)) === wanted;
      const found = [];
      for (let y = 1; y < height - 1; y++) {
        for (let x = 1; x < width - 1; x++) {
          if (!(is(x, y) && is(x - m, y) && is(x + m, y) && is(x, y - m) && is(x, y + m))) continue;
          const near = found.find((one) => Math.hypot(one[0].x - x, one[0].y - y) < 40);
          if (near) near.push({ x, y });
          else found.push([{ x, y }]);
        }
      }
      const { left, top } = canvas.getBoundingClientRect();
      const mean = (points, key) => points.reduce((sum, p) => sum + p[key], 0) / points.length;
      return found.map((points) => ({ x: left + mean(points, 'x'), y: top + mean(points, 'y') }));
    },
    { hex: color, m: margin },
  );
}

export const LEADER_COLOR = '#e6edf5';
