/** The YAML file that Nav2's map server keeps beside a map's image. Other keys are ignored. */
import { parseTree } from '../file/document.js';
import { booleanIn, isSpeltAs, numberIn, valueOf } from '../file/notation.js';
import { Report } from '../file/report.js';
import { isEmpty, Place } from '../file/tree.js';
import { LIMITS } from '../limits.js';
import { normalizeText } from '../text.js';
import { quote } from '../wording.js';
import { MapError } from './error.js';

const MODES = ['trinary', 'scale', 'raw'] as const;

export interface MapDescription {
  readonly image: string;
  readonly resolution: number;
  readonly origin: readonly [number, number, number];
  readonly mode: (typeof MODES)[number];
  readonly negate: boolean;
  /** `free_thresh` and `occupied_thresh`. */
  readonly free: number;
  readonly occupied: number;
}

export function parseDescription(bytes: Uint8Array): MapDescription {
  const root = parseYaml(bytes);
  const read = <T>(key: string, wanted: string, parse: (place: Place) => T | undefined): T => {
    const place = root.at(key);
    const value = parse(place);
    if (value !== undefined) return value;
    const found = place.item
      ? `${key}: ${quote(valueOf(place.item))} on line ${place.line}`
      : `no ${key}`;
    throw new MapError(`has ${found}`, `Give \`${key}\`: ${wanted}.`);
  };
  const threshold = (key: string): number =>
    read(key, 'a number from 0 to 1', (place) => numberAt(place, 0, 1));
  const { leastResolution: finest, resolution: coarsest } = LIMITS;
  const description = {
    image: read('image', "the path of the map's image", ({ item, text }) =>
      item && !isEmpty(item) && text !== '' ? text : undefined,
    ),
    resolution: read('resolution', `metres a pixel, from ${finest} to ${coarsest}`, (place) =>
      numberAt(place, finest, coarsest),
    ),
    origin: read('origin', "the [x, y, yaw] of the image's lower left corner", originAt),
    mode: read('mode', MODES.join(', '), ({ written, text = '' }) =>
      written ? MODES.find((mode) => isSpeltAs(mode, text)) : 'trinary',
    ),
    negate: read('negate', '0 or 1', ({ written, text = '' }) =>
      !written || /^[-+]?\d+$/.test(text) ? Number(text) !== 0 : booleanIn(text),
    ),
    free: threshold('free_thresh'),
    occupied: threshold('occupied_thresh'),
  };
  if (description.free <= description.occupied) return description;
  throw new MapError(
    `has free_thresh ${description.free} above occupied_thresh ${description.occupied}`,
    'Exchange them; 0.196 and 0.65 are usual.',
  );
}

function parseYaml(bytes: Uint8Array): Place {
  const utf16 = bytes[0] === 0xff && bytes[1] === 0xfe;
  const text = normalizeText(new TextDecoder(utf16 ? 'utf-16le' : 'utf-8').decode(bytes));
  const report = new Report('');
  const item = parseTree(text, report);
  const fault = report.findings.find(({ severity }) => severity === 'error');
  if (fault) throw new MapError(`is faulty on line ${fault.line}: ${fault.message}`, fault.remedy);
  if (item?.kind === 'map') return new Place([], 1, item);
  throw new MapError(
    'is not the YAML file of a map',
    'Name the file that holds `image` and `resolution`.',
  );
}

function numberAt({ text = '' }: Place, least: number, most: number): number | undefined {
  const value = numberIn(text);
  return value !== undefined && value >= least && value <= most ? value : undefined;
}

function originAt({ item, children }: Place): MapDescription['origin'] | undefined {
  if (item?.kind !== 'list' || children.length !== 3) return undefined;
  const [x, y, yaw] = children.map((each) => numberAt(each, -LIMITS.magnitude, LIMITS.magnitude));
  return x === undefined || y === undefined || yaw === undefined ? undefined : [x, y, yaw];
}
