// A seed's scenario: its traits first, and then rooms are drawn until one is fair for them.
import { Chance, round, times, Unfair } from './chance.js';
import { addFault } from './faults.js';
import { furnish } from './furniture.js';
import { apart, inSight, lengthOf, mapFiles, wayLength } from './geometry.js';
import { drawLidar, drawNetwork, drawReports, SENSORS } from './hardware.js';
import { drawFollowers, drawLeaders, drawStarts, drawWalls } from './layout.js';

/** A way counts if it has so many metres to spare on each side; a formation's lane is 1.6 m wide. */
const SPARE = 0.15;
const LANE = 0.8;

function drawTraits(chance) {
  const leaders = chance.weighted({ anchors: 4, driven: 3, steered: 3 });
  const sensor = chance.weighted({
    'range and bearing': 6,
    ranges: 3,
    'radios as bought': 3,
    'lidar alone': 3,
    'a camera': 2,
    'relative positions': 1,
  });
  const lidar = sensor === 'lidar alone' || chance.odds(0.35);
  const map = chance.odds(0.55);
  const radio = ['range and bearing', 'ranges', 'radios as bought'].includes(sensor);
  const throughWalls = sensor === 'relative positions' || (radio && chance.odds(0.4));
  const divisible =
    leaders === 'steered' ? map : leaders === 'anchors' && throughWalls && (map || lidar);
  return {
    leaders,
    sensor,
    lidar,
    map,
    throughWalls,
    partition: divisible && chance.odds(0.4),
    fence: chance.odds(0.3),
    people: lidar && chance.odds(0.4),
    followers: chance.whole(1, lidar ? 3 : leaders === 'anchors' ? 8 : 4),
    graph: chance.weighted({ 'leaders only': 3, 'a chain': 1, 'a cycle': 1 }),
    learning: !lidar && chance.odds(0.08),
    faults: Number(chance.weighted({ 0: 5, 1: 4, 2: 1 })),
  };
}

/** `files` holds the maps that `file` names. The run may end early from `quietAt` on. */
export function scenario(seed) {
  const traits = drawTraits(new Chance(seed, 'traits'));
  for (let attempt = 0; attempt < 100_000; attempt++) {
    try {
      return { seed, traits, ...draw(new Chance(seed, `attempt ${attempt}`), traits, seed) };
    } catch (error) {
      if (!(error instanceof Unfair)) throw error;
    }
  }
  throw new Error(`no fair room was found for seed ${seed}: ${JSON.stringify(traits)}`);
}

function draw(chance, traits, seed) {
  const walls = drawWalls(chance, traits);
  const { leaders, centres } = drawLeaders(chance, traits, walls);
  const sensor = SENSORS[traits.sensor](
    chance,
    leaders.map(({ id }) => id),
  );
  const lidar = traits.lidar && drawLidar(chance);
  const followers = drawFollowers(chance, { ...traits, needs: sensor.needs }, leaders, walls);
  const layout = { walls, leaders, centres, followers, sensor, lidar };
  drawStarts(chance, traits, layout);
  const things = furnish(chance, traits, layout);
  if (!traits.throughWalls) requireSight(traits, layout, things);
  const solid = [
    ...walls.outer,
    ...things.solid,
    ...things.keepOut,
    ...(things.fence?.outside ?? []),
  ];
  const slowest = Math.min(
    ...[...leaders, ...followers].map(({ maxSpeed = Infinity }) => maxSpeed),
  );
  const speed = round(
    slowest * (traits.leaders === 'steered' ? chance.between(0.5, 0.7) : chance.between(0.25, 0.5)),
  );

  const standing = things.walkers.map(({ route }) => ({ at: route.waypoints[1], radius: 0.2 }));
  const anchors = leaders.map(({ way, radius }) => ({ at: way.at(-1), radius }));
  const ways = followers.map(({ radius, pose, places }) =>
    wayLength([...solid, ...standing, ...anchors], radius + SPARE, pose, places[1]),
  );
  const led =
    traits.leaders === 'steered' ? wayLength(solid, LANE, ...centres) : lengthOf(centres ?? []);
  if (Math.max(led, ...ways) === Infinity) throw new Unfair();

  const file = fleetFile(chance, traits, layout, things, speed);
  const faults = times(traits.faults, () =>
    addFault(chance, traits, file, { size: walls.size, solid }),
  );
  const quietAt = Math.max(
    traits.leaders === 'driven' ? led / speed : 0,
    ...file.sim.events.map((event) => event.at + (event.for ?? 0) + 5),
    ...things.walkers.map(({ start, route }) => start + lengthOf(route.waypoints) / route.speed),
  );
  const journey = Math.max(...ways) / slowest + (traits.leaders === 'steered' ? led / speed : 0);
  const duration = Math.ceil(quietAt + 40 + 2 * journey + (traits.learning ? 90 : 0));
  Object.assign(file.sim, { seed, duration });
  const files = addMaps(chance, traits, file, walls, things);
  const way = Math.max(led, ...ways);
  return { file: { name: `seed-${seed}`, ...file }, files, faults, quietAt, way, size: walls.size };
}

