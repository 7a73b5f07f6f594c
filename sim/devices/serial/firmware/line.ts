import type { Reading } from '../../../../hal/ports.js';
import { serialRoles, type SettingsOf } from '../../../../hal/serial/settings.js';
import {
  encodeLine,
  fromStamp,
  LINE_VERSION,
  lineNumber,
  lineParser,
  toStamp,
} from '../../../../hal/serial/wire/line.js';
import type { Board, Firmware } from './board.js';

/** The counter starts this many seconds before it wraps, so that every run meets a wrap. */
const BEFORE_WRAP = 20;
/** Seconds: the longest silence, and the furthest ahead that a command is kept for. */
const HEARTBEAT = 0.25;
const MAX_LEAD = 1;

type Fields = (string | number)[];

/** Firmware that does all of the line protocol: stamps, pongs and scheduled commands. */
export function lineFirmware(settings: SettingsOf<'corral-line'>, board: Board): Firmware {
  const parser = lineParser();
  const roles = serialRoles(settings);
  const zero = board.now() + BEFORE_WRAP;
  const line = (type: string, time: number, fields: Fields): Buffer =>
    encodeLine(type, [toStamp(time - zero), ...fields]);
  const name = (peer: string): string =>
    Object.hasOwn(settings.peers, peer) ? String(settings.peers[peer]) : peer;
  let spokeAt = -Infinity;
  let stopAt = -Infinity;

  function say(lines: Buffer[]): void {
    if (lines.length === 0) return;
    spokeAt = board.now();
    board.write(Buffer.concat(lines));
  }

  function obey([at, timeout, ...inputs]: string[], now: number): void {
    const values = Float64Array.from(inputs, (input) => lineNumber(input));
    if (values.length !== board.agent.inputs || !values.every(Number.isFinite)) return;
    const time = at ? fromStamp(Number(at), now - zero) + zero : now;
    board.drive({ time: time > now && time < now + MAX_LEAD ? time : now, values });
    stopAt = now + (lineNumber(timeout) / 1000 || 0);
  }

  /** The type of line that carries a reading and its fields there, if this device has the role. */
  function describe(reading: Reading): [string, Fields] | false {
    switch (reading.kind) {
      case 'odometry':
        return roles.base && ['ODO', [reading.speed, reading.lateral, reading.turnRate]];
      case 'gyro':
        return roles.base && ['GYRO', [reading.turnRate]];
      case 'sweep':
        return roles.sensor && [board.agent.sensor === 'relative' ? 'REL' : 'SEE', []];
      case 'sighting':
        return roles.sensor && ['SEE', [name(reading.peer), reading.range, reading.bearing]];
      case 'relative':
        return roles.sensor && ['REL', [name(reading.peer), ...reading.values]];
      case 'position': {
        const { x, y, sigma = NaN, heading = NaN } = reading;
        return roles.sensor && ['POS', [x, y, sigma, heading]];
      }
      case 'state':
        return roles.sensor && ['STATE', [...reading.values]];
      case 'contact':
        return roles.base && ['BUMP', [Number(reading.bumper), Number(reading.cliff)]];
      case 'scan': {
        const rays = Array.from(reading.ranges, (range) =>
          range === Infinity ? 'inf' : Number(range.toFixed(3)),
        );
        const scans = roles.sensor || settings.role === 'lidar';
        return scans && ['SCAN', [reading.angleMin, reading.angleStep, ...rays]];
      }
    }
  }

  return {
    receive(bytes) {
      for (const { version, type, fields } of parser.push(bytes)) {
        if (version !== LINE_VERSION) continue;
        if (type === 'PING') say([line('PONG', board.now(), fields.slice(1))]);
        if (type === 'CMD' && roles.base) obey(fields, board.now());
      }
    },
    feed(readings) {
      const frames: { type: string; time: number; fields: Fields }[] = [];
      for (const reading of readings) {
        const [type, fields] = describe(reading) || [];
        if (!type || !fields) continue;
        const { time } = reading;
        const joins = type === 'SEE' || type === 'REL';
        const frame = joins && frames.find((other) => other.type === type && other.time === time);
        if (frame) frame.fields.push(...fields);
        else frames.push({ type, time, fields });
      }
      // Before the bodies are let go, the world's readings are dated ahead of its clock.
      const now = board.now();
      say(frames.map(({ type, time, fields }) => line(type, Math.min(time, now), fields)));
    },
    loop: {
      seconds: 0.02,
      run() {
        const now = board.now();
        if (now - spokeAt > HEARTBEAT) say([line('STATUS', now, [])]);
        if (now < stopAt || !roles.base || board.agent.inputs === 0) return;
        stopAt = Infinity;
        board.drive({ time: now, values: new Float64Array(board.agent.inputs) });
      },
    },
  };
}
