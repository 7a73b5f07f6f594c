/** What a robot that stands still can tell of its sensor, its neighbours and its start. */
import { fixesPose } from '../ground/supervisor/diagnosis.js';
import { wrap } from '../tick/vectors.js';
import { adjust, trialOf, type Inquiry } from './account.js';
import { metres, point, verdictOf } from './causes.js';
import type { Adjustment } from './fit/adjustment.js';
import { BIAS, LATENCY, MOUNT_X, MOUNT_Y, ownBias, SCALE, TRAVEL, TURN } from './fit/model.js';
import { shiftX, shiftY, VEER, YAW, type Sensed } from './fit/model.js';
import { median, scatterAbout } from './fit/noise.js';
import { inquest, inquiryOf, UNEXPLAINED_READINGS, type Weighed } from './inquest.js';
import type { Logbook } from './logbook.js';
import { excerpt, OPENING, peersIn, runOf, startOf, thinned, type Run } from './run.js';

/** A start is wrong beyond these metres or radians, and so many standard deviations. */
const START = { position: 0.3, heading: 0.35, sigmas: 3 };
/** Metres by which ranges read long before it is worth a note, and before it is more than radios usually do. */
const LONG = { notable: 0.1, usual: 0.6 };
/** The same for the standard deviation of the peers' own biases. */
const SCATTER = { notable: 0.1, usual: 0.35 };
const LEAST_SIGHTS = 4;

export interface PeerResidual {
  readonly peer: string;
  readonly sightings: number;
  /** The usual reading less what the fleet file and the pose predict: in range, bearing, or place. */
  readonly range?: number;
  readonly bearing?: number;
  readonly position?: number;
}

type Ranged = PeerResidual & { readonly range: number };

const meanOf = (ranged: readonly Ranged[]): number =>
  ranged.reduce((sum, { range }) => sum + range, 0) / ranged.length;

export interface Standstill {
  /** Absent if the readings leave it open. The heading takes the sensor's mounting on trust. */
  pose?: { x: number; y: number; sigma?: number; heading?: number };
  residuals: PeerResidual[];
  readonly problems: string[];
  readonly notes: string[];
}

export function examineStandstill(logbook: Logbook): Standstill {
  const { spec } = logbook;
  const found: Standstill = { residuals: [], problems: [], notes: [] };
  const whole: Run = { ...runOf(logbook), motion: 'rest' };
  const run = thinned(excerpt(whole, startOf(whole), OPENING), 0.08);
  if (run.sights.length < LEAST_SIGHTS) return found;
  const inquiry = inquiryOf(spec, run);
  const outcome = inquest(inquiry, false);
  const verdict = verdictOf(outcome);
  const { account } = verdict;
  const plain = adjust(inquiry, { faults: [], bought: true });
  const blameless = account.faults.length === 0 && account.moved === undefined && !account.height;
  found.residuals = residualsOf(blameless && outcome.explained ? account.fit : plain);
  if (!outcome.explained) {
    found.problems.push(UNEXPLAINED_READINGS);
    return found;
  }
  found.problems.push(...verdict.problems);
  found.notes.push(
    ...verdict.suspicions.map((cause) => `the readings do not rule out that ${cause}`),
  );

  const { fit } = account;
  const [x, y, heading] = fit.pose;
  const angular = run.sights.some(({ bearing }) => !Number.isNaN(bearing));
  const ranged = found.residuals.filter((one): one is Ranged => one.range !== undefined);
  if (blameless && ranged.length >= (angular ? 2 : 3)) {
    judgeScatter(ranged, angular, found);
    judgeExcess(meanOf(ranged), fit, found);
  }
  if (fixesPose(trialOf(inquiry)) && !verdict.tied) {
    const sigma = Math.hypot(x.sigma, y.sigma);
    found.pose = {
      x: x.value,
      y: y.value,
      sigma,
      ...(angular && { heading: wrap(heading.value) }),
    };
  } else if (!verdict.tied) {
    found.notes.push(`it sees only ${peersIn(run).join(' and ')}, which does not fix its pose`);
  }
  const misplaced = verdict.tied
    ? ''
    : judgeStart(inquiry, account, angular, found.pose !== undefined);
  if (misplaced) found.problems.push(misplaced);
  return found;
}

