import { type AgentSpec, riseTo } from '../controller/spec.js';
import type { AgentShape } from '../hal/device.js';
import type { Fleet } from './fleet.js';
import { InputError } from './input-error.js';
import { closest, listOf } from './wording.js';

const LEADER_KINDS = { model: 'model-leader', anchor: 'anchor', driven: 'driven-leader' } as const;

const indexes = new WeakMap<Fleet, ReadonlyMap<string, AgentSpec>>();

/** The leader or follower with an id that a user gave. */
export function agentSpec(fleet: Fleet, id: string): AgentSpec {
  let index = indexes.get(fleet);
  if (!index) {
    index = new Map(
      [...fleet.leaders, ...fleet.followers].map((spec) => [spec.id.normalize(), spec]),
    );
    indexes.set(fleet, index);
  }
  const spec = index.get(id.normalize());
  if (spec) return spec;
  const guess = closest(id, index.keys());
  const remedy = guess
    ? `Did you mean "${guess}"?`
    : `Its agents are ${listOf([...index.keys()])}.`;
  throw new InputError(`${fleet.source.path} has no agent "${id}". ${remedy}`);
}

/** What the adapters of one agent may know about it. */
export function agentShape(fleet: Fleet, id: string): AgentShape {
  const spec = agentSpec(fleet, id);
  const common = {
    fleet: fleet.name,
    id: spec.id,
    rate: fleet.rate,
    radii: fleet.followers[0].radii,
    leaderStates: fleet.leaderModel.S.length,
    outputs: fleet.leaderModel.D.length,
    reach: fleet.scenario.reach,
  };
  if (spec.role === 'leader' && spec.vehicle) {
    const { hears: neighbors = [], vehicle } = spec;
    return {
      ...common,
      kind: 'steered-leader',
      neighbors,
      inputs: 3,
      drive: vehicle.robot.drive,
      lidar: vehicle.lidar,
    };
  }
  if (spec.role === 'leader') {
    return { ...common, kind: LEADER_KINDS[spec.motion], neighbors: [], inputs: 0 };
  }
  const follower = {
    ...common,
    neighbors: spec.neighbors.map((neighbor) => neighbor.id),
    sensor: spec.sensor.kind,
    anchors: anchorsAmong(fleet, spec.neighbors),
    rises:
      spec.sensor.peerHeights &&
      new Map([...spec.radii.keys()].map((peer) => [peer, riseTo(spec, peer)])),
  };
  return spec.robot
    ? { ...follower, kind: 'robot', inputs: 3, drive: spec.robot.drive, lidar: spec.lidar }
    : { ...follower, kind: 'linear', inputs: spec.model.B[0].length };
}

function anchorsAmong(fleet: Fleet, agents: readonly { id: string }[]): AgentShape['anchors'] {
  const anchors = new Map<string, number[]>();
  for (const spec of agents.map(({ id }) => agentSpec(fleet, id))) {
    if (spec.role !== 'leader' || spec.motion !== 'anchor') continue;
    const output = (row: readonly number[]) =>
      row.reduce((sum, d, i) => sum + d * spec.state[i], 0);
    anchors.set(spec.id, fleet.leaderModel.D.map(output));
  }
  return anchors;
}
