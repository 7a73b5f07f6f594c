/** The page's files, read once. Nothing else on the disk can be asked for. */
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';

const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.svg': 'image/svg+xml',
};

export interface Assets {
  readonly files: ReadonlyMap<string, { readonly type: string; readonly body: Buffer }>;
  readonly contentSecurityPolicy: string;
}

export function loadAssets(): Assets {
  const { resolve } = createRequire(import.meta.url);
  const root = dirname(resolve('corral/package.json'));
  const paths = new Map([
    ['/', join(root, 'monitor/dashboard/static/index.html')],
    ['/uplot.js', resolve('uplot/dist/uPlot.esm.js')],
    ['/uplot.css', resolve('uplot/dist/uPlot.min.css')],
  ]);
  const folders = {
    '/static': 'monitor/dashboard/static',
    '/dashboard/page': 'dist/monitor/dashboard/page',
    '/drawing': 'dist/monitor/drawing',
  };
  for (const [url, folder] of Object.entries(folders)) {
    for (const name of readdirSync(join(root, folder))) {
      if (extname(name) in TYPES) paths.set(`${url}/${name}`, join(root, folder, name));
    }
  }
  const files = new Map(
    [...paths].map(([url, path]) => [
      url,
      { type: TYPES[extname(path)], body: readFileSync(path) },
    ]),
  );

  // An import map has to be inline, so the policy names it by its hash. Browsers hash LF endings.
  const page = String(files.get('/')?.body).replaceAll('\r\n', '\n');
  const importMap = /<script type="importmap">(.*?)<\/script>/s.exec(page)?.[1] ?? '';
  const contentSecurityPolicy = [
    "default-src 'none'",
    `script-src 'self' 'sha256-${createHash('sha256').update(importMap).digest('base64')}'`,
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; ');
  return { files, contentSecurityPolicy };
}
