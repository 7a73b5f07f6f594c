import type { DeviceContext } from '../../device.js';
import { Every, type Driver, type Wire } from '../driver.js';
import type { SettingsOf } from '../settings.js';
import { bridgeParser } from '../wire/arduino-bridge.js';
import { metresPerCount, Odometer, WheelSpeeds } from './wheels.js';

/** The firmware reads its arguments into 16 bits. */
const MAX_TICKS = 32767;
const STOP = Buffer.from('m 0 0\r');

export function bridgeDriver(
  settings: SettingsOf<'ros-arduino-bridge'>,
  context: DeviceContext,
  wire: Wire,
): Driver {
  const { track, pidPeriod } = settings;
  const parser = bridgeParser();
  const odometer = new Odometer(settings, 32);
  const wheels = new WheelSpeeds(track, metresPerCount(settings) / pidPeriod, MAX_TICKS);
  const handshake = new Every(0.5);
  // A speed that is replaced within a frame is never used, and the fraction it carried is lost.
  const frame = new Every(0.75 * pidPeriod);
  /** Until `b` is answered, what looks like counts may be the noise of booting. */
  let answered = false;
  return {
    hint: 'check that it runs ros_arduino_bridge, built with USE_BASE',
    startup: 1,
    will: STOP,
    poll(time) {
      if (wire.alive) wire.write('e\r');
      else if (handshake.due(time)) wire.write('b\r');
    },
    receive(bytes, time) {
      const replies = parser.push(bytes);
      const counts = answered ? replies.findLast((reply) => reply.type === 'counts') : undefined;
      if (!wire.alive && replies.some((reply) => reply.type === 'baud')) {
        answered = true;
        wire.write('e\r');
      }
      if (!counts) return false;
      const odometry = odometer.update(counts.left, counts.right, time);
      if (odometry) context.emit(odometry);
      return true;
    },
    drive(values) {
      if (frame.due(context.now())) wire.write(`m ${wheels.next(values).join(' ')}\r`);
    },
    stop() {
      wheels.reset();
      wire.write(STOP);
    },
  };
}
