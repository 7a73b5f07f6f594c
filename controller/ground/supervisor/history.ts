import type { Wheels } from '../wheels.js';

/** Seconds that a step covers. */
const STEP = 0.2;
/** Seconds for which a reading of the odometry stands. */
const FRESH = 0.5;
/** With a command and a measured speed below these it stands, and what its odometry reads is noise. */
const AT_REST = { command: 1e-3, speed: 0.1 };

/** A displacement in the body's frame. */
export interface Travel {
  forward: number;
  left: number;
  turn: number;
}

/** A short stretch of time, with each account of how the body moved in it. */
export interface Step {
  readonly start: number;
  span: number;
  /** By the odometry or, where there is none, by the commands. */
  readonly wheels: Travel;
  /** By the commands, seen through the motors' lag. */
  readonly commanded: Travel;
  /** The turn by the gyro or, where there is none, by the wheels. */
  gyro: number;
}

/** One reading of a peer that was at (x, y). With no range, (x, y) is the robot's own position. */
export interface Sample {
  readonly time: number;
  readonly peer: string;
  readonly x: number;
  readonly y: number;
  /** The standard deviation of (x, y). */
  readonly sigma: number;
  readonly range: number;
  /** How far the fleet file puts the peer above the sensor. */
  readonly rise?: number;
  /** NaN if the sensor gives none. */
  readonly bearing: number;
}

/** The last few seconds of commands, odometry and sightings, as they came. */
export class History {
  readonly steps: Step[] = [];
  readonly samples: Sample[] = [];
  /** It keeps `length` seconds, and of each peer a sample every `spacing` seconds. */
  length = 0;
  spacing = 0;
  /** Metres driven and radians turned since the start, by the wheels. */
  distance = 0;
  rotation = 0;
  /** When the commands last had to stand in for the odometry. */
  private guessedAt = -Infinity;
  private time = NaN;
  private readonly lagged = new Float64Array(3);
  private readonly sampledAt = new Map<string, number>();

  /** `lag` is the motors' stated one, as a fault spoils the measured one. */
  constructor(private readonly lag: number) {}

  /** Whether there was odometry throughout. */
  get measured(): boolean {
    return this.guessedAt < (this.steps.at(0)?.start ?? this.time);
  }

  advance(now: number, wheels: Wheels): void {
    const span = now - this.time;
    const start = this.time;
    this.time = now;
    if (!(span > 0 && span < this.length)) return;
    const { lagged } = this;
    const share = span / (this.lag + span / 2);
    for (let i = 0; i < 3; i++) lagged[i] += Math.min(1, share) * (wheels.command[i] - lagged[i]);
    const measured = now - wheels.time < FRESH;
    if (!measured && wheels.command.some((value) => value !== 0)) this.guessedAt = now;
    const speed = measured ? wheels.speed : lagged[0];
    const lateral = measured ? wheels.lateral : lagged[1];
    const turnRate = measured ? wheels.turnRate : lagged[2];

    const step = this.openStep(start);
    step.span += span;
    add(step.wheels, speed, lateral, turnRate, span);
    add(step.commanded, lagged[0], lagged[1], lagged[2], span);
    step.gyro += span * (measured ? wheels.bestTurnRate(now) : turnRate);
    const driven =
      Math.abs(lagged[0]) + Math.abs(lagged[1]) + Math.abs(lagged[2]) > AT_REST.command;
    if (!driven && Math.abs(speed) + Math.abs(lateral) < AT_REST.speed) return;
    this.distance += span * (Math.abs(speed) + Math.abs(lateral));
    this.rotation += span * Math.abs(turnRate);
  }

  /** Whether a reading of this peer would be kept. */
  wants(peer: string, time: number): boolean {
    if (!(time >= this.steps[0]?.start)) return false;
    return time - (this.sampledAt.get(peer) ?? -Infinity) >= this.spacing;
  }

  add(sample: Sample): void {
    this.sampledAt.set(sample.peer, sample.time);
    this.samples.push(sample);
  }

  /** Forgets the samples of a peer up to a time. */
  drop(peer: string, until: number): void {
    const { samples } = this;
    if (!(samples[0]?.time <= until)) return;
    const kept = samples.filter((sample) => sample.peer !== peer || sample.time > until);
    samples.splice(0, Infinity, ...kept);
  }

  clear(): void {
    this.steps.length = this.samples.length = 0;
  }

  private openStep(start: number): Step {
    const { steps, samples } = this;
    const last = steps[steps.length - 1] as Step | undefined;
    if (last && last.span < STEP - 1e-6) return last;
    const step = { start, span: 0, wheels: still(), commanded: still(), gyro: 0 };
    steps.push(step);
    while (steps[0].start < start - this.length) steps.shift();
    while (samples.length > 0 && samples[0].time < steps[0].start) samples.shift();
    return step;
  }
}

const still = (): Travel => ({ forward: 0, left: 0, turn: 0 });

function add(travel: Travel, speed: number, lateral: number, turnRate: number, span: number): void {
  travel.forward += span * speed;
  travel.left += span * lateral;
  travel.turn += span * turnRate;
}
