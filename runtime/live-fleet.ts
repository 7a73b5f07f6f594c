/** A simulated fleet that speaks MQTT as real nodes do, and keeps to the clock on the wall. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Fleet } from '../config/fleet.js';
import type { AgentSpec } from '../controller/spec.js';
import { PERFECT_HEALTH } from '../hal/flat-state.js';
import { mqttCarrier } from '../hal/mqtt/carrier.js';
import { connect, type Connection } from '../hal/mqtt/connect.js';
import { MqttTelemetry, type TelemetryOptions } from '../hal/mqtt/telemetry.js';
import { OrderReceiver } from '../hal/orders/receiver.js';
import type { PeerLink, Ports, Telemetry } from '../hal/ports.js';
import { StopLatch } from '../hal/store/stop-latch.js';
import { systemClock } from '../hal/time/system-clock.js';
import type { SimulationControls } from '../monitor/dashboard/commands.js';
import { scriptOf } from '../sim/operator.js';
import { outlineOf } from '../monitor/drawing/room.js';
import { FAULTS, type Fault } from '../sim/scenario.js';
import { Simulation } from '../sim/simulation.js';
import { ScriptedOperator } from './scripted-operator.js';

/** Agents share connections, but not so many that one tick's states would overflow one. */
const AGENTS_A_CONNECTION = 50;
/** Seconds that the simulation will hurry to make up. Beyond this it runs slow. */
const MAX_ARREARS = 0.5;
/** The time over which link loss is averaged. */
const LOSS_SECONDS = 3;

interface Agent {
  readonly connection: Connection;
  readonly latch: StopLatch;
  readonly options: TelemetryOptions;
  linkLoss: number;
  /** Present while its node runs. */
  disconnect?: (how: 'offline' | 'lost') => void;
}

export class LiveFleet {
  readonly controls: SimulationControls;
  private readonly simulation: Simulation;
  private readonly connections: Connection[] = [];
  private readonly agents = new Map<string, Agent>();
  private readonly folder = mkdtempSync(join(tmpdir(), 'corral-live-'));
  private readonly clock = systemClock();
  private readonly health = { ...PERFECT_HEALTH };

  constructor(
    private readonly fleet: Fleet,
    url: string,
    private readonly log: Logger,
    /** Whether the mission waits for an order, as on real robots. */
    private readonly wait = false,
  ) {
    fleet.scenario.agents.forEach(({ id }, i) => {
      if (i % AGENTS_A_CONNECTION === 0) this.connections.push(connect({ url, log }));
      this.agents.set(id, {
        connection: this.connections.at(-1)!,
        latch: new StopLatch(mkdtempSync(join(this.folder, 'agent-')), log),
        linkLoss: 0,
        options: {
          fleet: fleet.name,
          id,
          rate: fleet.deployment.telemetry.rate,
          clock: this.clock,
          health: () => ({ ...this.health, linkLoss: this.agents.get(id)!.linkLoss }),
          gains: () => this.simulation.nodes[i].gains(),
        },
      });
    });
    this.simulation = new Simulation(fleet, {
      wrapPorts: (spec, ports) => this.start(spec, ports),
    });

    const { world } = this.simulation;
    const obstacles = fleet.scenario.obstacles.map(outlineOf);
    const walkers = [...world.scenery.people, ...world.scenery.robots];
    this.controls = {
      faults: FAULTS,
      steerable: fleet.leaders
        .filter(({ motion, vehicle }) => motion === 'driven' && !vehicle)
        .map(({ id }) => id),
      scenery: () => ({
        obstacles,
        people: walkers.map(({ output: [x, y], radius }) => ({ at: [x, y], radius })),
      }),
      steer: (id, x, y) => void world.steerLeader(id, x, y),
      inject: (agent, fault, seconds) =>
        world.faults.inject({ at: world.time, for: seconds, agent, fault: fault as Fault }),
    };
  }

  async run(until: AbortSignal): Promise<void> {
    const { clock, health } = this;
    await Promise.all(this.connections.map((connection) => connection.ready(30)));
    const carrier = mqttCarrier(this.connections[0], this.fleet.name);
    const operator = new ScriptedOperator(
      this.fleet,
      this.wait ? this.fleet.scenario.orders : scriptOf(this.fleet.scenario),
      carrier,
      this.log,
    );
    let warned = false;
    for (let due = clock.now(); !until.aborted; due += 1 / this.fleet.rate) {
      const wait = due - clock.now();
      await (wait > 0 ? sleep(1000 * wait) : setImmediate());
      const began = clock.now();
      health.loopLateness = Math.max(0, began - due);
      if (health.loopLateness > MAX_ARREARS) {
        if (!warned) this.log.warn('this computer is not keeping up, so the fleet runs slow');
        warned = true;
        due = began;
      }
      this.simulation.step();
      operator.play(this.simulation.world.time);
      this.reportCrashes();
      health.loopDuration = clock.now() - began;
    }
    operator.close();
  }

  async close(): Promise<void> {
    const agents = [...this.agents.values()];
    for (const agent of agents) agent.disconnect?.('offline');
    await Promise.all(agents.map(({ latch }) => latch.close()));
    await Promise.all(this.connections.map((connection) => connection.close()));
    rmSync(this.folder, { recursive: true, force: true });
  }

  private start(spec: AgentSpec, ports: Ports): Ports {
    const agent = this.agents.get(spec.id)!;
    const { connection, latch, options } = agent;
    const reporter = new MqttTelemetry(connection, options);
    const orders = new OrderReceiver(spec.id, latch, this.clock);
    const detach = orders.attach(mqttCarrier(connection, options.fleet));
    const telemetry: Telemetry = {
      state(status) {
        reporter.state(status);
        orders.report(status);
      },
      event: (event) => reporter.event(event),
    };
    agent.disconnect = (how) => {
      detach();
      orders.close();
      reporter.close(how);
      agent.disconnect = undefined;
    };
    const interlock = {
      get halt() {
        return latch.halt;
      },
      fault: '',
    };
    const link = this.metered(spec, ports.link, agent);
    return { ...ports, telemetry, interlock, link, orders: orders.inbox };
  }

  /** Counts the broadcasts that come, against the one that each neighbour sends in a tick. */
  private metered(spec: AgentSpec, link: PeerLink, agent: Agent): PeerLink {
    if (spec.role === 'leader') return link;
    const neighbors = new Set(spec.neighbors.map(({ id }) => id));
    let heard = 0;
    let share = 1;
    return {
      take() {
        const message = link.take();
        if (message && neighbors.has(message.id)) heard++;
        return message;
      },
      send(message) {
        link.send(message);
        share += (heard / neighbors.size - share) / Math.max(1, LOSS_SECONDS * spec.rate);
        agent.linkLoss = Math.max(0, 1 - share);
        heard = 0;
      },
    };
  }

  /** The shared connection outlives a crashed node, so no last will would tell of it. */
  private reportCrashes(): void {
    for (const [id, { disconnect }] of this.agents) {
      if (this.simulation.world.faults.active(id, 'crash')) disconnect?.('lost');
    }
  }
}
