/** What the page remembers between snapshots: where robots have been, their colours, the selection. */
import { byName } from '../../drawing/names.js';
import { short } from '../../drawing/numbers.js';
import { followerColor, NAMED_FOLLOWERS } from '../../drawing/palette.js';
import type { Scenery } from '../../drawing/room.js';
import type { MissionView, RobotView, Snapshot, StateView } from '../snapshot.js';
import { theme } from './dom.js';
import type { Floor } from './room-painter.js';

const TRAIL_SECONDS = 30;
/** Points in one trail, and in all of them. */
const TRAIL_POINTS = 300;
const ALL_TRAIL_POINTS = 8000;
const RECENT_STATES = 8;
/** The most that the map runs behind, in seconds, in order to move smoothly. */
const MAX_DELAY = 0.6;
const EMPTY: Scenery = { obstacles: [], people: [] };

export interface Track {
  readonly recent: { time: number; state: StateView }[];
  readonly trail: { time: number; estimate: number[] }[];
}

export class Scene {
  robots: RobotView[] = [];
  /** By name; each keeps its colour while the fleet stays the same. */
  followers: RobotView[] = [];
  selected?: string;
  /** The snapshot's time. */
  now = 0;
  outputs = 2;
  /** Whether outputs are metres on the ground. */
  metric = false;
  steerable: readonly string[] = [];
  simulated = false;
  floor?: Floor;
  scenery: Scenery = EMPTY;
  mission?: MissionView;
  /** The robot whose pose the next drag on the map gives. */
  placing?: string;
  private tracks = new Map<string, Track>();
  private colors = new Map<string, string>();
  private receivedAt = 0;
  private delay = 0;

  /** `interval` is the time between snapshots. */
  update({ fleet, now, simulation }: Snapshot, interval: number): void {
    this.robots = fleet?.robots ?? [];
    this.now = now;
    this.receivedAt = performance.now() / 1000;
    this.delay = Math.min(MAX_DELAY, (fleet?.period ?? 0) + 1.5 * interval);
    this.steerable = simulation?.steerable ?? [];
    this.simulated = simulation !== undefined;
    this.scenery = simulation?.scenery ?? EMPTY;
    this.mission = fleet?.mission;
    this.followers = this.robots
      .filter(({ role }) => role === 'follower')
      .sort((a, b) => byName(a.id, b.id));
    const named = this.crowded ? [] : this.followers;
    this.colors = new Map(named.map(({ id }, i) => [id, followerColor(i, 'dark')]));

    const states = this.robots.flatMap(({ state }) => state ?? []);
    const sizes = states.map(({ estimate }) => estimate.length).sort((a, b) => a - b);
    this.outputs = sizes[sizes.length >> 1] || 2;
    this.metric = this.floor !== undefined || states.some(({ radius }) => radius > 0);
    this.tracks = new Map(this.robots.map((robot) => [robot.id, this.extend(robot)]));
  }

  forget(): void {
    this.tracks.clear();
    this.selected = this.placing = this.floor = undefined;
  }

  get crowded(): boolean {
    return this.followers.length > NAMED_FOLLOWERS;
  }

  color({ id, role }: RobotView): string {
    return role === 'follower' ? (this.colors.get(id) ?? theme.accent) : theme.text;
  }

  distance(value: number): string {
    return this.metric ? `${value.toFixed(value < 10 ? 3 : 1)} m` : short(value, 2);
  }

  /** The instant that the map shows. */
  shownTime(): number {
    return this.now + performance.now() / 1000 - this.receivedAt - this.delay;
  }

  trail(id: string): Track['trail'] {
    return this.tracks.get(id)?.trail ?? [];
  }

  /** Robots report at different instants, so each is drawn between two of its reports. */
  stateAt(id: string, time: number): StateView | undefined {
    const recent = this.tracks.get(id)?.recent ?? [];
    const next = recent.findIndex((sample) => sample.time > time);
    if (next <= 0) return recent.at(next)?.state;
    const [from, to] = [recent[next - 1], recent[next]];
    const share = (time - from.time) / (to.time - from.time);
    const mix = (key: 'estimate' | 'target'): number[] =>
      to.state[key].map((value, i) => value + (1 - share) * (from.state[key][i] - value));
    return { ...to.state, estimate: mix('estimate'), target: mix('target') };
  }

  /** A robot that no longer knows where it is stays where it last did. */
  private extend({ id, state, heardAt: time }: RobotView): Track {
    const track = this.tracks.get(id) ?? { recent: [], trail: [] };
    const { recent, trail } = track;
    if (state?.located && time !== undefined && time !== recent.at(-1)?.time) {
      if (recent.push({ time, state }) > RECENT_STATES) recent.shift();
      const points = Math.min(TRAIL_POINTS, ALL_TRAIL_POINTS / this.robots.length);
      if (time - (trail.at(-1)?.time ?? -Infinity) > (0.8 * TRAIL_SECONDS) / points) {
        trail.push({ time, estimate: state.estimate });
      }
    }
    while (trail.length > 0 && trail[0].time < this.now - TRAIL_SECONDS) trail.shift();
    return track;
  }
}
