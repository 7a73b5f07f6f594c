// Who is where: the leaders and their way, the graph, and each follower's start and place.
import { drawUntil, round, times, Unfair } from './chance.js';
import { along, apart, box, gapTo, plus, turned } from './geometry.js';
import { drawRobot } from './hardware.js';

/** The least gap that a body has where it starts, and where it is to end. */
export const ELBOW_ROOM = 0.2;

/** The outer walls, and perhaps one across the middle with a door in it. */
export function drawWalls(chance, traits) {
  const { leaders, partition } = traits;
  const width = partition && leaders === 'steered' ? chance.between(9, 10) : chance.between(6, 9);
  const height = chance.between(4.5, 6.5);
  const outer = [
    box(-20, -20, 0, 30),
    box(width, -20, 30, 30),
    box(0, -20, width, 0),
    box(0, height, width, 30),
  ];
  if (!partition) return { size: [width, height], outer, inner: [] };
  const door = leaders === 'steered' ? chance.between(1.7, 2.4) : chance.between(0.8, 1.4);
  const [x, y] = [width / 2, chance.between(0.4, height - door - 0.4)];
  const inner = [box(x - 0.05, 0, x + 0.05, y), box(x - 0.05, y + door, x + 0.05, height)];
  return { size: [width, height], outer, inner };
}

/** Each has the `way` that it goes, or for a steered one its two ends. */
export function drawLeaders(chance, traits, { size: [width, height] }) {
  const count = traits.sensor === 'radios as bought' || chance.odds(0.65) ? 4 : 3;
  const each = (make) => times(count, (i) => ({ id: 'abcd'[i], ...make(i) }));
  if (traits.leaders === 'anchors') {
    const radius = traits.sensor === 'lidar alone' || chance.odds(0.3) ? 0.1 : 0;
    const inset = (far, side) =>
      round(far ? side - chance.between(0.3, 1) : chance.between(0.3, 1));
    const corner = (i) => [inset(i === 1 || i === 2, width), inset(i > 1, height)];
    return { leaders: each((i) => ({ radius, way: [corner(i)] })) };
  }
  const steered = traits.leaders === 'steered';
  const [reach, turn] = [chance.between(1.3, 1.6), chance.angle()];
  const clear = reach + 0.6;
  const centre = (x) => [round(x), chance.between(clear, height - clear)];
  const [first, last] = [
    centre(clear),
    centre(Math.min(width - clear, clear + (steered ? 6 : 2.5))),
  ];
  const centres = steered || chance.odds(0.5) ? [first, last] : [first, [last[0], first[1]], last];
  const leaders = each((i) => {
    const angle = turn + (2 * Math.PI * i) / count + chance.between(-0.25, 0.25);
    const slot = turned([reach * chance.between(0.85, 1), 0], angle).map(round);
    const body = steered ? drawRobot(chance) : { radius: 0.1 };
    return { ...body, slot, way: centres.map((at) => plus(at, slot)) };
  });
  return { leaders, centres };
}

/** With `graph` a chain or a cycle, some follow a follower too. Each has its `places`: first and last. */
export function drawFollowers(chance, traits, leaders, walls) {
  const followers = times(traits.followers, (i) => ({ id: `f${i + 1}`, ...drawRobot(chance) }));
  const ends = leaders.map(({ way, radius }) => ({ radius, places: [way[0], way.at(-1)] }));
  const known = new Map(leaders.map(({ id }, i) => [id, ends[i]]));
  const spaced = (one) =>
    gapTo([...walls.outer, ...walls.inner], one.places[1]) > one.radius + ELBOW_ROOM &&
    [...known.values()].every(
      (other) =>
        other === one ||
        apart(one.places[1], other.places[1]) > one.radius + other.radius + ELBOW_ROOM,
    );
  const settle = (one) => {
    const edges = Object.entries(one.neighbors);
    const total = edges.reduce((sum, [, weight]) => sum + weight, 0);
    const mean = (end, k) =>
      edges.reduce((sum, [id, weight]) => sum + weight * known.get(id).places[end][k], 0) / total;
    one.places = [0, 1].map((end) => [mean(end, 0), mean(end, 1)]);
    return one;
  };
  for (const [i, follower] of followers.entries()) {
    drawUntil(() => {
      const weights = leaders.map(({ id }) => [id, chance.pick([1, 1, 1, 2, 3, 5, 8])]);
      if (traits.graph !== 'leaders only' && i > 0) {
        const dropped = Math.max(0, leaders.length + 1 - Math.max(3, traits.needs + 1));
        weights.splice(chance.whole(0, leaders.length - 1), Math.min(1, dropped));
        weights.push([followers[chance.whole(0, i - 1)].id, chance.whole(1, 3)]);
      }
      follower.neighbors = Object.fromEntries(weights);
      return settle(follower);
    }, spaced);
    known.set(follower.id, follower);
  }
  if (traits.graph === 'a cycle' && followers.length > 1) {
    followers[0].neighbors.f2 = chance.whole(1, 2);
    for (let sweep = 0; sweep < 30; sweep++) followers.forEach(settle);
    if (!followers.every(spaced)) throw new Unfair();
  }
  return followers;
}

/** Anywhere on the floor; with leaders that move, within 2 m of its place. */
export function drawStarts(chance, traits, { leaders, followers, walls }) {
  const taken = leaders.map(({ way, radius }) => ({ at: way[0], radius }));
  for (const follower of followers) {
    const at = drawUntil(
      () => walls.size.map((side) => chance.between(0, side)),
      (at) =>
        gapTo([...walls.outer, ...walls.inner, ...taken], at) > follower.radius + ELBOW_ROOM &&
        (traits.leaders === 'anchors' || apart(at, follower.places[0]) < 2),
    );
    follower.pose = [...at, chance.angle()];
    taken.push({ at, radius: follower.radius });
  }
}

/** Discs that furniture must keep off: starts, last places, and the ways of leaders that cannot dodge. */
export function reserved({ leaders, followers }) {
  return [
    ...leaders.flatMap(({ way, radius, keys }) =>
      (keys ? way : along(way, 0.2)).map((at) => ({ at, radius })),
    ),
    ...followers.flatMap(({ pose, places, radius }) =>
      [pose, places[1]].map((at) => ({ at, radius })),
    ),
  ];
}
