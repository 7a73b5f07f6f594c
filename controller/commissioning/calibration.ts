/** All that a logbook shows of how a robot is wired and built. */
import { MIRRORED } from '../ground/supervisor/hypotheses.js';
import { metres, placeOf, point, verdictOf, type Place } from './causes.js';
import { frozenPeers, gyroFault, miswiring } from './faults.js';
import type { Adjustment } from './fit/adjustment.js';
import { ownBias, TURN } from './fit/model.js';
import { median } from './fit/noise.js';
import { inquest, inquiryOf, refine, UNEXPLAINED_READINGS } from './inquest.js';
import type { Logbook } from './logbook.js';
import { measuresOf, peerMeasuresOf, type Measures, type PeerMeasures } from './measures.js';
import { responseOf, stampDoubt } from './response.js';
import { durationOf, excerpt, OPENING, openingOf, peersIn, runOf, startOf } from './run.js';
import { thinned, travelIn, type Run } from './run.js';

/** Causes are weighed on so many seconds, and figures measured on so many, with sights so far apart. */
const WEIGHED = { seconds: 90, spacing: 0.18 };
const MEASURED = { seconds: 600, spacing: 0.04 };
/** The metres and radians that show how the wheels are wired, and the sights that show anything. */
const LEAST = { distance: 0.25, rotation: 0.7, sights: 12 };
/** Metres by which one peer's bias differs from the others' before it is not its radio's. */
const ODD_BIAS = 0.6;

export interface CalibrationReport {
  readonly id: string;
  /** The seconds, metres and radians that it rests on. */
  duration: number;
  distance: number;
  rotation: number;
  /** `unknown` if the data could not show it. */
  wiring: 'sound' | 'faulty' | 'unknown';
  /** Which way the sensor's own bearings run; absent if that was not shown. */
  bearings?: 'counter-clockwise' | 'clockwise';
  readonly problems: string[];
  readonly notes: string[];
  measures: Measures;
  peers: Record<string, PeerMeasures>;
  /** Whether the ranges differ from what the fleet file says of them. */
  rangesDiffer: boolean;
  /** The peer that is not where it is said to be, if no other could be the one. */
  misplaced?: Place & { readonly id: string };
}

export function calibrate(logbook: Logbook): CalibrationReport {
  const { spec } = logbook;
  const recorded = runOf(logbook);
  const [distance, rotation] = travelIn(recorded.steps, 'wheels');
  const report: CalibrationReport = {
    ...{ id: spec.id, duration: durationOf(recorded), distance, rotation, wiring: 'unknown' },
    ...{ problems: [], notes: [], measures: {}, peers: {}, rangesDiffer: false },
  };
  const { problems, notes } = report;

  const frozen = frozenPeers(recorded);
  const run = { ...recorded, sights: recorded.sights.filter(({ peer }) => !frozen.includes(peer)) };
  const allFrozen = frozen.length > 0 && run.sights.length === 0;
  const repeats = 'is frozen: it repeats a stale value while the robot moves';
  if (allFrozen) problems.push(`its sensor ${repeats}`);
  else problems.push(...frozen.map((peer) => `the reading of ${peer} ${repeats}`));

  const compared = run.motion === 'odometry' && logbook.commands.length > 0;
  const miswired = compared && miswiring(inquiryOf(spec, run));
  if (miswired) {
    problems.push(miswired);
    report.wiring = 'faulty';
    return report;
  }
  const response = responseOf(logbook);
  if (response)
    report.measures = { lag: response.lag, delay: response.delay, speedGain: response.gain };
  if (run.motion === 'commands')
    notes.push('with no odometry, its wheels are judged by its commands');
  if (run.motion === 'odometry' && !compared)
    notes.push('with no commands, its motors cannot be checked against its encoders');

  if (run.sights.length >= LEAST.sights) examine(logbook, run, report);
  else if (!allFrozen) problems.push(blindness(logbook));
  return report;
}

function blindness({ nameless, survey }: Logbook): string {
  const [unrecognised] = survey.findings().problems;
  if (unrecognised && nameless.length === 0)
    return `${unrecognised}; check too that its lidar is not mounted backwards or upside down`;
  return nameless.length > 0
    ? 'its sightings carry no names, and could not be matched to its neighbours'
    : 'it has too few sightings of a neighbour whose position is known; are their nodes running?';
}

