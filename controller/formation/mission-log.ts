import type { Mission, Order, Point } from '../../hal/ports.js';

/** The orders that a mission remembers, so that one which comes late is not carried out twice. */
const REMEMBERED = 8;
/** Of two changes made at once, the one that stands still wins. */
const STANDING: readonly Mission['state'][] = ['idle', 'paused'];

/**
 * One leader's copy of the mission. Each leader applies the orders that reach it, broadcasts the
 * result, and takes over any newer copy that it hears, so one message is enough to bring it level.
 */
export class MissionLog {
  mission: Mission;

  /** Without an operator, a mission that is `ready` starts by itself. */
  constructor(
    private readonly goals: readonly Point[],
    private readonly ready: boolean,
    operated: boolean,
  ) {
    this.mission = {
      epoch: 0,
      revision: 0,
      applied: [],
      order: '',
      state: ready && !operated ? 'going' : 'idle',
      reason: '',
      engaged: !operated,
      goals,
      leftOut: [],
    };
  }

  hear(other: Mission): void {
    const { state, applied } = this.mission;
    if (isNewer(this.mission, other)) return;
    this.mission = other;
    // A copy that has never had the order to stand comes from a leader that was cut off.
    if (STANDING.includes(state) && applied.length > 0 && !other.applied.includes(applied[0])) {
      this.pause('the leaders have had different orders');
    }
  }

  /** Returns why it refuses the order, or undefined for one that is not about the mission. */
  obey(order: Order): string | undefined {
    const { state, goals, applied, leftOut } = this.mission;
    const apply = (change: Partial<Mission>): string => {
      this.change({ ...change, applied: [order.id, ...applied].slice(0, REMEMBERED) });
      return '';
    };
    if (applied.includes(order.id)) return '';
    switch (order.kind) {
      case 'go': {
        const unfinished = state === 'going' || state === 'paused';
        if (!order.to && !unfinished && !this.ready)
          return 'the fleet file has no mission, and none is waiting: give a goal';
        const next = order.to ? [order.to] : unfinished ? goals : this.goals;
        return apply({ state: 'going', reason: '', engaged: true, order: order.id, goals: next });
      }
      case 'pause':
        return apply(
          state === 'going'
            ? { state: 'paused', reason: 'an operator paused it; it waits to be told to go on' }
            : {},
        );
      case 'cancel':
        return apply({ state: 'idle', reason: 'an operator cancelled it', goals: [] });
      case 'leave-out':
        return apply({ leftOut: [...new Set([...leftOut, order.agent])] });
      case 'take-back':
        return apply({ leftOut: leftOut.filter((id) => id !== order.agent) });
      default:
        return undefined;
    }
  }

  /** Makes a mission that is under way wait for an operator. */
  pause(cause: string): void {
    if (this.mission.state !== 'going') return;
    this.change({ state: 'paused', reason: `${cause}; it waits to be told to go on` });
  }

  engage(): void {
    if (!this.mission.engaged) this.change({ engaged: true });
  }

  /** Notes progress, which gives way to any order that it crosses. */
  record(progress: Partial<Pick<Mission, 'state' | 'reason' | 'goals'>>): void {
    this.mission = { ...this.mission, ...progress, revision: this.mission.revision + 1 };
  }

  private change(change: Partial<Mission>): void {
    this.mission = { ...this.mission, ...change, epoch: this.mission.epoch + 1 };
  }
}

/** A total order, so that all leaders settle on the same copy. True for equal copies too. */
function isNewer(a: Mission, b: Mission): boolean {
  const stands = ({ state }: Mission): number => Number(STANDING.includes(state));
  const lead = a.epoch - b.epoch || stands(a) - stands(b) || a.revision - b.revision;
  const text = ({ applied, reason, state, goals }: Mission): string =>
    [applied, reason, state, goals].join();
  return lead === 0 ? text(a) >= text(b) : lead > 0;
}
