/**
 * Windows bitmaps. GraphicsMagick, which saves Nav2's maps, may give them a palette and run
 * lengths. The decoders on npm either lack those or take a header's sizes on trust.
 */
import { MapError } from '../error.js';
import { cutShort, requireSize, shadeOf, TRANSPARENT, type Picture } from './picture.js';

const FILE_HEADER = 14;
/** The sizes of the first information header, and of the first with a mask for alpha. */
const [INFO_HEADER, ALPHA_HEADER] = [40, 56];
/** Kinds of compression; 0 is none. */
const [RUNS_OF_8, RUNS_OF_4, BIT_FIELDS] = [1, 2, 3];
/** The bits that a pixel may have, by compression. */
const DEPTHS: readonly (readonly number[] | undefined)[] = [
  [1, 4, 8, 16, 24, 32],
  [8],
  [4],
  [16, 32],
];
const [END_OF_ROW, END_OF_IMAGE, SKIP] = [0, 1, 2];

interface Header {
  readonly size: number;
  readonly width: number;
  readonly height: number;
  readonly topDown: boolean;
  readonly bits: number;
  readonly compression: number;
}

/** Takes a pixel's value, with its row in the file's order. */
type Painter = (column: number, row: number, value: number) => void;

export function decodeBmp(bytes: Buffer): Picture {
  const header = readHeader(bytes);
  const { width, height, topDown, bits, compression } = header;
  const shade = bits <= 8 ? paletteShades(bytes, header) : maskedShades(bytes, header);
  // Run lengths may skip pixels, of which nothing is then known.
  const shades = new Int16Array(width * height).fill(TRANSPARENT);
  const paint: Painter = (column, row, value) => {
    if (column < width) shades[(topDown ? row : height - 1 - row) * width + column] = shade(value);
  };
  const read = compression === RUNS_OF_8 || compression === RUNS_OF_4 ? readRuns : readRows;
  read(bytes.subarray(bytes.readUInt32LE(10)), header, paint);
  return { width, height, shades };
}

function readHeader(bytes: Buffer): Header {
  if (bytes.length < FILE_HEADER + INFO_HEADER) throw cutShort('it ends within its header');
  const [size, compression] = [bytes.readUInt32LE(14), bytes.readUInt32LE(30)];
  const [width, rows, bits] = [
    bytes.readInt32LE(18),
    bytes.readInt32LE(22),
    bytes.readUInt16LE(28),
  ];
  if (size < INFO_HEADER || !DEPTHS[compression]?.includes(bits)) {
    throw new MapError(
      `is a kind of BMP that cannot be read: a header of ${size} bytes, ${bits} bits a pixel, compression ${compression}`,
      'Save it as PGM or PNG.',
    );
  }
  requireSize(width, Math.abs(rows));
  return { size, width, height: Math.abs(rows), topDown: rows < 0, bits, compression };
}

function paletteShades(bytes: Buffer, { size, bits }: Header): (index: number) => number {
  const count = Math.min(bytes.readUInt32LE(46) || Infinity, 2 ** bits);
  const table = bytes.subarray(FILE_HEADER + size);
  if (table.length < 4 * count) throw cutShort('it ends within its palette');
  const palette = Array.from({ length: count }, (_, i) =>
    shadeOf(table[4 * i + 2], table[4 * i + 1], table[4 * i]),
  );
  return (index) => {
    if (index < count) return palette[index];
    throw new MapError(`is damaged: a pixel has colour ${index} of a palette of ${count}`);
  };
}

function maskedShades(
  bytes: Buffer,
  { size, bits, compression }: Header,
): (value: number) => number {
  let masks = bits === 16 ? [0x7c00, 0x3e0, 0x1f] : [0xff0000, 0xff00, 0xff];
  if (compression === BIT_FIELDS) {
    const table = bytes.subarray(FILE_HEADER + INFO_HEADER);
    const count = size >= ALPHA_HEADER ? 4 : 3;
    if (table.length < 4 * count) throw cutShort('it ends within its header');
    masks = Array.from({ length: count }, (_, i) => table.readUInt32LE(4 * i));
  }
  const [red, green, blue, alpha = 0] = masks;
  const part = (value: number, mask: number): number =>
    mask === 0 ? 255 : (255 * ((value & mask) >>> 0)) / mask;
  return (value) =>
    shadeOf(part(value, red), part(value, green), part(value, blue), part(value, alpha));
}

/** The nth of the values that are packed from `start` on, the high bits of a byte first. */
function packed(data: Buffer, start: number, n: number, bits: number): number {
  const at = start + Math.floor((n * bits) / 8);
  if (bits >= 8) return data.readUIntLE(at, bits / 8);
  return (data[at] >> (8 - bits - ((n * bits) % 8))) & (2 ** bits - 1);
}

function readRows(data: Buffer, { width, height, bits }: Header, paint: Painter): void {
  const stride = 4 * Math.ceil((width * bits) / 32);
  if (data.length < stride * height) {
    throw cutShort(`its pixels need ${stride * height} bytes, and it has ${data.length}`);
  }
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      paint(column, row, packed(data, row * stride, column, bits));
    }
  }
}

function readRuns(data: Buffer, { width, height, bits }: Header, paint: Painter): void {
  let [at, column, row] = [0, 0, 0];
  const take = (count: number): number => {
    if (at + count > data.length) throw cutShort(`it ends in row ${row + 1} of ${height}`);
    at += count;
    return at - count;
  };
  while (row < height) {
    const start = take(2);
    const [count, code] = [data[start], data[start + 1]];
    if (count > 0) {
      for (let n = 0; n < count && column < width; n++) {
        paint(column++, row, packed(data, start + 1, n % (8 / bits), bits));
      }
    } else if (code === END_OF_IMAGE) return;
    else if (code === END_OF_ROW) [column, row] = [0, row + 1];
    else if (code === SKIP) [column, row] = [column + data[take(1)], row + data[take(1)]];
    else {
      const literal = take(2 * Math.ceil((code * bits) / 16));
      for (let n = 0; n < code; n++) paint(column++, row, packed(data, literal, n, bits));
    }
  }
}
