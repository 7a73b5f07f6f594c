import { describe, expect, it } from 'vitest';
import { simulate, statusOf } from '../../../support/fleets.js';
import { among, drawMap } from '../../../support/rooms.js';
import { fitLidar } from '../../../support/scenes.js';

/** One robot, from (-2, 0) unless given, to `place`. Its radios see through everything. */
function run(place, edit, { duration = 30, from = [-2, 0, 0], ...options } = {}) {
  const file = among([[from, place]], (file) => {
    file.defaults.sim.sensor.blockedBy = 'nothing';
    edit(file);
  });
  const path = [];
  const plans = [];
  let said = '';
  const each = (simulation) => {
    said = statusOf(simulation, 'f0').warnings?.join() ?? '';
    path.push([...simulation.world.body('f0').output]);
    plans.push(statusOf(simulation, 'f0').plan);
  };
  const result = simulate(file, { duration, each, ...options });
  const [x, y] = path.at(-1);
  const off = Math.hypot(x - place[0], y - place[1]);
  return { ...result, path, plans, x, y, off, said };
}

const box = (left, bottom, right, top) => (x, y) => x > left && x < right && y > bottom && y < top;

it('in free space a map and a lidar change nothing', () => {
  const bare = run([1, 1], () => {}, { duration: 20 });
  const mapped = run([1, 1], (file) => (file.map = drawMap(box(2, 2, 3, 3))), { duration: 20 });
  expect(mapped.path).toEqual(bare.path);
  const scanning = run([1, 1], (file) => {
    fitLidar(file);
    file.sim.obstacles = [{ at: [0, -1.5], size: [1, 1] }];
  });
  expect(scanning.plans.filter(Boolean)).toEqual([]);
  expect(scanning.off).toBeLessThan(0.05);
});

it('a keep-out zone is driven round, by a plan that the status shows', () => {
  const zone = box(-0.5, -1, 0.5, 1);
  const { path, plans, off, said } = run([2, 0], (file) => (file.keepOut = drawMap(zone)));
  expect(path.filter(([x, y]) => box(-0.6, -1.1, 0.6, 1.1)(x, y))).toEqual([]);
  expect(plans[100].some(([, y]) => Math.abs(y) > 1.1)).toBe(true);
  expect(plans[100].at(-1)[0]).toBeCloseTo(2, 1);
  expect([off < 0.05, plans.at(-1), said]).toEqual([true, undefined, '']);
});

describe('a robot whose place is not to be had goes to the nearest free one, and says so', () => {
  it('when it is beyond the fence', () => {
    // prettier-ignore
    const fence = [[-3, -3], [1, -3], [1, 3], [-3, 3]];
    const { path, x, y, said } = run([2, 1], (file) => (file.fence = fence));
    expect(Math.max(...path.map(([x]) => x))).toBeLessThan(0.9);
    expect(Math.hypot(x - 0.82, y - 1)).toBeLessThan(0.15);
    expect(said).toMatch(/place is taken by a wall, a keep-out zone or the fence.*nearest free/);
  });

  it.each([false, true])('when a person stands on it, showing shins alone: %s', (legs) => {
    const { off, said, clearance } = run([1, 0], (file) => {
      fitLidar(file);
      file.sim.people = [{ at: [1.05, 0], legs }];
    });
    expect([off < 0.42, clearance.gap > 0]).toEqual([true, true]);
    expect(said).toMatch(/place is taken by something that its lidar shows/);
  });

  it('when it is walled in', () => {
    const walls = (x, y) => box(0, -1, 2, 1)(x, y) && !box(0.1, -0.9, 1.9, 0.9)(x, y);
    const { x, y, said } = run([1, 0.6], (file) => (file.map = drawMap(walls)));
    expect(Math.hypot(x - 1, y - 1.18)).toBeLessThan(0.12);
    expect(said).toMatch(/place cannot be reached/);
  });

  it('inside the hull, though one outside is nearer', () => {
    const edit = (file) => (file.map = drawMap(box(2.9, -1, 3.95, 1)));
    const { x, off } = run([3.8, 0], edit, { from: [1, 2, 0] });
    expect(x).toBeLessThan(4);
    expect(off).toBeLessThan(1.15);
  });

  it('when an anchor stands on it', () => {
    const { off, said, clearance } = run([0, 0], (file) => {
      file.leaders.e = { position: [0, 0], radius: 0.2 };
      file.followers.f0.neighbors.e = 1;
    });
    expect([off < 0.45, clearance.gap > 0]).toEqual([true, true]);
    expect(said).toMatch(/place is taken by e,/);
  });
});

