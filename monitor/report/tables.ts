/** The report's tables. */
import type { Calibration, Estimate } from '../../hal/ports.js';
import { short } from '../drawing/numbers.js';
import type { Figures, Setting } from './figures.js';
import type { RunHistory } from './history.js';
import { markup, type Markup } from './markup.js';
import type { Outcome } from './outcome.js';

const MAX_ROWS = 100;

function table(heads: readonly string[], rows: readonly Markup[]): Markup {
  return markup`<div class="table"><table><tr>${heads.map((head) => markup`<th>${head}</th>`)}</tr>\n${rows}</table></div>`;
}

export function followerTable({ followers, named }: Figures, outcome: Outcome): Markup {
  const rows = followers.slice(0, MAX_ROWS).map((id) => {
    const { rmsError, maxError, finalError, mode, reason, learning, optimum } =
      outcome.followers[id];
    const figures = [rmsError, maxError, finalError].map(
      (value) => markup`<td>${short(value)}</td>`,
    );
    const cost = optimum && (optimum.costRatio?.toFixed(4) ?? 'unstable');
    return markup`<tr><td><span style="color:${named.get(id) ?? '#9aa7b6'}">●</span> ${id}</td>${figures}
<td>${mode}<small>${reason}</small></td><td>${learning.status}<small>${learning.reason}</small></td>
<td>${optimum && `${(100 * optimum.gainError).toFixed(2)}%`}</td><td>${cost}</td></tr>\n`;
  });
  const heads = [
    'Follower',
    'RMS error',
    'Largest',
    'Final',
    'Mode',
    'Learning',
    'Gain off optimum',
    'Cost / optimum',
  ];
  const cut =
    followers.length > MAX_ROWS && ` These are the worst ${MAX_ROWS} of ${followers.length}.`;
  const body = table(heads, rows);
  const shown = rows.length > 2 * named.size ? markup`<div class="long">${body}</div>` : body;
  return markup`<section><h2>Followers</h2><p>Errors count from ${outcome.after} s on. The optimum is that of the true plant.${cut}</p>${shown}</section>\n`;
}

export function eventTable({ events, droppedEvents }: RunHistory, { faults }: Setting): Markup {
  const scheduled = faults.slice(0, MAX_ROWS).map(({ at, for: length, agent, fault }) => ({
    time: at,
    id: agent,
    level: 'warn',
    message: `scheduled fault: ${fault}${length < Infinity ? ` for ${length} s` : ''}`,
  }));
  const rows = [...scheduled, ...events]
    .sort((a, b) => a.time - b.time)
    .map(
      ({ time, id, level, message }) =>
        markup`<tr><td>${time.toFixed(2)}</td><td>${id}</td><td class="${level}">${message}</td></tr>\n`,
    );
  const gap =
    droppedEvents > 0 &&
    markup`<p>The first and the last; ${droppedEvents} between them are left out.</p>`;
  return markup`<details><summary>Events</summary>${gap}${table(['Time (s)', 'Agent', 'Event'], rows)}</details>`;
}

/** Every agent that did not end running or that gave a warning, and every contact. */
export function troubleTable({ leaders = {}, followers, contacts = [] }: Outcome): Markup | false {
  const row = (id: string, level: string, what: string, cause: string): Markup =>
    markup`<tr><td>${id}</td><td class="${level}">${what}</td><td>${cause}</td></tr>\n`;
  const agents = [...Object.entries(leaders), ...Object.entries(followers)];
  const rows = [
    ...agents
      .filter(([, { mode }]) => mode !== 'running')
      .map(([id, { mode, reason }]) =>
        row(id, mode === 'stopped' ? 'error' : 'warn', `ended ${mode}`, reason),
      ),
    ...Object.entries(leaders).flatMap(([id, { mission }]) =>
      mission?.reason ? row(id, 'warn', `mission ${mission.state}`, mission.reason) : [],
    ),
    ...contacts.map(({ time, robot, other, moving }) =>
      row(
        robot,
        'error',
        `contact at ${time.toFixed(2)} s`,
        `with ${other}, while it was ${moving ? 'moving towards it' : 'standing or moving away'}`,
      ),
    ),
    ...agents.flatMap(([id, { warnings = [] }]) =>
      warnings.map((one) => row(id, 'warn', 'warned', one)),
    ),
  ];
  const cut = rows.length > MAX_ROWS && markup`<p>The first ${MAX_ROWS} of ${rows.length}.</p>`;
  const body = table(['Agent', 'What', 'Cause'], rows.slice(0, MAX_ROWS));
  return (
    rows.length > 0 &&
    markup`<section id="troubles"><h2>Stops, contacts and warnings</h2>${cut}<div class="long">${body}</div></section>\n`
  );
}

export function calibrationTable(calibrations: ReadonlyMap<string, Calibration>): Markup | false {
  const within = ({ value, sigma }: Estimate): string =>
    `${value.toFixed(3).replace('-0.000', '0.000')} ± ${sigma.toFixed(3)}`;
  const rows = [...calibrations].slice(0, MAX_ROWS).map(([id, { scale, bias, peers }]) => {
    const own = Object.entries(peers).map(
      ([peer, more]) => markup`<span>${peer}: ${within(more)}</span> `,
    );
    return markup`<tr><td>${id}</td><td>${within(scale)}</td><td>${within(bias)}</td><td class="legend">${own}</td></tr>\n`;
  });
  const body = table(['Robot', 'Scale', 'Common bias (m)', "Each peer's own (m)"], rows);
  return (
    rows.length > 0 &&
    markup`<section id="calibration"><h2>Range calibration</h2><p>As each robot had learnt it by the end, with one standard deviation. A range reads the scale times the true one, plus both biases.</p><div class="long">${body}</div></section>\n`
  );
}
