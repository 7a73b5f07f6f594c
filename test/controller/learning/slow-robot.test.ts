import { expect, it } from 'vitest';
import { MANOEUVRES, realisedCost, slowRobot } from '../../support/method-cases.js';

it.each(['differential', 'omni'])(
  'learning saves a slow %s robot 15% of its cost through the same manoeuvres, inside its limits',
  (drive) => {
    const fleets = [true, false].map((learning) =>
      slowRobot({ drive, turns: MANOEUVRES.corners, learning }),
    );
    const [learnt, modelled] = fleets.map((file) => realisedCost(file));
    const { maxSpeed, maxTurnRate } = fleets[0].followers.f1.robot;
    expect(learnt.cost).toBeLessThan(0.85 * modelled.cost);
    expect(learnt.fastest).toBeLessThanOrEqual(maxSpeed + 1e-9);
    expect(learnt.fastestTurn).toBeLessThanOrEqual(maxTurnRate);
  },
);
