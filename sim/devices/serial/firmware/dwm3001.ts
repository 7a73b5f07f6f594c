import type { SettingsOf } from '../../../../hal/serial/settings.js';
import { textParser } from '../../../../hal/serial/wire/framing.js';
import type { Board, Firmware } from './board.js';
import { Survey, type Seen } from './survey.js';

interface Result {
  address: string;
  seen?: Seen<string | number>;
}

function notice(block: number, results: Result[]): string {
  const measurements = results.map(({ address, seen }) => {
    const outcome = seen
      ? `"SUCCESS", distance[cm]=${Math.round(seen.range * 100)}`
      : '"RX_TIMEOUT"';
    return `\r\n [mac_address=${address}, status=${outcome}]`;
  });
  const head = `session_handle=1, sequence_number=${block}, block_index=${block}`;
  return `SESSION_INFO_NTF: {${head}, n_measurements=${results.length}${measurements.join(';')}}`;
}

function json(block: number, results: Result[]): string {
  return JSON.stringify({
    Block: block,
    results: results.map(({ address, seen }) => ({
      Addr: address,
      Status: seen ? 'Ok' : 'Err',
      D_cm: seen && Math.round(seen.range * 100),
      LAoA_deg: seen && Number(seen.degrees.toFixed(2)),
    })),
  });
}

/** Idle until `INITF` or `RESPF`. With `bearings` it is a two-antenna board, and prints JSON. */
export function dwm3001Firmware(settings: SettingsOf<'dwm3001'>, board: Board): Firmware {
  const survey = new Survey(settings);
  const commands = textParser('\r\n', 8192, (line) => line.trim().toUpperCase() || undefined);
  let responders: number[] | undefined;
  let block = 0;

  function run(command: string): string {
    if (command === 'STOP') {
      responders = undefined;
      return 'ok';
    }
    if (!/^(INITF|RESPF)\b/.test(command)) return 'error unknown command';
    if (responders) return 'error incompatible mode';
    const listed = /-PADDR=\[?([^\] ]+)/.exec(command)?.[1].split(',');
    responders = (listed ?? Object.values(settings.peers)).map(Number);
    survey.period = Number(/-BLOCK=(\d+)/.exec(command)?.[1] ?? 200) / 1000;
    block = 0;
    return 'ok';
  }

  return {
    receive(bytes) {
      for (const command of commands.push(bytes)) board.write(`${command}\r\n${run(command)}\r\n`);
    },
    feed(readings) {
      const frame = survey.add(readings, board.now());
      if (!frame || !responders) return;
      const results = responders.map((address) => ({
        address: `0x${address.toString(16).padStart(4, '0')}`,
        seen: frame.find((seen) => Number(seen.address) === address),
      }));
      board.write(`${(settings.bearings ? json : notice)(block++, results)}\r\n`);
    },
  };
}
