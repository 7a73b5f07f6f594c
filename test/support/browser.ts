import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser } from 'playwright-core';

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
  .find((path) => existsSync(path));

/** For `describe.skipIf(!hasChromium)`. */
export const hasChromium = executablePath !== undefined;
if (!hasChromium) console.warn('Chromium is not installed: the tests that need it are skipped.');

const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];

/** A headless Chromium that can look up no name but localhost. The caller must close it. */
export const startBrowser = () => chromium.launch({ executablePath, args: OFFLINE });

/** Opens a page, and notes every address that it asks for and every exception that it throws. */
export async function openPage(browser: Browser, url: string, options = {}) {
  // Fewer frames leave the cores to tests that run in real time.
  const viewport = { width: 1280, height: 720 };
  const page = await browser.newPage({ viewport, reducedMotion: 'reduce', ...options });
  page.setDefaultTimeout(60_000);
  const seen = { requests: [] as string[], errors: [] as string[] };
  page.on('request', (request) => seen.requests.push(request.url()));
  page.on('pageerror', (error) => seen.errors.push(error.message));
  await page.goto(url);
  return { page, ...seen };
}
