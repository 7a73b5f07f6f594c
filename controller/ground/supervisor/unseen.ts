import { length } from '../../tick/vectors.js';
import type { VehicleParts } from '../parts.js';

/** Seconds at its place before a neighbour that it has never seen is worth a warning, and with none in sight at all. */
const PATIENCE = { one: 10, all: 15 };

/** Says when a robot's pose or its place rests on what no sighting bears out. */
export class Unseen {
  private placedFor = 0;

  constructor(private readonly parts: VehicleParts) {}

  /** Call it in each tick in which the robot drives, with whether it is at its place. */
  update(arrived: boolean): void {
    const { spec, reporter } = this.parts;
    if (arrived) this.placedFor += 1 / spec.rate;
    const trouble = this.trouble();
    if (trouble) reporter.warn('unseen', 'neighbor', trouble);
    else reporter.clear('unseen');
  }

  private trouble(): string {
    const { spec, neighbors, reporter } = this.parts;
    let [least, most] = [Infinity, 0];
    for (const { seenAge } of neighbors.all) {
      least = Math.min(least, seenAge);
      most = Math.max(most, seenAge);
    }
    // One that has a localiser, and sights nobody, takes every report on trust by design.
    if (least === Infinity) return '';
    if (least > PATIENCE.all && !spec.lidar?.targetRadius)
      return `it has seen no neighbour for ${PATIENCE.all} s, and goes by its wheels alone`;
    if (most < Infinity || this.placedFor < PATIENCE.one) return '';
    const [x, y] = reporter.status.estimate;
    const names = neighbors.all
      .filter(({ live, seenAge }) => live && seenAge === Infinity)
      .filter(({ last }) => length(last.output[0] - x, last.output[1] - y) < spec.sensor.maxRange)
      .map(({ id }) => id)
      .join(' or ');
    return (
      names && `it has never seen ${names}, so it cannot check the report that its place rests on`
    );
  }
}
