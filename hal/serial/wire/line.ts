/** Corral's line protocol, as docs/serial.md specifies it: `$C1,TYPE,field,...*CRC`. */
import { textParser, type Parser } from './framing.js';

export const LINE_VERSION = 1;
const MAX_LINE = 8192;

export interface Line {
  version: number;
  type: string;
  fields: string[];
}

/** CRC-16/CCITT-FALSE. */
function crc16(bytes: Uint8Array): number {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc;
}

/** Numbers keep ten digits, which a time needs. NaN, for a value that is not known, is left empty. */
export function encodeLine(type: string, fields: readonly (string | number)[]): Buffer {
  const text = fields.map((field) => {
    if (typeof field === 'string') return field;
    return Number.isFinite(field) ? String(Number(field.toPrecision(10))) : '';
  });
  const body = [`C${LINE_VERSION}`, type, ...text].join(',');
  const check = crc16(Buffer.from(body)).toString(16).toUpperCase().padStart(4, '0');
  return Buffer.from(`$${body}*${check}\n`);
}

function decode(piece: string): Line | undefined {
  const from = piece.slice(piece.lastIndexOf('$'));
  const [, body, check] = /^\$(C\d{1,3},[^*]+)\*([0-9A-Fa-f]{4})\r?\n$/.exec(from) ?? [];
  if (!body) return undefined;
  const bytes = Buffer.from(body, 'latin1');
  if (crc16(bytes) !== parseInt(check, 16)) return undefined;
  const [version, type, ...fields] = bytes.toString('utf8').split(',');
  return { version: Number(version.slice(1)), type, fields };
}

export function lineParser(): Parser<Line> {
  return textParser('\n', MAX_LINE, decode);
}

/** A field's value: NaN unless it is a finite decimal number. */
export function lineNumber(field = ''): number {
  const value = /^ *[-+]?[\d.]+(e[-+]?\d+)?$/i.test(field) ? Number(field) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

/** Seconds on a device's clock as the wire has them: microseconds, modulo 2^32. */
export function toStamp(seconds: number): number {
  return Math.round(seconds * 1e6) >>> 0;
}

/** The time nearest to `near`, in seconds, at which a device's clock shows this stamp. */
export function fromStamp(stamp: number, near: number): number {
  return (Math.round(near * 1e6) + ((stamp - toStamp(near)) | 0)) / 1e6;
}
