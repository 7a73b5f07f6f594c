/** `npm run docs`: brings the files that are generated from the fleet schema up to date. */
import { readFileSync, writeFileSync } from 'node:fs';
import { fleetJsonSchema } from './json-schema.js';
import { withReference } from './reference.js';

const PAGE = 'docs/fleet-file.md';

writeFileSync('config/fleet.schema.json', `${JSON.stringify(fleetJsonSchema(), null, 2)}\n`);
writeFileSync(PAGE, withReference(readFileSync(PAGE, 'utf8')));
