/** A plan with room to spare in the hull if there is one, and otherwise with the robots packed close. */
import type { Frame, Point } from '../../../hal/ports.js';
import type { Clearance } from '../../room/clearance.js';
import type { Work } from '../../room/grid-search.js';
import type { FormationSpec } from '../../spec.js';
import { Shape } from '../shape.js';
import { Headroom } from './headroom.js';
import { planWay, type Plan } from './planner.js';

/** The formation, with what its robots keep from walls and from each other. */
export interface Party {
  readonly spec: FormationSpec;
  readonly margin: number;
  readonly sigma?: number;
  /** Absent on an open floor. */
  readonly clearance: Clearance | undefined;
}

export interface Packed {
  readonly shape: Shape;
  readonly headroom: Headroom | undefined;
  readonly plan: Plan;
}

/** `from` is the frame of the centre. A packed formation is slow, so any roomy way is preferred. */
export function* planFormation(party: Party, from: Frame, goals: readonly Point[]): Work<Packed> {
  const { spec, margin, sigma, clearance } = party;
  function* attempt(shape: Shape): Work<Packed> {
    const headroom = clearance && new Headroom(shape, clearance);
    return { shape, headroom, plan: yield* planWay(shape, headroom, shape.pivoted(from), goals) };
  }
  const roomy = yield* attempt(new Shape(spec, margin, sigma));
  if (!('failure' in roomy.plan)) return roomy;
  const packed = new Shape(spec, margin, sigma, 'packed');
  return packed.leastScale < roomy.shape.leastScale ? yield* attempt(packed) : roomy;
}
