/** Netpbm's greymaps and pixmaps, plain (P2, P3) and binary (P5, P6). */
import { MapError } from '../error.js';
import { cutShort, requireSize, shadeOf, type Picture } from './picture.js';

const [LINE_FEED, RETURN, SPACE, HASH, ZERO, NINE] = Buffer.from('\n\r #09');

/** Reads decimal numbers between white space and comments. */
class Numbers {
  /** Just past the two letters that name the format. */
  at = 2;

  constructor(private readonly bytes: Buffer) {}

  next(what: string): number {
    const { bytes } = this;
    while (bytes[this.at] <= SPACE || bytes[this.at] === HASH) {
      this.skipComment();
      this.at++;
    }
    if (this.at >= bytes.length) throw cutShort(`it ends before ${what}`);
    const start = this.at;
    let value = 0;
    while (bytes[this.at] >= ZERO && bytes[this.at] <= NINE) {
      value = 10 * value + bytes[this.at++] - ZERO;
    }
    if (this.at > start) return value;
    throw new MapError(`is damaged: byte ${start} should start ${what}, but is not a digit`);
  }

  /** Up to the end of its line. */
  skipComment(): void {
    const { bytes } = this;
    if (bytes[this.at] !== HASH) return;
    while (this.at < bytes.length && bytes[this.at] !== LINE_FEED && bytes[this.at] !== RETURN) {
      this.at++;
    }
  }
}

export function decodePgm(bytes: Buffer): Picture {
  const kind = bytes.toString('latin1', 0, 2);
  const numbers = new Numbers(bytes);
  const [width, height] = [numbers.next('its width'), numbers.next('its height')];
  requireSize(width, height);
  const white = numbers.next('its greatest value');
  if (white < 1 || white > 65535) {
    throw new MapError(`is damaged: its greatest value is ${white}, but must be from 1 to 65535`);
  }
  const isColour = kind === 'P3' || kind === 'P6';
  const samples = width * height * (isColour ? 3 : 1);
  const isPlain = kind === 'P2' || kind === 'P3';
  const next = isPlain
    ? () => numbers.next('its last pixel')
    : raster(bytes, numbers, samples, white);
  const sample = (): number => {
    const value = next();
    if (value <= white) return Math.round((255 * value) / white);
    throw new MapError(`is damaged: a pixel is ${value}, above its greatest value of ${white}`);
  };
  const shades = new Int16Array(width * height);
  for (let i = 0; i < shades.length; i++) {
    shades[i] = isColour ? shadeOf(sample(), sample(), sample()) : sample();
  }
  return { width, height, shades };
}

/** Gives the binary samples in turn. One byte of white space parts them from the header. */
function raster(bytes: Buffer, header: Numbers, samples: number, white: number): () => number {
  const size = white > 255 ? 2 : 1;
  header.skipComment();
  let at = header.at + 1;
  // A header that was edited on Windows ends in two bytes.
  if (bytes[at - 1] === RETURN && bytes[at] === LINE_FEED && bytes.length - at > samples * size)
    at++;
  const left = Math.max(0, bytes.length - at);
  if (left < samples * size)
    throw cutShort(`its pixels need ${samples * size} bytes, and it has ${left}`);
  return size === 1 ? () => bytes[at++] : () => 256 * bytes[at++] + bytes[at++];
}
