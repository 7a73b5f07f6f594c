import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkFleet } from '../../../config/checks/check-fleet.js';
import { inspectFleet, loadFleet, parseFleet } from '../../../config/load.js';
import { parseDescription } from '../../../config/map/description.js';
import { MapError } from '../../../config/map/error.js';
import { MapFiles } from '../../../config/map/files.js';
import { decodePicture } from '../../../config/map/image/decode.js';
import { FREE as F, OCCUPIED as O, UNKNOWN as U } from '../../../controller/spec.js';
import { HEAD, scratchFile } from '../fleet-text.js';
import { bmpOf, FORMATS, pgm, png, pngOf } from './images.js';

const GREYS = [
  [0, 205, 254],
  [254, 254, 100],
];
const KEYS = {
  image: 'floor.img',
  resolution: 1,
  origin: [0, 0, 0],
  occupied_thresh: 0.65,
  free_thresh: 0.196,
};
const FOLLOWER = 'followers:\n  f: { neighbors: [a, b], robot: {} }\n';

const filesOf = (image: Buffer, keys = {}) =>
  new Map([
    ['floor.yaml', Buffer.from(JSON.stringify({ ...KEYS, ...keys }))],
    ['floor.img', image],
  ]);
const cellsOf = (image: Buffer, keys = {}) => [
  ...new MapFiles('', filesOf(image, keys)).grid('floor.yaml').cells,
];
const errorsOf = (text: string, files?: Map<string, Buffer>) =>
  inspectFleet(HEAD + text + FOLLOWER, 'lab.yaml', files).findings.map(
    ({ line, message }) => `${line}: ${message}`,
  );

test.for(Object.keys(FORMATS))('%s gives its cells from the bottom row up', (format) => {
  expect(cellsOf(FORMATS[format](GREYS))).toEqual([F, F, U, O, U, F]);
});

test.for<[string, object, number[]]>([
  ['negate exchanges dark and light', { negate: 1 }, [O, O, U, F, O, O]],
  ['negate may be a word', { negate: true }, [O, O, U, F, O, O]],
  [
    'a free_thresh of 0.25 frees the grey of unknown floor',
    { free_thresh: 0.25 },
    [F, F, U, O, F, F],
  ],
  ['scale leaves what it grades unknown', { mode: 'Scale' }, [F, F, U, O, U, F]],
  ['raw reads percentages, whatever negate says', { mode: 'raw', negate: 1 }, [U, U, O, F, U, U]],
])('%s', ([, keys, cells]) => {
  expect(cellsOf(pgm(GREYS), keys)).toEqual(cells);
});

test('a pixel that is not opaque is unknown', () => {
  expect(cellsOf(png([[254, 0, 253]], 8, 4, (grey) => [grey, grey === 253 ? 255 : 128]))).toEqual([
    U,
    U,
    F,
  ]);
});

test('a map is found from the fleet file, its image from the map, and both come back from the bytes kept', () => {
  const path = scratchFile(`${HEAD}map: maps/floor.yaml\n${FOLLOWER}`);
  mkdirSync(join(dirname(path), 'maps'));
  for (const [name, bytes] of filesOf(pgm(GREYS)))
    writeFileSync(join(dirname(path), 'maps', name), bytes);
  const { room, followers, source } = loadFleet(path);
  expect([...room.map.cells]).toEqual([F, F, U, O, U, F]);
  expect(followers[0].room).toBe(room);
  expect(parseFleet(source.text, '/nowhere/lab.yaml', source.files).room).toEqual(room);
});

test('sim.map reaches the simulator and no robot', () => {
  const fleet = parseFleet(
    `${HEAD}sim: { map: floor.yaml }\n${FOLLOWER}`,
    'lab.yaml',
    filesOf(pgm(GREYS)),
  );
  expect(fleet.scenario.room.map.width).toBe(3);
  expect([fleet.room, fleet.followers[0].room]).toEqual([undefined, undefined]);
});

const bomb = (interlace: number) => pngOf(2, 2, [8, 0, 0, 0, interlace], Buffer.alloc(8_000_000));

test.for<[string, Buffer, object, RegExp]>([
  [
    'a header of 10^10 pixels',
    Buffer.from('P5 100000 100000 255\n'),
    {},
    /floor.img is too large.*100000 x 100000/,
  ],
  ['a huge PNG', pngOf(60000, 60000, [8, 0, 0, 0, 0], Buffer.alloc(9)), {}, /too large/],
  ['a huge BMP', bmpOf(30000, -30000, 8, 1, [0], [0, 1]), {}, /too large/],
  ['a PNG that unpacks without end', bomb(0), {}, /do not unpack to 2 x 2/],
  ['the same, interlaced', bomb(1), {}, /do not unpack to 2 x 2/],
  ['a PNG with too few rows', pngOf(2, 2, [8, 0, 0, 0, 0], Buffer.alloc(3)), {}, /truncated/],
  [
    'a PGM that is cut short',
    pgm(GREYS).subarray(0, -1),
    {},
    /truncated: its pixels need 6 bytes, and it has 5/,
  ],
  ['a JPEG', Buffer.from('ffd8ffe0', 'hex'), {}, /not a PGM, PNG or BMP/],
  ['a map with no free cell', pgm([[0, 205]]), {}, /no free cell/],
  ['a missing image', pgm(GREYS), { image: 'other.pgm' }, /other.pgm is not among/],
  ['a resolution of 0', pgm(GREYS), { resolution: 0 }, /floor.yaml has resolution: 0/],
  ['an origin of two numbers', pgm(GREYS), { origin: [0, 0] }, /origin: \[0, 0\]/],
  ['a missing threshold', pgm(GREYS), { free_thresh: undefined }, /has no free_thresh/],
  [
    'thresholds in the wrong order',
    pgm(GREYS),
    { free_thresh: 0.9 },
    /0.9 above occupied_thresh 0.65/,
  ],
  ['an unknown mode', pgm(GREYS), { mode: 'binary' }, /mode: "binary"/],
])('%s is refused with its cause, on the line that names the map', ([, image, keys, cause]) => {
  const errors = errorsOf('map: floor.yaml\n', filesOf(image, keys));
  expect(errors).toEqual([expect.stringMatching(cause)]);
  expect(errors[0]).toMatch(/^6: map: /);
});

