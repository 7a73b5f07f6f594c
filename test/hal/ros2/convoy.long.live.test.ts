import { describe, expect, it } from 'vitest';
import { convoyTrial } from '../../support/convoy-trial.js';
import { convoy } from '../../support/convoys.js';
import { hasMosquitto } from '../../support/mosquitto.js';
import { backend, header, runningFleet, unique, until } from './ros.js';

describe.skipIf(!hasMosquitto)(`a convoy of real processes, on ${backend}`, () => {
  it(
    'waits for `corral go`, obeys the stop, is started by no restart, and arrives',
    () => convoyTrial('ros2', { name: unique(), ros2: { namespace: '/{fleet}/{id}' } }),
    240_000,
  );
});

it(`takes a goal and a pose from RViz, and a joystick's twists, on ${backend}`, async () => {
  const file = { ...convoy([0, 0], [[5, 5]]), rate: 10 };
  file.followers = { f1: file.followers.f1 };
  for (const { sim } of Object.values(file.leaders)) sim.pose[2] = 0;
  const { name, far, said } = await runningFleet(file, '--processes=1');
  const fleet = `/corral/v1/${name}`;
  const ids = Object.keys(file.leaders);
  const mean = (key: string) => ids.reduce((sum, id) => sum + Number(said(id)[key]), 0) / 4;
  const missions = (state: string) =>
    until(() => expect(ids.map((id) => said(id).mission)).toEqual(Array(4).fill(state)));
  const at = (x: number) => ({
    position: { x, y: 0, z: 0 },
    orientation: { x: 0, y: 0, z: 0, w: 1 },
  });
  await until(() => expect(ids.map((id) => said(id).mode)).toEqual(Array(4).fill('running')));

  const goal = { header: header('map'), pose: at(0.4) };
  far.stream('geometry_msgs/msg/PoseStamped', `${fleet}/goal_pose`, () => goal, 'reliable', 300);
  await missions('arrived');
  expect(mean('y1')).toBeCloseTo(0.4, 0.8);

  let held = true;
  const twist = { linear: { x: 0.1, y: 0, z: 0 }, angular: { x: 0, y: 0, z: 0 } };
  far.stream('geometry_msgs/msg/Twist', `${fleet}/cmd_vel`, () => (held ? twist : undefined));
  await until(() => expect(mean('y1')).toBeGreaterThan(0.7));
  held = false;
  await until(() => expect(mean('u1')).toBeCloseTo(0, 2));
  expect(mean('y1')).toBeLessThan(1.1);

  const logged = far.record('rcl_interfaces/msg/Log', '/rosout');
  const pose = { pose: at(0), covariance: Array(36).fill(0) };
  const type = 'geometry_msgs/msg/PoseWithCovarianceStamped';
  const guess = { header: header('map'), pose };
  far.stream(type, 'f1/initialpose', () => guess, 'reliable', 300);
  const own = () => logged.filter((line) => line.name === `${name}.f1.corral`);
  await until(() =>
    expect(
      own()
        .map(({ msg }) => msg)
        .join(),
    ).toMatch(/operator/),
  );
});
