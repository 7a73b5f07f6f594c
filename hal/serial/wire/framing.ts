/** Cutting a stream of bytes into messages, in fixed memory, whatever else the stream holds. */

/** Bytes in, records out. The records do not depend on how the bytes are cut into chunks. */
export interface Parser<Record> {
  push(bytes: Uint8Array): Record[];
}

/** Cuts text at any of the given characters, which stay on the piece that they end. */
class Splitter implements Parser<string> {
  private readonly buffer: Buffer;
  private readonly ends: number[];
  private length = 0;

  /** A piece of up to `limit` bytes comes out whole; a longer one may lose its beginning. */
  constructor(
    ends: string,
    private readonly limit: number,
  ) {
    this.ends = [...Buffer.from(ends, 'latin1')];
    this.buffer = Buffer.alloc(2 * limit);
  }

  push(bytes: Uint8Array): string[] {
    const pieces: string[] = [];
    for (const byte of bytes) {
      if (this.length === this.buffer.length) {
        this.buffer.copyWithin(0, this.limit);
        this.length = this.limit;
      }
      this.buffer[this.length++] = byte;
      if (this.ends.includes(byte)) {
        pieces.push(this.buffer.toString('latin1', 0, this.length));
        this.length = 0;
      }
    }
    return pieces;
  }
}

/** A parser of text messages. `decode` gives undefined for a piece that is not a message. */
export function textParser<Record>(
  ends: string,
  limit: number,
  decode: (piece: string) => Record | undefined,
): Parser<Record> {
  const splitter = new Splitter(ends, limit);
  return { push: (bytes) => splitter.push(bytes).flatMap((piece) => decode(piece) ?? []) };
}

export interface FrameFormat<Record> {
  readonly header: number;
  readonly maxLength: number;
  /**
   * How many bytes the frame that begins with these has: more than are given if it is too soon to
   * tell, and 0 if they cannot begin a frame.
   */
  measure(start: Buffer): number;
  /** Undefined if the frame is damaged. */
  decode(frame: Buffer): Record | undefined;
}

/** Finds binary frames. Headers are not escaped, so after a false start it goes on one byte later. */
export class FrameScanner<Record> implements Parser<Record> {
  private readonly buffer: Buffer;
  private length = 0;

  constructor(private readonly format: FrameFormat<Record>) {
    this.buffer = Buffer.alloc(format.maxLength);
  }

  push(bytes: Uint8Array): Record[] {
    const records: Record[] = [];
    for (let taken = 0; taken < bytes.length;) {
      const part = bytes.subarray(taken, taken + this.buffer.length - this.length);
      this.buffer.set(part, this.length);
      this.length += part.length;
      taken += part.length;
      this.scan(records);
    }
    return records;
  }

  private scan(records: Record[]): void {
    const { buffer, format } = this;
    let at = 0;
    while (at < this.length) {
      const size =
        buffer[at] === format.header ? format.measure(buffer.subarray(at, this.length)) : 0;
      const possible = size > 0 && size <= buffer.length;
      if (possible && at + size > this.length) break;
      const record = possible ? format.decode(buffer.subarray(at, at + size)) : undefined;
      if (record !== undefined) records.push(record);
      at += record === undefined ? 1 : size;
    }
    buffer.copyWithin(0, at, this.length);
    this.length -= at;
  }
}

/** The sum of the bytes, modulo 256. */
export function byteSum(bytes: Uint8Array): number {
  return bytes.reduce((sum, byte) => sum + byte, 0) & 0xff;
}