/** From the fit's pose, but with every parameter as the fleet file has it. */
function residualsOf(fit: Adjustment): PeerResidual[] {
  const { problem } = fit;
  const parameters = [...fit.state.parameters];
  const own = problem.peers.flatMap((_, i) => [ownBias(i), shiftX(i), shiftY(i)]);
  for (const k of [TRAVEL, TURN, VEER, MOUNT_X, MOUNT_Y, YAW, LATENCY, SCALE, ...own])
    parameters[k] = problem.mean[k];
  parameters[BIAS] = 0;
  const stated = { problem, state: { path: fit.state.path, parameters } };
  const [ranges, bearings, positions] = (['range', 'bearing', 'position'] as Sensed[]).map(
    (kind) => scatterAbout(stated, kind)?.residuals,
  );
  return problem.peers.filter(Boolean).map((peer) => {
    const [range, bearing] = [ranges?.get(peer), bearings?.get(peer)];
    const [alongX, alongY] = [positions?.get(peer), positions?.get(`${peer} `)];
    return {
      peer,
      sightings: problem.sights.filter((sight) => sight.peer === peer).length,
      ...(range && { range: median(range) }),
      ...(bearing && { bearing: median(bearing) }),
      ...(alongX && alongY && { position: Math.hypot(median(alongX), median(alongY)) }),
    };
  });
}

/** From one place, a peer's own bias looks like a wrong place or id. Only its size tells. */
function judgeScatter(
  ranged: readonly Ranged[],
  angular: boolean,
  { problems, notes }: Standstill,
): void {
  // The common bias takes up one degree of freedom, and without bearings the position takes two more.
  const spare = ranged.length - (angular ? 1 : 3);
  const excess = meanOf(ranged);
  const squares = ranged.reduce((sum, { range }) => sum + (range - excess) ** 2, 0);
  const scatter = spare > 0 ? Math.sqrt(squares / spare) : 0;
  if (scatter < SCATTER.notable) return;
  const ranges = ranged.map(({ range }) => range);
  const apart = `its ranges disagree by ${metres(Math.max(...ranges) - Math.min(...ranges))}`;
  const wrong = 'two ids are swapped, or a position or a height is wrong';
  if (scatter < SCATTER.usual) {
    notes.push(`${apart}: either its peers' radios do, which it learns as it drives, or ${wrong}`);
    return;
  }
  const odd = ranged.filter(({ range }) => Math.abs(range - median(ranges)) > 1.5 * SCATTER.usual);
  const blamed = `the position or the height of ${odd[0]?.peer} is wrong, or something is in the way`;
  problems.push(`${apart}, more than radios do: ${odd.length === 1 && spare > 1 ? blamed : wrong}`);
}

/** From one place, radios that read long look much like peers that hang higher than the fleet file says. */
function judgeExcess(
  excess: number,
  { problem }: Adjustment,
  { problems, notes }: Standstill,
): void {
  if (Math.abs(excess) < LONG.notable) return;
  const read = median(problem.sights.map(({ range }) => range));
  const stated = median(problem.sights.map(({ rise }) => rise));
  const rise = Math.sqrt(Math.max(0, stated ** 2 + read ** 2 - (read - excess) ** 2));
  const reads = `its ranges read ${metres(Math.abs(excess))} ${excess > 0 ? 'long' : 'short'}`;
  const height = `a height is wrong, and its peers are ${rise.toFixed(1)} m above or below its sensor`;
  const usual = excess < LONG.usual && excess > -2 * LONG.notable;
  (usual ? notes : problems).push(
    `${reads}: either its radio does, which it learns as it drives, or ${height}`,
  );
}

/** Where the readings leave the pose open, the start is held against the nearest pose that fits. */
function judgeStart(inquiry: Inquiry, account: Weighed, angular: boolean, fixed: boolean): string {
  const { start } = inquiry.spec;
  if (!start) return '';
  const { state, problem } = account.fit;
  const from = { path: state.path.map((_, k) => start[k % 3]), parameters: [...problem.mean] };
  const [x, y, heading] = (fixed ? account.fit : adjust(inquiry, account, from)).pose;
  const off = Math.hypot(x.value - start[0], y.value - start[1]);
  const doubt = fixed ? Math.hypot(x.sigma, y.sigma) : START.position / 2;
  const said = point({ x: start[0], y: start[1] });
  if (off > Math.max(START.position, START.sigmas * doubt) + (fixed ? 0 : LONG.usual)) {
    const at = fixed ? `at ${point({ x: x.value, y: y.value })}, ` : 'at least ';
    const mirror = angular ? '' : ', or two ids are swapped';
    return `its start is wrong${mirror}: it seems to be ${at}${metres(off)} from ${said}`;
  }
  const turn = Math.abs(wrap(heading.value - start[2]));
  if (!angular || !fixed || turn < Math.max(START.heading, START.sigmas * heading.sigma)) return '';
  return `the heading of its start is wrong, or its sensor is mounted turned: it seems to face ${wrap(heading.value).toFixed(2)} rad, and its start says ${start[2].toFixed(2)}`;
}
