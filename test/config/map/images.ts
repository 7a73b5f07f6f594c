/** Writers of the image formats, from their specifications. Rows of greys are given from the top. */
import { crc32, deflateSync } from 'node:zlib';

export type Greys = readonly (readonly number[])[];

const size = (rows: Greys) => `${rows[0].length} ${rows.length}`;

export const pgm = (rows: Greys) =>
  Buffer.concat([Buffer.from(`P5\n# a comment\n${size(rows)}\n255\n`), Buffer.from(rows.flat())]);

export const plainPgm = (rows: Greys) =>
  Buffer.from(`P2\r\n${size(rows)}\r\n255\r\n${rows.flat().join(' ')}`);

export const deepPgm = (rows: Greys) =>
  Buffer.concat([
    Buffer.from(`P5 ${size(rows)} 65535\n`),
    Buffer.from(rows.flat().flatMap((grey) => [grey, grey])),
  ]);

function chunk(type: string, body: Buffer): Buffer {
  const whole = Buffer.alloc(body.length + 12);
  whole.writeUInt32BE(body.length);
  whole.write(type, 4);
  body.copy(whole, 8);
  whole.writeUInt32BE(crc32(whole.subarray(4, -4)), whole.length - 4);
  return whole;
}

export function pngOf(
  width: number,
  height: number,
  kind: number[],
  data: Buffer,
  palette?: Buffer,
): Buffer {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, ...kind]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', header),
    ...(palette ? [chunk('PLTE', palette)] : []),
    chunk('IDAT', deflateSync(data)),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

/** `samples` gives the bytes of a pixel. */
export function png(
  rows: Greys,
  depth: number,
  colour: number,
  samples: (grey: number) => number[],
): Buffer {
  const data = Buffer.from(rows.flatMap((row) => [0, ...row.flatMap(samples)]));
  const inverse = Buffer.from(Array.from({ length: 768 }, (_, i) => 255 - Math.floor(i / 3)));
  return pngOf(
    rows[0].length,
    rows.length,
    [depth, colour, 0, 0, 0],
    data,
    colour === 3 ? inverse : undefined,
  );
}

export function bmpOf(
  width: number,
  height: number,
  bits: number,
  compression: number,
  palette: number[],
  data: number[],
): Buffer {
  const header = Buffer.alloc(54);
  header.write('BM');
  header.writeUInt32LE(54 + 4 * palette.length, 10);
  header.writeUInt32LE(40, 14);
  header.writeInt32LE(width, 18);
  header.writeInt32LE(height, 22);
  header.writeUInt16LE(1, 26);
  header.writeUInt16LE(bits, 28);
  header.writeUInt32LE(compression, 30);
  header.writeUInt32LE(palette.length, 46);
  return Buffer.concat([
    header,
    Buffer.from(palette.flatMap((grey) => [grey, grey, grey, 0])),
    Buffer.from(data),
  ]);
}

const padded = (bytes: number[], to: number) => [
  ...bytes,
  ...Array(-bytes.length & (to - 1)).fill(0),
];

export function bmp(
  rows: Greys,
  form: 'colour' | 'top-down' | 'nibbles' | 'runs' | 'literals',
): Buffer {
  const [width, height] = [rows[0].length, rows.length];
  const palette = [...new Set(rows.flat())];
  const indexed = rows.toReversed().map((row) => row.map((grey) => palette.indexOf(grey)));
  const colours = (all: Greys) =>
    all.flatMap((row) =>
      padded(
        row.flatMap((grey) => [grey, grey, grey]),
        4,
      ),
    );
  const nibbles = (row: number[]) =>
    row.flatMap((index, i) => (i % 2 ? [] : 16 * index + (row[i + 1] ?? 0)));
  if (form === 'colour') return bmpOf(width, height, 24, 0, [], colours(rows.toReversed()));
  if (form === 'top-down') return bmpOf(width, -height, 24, 0, [], colours(rows));
  if (form === 'nibbles')
    return bmpOf(
      width,
      height,
      4,
      0,
      palette,
      indexed.flatMap((row) => padded(nibbles(row), 4)),
    );
  const coded = (row: number[]) =>
    form === 'runs' ? row.flatMap((index) => [1, index]) : [0, width, ...padded(row, 2)];
  return bmpOf(width, height, 8, 1, palette, [
    ...indexed.flatMap((row) => [...coded(row), 0, 0]),
    0,
    1,
  ]);
}

export const FORMATS: Record<string, (rows: Greys) => Buffer> = {
  'a PGM': pgm,
  'a plain PGM': plainPgm,
  'a PGM of 16 bits': deepPgm,
  'a grey PNG': (rows) => png(rows, 8, 0, (grey) => [grey]),
  'a PNG of 16 bits': (rows) => png(rows, 16, 0, (grey) => [grey, grey]),
  'a PNG with a palette': (rows) => png(rows, 8, 3, (grey) => [255 - grey]),
  'a PNG in colour, with alpha': (rows) => png(rows, 8, 6, (grey) => [grey, grey, grey, 255]),
  'a BMP in colour': (rows) => bmp(rows, 'colour'),
  'a BMP from the top down': (rows) => bmp(rows, 'top-down'),
  'a BMP of 4 bits': (rows) => bmp(rows, 'nibbles'),
  'a BMP in runs': (rows) => bmp(rows, 'runs'),
  'a BMP in literal runs': (rows) => bmp(rows, 'literals'),
};
