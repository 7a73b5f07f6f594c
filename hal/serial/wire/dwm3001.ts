/** The two forms in which a DWM3001CDK's command-line firmware reports a round of ranging. */
import { z } from 'zod';
import { textParser, type Parser } from './framing.js';

export interface Dwm3001Peer {
  address: number;
  /** Metres; NaN where ranging failed. */
  range: number;
  /** NaN where none is given. */
  degrees: number;
}

export interface Dwm3001Round {
  sequence: number;
  peers: Dwm3001Peer[];
}

const NOTICE = 'SESSION_INFO_NTF:';
const NOTICE_HEAD =
  /^SESSION_INFO_NTF: \{session_handle=\w+, sequence_number=(\d+), block_index=\d+, n_measurements=(\d+)/;
const MEASUREMENT = /^mac_address=(0x[0-9a-f]{1,4}), status="(\w+)"(.*)\][;\s]*\}?$/is;

function decodeNotice(piece: string): Dwm3001Round | undefined {
  const [head, ...measurements] = piece.slice(piece.lastIndexOf(NOTICE)).split(/\[(?=mac_address)/);
  const [, sequence, count] = NOTICE_HEAD.exec(head) ?? [];
  if (Number(count) !== measurements.length) return undefined;
  const peers: Dwm3001Peer[] = [];
  for (const measurement of measurements) {
    const [, address, status, rest] = MEASUREMENT.exec(measurement) ?? [];
    if (!address) return undefined;
    const centimetres = /, distance\[cm\]=(-?\d{1,6})(?:,|$)/.exec(rest)?.[1];
    if (status === 'SUCCESS' && !centimetres) return undefined;
    peers.push({
      address: Number(address),
      range: status === 'SUCCESS' ? Number(centimetres) / 100 : NaN,
      degrees: Number(/, loc_az=(-?\d{1,3}(?:\.\d+)?)(?:,|$)/.exec(rest)?.[1]),
    });
  }
  return { sequence: Number(sequence), peers };
}

const blockSchema = z.object({
  Block: z.number(),
  results: z.array(
    z.object({
      Addr: z.string().regex(/^0x[0-9a-f]{1,4}$/i),
      Status: z.string(),
      D_cm: z.number().optional(),
      LAoA_deg: z.number().optional(),
    }),
  ),
});

function decodeJson(line: string): Dwm3001Round | undefined {
  const start = line.lastIndexOf('{"Block"');
  if (start < 0) return undefined;
  try {
    const { Block, results } = blockSchema.parse(JSON.parse(line.slice(start)));
    const peers = results.map((result) => ({
      address: Number(result.Addr),
      range: result.Status === 'Ok' ? (result.D_cm ?? NaN) / 100 : NaN,
      degrees: result.LAoA_deg ?? NaN,
    }));
    return { sequence: Block, peers };
  } catch {
    return undefined; // A garbled line.
  }
}

const LIMIT = 8192;

export function dwm3001Parser(): Parser<Dwm3001Round> {
  // A notice spans lines and ends at its brace; a JSON object holds braces and ends with its line.
  let pending = '';
  return textParser('}\n', LIMIT, (piece) => {
    pending = (pending + piece).slice(-LIMIT);
    const round = piece.endsWith('}') ? decodeNotice(pending) : decodeJson(pending);
    if (round) pending = '';
    return round;
  });
}
