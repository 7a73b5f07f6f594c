import { describe, expect, it } from 'vitest';
import { backend, farEnd, header, now, rig, until } from './ros.js';

const RANGE = 'sensor_msgs/msg/Range';
const POINT = 'geometry_msgs/msg/PointStamped';
const POSE = 'geometry_msgs/msg/PoseStamped';
const AMCL = 'geometry_msgs/msg/PoseWithCovarianceStamped';
const ODOMETRY = 'nav_msgs/msg/Odometry';
const TF = 'tf2_msgs/msg/TFMessage';

const xyz = (x: number, y: number, z = 0) => ({ x, y, z });
const turned = (yaw: number) => ({ x: 0, y: 0, z: Math.sin(yaw / 2), w: Math.cos(yaw / 2) });
const pose = (x: number, y: number, yaw = 0) => ({ position: xyz(x, y), orientation: turned(yaw) });
const link = (parent: string, child: string, translation: object, rotation = turned(0)) => ({
  header: header(parent),
  child_frame_id: child,
  transform: { translation, rotation },
});
const polar = (x: number, y: number, digits = 6) => ({
  range: expect.closeTo(Math.hypot(x, y), digits),
  bearing: expect.closeTo(Math.atan2(y, x), digits),
});
const near = (x: number, y: number) => ({ x: expect.closeTo(x, 6), y: expect.closeTo(y, 6) });

async function robot(options?: Parameters<typeof rig>[0]) {
  const ours = await rig(options);
  return { ...ours, far: await farEnd(ours.node.namespace) };
}

