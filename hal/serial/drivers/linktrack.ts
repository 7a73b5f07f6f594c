import type { DeviceContext } from '../../device.js';
import type { Driver, Wire } from '../driver.js';
import { LINKTRACK_ROLES, type SettingsOf } from '../settings.js';
import { linkTrackParser, type LinkTrackProtocol } from '../wire/linktrack.js';
import { addressBook, emitFrame, toBearing } from './sightings.js';

/** A LinkTrack streams unasked, so nothing is ever written to it. */
export function linkTrackDriver(
  settings: SettingsOf<LinkTrackProtocol>,
  context: DeviceContext,
  wire: Wire,
): Driver {
  const parser = linkTrackParser(settings.protocol);
  const book = addressBook(settings.peers, String);
  return {
    hint: "check in Nooploop's NAssistant that it is set to send this frame",
    startup: 1,
    receive(bytes, time) {
      // Frames that arrive together cannot be told apart in time, so only the newest counts.
      const frame = parser.push(bytes).at(-1);
      if (!frame) return false;
      const detections = frame.peers.map(({ role, id, range, degrees }) => {
        const address = `${LINKTRACK_ROLES[role] ?? role}:${id}`;
        const bearing = 'angleSign' in settings ? toBearing(degrees, settings) : NaN;
        return { peer: book.get(address) ?? book.get(String(id)), address, range, bearing };
      });
      emitFrame(context, wire, time, detections);
      return true;
    },
  };
}
