/** The devices against messages that are written here as the vendors' drivers fill them. */
import { describe, expect, it, onTestFinished } from 'vitest';
import type { AgentShape } from '../../../hal/device.js';
import type { Reading } from '../../../hal/ports.js';
import { toTime } from '../../../hal/ros2/client/messages.js';
import { listen, VirtualTopics } from './virtual-ros.mjs';

const AMCL = 'geometry_msgs/msg/PoseWithCovarianceStamped';
const ODOMETRY = 'nav_msgs/msg/Odometry';
const POSE = 'geometry_msgs/msg/PoseStamped';
const SCAN = 'sensor_msgs/msg/LaserScan';
const TF = 'tf2_msgs/msg/TFMessage';

const turned = (yaw: number) => ({ z: Math.sin(yaw / 2), w: Math.cos(yaw / 2) });
const pose = (x: number, y: number, yaw = 0) => ({ position: { x, y }, orientation: turned(yaw) });
const near = (x: number, y: number) => ({ x: expect.closeTo(x, 5), y: expect.closeTo(y, 5) });

function robot(agent: Partial<AgentShape> = {}) {
  const clock = { now: 100 };
  const topics = new VirtualTopics(clock);
  const radii = new Map(['a', 'b', 'f'].map((id) => [id, 0.1]));
  const shape = { id: 'f', rate: 20, outputs: 2, neighbors: [], radii, ...agent };
  return {
    clock,
    topics,
    header: (frame_id: string, age = 0) => ({ frame_id, stamp: toTime(topics.now() - age) }),
    outlet: (type: string, topic: string, profile = 'sensor') =>
      topics.advertise(type, topic, profile),
    open(settings: object, name?: string) {
      const device = listen(topics, clock, shape, settings, name);
      onTestFinished(() => device.close());
      const of = <K extends Reading['kind']>(kind: K): Extract<Reading, { kind: K }>[] =>
        device.readings.filter((reading: Reading) => reading.kind === kind);
      return Object.assign(device, { of });
    },
  };
}

describe('AMCL', () => {
  /** It latched (5, 5) a minute ago, facing y. The robot has since gone 0.2 m, and parked. */
  function parked() {
    const rig = robot();
    const [poses, odometry] = [
      rig.outlet(AMCL, 'amcl_pose', 'retained'),
      rig.outlet(ODOMETRY, 'odom'),
    ];
    const covariance = Array(36).fill(0);
    Object.assign(covariance, { 0: 0.0025, 1: 0.0015, 6: 0.0015, 7: 0.0025, 35: 0.01 });
    const publish = (y: number, age = 0) =>
      poses.send({
        header: rig.header('map', age),
        pose: { pose: pose(5, y, Math.PI / 2), covariance },
      });
    publish(5, 60);
    const roll = (seconds: number, speed = 0) => {
      for (let k = 0; k < 20 * seconds; k++) {
        rig.clock.now += 0.05;
        odometry.send({
          header: rig.header('f1/odom'),
          pose: { pose: pose((x += speed / 20), 0) },
        });
      }
    };
    let x = 1.2;
    return { ...rig, publish, roll, device: rig.open({ type: 'position', topic: 'amcl_pose' }) };
  }

  it('is asked for its present pose, whose covariance gives sigma along the worst axis', () => {
    const { topics, publish, roll, device } = parked();
    topics.respond('request_nomotion_update', () => publish(5.2));
    roll(0.2);
    expect(device.of('position').length).toBeGreaterThan(2);
    for (const reading of device.of('position')) {
      expect(reading).toMatchObject({
        ...near(5, 5.2),
        sigma: expect.closeTo(Math.sqrt(0.004), 9),
      });
      expect(reading.heading).toBeCloseTo(Math.PI / 2, 9);
    }
  });

  it.each(['/tf', 'tf'])("gives it as map to odom on %s too, among other robots'", (topic) => {
    const { outlet, header, roll, device } = parked();
    const link = (child_frame_id: string, x: number, y: number) => ({
      header: header('map', -1),
      child_frame_id,
      transform: { translation: { x, y }, rotation: turned(Math.PI / 2) },
    });
    roll(0.1);
    expect(device.fault).toMatch(/asking the localiser/);
    outlet(TF, topic).send({ transforms: [link('f2/odom', 5, 3.9), link('f1/odom', 5, 4)] });
    roll(0.1);
    expect(device.of('position')).toMatchObject([near(5, 5.2), near(5, 5.2)]);
  });

  it('has its old pose used with a warning and a wide sigma, if it gives no other', () => {
    const { roll, publish, device } = parked();
    roll(2.5);
    expect(device.warnings).toEqual([expect.stringMatching(/may be 0.25 m out/)]);
    expect(device.of('position').at(-1)!.sigma).toBeGreaterThan(0.125);
    publish(5.2);
    roll(0.05);
    expect(device.of('position').at(-1)!.sigma).toBeLessThan(0.07);
  });

  it('has a late pose carried on from the instant of its scan', () => {
    const { roll, publish, device } = parked();
    roll(1, 0.2);
    publish(6, 0.425);
    roll(0.05, 0.2);
    expect(device.of('position').at(-1)).toMatchObject(near(5, 6 + 0.2 * 0.475));
  });
});

