import type { Course, Frame } from '../../hal/ports.js';
import type { Clearance } from '../room/clearance.js';
import { advance, type Work } from '../room/grid-search.js';
import type { FormationSpec } from '../spec.js';
import { clamp } from '../tick/vectors.js';
import { fitFrame, rateBetween, STILL } from './frame.js';
import { twisted, type Twist } from './joystick.js';
import type { MissionLog } from './mission-log.js';
import { Pacer } from './pace.js';
import { planFormation, type Packed } from './planning/packing.js';
import type { Roll } from './roll.js';
import { Route } from './route.js';

/** Planning in one tick, in cells of a grid search: about a millisecond. */
const BUDGET = 1000;
/** Seconds in which the pace may go from nothing to full, and from full to nothing. */
const [SPEEDING_UP, SLOWING_DOWN] = [1.5, 0.4];
/** Below this share of its pace, the formation is said to hold. */
const HOLDING = 0.05;
/** It has arrived when every leader is within this many metres of its slot; more each second. */
const SETTLED = 0.03;
/** A localiser that has just started claims more than this many metres, but not once it has moved. */
const MOST_SIGMA = 0.1;

export interface CoordinatorParts {
  /** Without those who are left out. */
  readonly spec: FormationSpec;
  readonly margin: number;
  readonly clearance: Clearance | undefined;
  readonly log: MissionLog;
  readonly roll: Roll;
}

/**
 * The part of the first leader that plans, and moves the frame that all keep their slots in. One
 * lasts for one order. It starts from where the leaders say they are, so any of them can take over.
 */
export class Coordinator {
  private readonly planning: Work<Packed>;
  private readonly pacer: Pacer;
  private packed: Packed | undefined;
  private route: Route | undefined;
  /** The pivot's frame, once there is a plan. */
  private frame: Frame | undefined;
  /** Why a joystick cannot move it. */
  private failure = '';
  private pace = 0;
  private settling = 0;

  /** Every leader must have said where it is. `byHand`, it only looks for a place to form up. */
  constructor(
    private readonly parts: CoordinatorParts,
    private readonly byHand: boolean,
  ) {
    const { spec, margin, clearance, roll, log } = parts;
    this.pacer = new Pacer(spec, roll);
    const signs = spec.leaders.map(({ id }) => roll.get(id));
    const sigma = Math.min(MOST_SIGMA, Math.max(...signs.map((sign) => sign?.sigma ?? 0)));
    const points = signs.map((sign) => sign?.position).filter((point) => point !== undefined);
    const fitted = fitFrame(
      spec.leaders.map(({ slot }) => slot),
      points,
    );
    const goals = byHand ? [] : log.mission.goals;
    this.planning = planFormation({ spec, margin, sigma, clearance }, fitted, goals);
  }

  /** Moves the formation on by a span of time: along the mission, or by a twist if one is given. */
  step(span: number, twist?: Twist): Course {
    const { frame, route, packed } = this;
    if (!frame || !packed) return this.plan();
    const { shape, headroom } = packed;
    const { share, reason } = this.pacer.update(shape.centred(frame), span);
    this.pace = clamp(share, this.pace - span / SLOWING_DOWN, this.pace + span / SPEEDING_UP);
    let next = frame;
    if (route) next = this.follow(route, span, share);
    else if (twist && this.pace > 0)
      next = twisted(frame, twist, this.pace * span, shape, headroom);
    this.frame = next;
    const blocked =
      !route && next === frame ? 'the formation does not fit any farther that way' : '';
    const holding = share < HOLDING ? reason : blocked;
    const [from, to] = [shape.centred(frame), shape.centred(next)];
    return {
      ...this.course(holding ? 'holding' : 'moving', holding),
      motion: { frame: from, rate: span > 0 ? rateBetween(from, to, span) : STILL },
    };
  }

  private plan(): Course {
    const { byHand, parts } = this;
    if (this.failure) return this.course('holding', this.failure);
    this.packed = advance(this.planning, BUDGET)?.value;
    if (!this.packed) return this.course('planning', '');
    const { plan, shape } = this.packed;
    if ('failure' in plan) {
      this.failure = plan.failure;
      if (!byHand) parts.log.record({ state: 'failed', reason: plan.failure });
    } else {
      this.frame = plan.start;
      if (!byHand) this.route = new Route(shape, plan.start, plan.legs);
    }
    return this.course('planning', '');
  }

  private follow(route: Route, span: number, share: number): Frame {
    const { spec, log, roll } = this.parts;
    route.advance(this.pace * span);
    const { goals } = log.mission;
    if (route.goalsLeft < goals.length) log.record({ goals: goals.slice(-route.goalsLeft) });
    if (route.ended && share > HOLDING) {
      this.settling += span;
      const near = SETTLED * (1 + this.settling);
      const settled = spec.leaders.every(
        ({ id }) => (roll.get(id)?.report?.lag ?? Infinity) < near,
      );
      if (settled) log.record({ state: 'arrived' });
    }
    return route.frame;
  }

  private course(state: Course['state'], reason: string): Course {
    const { length = 0, remaining = 0, path = [] } = this.route ?? {};
    return { state, reason, length, remaining, path };
  }
}
