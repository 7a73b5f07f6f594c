/** What a DWM1001's shell prints under `lec` and `les`. With no checksum, only the shape can be checked. */
import { textParser, type Parser } from './framing.js';

export interface Dwm1001Anchor {
  /** Four hex digits, in capitals. */
  id: string;
  position: number[];
  range: number;
}

export type Dwm1001Record =
  | { type: 'ranges'; anchors: Dwm1001Anchor[]; fix?: { position: number[]; quality: number } }
  | { type: 'prompt' }
  /** The binary mode's answer to text, 40 01 01: the shell is not open. */
  | { type: 'refusal' };

// Two decimals always, so a number that was cut short does not pass.
const METRES = String.raw`-?\d{1,4}\.\d\d`;
const POINT = `${METRES},${METRES},${METRES}`;
const LEC_ANCHOR = new RegExp(String.raw`,AN\d+,([0-9A-F]{4}),(${POINT}),(${METRES})`, 'gi');
const LES_ANCHOR = new RegExp(String.raw`([0-9A-F]{4})\[(${POINT})\]=(${METRES})(?: +|$)`, 'gi');
const LEC = new RegExp(
  String.raw`DIST,(?<count>\d+)(?:${LEC_ANCHOR.source})*(?:,POS,(?<fix>${POINT}),(?<quality>\d+))?$`,
  'i',
);
const LES = new RegExp(
  String.raw`^(?:${LES_ANCHOR.source})+(?:le_us=\d+ est\[(?<fix>${POINT}),(?<quality>\d+)\])?$`,
  'i',
);

const point = (text: string): number[] => text.split(',').map(Number);

function decode(piece: string): Dwm1001Record | undefined {
  if (piece.endsWith('dwm>')) return { type: 'prompt' };
  if (!/[\r\n]$/.test(piece)) return undefined;
  const line = piece.trim();
  const lec = LEC.exec(line);
  const match = lec ?? LES.exec(line);
  if (!match?.groups) return undefined;
  const anchors = [...match[0].matchAll(lec ? LEC_ANCHOR : LES_ANCHOR)].map(
    ([, id, at, range]) => ({
      id: id.toUpperCase(),
      position: point(at),
      range: Number(range),
    }),
  );
  const { count, fix, quality } = match.groups;
  if (lec && Number(count) !== anchors.length) return undefined;
  return {
    type: 'ranges',
    anchors,
    fix: fix ? { position: point(fix), quality: Number(quality) } : undefined,
  };
}

export function dwm1001Parser(): Parser<Dwm1001Record> {
  // The prompt has no line end, so it ends at its own bracket.
  const text = textParser('\r\n>', 1024, decode);
  let lastThree = 0;
  return {
    push(bytes) {
      const records: Dwm1001Record[] = [];
      let from = 0;
      bytes.forEach((byte, at) => {
        lastThree = ((lastThree << 8) | byte) & 0xffffff;
        if (lastThree !== 0x400101) return;
        records.push(...text.push(bytes.subarray(from, at + 1)), { type: 'refusal' });
        from = at + 1;
      });
      return records.concat(text.push(bytes.subarray(from)));
    },
  };
}