it("mends the 125 rad/s that a TurtleBot3's odometry gives as its yaw passes pi", () => {
  const { clock, header, outlet, open } = robot();
  const [device, odometry] = [open({ type: 'odometry' }), outlet(ODOMETRY, 'odom')];
  const yaws = [3.1, 3.125, 3.15 - 2 * Math.PI, 3.175 - 2 * Math.PI];
  yaws.forEach((yaw, k) => {
    clock.now += 0.05;
    const angular = { z: (yaw - (yaws[k - 1] ?? 3.075)) / 0.05 };
    odometry.send({
      header: header('odom'),
      pose: { pose: pose(0, 0, yaw) },
      twist: { twist: { angular } },
    });
  });
  expect(device.of('odometry')).toMatchObject(Array(4).fill({ turnRate: expect.closeTo(0.5, 4) }));
});

describe('a lidar', () => {
  const DEGREE = Math.PI / 180;
  const sweep = {
    angle_increment: DEGREE,
    time_increment: 0.2 / 360,
    range_min: 0.12,
    range_max: 3.5,
  };

  function scanned(age: number, changes: object = {}, settings = {}, rig = robot()) {
    const device = rig.open({ type: 'scan', ...settings });
    const ranges = Array(360).fill(2);
    rig
      .outlet(SCAN, 'scan')
      .send({ header: rig.header('laser', age), ...sweep, ranges, ...changes });
    const [scan] = device.of('scan');
    return { ...scan, ageOf: (ray: number) => rig.clock.now - scan.time - ray * scan.timeStep! };
  }

  it.each([
    ['an LDS, which stamps the end and turns clockwise', 0.005, {}, [0.005, 0.205]],
    ['a driver that keeps to the standard', 0.21, {}, [0.21, 0.01]],
    [
      'one that stamps the start and is said to turn clockwise',
      0.21,
      { clockwise: true },
      [0.01, 0.21],
    ],
    ['a slow LDS that is said to stamp the end', 0.15, { stamp: 'end' }, [0.15, 0.35]],
  ])('has its rays dated for %s', (_, age, settings, ages) => {
    const { ageOf } = scanned(age, {}, settings);
    expect([ageOf(0), ageOf(359)]).toEqual(ages.map((one) => expect.closeTo(one, 2.5)));
  });

  it('gives Infinity for no return, NaN for a bad ray, and its least range for "too near"', () => {
    const { ranges } = scanned(0, { ranges: [0, Infinity, 4, NaN, 0.05, -Infinity, 1.5] });
    expect([...ranges]).toEqual([Infinity, Infinity, Infinity, NaN, NaN, Math.fround(0.12), 1.5]);
  });

  it('has falling angles put in counter-clockwise order', () => {
    expect(scanned(0, { angle_min: 0.5, angle_increment: -0.25, ranges: [1, 2, 3] })).toMatchObject(
      {
        angleMin: 0,
        angleStep: 0.25,
        ranges: Float64Array.of(3, 2, 1),
      },
    );
  });

  it.each([
    ['turned to the left', turned(Math.PI / 2), [0.1 - 1, 0]],
    ['upside down', { x: 1, w: 0 }, [0.1, -1]],
  ])('that is %s has its scan carried to the centre of the base', (_, rotation, [x, y]) => {
    const rig = robot();
    const transform = { translation: { x: 0.1 }, rotation };
    const transforms = [{ header: rig.header('base_link'), child_frame_id: 'laser', transform }];
    rig.outlet(TF, '/tf_static', 'latched').send({ transforms });
    const seen = Object.assign(Array(360).fill(0), { 90: 1 });
    const scan = scanned(0, { ranges: seen }, { baseFrame: 'base_link' }, rig);
    const ray = scan.ranges.findIndex(Number.isFinite);
    const [range, angle] = [scan.ranges[ray], scan.angleMin + ray * scan.angleStep];
    expect(Math.hypot(range * Math.cos(angle) - x, range * Math.sin(angle) - y)).toBeLessThan(0.01);
  });
});

