/** The most by which two clocks' rates are taken to differ: that of two poor crystals. */
const DRIFT = 100e-6;
/** With nothing to check it against, a one-way bound is given up after this many seconds. */
const ONE_WAY_LIFE = 30;

/**
 * How far another clock is ahead of ours, in seconds.
 *
 * No message arrives before it was sent, so each one bounds the offset: one from the other side
 * from below, and one to it from above. The quickest in each direction are kept, and give way to
 * newer ones as drift makes them less sure. The estimate is halfway between the two, or zero if
 * zero lies between them: clocks that cannot be told apart are most likely the same clock.
 */
export class ClockOffset {
  private low = -Infinity;
  private lowAt = 0;
  private high = Infinity;
  private highAt = 0;

  /** Whether any message has been seen. Until then, times pass through unchanged. */
  get known(): boolean {
    return this.low > -Infinity;
  }

  /** The quickest way there plus the quickest way back; Infinity before the first exchange. */
  get roundTrip(): number {
    return Math.max(0, this.high - this.low);
  }

  /** The remote clock less the local one. */
  get offset(): number {
    if (this.high === Infinity) return this.known ? this.low : 0;
    return this.low <= 0 && this.high >= 0 ? 0 : (this.low + this.high) / 2;
  }

  /** A ping left at `sentLocal`, was stamped `remote`, and its answer came at `receivedLocal`. */
  exchange(sentLocal: number, remote: number, receivedLocal: number): void {
    const high = remote - sentLocal;
    if (!Number.isFinite(high) || !(receivedLocal >= sentLocal)) return;
    // Bounds that cross mean that the remote clock has jumped.
    if (high < this.lowNow(receivedLocal)) this.reset();
    this.oneWay(remote, receivedLocal);
    if (high <= this.highNow(receivedLocal)) {
      this.high = high;
      this.highAt = receivedLocal;
    }
  }

  /** A message was stamped `remote` on or before leaving. Alone, these take the quickest as instant. */
  oneWay(remote: number, receivedLocal: number): void {
    const low = remote - receivedLocal;
    if (!Number.isFinite(low)) return;
    if (low > this.highNow(receivedLocal)) this.reset();
    const expired = this.high === Infinity && receivedLocal - this.lowAt > ONE_WAY_LIFE;
    if (expired || low >= this.lowNow(receivedLocal)) {
      this.low = low;
      this.lowAt = receivedLocal;
    }
  }

  toLocal(remote: number): number {
    return remote - this.offset;
  }

  toRemote(local: number): number {
    return local + this.offset;
  }

  /** Forgets everything, for when the other side has restarted. */
  reset(): void {
    this.low = -Infinity;
    this.high = Infinity;
  }

  private lowNow(now: number): number {
    return this.low - DRIFT * Math.abs(now - this.lowAt);
  }

  private highNow(now: number): number {
    return this.high + DRIFT * Math.abs(now - this.highAt);
  }
}
