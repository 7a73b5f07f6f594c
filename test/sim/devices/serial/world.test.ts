/** What the simulated world does to a robot, as its serial devices' own bytes show it. */
import { expect, test } from 'vitest';
import { parseFleet } from '../../../../config/load.js';
import { bridgeFirmware } from '../../../../sim/devices/serial/firmware/arduino-bridge.js';
import { dwm1001Firmware } from '../../../../sim/devices/serial/firmware/dwm1001.js';
import { World } from '../../../../sim/world.js';
import { robot, settingsOf } from '../../../hal/serial/harness.js';

/** A robot at the origin, 3 m from an anchor that hangs 4 m above its own radio. */
function bench(createFirmware, keys: object, wheels = {}) {
  const file = {
    ...{ version: 1, leaderModel: 'constant-velocity' },
    leaders: { a: { position: [3, 0], height: 4.2 } },
    followers: {
      me: {
        neighbors: ['a'],
        robot: { preset: 'turtlebot3-burger', lag: 0.001, maxAcceleration: 1e3 },
        sensor: { kind: 'range', rangeNoise: 1e-6, height: 0.2 },
        sim: {
          ...{ pose: [0, 0, 0], odometry: { noise: 0, headingDrift: 0 } },
          wheels: { track: 0.16, ...wheels },
        },
      },
    },
  };
  const world = new World(parseFleet(JSON.stringify(file), 'fleet.json').scenario);
  const body = world.body('me');
  let said = '';
  const firmware = createFirmware(settingsOf(keys), {
    ...{ agent: robot, site: { devices: new Map(), positions: new Map() } },
    now: () => world.time,
    drive: (command) => body.send(command),
    write: (bytes) => (said += Buffer.from(bytes).toString()),
  });
  /** Says this to the device, and gives all that it says in so many seconds. */
  function ask(text: string, seconds = 0) {
    said = '';
    firmware.receive(Buffer.from(text));
    for (let tick = 0; tick < 100 * seconds; tick++) {
      world.advance(world.time + 0.01);
      for (let one; (one = body.sensors.take());) firmware.feed([one]);
    }
    return said;
  }
  return { body, ask };
}

// A count is a millimetre and a frame a tenth of a second, so `m 5 10` is 50 and 100 mm a second.
const BRIDGE = {
  ...{ protocol: 'ros-arduino-bridge', track: 0.16, pidPeriod: 0.1 },
  ...{ wheelDiameter: 1 / Math.PI, countsPerTurn: 1000 },
};

test.each([
  ['sound wheels', {}, [50, 100], [50, 100]],
  ['a reversed motor', { left: { motor: 'reversed' } }, [-50, 100], [-50, 100]],
  ['a dead motor', { right: { motor: 'dead' } }, [50, 0], [50, 0]],
  ['a dead encoder', { left: { encoder: 'dead' } }, [0, 100], [50, 100]],
  ['a reversed encoder', { right: { encoder: 'reversed' } }, [50, -100], [50, 100]],
  ['swapped sides', { swapped: 'both' }, [50, 100], [100, 50]],
  ['a large wheel', { right: { size: 1.3 } }, [50, 100], [50, 130]],
])('with %s, an Arduino base counts and turns as it would', (_, wheels, counted, [left, right]) => {
  const { body, ask } = bench(bridgeFirmware, BRIDGE, wheels);
  ask('m 5 10\r', 1);
  const counts = ask('e\r').split(' ').map(Number);
  counts.forEach((count, i) => expect(Math.abs(count - counted[i])).toBeLessThan(3));
  expect(body.heading).toBeCloseTo((right - left) / 160, 1);
});

test('a radio reports the slant range to an anchor on the wall', () => {
  const { ask } = bench(dwm1001Firmware, { protocol: 'dwm1001', peers: { a: '000A' } });
  expect(ask('\r\rlec\r', 1)).toMatch(/^DIST,1,AN0,000A,.*,5\.00\r$/m);
});
