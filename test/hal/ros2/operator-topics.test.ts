import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import type { Order } from '../../../hal/ports.js';
import { toTime } from '../../../hal/ros2/client/messages.js';
import { takeGoals, takeInitialPose, takeTwists } from '../../../hal/ros2/operator-topics.js';
import { VirtualTopics } from './virtual-ros.mjs';

beforeEach(() => void vi.useFakeTimers({ toFake: ['performance'] }));
afterEach(() => void vi.useRealTimers());

const POSE = { position: { x: 3, y: 4 }, orientation: { z: Math.sin(0.25), w: Math.cos(0.25) } };

function operator() {
  const topics = new VirtualTopics({ now: 0 });
  const goals = topics.advertise('geometry_msgs/msg/PoseStamped', '/goal_pose', 'reliable');
  const header = (age = 0, frame_id = 'map') => ({ frame_id, stamp: toTime(topics.now() - age) });
  const robot = (refusal?: string) => {
    const [orders, warnings]: [Order[], string[]] = [[], []];
    const desk = {
      frame: 'map',
      now: topics.now,
      carryOut: (order: Order) => (orders.push(order), Promise.resolve({ refusal })),
      warn: (message: string) => void warnings.push(message),
    };
    takeGoals(topics, '/goal_pose', desk);
    takeTwists(topics, '/joy', desk);
    takeInitialPose(topics, desk);
    return { orders, warnings };
  };
  return { topics, goals, header, robot };
}

it('gives every leader one order, with one id, for a goal that is sent twice', () => {
  const { goals, header, robot } = operator();
  const [a, b] = [robot(), robot()];
  for (let k = 0; k < 2; k++) goals.send({ header: header(), pose: POSE });
  expect(a.orders).toEqual([{ id: expect.any(String), kind: 'go', to: [3, 4] }]);
  expect(b.orders).toEqual(a.orders);
  goals.send({ header: header(1), pose: POSE });
  expect(new Set(a.orders.map(({ id }) => id)).size).toBe(2);
});

it.each([
  ['is old', 60, 'map', POSE, /60 s off/],
  ['is in another frame', 0, 'odom', POSE, /frame "odom"/],
  ['is not finite', 0, 'map', { position: { x: NaN } }, /not finite/],
])('refuses a goal that %s', (_, age, frame, pose, cause) => {
  const { goals, header, robot } = operator();
  const leader = robot();
  goals.send({ header: header(age, frame), pose });
  expect(leader).toEqual({ orders: [], warnings: [expect.stringMatching(cause)] });
});

it('is not started by an unstamped goal that was being repeated before it was', () => {
  const { goals, robot } = operator();
  const { orders } = robot();
  for (let k = 0; k < 20; k++, vi.advanceTimersByTime(1000)) goals.send({ pose: POSE });
  expect(orders).toEqual([]);
  vi.advanceTimersByTime(10_000);
  goals.send({ pose: POSE });
  expect(orders).toMatchObject([{ kind: 'go' }]);
});

it("takes RViz's pose estimate", () => {
  const { topics, header, robot } = operator();
  const { orders } = robot();
  const type = 'geometry_msgs/msg/PoseWithCovarianceStamped';
  topics
    .advertise(type, 'initialpose', 'reliable')
    .send({ header: header(), pose: { pose: POSE } });
  expect(orders).toMatchObject([{ kind: 'pose', x: 3, y: 4, heading: expect.closeTo(0.5, 9) }]);
});

it("passes on each of a joystick's twists that is finite, and says once why they are refused", async () => {
  const { topics, robot } = operator();
  const { orders, warnings } = robot('it is halted');
  const joystick = topics.advertise('geometry_msgs/msg/Twist', '/joy', 'reliable');
  for (const x of [NaN, 0.1, 0.1]) joystick.send({ linear: { x, y: -0.2 }, angular: { z: 0.3 } });
  await Promise.resolve();
  const twist = { kind: 'twist', speed: 0.1, lateral: -0.2, turnRate: 0.3 };
  expect(orders).toMatchObject([twist, twist]);
  expect(warnings).toEqual(['/joy is refused: it is not finite', '/joy is refused: it is halted']);
});
