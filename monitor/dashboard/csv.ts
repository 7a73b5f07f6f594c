/** The table of robots and the events, for a spreadsheet. */
import type { FleetSnapshot } from './snapshot.js';

type Cell = string | number | boolean | undefined;

/** A spreadsheet runs text that starts like a formula, unless an apostrophe comes first. */
function cell(value: Cell): string {
  if (typeof value !== 'string') return String(value ?? '');
  const text = /^\s*[=+\-@]|^[\t\r\n]/.test(value) ? `'${value}` : value;
  return `"${text.replaceAll('"', '""')}"`;
}

function table(header: string, rows: Cell[][]): string {
  return [header, ...rows.map((row) => row.map(cell).join(',')), ''].join('\r\n');
}

export function eventsCsv({ events }: FleetSnapshot): string {
  return table(
    'time,id,level,message',
    events.map((e) => [new Date(e.time * 1000).toISOString(), e.id, e.level, e.message]),
  );
}

export function robotsCsv({ robots }: FleetSnapshot): string {
  return table(
    'id,role,condition,note,inside,error,learning,learningReason,linkLoss',
    robots.map(({ id, role, condition, note, inside, state }) => [
      ...[id, role, condition, note, inside],
      ...[state?.error, state?.learning, state?.learningReason, state?.linkLoss],
    ]),
  );
}
