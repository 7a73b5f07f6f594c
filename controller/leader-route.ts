import type { Neighbor } from './neighbors.js';

/**
 * How a follower on a cycle is connected to the leaders. Its neighbours may all be alive, and yet be
 * repeating to each other what they last heard. So each member of a group passes on the age of its
 * newest word from outside the group, and the number of hops by which that comes.
 */
export class LeaderRoute {
  /** 1 with a located neighbour outside its group; Infinity with no route. */
  hops = Infinity;
  /** Seconds since the newest word from outside set out. */
  age = Infinity;
  private setOutAt = -Infinity;
  /** The age at which word usually arrives, which grows with the route's length. */
  private transit = Infinity;
  /** Its hops when every agent is running. */
  private readonly planned: number;

  constructor(
    private readonly neighbors: readonly Neighbor[],
    private readonly timeout: number,
  ) {
    this.planned = 1 + Math.min(...neighbors.map(({ plannedHops }) => plannedHops));
  }

  /** Whether word from outside has kept coming. */
  get connected(): boolean {
    return this.hops < Infinity;
  }

  /** Also marks the neighbours that are upstream. */
  update(now: number): void {
    let nearest = Infinity;
    let newest = this.setOutAt;
    for (const neighbor of this.neighbors) {
      const hops = this.hopsOf(neighbor, now);
      if (hops === Infinity) continue;
      nearest = Math.min(nearest, hops);
      const { time, leaderAge = 0 } = neighbor.last;
      newest = Math.max(newest, neighbor.plannedHops > 0 ? time - leaderAge : time);
    }
    this.age = Math.max(0, now - newest);
    // A longer route earns its allowance only while word keeps coming. Clock errors that creep
    // round a cycle earn next to none.
    if (newest > this.setOutAt) {
      this.transit = Math.min(this.age, this.transit + (newest - this.setOutAt) / 2);
    }
    this.setOutAt = newest;
    this.hops = this.age <= this.transit + this.timeout ? nearest + 1 : Infinity;
    for (const neighbor of this.neighbors) {
      neighbor.upstream = neighbor.plannedHops === 0 || this.hopsOf(neighbor, now) <= nearest;
    }
  }

  private hopsOf({ last, plannedHops }: Neighbor, now: number): number {
    if (now - last.time > this.timeout || !last.located) return Infinity;
    if (plannedHops === 0) return 0;
    // Over a link that does not carry the count, only the planned routes can be trusted.
    return last.hops ?? (plannedHops < this.planned ? plannedHops : Infinity);
  }
}
