/** A source is stale after so many repeats, in which either end moved so many metres. */
const STALE = { repeats: 3, metres: 0.06 };
/** So many repeats in all are not chance, even from a sensor that rounds to centimetres. */
const CERTAIN = 8;

interface Source {
  value: number;
  repeats: number;
  time: number;
  /** The robot's and the peer's place when the value was new. */
  travel: number;
  x: number;
  y: number;
  stale: boolean;
}

/** Notices readings that stay exactly the same while the robot or what it sees is moving. */
export class Repeats {
  private readonly sources = new Map<string, Source>();

  /**
   * `value` is any number that sums a reading up; `travel` is the robot's own so far; the peer is at
   * (x, y), or NaN while that is unknown. True if it is stale.
   */
  note(key: string, value: number, time: number, travel: number, x: number, y: number): boolean {
    const source = this.sources.get(key) ?? {
      value: NaN,
      repeats: 0,
      time,
      travel,
      x,
      y,
      stale: false,
    };
    if (Number.isNaN(source.value)) this.sources.set(key, source);
    if (value !== source.value) {
      source.value = value;
      source.repeats = 0;
      source.travel = travel;
      source.x = x;
      source.y = y;
      source.stale = false;
    } else if (time > source.time && ++source.repeats >= STALE.repeats) {
      if (Number.isNaN(source.x)) [source.x, source.y] = [x, y];
      const moved = travel - source.travel + (Math.hypot(x - source.x, y - source.y) || 0);
      source.stale ||= moved > STALE.metres;
    }
    source.time = time;
    return source.stale;
  }

  /** Whether this source is stale beyond doubt. */
  frozen(key: string): boolean {
    const source = this.sources.get(key);
    return source !== undefined && source.stale && source.repeats >= CERTAIN;
  }

  /** Whether every source that has spoken since then is stale, and that is beyond doubt. */
  allFrozen(since: number): boolean {
    const speaking = [...this.sources.values()].filter(({ time }) => time >= since);
    const repeats = speaking.reduce((sum, source) => sum + source.repeats, 0);
    return repeats >= CERTAIN && speaking.every(({ stale }) => stale);
  }

  clear(): void {
    this.sources.clear();
  }
}
