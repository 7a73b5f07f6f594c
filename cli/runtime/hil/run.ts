import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Fleet } from '../../../config/fleet.js';
import { InputError } from '../../../config/input-error.js';
import { listOf } from '../../../config/wording.js';
import { startBroker } from '../../../hal/mqtt/broker.js';
import type { Connection } from '../../../hal/mqtt/connect.js';
import { brokerAddress, OPERATOR, urlLogin } from '../../../hal/mqtt/credentials.js';
import { Loop } from '../../../hal/time/loop.js';
import { systemClock } from '../../../hal/time/system-clock.js';
import { runResult, type RunResult } from '../../../sim/result.js';
import { Scorer } from '../../../sim/score.js';
import { World } from '../../../sim/world.js';
import { connectFleet, type BrokerFlags } from '../broker.js';
import { raisePriority } from '../tuning.js';
import type { ViaName } from '../via.js';
import { NodeProcess } from './node-process.js';
import { Reports } from './reports.js';
import { quieter, Rig } from './rig.js';

/** Seconds, once every node is up: for clocks to be compared, and at most for devices to answer. */
const SETTLE = 1.5;
const HANDSHAKE = 6;
const BROKER_WAIT = 10;
/** Seconds behind beyond which readings are dropped, as sending them would only add to the delay. */
const BACKLOG = 0.25;

export interface HilOptions extends BrokerFlags {
  readonly via: ViaName;
  /** Agents whose nodes someone else starts. */
  readonly external: readonly string[];
  readonly duration?: number;
  readonly seed?: number;
  /** Seconds to wait for nodes before starting without them. */
  readonly wait: number;
  readonly lead: number;
  readonly clockSkew?: number;
  readonly stateDir?: string;
  readonly defaultDevices?: boolean;
  readonly log: Logger;
  /** Aborted to end the run early, by the caller or by the run when a node refuses to start. */
  readonly ending: AbortController;
  /** More arguments for an agent's `corral node`. */
  nodeArgs?(id: string): readonly string[];
  /** Called once, before any node starts, with the run's connection to the broker. */
  onConnection?(connection: Connection): void;
  /** Called after each tick of the world, from 0 on. */
  onTick?(run: HilRun): void;
}

/** A fleet in real time: the simulator plays the hardware, and each agent is a process. */
export class HilRun {
  readonly world: World;
  readonly scorer: Scorer;
  /** The world's ticks so far, and in the whole run. */
  ticks = 0;
  readonly totalTicks: number;
  private readonly clock = systemClock();
  private readonly rigs: Rig[] = [];
  private readonly nodes = new Map<string, NodeProcess>();
  /** What has been opened, to be closed in the opposite order. */
  private readonly opened: (() => unknown)[] = [];
  private readonly finished = new AbortController();
  /** The number of the machine's tick that is the world's first; Infinity while bodies are held. */
  private firstTick = Infinity;
  private lateness = 0;

  constructor(
    private readonly fleet: Fleet,
    private readonly options: HilOptions,
  ) {
    const { seed = fleet.scenario.seed, duration = fleet.scenario.duration } = options;
    this.world = new World({ ...fleet.scenario, seed, duration });
    this.scorer = new Scorer(this.world.scenario, fleet.followers, fleet.expect);
    this.totalTicks = Math.floor(duration * fleet.rate + 1e-6) + 1;
  }

  get done(): boolean {
    return this.ticks >= this.totalTicks;
  }

  /** Runs to the end or an abort, and leaves nothing behind. No result if it never got going. */
  async run(): Promise<RunResult | undefined> {
    const { fleet, world, finished } = this;
    const { signal } = this.options.ending;
    signal.addEventListener('abort', () => finished.abort());
    try {
      const reports = await this.open();
      raisePriority();
      await this.gather(reports);
      reports.lateness = 0;
      if (!signal.aborted && !finished.signal.aborted) await once(finished.signal, 'abort');
      if (this.ticks === 0) return undefined;
      this.judgeTiming(Math.max(this.lateness, reports.lateness));
      return runResult(fleet, world.scenario, this.scorer.result(), (id) => reports.outcome(id));
    } finally {
      for (const undo of this.opened.splice(0).reverse()) await undo();
    }
  }

  /** An instant on the clock of the agent at this place in the fleet, as the world's time. */
  worldTime(index: number, time: number): number {
    return time - this.clockOffset(index) - this.firstTick / this.fleet.rate;
  }

  private clockOffset(index: number): number {
    return (this.options.clockSkew ?? 0) * ((index % 3) - 1);
  }

  private async open(): Promise<Reports> {
    const { fleet, world, clock, options, opened, rigs } = this;
    const { log } = options;
    const folder = mkdtempSync(join(tmpdir(), 'corral-hil-'));
    opened.push(() => rmSync(folder, { recursive: true, force: true }));

    // Never the fleet file's broker unless asked: real robots may be listening there.
    let flags: BrokerFlags = options;
    if (options.broker === undefined) {
      const broker = await startBroker();
      opened.push(() => broker.close());
      flags = { broker: broker.url, anonymous: true };
    }
    const connection = connectFleet(fleet, flags, { identity: OPERATOR, log });
    opened.push(() => connection.close());
    const reports = new Reports(connection, fleet.name);
    options.onConnection?.(connection);
    await connection.ready(BROKER_WAIT);
    log.info(
      { broker: connection.address },
      `watch with: corral monitor --broker ${connection.address}`,
    );

    opened.push(() => Promise.all(rigs.map((rig) => rig.close())));
    for (const body of world.bodies) {
      const rig = new Rig(fleet, body, { ...options, ...flags, folder, clock });
      rigs.push(rig);
      await rig.open();
    }
    world.advance(0);
    const loop = new Loop({
      rate: fleet.rate,
      now: () => clock.now(),
      tick: () => this.tick(loop),
    });
    loop.start();
    opened.push(() => loop.stop());

    opened.push(() => Promise.all([...this.nodes.values()].map((node) => node.close())));
    rigs.forEach((rig, index) => this.launch(rig, index, flags, folder));
    return reports;
  }

