/** Nooploop LinkTrack frames: AOA node frame 0, and node frames 2 and 3. All are little-endian. */
import { byteSum, FrameScanner, type Parser } from './framing.js';

export const LINKTRACK_HEADER = 0x55;

/** Where each frame keeps its fields. Peer blocks follow the count, and the checksum ends it. */
export const LINKTRACK_LAYOUTS = {
  'linktrack-aoa': {
    kind: 7,
    localTime: 6,
    systemTime: 10,
    supply: 18,
    count: 20,
    block: 11,
    rssi: 7,
  },
  'linktrack-frame2': {
    kind: 4,
    localTime: 102,
    systemTime: 6,
    supply: 116,
    count: 118,
    block: 13,
    rssi: 5,
  },
  'linktrack-frame3': {
    kind: 5,
    localTime: 6,
    systemTime: 10,
    supply: 18,
    count: 20,
    block: 7,
    rssi: 5,
  },
} as const;
export type LinkTrackProtocol = keyof typeof LINKTRACK_LAYOUTS;

export interface LinkTrackPeer {
  role: number;
  id: number;
  /** Metres. */
  range: number;
  /** NaN but in an AOA frame. */
  degrees: number;
  /** The strength of the first path and of the whole signal, in dB. */
  firstPath: number;
  strength: number;
}

/** What node frame 2 says of the module itself, in metres, seconds and (for `euler`) degrees. */
export interface LinkTrackMotion {
  positionError: number[];
  position: number[];
  velocity: number[];
  gyro: number[];
  acceleration: number[];
  euler: number[];
  quaternion: number[];
}

export interface LinkTrackFrame {
  role: number;
  id: number;
  localTime: number;
  systemTime: number;
  volts: number;
  peers: LinkTrackPeer[];
  motion?: LinkTrackMotion;
}

function series(
  count: number,
  start: number,
  step: number,
  read: (at: number) => number,
): number[] {
  return Array.from({ length: count }, (_, i) => read(start + i * step));
}

function readMotion(frame: Buffer): LinkTrackMotion {
  const float = (at: number): number => frame.readFloatLE(at);
  return {
    positionError: series(3, 10, 1, (at) => frame[at] / 100),
    position: series(3, 13, 3, (at) => frame.readIntLE(at, 3) / 1000),
    velocity: series(3, 22, 3, (at) => frame.readIntLE(at, 3) / 10000),
    gyro: series(3, 40, 4, float),
    acceleration: series(3, 52, 4, float),
    euler: series(3, 76, 2, (at) => frame.readInt16LE(at) / 100),
    quaternion: series(4, 82, 4, float),
  };
}

export function linkTrackParser(protocol: LinkTrackProtocol): Parser<LinkTrackFrame> {
  const layout = LINKTRACK_LAYOUTS[protocol];
  const lengthFor = (peers: number): number => layout.count + 2 + peers * layout.block;
  return new FrameScanner({
    header: LINKTRACK_HEADER,
    maxLength: lengthFor(255),
    measure(start) {
      if (start.length > 1 && start[1] !== layout.kind) return 0;
      if (start.length <= layout.count) return lengthFor(0);
      // The checksum is only eight bits, so the length must also agree with the count of peers.
      const length = start.readUInt16LE(2);
      return length === lengthFor(start[layout.count]) ? length : 0;
    },
    decode(frame) {
      if (byteSum(frame.subarray(0, -1)) !== frame.at(-1)) return undefined;
      const peers = Array.from({ length: frame[layout.count] }, (_, i): LinkTrackPeer => {
        const at = layout.count + 1 + i * layout.block;
        return {
          role: frame[at],
          id: frame[at + 1],
          range: frame.readIntLE(at + 2, 3) / 1000,
          degrees: protocol === 'linktrack-aoa' ? frame.readInt16LE(at + 5) / 100 : NaN,
          firstPath: -frame[at + layout.rssi] / 2,
          strength: -frame[at + layout.rssi + 1] / 2,
        };
      });
      return {
        role: frame[4],
        id: frame[5],
        localTime: frame.readUInt32LE(layout.localTime),
        systemTime: frame.readUInt32LE(layout.systemTime),
        volts: frame.readUInt16LE(layout.supply) / 1000,
        peers,
        motion: protocol === 'linktrack-frame2' ? readMotion(frame) : undefined,
      };
    },
  });
}
