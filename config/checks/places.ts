/** Where each agent will be once the followers have settled, as far as the fleet file tells. */
import { Matrix } from 'ml-matrix';
import { fitFrame, place } from '../../controller/formation/frame.js';
import { hullWeights } from '../../controller/hull-weights.js';
import { expm } from '../../controller/math/discretise.js';
import { matrix } from '../../controller/math/matrix.js';
import { Random } from '../../controller/random.js';
import type { FormationSpec } from '../../controller/spec.js';
import type { Frame, Point, Rows } from '../../hal/ports.js';
import type { LeaderTruth } from '../../sim/scenario.js';
import type { Fleet } from '../fleet.js';

export interface Place {
  /** Each leader's share in it. Those with none are left out. */
  readonly weights: ReadonlyMap<string, number>;
  /** The leaders' state, so weighted, at the start. */
  readonly state: readonly number[];
  /** The output at the start, and at a later time: when routes end, or a moment on by the model. */
  readonly start: readonly number[];
  readonly later: readonly number[];
  /**
   * False if it depends on a leader that is driven with no route given. Such leaders are put far
   * apart at random, so that points coincide or line up only where the weights force them to.
   */
  readonly known: boolean;
  /** Whether it depends on any driven leader, whose motion `state` does not foretell. */
  readonly driven: boolean;
}

const FAR = 1e5;

/** By id, leaders too. A follower that no leader reaches, or behind a missing agent, has no place. */
export function placesOf(fleet: Fleet): Map<string, Place> {
  const S = matrix(fleet.leaderModel.S);
  const D = matrix(fleet.leaderModel.D);
  const onward = D.mmul(expm(Matrix.div(S, Math.max(1, S.norm()))));
  const places = new Map<string, Place>();
  for (const agent of fleet.scenario.agents) {
    if (agent.kind === 'leader') places.set(agent.id, leaderPlace(agent, D, onward));
  }
  for (const [id, place] of steeredPlaces(fleet)) places.set(id, place);
  for (const [id, weights] of hullWeights(fleet.followers)) {
    const leaders = [...weights.keys()].flatMap((leader) => places.get(leader) ?? []);
    if (leaders.length === 0 || leaders.length < weights.size) continue;
    const shares = [...weights.values()];
    const mean = (part: 'state' | 'start' | 'later'): number[] =>
      leaders[0][part].map((_, i) =>
        leaders.reduce((sum, leader, k) => sum + shares[k] * leader[part][i], 0),
      );
    places.set(id, {
      weights,
      state: mean('state'),
      start: mean('start'),
      later: mean('later'),
      known: leaders.every(({ known }) => known),
      driven: leaders.some(({ driven }) => driven),
    });
  }
  return places;
}

/** The frame, at its full size, that best fits where steered leaders start. */
export function startingFrame({ scenario }: Fleet, { leaders }: FormationSpec): Frame {
  const starts = leaders.map(({ id, slot }): Point => {
    const truth = scenario.agents.find((agent) => agent.id === id);
    return truth?.kind === 'leader' ? [truth.state[0], truth.state[1]] : slot;
  });
  return {
    ...fitFrame(
      leaders.map(({ slot }) => slot),
      starts,
    ),
    scale: 1,
  };
}

function steeredPlaces(fleet: Fleet): [string, Place][] {
  const { formation } = fleet;
  if (!formation) return [];
  const first = startingFrame(fleet, formation);
  const [x, y] = formation.goals.at(-1) ?? [first.x, first.y];
  return formation.leaders.map(({ id, slot }) => {
    const [start, later] = [first, { x, y, turn: 0, scale: 1 }].map((frame) => place(frame, slot));
    return [
      id,
      {
        weights: new Map([[id, 1]]),
        state: [...start, 0, 0],
        start,
        later,
        known: true,
        driven: true,
      },
    ];
  });
}

function leaderPlace({ id, motion, state, route }: LeaderTruth, D: Matrix, onward: Matrix): Place {
  const weights = new Map([[id, 1]]);
  if (motion !== 'driven') {
    const w = Matrix.columnVector([...state]);
    const [start, later] = [D, onward].map((output) => output.mmul(w).to1DArray());
    return { weights, state, start, later, known: true, driven: false };
  }
  const random = new Random(0, id);
  const stops: Rows = route?.waypoints ?? [[FAR * random.normal(), FAR * random.normal()]];
  const [start, later] = [stops[0], stops[stops.length - 1]];
  return {
    weights,
    state: [...start, 0, 0],
    start,
    later,
    known: route !== undefined,
    driven: true,
  };
}

/** `(1.5, 0.867)`, to the millimetre. */
export function formatPoint(point: readonly number[]): string {
  return `(${point.map((value) => Number(value.toFixed(3))).join(', ')})`;
}
