import { LINKTRACK_ROLES, type SettingsOf } from '../../../../hal/serial/settings.js';
import { byteSum } from '../../../../hal/serial/wire/framing.js';
import {
  LINKTRACK_HEADER,
  LINKTRACK_LAYOUTS,
  type LinkTrackProtocol,
} from '../../../../hal/serial/wire/linktrack.js';
import type { Board, Firmware } from './board.js';
import { Survey } from './survey.js';

const MAX_MILLIMETRES = 2 ** 23 - 1;

/** [role, id] from an address in `peers`. */
function identify(address: string | number): number[] {
  const [id, role = 'node'] = String(address).split(':').reverse();
  return [LINKTRACK_ROLES.findIndex((name) => name === role), Number(id)];
}

export function linkTrackFirmware(settings: SettingsOf<LinkTrackProtocol>, board: Board): Firmware {
  const layout = LINKTRACK_LAYOUTS[settings.protocol];
  const survey = new Survey(settings);
  const own = identify(settings.peers[board.agent.id] ?? 0);
  const booted = board.now();
  return {
    feed(readings) {
      const peers = survey.add(readings, board.now())?.slice(0, 255);
      if (!peers) return;
      // Real frames have rubbish in their reserved bytes; the header's value is the worst kind.
      const frame = Buffer.alloc(layout.count + 2 + peers.length * layout.block, LINKTRACK_HEADER);
      frame[1] = layout.kind;
      frame.writeUInt16LE(frame.length, 2);
      frame.set(own, 4);
      const milliseconds = ((board.now() - booted) * 1000) >>> 0;
      frame.writeUInt32LE(milliseconds, layout.localTime);
      frame.writeUInt32LE(milliseconds, layout.systemTime);
      frame.writeUInt16LE(5000, layout.supply);
      frame[layout.count] = peers.length;
      peers.forEach(({ address, range, degrees }, i) => {
        const at = layout.count + 1 + i * layout.block;
        frame.set(identify(address), at);
        frame.writeIntLE(Math.min(Math.round(range * 1000), MAX_MILLIMETRES), at + 2, 3);
        if ('angleSign' in settings) frame.writeInt16LE(Math.round(degrees * 100), at + 5);
        frame.set([164, 160], at + layout.rssi);
      });
      frame[frame.length - 1] = byteSum(frame.subarray(0, -1));
      board.write(frame);
    },
  };
}
