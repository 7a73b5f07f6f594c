import { metresPerCount } from '../../../../hal/serial/drivers/wheels.js';
import type { SettingsOf } from '../../../../hal/serial/settings.js';
import { textParser } from '../../../../hal/serial/wire/framing.js';
import { Axle } from './axle.js';
import type { Board, Firmware } from './board.js';

/** Seconds after the last `m` at which the motors stop. */
const AUTO_STOP = 2;

/** ros_arduino_bridge, as far as closed-loop driving goes. */
export function bridgeFirmware(settings: SettingsOf<'ros-arduino-bridge'>, board: Board): Firmware {
  const axle = new Axle(settings, board);
  const requests = textParser('\r', 64, (line) => line.slice(0, -1));
  const unit = metresPerCount(settings) / settings.pidPeriod;
  /** As `atoi` on an AVR: fractions are dropped, and so is all above 16 bits. */
  const speed = (ticks = ''): number => ((parseInt(ticks) << 16) >> 16) * unit;
  let stopAt = Infinity;

  function run(request: string): string {
    const [word, left, right] = request.split(' ');
    switch (word.at(-1)) {
      case 'b':
        return String(settings.baudRate);
      case 'e':
        return axle
          .counts()
          .map((count) => count | 0)
          .join(' ');
      case 'm':
        axle.drive(speed(left), speed(right));
        stopAt = board.now() + AUTO_STOP;
        return 'OK';
      default:
        return 'Invalid Command';
    }
  }

  return {
    receive(bytes) {
      const replies = requests.push(bytes).map((request) => `${run(request)}\r\n`);
      if (replies.length > 0) board.write(replies.join(''));
    },
    feed: (readings) => axle.feed(readings),
    loop: {
      seconds: settings.pidPeriod,
      run() {
        if (board.now() < stopAt) return;
        stopAt = Infinity;
        axle.drive(0, 0);
      },
    },
  };
}
