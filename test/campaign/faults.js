// Faults. Each edits a fleet file, and is given the scene: see `addFault`.
import { drawUntil } from './chance.js';
import { apart, gapTo, plus, turned } from './geometry.js';

const BACKWARDS = { motor: 'reversed', encoder: 'reversed' };
const always = () => true;
const bearings = ({ sensor }) => sensor === 'range and bearing' || sensor === 'a camera';
const named = ({ sensor }) => sensor !== 'lidar alone' && sensor !== 'relative positions';

/** Keys under a robot's `sim`, from the start or from some moment on. */
const broken =
  (truth, whom = 'robot') =>
  (scene) => {
    const { chance, at, file } = scene;
    const set = truth(chance, scene);
    file.sim.events.push({ at: chance.odds(0.6) ? 0 : at, agent: scene[whom], set });
  };
const wheel = (...faults) =>
  broken((chance) => ({ wheels: { [chance.pick(['left', 'right'])]: chance.pick(faults) } }));
const outage =
  (fault) =>
  ({ chance, at, file, agent }) =>
    file.sim.events.push({
      at,
      ...(chance.odds(0.75) && { for: chance.between(1, 8) }),
      agent,
      fault,
    });
const offset = (chance, least, most) =>
  plus([0, 0], turned([chance.between(least, most), 0], chance.angle()));

/** name: [whether a scenario with these traits can have it, what it does]. */
export const FAULTS = {
  'a motor reversed or dead': [always, wheel({ motor: 'reversed' }, { motor: 'dead' }, BACKWARDS)],
  'an encoder reversed or dead': [always, wheel({ encoder: 'reversed' }, { encoder: 'dead' })],
  'a wheel of the wrong size': [always, wheel({ size: 0.85 }, { size: 1.15 })],
  'wheels swapped or both reversed': [
    always,
    broken((chance) => ({
      wheels: chance.odds(0.6)
        ? { swapped: chance.pick(['motors', 'encoders', 'both']) }
        : { left: BACKWARDS, right: BACKWARDS },
    })),
  ],
  stuck: [always, broken((chance) => ({ robot: { stuck: chance.pick(['slipping', 'stalled']) } }))],
  'no odometry': [always, broken(() => ({ odometry: { absent: true } }))],
  'a sensor turned or mirrored': [
    bearings,
    broken(
      (chance) => ({
        sensor: chance.odds(0.3) ? { mirrored: true } : { mount: [0, 0, chance.angle()] },
      }),
      'follower',
    ),
  ],
  'a sensor frozen': [
    named,
    broken(
      (chance, { leader }) => ({ sensor: { frozen: chance.odds(0.5) || [leader] } }),
      'follower',
    ),
  ],
  'two ids swapped': [
    named,
    broken(() => ({ sensor: { labels: { a: 'b', b: 'a' } } }), 'follower'),
  ],
  'a lidar frozen': [({ lidar }) => lidar, broken(() => ({ lidar: { frozen: true } }))],
  'a lidar mirrored': [({ lidar }) => lidar, broken(() => ({ lidar: { mirrored: true } }))],
  'a crash': [always, outage('crash')],
  blindness: [always, outage('blind')],
  'a link down': [always, outage('mute')],
  'the network stalled': [
    always,
    ({ chance, at, file }) =>
      file.sim.events.push({
        at,
        for: chance.between(0.5, 4),
        set: { network: { stalled: true } },
      }),
  ],
  'an emergency stop': [
    always,
    ({ chance, at, file }) =>
      file.sim.events.push({ at, for: chance.between(2, 6), order: 'stop' }),
  ],
  'carried off': [
    always,
    ({ chance, at, file, follower, size, solid }) => {
      const to = drawUntil(
        () => size.map((side) => chance.between(0, side)),
        (point) => gapTo(solid, point) > 0.4,
      );
      const set = { pose: [...to, chance.angle()] };
      file.sim.events.push({ at, for: chance.between(1, 4), agent: follower, set });
    },
  ],
  'a wrong start': [
    always,
    ({ chance, file, follower, size }) => {
      const { pose } = file.followers[follower].sim;
      const start = drawUntil(
        () => size.map((side) => chance.between(0.3, side - 0.3)),
        (point) => apart(point, pose) > 0.5 && apart(point, pose) < 2,
      );
      file.followers[follower].start = [...start, chance.odds(0.5) ? pose[2] : chance.angle()];
    },
  ],
  'an anchor surveyed wrong': [
    ({ leaders }) => leaders === 'anchors',
    ({ chance, file, leader }) => {
      const anchor = file.leaders[leader];
      anchor.sim = { position: anchor.position };
      anchor.position = plus(anchor.position, offset(chance, 0.7, 1.5));
    },
  ],
  "a leader's report jumps or freezes": [
    ({ leaders }) => leaders !== 'anchors',
    ({ chance, at, file, leader }) => {
      const reports = chance.odds(0.5) ? { frozen: true } : { offset: offset(chance, 0.7, 2) };
      file.sim.events.push({ at, agent: leader, set: { reports } });
    },
  ],
};

/** Gives one of them to a fleet file, and returns its name. */
export function addFault(chance, traits, file, { size, solid }) {
  const name = chance.pick(Object.keys(FAULTS).filter((name) => FAULTS[name][0](traits)));
  const [leader, follower] = [file.leaders, file.followers].map((all) =>
    chance.pick(Object.keys(all)),
  );
  const agent = chance.odds(0.35) ? leader : follower;
  const robot = traits.leaders === 'steered' ? agent : follower;
  const at = chance.between(2, 18);
  FAULTS[name][1]({ chance, file, size, solid, at, leader, follower, agent, robot });
  return name;
}
