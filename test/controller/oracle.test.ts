import { expect, it } from 'vitest';
import { createNode } from '../../dist/index.js';
import { load, variant } from '../support/fleets.js';
import { plainFollower } from '../support/plain-follower.mjs';
import { Player, recordTapes } from '../support/tape.mjs';

it('gives the commands of the same equations written plainly, on noisy readings', () => {
  const fleet = load(
    variant('paper', (file) => {
      file.defaults.learning.enabled = false;
      file.defaults.sensor = { noise: 0.01 };
    }),
  );
  const ids = fleet.followers.map(({ id }) => id);
  const tapes = recordTapes(fleet, ids, { duration: 40 });
  for (const spec of fleet.followers) {
    const [fast, plain] = [createNode, plainFollower].map(
      (create) => new Player(create, spec, tapes.get(spec.id)),
    );
    // The node solves (6) less often while S and D move, so the two agree once those are known.
    for (const player of [fast, plain]) player.play(3000);
    for (let tick = 0; tick < 1000; tick++) {
      for (const player of [fast, plain]) player.play(1);
      expect(fast.command.values[0]).not.toBe(0);
      expect(fast.command.values[0]).toBeCloseTo(plain.command.values[0], 7);
    }
  }
});
