/** The table of robots. Rows are kept between updates, so that a press on one is not lost. */
import type { RobotView, StateView } from '../snapshot.js';
import { find, make, setText } from './dom.js';
import type { Scene } from './scene.js';

/** Trouble comes first, so those left out are the ones that are well. The filter finds them. */
const MAX_ROWS = 250;
/** The table widens for names up to this long. Longer ones wrap. */
const MAX_LETTERS = 16;

export function ageText(seconds: number): string {
  if (seconds < 0) return 'never';
  if (seconds < 100) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

export function learningText({ learning, learningProgress }: StateView): string {
  return learning === 'exploring' ? `exploring ${Math.round(100 * learningProgress)}%` : learning;
}

class Row {
  readonly body = make('tbody');
  private readonly pill = make('span', '', 'pill');
  private readonly figures = [make('td'), make('td'), make('td'), make('td')];
  private readonly note = Object.assign(make('td', '', 'note'), { colSpan: 6 });
  private readonly noteRow = make('tr');

  constructor(id: string, select: (id: string) => void) {
    const name = make('td', id, 'name');
    const state = make('td');
    state.append(this.pill);
    this.body.insertRow().append(name, state, ...this.figures);
    this.noteRow.append(this.note);
    this.body.append(this.noteRow);
    this.body.tabIndex = 0;
    this.body.dataset.id = id;
    this.body.addEventListener('click', () => select(id));
    this.body.addEventListener('keydown', ({ key }) => key === 'Enter' && select(id));
  }

  update(robot: RobotView, scene: Scene): void {
    const { body } = this;
    const { state, role, heardAt } = robot;
    if (body.dataset.level !== robot.level) body.dataset.level = robot.level;
    body.classList.toggle('stale', !robot.fresh);
    body.classList.toggle('leader', role === 'leader');
    body.classList.toggle('selected', robot.id === scene.selected);
    body.style.setProperty('--swatch', scene.color(robot));
    setText(this.pill, robot.condition);
    const follower = role === 'follower' ? state : undefined;
    const figures = [
      follower?.located ? scene.distance(follower.error) : '',
      follower ? learningText(follower) : '',
      follower ? `${Math.round(100 * follower.linkLoss)}%` : '',
      heardAt === undefined ? '' : ageText(Math.max(0, scene.now - heardAt)),
    ];
    figures.forEach((text, i) => setText(this.figures[i], text));
    // The banner already says why every robot is halted.
    this.noteRow.hidden = robot.note === '' || robot.condition === 'halted';
    setText(this.note, robot.note);
  }
}

export class RobotTable {
  private readonly table = find<HTMLTableElement>('#robots-panel table');
  private readonly filter = find<HTMLInputElement>('#filter');
  private rows = new Map<string, Row>();

  constructor(private readonly select: (id: string) => void) {}

  update(scene: Scene): void {
    const wanted = this.filter.value.trim().toLowerCase();
    const shown = scene.robots
      .filter(({ id, condition, note }) =>
        `${id} ${condition} ${note}`.toLowerCase().includes(wanted),
      )
      .slice(0, MAX_ROWS);
    const rows = new Map(
      shown.map(({ id }) => [id, this.rows.get(id) ?? new Row(id, this.select)]),
    );
    for (const [id, row] of this.rows) if (!rows.has(id)) row.body.remove();
    this.rows = rows;

    let previous: Element = this.table.tHead!;
    for (const robot of shown) {
      const row = rows.get(robot.id)!;
      row.update(robot, scene);
      if (previous.nextElementSibling !== row.body) previous.after(row.body);
      previous = row.body;
    }
    const letters = scene.robots.reduce((most, { id }) => Math.max(most, id.length), 6);
    find('main').style.setProperty('--letters', `${Math.min(letters, MAX_LETTERS)}`);
    const all = scene.robots.length;
    setText(find('#robots-note'), shown.length < all ? `${shown.length} of ${all}` : `${all}`);
  }
}
