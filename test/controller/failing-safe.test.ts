import { describe, expect, it } from 'vitest';
import { simulate, statusOf, variant } from '../support/fleets.js';

/** Runs the ground fleet for 14 s with f1's ports changed, and gives f1's state at each tick. */
function watch(change, events = []) {
  const seen = {};
  simulate(
    variant('ground', (file) => (file.sim.events = events)),
    {
      duration: 14,
      wrapPorts: (spec, ports) => (spec.id === 'f1' ? { ...ports, ...change(ports) } : ports),
      each(simulation) {
        const { mode, reason, command } = statusOf(simulation, 'f1');
        expect(command.every(Number.isFinite)).toBe(true);
        seen[simulation.world.time] = {
          mode,
          reason,
          moving: command.some((value) => value !== 0),
        };
      },
    },
  );
  return seen;
}

const during = ({ clock }) => clock.now >= 4 && clock.now < 9;
const RUNNING = { mode: 'running', reason: '', moving: true };
const stopped = (reason, mode = 'stopped') => ({
  mode,
  reason: expect.stringContaining(reason),
  moving: false,
});

/** An inbox whose items pass through `edit`, which may drop them. */
const edited = (inbox, edit) => ({
  send: (message) => inbox.send(message),
  take() {
    for (let item = inbox.take(); item; item = inbox.take()) if ((item = edit(item))) return item;
  },
});

describe('a robot stops, says why, and starts again by itself', () => {
  it.each([
    ['blind', 1, 'no sightings in the last 1 s'],
    ['mute', 2, 'no neighbour to follow'],
  ])('when it is %s for more than %s s', (fault, limit, reason) => {
    const seen = watch(() => ({}), [{ at: 4, for: 5, agent: 'f1', fault }]);
    expect(seen[3.5 + limit]).toEqual(RUNNING);
    expect(seen[4.1 + limit]).toEqual(stopped(reason));
    expect(seen[11]).toEqual(RUNNING);
  });

  it('when its odometry falls silent', () => {
    const seen = watch((ports) => ({
      sensors: edited(ports.sensors, (r) =>
        r.kind === 'odometry' && during(ports) ? undefined : r,
      ),
    }));
    expect(seen[5.1]).toEqual(stopped('no odometry'));
    expect(seen[13]).toEqual(RUNNING);
  });

  it.each([
    ['halt', 'halted'],
    ['fault', 'stopped'],
  ])('on the very tick of a %s', (key, mode) => {
    const seen = watch((ports) => ({
      interlock: Object.defineProperty({ halt: '', fault: '' }, key, {
        get: () => (during(ports) ? 'why' : ''),
      }),
    }));
    expect([seen[3.95], seen[4], seen[9]]).toEqual([RUNNING, stopped('why', mode), RUNNING]);
  });

  it('when a neighbour makes its arithmetic overflow', () => {
    const huge = (message) => ({
      ...message,
      eta: message.eta.map(() => 1e308),
      D: message.D.map(() => 1e308),
    });
    const seen = watch((ports) => ({
      link: edited(ports.link, (m) => (during(ports) ? huge(m) : m)),
    }));
    expect(seen[4.5]).toEqual(stopped(''));
    expect(seen[14]).toEqual(RUNNING);
  });
});

it('ignores readings and broadcasts that hold NaN', () => {
  let count = 0;
  const seen = watch((ports) => ({
    sensors: edited(ports.sensors, (r) => (count++ % 5 ? r : { ...r, range: NaN, speed: NaN })),
    link: edited(ports.link, (m) => (count++ % 5 ? m : { ...m, output: m.output.map(() => NaN) })),
  }));
  expect(
    new Set(
      Object.entries(seen)
        .filter(([t]) => t > 2)
        .map(([, { mode }]) => mode),
    ),
  ).toEqual(new Set(['running']));
});

it('does not wait for ever for a neighbour that never starts, and names it', () => {
  const run = simulate(
    variant('ground', (file) => (file.sim.events = [{ at: 0, agent: 'd', fault: 'crash' }])),
    { duration: 6 },
  );
  expect(run.followers.f1.mode).toBe('running');
  expect(run.events).toContainEqual(
    expect.objectContaining({ id: 'f1', message: expect.stringContaining('no guidance from d') }),
  );
});
