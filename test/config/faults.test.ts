import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FleetError } from '../../config/finding.js';
import { InputError } from '../../config/input-error.js';
import { inspectFleet, loadFleet } from '../../config/load.js';
import { findingsOf, fleetOf, HEAD, PLANT } from './fleet-text.js';

const ROBOT = 'neighbors: [a], robot: {}';
const LINEAR = `neighbors: [a], ${PLANT}`;
const SOUND = `followers: { f: { ${ROBOT} } }\n`;
const texts = (rest: string, head = HEAD): string[] =>
  findingsOf(rest, head).map(({ message, remedy }) => `${message} | ${remedy}`);

describe("a follower's fault is named once, with its line", () => {
  it.each([
    ['neighbours: [a], robot: {}', /unknown key "neighbours" \| Did you mean "neighbors"/],
    [`${ROBOT}, cost: { gamma: 1 }`, /"gamma" in cost \| Did you mean "discount"/],
    [`${ROBOT}, pose: [0, 0, 0]`, /belongs under sim/],
    [`${ROBOT}, constructor: 1`, /unknown key "constructor"/],
    [`${ROBOT}, policy: exakt`, /Did you mean "exact"/],
    [`${ROBOT}, policy: exact, policy: exact`, /duplicate key "policy"/],
    ['robot: {}', /neighbors is missing/],
    ['robot: {}, neighbors: []', /neighbors is empty/],
    ['robot: {}, neighbors: { a: 0 }', /only weights of 0/],
    ['robot: {}, neighbors: { a: -2 }', /negative weight -2/],
    ['robot: {}, neighbors: [A]', /unknown neighbour "A".*Did you mean "a"/],
    ['robot: {}, neighbors: [a b]', /commas between ids/],
    ['robot: {}, neighbors: [a, a]', /"a" twice/],
    ['robot: {}, neighbors: [a, f]', /its own neighbour/],
    ['neighbors: [a]', /neither model nor robot/],
    [`${LINEAR}, robot: {}`, /both model and robot/],
    [
      'neighbors: [a], model: { A: [[0, 1], [0]], B: 1, C: 1 }',
      /A is ragged: row 1 has 2 numbers, but row 2 has 1/,
    ],
    ['neighbors: [a], model: { A: [[0, 1]], B: 1, C: 1 }', /A is 1 x 2, but must be square/],
    ['neighbors: [a], model: { A: [], B: 1, C: 1 }', /A is empty/],
    ['neighbors: [a], model: { A: [0 1; 0 x], B: 1, C: 1 }', /A\[1\]\[1\] is "x"/],
    [
      'neighbors: [a], model: { A: [0 1; 0 0], B: [0, 1], C: 1 }',
      /B is 1 x 2.*A is 2 x 2.*transposed/,
    ],
    ['neighbors: [a], model: { A: 0, B: 1 }', /model.C is missing/],
    [`${LINEAR}, cost: { W: [1 0; 0 1] }`, /W is 2 x 2.*model.B is 2 x 1/],
    [`${LINEAR}, cost: { W: 0 }`, /W is 0, which is not positive definite/],
    [`${LINEAR}, cost: { Q: [1 2; 2 1] }`, /Q is \[\[1, 2\], \[2, 1\]\], which is not positive/],
    [`${LINEAR}, observer: { E: [1 1; 1 1] }`, /E is .* not positive definite/],
    [`${LINEAR}, observer: { R: [1 0.2; 0.3 1] }`, /not symmetric.* 0.2, .* 0.3/],
    [`${LINEAR}, learning: { initialGain: [1 2 3] }`, /initialGain is 1 x 3.*A is 2 x 2/],
    [`${LINEAR}, sensor: { kind: range }`, /needs a robot/],
    [`${LINEAR}, sim: { state: [1] }`, /state has 1 number, but needs 2/],
    [`${LINEAR}, sim: { model: { B: 1 } }`, /sim.model.B is 2 x 2.*model.B is 2 x 1/],
    [`${LINEAR}, sim: { pose: [0, 0, 0] }`, /sim.pose is for a follower with a robot/],
    [`${ROBOT}, start: [1, 2]`, /start has 2 values, but must have 3/],
    [`${ROBOT}, sensor: { fieldOfView: 90 }`, /is 90.*radians/],
    [`${ROBOT}, sensor: { noise: .nan }`, /finite/],
    [`${ROBOT}, sensor: { noise: 1e999 }`, /noise is "1e999"/],
    [`${ROBOT}, sensor: { noise: 0,05 }`, /decimals with a point/],
    [`${ROBOT}, sensor: { noise: 5cm }`, /Leave the unit out/],
    [`${ROBOT}, sensor: { noise: }`, /noise is empty/],
    [`${ROBOT}, sim: { sensor: { dropouts: 5% } }`, /share from 0 to 1/],
    [`${ROBOT}, devices: { d: { via: usb } }`, /`serial`, `mqtt` or `ros2`/],
    [`${ROBOT}, devices: { d: { via: serial, protocol: create2 } }`, /devices.d.path is missing/],
    [`${ROBOT}, devices: { d: { via: ros2, type: twist, topik: x } }`, /Did you mean "topic"/],
    [
      `${ROBOT}, devices: { d: { via: serial, protocol: linktrack-aoa, path: p, peers: { a: 1, b: 1 } } }`,
      /same address/,
    ],
  ])('%s', (follower, pattern) => {
    const text = `followers:\n  f: { ${follower} }`;
    expect(texts(text)).toEqual([expect.stringMatching(pattern)]);
    expect(findingsOf(text)[0]).toMatchObject({
      severity: 'error',
      file: 'lab.yaml',
      line: 7,
      agent: 'f',
    });
  });
});

