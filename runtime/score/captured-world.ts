/** A real fleet as motion capture sees it, in the shape in which a simulated one is scored. */
import { agentShape } from '../../config/agent-shape.js';
import type { Fleet } from '../../config/fleet.js';
import type { Topics } from '../../hal/ros2/client/topics.js';
import { bodyName, trackBodies } from '../../hal/ros2/devices/capture.js';
import type { Source } from '../../hal/ros2/devices/inlet.js';
import type { CaptureSettings } from '../../hal/ros2/settings.js';
import { Scenery } from '../../sim/room/scenery.js';
import type { Observed } from '../../sim/scoring/observed.js';

/** Seconds for which a body's last pose stands for where it is. */
const FRESH = 0.25;

interface CapturedBody {
  readonly id: string;
  readonly output: Float64Array;
  readonly radius: number;
  heading: number;
  /** Infinity for an anchor that has no markers, and is where the fleet file says. */
  seenAt: number;
}

export class CapturedWorld implements Observed {
  time = 0;
  readonly bodies: readonly CapturedBody[];
  /** What the fleet's map shows. The simulator's obstacles and people are not in a real room. */
  readonly scenery: Scenery;
  private readonly sources: Source[];

  constructor(
    fleet: Fleet,
    node: Topics,
    private readonly settings: CaptureSettings,
    private readonly now: () => number,
  ) {
    const { radii } = fleet.followers[0];
    const outputs = fleet.leaderModel.D.length;
    const anchors = new Map(
      fleet.followers.flatMap(({ id }) => [...(agentShape(fleet, id).anchors ?? [])]),
    );
    this.bodies = fleet.scenario.agents.map(({ id }) => ({
      id,
      output: Float64Array.from(anchors.get(id) ?? new Float64Array(outputs)),
      radius: radii.get(id) ?? 0,
      heading: NaN,
      seenAt: anchors.has(id) ? Infinity : -Infinity,
    }));
    this.scenery = new Scenery({ room: fleet.room, obstacles: [], people: [], unheardRobots: [] });

    const byId = new Map(this.bodies.map((body) => [body.id, body]));
    const context = { now, passive: true };
    this.sources = trackBodies(node, settings, context, [...byId.keys()], (id, seen) => {
      const body = byId.get(id);
      if (!body) return;
      const [x, y, heading] = seen.pose;
      body.output.set([x, y, seen.height].slice(0, outputs));
      Object.assign(body, { heading, seenAt: seen.time });
    });
  }

  /** The names of the rigid bodies that are out of sight just now. */
  lost(): string[] {
    const lost = this.bodies.filter(({ seenAt }) => this.now() - seenAt > FRESH);
    return lost.map(({ id }) => bodyName(this.settings, id));
  }

  /** The first thing that is wrong with the topics, if anything is. */
  get fault(): string {
    const blamed = this.sources.filter((_, i) => this.bodies[i].seenAt !== Infinity);
    return (blamed.length > 0 ? blamed : this.sources).find(({ fault }) => fault)?.fault ?? '';
  }
}
