import type { MissionStatus } from '../../hal/ports.js';
import type { Reporter } from '../reporter.js';

const KEY = 'mission';

/** Turns the changes of a mission into events. A hold is a warning once it has lasted. */
export class MissionNews {
  private told = 'idle ';
  private cause = '';

  constructor(
    private readonly reporter: Reporter,
    private readonly patience: number,
  ) {}

  tell({ state, reason, length }: MissionStatus, held: number): void {
    const { reporter } = this;
    const trouble =
      state === 'failed' || (state === 'holding' && held > this.patience) ? reason : '';
    if (trouble !== this.cause) reporter.clear(KEY);
    this.cause = trouble;
    if (trouble)
      reporter.warn(
        KEY,
        'mode',
        `${state === 'failed' ? 'the mission has failed' : 'the formation holds'}: ${trouble}`,
      );
    if (state === 'holding' || state === 'planning' || this.told === `${state} ${reason}`) return;
    this.told = `${state} ${reason}`;
    if (state === 'failed') return;
    const way = state === 'moving' && length > 0 ? `${length.toFixed(1)} m in all` : '';
    reporter.event('info', 'mode', [`mission ${state}`, reason || way].filter(Boolean).join(': '));
  }
}
