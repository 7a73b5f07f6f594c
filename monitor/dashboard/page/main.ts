/** The dashboard's page: asks the monitor for snapshots, and hands them to the panels. */
import type { Instruction } from '../../../hal/orders/messages.js';
import type { RoomPicture } from '../../drawing/room.js';
import type { Snapshot } from '../snapshot.js';
import { request } from './api.js';
import { Details } from './details.js';
import { find, make, setOptions, setText } from './dom.js';
import { EventList } from './events.js';
import { showOrder, showTiles } from './header.js';
import { FleetMap } from './map.js';
import { MissionBar } from './mission-bar.js';
import { Plots } from './plots.js';
import { RobotTable } from './robot-table.js';
import { decodeFloor } from './room-painter.js';
import { Scene } from './scene.js';

const CALM = matchMedia('(prefers-reduced-motion: reduce)').matches;
/** Milliseconds between snapshots, at the least; between frames of the map; between the rest. */
const POLL_MS = CALM ? 250 : 80;
const FRAME_MS = CALM ? 250 : 40;
const PANELS_MS = 300;

const chooser = find<HTMLSelectElement>('#fleet');
const scene = new Scene();
const plots = new Plots();
const events = new EventList();
const table = new RobotTable(select);
const missionBar = new MissionBar((kind) => give({ kind }));
const details = new Details({
  inject: (id, fault, seconds) => command('fault', { id, fault, seconds }),
  place: (id) => (scene.placing = id),
  relearn: (id) => give({ kind: 'relearn' }, id),
  leaveOut: (agent) => give({ kind: 'leave-out', agent }),
  takeBack: (agent) => give({ kind: 'take-back', agent }),
  resume: () => command('resume'),
});
const map = new FleetMap(scene, {
  select,
  steer: (id, x, y) => command('steer', { id, x, y }),
  armed: () => missionBar.armed,
  send: (to) => give({ kind: 'go', to }),
  place(id, [x, y], heading) {
    scene.placing = undefined;
    give({ kind: 'pose', x, y, heading }, id);
  },
});

/**
 * The fleet on show, which the stop button is for. Once it has been chosen or seen alive, only the
 * operator changes it; until then it may be no more than what the broker kept of an old run.
 */
let fleet = new URLSearchParams(location.search).get('fleet') ?? undefined;
let settled = fleet !== undefined;
let latest: Snapshot | undefined;
let panelsAt = 0;
/** What has gone wrong, if anything: with the last command, and with the last snapshot. */
const troubles = { command: '', snapshot: '' };

function select(id: string | undefined): void {
  scene.selected = id;
  scene.placing = undefined;
  showPanels();
}

function command(name: string, body: object = {}): void {
  request(name, { fleet: fleet ?? '', ...body })
    .then(
      () => (troubles.command = ''),
      (error: Error) => (troubles.command = `The ${name} was NOT sent. ${error.message}`),
    )
    .finally(showAlert);
}

function give(instruction: Instruction, id?: string): void {
  command('order', { instruction, id });
}

function showAlert(): void {
  const text = `${troubles.command} ${troubles.snapshot}`.trim();
  find('#alert').hidden = text === '';
  setText(find('#alert'), text);
}

function showPanels(): void {
  showTiles(scene);
  table.update(scene);
  missionBar.update(scene);
  details.update(scene, latest?.simulation?.faults ?? []);
}

function startAfresh(): void {
  scene.forget();
  for (const panel of [map, plots, events, missionBar]) panel.reset();
}

function show(snapshot: Snapshot, interval: number): void {
  const { broker, fleets, malformed, overflow } = snapshot;
  const restarted = latest && latest.instance !== snapshot.instance;
  latest = snapshot;
  const switched = !settled && fleet !== snapshot.fleet?.name;
  if (switched) fleet = snapshot.fleet?.name;
  if (restarted || switched) return startAfresh();
  settled ||= snapshot.fleet?.robots.some(({ fresh }) => fresh) ?? false;
  const names = fleet === undefined || fleets.includes(fleet) ? fleets : [...fleets, fleet];
  setOptions(chooser, names);
  if (chooser.value !== fleet) chooser.value = fleet ?? '';
  chooser.disabled = names.length < 2;
  document.title = fleet === undefined ? 'Corral' : `${fleet} · Corral`;

  const notes = [
    broker.address,
    snapshot.simulation && 'simulated',
    malformed > 0 && `${malformed} malformed messages`,
    overflow > 0 && `too many names: ${overflow} messages passed over`,
  ];
  setText(find('#broker'), notes.filter(Boolean).join(' · '));
  find('#broker').dataset.level = broker.fault ? 'error' : overflow > 0 ? 'warn' : 'info';
  troubles.snapshot = broker.fault && `A stop cannot reach the robots: ${broker.fault}`;

  scene.update(snapshot, interval / 1000);
  events.add(snapshot.fleet?.events ?? []);
  showOrder(snapshot.fleet);
  find('#refusal').hidden = !snapshot.fleet?.refusal;
  setText(find('#refusal'), snapshot.fleet?.refusal ?? '');
  if (performance.now() - panelsAt < PANELS_MS) return;
  panelsAt = performance.now();
  showPanels();
  plots.update(scene);
}

const fleetQuery = (): string => (settled ? `&fleet=${encodeURIComponent(fleet ?? '')}` : '');

async function poll(): Promise<void> {
  const interval = Math.min(1000, Math.max(POLL_MS, scene.robots.length));
  const asked = fleet;
  try {
    const picked = encodeURIComponent(scene.selected ?? '');
    const response = await request(
      `snapshot?after=${events.serial}&picked=${picked}${fleetQuery()}`,
    );
    const snapshot = (await response.json()) as Snapshot;
    if (asked === fleet) show(snapshot, interval);
    if (snapshot.hasRoom && !scene.floor) {
      scene.floor = await decodeFloor((await (await request('room')).json()) as RoomPicture);
    }
    document.body.classList.remove('disconnected');
  } catch (error) {
    troubles.snapshot = `${(error as Error).message} What is shown is out of date, and the stop button will not work.`;
    document.body.classList.add('disconnected');
  }
  showAlert();
  setTimeout(() => void poll(), interval);
}

/** A slow screen gets fewer frames, so that drawing never keeps the stop button waiting. */
function animate(): void {
  const began = performance.now();
  try {
    map.draw();
  } finally {
    const pause = Math.max(FRAME_MS, 4 * (performance.now() - began));
    setTimeout(() => requestAnimationFrame(animate), pause);
  }
}

async function download(name: string): Promise<void> {
  const href = URL.createObjectURL(await (await request(`${name}.csv?${fleetQuery()}`)).blob());
  Object.assign(make('a'), { href, download: `${name}.csv` }).click();
  URL.revokeObjectURL(href);
}

// On the press, not the release: a finger that slips off the button has still asked for a stop.
find('#stop').addEventListener('pointerdown', () => command('stop'));
find('#stop').addEventListener('click', ({ detail }) => detail === 0 && command('stop'));
find('#resume').addEventListener('click', () => command('resume'));
find('#details-close').addEventListener('click', () => select(undefined));
addEventListener('keydown', ({ key }) => key === 'Escape' && (scene.placing = undefined));
find('#filter').addEventListener('input', showPanels);
for (const name of ['robots', 'events']) {
  find(`#${name}-csv`).addEventListener('click', () => void download(name));
}
chooser.addEventListener('change', () => {
  fleet = chooser.value;
  settled = true;
  history.replaceState(null, '', `?fleet=${encodeURIComponent(fleet)}`);
  startAfresh();
});

void poll();
animate();