function examine(logbook: Logbook, whole: Run, report: CalibrationReport): void {
  const { spec } = logbook;
  const { problems, notes } = report;
  const opening = openingOf(whole, 'wheels');
  const from = opening - startOf(whole) < OPENING / 2 ? startOf(whole) : opening;
  const weighed = thinned(excerpt(whole, from, WEIGHED.seconds), WEIGHED.spacing);
  const [distance, rotation] = travelIn(weighed.steps, 'wheels');
  const moved = distance > LEAST.distance && rotation > LEAST.rotation;
  if (!moved)
    notes.push('it did not drive and turn enough, by its own account, to show its wiring');
  const unseen = spec.neighbors.map(({ id }) => id).filter((id) => !peersIn(whole).includes(id));
  if (unseen.length > 0) notes.push(`it has no usable sighting of ${unseen.join(', ')}`);

  const outcome = inquest(inquiryOf(spec, weighed), moved);
  if (!outcome.explained) {
    problems.push(UNEXPLAINED_READINGS);
    return;
  }
  const { account, tied, ...found } = verdictOf(outcome);
  problems.push(...found.problems);
  notes.push(...found.suspicions.map((cause) => `the readings do not rule out that ${cause}`));
  const wheelsFaulty = (each: typeof account): boolean => each.faults.some(({ motion }) => motion);
  if (moved && outcome.standing.every(wheelsFaulty)) report.wiring = 'faulty';
  else if (moved && !outcome.standing.some(wheelsFaulty)) report.wiring = 'sound';
  // Figures mean nothing until it is known which readings to believe.
  if (wheelsFaulty(account) || (tied && account.faults.length > 0)) return;

  const mirrored = outcome.standing.map(({ faults }) => faults.includes(MIRRORED));
  const angular = weighed.sights.some(({ bearing }) => !Number.isNaN(bearing));
  if (angular && mirrored.every((each) => each === mirrored[0]))
    report.bearings = mirrored[0] === !spec.sensor.mirrored ? 'clockwise' : 'counter-clockwise';
  if (account.moved !== undefined && !tied && found.problems.length > 0) {
    const { x, y, sigma } = placeOf(account.fit, account.moved);
    if (Number.isFinite(x)) report.misplaced = { id: account.moved, x, y, sigma };
  }

  // Putting swapped ids right takes a time that grows with the square of the run's length.
  const seconds = account.faults.every((fault) => fault === MIRRORED)
    ? MEASURED.seconds
    : WEIGHED.seconds;
  const run = thinned(excerpt(whole, from, seconds), MEASURED.spacing);
  const { inquiry, fit } = refine(
    { ...outcome.inquiry, run },
    { ...account, bought: true },
    account.fit,
    false,
  );
  report.duration = durationOf(run);
  [report.distance, report.rotation] = travelIn(run.steps, 'wheels');
  report.measures = { ...measuresOf(inquiry, fit), ...report.measures };
  const { latency } = report.measures;
  if (latency)
    report.measures.latency = { ...latency, sigma: Math.hypot(latency.sigma, stampDoubt(logbook)) };
  report.peers = peerMeasuresOf(fit);
  report.rangesDiffer = account.bought && !account.height;
  const gyro = gyroFault(run, fit.state.parameters[TURN]);
  problems.push(...(gyro ? [gyro] : []), ...oddBiases(report.peers, fit));
}

/** Along the line of sight, a peer's wrong place and its radio's bias look alike. */
function oddBiases(peers: CalibrationReport['peers'], fit: Adjustment): string[] {
  const biases = Object.entries(peers).flatMap(([id, { bias }]) => {
    const { mean, peers: ids } = fit.problem;
    return bias && ids.length > 2 ? [{ id, ...bias, stated: mean[ownBias(ids.indexOf(id))] }] : [];
  });
  return biases.flatMap(({ id, value, sigma, stated }) => {
    const others = biases.filter((other) => other.id !== id);
    const excess = value - stated - median(others.map((other) => other.value - other.stated));
    if (others.length < 2 || !(Math.abs(excess) > Math.max(ODD_BIAS, 3 * sigma))) return [];
    const place = placeOf(fit, id);
    const [x, y] = fit.pose.map((each) => each.value);
    const stretch = excess / Math.hypot(place.x - x, place.y - y);
    const at = { x: place.x + stretch * (place.x - x), y: place.y + stretch * (place.y - y) };
    const how = `${metres(Math.abs(excess))} ${excess > 0 ? 'longer' : 'shorter'}`;
    return [
      `the range to ${id} reads ${how} than the others': ${id} is mis-surveyed, and seems to be at ${point(at)}; or its height or its radio's bias is wrong${excess > 0 ? ', or something is in the way' : ''}`,
    ];
  });
}
