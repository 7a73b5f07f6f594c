/** Scores a fleet that is running, by motion capture. It only listens. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Fleet } from '../../config/fleet.js';
import { InputError } from '../../config/input-error.js';
import { listOf } from '../../config/wording.js';
import type { Connection } from '../../hal/mqtt/connect.js';
import { RosNode } from '../../hal/ros2/client/node.js';
import { agentDomain, fleetDomain, fleetPrefix } from '../../hal/ros2/names.js';
import { Loop } from '../../hal/time/loop.js';
import { systemClock } from '../../hal/time/system-clock.js';
import { runResult, type RunResult } from '../../sim/result.js';
import { Scorer } from '../../sim/score.js';
import { Reports } from '../hil/reports.js';
import { raisePriority } from '../tuning.js';
import { CapturedWorld } from './captured-world.js';
import { Diagnosed } from './diagnosed.js';

/** The share of a run in which a body may be out of sight, and a verdict still be given. */
const MOST_UNSEEN = 0.1;

export interface ScoreOptions {
  /** Infinity to go on until `signal` ends it. */
  readonly duration: number;
  /** Seconds to wait until every body is seen. */
  readonly wait: number;
  /** On which the nodes report. Without one, they are heard on /diagnostics. */
  readonly connection?: Connection;
  readonly signal: AbortSignal;
  readonly log: Logger;
}

export class MeasuredRun {
  readonly scorer: Scorer;
  private readonly accounts: Pick<Reports, 'outcome'>;
  private ticks = 0;
  /** How many ticks could not be scored, and for want of which bodies. */
  private unseen = 0;
  private readonly missed = new Set<string>();

  static async open(fleet: Fleet, options: ScoreOptions): Promise<MeasuredRun> {
    const { ros2 } = fleet.deployment;
    if (!ros2.truth || fleet.leaderModel.D.length > 3) {
      throw new InputError(
        'Scoring a real run needs motion capture, of at most three outputs. Give ros2.truth, such as `truth: { topic: "/vrpn_mocap/{body}/pose" }`.',
      );
    }
    const ids = fleet.scenario.agents.map(({ id }) => id);
    const robots = options.connection ? [] : ids.map((id) => agentDomain(ros2, id));
    const nodes: RosNode[] = [];
    try {
      for (const domain of new Set([fleetDomain(ros2, ids[0]), ...robots])) {
        const [name, namespace] = [`scorer_${process.pid}`, fleetPrefix(fleet.name)];
        const { useSimTime } = ros2;
        nodes.push(await RosNode.open({ name, namespace, domain, useSimTime, helper: true }));
      }
      const clock = systemClock();
      if (nodes[0].simTime) clock.follow?.(nodes[0].simTime);
      const world = new CapturedWorld(fleet, nodes[0], ros2.truth, () => clock.now());
      return new MeasuredRun(fleet, options, nodes, clock, world);
    } catch (error) {
      for (const node of nodes) await node.close();
      throw error;
    }
  }

  private constructor(
    private readonly fleet: Fleet,
    private readonly options: ScoreOptions,
    private readonly nodes: readonly RosNode[],
    private readonly clock: ReturnType<typeof systemClock>,
    readonly world: CapturedWorld,
  ) {
    this.scorer = new Scorer(fleet.scenario, fleet.followers, fleet.expect);
    const diagnosed = new Diagnosed();
    if (!options.connection) nodes.forEach((node) => diagnosed.listen(node));
    this.accounts = options.connection ? new Reports(options.connection, fleet.name) : diagnosed;
  }

  /** A node's report is taken to be of the instant at which it comes. */
  worldTime(): number {
    return this.world.time;
  }

  /** `onTick` is called after each tick that is scored. */
  async run(onTick: () => void): Promise<RunResult> {
    const { fleet, options } = this;
    raisePriority('node');
    await this.gather();
    options.log.info('every body is seen: scoring has started');
    await this.watch(onTick);
    if (this.unseen > 0) {
      const share = this.unseen / this.ticks;
      const gap = `motion capture lost ${listOf([...this.missed])} for ${(100 * share).toFixed(1)}% of the run`;
      if (share > MOST_UNSEEN) throw new Error(`There is no verdict: ${gap}.`);
      options.log.warn(`${gap}, which is not scored`);
    }
    const score = this.scorer.result();
    return runResult(fleet, fleet.scenario, score, (id) => this.accounts.outcome(id));
  }

  async close(): Promise<void> {
    for (const node of this.nodes) await node.close();
  }

  private async gather(): Promise<void> {
    const { world } = this;
    const { wait, signal } = this.options;
    const deadline = performance.now() + 1000 * wait;
    while (world.lost().length > 0) {
      if (signal.aborted || performance.now() > deadline) {
        const cause = world.fault || 'check the names, and the markers';
        throw new Error(`Motion capture does not see ${listOf(world.lost())}: ${cause}.`);
      }
      await sleep(20);
    }
  }

  private watch(onTick: () => void): Promise<void> {
    const { world, clock, fleet } = this;
    const { duration, signal } = this.options;
    return new Promise((resolve) => {
      let first: number | undefined;
      const loop = new Loop({
        rate: fleet.rate,
        now: () => clock.now(),
        pace: () => clock.pace ?? 1,
        tick: () => {
          first ??= loop.now;
          world.time = Math.round((loop.now - first) * fleet.rate) / fleet.rate;
          if (this.look()) onTick();
          if (world.time < duration && !signal.aborted) return;
          loop.stop();
          resolve();
        },
      });
      loop.start();
    });
  }

  private look(): boolean {
    const lost = this.world.lost();
    this.ticks++;
    for (const name of lost) this.missed.add(name);
    if (lost.length > 0) this.unseen++;
    else this.scorer.observe(this.world);
    return lost.length === 0;
  }
}
