import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Fleet } from '../../config/fleet.js';
import { listOf } from '../../config/wording.js';
import { shareBroker, startBroker } from '../../hal/mqtt/broker.js';
import { mqttCarrier } from '../../hal/mqtt/carrier.js';
import type { Connection } from '../../hal/mqtt/connect.js';
import { OPERATOR } from '../../hal/mqtt/credentials.js';
import { Loop } from '../../hal/time/loop.js';
import { systemClock } from '../../hal/time/system-clock.js';
import { runResult, type RunResult } from '../../sim/result.js';
import { Scorer } from '../../sim/score.js';
import { World } from '../../sim/world.js';
import { connectFleet, type BrokerFlags } from '../broker.js';
import { ScriptedOperator } from '../scripted-operator.js';
import { raisePriority } from '../tuning.js';
import { DeviceConnections } from './connections.js';
import { Crew, type CrewOptions } from './crew.js';
import { Reports } from './reports.js';
import { quieter, Rig } from './rig.js';

/** Seconds, once every node is up: for clocks to be compared, and at most for devices to answer. */
const SETTLE = 1.5;
const HANDSHAKE = 6;
/** Seconds to wait for the broker, and for a node that the run has started itself. */
const BROKER_WAIT = 10;
const START_LIMIT = 120;
/** Seconds behind beyond which readings are dropped, as sending them would only add to the delay. */
const BACKLOG = 0.25;

export interface HilOptions extends BrokerFlags, CrewOptions {
  readonly duration?: number;
  readonly seed?: number;
  /** Simulated seconds in a real one, for nodes that keep the time of /clock. */
  readonly speed?: number;
  /** Seconds to wait for external nodes before starting without them. */
  readonly wait: number;
  readonly defaultDevices?: boolean;
  /** Aborted to end the run early, by the caller or by the run when a node refuses to start. */
  readonly ending: AbortController;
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
  private readonly crew: Crew;
  private operator: ScriptedOperator | undefined;
  /** What has been opened, to be closed in the opposite order. */
  private readonly opened: (() => unknown)[] = [];
  private readonly finished = new AbortController();
  /** The number of the machine's tick that is the world's first; Infinity while bodies are held. */
  private firstTick = Infinity;
  private lateness = 0;
  /** Whether any base takes commands early. */
  private readonly scheduled: boolean;
  /**
   * Seconds by which the world's ticks come before the nodes'. In step with them, every reading would
   * just miss a tick; a real sensor's waits half of one on average. With a lead, that is no matter.
   */
  private readonly phase: number;

  constructor(
    private readonly fleet: Fleet,
    private readonly options: HilOptions,
  ) {
    const { seed = fleet.scenario.seed, duration = fleet.scenario.duration } = options;
    this.world = new World({ ...fleet.scenario, seed, duration });
    this.scorer = new Scorer(this.world.scenario, fleet.followers, fleet.expect);
    this.scheduled = fleet.followers.some(({ robot }) => !robot);
    this.phase = this.scheduled ? 0 : 0.5 / fleet.rate;
    const { speed: pace = 1 } = options;
    if (pace !== 1) this.clock.follow?.({ pace, elapsed: () => (pace * performance.now()) / 1000 });
    this.crew = new Crew(fleet, options);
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
    const offset = this.crew.clockOffset(this.world.bodies[index].id);
    return time - offset - this.rigs[index].origin;
  }