describe("the fleet's faults", () => {
  it.each([
    [`  c: { state: [1, 2] }\n${SOUND}`, /state has 2 numbers, but needs 4/],
    [`  c: { position: [1, 2, 3] }\n${SOUND}`, /position has 3 numbers, but needs 2/],
    [
      `  c: { position: [1, 2], sim: { route: { speed: 1, waypoints: [[0, 0]] } } }\n${SOUND}`,
      /both position .* and sim.route/,
    ],
    [`  c: { sim: { route: { speed: 1, waypoints: [] } } }\n${SOUND}`, /at least one point/],
    [`  a: {}\n${SOUND}`, /duplicate id "a": it is also on line 4/],
    [`followers: { a: { ${ROBOT} } }`, /duplicate id "a": it is also under leaders on line 4/],
    ['followers:', /no followers/],
    ['', /followers is missing/],
    [
      `${SOUND}sim: { events: [{ at: 1, agent: F, fault: crash }] }`,
      /agent is "F".*Did you mean "f"/,
    ],
    [`${SOUND}rate: 0`, /rate is 0/],
    [`${SOUND}name: a/b`, /break an MQTT topic/],
    [`${SOUND}---\nname: b`, /second YAML document/],
    [`${SOUND}sim: *none`, /no anchor/],
    [`${SOUND}sim: &loop { network: *loop }`, /no anchor/],
    [`${SOUND}sim: { seed: [1`, /not valid YAML/],
    [`${SOUND}x-a: [1 2; 3 4];`, /Remove the semicolon/],
    [`${SOUND}ros2:\n  namespace: {id}/x`, /in quotes/],
  ])('%s', (rest, pattern) => {
    expect(texts(rest)).toEqual([expect.stringMatching(pattern)]);
  });

  it.each([
    ['{ S: [0 1; -1 0], D: 1 }', '{ position: [1, 0] }', ROBOT, /no leader can rest there/],
    ['{ S: [0 1; -1 0], D: 1 }', '{}', ROBOT, /driven, which needs leaderModel: constant-velocity/],
    ['{ S: [0 1; -1 0], D: 1 }', '{ stat: [1, 0] }', ROBOT, /Did you mean "state"/],
    ['{ S: [0 1; -1 0], D: [1 0 0] }', '{ state: [1, 0] }', ROBOT, /D is 1 x 3.*S is 2 x 2/],
    [
      '{ S: [0 1; -1 0], D: [1 0] }',
      '{ state: [1, 0] }',
      ROBOT,
      /a robot has 2 outputs, but leaderModel.D is 1 x 2/,
    ],
    [
      '{ S: [0 1; -1 0], D: [1 0] }',
      '{ state: [1, 0] }',
      LINEAR,
      /C has 2 rows, but leaderModel.D is 1 x 2/,
    ],
  ])('%s with the leader %s', (model, leader, follower, pattern) => {
    const text = `leaderModel: ${model}\nleaders: { a: ${leader} }\nfollowers: { f: { ${follower} } }`;
    expect(texts(text, '')).toEqual([expect.stringMatching(pattern)]);
  });

  it('names the members of a cycle that no leader reaches, and not those that hang from it', () => {
    const graph =
      'e: { neighbors: [f] }, f: { neighbors: [g] }, g: { neighbors: [h] }, h: { neighbors: [f] }';
    expect(texts(`defaults: { robot: {} }\nfollowers: { ${graph} }`)).toEqual([
      expect.stringContaining('no path leads from a leader to f, g and h,'),
    ]);
  });

  it('accepts a graph exactly when a leader reaches every follower', () => {
    const graphs = fc.array(fc.uniqueArray(fc.nat(5), { minLength: 1, maxLength: 2 }), {
      minLength: 6,
      maxLength: 6,
    });
    fc.assert(
      fc.property(graphs, (graph) => {
        // A follower that draws its own number follows the leader instead.
        let reached: number[] = [];
        for (let pass = 0; pass < 6; pass++) {
          reached = [...graph.keys()].filter((i) =>
            graph[i].some((j) => j === i || reached.includes(j)),
          );
        }
        const followers = graph.map(
          (edges, i) =>
            `${i}: { robot: {}, neighbors: [${edges.map((j) => (j === i ? 'a' : j)).join(', ')}] }`,
        );
        expect(findingsOf(`followers: { ${followers.join(', ')} }`).length > 0).toBe(
          reached.length < 6,
        );
      }),
      { seed: 2, numRuns: 60 },
    );
  });

  it('gives a later format version alone', () => {
    expect(texts('version: 2\nswarms: []\nrate: x\nrate: y', '')).toEqual([
      expect.stringMatching(/version 2.*version 1.*Upgrade/),
    ]);
  });

  it.each([
    ['# nothing\n', /is empty/],
    ['- 1\n- 2', /not a fleet file/],
    ['{"t":0,"type":"odometry"}\n'.repeat(50), /sensor log/],
    ['```yaml\nversion: 1\n```', /Remove the ``` lines/],
  ])('says what else a file is', (text, pattern) => {
    expect(texts(text, '')[0]).toMatch(pattern);
  });

  it('names a file that is missing', () => {
    expect(() => loadFleet('no/such.yaml')).toThrow(/^no\/such.yaml: error: there is no such file/);
  });

  it('never quotes a password', () => {
    const found = texts(
      `${SOUND}mqtt: { broker: 'mqtt://u:hunter2@127.0.0.1', password: hunter2, keepalive: hunter2 }`,
    );
    expect(found).toHaveLength(3);
    expect(found.join()).not.toContain('hunter2');
  });
});

describe('a report', () => {
  const FAULTY = `defaults: { cost: { discount: -1, W: [1 0; 0 1] }, lerning: {} }
followers:
  f: { neighbors: [a, x], ${PLANT} }
  g: { neighbors: { a: -1, y: 1 }, ${PLANT} }
  h: { neighbors: [a], model: { A: [[1], []], B: 1, C: 1 } }`;

  it('holds every fault, in order, and one in the defaults only once', () => {
    expect(
      findingsOf(FAULTY).map(({ line, agent, message }) => `${line} ${agent ?? '-'} ${message}`),
    ).toEqual(
      [
        /^6 - in defaults, unknown key "lerning"$/,
        /^6 - in defaults, cost.discount is -1/,
        /^6 f cost.W is 2 x 2.*\(also for g\)$/,
        /^8 f unknown neighbour "x"/,
        /^9 g .*negative weight/,
        /^9 g unknown neighbour "y"/,
        /^10 h .*ragged/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });

  it('comes with the followers whose models are sound, for further checks', () => {
    expect(inspectFleet(HEAD + FAULTY, 'lab.yaml').fleet?.followers.map(({ id }) => id)).toEqual([
      'f',
      'g',
    ]);
  });

  it('is thrown as refused input', () => {
    expect(() => fleetOf(FAULTY)).toThrow(FleetError);
    expect(() => fleetOf(FAULTY)).toThrow(InputError);
    expect(() => fleetOf(FAULTY)).toThrow(
      /^lab.yaml:8: error: f: unknown neighbour "x".*\n {4}\S/m,
    );
  });

  it('does not stop a fleet for a warning', () => {
    const text = `followers: { f: { ${ROBOT}, sensor: { rangeBias: { z: 1 } } } }\nexpect: { after: 100 }`;
    expect(findingsOf(text).map(({ severity }) => severity)).toEqual(['warning', 'warning']);
    expect(fleetOf(text).followers).toHaveLength(1);
  });

  it('is all that comes of any damage to a file', () => {
    const words = readFileSync('test/data/fleet-v1.yaml', 'utf8').split(
      /(\[[^[\]]*\]|\{[^{}]*\}|[\w.-]+)/,
    );
    const junk = fc.constantFrom(
      '',
      '0',
      '-1',
      '1e300',
      'x',
      '[]',
      '{}',
      '[[]]',
      '[1]',
      '[1 2; 3]',
      '[{}]',
      '~',
      '__proto__',
      'model',
      'robot',
      '<<',
    );
    const edits = fc.array(fc.tuple(fc.nat((words.length - 3) / 2), junk), {
      minLength: 1,
      maxLength: 3,
    });
    fc.assert(
      fc.property(edits, (changes) => {
        const text = changes.reduce((all, [i, word]) => all.with(2 * i + 1, word), words).join('');
        const { fleet, findings } = inspectFleet(text, 'lab.yaml');
        expect(
          fleet?.followers.length === 2 || findings.some(({ severity }) => severity === 'error'),
        ).toBe(true);
        for (const { line, remedy } of findings) expect(line > 0 && remedy !== '').toBe(true);
      }),
      { seed: 3, numRuns: 100 },
    );
  });
});
