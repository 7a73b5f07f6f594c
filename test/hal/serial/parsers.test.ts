import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bridgeParser } from '../../../hal/serial/wire/arduino-bridge.js';
import { createStreamParser } from '../../../hal/serial/wire/create2.js';
import { dwm1001Parser } from '../../../hal/serial/wire/dwm1001.js';
import { dwm3001Parser } from '../../../hal/serial/wire/dwm3001.js';
import { byteSum, type Parser } from '../../../hal/serial/wire/framing.js';
import { lineParser } from '../../../hal/serial/wire/line.js';
import { linkTrackParser } from '../../../hal/serial/wire/linktrack.js';
import { bytesHeld } from '../harness.js';
import { byteByByte, FRAME3, manual } from './harness.js';

const text = (line: string) => Buffer.from(`${line}\r\n`);
const summed = (...bytes: number[]) => Buffer.from([...bytes, byteSum(Uint8Array.from(bytes))]);
const filler = (count: number) => Array<number>(count).fill(0x55);

const CASES: [string, () => Parser<unknown>, Buffer, object][] = [
  [
    'LinkTrack AOA',
    () => linkTrackParser('linktrack-aoa'),
    summed(0x55, 7, 33, 0, ...filler(16), 1, 2, 4, 0xe8, 3, 0, 0x6c, 0xee, ...filler(4)),
    { peers: [{ role: 2, id: 4, range: 1, degrees: -45 }] },
  ],
  [
    'LinkTrack frame 2',
    () => linkTrackParser('linktrack-frame2'),
    summed(0x55, 4, 133, 0, ...filler(114), 1, 1, 3, 0xa0, 0x86, 1, ...filler(8)),
    { peers: [{ role: 1, id: 3, range: 100 }] },
  ],
  [
    'LinkTrack frame 3',
    () => linkTrackParser('linktrack-frame3'),
    FRAME3,
    {
      id: 9,
      volts: 5,
      peers: [
        { id: 2, range: 1.5 },
        { id: 7, range: -0.002 },
      ],
    },
  ],
  [
    'DWM1001 lec',
    dwm1001Parser,
    text('DIST,2,AN0,00AB,1.00,-2.00,0.00,3.07,AN1,c0de,0.00,0.00,0.00,12.50'),
    {
      anchors: [
        { id: '00AB', range: 3.07 },
        { id: 'C0DE', range: 12.5 },
      ],
    },
  ],
  [
    'DWM1001 les',
    dwm1001Parser,
    text('00AB[1.00,-2.00,0.00]=3.07 C0DE[0.00,0.00,0.00]=12.50 '),
    {
      anchors: [
        { id: '00AB', range: 3.07 },
        { id: 'C0DE', range: 12.5 },
      ],
    },
  ],
  [
    'DWM3001CDK notice',
    dwm3001Parser,
    text(
      'SESSION_INFO_NTF: {session_handle=1, sequence_number=5, block_index=5, n_measurements=2\r\n' +
        ' [mac_address=0x00a1, status="SUCCESS", distance[cm]=250, loc_az_pdoa=9.00, loc_az=-4.50, RSSI[dBm]=-70.5];\r\n' +
        ' [mac_address=0x0002, status="RX_TIMEOUT"]}',
    ),
    {
      peers: [
        { address: 161, range: 2.5, degrees: -4.5 },
        { address: 2, range: NaN },
      ],
    },
  ],
  [
    'DWM3001CDK JSON',
    dwm3001Parser,
    text('{"Block":3, "results":[{"Addr":"0x00a1","Status":"Ok","D_cm":250}]}'),
    { peers: [{ address: 161, range: 2.5 }] },
  ],
  ['ros_arduino_bridge', bridgeParser, text('-2147483648 17'), { left: -(2 ** 31), right: 17 }],
  [
    'Create 2',
    createStreamParser,
    Buffer.from([19, 5, 43, 19, 19, 35, 2, 114]),
    new Map([
      [43, 4883],
      [35, 2],
    ]),
  ],
  [
    'corral-line',
    lineParser,
    text(/^\$C1,GYRO.*/m.exec(manual)![0]),
    { version: 1, type: 'GYRO', fields: ['', '-0.41'] },
  ],
];