  private launch(rig: Rig, index: number, flags: BrokerFlags, folder: string): void {
    const { fleet, options } = this;
    const { id } = rig.agent;
    const { log, clockSkew, ending } = options;
    const args = ['node', resolve(fleet.source.path), `--id=${id}`, '--devices', rig.devicesFile];
    args.push('--broker', brokerAddress(flags.broker ?? ''));
    if (flags.anonymous) args.push('--anonymous');
    if (options.via === 'ros2') args.push('--link', 'ros2');

    if (options.external.includes(id)) {
      log.info({ id, args }, `start ${id} with: corral ${args.map(quoted).join(' ')}`);
      if (fleet.scenario.events.some(({ agent, fault }) => agent === id && fault !== 'blind')) {
        log.warn(`${id} is external, so its crash and mute events cannot be played`);
      }
      return;
    }
    args.push('--state-dir', options.stateDir ?? join(folder, 'state'), `--lead=${options.lead}`);
    if (clockSkew) args.push(`--clock-offset=${this.clockOffset(index)}`);
    const node = new NodeProcess({
      args: [...args, ...(options.nodeArgs?.(id) ?? [])],
      env: { ...loginFromUrl(flags.broker ?? ''), ...process.env, CORRAL_LOG: quieter(log.level) },
      impairment: { ...fleet.scenario.network, muted: false },
      onEnd: (status) => {
        if (ending.signal.aborted) return;
        const message = `The node of ${id} ended (${status})`;
        if (this.ticks > 0) log.warn({ id }, `${message}; the run goes on without it.`);
        else ending.abort(new (status === 2 ? InputError : Error)(`${message} before the start.`));
      },
    });
    this.nodes.set(id, node);
    node.start();
    log.info({ id, nodePid: node.pid }, `started the node of ${id} as process ${node.pid}`);
  }

  /** Waits for the nodes and their devices, then lets the bodies go. */
  private async gather({ states }: Reports): Promise<void> {
    const { clock, rigs, fleet } = this;
    const { log, wait, ending } = this.options;
    const until = async (seconds: number, met: () => boolean): Promise<void> => {
      const deadline = clock.now() + seconds;
      while (!met() && clock.now() < deadline && !ending.signal.aborted) await sleep(20);
    };
    const absent = (): string[] =>
      rigs.filter((rig) => !rig.driven && !states.has(rig.agent.id)).map((rig) => rig.agent.id);
    const working = ({ agent, driven }: Rig): boolean =>
      agent.inputs > 0 ? driven : states.get(agent.id)?.located === true;

    for (let left = wait; left > 0 && !ending.signal.aborted; left -= 10) {
      await until(Math.min(left, 10), () => absent().length === 0);
      if (absent().length === 0 || ending.signal.aborted) break;
      if (left > 10) log.info(`waiting for ${listOf(absent())}`);
      else log.warn(`starting without ${listOf(absent())}, which may join later`);
    }
    await until(HANDSHAKE, () => rigs.every((rig) => working(rig) || !states.has(rig.agent.id)));
    await until(SETTLE, () => false);
    if (ending.signal.aborted) return;
    this.firstTick = Math.floor(clock.now() * fleet.rate) + 1;
    for (const rig of rigs) rig.origin = this.firstTick / fleet.rate;
    log.info('the run has started');
  }

  /** Tells a miss that is the machine's from one that is the fleet's. */
  private judgeTiming(lateness: number): void {
    const { log, lead } = this.options;
    const scheduled = this.rigs.some(({ agent }) => agent.kind === 'linear');
    if (lateness <= (scheduled ? lead : BACKLOG)) return;
    const remedy = `Free its cores, or lower the fleet's rate${scheduled ? ', or raise --lead' : ''}.`;
    const late = `ticks began up to ${Math.round(lateness * 1000)} ms late`;
    log.warn({ lateness }, `This machine did not keep up: ${late}, which adds error. ${remedy}`);
  }

  /** The world misses no tick: after a delay it catches up. */
  private tick({ now }: Loop): void {
    const { world, rigs, fleet } = this;
    const due = Math.round(now * fleet.rate) - this.firstTick;
    if (due < 0) return rigs.forEach((rig) => rig.hold());
    if (this.finished.signal.aborted) return;
    this.lateness = Math.max(this.lateness, (due - this.ticks) / fleet.rate);
    for (; this.ticks <= due && !this.done; this.ticks++) {
      if (this.ticks > 0) world.advance(this.ticks / fleet.rate);
      this.scorer.observe(world);
      for (const rig of rigs) rig.feed(due - this.ticks > BACKLOG * fleet.rate);
      this.options.onTick?.(this);
    }
    for (const [id, node] of this.nodes) {
      node.suffer(world.faults.active(id, 'crash'), world.faults.active(id, 'mute'));
    }
    if (this.done) this.finished.abort();
  }
}

/** A login in the broker's URL goes to nodes in their environment, where others cannot read it. */
function loginFromUrl(url: string): NodeJS.ProcessEnv {
  const { username, password } = urlLogin(url);
  return { CORRAL_MQTT_USERNAME: username, CORRAL_MQTT_PASSWORD: password };
}

function quoted(argument: string): string {
  return /^[\w@%+=:,./-]+$/.test(argument) ? argument : `'${argument.replaceAll("'", "'\\''")}'`;
}
