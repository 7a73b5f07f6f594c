import type { SettingsOf } from '../../../../hal/serial/settings.js';
import type { Board, Firmware } from './board.js';
import { Survey } from './survey.js';

const PROMPT = 'dwm> ';
const MAX_ANCHORS = 4;

/** A PANS tag. It boots in binary mode, and its `lec` toggles. */
export function dwm1001Firmware(settings: SettingsOf<'dwm1001'>, board: Board): Firmware {
  const survey = new Survey(settings, 0.1);
  const isNeighbor = (peer: string): number => Number(board.agent.neighbors.includes(peer));
  let shell = false;
  let streaming = false;
  let returnedAt = -Infinity;
  let typed = '';
  let previous = '';

  function binary(byte: number): void {
    const now = board.now();
    shell = byte === 0x0d && now - returnedAt < 1;
    if (shell) board.write(`\r\n DWM1001 TWR Real Time Location System\r\n\r\n${PROMPT}`);
    else if (byte === 0x0d) returnedAt = now;
    else board.write(Uint8Array.of(0x40, 1, 1));
  }

  function enter(): void {
    const command = (previous = typed || previous);
    typed = '';
    if (command === 'lec') streaming = !streaming;
    if (command === 'quit') shell = streaming = false;
    else board.write(`\r\n${PROMPT}`);
  }

  return {
    receive(bytes) {
      for (const byte of bytes) {
        if (!shell) binary(byte);
        else if (byte === 0x0d) enter();
        else {
          typed = (typed + String.fromCharCode(byte)).slice(-64);
          board.write(Uint8Array.of(byte));
        }
      }
    },
    feed(readings) {
      const seen = survey.add(readings, board.now());
      if (!seen || !streaming) return;
      const anchors = seen
        .sort((a, b) => isNeighbor(b.peer) - isNeighbor(a.peer))
        .slice(0, MAX_ANCHORS)
        .map(({ address, range }, k) => `,AN${k},${address},0.00,0.00,0.00,${range.toFixed(2)}`);
      board.write(`DIST,${anchors.length}${anchors.join('')}\r\n`);
    },
  };
}
