// What is in the way. Nothing is put where the robots have no means to know of it.
import { drawUntil, round, times, Unfair } from './chance.js';
import { along, apart, gapTo, plus, toward, turned } from './geometry.js';
import { ELBOW_ROOM, reserved } from './layout.js';

const at = (centre, yaw, offset) => plus(centre, turned(offset, yaw));

/** Each makes a list of shapes about a point. */
const PIECES = {
  box: (chance, centre) => [
    { at: centre, size: times(2, () => chance.between(0.2, 0.9)), yaw: chance.angle() },
  ],
  pillar: (chance, centre) => [{ at: centre, radius: chance.between(0.06, 0.25) }],
  table: (chance, centre) => {
    const [yaw, x, y] = [chance.angle(), chance.between(0.2, 0.7), chance.between(0.2, 0.4)];
    const radius = chance.between(0.015, 0.03);
    return times(4, (i) => ({ at: at(centre, yaw, [i & 1 ? x : -x, i & 2 ? y : -y]), radius }));
  },
  alcove: (chance, centre) => {
    const [yaw, depth, width] = [
      chance.angle(),
      chance.between(0.6, 1.4),
      chance.between(0.8, 1.3),
    ];
    const side = (sign) => ({
      at: at(centre, yaw, [0, (sign * width) / 2]),
      size: [depth, 0.1],
      yaw,
    });
    return [side(1), side(-1), { at: at(centre, yaw, [depth / 2, 0]), size: [0.1, width], yaw }];
  },
};

export function furnish(chance, traits, layout) {
  const { walls, followers } = layout;
  const spots = reserved(layout);
  const clear = (shapes, room = ELBOW_ROOM) =>
    spots.every(({ at, radius }) => gapTo(shapes, at) > radius + room);
  /** Half of all things are put on a robot's straight line to its place. */
  const somewhere = () => {
    const { pose, places } = chance.pick(followers);
    return chance.odds(0.5)
      ? toward(pose, places[1], chance.between(0.2, 0.8))
      : walls.size.map((side) => chance.between(0, side));
  };
  const some = (count, draw, fair = clear) =>
    times(count, () => times(6, () => draw()).find((drawn) => fair(drawn)) ?? []).flat();
  const pieces = (most, kinds) =>
    some(chance.whole(0, most), () => PIECES[chance.weighted(kinds)](chance, somewhere()));
  const standing = (radius) => [{ at: somewhere(), radius }];

  // A formation needs a lane. Whether the map leaves it one is checked afterwards.
  const most = traits.leaders === 'steered' ? 2 : 4;
  const mapped = traits.map ? pieces(most, { box: 3, pillar: 2, alcove: 1 }) : [];
  const unmapped = traits.lidar ? pieces(most, { box: 3, pillar: 1, table: 4, alcove: 1 }) : [];
  const keepOut = traits.map && chance.odds(0.2) ? pieces(2, { box: 1 }) : [];
  const furniture = [...walls.outer, ...walls.inner, ...mapped, ...unmapped];
  const fits = (drawn) => clear(drawn) && gapTo(furniture, drawn[0].at) > drawn[0].radius;
  const people = traits.people ? some(chance.whole(0, 1), () => standing(0.2), fits) : [];
  const sighted =
    traits.lidar || (traits.sensor === 'range and bearing' && traits.leaders !== 'steered');
  const parked = sighted && chance.odds(0.25) ? some(1, () => standing(0.1)) : [];
  const solid = [...walls.inner, ...mapped, ...unmapped, ...people, ...parked];
  const walkers = times(traits.people ? chance.whole(1, 2) : 0, () =>
    drawWalker(chance, [...walls.outer, ...solid], walls.size, somewhere, clear),
  );
  const fence = traits.fence ? drawFence(chance, walls.size, clear) : undefined;
  return { mapped, unmapped, keepOut, people, parked, walkers, solid, fence };
}

/** Walks once along a free line, past a point that matters, and stays where it ends. */
function drawWalker(chance, solid, size, somewhere, clear) {
  const waypoints = drawUntil(
    () => {
      const from = size.map((side) => chance.between(0, side));
      return [from, toward(from, somewhere(), chance.between(1.3, 2.5))];
    },
    (line) =>
      apart(...line) > 2 &&
      clear(line.map((at) => ({ at, radius: 0.3 }))) &&
      along(line, 0.2).every((point) => gapTo(solid, point) > 0.25),
    100,
  );
  return {
    route: { speed: chance.between(0.3, 1.4), waypoints },
    start: chance.between(2, 20),
    legs: chance.odds(0.7),
    waits: chance.odds(0.3),
  };
}

/** Just inside the walls, and if there is room with a bay in one side. `outside` is what that cuts off. */
function drawFence(chance, [width, height], clear) {
  const [left, right, bottom, top] = [0.02, round(width - 0.02), 0.02, round(height - 0.02)];
  // prettier-ignore
  const rest = [[right, bottom], [right, top], [left, top], [left, bottom]];
  try {
    const bay = drawUntil(
      () => ({
        at: [chance.between(1.5, width - 1.5), 0],
        size: [chance.between(0.4, 2), chance.between(1, height)],
      }),
      (bay) => clear([bay]),
      10,
    );
    const [[x], [wide, deep]] = [bay.at, bay.size.map((side) => side / 2)];
    // prettier-ignore
    const corners = [[x - wide, bottom], [x - wide, deep], [x + wide, deep], [x + wide, bottom]];
    return { corners: [...corners.map((corner) => corner.map(round)), ...rest], outside: [bay] };
  } catch (error) {
    if (error instanceof Unfair) return { corners: rest, outside: [] };
    throw error;
  }
}
