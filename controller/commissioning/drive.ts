/** A node that drives the calibration pattern once, under the last guard, and keeps a logbook. */
import { createBroadcast } from '../../hal/ports.js';
import type { Broadcast, Command, NodeStatus, Point, Ports } from '../../hal/ports.js';
import { correctPorts } from '../ground/corrections.js';
import type { Manoeuvre } from '../ground/safety/creep.js';
import { Vehicle } from '../ground/vehicle.js';
import { Neighbors } from '../neighbors.js';
import { Reporter } from '../reporter.js';
import { Clearance } from '../room/clearance.js';
import type { AgentSpec, VehicleSpec } from '../spec.js';
import { clear } from '../tick/vectors.js';
import { Logbook } from './logbook.js';
import { Pattern, reachOf } from './pattern.js';

/** Seconds for which all must be well before it sets out. A stop that the broker holds comes in that time. */
const LISTENING = 4;
/** Seconds for which it waits for a device or the link, before it has set out and after. */
const PATIENCE = { before: 30, after: 3 };
/** Metres that the pattern keeps from walls and the fence. */
const WALL_GAP = 0.1;
const NOBODY = { all: [], find: () => undefined };

export interface DriveOptions {
  /** The side of the pattern, in metres. */
  readonly size: number;
  readonly anchors: ReadonlyMap<string, Point>;
}

export interface DriveResult {
  /** Why it did not finish; empty if it did. */
  readonly failure: string;
  readonly moved: boolean;
  /** Legs that the last guard or a wall cut short. */
  readonly barred: number;
}

export class CalibrationDrive {
  readonly status: NodeStatus;
  readonly logbook: Logbook;
  /** Set once it is over. From then on the node only stands. */
  result: DriveResult | undefined;
  private readonly ports: Ports;
  private readonly reporter: Reporter;
  private readonly neighbors: Neighbors | undefined;
  private readonly vehicle: Vehicle;
  private readonly pattern: Pattern;
  private readonly command: Command = { time: NaN, values: new Float64Array(3) };
  private readonly message: Broadcast;
  private moves: Manoeuvre | undefined;
  /** When it last had a reason to stand, and last had none. */
  private heldAt = NaN;
  private freeAt = NaN;

  constructor(
    spec: AgentSpec,
    private readonly body: VehicleSpec,
    given: Ports,
    private readonly options: DriveOptions,
  ) {
    const { clock } = given;
    this.logbook = new Logbook(body, options.anchors);
    this.ports = correctPorts(body, tapped(given, this.logbook));
    this.neighbors = spec.role === 'follower' ? new Neighbors(spec, clock) : undefined;
    const neighbors = this.neighbors ?? NOBODY;
    const reporter = (this.reporter = new Reporter(
      spec,
      given,
      neighbors.all,
      this.command.values,
    ));
    this.status = reporter.status;
    const vehicle = (this.vehicle = new Vehicle({ spec: body, clock, reporter, neighbors }));
    this.pattern = new Pattern(body, vehicle.creep, vehicle.wheels, () => clock.now);
    const states = spec.role === 'follower' ? spec.leaderStates : spec.model.S.length;
    const { estimate: output, radius } = this.status;
    this.message = { ...createBroadcast(spec.id, states, 2), output, radius };
  }

  get progress(): number {
    return this.pattern.progress;
  }

  gains(): undefined {
    return undefined;
  }

  tick(): void {
    const { ports, vehicle, neighbors, status, command, message } = this;
    status.time = command.time = message.time = ports.clock.now;
    for (let heard = ports.link.take(); heard; heard = ports.link.take()) {
      const screened = vehicle.hear(heard);
      neighbors?.hear(screened);
    }
    neighbors?.update(this.reporter);
    for (let reading = ports.sensors.take(); reading; reading = ports.sensors.take()) {
      if (Number.isFinite(reading.time)) vehicle.sense(reading);
    }
    for (let order = ports.orders?.take(); order; order = ports.orders?.take()) {
      ports.orders?.answer(order, order.kind === 'resume' ? '' : 'it is being calibrated');
    }

    clear(command.values);
    const doubt = vehicle.estimate();
    if (!this.result) this.decide(ports.interlock.fault || doubt);
    ports.base.send(command);
    vehicle.conclude(command.values, message);
    // Others keep clear of it, but neither follow it nor take their places from it.
    message.located = status.located;
    message.doubtful = true;
    ports.link.send(message);
    status.target.set(status.estimate);
    ports.telemetry.state(status);
  }

  /** Ends the drive for good. */
  end(failure: string): DriveResult {
    const mode = this.ports.interlock.halt ? 'halted' : 'stopped';
    this.reporter.endStartUp();
    this.reporter.enter(mode, failure || 'it has driven the calibration pattern');
    return (this.result = {
      failure,
      moved: this.moves !== undefined,
      barred: this.pattern.barred,
    });
  }

  private decide(obstacle: string): void {
    const { halt } = this.ports.interlock;
    const { now } = this.ports.clock;
    if (Number.isNaN(this.freeAt)) this.freeAt = this.heldAt = now;
    if (halt) return void this.end(halt);
    if (obstacle) {
      this.heldAt = now;
      if (now - this.freeAt > PATIENCE[this.moves ? 'after' : 'before'])
        return void this.end(obstacle);
      return this.reporter.enter('stopped', obstacle);
    }
    if (!this.moves) {
      if (now - this.heldAt < LISTENING)
        return this.reporter.enter('searching', 'about to calibrate');
      const cramped = this.cramped();
      if (cramped) return void this.end(cramped);
      this.moves = this.pattern.drive(this.options.size);
    }
    this.freeAt = now;
    const move = this.moves.next();
    if (move.done) return void this.end('');
    const { values } = this.command;
    [values[0], values[2]] = move.value;
    this.vehicle.restrain(values, 'searching');
    this.reporter.enter('searching', 'driving the calibration pattern');
  }

  /** Why the pattern does not fit in the room, if it knows where it is. */
  private cramped(): string {
    const { room, robot } = this.body;
    const { located, x, y } = this.vehicle.pose;
    if (!room || !located) return '';
    const gap = Clearance.of(room).at(x, y) - robot.radius;
    const needed = reachOf(this.options.size) + WALL_GAP;
    if (gap >= needed) return '';
    return `it is ${Math.max(0, gap).toFixed(2)} m from a wall or the fence, and the pattern needs ${needed.toFixed(2)} m: move it, or give a smaller --size`;
  }
}

/** Ports that copy what passes through them to a logbook. */
function tapped(ports: Ports, logbook: Logbook): Ports {
  const { sensors, link, base } = ports;
  return {
    ...ports,
    sensors: {
      take() {
        const reading = sensors.take();
        if (reading) logbook.sense(reading);
        return reading;
      },
    },
    link: {
      send: (message) => link.send(message),
      take() {
        const message = link.take();
        if (message) logbook.hear(message);
        return message;
      },
    },
    base: {
      send(command) {
        logbook.command(command);
        base.send(command);
      },
    },
  };
}
