/** What `corral calibrate` prints. */
import { Document, visit, isPair, isScalar } from 'yaml';
import type { Fleet } from '../config/fleet.js';
import { plain } from '../config/wording.js';
import type { CalibrationReport } from '../controller/commissioning/calibration.js';
import { MEASURES, type MeasureName } from '../controller/commissioning/measures.js';
import { settingsOf } from '../controller/commissioning/settings.js';
import type { VehicleSpec } from '../controller/spec.js';
import type { Estimate } from '../hal/ports.js';
import { formatTable } from './table.js';

type Tree = Record<string, unknown>;

export interface CalibrationSummary extends CalibrationReport {
  readonly version: 1;
  /** The measures that this robot has, and that the data could not show. */
  readonly notShown: readonly MeasureName[];
  /** To be merged into the fleet file, map by map. */
  readonly settings: Tree;
}

/** The measures that only some sensors have. */
const ONLY: Partial<Record<MeasureName, readonly VehicleSpec['sensor']['kind'][]>> = {
  mountX: ['range', 'range-bearing'],
  mountY: ['range', 'range-bearing'],
  mountYaw: ['range-bearing'],
  rangeScale: ['range', 'range-bearing'],
  rangeNoise: ['range', 'range-bearing'],
  bearingNoise: ['range-bearing'],
  positionNoise: ['relative'],
};
const NAMES = Object.keys(MEASURES) as MeasureName[];

export function summarise(
  fleet: Fleet,
  spec: VehicleSpec,
  report: CalibrationReport,
): CalibrationSummary {
  const notShown = NAMES.filter(
    (name) => !report.measures[name] && (ONLY[name]?.includes(spec.sensor.kind) ?? true),
  );
  return { version: 1, ...report, notShown, settings: settingsTree(fleet, spec, report) };
}

function settingsTree(fleet: Fleet, spec: VehicleSpec, report: CalibrationReport): Tree {
  const filled = (tree: Record<string, object>): Tree =>
    Object.fromEntries(Object.entries(tree).filter(([, keys]) => Object.keys(keys).length > 0));
  const { robot, sensor } = settingsOf(spec, report);
  if (fleet.leaders.some(({ id }) => id === spec.id)) {
    return filled({ leaders: filled({ [spec.id]: filled({ robot }) }) });
  }
  const { misplaced } = report;
  const anchor = fleet.leaders.find(
    ({ id, motion }) => id === misplaced?.id && motion === 'anchor',
  );
  const position =
    misplaced && [misplaced.x, misplaced.y].map((value) => Number(value.toFixed(2)) + 0);
  // A lidar that gives the sightings has its own keys for these, which come first.
  const { mount, mirrored, ...rest } = sensor;
  const scanned = spec.lidar?.targetRadius !== undefined;
  const lidar = scanned
    ? { ...(mount && { mount }), ...(mirrored !== undefined && { mirrored }) }
    : {};
  return filled({
    leaders: anchor ? { [anchor.id]: { position } } : {},
    followers: filled({ [spec.id]: filled({ robot, sensor: scanned ? rest : sensor, lidar }) }),
  });
}

function asYaml(settings: Tree): string {
  const document = new Document(settings);
  visit(document, {
    Seq: (_, node) => void (node.flow = true),
    Map(_, node, path) {
      const parent = path.at(-1);
      node.flow = isPair(parent) && isScalar(parent.key) && parent.key.value === 'rangeBias';
    },
  });
  return document.toString({ flowCollectionPadding: false }).trimEnd();
}

function cells({ value, sigma }: Estimate, unit: string): string[] {
  const digits = sigma < 0.003 ? 4 : 3;
  const shown = value.toFixed(digits).replace(/^-(0\.0+)$/, '$1');
  return [shown.padStart(digits + 3), `+/- ${Math.max(sigma, 1e-4).toFixed(digits)} ${unit}`];
}

export function formatCalibration(summary: CalibrationSummary): string {
  const { id, duration, distance, rotation, measures, peers, problems, notes, settings } = summary;
  const rows = [
    ['wiring', ` ${summary.wiring}`],
    ...(summary.bearings ? [['bearings', ` ${summary.bearings}`]] : []),
  ];
  const figures = [
    ...NAMES.flatMap((key) => {
      const estimate = measures[key];
      return estimate ? [[MEASURES[key].name, ...cells(estimate, MEASURES[key].unit)]] : [];
    }),
    ...Object.entries(peers).flatMap(([peer, { bias, range }]) =>
      bias ? [[`range bias of ${plain(peer)}`, ...cells(bias, `m, at ${range.toFixed(1)} m`)]] : [],
    ),
  ];
  const width = Math.max(...[...rows, ...figures].map(([name]) => name.length));
  const table = [rows, figures]
    .filter((part) => part.length > 0)
    .map((part) =>
      formatTable(part.map(([name, ...rest]) => [`  ${name.padEnd(width)}`, ...rest])),
    );
  const unshown = [
    ...summary.notShown.map((key) => MEASURES[key].name),
    ...Object.entries(peers).flatMap(([peer, { bias }]) =>
      bias ? [] : `range bias of ${plain(peer)}`,
    ),
  ];
  const unmeasured = !measures.rangeNoise && !measures.positionNoise && problems.length > 0;
  const hint = unmeasured ? ' Mend what is wrong, and calibrate again.' : '';
  const verdict = [
    ...notes.map((note) => `Note: ${note}`),
    ...problems.map((problem) => `Problem: ${problem}`),
    ...(problems.length === 0 ? [`No fault was found in ${plain(id)}.`] : []),
  ];
  return [
    `${plain(id)}: ${duration.toFixed(0)} s, ${distance.toFixed(1)} m and ${rotation.toFixed(1)} rad by its own account.`,
    table.join('\n'),
    ...(unshown.length > 0 ? [`The data could not show: ${unshown.join(', ')}.${hint}`] : []),
    verdict.join('\n'),
    Object.keys(settings).length > 0
      ? `Put in the fleet file:\n\n${asYaml(settings)}`
      : 'There is nothing to put in the fleet file.',
  ].join('\n\n');
}
