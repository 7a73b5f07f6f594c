import type { DeviceContext } from '../../device.js';
import { Every, type Driver, type Wire } from '../driver.js';
import type { SettingsOf } from '../settings.js';
import {
  createStreamParser,
  driveDirect,
  MAX_WHEEL_SPEED,
  OI_MODE,
  OPCODE,
  PACKET,
} from '../wire/create2.js';
import { Odometer, WheelSpeeds } from './wheels.js';

const STREAMED = Object.values(PACKET).flat();
const WHEEL_DROPS = 0b1100;

/** Why the robot would leave safe mode by itself; empty if it would not. */
function hazard(packets: Map<number, number>): string {
  if ((packets.get(PACKET.bumpsAndDrops) ?? 0) & WHEEL_DROPS) return 'a wheel is off the ground';
  if (PACKET.cliffs.some((id) => packets.get(id))) return 'it is at a cliff';
  return packets.get(PACKET.chargers) ? 'it is on its charger' : '';
}

/** Drives in safe mode, so that the robot's own cliff and wheel-drop stops stay on. */
export function create2Driver(
  settings: SettingsOf<'create2'>,
  context: DeviceContext,
  wire: Wire,
): Driver {
  const parser = createStreamParser();
  const odometer = new Odometer(settings, 16);
  const wheels = new WheelSpeeds(settings.track, 0.001, MAX_WHEEL_SPEED);
  const handshake = new Every(0.5);
  const enabling = new Every(0.25);
  let problem = '';
  return {
    hint: 'it may be asleep: press its Clean button',
    startup: 1,
    will: Buffer.concat([driveDirect(0, 0), Uint8Array.of(OPCODE.stop)]),
    get problem() {
      return problem;
    },
    poll(time) {
      if (wire.alive || !handshake.due(time)) return;
      wire.write(Uint8Array.of(OPCODE.start, OPCODE.stream, STREAMED.length, ...STREAMED));
    },
    receive(bytes, time) {
      // Another program may have left a different stream running.
      const packets = parser.push(bytes).findLast((all) => STREAMED.every((id) => all.has(id)));
      if (!packets) return false;
      const value = (id: number): number => packets.get(id) ?? 0;
      const odometry = odometer.update(value(PACKET.leftCounts), value(PACKET.rightCounts), time);
      if (odometry) context.emit(odometry);
      problem = '';
      if (!wire.driving) return true;
      // Some firmware reports each mode one too high, so a new connection asks for safe mode anyway.
      const idle = value(PACKET.mode) < OI_MODE.safe;
      const danger = hazard(packets);
      if (idle) problem = danger ? `will not drive: ${danger}` : 'not in safe mode yet';
      if ((idle || !wire.alive) && !danger && enabling.due(time)) {
        wire.write(Uint8Array.of(OPCODE.safe));
      }
      return true;
    },
    drive(values) {
      const [left, right] = wheels.next(values);
      wire.write(driveDirect(left, right));
    },
    stop() {
      wheels.reset();
      wire.write(driveDirect(0, 0));
    },
    // Left in safe mode, it neither sleeps nor charges.
    leave: () => wire.write(Uint8Array.of(OPCODE.stop)),
  };
}
