// What ten times the robots cost: the fleets of `corral init` with 1,000 and 10,000 followers. Loading
// and the simulation's first GROWTH_SECONDS (5 unless set) are timed apart, once a small fleet has warmed
// the code up, so that no fixed cost flatters the ratio.
import { seconds, subject } from './measure.mjs';

export const comparable = true;
const { checkFleet, parseFleet, Simulation } = await subject('index.js');
const { starterFleet } = await subject('config/starter.js');
const duration = Number(process.env.GROWTH_SECONDS ?? 5);

function cost(count) {
  const text = starterFleet(4, count);
  let fleet;
  globalThis.gc();
  const check = seconds(() => checkFleet((fleet = parseFleet(text, 'fleet.yaml'))));
  return { check, sim: seconds(() => new Simulation(fleet, { duration }).run()) };
}

export default function () {
  const [, small, large] = [300, 1000, 10_000].map(cost);
  const rows = ['check', 'sim'].flatMap((part) => [
    { name: `${part}, 1,000`, value: small[part], unit: 's' },
    { name: `${part}, 10,000`, value: large[part], unit: 's' },
    { name: `${part}, their ratio`, value: large[part] / small[part], unit: 'times', atMost: 13 },
  ]);
  return [
    ...rows,
    { name: 'peak memory', value: process.resourceUsage().maxRSS / 1000, unit: 'MB' },
  ];
}
