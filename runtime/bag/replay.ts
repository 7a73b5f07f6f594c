/**
 * Runs a fleet's nodes on recorded readings, to see where they would have thought they were.
 *
 * They are the whole nodes, since it takes a node to name what a lidar sees. They run halted: the
 * robots were driven by something else, and a node that gave commands would find its wheels disobeying.
 */
import type { Fleet } from '../../config/fleet.js';
import { createNode, type AgentNode } from '../../controller/node.js';
import type { AgentSpec } from '../../controller/spec.js';
import type { Broadcast, NodeEvent, NodeStatus, Reading } from '../../hal/ports.js';
import type { BagItem } from './readings.js';

export interface RobotReplay {
  readings: number;
  /** When it first knew where it was. Absent if it never did. */
  locatedAt?: number;
  /** How many times it stopped knowing. */
  resets: number;
  /** The estimate at the end. `heading` is absent if it is not known. */
  located: boolean;
  x: number;
  y: number;
  sigma: number;
  heading?: number;
}

export interface BagReplayResult {
  duration: number;
  ticks: number;
  /** Those that are ground robots. */
  followers: Record<string, RobotReplay>;
}

export interface ReplayListener {
  /** For each follower that is a ground robot, at every tick from t = 0. */
  state?(status: NodeStatus): void;
  event?(event: NodeEvent): void;
}

interface Agent {
  readonly node: AgentNode;
  readonly readings: Reading[];
  readonly broadcasts: Broadcast[];
  readonly tally: Pick<RobotReplay, 'readings' | 'locatedAt' | 'resets' | 'located'>;
}

export function replayReadings(
  fleet: Fleet,
  items: Iterable<BagItem>,
  listener: ReplayListener = {},
): BagReplayResult {
  const clock = { now: 0 };
  const sent: Broadcast[] = [];
  const robots = fleet.followers.filter(({ robot }) => robot);
  const agents = new Map(
    [...fleet.leaders, ...robots].map((spec) => [
      spec.id,
      createAgent(spec, clock, sent, listener),
    ]),
  );
  let ticks = 0;
  const tick = (): void => {
    clock.now = ticks++ / fleet.rate;
    const heard = sent.splice(0);
    for (const [id, { node, broadcasts, tally }] of agents) {
      broadcasts.splice(0, Infinity, ...heard.filter((message) => message.id !== id));
      node.tick();
      const { located, role } = node.status;
      if (located) tally.locatedAt ??= clock.now;
      if (tally.located && !located) tally.resets++;
      tally.located = located;
      if (role === 'follower') listener.state?.(node.status);
    }
  };

  let duration = 0;
  for (const item of items) {
    duration = item.arrival;
    while (ticks / fleet.rate < duration) tick();
    const agent = agents.get(item.id);
    if (!agent || !('reading' in item)) continue;
    agent.readings.push(item.reading);
    agent.tally.readings++;
  }
  tick();

  const followers = robots.map(({ id }) => {
    const { tally, node } = agents.get(id)!;
    const { estimate, sigma, heading } = node.status;
    const [x, y] = estimate;
    return [
      id,
      { ...tally, x, y, sigma, heading: Number.isNaN(heading) ? undefined : heading },
    ] as const;
  });
  return { duration, ticks, followers: Object.fromEntries(followers) };
}

function createAgent(
  spec: AgentSpec,
  clock: { now: number },
  sent: Broadcast[],
  listener: ReplayListener,
): Agent {
  const readings: Reading[] = [];
  const broadcasts: Broadcast[] = [];
  const ignore = (): undefined => undefined;
  const node = createNode(spec, {
    clock,
    sensors: { take: () => readings.shift() },
    link: { take: () => broadcasts.pop(), send: (message) => sent.push(structuredClone(message)) },
    interlock: { halt: 'a replay', fault: '' },
    base: { send: ignore },
    telemetry: { state: ignore, event: (event) => listener.event?.(event) },
    store: { load: ignore, save: ignore },
  });
  return { node, readings, broadcasts, tally: { readings: 0, resets: 0, located: false } };
}
