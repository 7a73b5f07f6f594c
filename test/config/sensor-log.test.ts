import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../config/limits.js';
import { parseFleet } from '../../config/load.js';
import { readSensorLog } from '../../config/sensor-log.js';
import { scratch } from '../support/cli.js';

const fleet = parseFleet(
  `version: 1
name: log
rate: 10
leaderModel: constant-velocity
leaders: { 7: {}, zoë: {} }
followers:
  r1:
    neighbors: [7, zoë]
    robot: { drive: differential, radius: 0.1, maxSpeed: 0.2, maxTurnRate: 2, lag: 0.2 }
    sensor: { kind: range-bearing }
`,
  'fleet.yaml',
);

const CLEAN = `{"t":0,"type":"position","id":"7","x":2.5,"y":-0.001}
{"t":0.1,"type":"odometry","id":"r1","speed":0.05,"turnRate":0}
{"t":0.1,"type":"gyro","id":"r1","turnRate":0.25}
{"t":0.2,"type":"sighting","id":"r1","peer":"zoë","range":3.75,"bearing":-0.25}
{"t":0.3,"type":"sighting","id":"r1","peer":"7","range":2}
`;
const RECORDS = [
  { kind: 'position', time: 0, id: '7', x: 2.5, y: -0.001 },
  { kind: 'odometry', time: 0.1, id: 'r1', speed: 0.05, lateral: 0, turnRate: 0 },
  { kind: 'gyro', time: 0.1, id: 'r1', turnRate: 0.25 },
  { kind: 'sighting', time: 0.2, id: 'r1', peer: 'zoë', range: 3.75, bearing: -0.25 },
  { kind: 'sighting', time: 0.3, id: 'r1', peer: '7', range: 2, bearing: NaN },
];

function open(content: string | Buffer) {
  const path = join(scratch(), 'log.jsonl');
  writeFileSync(path, content);
  return readSensorLog(path, fleet);
}

describe('a sensor log gives the same records', () => {
  it.each([
    ['when clean', CLEAN],
    ['with a byte-order mark and CRLF', `\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
    ['in big-endian UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['with tabs and blank lines', CLEAN.replaceAll('\n', '\t\n\n\t').replaceAll(':', ':\t')],
    ['with comments and no last line end', `# Run 3\n// in the hall\n${CLEAN.trim()}`],
    ['with quoted numbers', CLEAN.replace(/:(-?[\d.]+)/g, ':"$1"')],
    ['with exponents', CLEAN.replace('-0.001', '-1e-3')],
    ['with numbers for ids', CLEAN.replaceAll('"7"', '7')],
    ['with decomposed accents', CLEAN.normalize('NFD')],
    ['with capitals and spaces in a type', CLEAN.replace('"gyro"', '" Gyro"')],
    ['with null for no bearing', CLEAN.replace('"range":2}', '"range":2,"bearing":null}')],
    ["with Python's NaN for no bearing", CLEAN.replace('"range":2}', '"range":2,"bearing": NaN}')],
    ['with a version and keys of its own', CLEAN.replaceAll('}', ',"version":1,"rssi":-70}')],
    ['in Unix time', CLEAN.replaceAll('"t":0', '"t":1700000000')],
  ])('%s', (_, content) => {
    expect([...open(content)]).toEqual(RECORDS);
  });
});

describe('a sensor log is refused, with the line and the cause, for', () => {
  it.each([
    ['no records', '\n', /holds no records/],
    ['a line cut short', CLEAN.slice(0, -9), /:5: .*not a whole JSON object.*cut short/s],
    ['a comma after a line', CLEAN.replace('}', '},'), /:1: .*not valid JSON/],
    ['one JSON array', `[\n${CLEAN}]`, /:1: .*JSON array/],
    ['CSV', 't,type,id\n', /:1: .*not a JSON object/],
    ['a later version', CLEAN.replace('{', '{"version":2,'), /:1: .*version 2/],
    ['an unknown type', CLEAN.replace('gyro', 'imu'), /:3: .*unknown type "imu"/],
    ['an unknown id', CLEAN.replace('"r1"', '"R1"'), /:2: .*not in the fleet.*Did you mean "r1"/s],
    ['a misspelt key', CLEAN.replace('turnRate', 'turn_rate'), /:2: .*in place of "turn_rate"/s],
    ['a misspelt bearing', CLEAN.replace('bearing', 'baering'), /:4: .*in place of "baering"/s],
    ['a decimal comma', CLEAN.replace('3.75', '"3,75"'), /:4: .*range is "3,75".*not a number/],
    ['a speed of NaN', CLEAN.replace('0.05', 'NaN'), /:2: .*speed is "NaN"/],
    ['a number out of bounds', CLEAN.replace('2.5', '1e999'), /:1: .*too large/],
    ['a sighting of itself', CLEAN.replace('zoë', 'r1'), /:4: .*sights itself/],
    ['time going backwards', CLEAN.replace('0.3', '0.15'), /:5: .*backwards, to 0.15 from 0.2/],
    ['two clocks', CLEAN.replace('0.3', '1700000000'), /:5: .*more than a day/],
    ['Unix milliseconds', CLEAN.replace('"t":0', '"t":1.7e12'), /:1: .*to be in seconds/],
    ['a legacy code page', Buffer.from(CLEAN, 'latin1'), /:4: .*not valid UTF-8/],
    ['an endless line', CLEAN + 'x'.repeat(2 * LIMITS.lineLength), /:6: .*longer than the limit/],
  ])('%s', (_, content, message) => {
    expect(() => [...open(content)]).toThrow(message);
  });
});

it('a sensor log gives its first records before the rest has been read', () => {
  const records = open(`${CLEAN}${'\n'.repeat(200_000)}\0`);
  expect(records.next().value).toEqual(RECORDS[0]);
  expect(() => [...records]).toThrow(/:200006: .*zero bytes/);
});
