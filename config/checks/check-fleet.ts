import type { FollowerSpec } from '../../controller/spec.js';
import type { Finding } from '../finding.js';
import type { Fleet } from '../fleet.js';
import { listOf } from '../wording.js';
import { cycleFaults } from './cycles.js';
import { isSound, type Fault } from './fault.js';
import { gainFaults } from './gains.js';
import { depthFaults, overlapFaults, rangeFaults } from './layout.js';
import { leaderFaults } from './leaders.js';
import { observerFaults } from './observer.js';
import { placesOf, type Place } from './places.js';
import { controlFaults, outputFaults, regulatorFaults } from './plant.js';
import { discountFaults, inputLimitFaults, shortfallFaults } from './policy.js';
import { radioFaults } from './radios.js';
import { roomFindings } from './room.js';

/**
 * Whether the method can work on a fleet that has loaded. Assumption 1, on the graph, is the
 * loader's. A fault that followers inherit from one line is reported once, naming them.
 */
export function checkFleet(fleet: Fleet): Finding[] {
  const ofLeaders = leaderFaults(fleet.leaderModel);
  const places = placesOf(fleet);
  const layout = [
    ...cycleFaults(fleet.followers),
    depthFaults(fleet.followers),
    overlapFaults(fleet, places),
    radioFaults(fleet, places),
  ];

  const groups = new Map<string, { fault: Fault; line: number; agents: string[] }>();
  const report = (fault: Fault, agent?: string): void => {
    const line = fleet.lineOf(agent === undefined ? fault.key : ['followers', agent, ...fault.key]);
    const name = `${line} ${fault.severity} ${fault.message} ${fault.remedy}`;
    const group = groups.get(name) ?? { fault, line, agents: [] };
    groups.set(name, group);
    if (agent !== undefined) group.agents.push(agent);
  };
  for (const fault of ofLeaders) report(fault);
  for (const spec of fleet.followers) {
    const faults = [
      ...designFaults(spec, fleet, isSound(ofLeaders), places.get(spec.id)),
      ...rangeFaults(spec, places),
      ...layout.flatMap((faults) => faults.get(spec.id) ?? []),
    ];
    for (const fault of faults) report(fault, spec.id);
  }

  const grouped = [...groups.values()].map(
    ({ fault: { severity, message, remedy }, line, agents: [agent, ...others] }) => ({
      severity,
      file: fleet.source.path,
      line,
      agent,
      message: others.length > 0 ? `${message}; likewise ${listOf(others, 'and', 8)}` : message,
      remedy,
    }),
  );
  return [...grouped, ...roomFindings(fleet, places)].sort((a, b) => a.line - b.line);
}

/** A check is left out where an earlier fault would be the only cause of its failing. */
function designFaults(
  spec: FollowerSpec,
  fleet: Fleet,
  leadersSound: boolean,
  place?: Place,
): Fault[] {
  const { model, cost, learning, rate } = spec;
  const control = controlFaults(model);
  const output = outputFaults(model);
  const faults = [...control, ...output, ...discountFaults(spec)];
  if (leadersSound) faults.push(...regulatorFaults(model, fleet.leaderModel));
  if (isSound(output) && spec.neighbors.length > 0) faults.push(...observerFaults(spec));
  if (isSound(control) && isSound(output)) faults.push(...gainFaults(model, cost, learning, rate));
  if (leadersSound && isSound(faults)) {
    faults.push(...shortfallFaults(spec, fleet, place), ...inputLimitFaults(spec, fleet, place));
  }
  return faults;
}
