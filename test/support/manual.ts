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

export const codeBlocks = (page, language) => fencedBlocks(pageText(page), language);

export function fencedBlocks(markdown, language) {
  const fenced = new RegExp(`^ *\`\`\`${language}\n(.*?)^ *\`\`\`$`, 'gms');
  return [...markdown.matchAll(fenced)].map(([, text]) => text);
}
