import type { DeviceContext } from '../../device.js';
import { Every, type Driver, type Wire } from '../driver.js';
import type { SettingsOf } from '../settings.js';
import {
  BUMPS,
  createStreamParser,
  driveDirect,
  MAX_WHEEL_SPEED,
  OPCODE,
  PACKET,
  WHEEL_DROPS,
} from '../wire/create2.js';
import { Odometer, WheelSpeeds } from './wheels.js';

const STREAMED = Object.values(PACKET).flat();
/** Seconds for which the robot is left in passive mode, to see what it calls that mode. */
const PASSIVE_FOR = 0.1;

const atCliff = (packets: Map<number, number>): boolean =>
  PACKET.cliffs.some((id) => packets.get(id));

/** Why the robot would leave safe mode by itself; empty if it would not. */
function hazard(packets: Map<number, number>): string {
  if ((packets.get(PACKET.bumpsAndDrops) ?? 0) & WHEEL_DROPS) return 'a wheel is off the ground';
  if (atCliff(packets)) return 'it is at a cliff';
  return packets.get(PACKET.chargers) ? 'it is on its charger' : '';
}

/**
 * Drives in safe mode, so that the robot's own cliff and wheel-drop stops stay on. Some robots report
 * each mode one too high, so no code is trusted: `start` makes the robot passive, and whatever it
 * then reports is its code for that.
 */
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
  let startedAt = -Infinity;
  let passive = Infinity;
  let touching = '';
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
      startedAt = time;
      passive = Infinity;
    },
    receive(bytes, time) {
      // Another program may have left a different stream running.
      const frames = parser.push(bytes).filter((all) => STREAMED.every((id) => all.has(id)));
      const packets = frames.at(-1);
      if (!packets) return false;
      const value = (id: number): number => packets.get(id) ?? 0;
      const odometry = odometer.update(value(PACKET.leftCounts), value(PACKET.rightCounts), time);
      if (odometry) context.emit(odometry);
      // A touch may last one frame, so it is looked for in all that came together.
      const bumper = frames.some((frame) => (frame.get(PACKET.bumpsAndDrops) ?? 0) & BUMPS);
      const cliff = frames.some(atCliff);
      if (odometry || touching !== `${bumper} ${cliff}`) {
        context.emit({ kind: 'contact', time, bumper, cliff });
      }
      touching = `${bumper} ${cliff}`;
      problem = '';
      if (!wire.driving) return true;
      passive = Math.min(passive, value(PACKET.mode));
      if (value(PACKET.mode) > passive) return true;
      const danger = hazard(packets);
      problem = danger ? `will not drive: ${danger}` : 'not in safe mode yet';
      if (!danger && time - startedAt > PASSIVE_FOR && enabling.due(time)) {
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
