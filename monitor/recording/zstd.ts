/** Zstandard, which MCAP readers all take. Node has its own only from release 22.15. */
import zstd from '@foxglove/wasm-zstd';

await zstd.isLoaded;

/** The fastest level, since a robot compresses between its ticks. */
const LEVEL = 1;

export function compress(bytes: Uint8Array): Uint8Array {
  return zstd.compress(bytes, LEVEL);
}

/** Throws unless the bytes unpack to `size` or less. */
export function decompress(bytes: Uint8Array, size: number): Uint8Array {
  return zstd.decompress(bytes, size);
}
