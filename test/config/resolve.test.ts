import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { agentShape } from '../../config/agent-shape.js';
import { loadFleet } from '../../config/load.js';
import { fleetOf, HEAD, PLANT } from './fleet-text.js';

const diagonal = (k: number): number[][] => [
  [k, 0],
  [0, k],
];

describe('defaults', () => {
  it('suit a ground robot', () => {
    const fleet = fleetOf(
      'followers: { f: { neighbors: { a: 3, b: 1 }, robot: {}, sensor: { kind: range } } }',
    );
    expect(fleet).toMatchObject({
      name: 'lab',
      rate: 20,
      deployment: { link: 'mqtt', telemetry: { rate: 5 } },
    });
    expect(fleet.followers[0]).toMatchObject({
      leaderStates: 4,
      robot: { drive: 'differential', radius: 0.1, maxSpeed: 0.22, maxTurnRate: 2.84, lag: 0.15 },
      sensor: {
        rate: 10,
        rangeNoise: 0.05,
        bearingNoise: 0.05,
        fieldOfView: 2 * Math.PI,
        maxRange: Infinity,
      },
      observer: { R: diagonal(0.01), mu: 0.25 },
      cost: { Q: diagonal(9), W: diagonal(1), discount: 0 },
      learning: { enabled: true, amplitude: 0.1 },
      safety: { sensorTimeout: 1, neighborTimeout: 2, margin: 0.03, maxUncertainty: 0.5 },
    });
    expect(fleet.followers[0].hullObserver).toEqual({ beta1: 3, beta2: 10, beta3: 3 });
    expect(fleet.scenario).toMatchObject({
      duration: 60,
      seed: 1,
      network: { latency: 0, jitter: 0, loss: 0 },
    });
    expect(fleet.scenario.reach).toBeCloseTo(0.2 + 0.5 + 0.44 * 0.65, 12);
  });

  it('suit a linear plant', () => {
    const fleet = fleetOf(`followers: { f: { neighbors: [a, b], ${PLANT} } }`);
    expect(fleet.followers[0]).toMatchObject({
      rate: 100,
      sensor: { kind: 'relative', rate: 100, noise: 0 },
      observer: { E: diagonal(1), R: diagonal(0.001), mu: 0.5 },
      cost: { Q: diagonal(1), W: [[1]] },
      learning: { amplitude: 0.15 },
    });
    expect(fleet.scenario.agents[2]).toMatchObject({ kind: 'linear', state: [0, 0] });
  });

  it('give a slow sensor four periods, and let the nearest safety key win', () => {
    const { followers, leaders } =
      fleetOf(`safety: { margin: 0.1, neighborTimeout: 5, maxUncertainty: 2 }
defaults: { neighbors: [a], robot: {}, safety: { margin: 0.2, neighborTimeout: 6 } }
followers: { f: { sensor: { rate: 2 }, safety: { margin: 0.3 } } }`);
    expect(followers[0].safety).toEqual({
      sensorTimeout: 2,
      margin: 0.3,
      neighborTimeout: 6,
      maxUncertainty: 2,
    });
    expect(leaders[0].safety).toMatchObject({ margin: 0.1, neighborTimeout: 5 });
  });

  it('take a lag of 0 as a millisecond, and an event without an end as endless', () => {
    const fleet = fleetOf(`followers: { f: { neighbors: [a], robot: { lag: 0 } } }
sim: { events: [{ at: 1, agent: a, fault: mute }] }
expect: { rmsError: 1 }`);
    expect(fleet.followers[0].model.B[2][0]).toBe(1000);
    expect(fleet.scenario.events[0].for).toBe(Infinity);
    expect(fleet.expect).toEqual({ after: 0, rmsError: 1 });
  });
});