describe.each(CASES)('the %s parser', (_, create, message, meaning) => {
  const place = fc.nat(message.length - 1);
  /** Noise, and messages that are cut short, begun late, or have one byte changed. */
  const garbage = fc
    .array(
      fc.oneof(
        fc.uint8Array({ maxLength: 40 }),
        place.map((at) => message.subarray(0, at)),
        place.map((at) => message.subarray(at)),
        fc.tuple(place, fc.nat(255)).map(([at, byte]) => Uint8Array.from(message).with(at, byte)),
      ),
      { maxLength: 12 },
    )
    .map((parts) => Buffer.concat(parts));

  it('decodes a message', () => expect(create().push(message)).toMatchObject([meaning]));

  it('finds its place after any garbage, however the bytes are cut', () => {
    // A false start can claim a few hundred bytes before it is found out.
    const stream = Buffer.concat(Array(Math.ceil(300 / message.length) + 1).fill(message));
    const [clean] = create().push(message);
    fc.assert(
      fc.property(garbage, (noise) => {
        const bytes = Buffer.concat([noise, stream]);
        const records = create().push(bytes);
        expect(records.at(-1)).toEqual(clean);
        expect(byteByByte(create(), bytes)).toEqual(records);
        const parser = create();
        parser.push(bytes);
        expect(parser.push(message)).toEqual([clean]);
      }),
      { seed: 1, numRuns: 150 },
    );
  });

  it('does not grow on a message that never ends, or on noise', () => {
    const noise = Buffer.concat(fc.sample(garbage, { seed: 2, numRuns: 200 }));
    const endless = Buffer.alloc(1 << 16, '7');
    const parser = create();
    parser.push(noise);
    const before = bytesHeld();
    for (let sent = 0; sent < 300_000; sent += noise.length) parser.push(noise);
    parser.push(message.subarray(0, -4));
    for (let i = 0; i < 32; i++) parser.push(endless);
    expect(bytesHeld() - before).toBeLessThan(1_000_000);
    expect(parser.push(Buffer.concat(Array(40).fill(message))).at(-1)).toMatchObject(meaning);
  });
});

describe('damage is refused', () => {
  it.each(CASES.filter(([name]) => /LinkTrack|Create|corral/.test(name)))(
    '%s: any one bit flipped',
    (_, create, message) => {
      const [clean] = create().push(message);
      for (let bit = 0; bit < 8 * message.length; bit++) {
        const damaged = Buffer.from(message);
        damaged[bit >> 3] ^= 1 << (bit & 7);
        // Only the case of a hex digit can change without harm.
        for (const record of create().push(damaged)) expect(record).toEqual(clean);
      }
    },
  );

  it('a LinkTrack frame whose count and length disagree, though its checksum is right', () => {
    const frame = summed(...Uint8Array.from(FRAME3.subarray(0, -1)).with(20, 1));
    expect(linkTrackParser('linktrack-frame3').push(frame)).toEqual([]);
  });

  it.each([
    'DIST,2,AN0,00AB,1.00,2.00,0.00,3.07',
    'DIST,1,AN0,00AB,1.00,2.00,0.00,3.0',
    'POS,1.00,2.00,0.00,50',
  ])('the DWM1001 line %s', (line) => expect(dwm1001Parser().push(text(line))).toEqual([]));

  it('a DWM3001CDK notice that has lost a line', () => {
    const notice = CASES[5][2].toString().replace(/ \[mac.*;\r\n/, '');
    expect(dwm3001Parser().push(Buffer.from(notice))).toEqual([]);
  });
});
