/** A robot among peers, simulated apart from the product's own simulator. */
import { PoseEstimator } from '../../../../dist/controller/ground/pose/estimator.js';
import { robotModel } from '../../../../dist/controller/models.js';
import type { FollowerSpec, SensorSpec } from '../../../../dist/controller/spec.js';

type Triple = [number, number, number];
type Path = (time: number) => [number, number];

export const DT = 0.05;
export const fixed =
  (x: number, y: number): Path =>
  () => [x, y];
export const TRIANGLE = [fixed(0, 0), fixed(3, 0), fixed(0, 3)];

export interface Setup {
  sensor?: Partial<SensorSpec>;
  /** The sensor's true noise, where it is not as declared. */
  trueSensor?: Partial<SensorSpec>;
  peers?: Path[];
  pose?: Triple;
  start?: Triple;
  /** [forward, left, turn rate] */
  drive?: (time: number, estimator: PoseEstimator) => Triple;
  motion?: 'odometry' | 'echo' | 'commands' | 'none';
  /** Whether the estimator is told the commands as well, and whether a true gyro is fitted. */
  commanded?: boolean;
  gyro?: boolean;
  /** Whether ranges are measured along the sensor's axis. */
  depth?: boolean;
  lag?: number;
  speedScale?: number;
  drift?: number;
  outliers?: number;
  sightingDelay?: number;
  odometryDelay?: number;
  /** The standard deviation of a slowly changing error that all the peers' positions share. */
  peerSigma?: number;
  seed?: number;
}

export function robotSpec(setup: Setup = {}): FollowerSpec {
  const I = [
    [1, 0],
    [0, 1],
  ];
  return {
    role: 'follower',
    id: 'f',
    rate: 1 / DT,
    leaderStates: 4,
    neighbors: (setup.peers ?? TRIANGLE).map((_, i) => ({ id: `p${i}`, weight: 1 })),
    hullObserver: { beta1: 1, beta2: 1, beta3: 1 },
    model: robotModel(0.15),
    robot: { drive: 'differential', radius: 0.1, maxSpeed: 0.22, maxTurnRate: 2.84, lag: 0.15 },
    start: setup.start,
    sensor: {
      kind: 'range-bearing',
      rate: 10,
      noise: 0.05,
      rangeNoise: 0.05,
      bearingNoise: 0.05,
      rangeBias: new Map(),
      mount: [0, 0, 0],
      fieldOfView: 2 * Math.PI,
      maxRange: Infinity,
      ...setup.sensor,
    },
    observer: { E: I, R: I, mu: 1 },
    cost: { Q: I, W: I, discount: 0 },
    policy: 'exact',
    learning: { enabled: false, amplitude: 0.1 },
    safety: { sensorTimeout: 1, neighborTimeout: 3, margin: 0.05, maxUncertainty: 0.5 },
    radii: new Map(),
  };
}

export class Rig {
  readonly estimator: PoseEstimator;
  readonly pose: Triple;
  time = 0;
  /** Peers out of sight, by index, and metres added to the ranges of others. */
  hidden: number[] = [];
  detours: number[] = [];
  private readonly sensor: SensorSpec;
  private readonly velocity: Triple = [0, 0, 0];
  private readonly peerError = [0, 0];
  private pending: { due: number; deliver: () => void }[] = [];
  private ticks = 0;
  private state: number;

  constructor(readonly setup: Setup = {}) {
    const spec = robotSpec(setup);
    this.estimator = new PoseEstimator(spec);
    this.sensor = { ...spec.sensor, ...setup.trueSensor };
    this.pose = [...(setup.pose ?? [1, 1.2, 2])];
    this.state = Math.imul(setup.seed ?? 1, 0x9e3779b1) | 1;
  }

  get error(): number {
    return Math.hypot(this.estimator.x - this.pose[0], this.estimator.y - this.pose[1]);
  }

  get headingError(): number {
    return Math.acos(Math.cos(this.estimator.heading - this.pose[2]));
  }

  /** Runs on. The worst errors are taken over the ticks at which it claimed to be located. */
  run(seconds: number) {
    const ticks = Math.round(seconds / DT);
    const result = {
      rms: 0,
      sigma: 0,
      heading: 0,
      located: 0,
      oriented: 0,
      worst: 0,
      worstInSigmas: 0,
    };
    for (let k = 0; k < ticks; k++) {
      this.step();
      result.rms += this.error ** 2 / ticks;
      result.heading += this.headingError ** 2 / ticks;
      result.sigma += this.estimator.sigma / ticks;
      if (!this.estimator.located) continue;
      result.located++;
      if (this.estimator.oriented) result.oriented++;
      result.worst = Math.max(result.worst, this.error);
      result.worstInSigmas = Math.max(result.worstInSigmas, this.error / this.estimator.sigma);
    }
    return {
      ...result,
      rms: Math.sqrt(result.rms),
      heading: Math.sqrt(result.heading),
      located: result.located / ticks,
      oriented: result.oriented / ticks,
    };
  }