describe('inheritance', () => {
  it("ranks a follower's numbers over its preset, and its preset over inherited numbers", () => {
    const { followers } =
      fleetOf(`defaults: { neighbors: [a], robot: { radius: 0.3, maxSpeed: 1, lag: 0.4 } }
followers: { f: { robot: { preset: turtlebot4, maxSpeed: 0.2 } }, g: }`);
    expect(followers[0].robot).toEqual({
      drive: 'differential',
      radius: 0.175,
      maxSpeed: 0.2,
      maxTurnRate: 1.9,
      lag: 0.4,
      maxAcceleration: 2.5,
      maxTurnAcceleration: 3.2,
    });
    expect(followers[1].robot).toMatchObject({ radius: 0.3, maxSpeed: 1 });
  });

  it('merges maps of neighbours, replaces lists, and drops a weight of 0', () => {
    const { followers } = fleetOf(`defaults: { robot: {}, neighbors: { a: 2, b: 3 } }
followers: { f: { neighbors: { b: 0 } }, g: { neighbors: { f: 1 } }, h: { neighbors: [g] } }`);
    const edges = followers.map(({ neighbors }) =>
      neighbors.map(({ id, weight }) => id + weight).join(),
    );
    expect(edges).toEqual(['a2', 'a2,b3,f1', 'g1']);
  });

  it.each([
    ['robot: {}, sim: { pose: [0, 1, 0] }', PLANT, ['robot', 'linear']],
    [`${PLANT}, sim: { state: [1, 2] }`, 'robot: {}', ['linear', 'robot']],
  ])("lets a follower's own kind replace an inherited %s", (inherited, own, kinds) => {
    const { scenario } = fleetOf(
      `defaults: { neighbors: [a], ${inherited} }\nfollowers: { f: {}, g: { ${own} } }`,
    );
    expect(scenario.agents.slice(2).map(({ kind }) => kind)).toEqual(kinds);
  });

  it('merges devices, fills in ids, and replaces a device of another transport', () => {
    const { devices } = fleetOf(`defaults:
  neighbors: [a]
  robot: {}
  devices: { base: { via: serial, protocol: create2, path: '/dev/{id}' } }
followers:
  $&: { devices: { base: { baudRate: "19200" } } }
  g: { devices: { base: { via: ros2, type: twist } } }`).deployment;
    expect(devices.get('$&')?.base).toMatchObject({
      path: '/dev/$&',
      baudRate: 19200,
      track: 0.235,
    });
    expect(devices.get('g')?.base).toMatchObject({ via: 'ros2', topic: 'cmd_vel' });
    expect(devices.get('a')).toEqual({});
  });

  it('finds the line of an own, an inherited and an absent key', () => {
    const fleet = fleetOf(
      'defaults:\n  cost:\n    Q: 2\nfollowers:\n  f:\n    robot: {}\n    neighbors:\n      - a\n      - b',
    );
    const lines = [['neighbors', 1], ['cost', 'Q'], ['policy']].map((path) =>
      fleet.lineOf(['followers', 'f', ...path]),
    );
    expect(lines).toEqual([14, 8, 10]);
  });

  it('gives followers with equal settings the same objects, however they are written', () => {
    const [f, g, h] = fleetOf(`defaults: { neighbors: [a] }
followers:
  f: { ${PLANT}, cost: { Q: 2 }, sensor: { noise: 0.1 } }
  g: { model: { A: [0 1; 0 0], B: [0; 1], C: 1 }, cost: { Q: [2 0; 0 2] }, sensor: { noise: 1e-1 } }
  h: { ${PLANT}, cost: { Q: 3 } }`).followers;
    for (const key of ['model', 'cost', 'sensor', 'radii'] as const) expect(g[key]).toBe(f[key]);
    expect(g.observer.E).toBe(f.observer.E);
    expect(g.observer.R).toBe(f.observer.R);
    expect([h.cost.Q, h.sensor.noise]).toEqual([diagonal(3), 0]);
  });
});

