import type { SettingsOf } from '../../../../hal/serial/settings.js';
import {
  BUMPS,
  MAX_WHEEL_SPEED,
  OI_MODE,
  OPCODE,
  PACKET,
  packetSize,
  STREAM_HEADER,
} from '../../../../hal/serial/wire/create2.js';
import { byteSum } from '../../../../hal/serial/wire/framing.js';
import { Axle } from './axle.js';
import type { Board, Firmware } from './board.js';

/** The whole length of the command that begins with these bytes, as far as they show it. */
function commandLength([opcode, count = 0]: number[]): number {
  if (opcode === OPCODE.driveDirect) return 5;
  return opcode === OPCODE.stream ? 2 + count : 1;
}

/**
 * A Create 2 of the kind that reports each mode one too high. It drives only in safe mode, which it
 * leaves by itself when it drives on at a cliff, and has no command timeout.
 */
export function create2Firmware(settings: SettingsOf<'create2'>, board: Board): Firmware {
  const axle = new Axle(settings, board);
  const command: number[] = [];
  let mode: number = OI_MODE.off;
  let streamed: number[] = [];
  let contact = { bumper: false, cliff: false };
  let advancing = false;

  function drive(left: number, right: number): void {
    advancing = left + right > 0;
    axle.drive(left, right);
  }

  function run(bytes: Buffer): void {
    const [opcode] = bytes;
    const speed = (at: number): number =>
      Math.max(-MAX_WHEEL_SPEED, Math.min(MAX_WHEEL_SPEED, bytes.readInt16BE(at))) / 1000;
    if (opcode === OPCODE.start || opcode === OPCODE.stop) {
      mode = opcode === OPCODE.start ? OI_MODE.passive : OI_MODE.off;
      drive(0, 0);
    }
    if (mode === OI_MODE.off) streamed = [];
    else if (opcode === OPCODE.safe) mode = OI_MODE.safe;
    else if (opcode === OPCODE.stream) streamed = [...bytes.subarray(2)].filter(packetSize);
    else if (opcode === OPCODE.driveDirect && mode === OI_MODE.safe) drive(speed(3), speed(1));
  }

  function stream(): void {
    if (contact.cliff && advancing) {
      mode = OI_MODE.passive;
      drive(0, 0);
    }
    if (streamed.length === 0) return;
    const [left, right] = axle.counts();
    const values: Record<number, number | undefined> = {
      [PACKET.bumpsAndDrops]: contact.bumper ? BUMPS : 0,
      [PACKET.cliffs[1]]: Number(contact.cliff),
      [PACKET.mode]: mode + 1,
      [PACKET.leftCounts]: left,
      [PACKET.rightCounts]: right,
    };
    const data = streamed.flatMap((id) => {
      const value = values[id] ?? 0;
      return packetSize(id) === 2 ? [id, value >> 8, value] : [id, value];
    });
    const frame = Uint8Array.of(STREAM_HEADER, data.length, ...data, 0);
    frame[frame.length - 1] = -byteSum(frame);
    board.write(frame);
  }

  return {
    receive(bytes) {
      for (const byte of bytes) {
        command.push(byte);
        if (command.length === commandLength(command)) run(Buffer.from(command.splice(0)));
      }
    },
    feed(readings) {
      axle.feed(readings);
      contact = readings.findLast((reading) => reading.kind === 'contact') ?? contact;
    },
    loop: { seconds: 0.015, run: stream },
  };
}
