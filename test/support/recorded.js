// Plays a real robot's sensor log to whole nodes. They are halted, as they did not drive that robot.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createNode, loadFleet } from '../../dist/index.js';

/** The follower's warnings, and the seconds for which it doubted its pose. */
export function overhear(folder, name) {
  const fleet = loadFleet(join(folder, `${name}.yaml`));
  const lines = readFileSync(join(folder, `${name}.jsonl`), 'utf8')
    .trim()
    .split('\n');
  const clock = { now: 0 };
  const readings = new Map([...fleet.leaders, ...fleet.followers].map(({ id }) => [id, []]));
  const heard = [];
  const found = { warnings: [], doubted: 0 };
  const nodes = [...fleet.leaders, ...fleet.followers].map((spec) => {
    const follows = spec.role === 'follower';
    return createNode(spec, {
      clock,
      sensors: { take: () => readings.get(spec.id).shift() },
      base: { send() {} },
      link: {
        take: () => (follows ? heard.shift() : undefined),
        send(message) {
          if (!follows) heard.push(message);
          else if (message.doubtful) found.doubted += 1 / fleet.rate;
        },
      },
      interlock: { halt: follows ? 'listening' : '', fault: '' },
      telemetry: {
        state() {},
        event: (event) =>
          follows && event.level !== 'info' && event.kind !== 'mode' && found.warnings.push(event),
      },
      store: { load() {}, save() {} },
    });
  });
  let ticks = 0;
  for (const { t, type, id, ...values } of lines.map((line) => JSON.parse(line))) {
    for (; ticks / fleet.rate < t; ticks++) {
      clock.now = ticks / fleet.rate;
      for (const node of nodes) node.tick();
    }
    readings.get(id)?.push({ kind: type, time: t, lateral: 0, bearing: NaN, ...values });
  }
  return found;
}
