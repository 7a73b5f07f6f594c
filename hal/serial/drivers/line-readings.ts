/** The readings in a line of Corral's line protocol. */
import type { DeviceContext } from '../../device.js';
import type { Wire } from '../driver.js';
import type { SettingsOf } from '../settings.js';
import { lineNumber } from '../wire/line.js';
import { addressBook, emitFrame } from './sightings.js';

/** Emits the readings in the fields after a line's time. Returns what those lack, if anything. */
export type LineReader = (fields: string[], time: number) => string;

function numbers(fields: string[], count: number): Float64Array | undefined {
  const values = Float64Array.from(fields, (field) => lineNumber(field));
  return values.length === count && values.every(Number.isFinite) ? values : undefined;
}

function groups(fields: string[], size: number): string[][] {
  const count = Math.ceil(fields.length / size);
  return Array.from({ length: count }, (_, i) => fields.slice(i * size, (i + 1) * size));
}

/** The readers for the types of line that carry readings. */
export function lineReaders(
  settings: SettingsOf<'corral-line'>,
  context: DeviceContext,
  wire: Wire,
): Map<string, LineReader> {
  const { outputs, leaderStates, radii } = context.agent;
  const book = addressBook(settings.peers, String);
  const peerNamed = (name: string): string | undefined =>
    book.get(name) ?? (radii.has(name) ? name : undefined);

  const fixed =
    (count: number, emit: (values: Float64Array, time: number) => void): LineReader =>
    (fields, time) => {
      const values = numbers(fields, count);
      if (values) emit(values, time);
      return values ? '' : `${count} finite number${count === 1 ? '' : 's'}`;
    };

  const see: LineReader = (fields, time) => {
    if (fields.length % 3 !== 0) return 'a name, a range and a bearing for each peer';
    const detections = groups(fields, 3).map(([address, range, bearing]) => ({
      peer: address === '' ? '' : peerNamed(address),
      address,
      range: lineNumber(range),
      bearing: lineNumber(bearing),
    }));
    emitFrame(context, wire, time, detections);
    return '';
  };

  const relative: LineReader = (fields, time) => {
    if (fields.length % (1 + outputs) !== 0) return `a name and ${outputs} numbers for each peer`;
    context.emit({ kind: 'sweep', time });
    for (const [name, ...rest] of groups(fields, 1 + outputs)) {
      const peer = peerNamed(name);
      const values = numbers(rest, outputs);
      if (peer === undefined) wire.warn(`sees ${name}, which is not in \`peers\``);
      else if (!values) wire.warn(`sent a REL line in which ${name} has a value that is no number`);
      else context.emit({ kind: 'relative', time, peer, values });
    }
    return '';
  };

  const position: LineReader = (fields, time) => {
    const [x, y] = numbers(fields.slice(0, 2), 2) ?? [];
    if (x === undefined || fields.length > 4)
      return '2 finite numbers, then at most a sigma and a heading';
    const [sigma, heading] = [fields[2], fields[3]].map((field) => lineNumber(field));
    const known = { ...(sigma >= 0 && { sigma }), ...(!Number.isNaN(heading) && { heading }) };
    context.emit({ kind: 'position', time, x, y, ...known });
    return '';
  };

  const scan: LineReader = (fields, time) => {
    const [angleMin, angleStep] = numbers(fields.slice(0, 2), 2) ?? [];
    if (!(angleStep > 0) || fields.length < 3) return 'an angle, a step above 0, and the ranges';
    const ranges = Float64Array.from(fields.slice(2), (field) => {
      const range = field === 'inf' ? Infinity : lineNumber(field);
      return range > 0 ? range : NaN;
    });
    context.emit({ kind: 'scan', time, angleMin, angleStep, ranges });
    return '';
  };

  return new Map([
    ['SEE', see],
    ['REL', relative],
    [
      'ODO',
      fixed(3, ([speed, lateral, turnRate], time) =>
        context.emit({ kind: 'odometry', time, speed, lateral, turnRate }),
      ),
    ],
    ['GYRO', fixed(1, ([turnRate], time) => context.emit({ kind: 'gyro', time, turnRate }))],
    ['POS', position],
    ['SCAN', scan],
    [
      'BUMP',
      fixed(2, ([bumper, cliff], time) =>
        context.emit({ kind: 'contact', time, bumper: bumper !== 0, cliff: cliff !== 0 }),
      ),
    ],
    ['STATE', fixed(leaderStates, (values, time) => context.emit({ kind: 'state', time, values }))],
  ]);
}
