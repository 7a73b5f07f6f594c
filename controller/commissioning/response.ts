/** How a base answers its commands: after a delay, with a first-order lag and a gain. */
import { inverse, Matrix } from 'ml-matrix';
import type { Estimate } from '../../hal/ports.js';
import { halfTrack } from '../ground/supervisor/wiring.js';
import { median, persistenceOf } from './fit/noise.js';
import type { Logbook } from './logbook.js';

/** The seconds of delay and of lag that are searched, and so many readings at the most. */
const SEARCH = { delay: [-0.2, 1.2], lag: [0.005, 2], points: 5, rounds: 10 };
const MAX_READINGS = 2400;
/** A command of these metres a second at a wheel is one that any base answers. */
const MOVING = 0.03;

export interface Response {
  readonly lag: Estimate;
  readonly delay: Estimate;
  /** The speed that the wheels settle at, over the one that was asked for. */
  readonly gain: Estimate;
}

/** Half the odometry's period: a reading may be the mean over that, stamped with either end of it. */
export function stampDoubt({ odometry }: Logbook): number {
  return median(odometry.slice(1).map(({ time }, i) => time - odometry[i].time)) / 2;
}

/** Undefined without commands and odometry that show it. */
export function responseOf(logbook: Logbook): Response | undefined {
  const { spec, commands: sent, odometry: all } = logbook;
  const arm = halfTrack(spec.robot);
  const byTime = (a: { time: number }, b: { time: number }): number => a.time - b.time;
  const commands = [...sent].sort(byTime);
  const first = commands.find(({ values: [v, u, w] }) => Math.hypot(v, u, arm * w) > MOVING);
  if (!first) return undefined;
  const odometry = all
    .filter(({ time }) => time > first.time - 1)
    .sort(byTime)
    .slice(0, MAX_READINGS);
  if (odometry.length < 20) return undefined;
  const measured = odometry.flatMap(({ speed, turnRate }) => [speed, arm * turnRate]);

  /** The same series from a base of unit gain, solved exactly between commands. */
  const predict = (delay: number, lag: number): number[] => {
    let [next, now, speed, swing] = [0, odometry[0].time - 10, 0, 0];
    const runTo = (time: number): void => {
      if (next === 0 || time <= now) return;
      const { values } = commands[next - 1];
      const closed = -Math.expm1((now - time) / lag);
      speed += closed * (values[0] - speed);
      swing += closed * (arm * values[2] - swing);
    };
    const series: number[] = [];
    for (const { time } of odometry) {
      for (; next < commands.length && commands[next].time + delay < time; next++) {
        runTo(commands[next].time + delay);
        now = Math.max(now, commands[next].time + delay);
      }
      runTo(time);
      now = time;
      series.push(speed, swing);
    }
    return series;
  };
  const dot = (a: number[], b: number[]): number => a.reduce((sum, x, i) => sum + x * b[i], 0);
  const judge = (delay: number, lag: number) => {
    const shape = predict(delay, lag);
    const gain = dot(shape, measured) / dot(shape, shape);
    return { delay, lag, shape, gain, explained: gain * dot(shape, measured) || 0 };
  };

  // A grid that closes in on the best point. Delay and lag trade against each other, so it spans their sum.
  let best = judge(0, spec.robot.lag);
  let reach = SEARCH.delay[1];
  for (let round = 0; round < SEARCH.rounds; round++, reach /= 2) {
    const { delay, lag } = best;
    const offsets = Array.from(
      { length: SEARCH.points },
      (_, i) => reach * ((2 * i) / (SEARCH.points - 1) - 1),
    );
    for (const later of offsets) {
      for (const slower of offsets) {
        const tried = [delay + later - slower, lag + slower] as const;
        if (tried[0] < SEARCH.delay[0] || tried[0] > SEARCH.delay[1]) continue;
        if (tried[1] < SEARCH.lag[0] || tried[1] > SEARCH.lag[1]) continue;
        const other = judge(...tried);
        if (other.explained > best.explained) best = other;
      }
    }
  }

  const { delay, lag, gain, shape } = best;
  const residuals = measured.map((value, i) => value - gain * shape[i]);
  const persistence = persistenceOf(
    [0, 1].map((axis) => residuals.filter((_, i) => i % 2 === axis)),
  );
  const variance = (persistence * dot(residuals, residuals)) / residuals.length;
  const h = 0.01;
  const slopes = [predict(delay + h, lag), predict(delay, lag + h)].map((moved) =>
    moved.map((value, i) => (gain * (value - shape[i])) / h),
  );
  const columns = [...slopes, shape];
  const information = new Matrix(columns.map((a) => columns.map((b) => dot(a, b))));
  const covariance = inverse(information.add(Matrix.eye(3).mul(1e-12))).mul(variance);
  const sigma = (k: number): number => Math.sqrt(covariance.get(k, k));
  const doubt = stampDoubt(logbook);
  return {
    delay: { value: Math.max(0, delay), sigma: Math.hypot(sigma(0), doubt) },
    lag: { value: lag, sigma: Math.hypot(sigma(1), doubt / 4) },
    gain: { value: gain, sigma: sigma(2) },
  };
}
