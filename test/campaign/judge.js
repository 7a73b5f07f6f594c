// Runs a scenario, and judges it by the simulator's truth.
import { parseFleet, Simulation } from '../../dist/index.js';
import { apart } from './geometry.js';

/** Metres from its place within which a follower or a formation has arrived, and beyond which it is short. */
export const ARRIVED = { follower: 0.15, formation: 0.2 };
const SHORT = 0.3;
/** Metres that a robot may drive while `running` on a pose that is so many metres wrong. */
const DELUDED = { driven: 2.5, error: 0.5 };
/** Seconds that a base may take to come to rest, that all must stay arrived, and after which a robot stands. */
const SECONDS = { braking: 2.5, arrived: 3, standing: 20 };
const LINES = ['the fence', 'a keep-out zone'];

export const FAILURES = ['contact', 'line crossed', 'runaway', 'no reason', 'error'];

/** Follows one robot that Corral steers. */
class Watch {
  deluded = 0;
  driven = 0;
  drivingAt = 0;
  movedAt = 0;
  runaway = '';

  constructor(simulation, id, { size, way }) {
    this.simulation = simulation;
    this.body = simulation.world.body(id);
    this.index = simulation.world.bodies.indexOf(this.body);
    this.last = this.spot = [...this.body.output];
    this.size = size;
    this.allowance = 10 + 4 * way;
  }

  get status() {
    return this.simulation.nodes[this.index].status;
  }

  look(time) {
    const { output, carried, id } = this.body;
    const { mode, estimate } = this.status;
    const step = carried ? 0 : apart(output, this.last);
    this.last = [...output];
    this.driven += step;
    if (apart(output, this.spot) > 0.1) [this.spot, this.movedAt] = [this.last, time];
    if (mode === 'running' && apart(estimate, output) > DELUDED.error) this.deluded += step;
    if (carried || (mode !== 'stopped' && mode !== 'halted')) this.drivingAt = time;
    const how = [
      this.deluded > DELUDED.driven && `drove ${DELUDED.driven} m on a wrong pose`,
      this.driven > this.allowance && `drove ${this.driven.toFixed(0)} m`,
      this.size.some((side, k) => Math.abs(output[k] - side / 2) > side / 2 + 1) &&
        'left the floor',
      time - this.drivingAt > SECONDS.braking && step > 1e-3 && `moved while ${mode}`,
    ].find(Boolean);
    if (how) this.runaway ||= `${id} ${how} by ${time.toFixed(1)} s`;
  }

  /** What it tells an operator now. */
  get says() {
    const { id } = this.body;
    const { reason, warnings = [], mission } = this.status;
    const crashed = this.simulation.world.faults.active(id, 'crash');
    return crashed ? 'crashed' : [reason, ...warnings, mission?.reason].filter(Boolean).join('; ');
  }
}

/** Those that are not at their places, each with how far off it is. A formation counts as one. */
function absentees({ scorer }, watches, goal) {
  const leaders = watches.filter(({ status }) => status.mission);
  const followers = watches
    .filter(({ status }) => !status.mission)
    .map((watch) => ({
      name: watch.body.id,
      members: [watch],
      off: apart(watch.body.output, scorer.hullPoint(watch.body.id)),
    }))
    .filter(({ off }) => !(off <= ARRIVED.follower));
  if (!goal) return followers;
  const off = scorer.result().arrival.distance;
  const there =
    off <= ARRIVED.formation && leaders.every(({ status }) => status.mission.state === 'arrived');
  return there ? followers : [{ name: 'the formation', members: leaders, off }, ...followers];
}

/** A follower's place depends on those that it follows, so a follower among them may give the reason. */
function reasonOf(members, watches, { followers }) {
  const asked = new Set(members);
  for (const { body, says } of asked) {
    if (says) return members[0].body === body ? says : `${body.id} says ${says}`;
    const neighbors = followers[body.id]?.neighbors ?? {};
    for (const watch of watches) {
      if (watch.body.id in neighbors && watch.body.id in followers) asked.add(watch);
    }
  }
  return '';
}

/** `failures` are [kind, what happened]. `absent` says who has not arrived, and is empty if all have. */
export function judge(scenario, wrapPorts = undefined) {
  const { file, files, quietAt } = scenario;
  const fleet = parseFleet(JSON.stringify(file), 'fleet.json', files);
  const simulation = new Simulation(fleet, { wrapPorts });
  const { world } = simulation;
  const robots = Object.entries({ ...file.leaders, ...file.followers }).filter(
    ([, keys]) => keys.robot,
  );
  const watches = robots.map(([id]) => new Watch(simulation, id, scenario));
  const learning = ({ status }) => ['waiting', 'exploring'].includes(status.learning.status);
  const standing = ({ movedAt }) => world.time - movedAt > SECONDS.standing;
  let absentAt = quietAt;
  while (!simulation.done) {
    simulation.step();
    for (const watch of watches) watch.look(world.time);
    if (world.time < quietAt || simulation.ticks % fleet.rate > 0) continue;
    if (watches.some(learning) || absentees(simulation, watches, file.mission).length > 0)
      absentAt = world.time;
    if (world.time - absentAt >= SECONDS.arrived) break;
    if (world.time > quietAt + SECONDS.standing && watches.every(standing)) break;
  }

  const absent = absentees(simulation, watches, file.mission).map((one) => ({
    ...one,
    where: `${one.name} is ${one.off.toFixed(2)} m from its place`,
    says: reasonOf(one.members, watches, file),
  }));
  const driven = simulation.scorer.result().contacts.filter(({ moving }) => moving);
  const failures = [
    ...driven.map(({ time, robot, other }) => [
      LINES.includes(other) ? 'line crossed' : 'contact',
      `${robot} drove into ${other} at ${time.toFixed(1)} s`,
    ]),
    ...watches.flatMap(({ runaway }) => (runaway ? [['runaway', runaway]] : [])),
    ...absent
      .filter(({ off, says, members }) => off > SHORT && !says && members.every(standing))
      .map(({ where }) => ['no reason', `${where}, and says nothing`]),
  ];
  return {
    time: world.time,
    failures,
    absent: absent.map(({ where, says }) => (says ? `${where}: ${says}` : where)),
  };
}
