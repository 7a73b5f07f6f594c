// Installs the dependencies if they are missing or older than the lock file, then builds.
// It uses nothing but Node, so `npm start` and `npm test` work on a fresh clone.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? -Infinity;

// Installing builds as well, through the `prepare` script.
const stale = changed('node_modules/.package-lock.json') < changed('package-lock.json') - 5000;
const command = stale ? 'npm ci --include=dev --no-audit --no-fund' : 'npm run --silent build';
process.exitCode = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] }).status ?? 1;
