import { expect, test } from 'vitest';
import { start } from '../../support/convoys.js';

const RATE = 0.1;
const STARTS = { a: [0, 0], b: [2.5, 0], c: [1, 2] };

/** Each leader circles its own point at a radius of 1 m: the state is that point and the radius. */
function circling(events = []) {
  const robot = { preset: 'turtlebot3-burger' };
  const leaders = Object.entries(STARTS).map(([id, [x, y]]) => [
    id,
    { robot, state: [x, y, 1, 0], sim: { pose: [x + 1.1, y, 1] } },
  ]);
  return {
    leaderModel: {
      S: [
        [0, 0, 0, 0],
        [0, 0, 0, 0],
        [0, 0, 0, -RATE],
        [0, 0, RATE, 0],
      ],
      D: [
        [1, 0, 1, 0],
        [0, 1, 0, 1],
      ],
    },
    leaders: Object.fromEntries(leaders),
    followers: {
      f: {
        neighbors: ['a', 'b', 'c'],
        robot,
        sensor: { kind: 'range-bearing' },
        learning: { enabled: false },
        sim: { pose: [2, 1, 0] },
      },
    },
    sim: { events },
  };
}

function worstError(trip, time) {
  const places = Object.entries({ ...STARTS, f: [3.5 / 3, 2 / 3] });
  const error = ([id, [x, y]]) =>
    Math.hypot(
      trip.at(id)[0] - x - Math.cos(RATE * time),
      trip.at(id)[1] - y - Math.sin(RATE * time),
    );
  return Math.max(...places.map(error));
}

test('leaders with a robot and a state track the model, and one that restarts falls in again', () => {
  const trip = start(circling([{ at: 12, for: 2, agent: 'a', fault: 'crash' }]));
  trip.run(11);
  expect(worstError(trip, 11)).toBeLessThan(0.05);
  trip.run(19);
  expect(worstError(trip, 30)).toBeLessThan(0.05);
});

test("the model's time stands still while the mission is paused", () => {
  const events = [
    { at: 10, order: 'pause' },
    { at: 16, order: 'go' },
  ];
  const trip = start(circling(events), { operated: true });
  trip.run(15);
  expect(worstError(trip, 10)).toBeLessThan(0.05);
  trip.run(10);
  expect(worstError(trip, 19)).toBeLessThan(0.05);
});
