import type {
  Clock,
  Course,
  FormationReport,
  Frame,
  MissionStatus,
  Order,
  Point,
} from '../../hal/ports.js';
import type { Guide, GuideParts, Target } from '../leaders/guide.js';
import { Clearance } from '../room/clearance.js';
import type { FormationSpec, Member } from '../spec.js';
import { Coordinator } from './coordinator.js';
import { fitFrame, moved, place } from './frame.js';
import { TWIST_LIFE, type Twist } from './joystick.js';
import { absence } from './pace.js';

/** Seconds over which a slot's velocity is taken from the frame's. */
const INSTANT = 1e-3;
/** A leader's leeway at full size, in metres. More would let a shut door crush a small formation. */
const SIDESTEP = 0.6;

/** Guides a leader to its slot in the frame that the first leader, which may be itself, moves. */
export class FormationGuide implements Guide {
  course: Course | undefined;
  /** The formation without those who are left out. */
  private present: FormationSpec;
  private coordinator: Coordinator | undefined;
  /** The mission's epoch for which those two were made. */
  private epoch = 0;
  private twist: { readonly order: Twist; readonly until: number } | undefined;
  /** The course that it last kept to, for its status. */
  private followed: Course | undefined;
  private current: Course | undefined;
  private readonly clearance: Clearance | undefined;
  private readonly clock: Clock;

  constructor(
    private readonly parts: GuideParts,
    private readonly formation: FormationSpec,
  ) {
    const { room } = parts.vehicle;
    this.clearance = room && Clearance.of(room);
    this.clock = parts.clock;
    this.present = formation;
  }

  obey(order: Order): string | undefined {
    const { log } = this.parts;
    if (order.kind === 'pause' || order.kind === 'cancel') this.twist = undefined;
    if (order.kind === 'leave-out' || order.kind === 'take-back') {
      const { leaders, followers } = this.formation;
      if (![...leaders, ...followers].some(({ id }) => id === order.agent))
        return `${order.agent} is not in the formation`;
      const others = leaders.filter(
        ({ id }) => id !== order.agent && !log.mission.leftOut.includes(id),
      );
      if (others.length === 0 && order.kind === 'leave-out')
        return `${order.agent} is the last leader`;
    }
    if (order.kind !== 'twist') return undefined;
    const { speed, lateral, turnRate } = order;
    if (!Number.isFinite(speed + lateral + turnRate)) return 'the twist is not finite';
    // A joystick at rest sends zeros, which must not take over a mission.
    const moving = speed !== 0 || lateral !== 0 || turnRate !== 0;
    this.twist = moving ? { order, until: this.clock.now + TWIST_LIFE } : undefined;
    if (!moving) return '';
    log.pause('a joystick took over');
    log.engage();
    return '';
  }

  update(span: number): Target | undefined {
    const { log, roll, vehicle } = this.parts;
    if (log.mission.epoch !== this.epoch) this.regroup();
    const first = this.present.leaders.at(0)?.id;
    this.course = first === vehicle.id ? this.coordinate(span) : undefined;
    const heard = first === undefined || first === vehicle.id ? undefined : roll.get(first);
    const agreed = heard?.report?.mission.epoch === this.epoch ? heard.report.course : undefined;
    this.current = this.course ?? agreed;
    this.followed = this.current ?? this.followed;
    const motion = this.current?.motion;
    const own = this.present.leaders.find(({ id }) => id === vehicle.id);
    if (!motion || !own) return undefined;
    const frame = moved(motion.frame, motion.rate, heard ? this.clock.now - heard.time : 0);
    const [position, next] = [frame, moved(frame, motion.rate, INSTANT)].map((at) =>
      place(at, own.slot),
    );
    return {
      position,
      velocity: [(next[0] - position[0]) / INSTANT, (next[1] - position[1]) / INSTANT],
      leeway: SIDESTEP * frame.scale,
    };
  }

  report(): Pick<FormationReport, 'course'> {
    return this.course ? { course: this.course } : {};
  }

  status(): MissionStatus {
    const { state, reason, order, goals } = this.parts.log.mission;
    const { length = 0, remaining = 0, path = [] } = this.followed ?? {};
    const { x, y } = this.fitted();
    const centre: Point = [x, y];
    const shown = { order, centre, goal: goals.at(-1) ?? centre, length, remaining, path };
    const { current } = this;
    if (state === 'going')
      return {
        ...shown,
        ...(current ? { state: current.state, reason: current.reason } : this.waiting()),
      };
    // Under a joystick it carries out no order that could be waited for.
    if (current && state !== 'arrived' && state !== 'failed')
      return { ...shown, order: '', state: current.state, reason: current.reason };
    return { ...shown, state, reason, path: state === 'paused' ? path : [] };
  }

  private waiting(): Pick<MissionStatus, 'state' | 'reason'> {
    const first = this.present.leaders.at(0)?.id ?? '';
    return this.parts.roll.get(first)
      ? { state: 'planning', reason: '' }
      : { state: 'holding', reason: `${first} is not heard` };
  }

  private regroup(): void {
    const { epoch, leftOut } = this.parts.log.mission;
    const { formation } = this;
    const isIn = ({ id }: Pick<Member, 'id'>): boolean => !leftOut.includes(id);
    const leaders = formation.leaders.filter(isIn);
    this.present = { ...formation, leaders, followers: formation.followers.filter(isIn) };
    this.epoch = epoch;
    this.coordinator = undefined;
  }

  private coordinate(span: number): Course | undefined {
    const { log, roll, vehicle } = this.parts;
    const going = log.mission.state === 'going';
    if (going || this.clock.now > (this.twist?.until ?? Infinity)) this.twist = undefined;
    if (!going && !this.twist) return (this.coordinator = undefined);
    const { present: spec, clearance } = this;
    if (!this.coordinator) {
      const reason = spec.leaders.map(({ id }) => absence(id, roll)).find(Boolean);
      if (reason) return { state: 'holding', reason, length: 0, remaining: 0, path: [] };
      const { margin } = vehicle.safety;
      this.coordinator = new Coordinator({ spec, margin, clearance, log, roll }, !going);
    }
    const course = this.coordinator.step(span, this.twist?.order);
    const ended = going && log.mission.state !== 'going';
    if (ended) [this.coordinator, this.followed] = [undefined, course];
    return ended ? undefined : course;
  }

  /** Where the formation really is, by those of its leaders that say. */
  private fitted(): Frame {
    const placed = this.present.leaders.flatMap(({ id, slot }) => {
      const position = this.parts.roll.get(id)?.position;
      return position ? { slot, position } : [];
    });
    const planned = this.followed?.motion?.frame;
    if (placed.length < this.present.leaders.length && planned) return planned;
    if (placed.length === 0) return { x: 0, y: 0, turn: 0, scale: 1 };
    return fitFrame(
      placed.map(({ slot }) => slot),
      placed.map(({ position }) => position),
    );
  }
}
