/** Keeps what one robot was told and what it sensed, from its devices or from any recording of them. */
import { createBroadcast } from '../../hal/ports.js';
import type { Broadcast, Command, Gyro, Odometry, Point, Reading } from '../../hal/ports.js';
import type { RelativeOutput, Sighting } from '../../hal/ports.js';
import { soundWhereabouts } from '../broadcast.js';
import { LidarSurvey } from '../ground/lidar/survey.js';
import type { Sample } from '../ground/supervisor/history.js';
import { riseTo, type VehicleSpec } from '../spec.js';
import { allFinite } from '../tick/vectors.js';

/** Seconds that it holds, from the first entry. */
const CAPACITY = 3600;
/** Seconds of a gap in the readings for which the survey goes on ticking. */
const SURVEY_GAP = 1;
/** A peer's reports are joined across gaps of so many seconds, and one alone stands for so many. */
const REPORTS = { joined: 2, alone: 0.25 };

/** A sample whose range is as the sensor gave it. */
export interface Sight extends Sample {
  /** How far the peer's radio or tag is above the sensor. */
  readonly rise: number;
}

export interface Report {
  readonly time: number;
  readonly x: number;
  readonly y: number;
  readonly sigma?: number;
}

const byTime = (a: { time: number }, b: { time: number }): number => a.time - b.time;

export class Logbook {
  readonly commands: Command[] = [];
  readonly odometry: Odometry[] = [];
  readonly gyro: Gyro[] = [];
  /** Sightings that carried no name. */
  readonly nameless: Sighting[] = [];
  /** Puts names to those, and to what scans show. */
  readonly survey: LidarSurvey;
  private surveyedAt = -Infinity;
  private readonly named: (Sighting | RelativeOutput)[] = [];
  private readonly fixes: Report[] = [];
  private readonly reports = new Map<string, Report[]>();
  private began = NaN;

  /** `anchors` are where the fleet file puts those that never move. */
  constructor(
    readonly spec: VehicleSpec,
    readonly anchors: ReadonlyMap<string, Point>,
  ) {
    this.survey = new LidarSurvey(spec);
  }

  command({ time, values }: Command): void {
    if (this.admits(time) && allFinite(values))
      this.commands.push({ time, values: values.slice() });
  }

  sense(reading: Reading): void {
    if (!this.admits(reading.time)) return;
    this.surveyUntil(reading.time);
    this.survey.take(reading);
    switch (reading.kind) {
      case 'odometry':
        if (Number.isFinite(reading.speed + reading.lateral + reading.turnRate))
          this.odometry.push({ ...reading });
        return;
      case 'gyro':
        if (Number.isFinite(reading.turnRate)) this.gyro.push({ ...reading });
        return;
      case 'sighting':
        if (reading.range > 0 && reading.range < Infinity)
          (reading.peer ? this.named : this.nameless).push({ ...reading });
        return;
      case 'relative':
        if (reading.values.length === 2 && allFinite(reading.values))
          this.named.push({ ...reading, values: reading.values.slice() });
        return;
      case 'position':
        if (Number.isFinite(reading.x + reading.y)) this.fixes.push({ ...reading });
    }
  }

  hear(message: Broadcast): void {
    this.survey.hear(message);
    if (!message.located || message.doubtful || !soundWhereabouts(message)) return;
    const { id, time, output, sigma } = message;
    this.note(id, { time, x: output[0], y: output[1], sigma });
  }

  /** The same where a log holds only the other agent's position. */
  place(id: string, { time, x, y, sigma = 0 }: Report): void {
    const [output, radius] = [Float64Array.of(x, y), this.spec.radii.get(id) ?? 0];
    this.hear({
      ...createBroadcast(id, 0, 2),
      time,
      located: true,
      guiding: true,
      output,
      sigma,
      radius,
    });
  }

  /** Where a peer was; undefined if nothing says. */
  whereabouts(id: string, time: number): Required<Report> | undefined {
    const anchor = this.anchors.get(id);
    if (anchor) return { time, x: anchor[0], y: anchor[1], sigma: 0 };
    const reports = this.reports.get(id) ?? [];
    const next = firstAfter(reports, time);
    const [a, b] = [reports[next - 1], reports[next]] as (Report | undefined)[];
    if (a && b && b.time - a.time < REPORTS.joined) {
      const share = (time - a.time) / (b.time - a.time);
      const [x, y] = [a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)];
      return { time, x, y, sigma: b.sigma ?? 0 };
    }
    const near = [a, b].find((report) => report && Math.abs(report.time - time) < REPORTS.alone);
    return near && { ...near, time, sigma: near.sigma ?? 0 };
  }

  /** Each reading of a peer whose place is known, or of the robot's own position, in order of time. */
  sights(): Sight[] {
    const { spec } = this;
    const { kind, mirrored } = spec.sensor;
    const unranged = { range: NaN, bearing: NaN, rise: 0 };
    const sights = this.named.flatMap((reading): Sight[] => {
      const { peer } = reading;
      const place = this.whereabouts(peer, reading.time);
      if (!place) return [];
      if (reading.kind === 'relative') {
        const [x, y] = [place.x - reading.values[0], place.y - reading.values[1]];
        return [{ ...place, ...unranged, peer, x, y }];
      }
      const angular = kind !== 'range' && Number.isFinite(reading.bearing);
      const bearing = angular ? (mirrored ? -1 : 1) * reading.bearing : NaN;
      return [{ ...place, peer, range: reading.range, bearing, rise: riseTo(spec, peer) }];
    });
    const own = this.fixes.map(({ time, x, y }) => ({
      time,
      x,
      y,
      sigma: 0,
      peer: '',
      ...unranged,
    }));
    return (sights.length > 0 ? sights : own).sort(byTime);
  }

  /** Only neighbours count, as others may have their place from this robot. */
  private note(id: string, { time, x, y, sigma }: Report): void {
    if (!this.spec.neighbors.some((edge) => edge.id === id) || !this.admits(time)) return;
    const reports = this.reports.get(id) ?? [];
    this.reports.set(id, reports);
    if (time > (reports.at(-1)?.time ?? -Infinity)) reports.push({ time, x, y, sigma });
  }

  /** Gives the survey the ticks that a node would have had, but none for the length of a gap. */
  private surveyUntil(now: number): void {
    const { rate, sensor } = this.spec;
    this.surveyedAt = Math.max(this.surveyedAt, now - SURVEY_GAP);
    while (this.surveyedAt + 1 / rate <= now) {
      this.surveyedAt += 1 / rate;
      // The survey has already put mirrored bearings right, and the logbook keeps them as read.
      for (const sighting of this.survey.tick(this.surveyedAt))
        this.named.push({ ...sighting, bearing: (sensor.mirrored ? -1 : 1) * sighting.bearing });
    }
  }

  private admits(time: number): boolean {
    if (Number.isNaN(this.began) && Number.isFinite(time)) this.began = time;
    return Math.abs(time - this.began) <= CAPACITY;
  }
}

/** The index of the first item that is later than a time. */
export function firstAfter(items: readonly { readonly time: number }[], time: number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle].time > time) high = middle;
    else low = middle + 1;
  }
  return low;
}
