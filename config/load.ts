/** Opens a fleet file: text, then a tree, then settings by the schema, then a fleet. */
import { parseTree } from './file/document.js';
import { numberIn, valueOf } from './file/notation.js';
import { Reader } from './file/reader.js';
import { Report } from './file/report.js';
import { respellThroughout } from './file/spelling.js';
import { isEmpty, Place } from './file/tree.js';
import { FleetError, isError } from './finding.js';
import type { Fleet, FleetInspection } from './fleet.js';
import { LIMITS } from './limits.js';
import { MapFiles, type Files } from './map/files.js';
import { resolveFleet } from './resolve/fleet.js';
import { isWithinAgentLimit } from './resolve/graph.js';
import { withInheritance } from './resolve/inherit.js';
import { fleetSchema, FORMAT_VERSION } from './schema/fleet.js';
import type { FleetSettings } from './schema/fleet.js';
import { normalizeText, readYaml, TextError, tooLarge } from './text.js';
import { quote } from './wording.js';

/** Reads a fleet file in YAML or JSON. Throws a `FleetError` that holds every fault in it. */
export function loadFleet(path: string): Fleet {
  return soundFleet(inspectFleetFile(path));
}

/**
 * Like `loadFleet`, from text. `name` stands for the file in messages, and maps are looked for
 * from its folder, or else in `files` alone.
 */
export function parseFleet(text: string, name: string, files?: Files): Fleet {
  return soundFleet(inspectFleet(text, name, files));
}

/** Like `loadFleet`, but gives the findings, and as much of the fleet as resolved, without throwing. */
export function inspectFleetFile(path: string): FleetInspection {
  try {
    return inspectFleet(readYaml(path), path);
  } catch (error) {
    if (error instanceof TextError) return unreadable(error, path);
    throw error;
  }
}

/** Like `inspectFleetFile`, from text. */
export function inspectFleet(text: string, name: string, files?: Files): FleetInspection {
  if (text.length > LIMITS.fileBytes) return unreadable(tooLarge(name), name);
  const source = { path: name, text: normalizeText(text) };
  const report = new Report(name);
  const written = new Place([], 1, parseTree(source.text, report));
  const later = laterVersion(written, name);
  if (later) return later;
  if (!isFleetLike(written, report)) return { findings: report.findings };
  const spelt = respellThroughout(fleetSchema, written, report);
  if (!isWithinAgentLimit(spelt, report)) return { findings: report.findings };
  const root = withInheritance(spelt);
  const settings = new Reader(report).fields(fleetSchema, root) as FleetSettings;
  const fleet = resolveFleet(settings, root, source, new MapFiles(name, files), report);
  return { findings: report.findings, fleet };
}

function soundFleet({ fleet, findings }: FleetInspection): Fleet {
  if (!fleet || findings.some(isError)) throw new FleetError(findings);
  return fleet;
}

function unreadable({ line, problem: message, remedy }: TextError, file: string): FleetInspection {
  return { findings: [{ severity: 'error', file, line, message, remedy }] };
}

/** The only finding for such a file, whose other keys may well be right in its own version. */
function laterVersion(root: Place, file: string): FleetInspection | undefined {
  const { text = '', line } = root.at('version');
  if (!((numberIn(text) ?? parseFloat(text)) > FORMAT_VERSION)) return undefined;
  const message = `the file has format version ${numberIn(text) ?? quote(text)}, which is later than the version ${FORMAT_VERSION} that this release reads`;
  const remedy = 'Upgrade Corral to a newer release.';
  return { findings: [{ severity: 'error', file, line, message, remedy }] };
}

/** Another kind of file gets one finding, not one for each of its keys. */
function isFleetLike(root: Place, report: Report): boolean {
  const { item } = root;
  if (!item) return false;
  if (['leaderModel', 'leaders', 'followers'].some((key) => root.at(key).written)) return true;
  const message = isEmpty(item)
    ? 'the file is empty'
    : `this is not a fleet file: it holds ${quote(valueOf(item))}, with no leaders or followers`;
  report.error(root, message, '`corral init` prints a fleet file to start from.');
  return false;
}
