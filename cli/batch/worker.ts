/** A thread of a Monte Carlo batch: it is sent seeds, and answers each with a digest of its run. */
import { parentPort, workerData } from 'node:worker_threads';
import { Simulation, type SimulatedFleet } from '../../sim/simulation.js';

export interface BatchJob {
  readonly fleet: SimulatedFleet;
  readonly duration?: number;
}

/** The worst follower's figures in one run. */
export interface SeedDigest {
  readonly seed: number;
  readonly passed: boolean;
  readonly cutShort: boolean;
  readonly rmsError: number;
  readonly maxError: number;
  readonly clearance?: number;
  /** Of the followers that learn; absent if none does, or one ends with an unstable gain. */
  readonly costRatio?: number;
}

const { fleet, duration } = workerData as BatchJob;

parentPort?.on('message', (seed: number) => {
  const result = new Simulation(fleet, { seed, duration }).run();
  const followers = Object.values(result.followers);
  const worst = (values: number[]): number => values.reduce((a, b) => Math.max(a, b), -Infinity);
  const learners = followers.filter(({ learning }) => learning.status !== 'off');
  const costRatio = worst(learners.map(({ optimum }) => optimum?.costRatio ?? Infinity));
  const digest: SeedDigest = {
    seed,
    passed: result.passed,
    cutShort: result.cutShort,
    rmsError: worst(followers.map(({ rmsError }) => rmsError)),
    maxError: worst(followers.map(({ maxError }) => maxError)),
    clearance: result.clearance?.gap,
    costRatio: Number.isFinite(costRatio) ? costRatio : undefined,
  };
  parentPort?.postMessage(digest);
});
