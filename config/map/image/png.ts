import { inflateSync } from 'node:zlib';
import { PNG } from 'pngjs';
import { MapError } from '../error.js';
import { cutShort, requireSize, shadeOf, type Picture } from './picture.js';

const SIGNATURE_BYTES = 8;
/** A chunk's length, type and checksum. */
const FRAME_BYTES = 12;
const HEADER_BYTES = 13;
/** Far more than any writer makes, and few enough to list. */
const MOST_CHUNKS = 100_000;
/** The samples of a pixel, by colour type. */
const CHANNELS = [1, 0, 3, 1, 2, 0, 4];

export function decodePng(bytes: Buffer): Picture {
  const { width, height, data } = decoded(vetted(bytes));
  const shades = new Int16Array(width * height);
  for (let i = 0; i < shades.length; i++) {
    shades[i] = shadeOf(data[4 * i], data[4 * i + 1], data[4 * i + 2], data[4 * i + 3]);
  }
  return { width, height, shades };
}

function decoded(bytes: Buffer): PNG {
  try {
    return PNG.sync.read(bytes);
  } catch (error) {
    throw new MapError(`is a damaged PNG: ${(error as Error).message}`);
  }
}

/**
 * The file up to its last chunk, if its pixels unpack to the size that its header states. The
 * decoder would take any amount of memory for too many, and make up what is missing of too few.
 */
function vetted(bytes: Buffer): Buffer {
  const { chunks, end } = chunksOf(bytes);
  const headers = chunks.filter(({ type }) => type === 'IHDR');
  if (headers.length !== 1 || headers[0].body.length !== HEADER_BYTES) {
    throw new MapError('is a damaged PNG: it must have one header, of 13 bytes');
  }
  const header = headers[0].body;
  const [width, height] = [header.readUInt32BE(0), header.readUInt32BE(4)];
  requireSize(width, height);
  const bits = Math.min(header[8], 16) * (CHANNELS[header[9]] ?? 0);
  const least = height * (1 + Math.ceil((width * bits) / 8));
  // Interlacing at most doubles the rows, and each has a filter byte and may end in padding.
  const most = least + 4 * (height + 8);
  const packed = Buffer.concat(
    chunks.filter(({ type }) => type === 'IDAT').map(({ body }) => body),
  );
  let size: number;
  try {
    size = inflateSync(packed, { maxOutputLength: most }).length;
  } catch {
    throw new MapError(`is a damaged PNG: its data do not unpack to ${width} x ${height} pixels`);
  }
  if (size < least) throw cutShort(`its pixels need ${least} bytes, and it has ${size}`);
  return bytes.subarray(0, end);
}

function chunksOf(bytes: Buffer): { chunks: { type: string; body: Buffer }[]; end: number } {
  const chunks = [];
  let at = SIGNATURE_BYTES;
  while (at + FRAME_BYTES <= bytes.length) {
    const type = bytes.toString('latin1', at + 4, at + 8);
    const end = at + FRAME_BYTES + bytes.readUInt32BE(at);
    if (end > bytes.length) break;
    if (type === 'IEND') return { chunks, end };
    if (chunks.push({ type, body: bytes.subarray(at + 8, end - 4) }) > MOST_CHUNKS) {
      throw new MapError(`is a damaged PNG: it has more than ${MOST_CHUNKS} chunks`);
    }
    at = end;
  }
  throw cutShort('it ends before its last chunk');
}
