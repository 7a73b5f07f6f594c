import type { EventView } from '../snapshot.js';
import { find, make } from './dom.js';

const MAX_SHOWN = 200;

/** The list of events, newest first. */
export class EventList {
  /** That of the last event shown. */
  serial = 0;
  private readonly list = find('#events');

  reset(): void {
    this.serial = 0;
    this.list.replaceChildren();
  }

  add(events: readonly EventView[]): void {
    for (const { serial, time, id, level, message } of events.slice(-MAX_SHOWN)) {
      const item = make('li');
      item.dataset.level = level;
      const clock = new Date(time * 1000).toTimeString().slice(0, 8);
      item.append(make('time', clock), make('b', id), make('span', message));
      this.list.prepend(item);
      this.serial = serial;
    }
    while (this.list.childElementCount > MAX_SHOWN) this.list.lastElementChild?.remove();
  }
}
