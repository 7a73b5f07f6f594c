import type { Scan, Sighting } from '../../../../hal/ports.js';
import type { VehicleSpec } from '../../../spec.js';
import { length, wrap } from '../../../tick/vectors.js';
import { MAX_AGE } from '../../pose/dead-reckoning.js';
import { lookOfSightings, MAX_SPOTS, type Look } from './look.js';
import type { Odometer } from './odometer.js';
import { ScanReader } from './scan-reader.js';
import { SpotTrails } from './trails.js';

/** Two sightings within so many metres, at different times of one sweep, are of one body. */
const REPEAT = 0.1;

/** Gathers scans, or else nameless sightings, into one look a sweep. */
export class Looks {
  /** Whether it has had a scan. Nameless sightings are then taken to have been picked from scans. */
  scanning = false;
  /** How many scans in a row have been exactly the one before. */
  repeats = 0;
  private previous: Float64Array | undefined;
  private readonly reader: ScanReader | undefined;
  private readonly trails: SpotTrails;
  private waiting: Scan | undefined;
  private scannedAt = -Infinity;
  private sightings: Sighting[] = [];
  /** The tick at which the sweep that is being gathered began. */
  private openedAt = Infinity;
  private closed: Sighting[] | undefined;
  private sighted = false;

  constructor(
    private readonly spec: VehicleSpec,
    private readonly odometer: Odometer,
  ) {
    const { lidar } = spec;
    if (lidar?.targetRadius !== undefined) this.reader = new ScanReader(spec, lidar, odometer);
    this.trails = new SpotTrails(odometer);
  }

  /** Whether it has had anything to make a look of. */
  get active(): boolean {
    return this.scanning || this.sighted;
  }

  /** Of several in one tick, the newest counts. */
  scan(scan: Scan): void {
    const { time, angleMin, angleStep, timeStep = 0, ranges } = scan;
    if (!this.reader || time <= this.scannedAt || ranges.length === 0) return;
    if (!Number.isFinite(angleMin + timeStep + angleStep + 1 / angleStep)) return;
    this.scanning = true;
    this.scannedAt = time;
    this.waiting = { ...scan, ranges: ranges.slice() };
    const { previous } = this;
    const same = previous?.every((range, ray) => Object.is(range, ranges[ray]));
    this.repeats = same ? this.repeats + 1 : 0;
    this.previous = this.waiting.ranges;
  }

  sight(sighting: Sighting, now: number): void {
    const { time, range, bearing } = sighting;
    this.sighted = true;
    this.sweep(now);
    this.sightings = this.sightings.filter(
      (old) =>
        old.time === time ||
        length(old.range - range, range * wrap(old.bearing - bearing)) > REPEAT,
    );
    if (this.sightings.length < MAX_SPOTS) this.sightings.push({ ...sighting });
  }

  /** A sweep that shows nothing is a look too. */
  sweep(now: number): void {
    if (!this.sighted) return;
    this.close(now);
    this.openedAt = Math.min(this.openedAt, now);
  }

  /** The look that this tick's readings complete, if they do. */
  take(now: number): Look | undefined {
    this.close(now);
    const { waiting, closed, spec, odometer } = this;
    this.waiting = this.closed = undefined;
    const look = this.scanning
      ? waiting && this.reader?.read(waiting)
      : closed && lookOfSightings(closed, spec.sensor, odometer, now - 1 / spec.sensor.rate);
    if (!look || now - look.time > MAX_AGE) return undefined;
    this.trails.follow(look);
    return look;
  }

  /** Sightings may come one at a time, so a sweep is whatever comes in one period of the sensor. */
  private close(now: number): void {
    const { sensor, rate } = this.spec;
    if (!(now - this.openedAt > Math.max(0, 1 / sensor.rate - 0.5 / rate))) return;
    [this.closed, this.sightings, this.openedAt] = [this.sightings, [], Infinity];
  }
}
