/** From settings that are each valid to a fleet whose parts agree. */
import { parse } from 'node:path';
import type { FollowerSpec, LeaderSpec } from '../../controller/spec.js';
import { amended } from '../../controller/tick/amended.js';
import { Scenery } from '../../sim/room/scenery.js';
import type { Scenario } from '../../sim/scenario.js';
import { nameOf } from '../file/report.js';
import type { Report } from '../file/report.js';
import type { Place } from '../file/tree.js';
import type { Fleet } from '../fleet.js';
import type { MapFiles } from '../map/files.js';
import { KIND_DEFAULTS } from '../schema/agents.js';
import type { FleetSettings } from '../schema/fleet.js';
import { nameFault } from '../schema/values.js';
import type { Context } from './context.js';
import { resolveEvents } from './events.js';
import { resolveExpectation } from './expectation.js';
import { resolveFollower, resolvePlant } from './follower.js';
import { resolveCycles, resolveNeighbors, Roster } from './graph.js';
import type { Neighbors } from './graph.js';
import { resolveLeader, resolveLeaderModel } from './leaders.js';
import { withLidarSensor } from './lidar.js';
import { withRobotsPlaced } from './placement.js';
import type { UnplacedAgent } from './placement.js';
import { Pool } from './pool.js';
import { resolveRooms } from './room.js';
import { resolveScenery } from './scenery.js';
import { withFormation } from './steered.js';
import { checkIdleFaults, checkTruthKeys } from './truth-keys.js';
import { resolveTruth } from './truth.js';

export function resolveFleet(
  settings: FleetSettings,
  root: Place,
  source: Omit<Fleet['source'], 'files'>,
  files: MapFiles,
  report: Report,
): Fleet | undefined {
  const pool = new Pool();
  const everyone = [...(settings.leaders ?? []), ...(settings.followers ?? [])];
  const hasRobots = everyone.some(([, { robot }]) => robot);
  const rate = settings.rate ?? KIND_DEFAULTS[hasRobots ? 'robot' : 'linear'].rate;
  const leaderModel = resolveLeaderModel(settings, root.at('leaderModel'), { pool, report });
  const roster = new Roster(root, report);
  const { room, trueRoom } = resolveRooms(settings, root, files, report);
  const context: Context = {
    settings,
    rate,
    leaderModel,
    radii: new Map(),
    heights: heightsOf(settings),
    room,
    roster,
    pool,
    report,
  };
  const { leaders, followers, truths } = resolveAgents(root, context);
  for (const truth of truths) {
    if (truth.kind === 'leader')
      checkTruthKeys(truth, root.at('leaders', truth.id, 'sim'), context);
    else checkIdleFaults(truth, root.at('followers', truth.id, 'sim'), context);
  }
  const script = resolveEvents(truths, root.at('sim', 'events'), context);
  checkReferences(root, context);
  checkTimes(root, context);
  if (!leaderModel) return undefined;

  const { sim, link, mqtt, ros2, telemetry } = settings;
  const formation = leaders.find((leader) => leader.formation)?.formation;
  const devices = new Map(
    everyone.map(([id, agent]) => [id, Object.fromEntries(agent.devices ?? [])]),
  );
  const scenery = {
    ...(trueRoom && { room: trueRoom }),
    ...resolveScenery(root.at('sim'), context),
  };
  const vehicles = [...followers, ...leaders.flatMap(({ vehicle }) => vehicle ?? [])];
  const scenario: Scenario = {
    rate,
    duration: sim.duration,
    seed: sim.seed,
    leaderModel,
    agents: withRobotsPlaced(
      truths,
      leaderModel,
      new Scenery(scenery),
      root.at('followers'),
      report,
    ),
    ...scenery,
    ...(formation && { formation }),
    reach: reachOf(vehicles, context.radii),
    network: sim.network,
    ...script,
  };
  const expect = resolveExpectation(scenario, root.at('expect'), context);
  const stem = parse(source.path).name;
  return {
    name: settings.name ?? (nameFault(stem) ? 'fleet' : stem),
    rate,
    source: { ...source, files: files.used },
    leaderModel,
    leaders,
    followers,
    ...(room && { room }),
    ...(formation && { formation }),
    scenario,
    ...(expect && { expect }),
    deployment: { link, mqtt, ros2, telemetry, devices },
    lineOf: lineFinder(root),
  };
}

