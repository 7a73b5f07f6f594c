import { createNode, type AgentNode } from '../controller/node.js';
import type { AgentSpec, FollowerSpec, LeaderSpec } from '../controller/spec.js';
import type { Ports, Telemetry } from '../hal/ports.js';
import { createNetwork } from './network.js';
import { concerns, OrderLine, Script, scriptOf } from './operator.js';
import { runResult, type RunResult } from './result.js';
import type { Expectation, OperatorOrder, Scenario } from './scenario.js';
import { Scorer } from './score.js';
import { Warnings } from './scoring/warnings.js';
import { World } from './world.js';

/** The part of a loaded fleet that a simulation needs. */
export interface SimulatedFleet {
  readonly name: string;
  readonly leaders: readonly LeaderSpec[];
  readonly followers: readonly FollowerSpec[];
  readonly scenario: Scenario;
  readonly expect?: Expectation;
}

export interface SimulationOptions {
  /** In place of the fleet file's. */
  readonly seed?: number;
  readonly duration?: number;
  /** Lets the caller watch or replace a node's ports. Called again when it restarts after a crash. */
  readonly wrapPorts?: (spec: AgentSpec, ports: Ports) => Ports;
  /** Makes what runs on those ports, in place of each agent's own node. */
  readonly createNode?: typeof createNode;
}

const UNWATCHED: Telemetry = { state() {}, event() {} };

/** A store that lasts as long as the run. */
function memoryStore<T>(): { load(): T | undefined; save(value: T): void } {
  let saved: T | undefined;
  return { load: () => saved, save: (value) => void (saved = value) };
}

/** A fleet's nodes, its world and its network, on a virtual clock. A seed decides everything. */
export class Simulation {
  readonly world: World;
  readonly scorer: Scorer;
  /** In the order of `world.bodies`. A crashed node stays here until its successor starts. */
  readonly nodes: AgentNode[];
  /** The ticks done so far, and in the whole run, whose first is at 0 and last at its duration. */
  ticks = 0;
  readonly totalTicks: number;
  private readonly specs: readonly AgentSpec[];
  private readonly ports: readonly Ports[];
  private readonly crashed: boolean[];
  private readonly lines: readonly OrderLine[];
  private readonly script: Script;
  private readonly warnings = new Warnings();
  private ordersGiven = 0;

  constructor(
    private readonly fleet: SimulatedFleet,
    private readonly options: SimulationOptions = {},
  ) {
    const { seed = fleet.scenario.seed, duration = fleet.scenario.duration } = options;
    const world = (this.world = new World({ ...fleet.scenario, seed, duration }));
    this.totalTicks = Math.floor(duration * world.scenario.rate + 1e-6) + 1;
    this.scorer = new Scorer(world.scenario, fleet.followers, fleet.expect);
    this.specs = [...fleet.leaders, ...fleet.followers];
    this.lines = this.specs.map(() => new OrderLine());
    this.script = new Script(scriptOf(world.scenario));
    this.ports = createNetwork(world).map((link, i): Ports => ({
      clock: world.clock,
      sensors: world.bodies[i].sensors,
      base: world.bodies[i],
      link,
      interlock: this.lines[i].interlock,
      orders: this.lines[i],
      telemetry: UNWATCHED,
      store: memoryStore(),
      calibration: memoryStore(),
    }));
    this.nodes = this.specs.map((_, i) => this.start(i));
    this.crashed = this.specs.map(() => false);
  }

  get done(): boolean {
    return this.ticks >= this.totalTicks;
  }

  /** Moves the world to the next tick, then runs every node once. It may go on past `done`. */
  step(): void {
    const { world, nodes, crashed } = this;
    world.move(this.ticks++ / world.scenario.rate);
    this.scorer.observe(world);
    for (const { order, agent } of this.script.due(world.time)) {
      this.order(order, agent === undefined ? undefined : [agent]);
    }
    // A crowd does not fit in the processor's cache. This way a node finds its readings still there,
    // and most of its messages.
    for (const i of world.tour) {
      world.bodies[i].sense();
      if (world.faults.active(world.bodies[i].id, 'crash')) {
        this.idle(i);
        continue;
      }
      if (crashed[i]) nodes[i] = this.start(i);
      crashed[i] = false;
      nodes[i].tick();
    }
  }

  /**
   * Gives an operator's order to these agents, or to all that it concerns. The map that is returned
   * fills with their answers at the next step: why each refuses, or '' if it obeys.
   */
  order(order: OperatorOrder, agents?: readonly string[]): ReadonlyMap<string, string> {
    const ids = new Set(agents?.map((id) => this.world.body(id).id));
    const answers = new Map<string, string>();
    const id = `order-${++this.ordersGiven}`;
    for (const [i, spec] of this.specs.entries()) {
      if (!(agents ? ids.has(spec.id) : concerns(order, spec))) continue;
      this.lines[i].give(order, id, (refusal) => answers.set(spec.id, refusal));
    }
    if (order.kind === 'go' && order.to) this.scorer.aimAt(order.to);
    return answers;
  }

  /** Steps to the end. `each` is called after every tick. */
  run(each?: (simulation: this) => void): RunResult {
    while (!this.done) {
      this.step();
      each?.(this);
    }
    return this.result();
  }

  result(): RunResult {
    const places = new Map(this.specs.map(({ id }, i) => [id, i]));
    return runResult(this.fleet, this.world.scenario, this.scorer.result(), (id) => {
      const i = places.get(id) ?? -1;
      const { mode, reason, learning, mission } = this.nodes[i].status;
      const state = this.crashed[i]
        ? { mode: 'stopped' as const, reason: 'crashed' }
        : { mode, reason };
      return {
        ...this.nodes[i].gains(),
        ...state,
        warnings: this.warnings.of(id),
        learning: structuredClone(learning),
        ...(mission && { mission: { state: mission.state, reason: mission.reason } }),
      };
    });
  }

  private start(i: number): AgentNode {
    const [spec, ports] = [this.specs[i], this.ports[i]];
    const wrapped = this.options.wrapPorts?.(spec, ports) ?? ports;
    const telemetry: Telemetry = {
      state: (status) => wrapped.telemetry.state(status),
      event: (event) => {
        this.warnings.add(event);
        wrapped.telemetry.event(event);
      },
    };
    return (this.options.createNode ?? createNode)(spec, { ...wrapped, telemetry });
  }

  /** A crashed node's base stops, and whatever is sent to it is lost. What it saved remains. */
  private idle(i: number): void {
    const { link, sensors } = this.ports[i];
    this.crashed[i] = true;
    this.world.bodies[i].release();
    this.lines[i].drop();
    while (link.take());
    while (sensors.take());
  }
}