describe(`sightings, on ${backend}`, () => {
  it.each(['bestEffort', 'reliable'] as const)(
    'hears a %s UWB driver whose limits are 0',
    async (qos) => {
      const { open, next, far } = await robot();
      const device = open({ type: 'range', topic: 'uwb/n_{peer}' });
      far.stream(RANGE, 'uwb/n_b', () => ({ header: header(), range: 2.5 }), qos);
      expect(await next('sighting')).toMatchObject({ peer: 'b', range: 2.5, bearing: NaN });
      // The other neighbour's topic is absent, which must not stop the robot.
      expect(device.fault).toBe('');
    },
  );

  it("takes REP 117's special values, and ranges beyond the limits, as nothing seen", async () => {
    const { open, next, of, far } = await robot();
    open({ type: 'range', peers: { c: 'tof' } });
    const ranges = [NaN, Infinity, -Infinity, 0.05, 4.5, 0, 1.25];
    let sent = 0;
    const make = () => ({ min_range: 0.1, max_range: 4, range: ranges[sent++ % 7] });
    far.stream(RANGE, 'tof', make, 'reliable', 5);
    await next('sighting', 3);
    expect(new Set(of('sighting').map(({ peer, range }) => `${peer} ${range}`))).toEqual(
      new Set(['c 1.25']),
    );
    expect(of('sweep').length).toBeGreaterThan(10);
  });

  it("reads points in a sensor's frame, and poses in an optical one", async () => {
    const { open, of, far } = await robot();
    open({ type: 'point', peers: { a: 'point' } });
    open({ type: 'pose', peers: { b: 'tag' }, depth: 0.5 });
    far.stream(POINT, 'point', () => ({ header: header('uwb'), point: xyz(3, -4, 1) }));
    // 0.6 m to the left and 0.8 m ahead, and the centre half as far again.
    far.stream(POSE, 'tag', () => ({
      header: header('cam_optical'),
      pose: { position: xyz(-0.6, 0.2, 0.8) },
    }));
    await until(() => {
      expect(of('sighting').find(({ peer }) => peer === 'a')).toMatchObject(polar(3, -4));
      expect(of('sighting').find(({ peer }) => peer === 'b')).toMatchObject(polar(1.2, 0.9));
    });
  });

  it('carries tags through static transforms, and ignores the rest of /tf', async () => {
    const { open, next, of, far } = await robot();
    const mounts = far.publisher(TF, 'tf_static', 'latched');
    let tags: object[] = [link('odom', 'base_link', xyz(1, 1))];
    far.stream(TF, 'tf', () => ({ transforms: tags }), 'reliable');
    const device = open({
      type: 'tf',
      topic: 'tf',
      staticTopic: 'tf_static',
      peers: { c: ['tag36h11:3', 'tag36h11:4'] },
    });
    await until(() => expect(device.fault).toBe(''));
    expect(of('sweep')).toEqual([]);

    tags = [
      link('optical', 'tag36h11:4', xyz(0.5, -0.1, 2)),
      link('other_robot_camera', 'tag36h11:3', xyz(0, 0, 1)),
    ];
    await until(() =>
      expect(device.fault).toMatch(/no static transform joins ".*" to "base_link"/),
    );
    // The camera looks to the left, and hangs from a frame above the base's.
    mounts.publish({
      transforms: [
        link('base_footprint', 'base_link', xyz(0.05, 0, 0.01)),
        link('base_footprint', 'camera', xyz(0.15, 0.2, 0.3), turned(Math.PI / 2)),
        link('camera', 'optical', xyz(0, 0, 0), { x: -0.5, y: 0.5, z: -0.5, w: 0.5 }),
      ],
    });
    await next('sighting', 3);
    for (const sighting of of('sighting'))
      expect(sighting).toMatchObject({ peer: 'c', ...polar(0.6, 2.2) });
    expect(device.fault).toBe('');

    tags = [];
    await next('sweep', 10);
  });

  it('carries the scan of a laser that faces backwards to the base', async () => {
    const { open, next, far } = await robot();
    far
      .publisher(TF, 'mounts', 'latched')
      .publish({ transforms: [link('base_link', 'laser', xyz(-0.04, 0), turned(Math.PI))] });
    open({ type: 'scan', baseFrame: 'base_link', staticTopic: 'mounts' });
    const step = Math.PI / 180;
    const ranges = Array.from({ length: 360 }, (_, k) => {
      const [along, across] = [1.5 * Math.cos(k * step), 1.5 * Math.sin(k * step)];
      return along > 0 && Math.abs(across) < 0.1 ? along - Math.sqrt(0.01 - across ** 2) : 0;
    });
    const scan = { angle_increment: step, range_min: 0.12, range_max: 3.5, ranges };
    far.stream('sensor_msgs/msg/LaserScan', 'scan', () => ({ header: header('laser'), ...scan }));
    const { angleMin, angleStep, ranges: carried } = await next('scan');
    const nearest = Math.min(...carried.filter(Number.isFinite));
    expect(nearest).toBeCloseTo(1.44, 2);
    expect(Math.cos(angleMin + carried.indexOf(nearest) * angleStep)).toBeCloseTo(-1, 2);
  });
});

