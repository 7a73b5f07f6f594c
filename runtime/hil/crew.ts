/** The `corral node` processes of a run: which agents share one, and what each is told. */
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Logger } from 'pino';
import type { Fleet } from '../../config/fleet.js';
import { InputError } from '../../config/input-error.js';
import { listOf } from '../../config/wording.js';
import { brokerAddress, urlLogin } from '../../hal/mqtt/credentials.js';
import type { World } from '../../sim/world.js';
import type { BrokerFlags } from '../broker.js';
import { formatDevicesFile } from '../devices-file.js';
import { shellWord } from '../shell-word.js';
import { raisePriority } from '../tuning.js';
import type { ViaName } from '../via/via.js';
import { NodeProcess } from './node-process.js';
import { quieter, type Rig } from './rig.js';

export const DEFAULT_PROCESSES = 32;

export interface CrewOptions {
  readonly via: ViaName;
  /** Agents whose nodes someone else starts. */
  readonly external: readonly string[];
  /** With more agents than this, some share a process. */
  readonly processes?: number;
  readonly lead: number;
  readonly clockSkew?: number;
  readonly stateDir?: string;
  /** The modules that each node must load. */
  readonly plugin?: readonly string[];
  readonly log: Logger;
  /** More arguments for a `corral node`, by the first of its agents. */
  nodeArgs?(id: string): readonly string[];
}

/** Where the nodes of one run meet, and keep their files. */
export interface Venue {
  readonly flags: BrokerFlags;
  readonly folder: string;
  /** A node ended without being asked to. */
  onEnd(error: Error): void;
}

export class Crew {
  /** By the first of each one's agents. */
  private readonly nodes = new Map<string, NodeProcess>();
  private readonly offsets = new Map<string, number>();

  constructor(
    private readonly fleet: Fleet,
    private readonly options: CrewOptions,
  ) {}

  /** The seconds by which an agent's clocks are set wrong. */
  clockOffset(id: string): number {
    return this.offsets.get(id) ?? 0;
  }

  launch(rigs: readonly Rig[], venue: Venue): void {
    const { external, processes = DEFAULT_PROCESSES, clockSkew = 0 } = this.options;
    const own = rigs.filter(({ agent }) => !external.includes(agent.id));
    // A crash or a muting befalls a whole process.
    const alone = own.filter(({ agent }) => this.hasNodeFaults(agent.id));
    const rest = own.filter((rig) => !alone.includes(rig));
    const count = Math.min(processes, rest.length);
    const shared = Array.from({ length: count }, (_, k) => rest.filter((_, i) => i % count === k));
    [...shared, ...alone.map((rig) => [rig])].forEach((group, index) => {
      this.start(group, clockSkew * ((index % 3) - 1), venue);
    });
    for (const rig of rigs) if (external.includes(rig.agent.id)) this.invite(rig, venue);
  }

  /** Not before all have started, or the first would starve the rest. */
  raisePriority(): void {
    for (const { pid } of this.nodes.values()) if (pid) raisePriority('node', pid);
  }

  /** Agents that share a process share the network of the first. */
  playFaults(world: World): void {
    for (const [id, node] of this.nodes) {
      node.play(world.faults.active(id, 'crash'), world.reception(id));
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.nodes.values()].map((node) => node.close()));
  }

  private hasNodeFaults(id: string): boolean {
    const { events, changes } = this.fleet.scenario;
    return (
      events.some(({ agent, fault }) => agent === id && fault !== 'blind') ||
      changes.some(({ agent, set }) => agent === id && set.network)
    );
  }

  private start(group: readonly Rig[], offset: number, venue: Venue): void {
    const { fleet, options } = this;
    const { log, stateDir = join(venue.folder, 'state') } = options;
    const ids = group.map(({ agent }) => agent.id);
    const args = [...this.args(group, stateDir, venue), ...devicesArgs(group)];
    if (offset !== 0) args.push(`--clock-offset=${offset}`);
    for (const id of ids) this.offsets.set(id, offset);
    const { username, password } = urlLogin(venue.flags.broker ?? '');
    const { latency, jitter, loss } = fleet.scenario.network;
    const node = new NodeProcess({
      args: [...args, ...(options.nodeArgs?.(ids[0]) ?? [])],
      env: {
        ...process.env,
        // A login in the broker's URL goes in the environment, where others cannot read it.
        CORRAL_MQTT_USERNAME: process.env.CORRAL_MQTT_USERNAME || username,
        CORRAL_MQTT_PASSWORD: process.env.CORRAL_MQTT_PASSWORD || password,
        CORRAL_LOG: quieter(log.level),
      },
      impairment: { latency, jitter, loss, muted: false },
      onEnd(status) {
        const Cause = status === 2 ? InputError : Error;
        venue.onEnd(new Cause(`The node of ${listOf(ids)} ended (${status})`));
      },
    });
    this.nodes.set(ids[0], node);
    node.start();
    const facts = { id: ids.join(), nodePid: node.pid };
    log.info(facts, `started the node of ${listOf(ids)} as process ${node.pid}`);
  }

  /** Gains learnt on simulated hardware must not end up among the robot's own. */
  private invite(rig: Rig, venue: Venue): void {
    const { log } = this.options;
    const { id } = rig.agent;
    const args = this.args([rig], join(venue.folder, 'state'), venue);
    // Without the file, which is on this machine alone, a node still finds MQTT devices.
    const byMqtt = Object.values(rig.devices).every(({ via }) => via === 'mqtt');
    if (!byMqtt || rig.overrides) args.push(...devicesArgs([rig]));
    log.info({ id, args }, `start ${id} with: corral ${args.map(shellWord).join(' ')}`);
    if (this.hasNodeFaults(id))
      log.warn(`${id} is external: its crash, mute and network events are not played`);
  }

  private args(group: readonly Rig[], stateDir: string, { flags }: Venue): string[] {
    const { via, lead, plugin = [] } = this.options;
    return [
      ...['node', resolve(this.fleet.source.path), ...group.map(({ agent }) => `--id=${agent.id}`)],
      ...['--broker', brokerAddress(flags.broker ?? ''), '--state-dir', stateDir, `--lead=${lead}`],
      ...plugin.map((module) => `--plugin=${module}`),
      ...(flags.anonymous ? ['--anonymous'] : []),
      ...(via === 'ros2' ? ['--link', 'ros2'] : []),
    ];
  }
}

function devicesArgs(group: readonly Rig[]): string[] {
  const file = join(group[0].folder, 'devices.json');
  const devices = Object.fromEntries(group.map((rig) => [rig.agent.id, rig.devices]));
  writeFileSync(file, formatDevicesFile(devices));
  return ['--devices', file];
}
