import { Random } from '../../dist/controller/random.js';

/** Seeded choices. Numbers have three decimals, so that a fleet file of them can be read. */
export class Chance {
  constructor(seed, name) {
    this.random = new Random(seed, name);
  }

  between(least, most) {
    return round(least + (most - least) * this.random.uniform());
  }

  whole(least, most) {
    return least + Math.floor((most - least + 1) * this.random.uniform());
  }

  odds(share) {
    return this.random.uniform() < share;
  }

  pick(items) {
    return items[this.whole(0, items.length - 1)];
  }

  /** A key of a table of weights. */
  weighted(table) {
    let left = this.random.uniform() * Object.values(table).reduce((a, b) => a + b);
    return Object.keys(table).find((key) => (left -= table[key]) < 0);
  }

  angle() {
    return this.between(-3.14, 3.14);
  }
}

export const round = (value) => Math.round(1000 * value) / 1000 + 0;
export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/** What was drawn so far leaves no fair way to go on. */
export class Unfair extends Error {}

/** The first of some draws that is `fair`. */
export function drawUntil(draw, fair, tries = 40) {
  for (let i = 0; i < tries; i++) {
    const drawn = draw();
    if (fair(drawn)) return drawn;
  }
  throw new Unfair();
}
