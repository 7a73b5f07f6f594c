import type { DeviceContext } from '../../device.js';
import type { Driver, Wire } from '../driver.js';
import { DWM1001_MAX_ANCHORS } from '../radios.js';
import type { SettingsOf } from '../settings.js';
import { dwm1001Parser } from '../wire/dwm1001.js';
import { addressBook, emitFrame } from './sightings.js';

/** Seconds between the steps of the handshake. */
const STEP = 0.5;

/**
 * `lec` toggles, so it is sent only at a prompt and after listening. If it turned off a module that
 * merely had no anchor in range, the next round turns it on again.
 */
export function dwm1001Driver(
  settings: SettingsOf<'dwm1001'>,
  context: DeviceContext,
  wire: Wire,
): Driver {
  const parser = dwm1001Parser();
  const book = addressBook(settings.peers, (id) => id.toUpperCase());
  let prompted = false;
  let nextStep = context.now() + Math.max(STEP, settings.timeout / 2);
  return {
    hint: 'check that it is a tag, in the same network as an anchor within range, and that one anchor is the initiator',
    startup: 3,
    poll(time) {
      if (wire.alive || time < nextStep) return;
      // Two returns open the shell; in an open one, they repeat a toggle twice, which does no harm.
      wire.write(prompted ? 'lec\r' : '\r\r');
      nextStep = time + STEP + (prompted ? settings.timeout : 0);
      prompted = false;
    },
    receive(bytes, time) {
      const records = parser.push(bytes);
      const last = records.at(-1);
      if (last) prompted = last.type === 'prompt';
      const line = records.findLast((record) => record.type === 'ranges');
      if (!line) return false;
      const places = new Set(line.anchors.map(({ position }) => position.join()));
      const unseen = context.agent.neighbors.some((id) =>
        line.anchors.every((anchor) => book.get(anchor.id) !== id),
      );
      if (unseen && line.anchors.length === DWM1001_MAX_ANCHORS && places.size === 1) {
        wire.warn(
          'leaves out a neighbour: it picks anchors by the positions set in them, which are all alike',
        );
      }
      const detections = line.anchors.map(({ id, range }) => ({
        peer: book.get(id),
        address: `"${id}"`,
        range,
        bearing: NaN,
      }));
      emitFrame(context, wire, time, detections);
      return true;
    },
  };
}
