/** What must be readable from across the room: the tallies, and who has obeyed a stop. */
import type { FleetSnapshot, Level } from '../snapshot.js';
import { byName } from '../../drawing/names.js';
import { find, setText } from './dom.js';
import type { Scene } from './scene.js';

const MAX_NAMES = 60;

export function showTiles(scene: Scene): void {
  const tile = (name: string, text: string, level?: Level): void => {
    const known = scene.robots.length > 0;
    setText(find(`#tile-${name} dd`), known ? text : '–');
    find(`#tile-${name}`).dataset.level = (known && level) || '';
  };
  const tally = (name: string, count: number, all: number): void =>
    tile(name, `${count} / ${all}`, count === all ? 'info' : 'warn');

  const { robots, followers } = scene;
  if (followers.every(({ inside }) => inside === undefined)) tile('inside', '–');
  else tally('inside', followers.filter(({ inside }) => inside).length, followers.length);
  tally('running', robots.filter((robot) => robot.condition === 'running').length, robots.length);
  const errors = followers.flatMap(({ fresh, state }) =>
    fresh && state?.located ? state.error : [],
  );
  tile('error', errors.length > 0 ? scene.distance(Math.max(...errors)) : '–');
  const troubled = robots.filter(
    ({ level, condition }) => level !== 'info' && condition !== 'halted',
  );
  tile('trouble', `${troubled.length}`, troubled[0]?.level);
}

export function showOrder(fleet: FleetSnapshot | undefined): void {
  const halted = fleet?.robots.filter(({ condition }) => condition === 'halted') ?? [];
  const order = fleet?.order;
  const banner = find('#order');
  banner.hidden = halted.length === 0 && (!order || (order.action === 'resume' && order.delivered));
  if (banner.hidden) return;

  const { acknowledged = [], missing = [] } = order ?? {};
  const count = `${acknowledged.length} of ${acknowledged.length + missing.length} acknowledged`;
  const verb = order?.action === 'resume' ? 'Resume' : 'Stop';
  const title = !order
    ? `${halted.length} halted: ${halted[0].note}`
    : order.delivered
      ? `${verb}: ${count}`
      : `${verb} NOT delivered${order.action === 'stop' ? ': still trying' : ''}`;
  banner.dataset.level = missing.length > 0 || order?.delivered === false ? 'error' : 'warn';
  setText(find('#order-title'), title);
  setText(find('#order-missing'), names('No answer from', missing));
  const obeyed = names('Acknowledged by', acknowledged);
  const caveat =
    order?.action === 'stop' ? 'Leaders that Corral does not steer may still move.' : '';
  setText(find('#order-acknowledged'), `${obeyed} ${caveat}`);
}

function names(lead: string, ids: readonly string[]): string {
  if (ids.length === 0) return '';
  const more = ids.length > MAX_NAMES ? ` and ${ids.length - MAX_NAMES} more` : '';
  return `${lead} ${ids.toSorted(byName).slice(0, MAX_NAMES).join(', ')}${more}.`;
}
