import { describe, expect, it } from 'vitest';
import { inspectFleet } from '../../config/load.js';
import { createBroadcast } from '../../hal/ports.js';
import { createNetwork } from '../../sim/network.js';
import { Simulation } from '../../sim/simulation.js';
import { fleetWith, ofKind, run, worldWith } from './rig.js';

function steered(file) {
  file.leaders.a = { robot: {}, slot: [5, 0], lidar: {} };
  file.leaders.b = {
    robot: {},
    slot: [-5, 0],
    sim: { reports: { offset: [0, 1], heading: true } },
  };
}

describe('a steered leader', () => {
  it('reports its position, its odometry and its scans, and sights nobody', () => {
    const kinds = run(worldWith({}, steered), 1, 'a').map(({ kind }) => kind);
    expect(new Set(kinds)).toEqual(new Set(['position', 'odometry', 'scan']));
    const [report] = ofKind(run(worldWith({}, steered), 1, 'b'), 'position');
    expect(report).toMatchObject({ x: -5, y: 1, heading: 0 });
  });

  it('hears the other leaders and its followers from afar, once each', () => {
    const world = worldWith({ pose: [4.5, 0, 0] }, steered);
    const links = createNetwork(world);
    world.bodies.forEach(({ id }, i) =>
      links[i].send({ ...createBroadcast(id, 4, 2), located: true }),
    );
    const heard = links.map((link) => [link.take()?.id, link.take()?.id, link.take()?.id]);
    expect(heard).toEqual([
      ['b', 'f', undefined],
      ['a', 'f', undefined],
      ['a', 'b', undefined],
    ]);
  });
});

describe('the simulated operator', () => {
  /** The orders that reach each node, as [time, id, order]. */
  function delivered(edit) {
    const taken = [];
    const simulation = new Simulation(fleetWith({}, edit), {
      duration: 3,
      wrapPorts: ({ id }, ports) => ({
        ...ports,
        orders: undefined,
        base: { send() {} },
        telemetry: {
          event() {},
          state() {
            for (let order = ports.orders.take(); order; order = ports.orders.take()) {
              taken.push([ports.clock.now, id, order]);
            }
          },
        },
      }),
    });
    simulation.run();
    return taken;
  }

  it('starts the mission, and gives each order of the file to those that it concerns', () => {
    const orders = delivered((file) => {
      steered(file);
      file.mission = { goals: [[1, 1]] };
      file.sim.events = [
        { at: 2, order: 'go', to: [3, 0] },
        { at: 1, agent: 'f', order: 'pose', pose: [1, 2, 3] },
      ];
    });
    expect(orders).toMatchObject([
      [0, 'a', { kind: 'go' }],
      [0, 'b', { kind: 'go' }],
      [1, 'f', { kind: 'pose', x: 1, y: 2, heading: 3 }],
      [2, 'a', { kind: 'go', to: [3, 0] }],
      [2, 'b', { kind: 'go', to: [3, 0] }],
    ]);
    expect(new Set(orders.map(([, , { id }]) => id)).size).toBe(3);
  });

  it('keeps a robot halted through a crash, until the resume', () => {
    const events = [
      { at: 1, for: 3, order: 'stop' },
      { at: 2, for: 1, agent: 'f', fault: 'crash' },
    ];
    const simulation = new Simulation(
      fleetWith({}, (file) => (file.sim = { events, duration: 5 })),
    );
    const halted = [];
    simulation.run(
      ({ nodes, world }) => nodes[2].status.mode === 'halted' && halted.push(world.time),
    );
    expect([halted[0], halted.at(-1), halted.length]).toEqual([1, 3.95, 60]);
  });

  it("hands back the nodes' answers", () => {
    const simulation = new Simulation(fleetWith());
    const [resumed, sent] = [
      simulation.order({ kind: 'resume' }, ['f']),
      simulation.order({ kind: 'go' }, ['f']),
    ];
    simulation.step();
    expect([resumed.get('f'), sent.get('f')]).toEqual(['', expect.stringMatching(/\w/)]);
  });
});

it('warns of a fault that the sensor cannot have', () => {
  const file = `leaderModel: constant-velocity
leaders: { a: { position: [0, 0] } }
followers: { f: { neighbors: [a], robot: {}, sim: { sensor: { mirrored: true } } } }`;
  expect(inspectFleet(file, 'fleet.yaml').findings).toMatchObject([
    { severity: 'warning', line: 3, message: expect.stringMatching(/mirrored does nothing/) },
  ]);
});

describe('a fleet file is refused for', () => {
  const event = (keys) => ({ sim: { events: [{ at: 1, ...keys }] } });
  it.each([
    [event({ agent: 'f' }), /events\[0\] does nothing/],
    [event({ agent: 'f', fault: 'mute', order: 'go' }), /has fault and order/],
    [event({ fault: 'crash' }), /names no agent/],
    [event({ set: { robot: { delay: 1 } } }), /names no agent/],
    [event({ agent: 'f', order: 'stop' }), /whole fleet/],
    [event({ agent: 'f', order: 'pose' }), /gives no pose/],
    [event({ order: 'resume', for: 2 }), /no order but `stop`/],
    [event({ order: 'go', to: [1, 1] }), /no steered leaders/],
    [
      event({ agent: 'a', set: { wheels: { swapped: 'both' } } }),
      /is for a robot, and a is not one/,
    ],
    [event({ agent: 'f', set: { lidar: { frozen: true } } }), /a robot with a lidar/],
    [event({ agent: 'a', set: { position: [1, 2, 3] } }), /has 3 values/],
    [event({ agent: 'f', set: { sensor: { frozen: ['z'] } } }), /frozen names .?z/],
    [event({ agent: 'f', set: { wheels: { left: { motor: 'backwards' } } } }), /`reversed`/],
    [{ sim: { obstacles: [{ at: [1, 1] }] } }, /obstacles\[0\] is incomplete/],
    [{ sim: { people: [{}] } }, /either `at` or `route`/],
    [{ expect: { arrival: 0.2 } }, /needs steered leaders with a goal/],
    [{ expect: { stopped: { z: 'wiring' } } }, /expect.stopped names .?z/],
  ])('%j', (keys, complaint) => {
    expect(() => fleetWith({}, (file) => Object.assign(file, keys))).toThrow(complaint);
  });
});
