import { isDeepStrictEqual } from 'node:util';
import { leastSquares } from '../../controller/math/least-squares.js';
import { matrix } from '../../controller/math/matrix.js';
import { constantVelocity } from '../../controller/models.js';
import type { LeaderModel, LeaderSpec } from '../../controller/spec.js';
import type { Report } from '../file/report.js';
import type { Place } from '../file/tree.js';
import type { LeaderSettings } from '../schema/agents.js';
import type { FleetSettings } from '../schema/fleet.js';
import { LIMITS } from '../limits.js';
import { counted, quote, shapeOf } from '../wording.js';
import { resolveSafety } from './context.js';
import type { Context } from './context.js';
import { fleetOutputs, PLANE } from './outputs.js';
import type { Pool } from './pool.js';
import { columnsOf, fitted, hasLength, isSquare, rowsOf, sizeFrom, statesOf } from './shapes.js';
import { checkSteeringKeys, withVehicle, type ResolvedLeader } from './steered.js';

export function resolveLeaderModel(
  settings: FleetSettings,
  place: Place,
  tools: { readonly pool: Pool; readonly report: Report },
): LeaderModel | undefined {
  const { leaderModel } = settings;
  if (leaderModel === undefined) return undefined;
  if (leaderModel === 'constant-velocity') return constantVelocity(outputsOf(settings, 2));
  const size = rowsOf(leaderModel.S) ?? columnsOf(leaderModel.D) ?? outputsOf(settings, 1);
  const S = tools.pool.matrix(leaderModel.S, size);
  if (!isSquare(S, place.at('S'), tools.report)) return undefined;
  const D = fitted(
    leaderModel.D,
    { columns: sizeFrom(size, place.at('S'), S) },
    place.at('D'),
    tools,
  );
  return D && { S, D };
}

/** Where the leaders' model leaves it open: what most followers have, or else what a leader has. */
function outputsOf({ followers, leaders }: FleetSettings, statesPerOutput: number): number {
  const votes = new Map<number, number>();
  for (const { robot, model } of followers?.values() ?? []) {
    if (robot) return PLANE;
    if (!model || rowsOf(model.A) !== columnsOf(model.A)) continue;
    const outputs = rowsOf(model.C) ?? statesOf(model);
    if (outputs) votes.set(outputs, (votes.get(outputs) ?? 0) + 1);
  }
  if (votes.size > 0) return [...votes].sort((a, b) => b[1] - a[1])[0][0];
  for (const { position, state } of leaders?.values() ?? []) {
    const outputs = position?.length ?? Math.ceil((state?.length ?? 0) / statesPerOutput);
    if (outputs > 0 && outputs <= LIMITS.states) return outputs;
  }
  return PLANE;
}

export function resolveLeader(
  settings: LeaderSettings,
  place: Place,
  context: Context,
): ResolvedLeader | undefined {
  const { leaderModel: model, rate, report } = context;
  const { robot, sim } = settings;
  const { radius } = robot ?? settings;
  const id = place.key;
  context.radii.set(id, radius);
  checkSteeringKeys(place, context);
  const [first, second] = [['state'], ['position'], ['sim', 'route']]
    .map((path) => place.at(...path))
    .filter(({ written }) => written);
  if (second) {
    report.error(
      second,
      `this leader has both ${first.key} (line ${first.line}) and ${second.path.slice(2).join('.')}`,
      'Keep one: `state` moves by the model, `position` stands still, and `sim.route` is driven.',
    );
    return undefined;
  }
  const motion = first?.key === 'state' ? 'model' : first?.key === 'position' ? 'anchor' : 'driven';
  const state = model && startingState(settings, motion, model, first ?? place, context);
  if (!model || !state) return undefined;
  if (robot && model.D.length !== PLANE) {
    const message = `a robot has ${PLANE} outputs, but ${fleetOutputs(model, context).because}`;
    report.error(place.at('robot'), message, 'Use a leaderModel.D of 2 rows.');
    return undefined;
  }
  const safety = resolveSafety(settings.safety, rate, context);
  const leader: ResolvedLeader = {
    spec: { role: 'leader', id, rate, model, motion, state, radius, safety },
    truth: {
      kind: 'leader',
      id,
      radius,
      motion,
      state: sim.route ? [...sim.route.waypoints[0], 0, 0] : state,
      ...(sim.route && { route: sim.route }),
      ...(sim.position && { position: sim.position }),
      height: sim.height ?? settings.height,
      reports: context.pool.share({ rate, ...sim.reports }),
    },
  };
  return withVehicle(leader, settings, place, context);
}

function startingState(
  { state, position }: LeaderSettings,
  motion: LeaderSpec['motion'],
  model: LeaderModel,
  place: Place,
  context: Context,
): readonly number[] | undefined {
  const { report } = context;
  const { S, D } = model;
  const isConstantVelocity = isDeepStrictEqual(model, constantVelocity(D.length));
  if (motion === 'model') {
    const because = isConstantVelocity
      ? `a constant-velocity state is ${counted(D.length, 'output')} and their rates`
      : `leaderModel.S is ${shapeOf(S)}`;
    return state && hasLength(state, { count: S.length, because }, place, report)
      ? state
      : undefined;
  }
  if (motion === 'anchor') {
    if (!position || !hasLength(position, fleetOutputs(model, context), place, report))
      return undefined;
    return isConstantVelocity
      ? [...position, ...position.map(() => 0)]
      : restingState(position, model, place, report);
  }
  if (isConstantVelocity && D.length === PLANE) return S.map(() => 0);
  report.error(
    place,
    `a leader with neither state nor position is ${context.settings.leaders?.get(place.key)?.robot ? 'steered in formation' : 'driven'}, which needs leaderModel: constant-velocity with ${PLANE} outputs, but ${isConstantVelocity ? fleetOutputs(model, context).because : 'the model is another'}`,
    'Give it a `state` or a `position`, or change leaderModel.',
  );
  return undefined;
}

/** The least w with S w = 0 and D w = position. */
function restingState(
  position: readonly number[],
  { S, D }: LeaderModel,
  place: Place,
  report: Report,
): number[] | undefined {
  // Scaling S leaves its null space alone, and lets one tolerance serve slow leaders and fast.
  const scale = matrix(D).norm('frobenius') / (matrix(S).norm('frobenius') || 1);
  const equations = matrix([...S.map((row) => row.map((value) => value * scale)), ...D]);
  const wanted = matrix([...S.map(() => [0]), ...position.map((value) => [value])]);
  const { X, residual } = leastSquares(equations, wanted);
  if (residual <= 1e-9 * Math.hypot(...position)) return X.to1DArray();
  report.error(
    place,
    `position is ${quote(position)}, but no leader can rest there: under leaderModel.S = ${quote(S)}, no state has S w = 0 and D w = position`,
    'Give it a `state` to move from, or use leaderModel: constant-velocity.',
  );
  return undefined;
}
