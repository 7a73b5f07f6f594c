import {
  DWM3001_MAX_RESPONDERS,
  Dwm3001Network,
  dwm3001Session,
  type Dwm3001Session,
} from '../../../../hal/serial/radios.js';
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
  const network = new Dwm3001Network(board.site.devices);
  const { id } = board.agent;
  let session: Dwm3001Session | undefined;
  let block = 0;

  function run(command: string): string {
    if (command === 'STOP') {
      session = undefined;
      return 'ok';
    }
    const asked = dwm3001Session(command);
    if (!asked) return 'error unknown command';
    if (session) return 'error incompatible mode';
    const most = asked.initiator ? DWM3001_MAX_RESPONDERS : 1;
    if (asked.partners.length > most) return 'error too many addresses';
    session = asked;
    survey.period = Number(/-BLOCK=(\d+)/.exec(command)?.[1] ?? 200) / 1000;
    block = 0;
    return 'ok';
  }

  /** An initiator hears only responders, and of those only the ones that are set to answer it. */
  function answers(peer: string, address: number): boolean {
    if (!session?.initiator) return true;
    return !network.initiates(peer, address) && (network.servedBy(address) ?? id) === id;
  }

  return {
    receive(bytes) {
      for (const command of commands.push(bytes)) board.write(`${command}\r\n${run(command)}\r\n`);
    },
    feed(readings) {
      const frame = survey.add(readings, board.now());
      if (!frame || !session) return;
      const results = session.partners.map((address) => ({
        address: `0x${address.toString(16).padStart(4, '0')}`,
        seen: frame.find((seen) => Number(seen.address) === address && answers(seen.peer, address)),
      }));
      board.write(`${(settings.bearings ? json : notice)(block++, results)}\r\n`);
    },
  };
}
