/** A run as one HTML page that needs nothing else. */
import { short } from '../drawing/numbers.js';
import type { Accounts } from './accounts.js';
import { Figures, type Setting } from './figures.js';
import type { RunHistory } from './history.js';
import { markup, type Markup } from './markup.js';
import { CUT_SHORT, type Outcome } from './outcome.js';
import { roomFigure, type Surroundings } from './room-figure.js';
import { STYLE } from './style.js';
import { calibrationTable, eventTable, followerTable, troubleTable } from './tables.js';

const MAX_FLEET_TEXT = 200_000;

export interface ReportSetting extends Setting {
  /** The command that ran the fleet. */
  readonly origin: string;
  readonly fleetText: string;
  readonly surroundings: Surroundings;
  /** False if the run was interrupted. */
  readonly finished: boolean;
}

export function reportPage(
  history: RunHistory,
  accounts: Accounts,
  outcome: Outcome,
  setting: ReportSetting,
): string {
  const figures = new Figures(history, outcome, setting);
  const { followers, named } = figures;
  const rest = followers.length - named.size;
  const legend = markup`<p class="legend">${[...named].map(
    ([id, color]) => markup`<span style="color:${color}">● ${id}</span> `,
  )}${rest > 0 && `are the worst; grey spans all ${followers.length} followers`}</p>`;
  const section = (title: string, caption: string, body: Markup | Markup[], key = legend): Markup =>
    markup`<section><h2>${title}</h2><p>${caption}</p>${body}${key}</section>\n`;

  const paths = figures.paths();
  const envelopes = Array.from({ length: history.outputs }, (_, axis) => figures.envelope(axis));
  const learning = figures.learning();
  const clearance = figures.clearance();
  const closest = outcome.clearance;
  const shading = [
    history.explorations().length > 0
      ? ' Violet marks exploration, which moves it on purpose.'
      : '',
    setting.faults.length > 0 ? ' Amber marks a scheduled fault.' : '',
  ].join('');
  const room =
    setting.metric && roomFigure(history, accounts, setting.surroundings, figures, outcome);
  const progress = figures.progress(accounts.progress);
  const sections = [
    room &&
      section(
        'The room',
        "True tracks from ○ to ●, the leaders' in black, and their hull along the way. Plans are dotted, and a convoy's way is green. Red specks are where the robots placed what they scanned. Obstacles that no map has are brown, people orange, and keep-out zones and the fence amber. A red ring is a contact.",
        room,
      ),
    progress &&
      section(
        'Mission',
        "How far the formation's centre still had to go, by its leaders' account. Grey marks a hold or a pause.",
        progress,
        markup``,
      ),
    section(
      'Containment error',
      `Each follower's true distance from its point of the hull (the paper's figure 6).${shading}`,
      figures.error('containment'),
    ),
    paths.length > 0 &&
      section(
        'Paths in the hull',
        `The whole run, from ○ to ●, and beside it the end. The leaders' hull is dashed at the start and shaded at the end (figure 4).`,
        markup`<div class="pair">${paths}</div>`,
      ),
    section(
      "Outputs in the leaders' envelope",
      'The shaded band runs from the lowest leader to the highest (figure 5).',
      envelopes,
    ),
    markup`<div class="pair">${[
      section(
        'State observer',
        'The estimate against the true output (figure 2).',
        figures.error('stateObserver'),
      ),
      section(
        'Hull observer',
        'The target against the true point of the hull (figure 3).',
        figures.error('hullObserver'),
      ),
    ]}</div>`,
    learning
      ? section(
          'Learning by iteration',
          'How far each step of Algorithm 1 moved the gain.',
          learning,
        )
      : markup`<section><h2>Learning by iteration</h2><p>No follower iterated in this run.</p></section>`,
    clearance && closest
      ? section(
          'Clearance',
          `The least gap between a robot and anything else. It was ${short(closest.gap)} m at its smallest, between ${closest.between.join(' and ')} at ${short(closest.time, 4)} s.`,
          clearance,
          markup``,
        )
      : markup`<section><h2>Clearance</h2><p>${setting.metric ? 'No two bodies came within reach of each other.' : 'These followers have no bodies.'}</p></section>`,
    calibrationTable(accounts.calibrations),
  ];

  const { fleetText, origin } = setting;
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>${outcome.fleet} · Corral report</title><style>${STYLE}</style></head><body>
<h1>${outcome.fleet} <span>· Corral report</span></h1>
<p>corral ${origin} · leaders: ${history.agents.length - followers.length} · followers: ${followers.length} · ${short(outcome.duration, 6)} s · seed ${outcome.seed}</p>
${verdict(outcome, setting.finished)}${troubleTable(outcome)}${followerTable(figures, outcome)}${sections}${eventTable(history, setting)}
<details><summary>Fleet file</summary><pre>${fleetText.slice(0, MAX_FLEET_TEXT)}${fleetText.length > MAX_FLEET_TEXT && '\n…'}</pre></details>
</body></html>
`.text;
}

function headline({ passed, checks, cutShort }: Outcome, finished: boolean): [string, string] {
  if (!passed) return ['failed', 'Failed'];
  if (!finished) return ['failed', 'Did not finish'];
  if (cutShort) return ['unchecked', 'Not fully checked'];
  if (checks.length === 0) return ['unchecked', 'Finished; the fleet file expects nothing'];
  return ['passed', 'Passed'];
}

function verdict(outcome: Outcome, finished: boolean): Markup {
  const { checks, cutShort } = outcome;
  const [tone, title] = headline(outcome, finished);
  const items = checks.map(
    ({ name, passed, detail }) =>
      markup`<li class="${passed ? 'passed' : 'failed'}"><b>${passed ? '✓' : '✗'} ${name}</b> ${detail}</li>`,
  );
  return markup`<section id="verdict" class="${tone}"><h2>${title}</h2><ul>${items}${cutShort && markup`<li>${CUT_SHORT}</li>`}</ul></section>\n`;
}