test.for([
  ['map: nowhere.yaml', /nowhere.yaml does not exist/],
  ['map: floor.pgm', /is an image/],
  ['keepOut: test', /is not a file/],
  ['fence: [[0, 0], [1, 1], [2, 2]]', /no area/],
  ['fence: [[0, 0], [1, 1], [1, 0], [0, 1]]', /crosses itself/],
] as const)('%s is refused', ([text, cause]) => {
  expect(errorsOf(`${text}\n`)).toEqual([expect.stringMatching(cause)]);
});

test('a damaged file gives a picture or a refusal, and nothing else', () => {
  const yaml = Buffer.from(
    Object.entries(KEYS)
      .map(([key, value]) => `${key}: ${JSON.stringify(value)}\n`)
      .join(''),
  );
  const samples = [yaml, ...Object.values(FORMATS).map((write) => write(GREYS))];
  const edits = fc.array(fc.tuple(fc.nat(120), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const damaged = fc.property(
    fc.constantFrom(...samples),
    edits,
    fc.nat(3),
    (sample, changes, cut) => {
      const bytes = Buffer.from(sample.subarray(0, sample.length - cut));
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      try {
        if (sample === yaml) return parseDescription(bytes).resolution > 0;
        const { width, height, shades } = decodePicture(bytes);
        return (
          shades.length === width * height && shades.every((shade) => shade >= -1 && shade <= 255)
        );
      } catch (error) {
        return error instanceof MapError;
      }
    },
  );
  fc.assert(damaged, { numRuns: 2000, seed: 1 });
});

describe('check', () => {
  // Turned a quarter about (4, -1): the image's top left pixel, a wall, covers x from 2 to 3 and y from -1 to 0.
  const files = filesOf(
    pgm([
      [0, 254, 205],
      [254, 254, 254],
    ]),
    { origin: [4, -1, Math.PI / 2] },
  );
  const warnings = (room: string, follower: string) => {
    const text = `${HEAD}${room}\nfollowers:\n  f: { robot: {}, ${follower} }\n`
      .replace('[0, 0]', '[2, 0.5]')
      .replace('[4, 0]', '[4, 0.5]');
    return checkFleet(parseFleet(text, 'lab.yaml', files)).map(
      ({ agent, message }) => `${agent}: ${message}`,
    );
  };

  test.for([
    ['map: floor.yaml', [3.5, -0.5], undefined],
    ['map: floor.yaml', [2.5, -0.5], 'in a wall'],
    ['map: floor.yaml', [2.5, 1.5], 'in a wall, or on floor that the map does not know'],
    ['map: floor.yaml', [5, 0], 'off the map, whose edge counts as a wall'],
    ['map: floor.yaml', [3.05, -0.5], '0.05 m from a wall, and its body needs 0.1 m'],
    ['keepOut: floor.yaml', [2.5, -0.5], 'in a keep-out zone'],
    ['keepOut: floor.yaml', [2.5, 1.5], undefined],
    ['fence: [[2, 0], [4, 0], [4, 1], [2, 1]]', [3, 2], 'outside the fence'],
  ] as const)('under %s, a start at %j is %s', ([room, [x, y], problem]) => {
    const expected = problem ? [`f: its start (${x}, ${y}) is ${problem}`] : [];
    expect(warnings(room, `neighbors: [a, b], start: [${x}, ${y}, 0]`)).toEqual(expected);
  });

  test('names a hull point outside the fence', () => {
    const found = warnings(
      'fence: [[3, 0], [4, 0], [4, 1], [3, 1]]',
      'neighbors: { a: 3, b: 1 }, start: [3.5, 0.5, 0]',
    );
    expect(found).toEqual(['f: its hull point (2.5, 0.5) is outside the fence']);
  });
});

const folder = process.env.CORRAL_TEST_DATA;

describe.skipIf(!folder)(
  `Nav2's own maps${folder ? '' : ' (skipped: CORRAL_TEST_DATA is not set)'}`,
  () => {
    const path = (name: string) => join(folder, 'maps', name);

    test('its test image is the same as PGM, PNG and BMP', () => {
      const grid = new MapFiles('').grid(path('testmap.yaml'));
      expect(grid.origin).toEqual([2, 3, 1]);
      expect([...grid.cells.subarray(10, 20)]).toEqual([O, O, O, O, F, F, O, O, O, F]);
      for (const name of ['testmap.pgm', 'testmap.bmp'])
        expect(cellsOf(readFileSync(path(name)))).toEqual([...grid.cells]);
    });

    test.for(['map', 'depot', 'depot_keepout'])('%s has a wall for each black pixel', (name) => {
      const { width, height, cells } = new MapFiles('').grid(path(`${name}.yaml`));
      const pixels = readFileSync(path(`${name}.pgm`)).subarray(-width * height);
      expect(cells.filter((cell) => cell === O).length).toBe(
        pixels.filter((grey) => grey < 90).length,
      );
    });
  },
);
