import { DWM1001_MAX_ANCHORS, dwm1001Tags } from '../../../../hal/serial/radios.js';
import type { SettingsOf } from '../../../../hal/serial/settings.js';
import type { Board, Firmware } from './board.js';
import { Survey } from './survey.js';

const PROMPT = 'dwm> ';

/**
 * A PANS tag. It boots in binary mode, and its `lec` toggles. It ranges to the four nearest anchors,
 * whoever its robot follows, and never to a tag.
 */
export function dwm1001Firmware(settings: SettingsOf<'dwm1001'>, board: Board): Firmware {
  const survey = new Survey(settings, 0.1);
  const isTag = dwm1001Tags(board.site.devices);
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
        .filter(({ peer, address }) => !isTag(peer, address))
        .sort((a, b) => a.range - b.range)
        .slice(0, DWM1001_MAX_ANCHORS)
        .map(({ peer, address, range }, k) => {
          const [x, y] = board.site.positions.get(peer) ?? [0, 0];
          return `,AN${k},${address},${[x, y, 0, range].map((metres) => metres.toFixed(2)).join()}`;
        });
      board.write(`DIST,${anchors.length}${anchors.join('')}\r\n`);
    },
  };
}