/** Each follower must see enough of its neighbours from its start, and from its place. */
function requireSight(traits, { leaders, followers, sensor, lidar }, { solid, walkers }) {
  const range =
    traits.sensor === 'lidar alone' ? 0.9 * Math.min(lidar.stated.maxRange, 4.5) : Infinity;
  const ends = new Map([
    ...leaders.map(({ id, way }) => [id, [way[0], way.at(-1)]]),
    ...followers.map(({ id, pose, places }) => [id, [pose, places[1]]]),
  ]);
  for (const end of [0, 1]) {
    const opaque = [
      ...solid,
      ...walkers.map(({ route }) => ({ at: route.waypoints[end], radius: 0.2 })),
    ];
    for (const { id, neighbors } of followers) {
      const from = ends.get(id)[end];
      const seen = Object.keys(neighbors)
        .map((peer) => ends.get(peer)[end])
        .filter((peer) => apart(from, peer) < range && inSight(opaque, from, peer));
      if (seen.length < sensor.needs) throw new Unfair();
    }
  }
}

function fleetFile(chance, traits, { leaders, centres, followers, sensor, lidar }, things, speed) {
  const scanning = (keys, extra) => ({
    ...keys,
    ...(lidar && { lidar: { ...lidar.stated, ...extra } }),
    sim: { ...keys.sim, ...(lidar && { lidar: lidar.truth }) },
  });
  const high = traits.sensor === 'radios as bought';
  const leader = ({ radius, way, slot, keys }) => {
    if (!centres)
      return { position: way[0], radius, ...(high && { height: chance.between(0.2, 2.2) }) };
    const reports = drawReports(chance);
    const height = high && { height: 0.2 };
    if (!keys) return { radius, ...height, sim: { route: { speed, waypoints: way }, reports } };
    const sim = { ...keys.sim, pose: [...way[0], chance.angle()], reports };
    return scanning({ ...keys, ...height, slot, sim });
  };
  const follower = ({ keys, neighbors, pose }) => ({
    neighbors,
    ...keys,
    ...(chance.odds(traits.sensor === 'lidar alone' ? 0.6 : 0.2) && { start: pose }),
    sim: { ...keys.sim, pose },
  });
  const entries = (all, entry) => Object.fromEntries(all.map((one) => [one.id, entry(one)]));
  const through = traits.throughWalls && sensor.needs > 0 && { blockedBy: 'nothing' };
  return {
    rate: chance.pick([10, 20, 20]),
    leaderModel: 'constant-velocity',
    ...(things.fence && { fence: things.fence.corners }),
    ...(traits.leaders === 'steered' && { mission: { speed, goals: [centres[1]] } }),
    leaders: entries(leaders, leader),
    defaults: scanning(
      {
        sensor: sensor.stated,
        learning: { enabled: traits.learning },
        sim: { sensor: { ...sensor.truth, ...through } },
      },
      traits.sensor === 'lidar alone' && { targetRadius: chance.pick([0.04, 0.1]) },
    ),
    followers: entries(followers, follower),
    sim: {
      network: drawNetwork(chance),
      obstacles: things.unmapped,
      people: [
        ...things.people.map(({ at }) => ({ at, legs: chance.odds(0.7) })),
        ...things.walkers,
      ],
      unheardRobots: things.parked,
      events: [],
    },
  };
}

/** With neither a map nor lidars, the floor is open. With lidars alone, only the simulator has the map. */
function addMaps(chance, traits, file, { size, outer, inner }, { mapped, keepOut }) {
  if (!traits.map && !traits.lidar) return new Map();
  const yaw = chance.odds(0.25) ? chance.between(-0.6, 0.6) : 0;
  (traits.map ? file : file.sim).map = 'floor.yaml';
  if (keepOut.length > 0) file.keepOut = 'keep-out.yaml';
  return new Map([
    ...mapFiles('floor', [...outer, ...inner, ...mapped], size, yaw),
    ...(keepOut.length > 0 ? mapFiles('keep-out', keepOut, size, 0) : []),
  ]);
}
