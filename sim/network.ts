import { copyBroadcast } from '../controller/broadcast.js';
import { Random } from '../controller/random.js';
import { INSTANT } from '../controller/tick/stepper.js';
import { distance } from '../controller/tick/vectors.js';
import { createBroadcast, type Broadcast, type PeerLink } from '../hal/ports.js';
import { Robot } from './bodies/robot.js';
import type { Solid } from './bodies/solid.js';
import type { World } from './world.js';

/**
 * One agent's end of the simulated network. Each copy of a message is lost or delayed on its own,
 * so jitter reorders them. Clocks agree here; on real links the adapter sees to that.
 */
class Radio implements PeerLink {
  readonly listeners: Radio[] = [];
  private readonly random: Random;
  /** Its own messages, kept until the last copy has arrived. */
  private readonly sent: Broadcast[];
  private sends = 0;
  /** Messages on their way here, and when each arrives. */
  private readonly coming: Broadcast[] = [];
  private readonly arrivals: number[] = [];
  private count = 0;
  private cursor = 0;
  /** The radios of the robots nearby that do not follow it, and the list they were drawn from. */
  private bystanders: Radio[] = [];
  private listed: readonly Solid[] | undefined;

  constructor(
    private readonly body: Solid,
    private readonly world: World,
    private readonly radios: ReadonlyMap<Solid, Radio>,
  ) {
    const { seed, network, rate, leaderModel } = world.scenario;
    this.random = new Random(seed, `radio/${body.id}`);
    this.sent = Array.from(
      { length: Math.ceil((network.latency + network.jitter) * rate) + 2 },
      () => createBroadcast(body.id, leaderModel.S.length, leaderModel.D.length),
    );
  }

  send(message: Broadcast): void {
    const { body, world, listeners } = this;
    if (world.faults.active(body.id, 'mute')) return;
    const kept = this.sent[this.sends];
    this.sends = (this.sends + 1) % this.sent.length;
    copyBroadcast(kept, message);
    for (let i = 0; i < listeners.length; i++) listeners[i].receive(kept);
    if (body.radius === 0 || !message.located) return;

    if (this.listed !== body.nearby) this.findBystanders();
    for (let i = 0; i < this.bystanders.length; i++) {
      const radio = this.bystanders[i];
      if (distance(radio.body.output, body.output) <= world.scenario.reach) radio.receive(kept);
    }
  }

  take(): Broadcast | undefined {
    const { coming, arrivals, world } = this;
    while (this.cursor < this.count) {
      const i = this.cursor;
      if (arrivals[i] > world.clock.now + INSTANT) {
        this.cursor++;
        continue;
      }
      const message = coming[i];
      coming[i] = coming[--this.count];
      arrivals[i] = arrivals[this.count];
      if (!world.faults.active(this.body.id, 'mute')) return message;
    }
    this.cursor = 0;
    return undefined;
  }

  private receive(message: Broadcast): void {
    const { scenario, clock } = this.world;
    const { latency, jitter, loss } = scenario.network;
    if (loss > 0 && this.random.uniform() < loss) return;
    this.coming[this.count] = message;
    this.arrivals[this.count] = clock.now + latency;
    if (jitter > 0) this.arrivals[this.count] += jitter * this.random.uniform();
    this.count++;
  }

  private findBystanders(): void {
    const { body } = this;
    this.listed = body.nearby;
    this.bystanders = [];
    for (const other of body.nearby) {
      const radio = this.radios.get(other);
      if (radio && other instanceof Robot && !other.neighbors.includes(body))
        this.bystanders.push(radio);
    }
  }
}

/** A peer link for each of the world's bodies, in their order. */
export function createNetwork(world: World): PeerLink[] {
  const radios = new Map<Solid, Radio>();
  for (const body of world.bodies) radios.set(body, new Radio(body, world, radios));
  for (const [body, radio] of radios) {
    for (const neighbor of body.neighbors) radios.get(neighbor)?.listeners.push(radio);
  }
  return [...radios.values()];
}
