import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** The import table of docs/architecture.md: what each folder may not reach. */
const banned = (folder, ...patterns) => ({
  files: [`${folder}/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: patterns.map((regex) => ({ regex, message: 'See docs/architecture.md.' })) },
    ],
  },
});
const ours = (...folders) => `^(\\.\\./)+(${folders.join('|')})/`;

export default defineConfig(
  { ignores: ['dist', 'reports', '.releases'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['**/*.{js,mjs}'],
    languageOptions: {
      globals: Object.fromEntries(
        ['process', 'console', 'URL', 'Buffer', 'structuredClone'].map((name) => [
          name,
          'readonly',
        ]),
      ),
    },
  },
  {
    files: ['**/*.ts'],
    ignores: ['test/**', 'vitest.config.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
    },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
    },
  },
  banned('hal', ours('controller', 'sim', 'config', 'monitor', 'runtime', 'cli')),
  banned(
    'controller',
    ours('sim', 'config', 'monitor', 'runtime', 'cli'),
    '^(\\.\\./)+hal/(?!ports\\.js$)',
    '^node:',
  ),
  banned('sim', ours('config', 'monitor', 'runtime', 'cli')),
  banned('config', ours('monitor', 'runtime', 'cli')),
  banned('monitor', ours('controller', 'sim', 'config', 'runtime', 'cli')),
  banned('runtime', ours('cli'), '^commander$'),
  {
    files: ['controller/**/*.ts'],
    rules: {
      'no-restricted-globals': ['error', 'Date', 'performance', 'process', 'setTimeout', 'console'],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random' }],
    },
  },
);
