import type { EventView } from '../snapshot.js';
import { find, make } from './dom.js';

const MAX_SHOWN = 200;
/** Robots that say the same thing within this many seconds share a line. */
const TOGETHER = 2;

interface Line {
  readonly first: EventView;
  readonly ids: Set<string>;
  readonly item: HTMLElement;
  readonly who: HTMLElement;
}

/** The list of events, newest first. */
export class EventList {
  /** That of the last event shown. */
  serial = 0;
  private readonly list = find('#events');
  private lines: Line[] = [];

  reset(): void {
    this.serial = 0;
    this.lines = [];
    this.list.replaceChildren();
  }

  add(events: readonly EventView[]): void {
    for (const event of events) {
      const { ids, who } = this.lineToJoin(event) ?? this.newLine(event);
      const names = [...ids.add(event.id)];
      who.title = names.join(', ');
      who.textContent = names.length > 2 ? `${names.length} robots` : who.title;
      this.serial = event.serial;
    }
  }

  /** Never one below the robot's own last line, so that each robot's events stay in order. */
  private lineToJoin({ time, id, level, message }: EventView): Line | undefined {
    for (const line of this.lines) {
      if (line.ids.has(id) || time - line.first.time > TOGETHER) break;
      if (line.first.message === message && line.first.level === level) return line;
    }
    return undefined;
  }

  private newLine(first: EventView): Line {
    const line = { first, ids: new Set<string>(), item: make('li'), who: make('b') };
    const clock = new Date(first.time * 1000).toTimeString().slice(0, 8);
    line.item.dataset.level = first.level;
    line.item.append(make('time', clock), line.who, make('span', first.message));
    this.list.prepend(line.item);
    if (this.lines.unshift(line) > MAX_SHOWN) this.lines.pop()?.item.remove();
    return line;
  }
}
