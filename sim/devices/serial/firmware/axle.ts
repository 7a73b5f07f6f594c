import type { Reading } from '../../../../hal/ports.js';
import { metresPerCount } from '../../../../hal/serial/drivers/wheels.js';
import type { WheelGeometry } from '../../../../hal/serial/settings.js';
import type { Board } from './board.js';

/** Two wheels and their encoders, on a simulated body. */
export class Axle {
  /** For the left and the right wheel: metres a second, and metres so far. */
  private speeds = [0, 0];
  private readonly travel = [0, 0];
  private time: number;

  constructor(
    private readonly geometry: WheelGeometry,
    private readonly board: Board,
  ) {
    this.time = board.now();
    this.drive(0, 0);
  }

  /** Metres a second. */
  drive(left: number, right: number): void {
    const values = Float64Array.of((left + right) / 2, 0, (right - left) / this.geometry.track);
    this.board.drive({ time: this.board.now(), values });
  }

  feed(readings: readonly Reading[]): void {
    const odometry = readings.findLast((reading) => reading.kind === 'odometry');
    if (!odometry) return;
    this.roll();
    const swing = (odometry.turnRate * this.geometry.track) / 2;
    this.speeds = [odometry.speed - swing, odometry.speed + swing];
  }

  /** Whole counts, left and right, not wrapped. */
  counts(): number[] {
    this.roll();
    return this.travel.map((metres) => Math.floor(metres / metresPerCount(this.geometry)));
  }

  private roll(): void {
    const now = this.board.now();
    // The world's clock may be set back when the bodies are let go.
    const elapsed = Math.max(0, now - this.time);
    this.speeds.forEach((speed, wheel) => (this.travel[wheel] += speed * elapsed));
    this.time = now;
  }
}
