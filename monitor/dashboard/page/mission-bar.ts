/** The strip above the map: how the convoy is getting on, and the orders for it. */
import type { Level, MissionView } from '../snapshot.js';
import { find, setText } from './dom.js';
import type { Scene } from './scene.js';

const LEVELS: Partial<Record<MissionView['state'], Level>> = {
  holding: 'warn',
  paused: 'warn',
  failed: 'error',
};

export class MissionBar {
  private readonly sending = find<HTMLInputElement>('#click-sends');
  private simulated?: boolean;

  constructor(give: (kind: 'go' | 'pause' | 'cancel') => void) {
    for (const kind of ['go', 'pause', 'cancel'] as const) {
      find(`#${kind}`).addEventListener('click', () => give(kind));
    }
  }

  /** Whether a click on the floor sends the convoy there. */
  get armed(): boolean {
    return this.sending.checked && !find('#mission').hidden;
  }

  reset(): void {
    this.simulated = undefined;
  }

  update({ mission, simulated }: Scene): void {
    // A stray click must not start real robots, so for those the operator ticks the box first.
    if (simulated !== this.simulated) this.sending.checked = this.simulated = simulated;
    find('#mission').hidden = !mission;
    if (!mission) return;
    const { state, reason, length, remaining, leftOut = [] } = mission;
    const underWay = state === 'planning' || state === 'moving' || state === 'holding';
    const begun = length > 0 && (underWay || state === 'paused');
    find('#mission').dataset.level = LEVELS[state] ?? 'info';
    setText(find('#mission-state'), state);
    const left = begun && `${remaining.toFixed(1)} of ${length.toFixed(1)} m to go`;
    const note = [left, reason, leftOut.length > 0 && `without ${leftOut.join(', ')}`]
      .filter(Boolean)
      .join(' · ');
    setText(find('#mission-note'), note);
    find('#mission-note').title = note;
    const done = begun ? 1 - remaining / length : Number(state === 'arrived');
    find<HTMLProgressElement>('#mission progress').value = done;
    setText(find('#go'), state === 'paused' ? 'Go on' : 'Start mission');
    find<HTMLButtonElement>('#go').disabled = underWay;
    find<HTMLButtonElement>('#pause').disabled = !underWay;
    find<HTMLButtonElement>('#cancel').disabled = !underWay && state !== 'paused';
  }
}