describe(`motion, on ${backend}`, () => {
  const twist = { twist: { linear: xyz(0.2, -0.1), angular: xyz(0, 0, 0.5) } };

  it.each([
    ['agrees with ours', () => header('odom')],
    ['is 116 s behind', () => header('odom', 116)],
    ['is 5 s ahead', () => header('odom', -5)],
    ['stamps nothing', () => ({})],
  ])('reads fresh odometry from a base whose clock %s', async (_, stamp) => {
    const { open, next, far } = await robot();
    open({ type: 'odometry' });
    const before = now();
    far.stream(ODOMETRY, 'odom', () => ({ header: stamp(), twist }));
    const reading = await next('odometry');
    expect(reading).toMatchObject({ speed: 0.2, lateral: -0.1, turnRate: 0.5 });
    expect(reading.time).toBeGreaterThan(before - 0.01);
    expect(reading.time).toBeLessThanOrEqual(now());
  });

  it('reads the turn rate of an IMU that is upside down, and names one that has none', async () => {
    const { open, next, far } = await robot();
    far.publisher(TF, 'mounts', 'latched').publish({
      transforms: [link('base_link', 'imu', xyz(0, 0, 0.3), { x: 1, y: 0, z: 0, w: 0 })],
    });
    const device = open({ type: 'imu', baseFrame: 'base_link', staticTopic: 'mounts' });
    const covariance = Array(9).fill(0);
    far.stream('sensor_msgs/msg/Imu', 'imu', () => ({
      header: header('imu'),
      angular_velocity: xyz(0.1, 0, 0.7),
      angular_velocity_covariance: covariance,
    }));
    expect((await next('gyro')).turnRate).toBeCloseTo(-0.7, 9);
    covariance[0] = -1;
    await until(() => expect(device.fault).toMatch(/no angular velocity/));
  });

  it.each([
    [POSE, { pose: pose(1, 2) }],
    [AMCL, { pose: { pose: pose(1, 2) } }],
    [ODOMETRY, { pose: { pose: pose(1, 2) } }],
  ])("finds a leader's position as %s, and puts it in the fleet's frame", async (type, body) => {
    const { open, next, far } = await robot({ agent: { kind: 'driven-leader' } });
    const device = open({ type: 'position', origin: [10, 0, Math.PI / 2] });
    far.stream(type, 'pose', () => ({ header: header('map'), ...body }));
    expect(await next('position')).toMatchObject(near(8, 1));
    expect(device.fault).toBe('');
  });

  it("carries AMCL's one latched pose on by odometry", async () => {
    const { open, next, of, far } = await robot({ agent: { kind: 'driven-leader' } });
    far
      .publisher(AMCL, 'amcl_pose', 'latched')
      .publish({ header: header('map', 60), pose: { pose: pose(5, 5, Math.PI / 2) } });
    let travelled = 0;
    far.stream(ODOMETRY, 'odom', () => ({
      header: header('odom'),
      pose: { pose: pose(1 - travelled, 3, Math.PI) },
    }));
    open({ type: 'position', topic: 'amcl_pose' });
    expect(await next('position', 5)).toMatchObject(near(5, 5));
    travelled = 0.2;
    await until(() => expect(of('position').at(-1)).toMatchObject(near(5, 5.2)));
  });
});

describe(`what is wrong with a topic, on ${backend}`, () => {
  it('tells no publisher from a silent one, and recovers', async () => {
    const { open, node, far } = await robot();
    const device = open({ type: 'odometry' });
    expect(device.fault).toContain(`nothing publishes ${node.namespace}/odom`);
    let speaking = false;
    far.stream(ODOMETRY, 'odom', () => (speaking ? {} : undefined));
    await until(() => expect(device.fault).toMatch(/odom is silent/));
    speaking = true;
    await until(() => expect(device.fault).toBe(''));
  });

  it('names a type mismatch, with both types and the publisher', async () => {
    const { open, far } = await robot();
    const device = open({ type: 'odometry' });
    far.stream(POSE, 'odom', () => ({}));
    await until(() =>
      expect(device.fault).toMatch(
        /type mismatch.*driver publishes .*PoseStamped.*takes .*Odometry/,
      ),
    );
  });

  it('names static transforms that are not latched as a QoS mismatch', async () => {
    const { open, far } = await robot();
    far.publisher(TF, 'mounts', 'reliable');
    far.stream(POINT, 'seen', () => ({ header: header('uwb'), point: xyz(1, 0) }));
    const device = open({
      type: 'point',
      topic: 'seen',
      baseFrame: 'base_link',
      staticTopic: 'mounts',
    });
    await until(() => expect(device.fault).toMatch(/QoS mismatch on .*mounts/));
  });

  it("reports each peer's missing topic when it only listens", async () => {
    const { open, next, far } = await robot({ passive: true });
    const device = open({ type: 'range' });
    far.stream(RANGE, 'range/a', () => ({ range: 1 }));
    await next('sighting');
    expect(device.fault).toMatch(/^nothing publishes \S+\/range\/b [^/]*$/);
  });

  it.each([
    [{ type: 'odometry', topic: 'wheel odom' }, /"wheel odom" is not a ROS name/],
    [{ type: 'range', topic: 'uwb' }, /needs \{peer\}/],
    [{ type: 'tf', peers: { a: 'tag:1', b: 'tag:1' } }, /given to a and to b/],
    [{ type: 'input' }, /`input` for one with a `model`/],
  ])('refuses %j', async (device, cause) => {
    const { open } = await rig();
    expect(() => open(device)).toThrow(cause);
  });
});
