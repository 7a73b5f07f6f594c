import { readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, extname, isAbsolute, join, resolve } from 'node:path';
import type { Grid } from '../../controller/spec.js';
import { LIMITS } from '../limits.js';
import { plain } from '../wording.js';
import { parseDescription } from './description.js';
import { MapError } from './error.js';
import { decodePicture } from './image/decode.js';
import { toGrid } from './occupancy.js';

/** The bytes of files, by their paths: absolute, or from the folder of the fleet file. */
export type Files = ReadonlyMap<string, Uint8Array>;

/** Opens the maps that a fleet file names, each once, and keeps the bytes that it read. */
export class MapFiles {
  readonly used = new Map<string, Uint8Array>();
  private readonly grids = new Map<string, Grid>();

  /** With `given`, those are the only files, and the disk is left alone. */
  constructor(
    private readonly fleetPath: string,
    private readonly given?: Files,
  ) {}

  /** Throws a `MapError` that names the file at fault. */
  grid(path: string): Grid {
    const grid = this.grids.get(path) ?? this.load(path);
    this.grids.set(path, grid);
    return grid;
  }

  private load(path: string): Grid {
    if (/^\.(pgm|png|bmp)$/i.test(extname(path))) {
      throw new MapError(
        `${plain(path)} is an image`,
        'Name the YAML file that was saved with it.',
      );
    }
    const description = this.parse(path, LIMITS.mapYamlBytes, parseDescription);
    const { image } = description;
    const imagePath = isAbsolute(image) ? image : join(dirname(path), image);
    return toGrid(this.parse(imagePath, LIMITS.mapImageBytes, decodePicture), description);
  }

  private parse<T>(path: string, limit: number, parser: (bytes: Uint8Array) => T): T {
    const location = path.startsWith('~/')
      ? join(homedir(), path.slice(2))
      : resolve(dirname(this.fleetPath), path);
    try {
      const bytes = this.given ? this.given.get(path) : readBytes(location, limit);
      if (!bytes) throw new MapError('is not among the files that came with the fleet', 'Add it.');
      this.used.set(path, bytes);
      return parser(bytes);
    } catch (error) {
      if (!(error instanceof MapError)) throw error;
      const name = (this.given ? path : location).replace(/\p{C}/gu, '?');
      throw new MapError(`${name} ${error.message}`, error.remedy);
    }
  }
}

function readBytes(path: string, limit: number): Uint8Array {
  const remedy = 'Check the path. A relative one starts at the folder of the file that gives it.';
  try {
    const stats = statSync(path);
    // A pipe or a device might never end.
    if (!stats.isFile()) throw new MapError('is not a file', remedy);
    if (stats.size <= limit) return readFileSync(path);
    throw new MapError(
      `is too large: it has ${stats.size} bytes, and the limit is ${limit}`,
      'Check that it is the right file. Crop a large map, or save it at a coarser resolution.',
    );
  } catch (error) {
    if (error instanceof MapError) throw error;
    const { code } = error as NodeJS.ErrnoException;
    throw new MapError(code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})`, remedy);
  }
}