describe('motion capture', () => {
  const follower = { sensor: 'relative', neighbors: ['a', 'b'] } as const;
  const offsets = (readings: Extract<Reading, { kind: 'relative' }>[]) =>
    readings.map(({ peer, values }) => ({ peer, x: values[0], y: values[1] }));

  it('gives the offsets within one frame, in whatever order its bodies come', () => {
    const { clock, header, outlet, open } = robot(follower);
    const device = open({ type: 'mocap', bodies: { f: 'Rover7' }, origin: [9, 9, Math.PI / 2] });
    const starts = { a: 1, Rover7: 0, b: -2 };
    for (let frame = 0; frame < 50; frame++, clock.now += 0.01) {
      for (const [body, x] of Object.entries(starts)) {
        const message = { header: header('world'), pose: pose(x + frame / 100, 0) };
        outlet(POSE, `/vrpn_mocap/${body}/pose`).send(message);
      }
    }
    const pair = [
      { peer: 'a', ...near(0, 1) },
      { peer: 'b', ...near(0, -2) },
    ];
    expect(device.of('sweep').length).toBeCloseTo(20, -0.5);
    expect(offsets(device.of('relative'))).toEqual(device.of('sweep').flatMap(() => pair));
  });

  it('reads tf with y up, needs no markers on an anchor, and names a body that it loses', () => {
    const { clock, header, outlet, open } = robot({
      ...follower,
      anchors: new Map([['b', [4, 4]]]),
    });
    const device = open({ type: 'mocap', message: 'tf', up: 'y' });
    const tf = outlet(TF, '/tf');
    const show = (bodies: Record<string, object>) => {
      device.readings.length = 0;
      clock.now += 0.05;
      const transforms = Object.entries(bodies).map(([child_frame_id, translation]) => ({
        header: header('world'),
        child_frame_id,
        transform: { translation, rotation: turned(0) },
      }));
      tf.send({ transforms });
    };
    const [f, a] = [
      { x: 1, y: 0.2, z: -1 },
      { x: 2, y: 0.2, z: -3 },
    ];
    for (let k = 0; k < 2; k++) show({ f, a });
    expect(offsets(device.of('relative'))).toEqual([
      { peer: 'a', ...near(1, 2) },
      { peer: 'b', ...near(3, 3) },
    ]);
    for (let k = 0; k < 4; k++) show({ f });
    expect([device.fault, ...device.of('relative').map(({ peer }) => peer)]).toEqual(['', 'b']);
    for (let k = 0; k < 25; k++) show({ a });
    expect([device.fault, device.readings]).toEqual([
      expect.stringMatching(/does not see the body "f"/),
      [],
    ]);
  });

  it('gives a leader its position, and its heading only if told that the body is aligned', () => {
    const { header, outlet, open } = robot({ neighbors: ['a'] });
    const [plain, aligned] = [open({ type: 'mocap' }), open({ type: 'mocap', heading: true })];
    outlet(POSE, '/vrpn_mocap/f/pose').send({ header: header('world'), pose: pose(1, 2, 0.5) });
    expect(plain.readings).toEqual([
      { kind: 'position', time: expect.closeTo(100, 5), ...near(1, 2) },
    ]);
    expect(aligned.readings).toMatchObject([{ heading: expect.closeTo(0.5, 9) }]);
  });

  it.each([
    [{ topic: '/pose' }, follower, /needs \{body\}/],
    [{ bodies: { a: 'b' } }, follower, /"b" is given to a and to b/],
    [{}, { sensor: 'range' } as const, /kind: relative/],
  ])('refuses %j', (settings, agent, cause) => {
    expect(() => robot(agent).open({ type: 'mocap', ...settings })).toThrow(cause);
  });
});

describe('contact', () => {
  it("takes a Create 3's bump, cliff and dropped wheel, and not its limit on reversing", () => {
    const { outlet, open } = robot();
    const device = open({ type: 'hazards' });
    const hazards = outlet('irobot_create_msgs/msg/HazardDetectionVector', 'hazard_detection');
    for (const types of [[0, 5], [1], [2], [4, 1], []]) {
      hazards.send({ detections: types.map((type) => ({ type })) });
    }
    expect(device.of('contact').map(({ bumper, cliff }) => [+bumper, +cliff])).toEqual([
      [0, 0],
      [1, 0],
      [0, 1],
      [1, 1],
      [0, 0],
    ]);
  });

  it('keeps one switch pressed while another speaks, and lets both be silent', () => {
    const { clock, outlet, open } = robot();
    const [bumper, cliff] = ['bumper', 'cliff'].map((type) => open({ type }, type));
    expect(bumper.fault).toMatch(/nothing publishes \/robot\/bumper/);
    outlet('std_msgs/msg/Bool', 'bumper').send({ data: true });
    outlet('std_msgs/msg/Bool', 'cliff').send({ data: false });
    clock.now += 60;
    expect(cliff.readings).toMatchObject([{ bumper: true, cliff: false }]);
    expect([bumper.fault, cliff.fault]).toEqual(['', '']);
  });
});
