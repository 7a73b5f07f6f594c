import { describe, expect, it } from 'vitest';
import { Barriers } from '../../../../controller/ground/navigation/barriers.js';
import { Body } from '../../../../controller/ground/navigation/body.js';
import { Random } from '../../../../controller/random.js';

const robot = (maxSpeed, lag = 0.15) =>
  ({ drive: 'omni', radius: 0.1, maxSpeed, maxTurnRate: 3, lag }) as const;

/** By bisection: the speed that covers `room` in 0.5 s and then braking at 0.3 m/s^2. */
function stoppable(room) {
  let [low, high] = [0, 10];
  while (high - low > 1e-12) {
    const v = (low + high) / 2;
    if (0.5 * v + (v * v) / 0.6 > room) high = v;
    else low = v;
  }
  return low;
}

/** The exact projection on half-planes n.u <= b: the best of u, its foot on each line, and each corner. */
function nearestAllowed(u, planes) {
  const feet = planes.map(([x, y, b]) => {
    const excess = x * u[0] + y * u[1] - b;
    return [u[0] - excess * x, u[1] - excess * y];
  });
  const corners = planes.flatMap(([x1, y1, b1], i) =>
    planes.slice(0, i).map(([x2, y2, b2]) => {
      const det = x1 * y2 - x2 * y1;
      return [(b1 * y2 - b2 * y1) / det, (x1 * b2 - x2 * b1) / det];
    }),
  );
  const from = ([x, y]) => Math.hypot(x - u[0], y - u[1]);
  return [u, ...feet, ...corners]
    .filter(([vx, vy]) => planes.every(([x, y, b]) => x * vx + y * vy <= b + 1e-9))
    .sort((a, b) => from(a) - from(b))[0];
}

it('the barriers give the nearest velocity that can stop short of every wall', () => {
  const random = new Random(1, 'walls');
  let changed = 0;
  for (let trial = 0; trial < 300; trial++) {
    const barriers = new Barriers(robot(0.5), { x: 0, y: 0, vx: 0, vy: 0 });
    barriers.begin(0.15);
    const turn = 7 * random.uniform();
    const planes = [0, 1, 2, 3, 4].map((side) => {
      const [angle, room] = [turn + 1.25 * side + 0.5 * random.uniform(), 0.5 * random.uniform()];
      barriers.addWall(Math.cos(angle), Math.sin(angle), room);
      return [Math.cos(angle), Math.sin(angle), stoppable(room)];
    });
    const wish = [0.5 * Math.cos(trial), 0.5 * Math.sin(trial)];
    const exact = nearestAllowed(wish, planes);
    const u = Float64Array.from(wish);
    barriers.project(u);
    expect(Math.hypot(u[0] - exact[0], u[1] - exact[1])).toBeLessThan(1e-8);
    if (exact !== wish) changed++;
  }
  expect(changed).toBeGreaterThan(250);
});

it('of more barriers than it can hold, it keeps the tightest', () => {
  const barriers = new Barriers(robot(0.5), { x: 0, y: 0, vx: 0, vy: 0 });
  barriers.begin(0.15);
  for (let i = 0; i < 200; i++) barriers.addWall(1, 0, i === 100 ? 0.05 : 0.3);
  const u = Float64Array.of(0.5, 0);
  barriers.project(u);
  expect(u[0]).toBeCloseTo(stoppable(0.05), 6);
});

/** A base on the x axis that acts 0.3 s late, lags, and changes speed by 0.3 m/s^2 at most. */
class LateBase {
  readonly y = 0;
  readonly vy = 0;
  vx = 0;
  private readonly commands = Array(6).fill(0);
  private readonly barriers: Barriers;

  constructor(
    public x: number,
    private readonly spec: ReturnType<typeof robot>,
  ) {
    this.barriers = new Barriers(spec, this);
  }

  /** One tick of 50 ms, at full speed towards whatever `raise` puts in its way. */
  tick(direction: number, raise: (barriers: Barriers) => void): void {
    const { barriers, spec } = this;
    const u = Float64Array.of(direction * spec.maxSpeed, 0);
    barriers.begin(spec.lag);
    raise(barriers);
    barriers.project(u);
    this.commands.push(u[0] * barriers.safeShare(u));
    const command = this.commands.shift();
    for (let ms = 0; ms < 50; ms++) {
      this.vx += 1e-3 * Math.max(-0.3, Math.min(0.3, (command - this.vx) / spec.lag));
      this.x += 1e-3 * this.vx;
    }
  }
}

describe.each([
  [0.22, 0.15],
  [0.5, 0.05],
  [1, 0.15],
  [0.3, 1.2],
])('at %s m/s with a lag of %s s, 0.3 s late and braking at 0.3 m/s^2', (speed, lag) => {
  it('a robot comes up to its margin from a wall, and uses under 2 cm of it', () => {
    const base = new LateBase(-5, robot(speed, lag));
    let farthest = -Infinity;
    for (let tick = 0; tick < 800; tick++) {
      base.tick(1, (barriers) => barriers.addWall(1, 0, -base.x));
      farthest = Math.max(farthest, base.x);
    }
    expect(Math.abs(farthest)).toBeLessThan(0.02);
  });

  it('so do two head on, whose news of each other is 0.1 s old', () => {
    const bases = [-5, 5].map((x) => new LateBase(x, robot(speed, lag)));
    const news = [];
    let least = Infinity;
    for (let tick = 0; tick < 800; tick++) {
      news.push(bases.map(({ x, vx }) => ({ x: x + 0.1 * vx, vx })));
      const told = news.at(-3) ?? news[0];
      bases.forEach((base, i) => {
        const other = Object.assign(new Body('other', 0.1), told[1 - i]);
        Object.assign(other, { lag, avoiding: true, standoff: 0.23 });
        base.tick(1 - 2 * i, (barriers) => barriers.addBody(other));
      });
      least = Math.min(least, bases[1].x - bases[0].x);
    }
    expect(Math.abs(least - 0.23)).toBeLessThan(0.02);
  });
});
