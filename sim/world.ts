import type { Clock } from '../hal/ports.js';
import { DrivenLeader, ModelLeader } from './bodies/leader.js';
import { Plant } from './bodies/plant.js';
import { Robot } from './bodies/robot.js';
import type { Setting, Solid } from './bodies/solid.js';
import { Faults } from './faults.js';
import { Proximity } from './proximity.js';
import { Reception } from './reception.js';
import { Scenery } from './room/scenery.js';
import type { AgentTruth, Scenario } from './scenario.js';

function createBody(truth: AgentTruth, setting: Setting): Solid {
  if (truth.kind === 'linear') return new Plant(truth, setting);
  if (truth.kind === 'robot') return new Robot(truth, setting);
  if (truth.vehicle) return new Robot(truth.vehicle, setting);
  if (truth.motion !== 'driven') return new ModelLeader(truth, setting);
  if (truth.route) return new DrivenLeader(truth, truth.route, setting);
  throw new RangeError(`leader ${truth.id} is driven from outside, so it needs a sim.route here`);
}

/** The simulated hardware of a whole fleet: bodies and their sensors, with no controller. */
export class World {
  /** In the scenario's order. */
  readonly bodies: readonly Solid[];
  readonly faults: Faults;
  /** The walls, the obstacles, the people and the unheard robots. */
  readonly scenery: Scenery;
  readonly clock: Clock;
  private readonly instant = { now: 0 };
  private readonly byId: ReadonlyMap<string, Solid>;
  private readonly receptions = new Map<string, Reception>();
  private readonly proximity: Proximity;

  constructor(readonly scenario: Scenario) {
    const clock = (this.clock = this.instant);
    const faults = (this.faults = new Faults(scenario.events, clock));
    const scenery = (this.scenery = new Scenery(scenario));
    const bodies: Solid[] = (this.bodies = []);
    const setting = { scenario, clock, faults, scenery, bodies };
    for (const truth of scenario.agents) bodies.push(createBody(truth, setting));
    this.byId = new Map(bodies.map((body) => [body.id, body]));
    for (const [i, truth] of scenario.agents.entries()) {
      const heard = truth.kind === 'leader' ? (truth.vehicle?.hears ?? []) : truth.neighbors;
      bodies[i].heard = heard.map((id) => this.body(id));
      if (truth.kind !== 'leader') bodies[i].neighbors = bodies[i].heard;
    }
    this.proximity = new Proximity(bodies, scenario);
  }

  get time(): number {
    return this.instant.now;
  }

  /** The index of every body: the leaders in order, and then the rest, each near the one before. */
  get tour(): readonly number[] {
    return this.proximity.tour;
  }

  body(id: string): Solid {
    const body = this.byId.get(id);
    if (!body) throw new RangeError(`the fleet has no agent ${id}`);
    return body;
  }

  /** The state of an agent's network, which is kept up to date from the first call on. */
  reception(id: string): Reception {
    const reception = this.receptions.get(id) ?? new Reception(id, this.scenario, this.faults);
    this.receptions.set(id, reception);
    return reception;
  }

  /**
   * Moves every body to this time, then takes the readings that are due. If no time has passed,
   * every sensor reads again. Each body's readings must be taken, or they pile up.
   */
  advance(time: number): void {
    this.move(time);
    for (const body of this.bodies) body.sense();
  }

  /** The first half of `advance`. Each body must then `sense`, in any order. */
  move(time: number): void {
    const { bodies } = this;
    const before = this.time;
    const now = (this.instant.now = Math.max(time, before));
    for (const reception of this.receptions.values()) reception.advance(now);
    this.scenery.move(before, now, bodies);
    for (const body of bodies) body.advance();
    this.proximity.update();
  }

  /** Sends a driven leader to a place of the user's choosing. False for any other agent. */
  steerLeader(id: string, x: number, y: number): boolean {
    const body = this.byId.get(id);
    if (!(body instanceof DrivenLeader) || !Number.isFinite(x + y)) return false;
    body.sendTo(x, y);
    return true;
  }
}
