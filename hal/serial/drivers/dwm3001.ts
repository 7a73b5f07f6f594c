import type { DeviceContext } from '../../device.js';
import type { Driver, Wire } from '../driver.js';
import { dwm3001Start } from '../radios.js';
import type { SettingsOf } from '../settings.js';
import { dwm3001Parser } from '../wire/dwm3001.js';
import { addressBook, emitFrame, toBearing } from './sightings.js';

/** Seconds to listen for a session that is running already, and for one to stop. */
const LISTEN = 0.5;
const STOPPING = 0.3;

/** A board that is ranging is left alone; a silent one is stopped and started. */
export function dwm3001Driver(
  settings: SettingsOf<'dwm3001'>,
  context: DeviceContext,
  wire: Wire,
): Driver {
  const parser = dwm3001Parser();
  const book = addressBook(settings.peers, Number);
  const start = dwm3001Start(settings, context.agent.id);
  let stopped = false;
  let nextStep = context.now() + Math.max(LISTEN, settings.timeout / 2);
  return {
    hint: `check that this is the J20 port, and that the firmware takes "${start}" (see \`start\`)`,
    startup: 2,
    poll(time) {
      if (wire.alive || time < nextStep) return;
      wire.write(`${stopped ? start : 'STOP'}\r\n`);
      nextStep = time + (stopped ? LISTEN + settings.timeout : STOPPING);
      stopped = !stopped;
    },
    receive(bytes, time) {
      const round = parser.push(bytes).at(-1);
      if (!round) return false;
      const detections = round.peers.map(({ address, range, degrees }) => ({
        peer: book.get(address),
        address: `0x${address.toString(16).padStart(4, '0')}`,
        range,
        bearing: settings.bearings ? toBearing(degrees, settings) : NaN,
      }));
      emitFrame(context, wire, time, detections);
      return true;
    },
  };
}
