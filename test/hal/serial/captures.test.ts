import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { bridgeParser } from '../../../hal/serial/wire/arduino-bridge.js';
import { createStreamParser, driveDirect } from '../../../hal/serial/wire/create2.js';
import { dwm1001Parser } from '../../../hal/serial/wire/dwm1001.js';
import { dwm3001Parser } from '../../../hal/serial/wire/dwm3001.js';
import type { Parser } from '../../../hal/serial/wire/framing.js';
import { linkTrackParser, type LinkTrackProtocol } from '../../../hal/serial/wire/linktrack.js';
import { byteByByte } from './harness.js';

interface Vector {
  protocol: string;
  hex?: string;
  text?: string;
  expected: Record<string, unknown>;
  also_decoded?: object;
  tolerance?: number;
}

const data = process.env.CORRAL_TEST_DATA;
if (!data) console.warn('CORRAL_TEST_DATA is not set: the captured serial frames are skipped.');
const vectors: Vector[] = data
  ? JSON.parse(readFileSync(join(data, 'hardware/frames.json'), 'utf8')).frames
  : [];

function named(...protocols: string[]) {
  for (const protocol of protocols) expect(vectors.map((v) => v.protocol)).toContain(protocol);
  return vectors.filter((vector) => protocols.includes(vector.protocol));
}

const bytesOf = ({ hex, text = '' }: Vector) =>
  hex ? Buffer.from(hex.replaceAll(' ', ''), 'hex') : Buffer.from(`${text.trimEnd()}\r\n`);

/** The records, which must be the same whole and a byte at a time. */
function decode<T>(create: () => Parser<T>, bytes: Buffer) {
  const whole = create().push(bytes);
  expect(byteByByte(create(), bytes)).toEqual(whole);
  return whole;
}

/** The same shape, with each number allowed the vendor's tolerance of 0.001. */
function near(value: unknown): object {
  if (typeof value === 'number')
    return expect.toSatisfy((x: number) => Math.abs(x - value) <= 0.001);
  if (Array.isArray(value)) return value.map(near);
  return Object.fromEntries(Object.entries(value as object).map(([key, v]) => [key, near(v)]));
}

describe.skipIf(!data)('captured frames decode, whole and a byte at a time', () => {
  it.each<[string, LinkTrackProtocol]>([
    ['nooploop-aoa-nodeframe0', 'linktrack-aoa'],
    ['nooploop-nodeframe2', 'linktrack-frame2'],
    ['nooploop-nodeframe3', 'linktrack-frame3'],
  ])('%s', (name, protocol) => {
    for (const vector of named(name)) {
      const frames = decode(() => linkTrackParser(protocol), bytesOf(vector)).map((frame) => ({
        ...frame,
        ...frame.motion,
        local_time: frame.localTime,
        system_time: frame.systemTime,
        voltage_v: frame.volts,
        pos_m: frame.motion?.position,
        vel_mps: frame.motion?.velocity,
        acc: frame.motion?.acceleration,
        euler_deg: frame.motion?.euler,
        eop: frame.motion?.positionError,
        nodes: frame.peers.map((peer) => ({
          ...peer,
          range_m: peer.range,
          angle_deg: peer.degrees,
          fp_rssi_db: peer.firstPath,
          rx_rssi_db: peer.strength,
        })),
      }));
      expect(frames).toMatchObject([near(vector.expected)]);
      expect(frames).toMatchObject([near(vector.also_decoded)]);
    }
  });

  it('DWM1001 lec and les, also behind a prompt', () => {
    for (const vector of named('dwm1001-lec', 'dwm1001-les')) {
      const records = decode(dwm1001Parser, bytesOf(vector));
      const lines = records.map(
        (record) =>
          record.type === 'ranges' && {
            anchors: record.anchors.map((a) => ({ id: a.id, pos_m: a.position, range_m: a.range })),
            pos_m: record.fix?.position,
            quality: record.fix?.quality,
          },
      );
      expect(lines).toEqual(vector.expected.malformed ? [] : [vector.expected]);
      const prompted = Buffer.concat([Buffer.from('dwm> '), bytesOf(vector)]);
      expect(decode(dwm1001Parser, prompted)).toEqual([{ type: 'prompt' }, ...records]);
    }
  });

  it('DWM1001 in binary mode', () => {
    for (const vector of named('dwm1001-tlv')) {
      expect(decode(dwm1001Parser, bytesOf(vector))).toEqual([{ type: 'refusal' }]);
    }
  });

  it('DWM3001CDK, in both forms', () => {
    for (const vector of named('dwm3001-session-info', 'dwm3001-json')) {
      const rounds = decode(dwm3001Parser, bytesOf(vector)).map(({ sequence, peers }) => ({
        sequence,
        peers: peers.map((p) => ({
          addr: p.address,
          range_m: p.range || null,
          angle_deg: p.degrees,
        })),
      }));
      expect(rounds).toMatchObject([vector.expected]);
    }
  });

  it('ros_arduino_bridge', () => {
    for (const vector of named('ros-arduino-bridge')) {
      const replies = decode(bridgeParser, bytesOf(vector)).map((reply) => {
        if (reply.type === 'counts') return { left: reply.left, right: reply.right };
        return reply.type === 'baud' ? { baud: reply.rate } : { ack: reply.type === 'ok' };
      });
      expect(replies).toEqual([vector.expected]);
    }
  });

  it("the Create 1 manual's stream frame, once it has the Create 2's checksum", () => {
    for (const vector of named('create-oi-stream')) {
      const bytes = bytesOf(vector);
      expect(decode(createStreamParser, bytes)).toEqual([]);
      bytes[bytes.length - 1] -= Number(vector.expected.sum_with_header);
      const { packet_29, packet_13 } = vector.expected;
      expect(decode(createStreamParser, bytes).map(Object.fromEntries)).toEqual([
        { 29: packet_29, 13: packet_13 },
      ]);
    }
  });

  it("the Create 2's drive command", () => {
    for (const vector of named('create-oi-drive-direct')) {
      const { left_mm_s, right_mm_s } = vector.expected;
      expect(driveDirect(Number(left_mm_s), Number(right_mm_s))).toEqual(bytesOf(vector));
    }
  });
});
