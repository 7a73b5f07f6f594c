/** What is known of one fleet from its telemetry, in bounded memory. */
import type { Payload } from '../../hal/mqtt/topics.js';
import type { Stop } from '../../hal/store/stop-latch.js';
import type { EventView, FleetSnapshot, Level, OrderView } from './snapshot.js';
import { clip, MAX_NAME, stateView } from './state-view.js';
import { conditionOf, missionOf, triage, type Robot } from './triage.js';

/** Robots that the fleet file does not name. Those that it names always have room. */
export const MAX_UNLISTED = 2000;
export const MAX_EVENTS = 1000;
const MAX_STEPS = 100;
/** When more robots than this have scans, a snapshot holds only that of the one that is picked. */
const MAX_SCANS = 12;
/** Seconds of silence after which an unlisted robot may be forgotten to make room. */
const FORGETTABLE = 30;

export interface Roster {
  readonly name: string;
  readonly leaders: readonly string[];
  readonly followers: readonly string[];
  /** Those of the leaders that Corral steers. */
  readonly steered?: readonly string[];
}

interface StandingOrder extends Omit<OrderView, 'acknowledged' | 'missing'> {
  /** Empty until the broker hands it back. */
  readonly token: string;
  readonly acknowledged: Set<string>;
}

export class FleetView {
  readonly name: string;
  readonly events: EventView[] = [];
  /** When a state last came, from any robot. */
  heardAt = -Infinity;
  refusal = '';
  private readonly listedSteered: ReadonlySet<string>;
  private readonly robots = new Map<string, Robot>();
  private readonly capacity: number;
  private order?: StandingOrder;
  private lastStop = '';
  private serial = 0;
  private sweptAt = -Infinity;

  /** `now` gives seconds on a monotonic clock. `overflowed` is told of each message turned away. */
  constructor(
    { name, leaders, followers, steered }: Roster,
    private readonly now: () => number,
    private readonly overflowed: () => void,
  ) {
    this.name = name;
    this.listedSteered = new Set(steered);
    const list = (id: string, role: Robot['role']): unknown =>
      this.robots.set(id, { id, role, listed: true, period: 0, steps: [] });
    for (const id of leaders) list(id, 'leader');
    for (const id of followers) list(id, 'follower');
    this.capacity = this.robots.size + MAX_UNLISTED;
  }

  get ids(): string[] {
    return [...this.robots.keys()];
  }

  get steered(): string[] {
    return this.ids.filter(
      (id) => this.listedSteered.has(id) || this.robots.get(id)!.state?.mission,
    );
  }

  view({ id, scan, plan, way }: Payload<'view'>): void {
    const robot = this.admit(id);
    if (robot) Object.assign(robot, { view: { scan, plan, way }, viewedAt: this.now() });
  }

  state(message: Payload<'state'>): void {
    const robot = this.admit(message.id);
    if (!robot) return;
    const wasHalted = robot.state?.mode === 'halted';
    robot.state = stateView(message);
    robot.role = message.role;
    robot.heardAt = this.heardAt = this.now();
    robot.connection = 'online';

    // A monitor that opens after an order has missed the answers, but the modes say the same.
    const halted = message.mode === 'halted';
    if (halted === (this.order?.action === 'stop')) this.order?.acknowledged.add(robot.id);
    else if (halted !== wasHalted) this.order?.acknowledged.delete(robot.id);
  }

  connection({ id, connection, rate }: Payload<'connection'>): void {
    const robot = this.admit(id);
    if (!robot) return;
    if (rate > 0) robot.period = 1 / rate;
    if (connection !== (robot.connection ?? 'online')) {
      const level = ({ online: 'info', offline: 'warn', lost: 'error' } as const)[connection];
      this.note(id, level, connection === 'online' ? 'back online' : connection);
    }
    robot.connection = connection;
  }

  gains({ id, steps }: Payload<'gains'>): void {
    const robot = this.admit(id);
    if (robot) robot.steps = steps.slice(0, MAX_STEPS);
  }

  event({ id, level, message }: Payload<'event'>): void {
    if (this.admit(id)) this.note(id, level, message);
  }

  ack({ id, order: token, halted }: Payload<'ack'>): void {
    const { order } = this;
    if (order?.token === token && halted === (order.action === 'stop') && this.admit(id)) {
      order.acknowledged.add(id);
    }
  }

  /** An order was given here, and has yet to reach the broker. */
  ordering(action: OrderView['action'], by: string): void {
    this.order = { action, by, reason: '', token: '', delivered: false, acknowledged: new Set() };
  }

  /** The broker passed on an order, from here or from anywhere else. */
  ordered(action: OrderView['action'], { order: token, by, reason }: Stop, retained = false): void {
    // The broker repeats a retained stop at every subscription.
    if (this.order?.token === token || (retained && token === this.lastStop)) return;
    if (action === 'stop') this.lastStop = token;
    this.order = { action, by, reason, token, delivered: true, acknowledged: new Set() };
    const what = action === 'stop' ? 'Emergency stop' : 'Resume';
    this.note(
      '',
      action === 'stop' ? 'warn' : 'info',
      `${what} by ${by}${reason && `: ${reason}`}`,
    );
  }

  note(id: string, level: Level, message: string): void {
    const event = { serial: ++this.serial, time: Date.now() / 1000, id, level };
    if (this.events.push({ ...event, message: clip(message) }) > MAX_EVENTS) this.events.shift();
  }

  snapshot(afterSerial = 0, picked?: string): FleetSnapshot {
    const robots = triage([...this.robots.values()], this.now());
    const fresh = robots.filter((robot) => robot.fresh);
    if (robots.filter(({ view }) => view?.scan.length).length > MAX_SCANS) {
      for (const robot of robots) {
        if (robot.id !== picked) robot.view &&= { ...robot.view, scan: [] };
      }
    }
    return {
      name: this.name,
      refusal: this.refusal,
      mission: missionOf(robots),
      robots,
      events: this.events.filter(({ serial }) => serial > afterSerial),
      order: this.order && {
        action: this.order.action,
        by: this.order.by,
        reason: this.order.reason,
        delivered: this.order.delivered,
        acknowledged: [...this.order.acknowledged],
        missing: this.ids.filter((id) => !this.order?.acknowledged.has(id)),
      },
      period: fresh.reduce((most, { id }) => Math.max(most, this.robots.get(id)!.period), 0),
    };
  }

  private admit(id: string): Robot | undefined {
    let robot = this.robots.get(id);
    if (robot) return robot;
    if (this.robots.size >= this.capacity) this.forgetSilent();
    if (this.robots.size >= this.capacity || id.length > MAX_NAME) {
      this.overflowed();
      return undefined;
    }
    robot = { id, listed: false, period: 0, steps: [] };
    this.robots.set(id, robot);
    return robot;
  }

  private forgetSilent(): void {
    const now = this.now();
    if (now - this.sweptAt < 1) return;
    this.sweptAt = now;
    for (const robot of this.robots.values()) {
      if (robot.listed || now - (robot.heardAt ?? -Infinity) < FORGETTABLE) continue;
      if (conditionOf(robot, now) === robot.state?.mode) continue;
      this.robots.delete(robot.id);
      this.order?.acknowledged.delete(robot.id);
    }
  }
}