it('it takes its place, and withdraws its warning, once the person on it has left', () => {
  const { events, off, said } = run([0, 0], (file) => {
    fitLidar(file);
    // prettier-ignore
    file.sim.people = [{ route: { speed: 0.5, waypoints: [[0, 0], [0, 3]] }, start: 18 }];
  });
  expect(events.filter(({ kind }) => kind === 'route')).toHaveLength(1);
  expect([off < 0.05, said]).toEqual([true, '']);
});

it('of two that want one place, one has it, and the other stands by and says why', () => {
  // prettier-ignore
  const file = among([[[-1, 0, 0], [0, 0]], [[1, 0.2, 0], [0, 0]]]);
  let moves = 0;
  const each = (simulation) => {
    const commands = ['f0', 'f1'].flatMap((id) => [...statusOf(simulation, id).command]);
    if (simulation.world.time > 30 && commands.some(Boolean)) moves++;
  };
  const { all } = simulate(file, { duration: 40, each });
  expect(all.flatMap(({ warnings }) => warnings ?? []).join()).toMatch(
    /^its place is taken by f\d/,
  );
  expect(moves).toBe(0);
});

it('a robot that is in a wall by the map is not drawn back inside the fence', () => {
  const { x, y, said } = run([2, 0], (file) => {
    file.map = drawMap(box(-3, -1, -1, 1));
    // prettier-ignore
    file.fence = [[-1, -3], [3, -3], [3, 3], [-1, 3]];
  });
  expect([x, y, said]).toEqual([-2, 0, expect.stringContaining('stands in a wall')]);
});

it('a person is told by the shins, though a wall shows between them', () => {
  const { clearance } = run(
    [0, 0],
    (file) => {
      fitLidar(file);
      file.sim.people = [{ at: [0.05, 0], legs: true }];
      file.sim.obstacles = [{ at: [1.5, 0], size: [0.2, 4] }];
    },
    { duration: 20 },
  );
  expect(clearance.gap).toBeGreaterThan(0.02);
});

it('a robot that starts in a keep-out zone stands, and says why', () => {
  const edit = (file) => (file.keepOut = drawMap(box(-3, -1, -1, 1)));
  const { x, y, said } = run([2, 0], edit, { duration: 10 });
  expect([x, y]).toEqual([-2, 0]);
  expect(said).toMatch(/stands in a wall or a keep-out zone/);
});

describe('without a lidar', () => {
  const parked = (file) => (file.leaders.e = { position: [0, 0], radius: 0.1 });
  /** Hands f0 what `sighted` and `heard` make of all that concerns e. */
  const tampered = (sighted, heard) => (spec, ports) => {
    if (spec.id !== 'f0') return ports;
    const mapped = (inbox, key, change) => () => {
      for (let item; (item = inbox.take());) {
        const changed = item[key] === 'e' ? change(item) : item;
        if (changed) return changed;
      }
    };
    const send = (message) => ports.link.send(message);
    return {
      ...ports,
      sensors: { take: mapped(ports.sensors, 'peer', sighted) },
      link: { send, take: mapped(ports.link, 'id', heard) },
    };
  };
  const pass = (sighted, heard) => {
    const { clearance, off } = run([2, 0], parked, { wrapPorts: tampered(sighted, heard) });
    expect(off).toBeLessThan(0.1);
    return clearance.gap;
  };
  const same = (item) => item;

  it('a body that is sighted with no name, and never heard, is passed', () => {
    const nameless = (reading) => ({ ...reading, peer: '' });
    expect(pass(nameless, () => undefined)).toBeGreaterThan(0.03);
  });

  it('one that doubts its position, or has none, is given more room', () => {
    const standing = (extra) => (message) => ({ ...message, ...extra });
    const usual = pass(same, standing({}));
    expect(pass(same, standing({ doubtful: true }))).toBeGreaterThan(usual + 0.06);
    expect(pass(same, standing({ located: false }))).toBeGreaterThan(usual + 0.03);
  });
});
