/** Seconds before progress is first shown, and between lines where they cannot be overwritten. */
const DELAY = 1;
const LOG_INTERVAL = 5;

/** Shows how far a long job has come, on standard error. A short one shows nothing. */
export class Progress {
  private readonly began = performance.now();
  private nextAt = DELAY;
  private drawn = false;

  constructor(private readonly label: string) {}

  show(share: number): void {
    const elapsed = (performance.now() - this.began) / 1000;
    if (elapsed < this.nextAt || share <= 0) return;
    const left = Math.ceil(elapsed / share - elapsed);
    const line = `${this.label}: ${Math.floor(100 * share)}%, about ${left} s left`;
    const { isTTY } = process.stderr;
    process.stderr.write(isTTY ? `\r${line}\x1b[K` : `${line}\n`);
    this.drawn = isTTY;
    this.nextAt = elapsed + (isTTY ? 0.2 : LOG_INTERVAL);
  }

  end(): void {
    if (this.drawn) process.stderr.write('\r\x1b[K');
  }
}