describe('the truth', () => {
  it('never reaches a spec', () => {
    const text = (robot: string, plant: string): string => `followers:
  f: { neighbors: [a], robot: {}, sim: { ${robot} } }
  g: { neighbors: [f], ${PLANT}, sim: { ${plant} } }`;
    const plain = fleetOf(text('', ''));
    const skewed = fleetOf(
      text(
        'pose: [9, 9, 1], robot: { radius: 2, lag: 3, maxSpeed: 4 }, sensor: { rate: 1, rangeBias: { a: 1 } }',
        'state: [1, 2], model: { B: [[0], [5]] }, sensor: { noise: 1 }',
      ),
    );
    expect(skewed.followers).toEqual(plain.followers);
    expect(agentShape(skewed, 'f')).toEqual(agentShape(plain, 'f'));
    expect(skewed.scenario.agents.slice(2)).toMatchObject([
      { robot: { radius: 2, lag: 3, maxTurnRate: 2.84 }, sensor: { rate: 1 } },
      {
        model: {
          A: [
            [0, 1],
            [0, 0],
          ],
          B: [[0], [5]],
        },
        sensor: { noise: 1 },
      },
    ]);
  });

  it('overrides biases peer by peer', () => {
    const { scenario } = fleetOf(`followers:
  f: { neighbors: [a], robot: {}, sensor: { rangeBias: { a: 1, b: 2 } }, sim: { sensor: { rangeBias: { b: 3 } } } }`);
    expect(scenario.agents[2]).toMatchObject({
      sensor: {
        rangeBias: new Map([
          ['a', 1],
          ['b', 3],
        ]),
      },
    });
  });

  it('starts a robot at `start`, or else clear of every other body', () => {
    const coordinate = fc.integer({ min: -30, max: 60 }).map((k) => k / 10);
    fc.assert(
      fc.property(fc.array(fc.tuple(coordinate, coordinate), { maxLength: 15 }), (starts) => {
        const fixed = starts.map(([x, y], i) => `  s${i}: { start: [${x}, ${y}, 1] }\n`);
        const free = Array.from({ length: 20 }, (_, i) => `  p${i}: {}\n`);
        const { agents } = fleetOf(
          `defaults: { neighbors: [a], robot: { radius: 0.3 } }\nfollowers:\n${[...fixed, ...free].join('')}`,
        ).scenario;
        const at = agents.map((agent) => (agent.kind === 'robot' ? agent.pose : agent.state));
        expect(at.slice(2, -20)).toEqual(starts.map((start) => [...start, 1]));
        const gaps = at
          .slice(-20)
          .flatMap((p) =>
            at.filter((q) => q !== p).map((q) => Math.hypot(p[0] - q[0], p[1] - q[1])),
          );
        expect(Math.min(...gaps)).toBeGreaterThan(0.9);
      }),
      { seed: 1, numRuns: 20 },
    );
  });
});

describe('leaders', () => {
  it('have as many constant-velocity outputs as the followers', () => {
    const { leaderModel, leaders } = fleetOf(
      'leaders: { a: { position: [5] } }\nfollowers: { f: { neighbors: [a], model: { A: 0, B: 1, C: 1 } } }',
      'leaderModel: constant-velocity\n',
    );
    expect(leaderModel).toEqual({
      S: [
        [0, 1],
        [0, 0],
      ],
      D: [[1, 0]],
    });
    expect(leaders[0].state).toEqual([5, 0]);
  });

  it('rest at a position in the null space of a general S', () => {
    const { leaders } = fleetOf(
      'leaders: { a: { position: [6] } }\nfollowers: { f: { neighbors: [a], model: { A: 0, B: 1, C: 1 } } }',
      'leaderModel: { S: [[0, 1, 0], [-1, 0, -1], [0, 1, 0]], D: [[2, 0, 0]] }\n',
    );
    expect(leaders[0].state).toEqual([3, 0, -3].map((value) => expect.closeTo(value, 10)));
  });

  it('may be driven with no route', () => {
    const { scenario } = fleetOf('  c:\nfollowers: { f: { neighbors: [c], robot: {} } }', HEAD);
    expect(scenario.agents[2]).toEqual({
      kind: 'leader',
      id: 'c',
      radius: 0,
      motion: 'driven',
      state: [0, 0, 0, 0],
      height: 0,
      reports: expect.objectContaining({ rate: 20, offset: [0, 0], step: 0, frozen: false }),
    });
  });
});

describe("an agent's shape", () => {
  const fleet = loadFleet('test/data/fleet-v1.yaml');

  it.each([
    ['post', 'anchor', 0],
    ['drifter', 'model-leader', 0],
    ['pilot', 'driven-leader', 0],
    ['rover', 'robot', 3],
    ['plant', 'linear', 2],
  ])('makes %s a %s with %i inputs', (id, kind, inputs) => {
    expect(agentShape(fleet, id)).toMatchObject({
      fleet: 'golden',
      id,
      kind,
      inputs,
      outputs: 2,
      leaderStates: 4,
    });
  });

  it('is refused for a misspelt id, with the right one', () => {
    expect(() => agentShape(fleet, 'rovr')).toThrow('Did you mean "rover"?');
  });
});