  private async open(): Promise<Reports> {
    const { fleet, world, clock, options, opened, rigs } = this;
    const { log } = options;
    const folder = mkdtempSync(join(tmpdir(), 'corral-hil-'));
    opened.push(() => rmSync(folder, { recursive: true, force: true }));

    // Never the fleet file's broker unless asked: real robots may be listening there.
    let flags: BrokerFlags = options;
    if (options.broker === undefined) {
      // An external node looks for the broker on the default port.
      const broker = await (options.external.length > 0 ? shareBroker() : startBroker());
      opened.push(() => broker.close());
      flags = { broker: broker.url, anonymous: true };
    }
    const connection = connectFleet(fleet, flags, { identity: OPERATOR, log });
    opened.push(() => connection.close());
    const reports = new Reports(connection, fleet.name);
    options.onConnection?.(connection);
    await connection.ready(BROKER_WAIT);
    const { orders } = world.scenario;
    if (orders.length > 0) {
      this.operator = new ScriptedOperator(fleet, orders, mqttCarrier(connection, fleet.name), log);
      opened.push(() => this.operator?.close());
    }
    log.info(
      { broker: connection.address },
      `watch with: corral monitor --broker ${connection.address}`,
    );

    const quiet = log.child({ emulating: 'devices' }, { level: quieter(log.level) });
    const connections = new DeviceConnections(fleet, flags, quiet);
    opened.push(() => connections.close());
    opened.push(() => Promise.all(rigs.map((rig) => rig.close())));
    for (const body of world.bodies) {
      const rig = new Rig(fleet, body, {
        ...options,
        connections,
        folder,
        clock,
        bodies: world.bodies,
      });
      rigs.push(rig);
      await rig.open();
    }
    world.advance(0);
    const loop = new Loop({
      rate: fleet.rate,
      now: () => clock.now() + this.phase,
      pace: () => clock.pace ?? 1,
      tick: () => this.tick(loop),
    });
    loop.start();
    opened.push(() => loop.stop());

    opened.push(() => this.crew.close());
    this.crew.launch(rigs, { flags, folder, onEnd: (error) => this.onNodeEnd(error) });
    return reports;
  }

  private onNodeEnd(error: Error): void {
    const { ending, log } = this.options;
    if (ending.signal.aborted) return;
    if (this.ticks > 0) return log.warn(`${error.message}; the run goes on without it.`);
    error.message += ' before the start.';
    ending.abort(error);
  }

  /** Waits for the nodes and their devices, then lets the bodies go. */
  private async gather({ states }: Reports): Promise<void> {
    const { clock, rigs, fleet } = this;
    const { log, wait, external, ending } = this.options;
    const until = async (seconds: number, met: () => boolean): Promise<void> => {
      const deadline = performance.now() + 1000 * seconds;
      while (!met() && performance.now() < deadline && !ending.signal.aborted) await sleep(20);
    };
    const absent = (): string[] =>
      rigs.filter((rig) => !rig.driven && !states.has(rig.agent.id)).map((rig) => rig.agent.id);
    const working = ({ agent, driven, bases }: Rig): boolean => {
      const { located = false, reason = '' } = states.get(agent.id) ?? {};
      // A base may take zeros before it is ready for more.
      const ready = driven && !bases.some((name) => reason.startsWith(`${name}: `));
      return agent.inputs > 0 ? ready : located;
    };

    const began = performance.now();
    const waited = (): number => (performance.now() - began) / 1000;
    const awaited = (): string[] =>
      absent().filter((id) => waited() < (external.includes(id) ? wait : START_LIMIT));
    for (;;) {
      await until(10, () => awaited().length === 0);
      if (ending.signal.aborted) return;
      if (awaited().length === 0) break;
      log.info(`waiting for ${listOf(awaited())}`);
    }
    if (absent().length > 0) log.warn(`starting without ${listOf(absent())}, which may join later`);
    raisePriority('server');
    this.crew.raisePriority();
    await until(HANDSHAKE, () => rigs.every((rig) => working(rig) || !states.has(rig.agent.id)));
    await until(SETTLE, () => false);
    if (ending.signal.aborted) return;
    this.firstTick = Math.floor((clock.now() + this.phase) * fleet.rate) + 1;
    for (const rig of rigs) rig.origin = this.firstTick / fleet.rate - this.phase;
    log.info('the run has started');
  }

  /** Tells a miss that is the machine's from one that is the fleet's. */
  private judgeTiming(lateness: number): void {
    const { log, lead } = this.options;
    const { scheduled } = this;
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
    this.crew.playFaults(world);
    this.operator?.play(world.time);
    if (this.done) this.finished.abort();
  }
}
