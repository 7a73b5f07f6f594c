import { MapError } from '../error.js';
import { decodeBmp } from './bmp.js';
import { decodePgm } from './pgm.js';
import type { Picture } from './picture.js';
import { decodePng } from './png.js';

/** Goes by the file's first bytes, whatever its name. Throws nothing but a `MapError`. */
export function decodePicture(file: Uint8Array): Picture {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  const start = bytes.toString('latin1', 0, 32);
  if (/^P[2356]/.test(start)) return decodePgm(bytes);
  if (start.startsWith('\x89PNG')) return decodePng(bytes);
  if (start.startsWith('BM')) return decodeBmp(bytes);
  if (start === '') throw new MapError('is empty');
  if (start.startsWith('version https://git-lfs')) {
    throw new MapError('is a Git LFS pointer, not the image itself', 'Run `git lfs pull`.');
  }
  throw new MapError('is not a PGM, PNG or BMP image', 'Convert it to one of those.');
}
