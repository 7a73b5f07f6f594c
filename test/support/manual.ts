import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './cli.js';

export const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const pageText = (page) => readFileSync(join(root, page), 'utf8');

export function codeBlocks(page, language) {
  const fenced = new RegExp(`^ *\`\`\`${language}\n(.*?)^ *\`\`\`$`, 'gms');
  return [...pageText(page).matchAll(fenced)].map(([, text]) => text);
}
