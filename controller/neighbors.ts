import { createBroadcast, type Broadcast, type Clock, type NeighborStatus } from '../hal/ports.js';
import { copyBroadcast, soundBroadcast } from './broadcast.js';
import { LeaderRoute } from './leader-route.js';
import type { Reporter } from './reporter.js';
import type { FollowerSpec } from './spec.js';

/** A message stamped further ahead than this, in seconds, comes from a broken clock. */
const FUTURE_LIMIT = 1;

export class Neighbor implements NeighborStatus {
  heardAge = Infinity;
  seenAge = Infinity;
  live = false;
  seenAt = -Infinity;
  /** Whether the operator has been told that it is missing. */
  missed = false;
  /** Whether what it knows of its own place cannot have come from this follower. */
  upstream = true;

  constructor(
    readonly id: string,
    readonly weight: number,
    /** The newest broadcast in which it was guiding. */
    readonly last: Broadcast,
    /** The `hops` of its edge; 0 unless it shares a cycle with this follower. */
    readonly plannedHops = 0,
  ) {}
}

/** A follower's neighbours in the graph. A silent one is carried forward, then dropped. */
export class Neighbors {
  readonly all: readonly Neighbor[];
  /** The weights of the live neighbours, summed. */
  liveWeight = 0;
  /** True until every neighbour has been heard or given up on. */
  gathering = true;
  /** When a neighbour last came or went, which moves the hull point. */
  changedAt = -Infinity;
  /** Only for a follower on a cycle. */
  readonly route: LeaderRoute | undefined;
  /** Whether those that it follows are yet to have their first order. */
  standby = false;
  private released = false;
  private readonly byId: ReadonlyMap<string, Neighbor>;
  private readonly timeout: number;
  private startedAt = NaN;

  constructor(
    spec: FollowerSpec,
    private readonly clock: Clock,
  ) {
    this.all = spec.neighbors.map(
      ({ id, weight, hops }) =>
        new Neighbor(id, weight, createBroadcast(id, spec.leaderStates, spec.model.C.length), hops),
    );
    this.byId = new Map(this.all.map((neighbor) => [neighbor.id, neighbor]));
    this.timeout = spec.safety.neighborTimeout;
    const onCycle = this.all.some(({ plannedHops }) => plannedHops > 0);
    this.route = onCycle ? new LeaderRoute(this.all, this.timeout) : undefined;
  }

  find(id: string): Neighbor | undefined {
    return this.byId.get(id);
  }

  hear(message: Broadcast): void {
    const last = this.byId.get(message.id)?.last;
    if (!last || !message.guiding || !(message.time > last.time)) return;
    if (message.time < this.clock.now + FUTURE_LIMIT && soundBroadcast(message, last)) {
      copyBroadcast(last, message);
    }
  }

  update(reporter: Reporter): void {
    const { now } = this.clock;
    if (Number.isNaN(this.startedAt)) this.startedAt = now;
    this.route?.update(now);
    const connected = this.route?.connected ?? true;
    let weight = 0;
    let complete = true;
    for (let i = 0; i < this.all.length; i++) {
      const neighbor = this.all[i];
      neighbor.heardAge = Math.max(0, now - neighbor.last.time);
      neighbor.seenAge = Math.max(0, now - neighbor.seenAt);
      const live = connected && neighbor.heardAge <= this.timeout;
      if (live !== neighbor.live) this.changedAt = now;
      neighbor.live = live;
      if (live) weight += neighbor.weight;
      else complete = false;
      if (live === neighbor.missed && now - this.startedAt > this.timeout) {
        this.announce(neighbor, reporter);
      }
    }
    this.liveWeight = weight;
    if (complete || now - this.startedAt > this.timeout) this.gathering = false;
    if (!this.released && weight > 0) this.awaitOrder();
  }

  /** One follower on standby does not hold back another, or two that follow each other would never start. */
  private awaitOrder(): void {
    const heard = this.all.filter(({ live }) => live).map(({ last }) => last);
    this.standby =
      heard.every(({ standby }) => standby) ||
      heard.some(({ standby, formation }) => standby && formation);
    this.released = !this.standby && !this.gathering;
  }

  private announce(neighbor: Neighbor, reporter: Reporter): void {
    neighbor.missed = !neighbor.live;
    const key = `silent ${neighbor.id}`;
    if (neighbor.live) {
      reporter.clear(key);
      reporter.event('info', 'neighbor', `following ${neighbor.id}`);
    } else {
      const silence = `no guidance from ${neighbor.id} for ${this.timeout} s`;
      reporter.warn(key, 'neighbor', `${silence}; going on without it`);
    }
  }
}
