import { describe, expect, it, onTestFinished, vi } from 'vitest';
import type { Device } from '../../../hal/device.js';
import { toSeconds } from '../../../hal/ros2/client/messages.js';
import { backend, farEnd, now, real, rig, unique, until } from './ros.js';

const TWIST = 'geometry_msgs/msg/Twist';
const STAMPED = 'geometry_msgs/msg/TwistStamped';
const ARRAY = 'std_msgs/msg/Float64MultiArray';
// The guard is a process of the built package; node.live.test.ts has its tests.
const base = { type: 'twist', guard: false };
const MOVING = { linear: { x: 0.2, y: -0.1, z: 0 }, angular: { x: 0, y: 0, z: 1.5 } };
const STILL = { linear: { x: 0, y: 0, z: 0 }, angular: { x: 0, y: 0, z: 0 } };

/** Sends a command, as a node does each tick, until the check holds. */
function drive(device: Device, check: () => void, values = [0.2, -0.1, 1.5], time = now()) {
  return until(() => {
    device.send!({ time, values: Float64Array.from(values) });
    check();
  });
}

async function robot(options?: Parameters<typeof rig>[0]) {
  const ours = await rig(options);
  return { ...ours, far: await farEnd(ours.node.namespace, 'base') };
}

describe(`a twist base, on ${backend}`, () => {
  it.each(['reliable', 'bestEffort'] as const)(
    'sends Twist to a %s subscriber of it, and zero last',
    async (qos) => {
      const { open, far } = await robot();
      const device = open(base);
      expect(device.fault).toMatch(/nothing subscribes to/);
      const got = far.record(TWIST, 'cmd_vel', qos);
      await drive(device, () => expect(got.at(-1)).toMatchObject(MOVING));
      await device.close();
      await until(() => expect(got.at(-1)).toMatchObject(STILL));
    },
  );

  it('sends TwistStamped to a subscriber of it, stamped from the ROS clock', async () => {
    const { open, far } = await robot();
    const got = far.record(STAMPED, 'cmd_vel');
    const before = Date.now() / 1000;
    await drive(open(base), () =>
      expect(got.at(-1)).toMatchObject({ twist: MOVING, header: { frame_id: 'base_link' } }),
    );
    expect(toSeconds(got.at(-1).header.stamp)).toBeGreaterThan(before - 0.001);
    expect(toSeconds(got.at(-1).header.stamp)).toBeLessThan(Date.now() / 1000 + 0.001);
  });

  it('follows a base that comes back with the other type', async () => {
    const { open, far, node } = await robot();
    const device = open(base);
    const plain = far.record(TWIST, 'cmd_vel');
    await drive(device, () => expect(plain.at(-1)).toMatchObject(MOVING));
    await far.close();
    await until(() => expect(device.fault).toMatch(/nothing subscribes/));
    const stamped = (await farEnd(node.namespace)).record(STAMPED, 'cmd_vel');
    await drive(device, () => expect(stamped.at(-1)).toMatchObject({ twist: MOVING }));
  });

  it('sends zero in place of a command that is not finite', async () => {
    const { open, far } = await robot();
    const device = open(base);
    const got = far.record(TWIST, 'cmd_vel');
    await drive(device, () => expect(got.at(-1)).toMatchObject(MOVING));
    await drive(device, () => expect(got.at(-1)).toMatchObject(STILL), [0.2, 0, NaN]);
  });

  it('names a type mismatch and a QoS mismatch', async () => {
    const { open, far } = await robot({ passive: true });
    far.record(STAMPED, 'cmd_vel');
    far.record(TWIST, 'picky', 'latched');
    const [typed, picky] = [open({ ...base, stamped: false }), open({ ...base, topic: 'picky' })];
    await until(() => {
      expect(typed.fault).toMatch(
        /type mismatch.*base takes \S+TwistStamped, and this device sends \S+Twist$/,
      );
      expect(picky.fault).toMatch(/QoS mismatch.*base asks for transient-local/);
    });
  });

  it('sends nothing when it only listens', async () => {
    const { open, far, node } = await robot({ passive: true });
    const got = far.record(TWIST, 'cmd_vel');
    const device = open({ type: 'twist' });
    await drive(device, () => expect(device.fault).toBe(''));
    device.send!({ time: now(), values: Float64Array.of(1, 0, 0) });
    await device.close();
    const marker = node.advertise(TWIST, 'cmd_vel', 'reliable');
    await until(() => (marker.send({ linear: { z: 7 } }), expect(got).not.toEqual([])));
    expect(got.every(({ linear }) => linear.z === 7)).toBe(true);
  });
});