function heightsOf({ leaders, followers }: FleetSettings): Map<string, number> {
  const all = [
    ...Array.from(leaders ?? [], ([id, { height }]) => [id, height] as const),
    ...Array.from(followers ?? [], ([id, { sensor }]) => [id, sensor.height] as const),
  ];
  return new Map(all.filter(([, height]) => height > 0));
}

/** Apart from `resolveFleet`, so that a fleet keeps only the tree alive. */
function lineFinder(root: Place): Fleet['lineOf'] {
  return (path) => root.at(...path).line;
}

function resolveAgents(
  root: Place,
  context: Context,
): { leaders: LeaderSpec[]; followers: FollowerSpec[]; truths: UnplacedAgent[] } {
  const { settings, roster, report } = context;
  const leaders = [...(settings.leaders ?? [])].flatMap(
    ([id, leader]) => resolveLeader(leader, root.at('leaders', id), context) ?? [],
  );
  const specs: FollowerSpec[] = [];
  const truths: UnplacedAgent[] = [];
  const graph = new Map<string, Neighbors>();
  for (const [id, written] of settings.followers ?? []) {
    const place = root.at('followers', id);
    const follower = withLidarSensor(written, place);
    const neighbors = resolveNeighbors(follower.neighbors, place, roster, report);
    // A duplicate id has been reported, and would only show up again as a cycle.
    if (!settings.leaders?.has(id)) graph.set(id, neighbors);
    const plant = resolvePlant(follower, place, context);
    const spec = resolveFollower(follower, plant, neighbors, place, context);
    const truth = resolveTruth(follower, plant, neighbors, place, context);
    if (!spec || !truth || !graph.has(id)) continue;
    specs.push(spec);
    truths.push(truth);
  }
  const edges = resolveCycles(graph, root.at('followers'), report);
  const followers = specs.map((spec) => amended(spec, { neighbors: edges.get(spec.id) ?? [] }));
  const formed = withFormation(leaders, followers, root, context);
  return {
    leaders: formed.map(({ spec }) => spec),
    followers,
    truths: [...formed.map(({ truth }) => truth), ...truths],
  };
}

/** Two of the largest bodies, a gap, and the distance in which two of the fastest meet and stop. */
function reachOf(
  agents: readonly Pick<FollowerSpec, 'robot'>[],
  radii: ReadonlyMap<string, number>,
): number {
  const largest = (values: number[]): number => values.reduce((a, b) => Math.max(a, b), 0);
  const robots = agents.flatMap(({ robot }) => robot ?? []);
  const speed = largest(robots.map(({ maxSpeed }) => maxSpeed));
  const lag = largest(robots.map(({ lag }) => lag));
  return 2 * largest([...radii.values()]) + 0.5 + 2 * speed * (lag + 0.5);
}

/** Ids outside the graph. A spare module in a map of peers does no harm, so it is only a warning. */
function checkReferences(root: Place, { roster }: Context): void {
  for (const agent of root.at('sim', 'events').children.map((event) => event.at('agent'))) {
    if (agent.text) roster.require(agent.text, agent, `${nameOf(agent)} is`);
  }
  const agents = [...root.at('leaders').children, ...root.at('followers').children];
  const peerMaps = agents
    .flatMap((agent) => agent.at('devices').children)
    .map((device) => device.at('peers'));
  const distinct = new Map(
    [root.at('ros2', 'domain'), ...peerMaps].toReversed().map((map) => [map.item, map]),
  );
  for (const map of distinct.values()) {
    if (map.item?.kind !== 'map') continue;
    for (const peer of map.children) roster.require(peer.key, peer, `${nameOf(map)} names`, 'warn');
  }
}

function checkTimes(root: Place, { settings: { sim, expect }, report }: Context): void {
  const times = sim.events.map(({ at }, i): [number, Place] => [
    at,
    root.at('sim', 'events', i, 'at'),
  ]);
  if (expect) times.push([expect.after, root.at('expect', 'after')]);
  for (const [time, place] of times.filter(([time]) => time > sim.duration)) {
    const message = `${nameOf(place)} is ${time} s, but the run ends at sim.duration, ${sim.duration} s`;
    report.warn(place, message, 'Make it earlier, or the run longer.');
  }
}
