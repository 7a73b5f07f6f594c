import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { loadFleet, parseFleet } from '../../config/load.js';
import { fleetJsonSchema } from '../../config/schema/json-schema.js';
import { withReference } from '../../config/schema/reference.js';

const GOLDEN = 'test/data/fleet-v1.yaml';
const read = (path: string): string => readFileSync(path, 'utf8');

it('a version-1 file still opens, with the same meaning', () => {
  const json = JSON.stringify(loadFleet(GOLDEN), (_, value: unknown) =>
    value instanceof Map ? Object.fromEntries(value) : value,
  );
  expect(JSON.parse(json)).toMatchObject(JSON.parse(read('test/data/fleet-v1.expected.json')));
});

describe('the reference page', () => {
  const page = read('docs/fleet-file.md');

  it('is current (run `npm run docs`)', () => {
    expect(page).toBe(withReference(page));
  });

  it('gives every key a meaning', () => {
    expect(withReference('').match(/^\| `.*\| {2}\|$/gm)).toBeNull();
  });

  it('has an example that does what the page says', () => {
    const fleet = parseFleet(page.split(/```(?:yaml)?/)[1], 'lab.yaml');
    expect(fleet.followers[1].robot).toMatchObject({ radius: 0.175, lag: 0.15 });
    expect(fleet.scenario.agents.at(-1)).toMatchObject({ robot: { lag: 0.3 } });
  });
});

describe('the JSON Schema', () => {
  const published = JSON.parse(read('config/fleet.schema.json'));
  const validator = z.fromJSONSchema(published);
  const accepts = (text: string): boolean => validator.safeParse(parse(text)).success;
  const examples = readdirSync('config/examples').filter((name) => name.endsWith('.yaml'));

  it('is current (run `npm run docs`)', () => {
    expect(published).toEqual(JSON.parse(JSON.stringify(fleetJsonSchema())));
  });

  it.each([GOLDEN, ...examples.map((name) => `config/examples/${name}`)])(
    'accepts %s, as the loader does',
    (path) => {
      expect(accepts(read(path))).toBe(true);
      expect(loadFleet(path).followers).not.toHaveLength(0);
    },
  );

  it.each([
    ['rangeNoise: 0.1', 'rangeNoyse: 0.1'],
    ['policy: discounted', 'policy: cheap'],
    ['radius: 0.05', 'radius: -1'],
    ['via: mqtt', 'via: pigeon'],
  ])('refuses %s written as %s', (good, bad) => {
    expect(accepts(read(GOLDEN).replace(good, bad))).toBe(false);
  });
});