describe(`ROS habits, on ${backend}`, () => {
  it('obeys a namespace and a remapping from --ros-args', async () => {
    const namespace = `/${unique()}`;
    const { open } = await rig({ args: ['-r', `__ns:=${namespace}`, '-r', 'cmd_vel:=mux/input'] });
    const got = (await farEnd(namespace)).record(TWIST, 'mux/input');
    const device = open(base);
    expect(device.address).toBe(`${namespace}/mux/input`);
    await drive(device, () => expect(got.at(-1)).toMatchObject(MOVING));
  });

  it.skipIf(real)(
    'finds a base and a position under a Discovery Server, which hides other topics',
    async () => {
      vi.stubEnv('ROS_DISCOVERY_SERVER', '127.0.0.1:11811');
      onTestFinished(() => void vi.unstubAllEnvs());
      const { open, next, far } = await robot();
      const got = far.record(STAMPED, 'cmd_vel');
      far.stream('nav_msgs/msg/Odometry', 'pose', () => ({
        pose: { pose: { position: { x: 3 } } },
      }));
      open({ type: 'position' });
      expect(await next('position')).toMatchObject({ x: 3 });
      await drive(open(base), () => expect(got.at(-1)).toMatchObject({ twist: MOVING }));
    },
  );

  it('refuses arguments that ROS does not know', async () => {
    await expect(rig({ args: ['--no-such-flag'] })).rejects.toThrow(
      /ROS 2 could not start.*--no-such-flag/,
    );
  });

  it("keeps to the robot's own domain", async () => {
    const id = unique();
    const { open, node, far } = await robot({ agent: { id }, ros2: { domain: { [id]: 41 } } });
    const [wrong, right] = [far, await farEnd(node.namespace, 'base', 41n)].map((end) =>
      end.record(TWIST, 'cmd_vel'),
    );
    await drive(open(base), () => expect(right.length).toBeGreaterThan(5));
    expect(wrong).toEqual([]);
  });

  it.each([
    ['the fleet file', { ros2: { useSimTime: true } }, []],
    ['a parameter', {}, ['-p', 'use_sim_time:=true']],
  ])(
    'moves only while a best-effort /clock does, and stamps from it, when %s says so',
    async (_, options, args) => {
      const clock = `/${unique()}`;
      const { open, far } = await robot({ ...options, args: [...args, '-r', `/clock:=${clock}`] });
      const got = far.record(STAMPED, 'cmd_vel');
      const device = open(base);
      await drive(device, () => expect(got.at(-1)).toMatchObject({ twist: STILL }));
      expect(device.fault).toMatch(/nothing has come on \/clock/);
      let [nanosec, step] = [0, 1000];
      far.stream('rosgraph_msgs/msg/Clock', clock, () => ({
        clock: { sec: 116, nanosec: (nanosec += step) },
      }));
      const moving = { twist: MOVING, header: { stamp: { sec: 116 } } };
      await drive(device, () => expect(got.at(-1)).toMatchObject(moving));
      step = 0;
      await drive(device, () => {
        expect(device.fault).toMatch(/is the simulator paused/);
        expect(got.at(-1)).toMatchObject({ twist: STILL });
      });
      step = 1000;
      await drive(device, () => expect(got.at(-1)).toMatchObject(moving));
    },
  );
});

describe(`a linear plant, on ${backend}`, () => {
  const linear = { agent: { kind: 'linear', inputs: 2 } } as const;

  it('exchanges plain arrays, in which NaN is a neighbour not seen', async () => {
    const { open, next, of, far } = await robot(linear);
    let data = [NaN, NaN, 3, 4];
    const sensor = open({ type: 'relative' });
    far.stream(ARRAY, 'relative', () => ({ data }));
    expect(await next('relative', 2)).toMatchObject({ values: Float64Array.of(3, 4) });
    expect(of('relative').every(({ peer }) => peer === 'b')).toBe(true);

    const got = far.record(ARRAY, 'input');
    const input = open({ type: 'input', guard: false });
    await drive(input, () => expect([...got.at(-1).data]).toEqual([7, -8]), [7, -8]);
    expect(input.schedules).toBe(false);

    data = [1, 2, 3];
    await until(() =>
      expect(sensor.fault).toMatch(/has 3 numbers and should have 4: 2 for each of a, b/),
    );
  });

  it("translates times to and from a plant's clock that is 1000 s ahead", async () => {
    const { open, of, far } = await robot(linear);
    const pongs = far.publisher(ARRAY, 'plant_clock/pong');
    far.record(ARRAY, 'plant_clock/ping', 'bestEffort', ({ data }) =>
      pongs.publish({ data: [data[0], now() + 1000] }),
    );
    // Each reading is half a second old, which only the pings can reveal. It holds its true time.
    far.stream(ARRAY, 'state', (time = now() - 0.5) => ({ data: [time + 1000, time, 0, 0, 0] }));
    open({ type: 'state', timed: true });
    await until(() =>
      expect(of('state').at(-1)!.time).toBeCloseTo(of('state').at(-1)!.values[0], 1.5),
    );

    const got = far.record(ARRAY, 'input');
    const input = open({ type: 'input', timed: true, guard: false });
    const due = now() + 3;
    await drive(
      input,
      () => expect([...got.at(-1).data]).toEqual([expect.closeTo(due + 1000, 1.5), 7, -8]),
      [7, -8],
      due,
    );
    expect(input.schedules).toBe(true);
    await input.close();
    await until(() => expect([...got.at(-1).data]).toEqual([0, 0, 0]));
  });
});
