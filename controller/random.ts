/** Seeded chance: xoshiro128** (Blackman and Vigna), with a stream of its own for each name. */
export class Random {
  private readonly state = new Int32Array(4);
  private spare = NaN;

  constructor(seed: number, name: string) {
    const key = `${seed}/${name}`;
    for (let word = 0; word < 4; word++) {
      let hash = 0x811c9dc5 + word * 0x632be5ab;
      for (let i = 0; i < key.length; i++) {
        hash = Math.imul(hash ^ key.charCodeAt(i), 0x9e3779b1);
        hash ^= hash >>> 15;
      }
      this.state[word] = hash | (word === 0 ? 1 : 0);
    }
    for (let i = 0; i < 8; i++) this.uniform();
  }

  /** In [0, 1). */
  uniform(): number {
    const s = this.state;
    const five = Math.imul(s[1], 5);
    const result = Math.imul((five << 7) | (five >>> 25), 9);
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = (s[3] << 11) | (s[3] >>> 21);
    return (result >>> 0) / 2 ** 32;
  }

  /** Standard normal, by Box and Muller. */
  normal(): number {
    const spare = this.spare;
    this.spare = NaN;
    if (!Number.isNaN(spare)) return spare;
    const radius = Math.sqrt(-2 * Math.log(1 - this.uniform()));
    const angle = 2 * Math.PI * this.uniform();
    this.spare = radius * Math.sin(angle);
    return radius * Math.cos(angle);
  }
}
