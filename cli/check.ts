import type { Command } from 'commander';
import { openFleet, type CheckedFleet } from '../config/checked.js';
import { figure } from '../config/checks/fault.js';
import { formatPoint, placesOf } from '../config/checks/places.js';
import { FleetError, formatFindings } from '../config/finding.js';
import { counted } from '../config/wording.js';
import { formatTable } from './table.js';

export function register(program: Command): void {
  program
    .command('check')
    .description("validate a fleet and the method's assumptions; say where each follower settles")
    .argument('<fleet>', 'the fleet file')
    .option('--json', 'print one JSON document, also for a fleet that is refused')
    .action((path: string, { json }: { json?: boolean }) => {
      try {
        const checked = openFleet(path);
        process.stdout.write(`${json ? asJson(checked) : asText(checked)}\n`);
      } catch (error) {
        if (json && error instanceof FleetError) {
          process.stdout.write(
            `${JSON.stringify({ version: 1, ok: false, findings: error.findings })}\n`,
          );
        }
        throw error;
      }
    });
}

function settling({
  fleet,
}: CheckedFleet): { id: string; shares: [string, number][]; point?: readonly number[] }[] {
  const places = placesOf(fleet);
  const order = new Map(fleet.leaders.map(({ id }, index) => [id, index]));
  return fleet.followers.map(({ id }) => {
    const { weights, known, start } = places.get(id)!;
    const shares = [...weights].sort(([a], [b]) => order.get(a)! - order.get(b)!);
    return { id, shares, point: known ? start : undefined };
  });
}

function asJson(checked: CheckedFleet): string {
  const followers = Object.fromEntries(
    settling(checked).map(({ id, shares, point }) => [
      id,
      { hullWeights: Object.fromEntries(shares), hullPoint: point },
    ]),
  );
  const { fleet, warnings } = checked;
  return JSON.stringify({ version: 1, ok: true, name: fleet.name, findings: warnings, followers });
}

function asText(checked: CheckedFleet): string {
  const { fleet, warnings } = checked;
  const rows = settling(checked).map(({ id, shares, point }) => [
    id,
    point ? formatPoint(point) : 'set by driven leaders',
    shares.map(([leader, share]) => `${figure(share)} ${leader}`).join(' + '),
  ]);
  const table = [['follower', 'hull point at the start', 'settles at'], ...rows];
  const size = `${counted(fleet.leaders.length, 'leader')} and ${counted(fleet.followers.length, 'follower')}`;
  const caveat = warnings.length > 0 ? `, with ${counted(warnings.length, 'warning')}` : '';
  return [
    formatTable(table),
    formatFindings(warnings),
    `${fleet.name}: OK${caveat}. ${size}; Assumptions 1 to 5 hold, and the gains and observers in use are stable at ${fleet.rate} Hz.`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
