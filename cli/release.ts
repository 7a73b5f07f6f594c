/** What a node's commands depend on, besides its fleet file and its inputs. */
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export function platform(): string {
  const { version } = createRequire(import.meta.url)('corral/package.json') as { version: string };
  return `Corral ${version} on Node ${process.version} (${process.arch})`;
}

/**
 * Differs whenever the controller does, or the code that gives a fleet file its defaults. A
 * release's number would not, for anyone who works from a checkout.
 */
export function controllerDigest(): string {
  const hash = createHash('sha256');
  for (const name of ['controller', 'config']) {
    const folder = fileURLToPath(new URL(`../${name}`, import.meta.url));
    const files = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    for (const file of files.filter((path) => path.endsWith('.js')).sort()) {
      hash.update(readFileSync(join(folder, file)));
    }
  }
  return hash.digest('hex').slice(0, 16);
}
