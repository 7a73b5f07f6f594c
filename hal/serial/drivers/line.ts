import type { AgentShape, DeviceContext } from '../../device.js';
import { Every, type Driver, type Wire } from '../driver.js';
import { serialRoles, type SettingsOf } from '../settings.js';
import { encodeLine, LINE_VERSION, lineParser, type Line } from '../wire/line.js';
import { LineClock } from './line-clock.js';
import { lineReaders } from './line-readings.js';

/** Whether a node may send this base its commands early. */
export function lineSchedules(settings: SettingsOf<'corral-line'>, agent: AgentShape): boolean {
  return serialRoles(settings).base && (settings.scheduled ?? agent.kind === 'linear');
}

export function lineDriver(
  settings: SettingsOf<'corral-line'>,
  context: DeviceContext,
  wire: Wire,
): Driver {
  const { agent } = context;
  const parser = lineParser();
  const readers = lineReaders(settings, context, wire);
  const clock = new LineClock();
  const pinging = new Every(0.09);
  const schedules = lineSchedules(settings, agent);
  const timeout = Math.round(1000 * Math.max(settings.commandTimeout, 2 / agent.rate));
  /** What is wrong with each type of line, until a good one of that type comes. */
  const problems = new Map<string, string>();
  /** Early commands, kept back from firmware that cannot wait for their time itself. */
  const held = new Set<NodeJS.Timeout>();

  function note(type: string, problem: string): true {
    if (problem) problems.set(type, problem);
    else problems.delete(type);
    return true;
  }

  /** Says whether the line is one that a device sends. */
  function take({ version, type, fields: [stamp = '', ...fields] }: Line, now: number): boolean {
    if (version !== LINE_VERSION) {
      return note('', `speaks version ${version} of corral-line, and this node ${LINE_VERSION}`);
    }
    note('', '');
    const read = readers.get(type);
    if (!read && type !== 'PONG' && type !== 'STATUS') return false;
    if (!/^(-?\d{1,10})?$/.test(stamp)) {
      return note(type, `the time in ${type} lines must be empty or whole microseconds`);
    }
    if (read) {
      const wanted = read(fields, stamp ? clock.toLocal(Number(stamp), now) : now);
      return note(type, wanted && `after their time, ${type} lines need ${wanted}`);
    }
    if (type === 'PONG' && stamp) clock.pong(Number(stamp), Number(fields[0]), now);
    const report = type === 'STATUS' ? fields.join(',').replace(/\p{C}/gu, ' ').slice(0, 200) : '';
    return note(type, report && `the firmware reports: ${report}`);
  }

  function forgetHeld(): void {
    held.forEach(clearTimeout);
    held.clear();
  }

  const command = (at: string | number, values: Iterable<number>): Buffer =>
    encodeLine('CMD', [at, timeout, ...values]);

  const sensor: Driver = {
    hint: 'check that the firmware sends lines unasked, with the right CRC (docs/serial.md)',
    startup: 2,
    get problem() {
      return problems.values().next().value ?? '';
    },
    poll(time) {
      if (pinging.due(time)) wire.write(clock.ping(context));
    },
    receive: (bytes, time) => parser.push(bytes).filter((line) => take(line, time)).length > 0,
  };
  if (!serialRoles(settings).base) return sensor;

  return Object.assign(sensor, {
    drive(values: Float64Array, time: number): void {
      const early = schedules ? time - context.now() : 0;
      if (schedules && clock.synchronised) {
        // An unstamped command that came after this one would cancel it.
        forgetHeld();
        return wire.write(command(clock.toStamp(time), values));
      }
      const line = command('', values);
      if (early <= 0 && held.size === 0) return wire.write(line);
      const timer = setTimeout(
        () => {
          held.delete(timer);
          wire.write(line);
        },
        1000 * Math.max(0, early),
      );
      held.add(timer);
    },
    stop(): void {
      forgetHeld();
      wire.write(command('', new Float64Array(agent.inputs)));
    },
  });
}
