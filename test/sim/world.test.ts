import { describe, expect, it } from 'vitest';
import { createBroadcast } from '../../hal/ports.js';
import { createNetwork } from '../../sim/network.js';
import { World } from '../../sim/world.js';
import { load, variant } from '../support/fleets.js';

const worldOf = (name, edit) => new World(load(variant(name, edit)).scenario);
const command = (time, ...values) => ({ time, values: Float64Array.from(values) });
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

function drain(inbox) {
  const items = [];
  for (let item = inbox.take(); item; item = inbox.take()) items.push(structuredClone(item));
  return items;
}

it('integrates a plant exactly, across a command that is due between ticks', () => {
  // The first output of f1 obeys y' = 3 y + u from -1.
  const world = worldOf('paper');
  world.body('f1').send(command(0.123, 6));
  for (let k = 1; k <= 50; k++) world.advance(k / 100);
  expect(world.body('f1').output[0]).toBeCloseTo(-Math.exp(1.5) + 2 * Math.expm1(3 * 0.377), 11);
});

it('drives a robot with its lag and its true scale, and no faster than its limit', () => {
  const world = worldOf('ground');
  const robot = world.body('f5');
  robot.send(command(0, 5, 5, 0));
  for (let k = 1; k <= 40; k++) world.advance(k / 20);
  const path = 0.9 * 0.22 * (2 + 0.15 * Math.expm1(-2 / 0.15));
  expect(robot.output[0]).toBeCloseTo(1.4 + path * Math.cos(-2.5), 10);
  expect(robot.output[1]).toBeCloseTo(3.9 + path * Math.sin(-2.5), 10);
});

it('takes a leader round its route and stops it at the end', () => {
  const world = worldOf('ground');
  world.advance(100);
  expect(world.body('a').output[1]).toBeCloseTo(2, 9);
  world.advance(500);
  expect([...world.body('a').output]).toEqual([0, 4]);
});

it('gives sightings the stated rate, dropouts, outliers and noise', () => {
  const world = worldOf('ground', (file) => (file.leaders.a = { position: [0, 0] }));
  const errors = [];
  for (let k = 1; k <= 20_000; k++) {
    world.advance(k / 20);
    for (const body of world.bodies) {
      for (let reading = body.sensors.take(); reading; reading = body.sensors.take()) {
        if (body.id === 'f1' && reading.peer === 'a')
          errors.push(reading.range - Math.hypot(3.8, 1.5));
      }
    }
  }
  const sound = errors.filter((error) => Math.abs(error) < 0.3);
  expect(errors.length / 10_000).toBeCloseTo(0.965, 2);
  expect(1 - sound.length / errors.length).toBeCloseTo(0.014, 2);
  expect(Math.sqrt(mean(sound.map((error) => error ** 2))) / 0.05).toBeCloseTo(1, 1);
});

it('finds every body within reach in a large fleet, as they move', () => {
  const world = worldOf('ground', (file) => {
    for (let i = 0; i < 100; i++) {
      file.followers[`r${i}`] = {
        neighbors: ['a', 'b'],
        sim: { pose: [-5 - (i % 10), -5 + Math.floor(i / 10), i] },
      };
    }
  });
  for (const body of world.bodies) body.send(command(0, 0.2, 0, 0.1));
  const missed = [];
  for (let k = 1; k <= 200; k++) {
    world.advance(k / 20);
    for (const body of world.bodies) {
      const within = ({ output }) =>
        Math.hypot(output[0] - body.output[0], output[1] - body.output[1]) <= world.scenario.reach;
      missed.push(
        ...world.bodies.filter(
          (other) => other !== body && within(other) && !body.nearby.includes(other),
        ),
      );
    }
  }
  expect(missed.map(({ id }) => id)).toEqual([]);
  expect(mean(world.bodies.map(({ nearby }) => nearby.length))).toBeLessThan(15);
});

describe('the network', () => {
  function ages(sim, ticks = 5000) {
    const world = worldOf('paper', (file) => (file.sim = sim));
    const [l5, , , f1, f2] = createNetwork(world);
    const arrivals = [];
    for (let k = 0; k < ticks; k++) {
      world.advance(k / 100);
      l5.send({ ...createBroadcast('l5', 2, 2), time: world.time });
      arrivals.push(...drain(f1).map(({ time }) => ({ time, age: world.time - time })));
      if (f2.take()) throw new Error('f2 does not follow l5');
    }
    return arrivals;
  }

  it('delays, loses and reorders as stated', () => {
    const arrivals = ages({ network: { latency: 0.05, jitter: 0.04, loss: 0.2 } });
    expect(arrivals.length / 5000).toBeCloseTo(0.8, 1);
    expect(Math.min(...arrivals.map(({ age }) => age))).toBeCloseTo(0.06, 6);
    expect(Math.max(...arrivals.map(({ age }) => age))).toBeCloseTo(0.09, 6);
    expect(arrivals.some(({ time }, i) => time < arrivals[i - 1]?.time)).toBe(true);
  });

  it('loses the stated share in bursts of the stated length', () => {
    const arrivals = ages({ network: { loss: 0.3, burst: 0.1 } }, 40_000);
    const outages = arrivals
      .slice(1)
      .map(({ time }, i) => time - arrivals[i].time - 0.01)
      .filter((gap) => gap > 0.005);
    expect(Math.abs(arrivals.length / 40_000 - 0.7)).toBeLessThan(0.025);
    expect(Math.abs(mean(outages) - 0.1)).toBeLessThan(0.015);
  });

  it.each(['l5', 'f1', undefined])(
    'holds messages while %s is stalled, and keeps their order',
    (agent) => {
      const arrivals = ages({
        events: [{ at: 10, for: 1.5, agent, set: { network: { stalled: true } } }],
      });
      expect(arrivals).toHaveLength(5000);
      expect(arrivals[1000]).toEqual({ time: 10, age: 1.5 });
      expect(arrivals[1100]).toEqual({ time: 11, age: 0.5 });
      expect(arrivals[1151].age).toBe(0);
    },
  );

  it('stalls now and then by itself, and loses nothing', () => {
    const arrivals = ages({ network: { stall: 0.2, stallEvery: 2 } });
    expect(new Set(arrivals.map(({ time }) => time)).size).toBeGreaterThan(4950);
    // Either end may stall, each for 0.2 s in 2.2.
    expect(mean(arrivals.map(({ age }) => Number(age > 0)))).toBeCloseTo(1 - (2 / 2.2) ** 2, 1);
  });

  it.each(['l5', 'f1'])('carries nothing while %s is mute', (agent) => {
    const times = ages({ events: [{ at: 10, for: 5, agent, fault: 'mute' }] }).map(
      ({ time }) => time,
    );
    expect(times.slice(999, 1001)).toEqual([9.99, 15]);
  });
});
