import type { MissionStatus } from '../../hal/ports.js';
import type { Reporter } from '../reporter.js';

const KEY = 'mission';
const HEADLINES: Record<MissionStatus['state'], string> = {
  idle: 'the formation has no mission',
  planning: 'the formation is planning its way',
  moving: 'the formation is moving',
  holding: 'the formation holds',
  paused: 'the mission is paused',
  arrived: 'the formation has arrived',
  failed: 'the mission has failed',
};

/** Turns the changes of a mission into events. A hold is a warning once its cause has lasted. */
export class MissionNews {
  /** What it says just now and for how many seconds it has, and what was last told. */
  private current = '';
  private lasted = 0;
  private told = HEADLINES.idle;

  constructor(
    private readonly reporter: Reporter,
    private readonly patience: number,
  ) {}

  tell({ state, reason }: MissionStatus, span: number): void {
    const { reporter } = this;
    const head = HEADLINES[state];
    const news = reason ? `${head}: ${reason}` : head;
    this.lasted = news === this.current ? this.lasted + span : 0;
    this.current = news;
    const passing = (state === 'holding' || state === 'planning') && this.lasted < this.patience;
    if (passing || news === this.told) return;
    this.told = news;
    reporter.clear(KEY);
    if (state === 'holding' || state === 'failed') reporter.warn(KEY, 'mode', news);
    else reporter.event('info', 'mode', news);
  }
}