  step(): void {
    const { setup, estimator, pose, velocity } = this;
    const { motion = 'odometry', speedScale = 1, lag = 0.15 } = setup;
    const command = setup.drive?.(this.time, estimator) ?? [
      0.08,
      0,
      0.3 * Math.sin(this.time / 3) + 0.1,
    ];
    if (motion === 'commands' || setup.commanded)
      estimator.command({ time: this.time, values: Float64Array.from(command) });
    for (let k = 0; k < 10; k++) {
      command.forEach(
        (u, i) => (velocity[i] += (u - velocity[i]) * (1 - Math.exp(-DT / 10 / lag))),
      );
      const [cos, sin] = [Math.cos(pose[2]), Math.sin(pose[2])];
      pose[0] += (speedScale * (cos * velocity[0] - sin * velocity[1]) * DT) / 10;
      pose[1] += (speedScale * (sin * velocity[0] + cos * velocity[1]) * DT) / 10;
      pose[2] += (velocity[2] * DT) / 10;
    }
    const time = (this.time = ++this.ticks * DT);
    if (setup.gyro) estimator.gyro({ kind: 'gyro', time, turnRate: velocity[2] });
    if (motion === 'odometry' || motion === 'echo') {
      const [speed, lateral, turnRate] =
        motion === 'echo'
          ? command
          : [
              velocity[0] + 0.01 * this.normal(),
              velocity[1],
              velocity[2] + (setup.drift ?? 0.003) + 0.01 * this.normal(),
            ];
      this.send(setup.odometryDelay, () =>
        estimator.odometry({ kind: 'odometry', time, speed, lateral, turnRate }),
      );
    }
    const keep = Math.exp(-DT / 3);
    this.peerError.forEach(
      (error, i) =>
        (this.peerError[i] =
          keep * error + Math.sqrt(1 - keep * keep) * (setup.peerSigma ?? 0) * this.normal()),
    );
    (setup.peers ?? TRIANGLE).forEach((path, i) => {
      const due = (this.ticks + i) % Math.round(1 / DT / this.sensor.rate) === 0;
      if (due && !this.hidden.includes(i) && this.uniform() > 0.035) this.sense(i, ...path(time));
    });
    for (const item of this.pending) if (item.due <= time + 1e-9) item.deliver();
    this.pending = this.pending.filter((item) => item.due > time + 1e-9);
    estimator.advance(time);
  }

  private sense(index: number, x: number, y: number): void {
    const { sensor, setup, estimator, time } = this;
    const [ownX, ownY, heading] = this.pose;
    const peer = `p${index}`;
    const told = {
      x: x + this.peerError[0],
      y: y + this.peerError[1],
      sigma: setup.peerSigma ?? 0,
    };
    const gross = this.uniform() < (setup.outliers ?? 0.014) ? 4 * this.uniform() - 1 : 0;
    if (sensor.kind === 'relative') {
      const values = Float64Array.of(x - ownX + gross, y - ownY).map(
        (v) => v + sensor.noise * this.normal(),
      );
      this.send(setup.sightingDelay, () =>
        estimator.offset({ kind: 'relative', time, peer, values }, told),
      );
      return;
    }
    const [ahead, left, yaw] = sensor.mount;
    const dx = x - ownX - ahead * Math.cos(heading) + left * Math.sin(heading);
    const dy = y - ownY - ahead * Math.sin(heading) - left * Math.cos(heading);
    const bias = (sensor.rangeBias.get(peer) ?? 0) + (this.detours[index] ?? 0);
    const direction = Math.atan2(dy, dx) - heading - yaw;
    if (Math.acos(Math.cos(direction)) > sensor.fieldOfView / 2) return;
    const distance = Math.hypot(dx, dy) * (setup.depth ? Math.cos(direction) : 1);
    const range = distance + bias + gross + sensor.rangeNoise * this.normal();
    const angle = direction + sensor.bearingNoise * this.normal();
    const bearing = sensor.kind === 'range' ? NaN : Math.atan2(Math.sin(angle), Math.cos(angle));
    this.send(setup.sightingDelay, () =>
      estimator.sight({ kind: 'sighting', time, peer, range, bearing }, told),
    );
  }

  private send(delay: number | undefined, deliver: () => void): void {
    this.pending.push({ due: this.time + (delay ?? 0), deliver });
  }

  private uniform(): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) / 2 ** 32;
  }

  private normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }
}
