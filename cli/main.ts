#!/usr/bin/env node
/** The entry point. It imports nothing and keeps to old syntax, so that any Node can run this far. */
const OLDEST_NODE = 20;

if (parseInt(process.versions.node, 10) < OLDEST_NODE) {
  process.stderr.write(
    `Corral needs Node ${OLDEST_NODE}.20 or later, and ${process.execPath} is ${process.versions.node}.\n` +
      'Get a newer one from https://nodejs.org/en/download; docs/deploying.md has the steps.\n',
  );
  process.exitCode = 1;
} else void import('./program.js');
