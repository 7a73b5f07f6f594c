import { copyBroadcast } from '../controller/broadcast.js';
import { Random } from '../controller/random.js';
import { INSTANT } from '../controller/tick/stepper.js';
import { distance } from '../controller/tick/vectors.js';
import { MAX_HELD } from '../hal/link/impaired.js';
import { createBroadcast, type Broadcast, type PeerLink } from '../hal/ports.js';
import { Robot } from './bodies/robot.js';
import type { Solid } from './bodies/solid.js';
import type { Reception } from './reception.js';
import type { World } from './world.js';

/** A copy of a message, which its sender may use again once nobody is left to read it. */
interface Envelope {
  readonly message: Broadcast;
  readers: number;
}

/**
 * One agent's end of the simulated network. Each copy of a message is lost or delayed on its own,
 * so jitter reorders them. Clocks agree here; on real links the adapter sees to that.
 */
class Radio implements PeerLink {
  readonly listeners: Radio[] = [];
  private readonly random: Random;
  private readonly reception: Reception;
  /** Its own messages, in a ring whose oldest is at `oldest`. */
  private readonly sent: Envelope[] = [];
  private oldest = 0;
  /** Messages on their way here, and when each arrives. */
  private readonly coming: Envelope[] = [];
  private readonly arrivals: number[] = [];
  private count = 0;
  private cursor = 0;
  private passed = 0;
  /** What a stall is holding back, each way. */
  private readonly outbox: Envelope[] = [];
  private readonly inbox: Envelope[] = [];
  /** The radios of the robots nearby that are not listeners, and the list they were drawn from. */
  private bystanders: Radio[] = [];
  private listed: readonly Solid[] | undefined;

  constructor(
    private readonly body: Solid,
    private readonly world: World,
    private readonly radios: ReadonlyMap<Solid, Radio>,
  ) {
    this.random = new Random(world.scenario.seed, `radio/${body.id}`);
    this.reception = world.reception(body.id);
  }

  send(message: Broadcast): void {
    const { reception, outbox } = this;
    if (reception.muted || (reception.stalled && outbox.length >= MAX_HELD)) return;
    const envelope = this.enclose(message);
    if (reception.stalled) return void outbox.push(envelope);
    if (outbox.length > 0) for (const held of outbox.splice(0)) this.transmit(held);
    this.transmit(envelope);
  }

  take(): Broadcast | undefined {
    const { reception, inbox } = this;
    if (reception.stalled) {
      for (let held = this.arrived(); held; held = this.arrived()) {
        if (inbox.length < MAX_HELD) inbox.push(held);
        else held.readers--;
      }
      return undefined;
    }
    const envelope = inbox.length > 0 ? inbox.shift() : this.arrived();
    if (envelope) envelope.readers--;
    return envelope?.message;
  }

  /** The sender counts as a reader until it has transmitted. */
  private enclose(message: Broadcast): Envelope {
    const { sent } = this;
    if (sent.length === 0 || sent[this.oldest].readers > 0) {
      const blank = createBroadcast(this.body.id, message.eta.length, message.output.length);
      sent.splice(this.oldest, 0, { message: blank, readers: 0 });
    }
    const envelope = sent[this.oldest];
    this.oldest = (this.oldest + 1) % sent.length;
    copyBroadcast(envelope.message, message);
    envelope.readers = 1;
    return envelope;
  }

  private transmit(envelope: Envelope): void {
    const { body } = this;
    envelope.readers--;
    for (const listener of this.listeners) listener.receive(envelope);
    if (body.radius === 0 || !envelope.message.located) return;

    if (this.listed !== body.nearby) this.findBystanders();
    const { reach } = this.world.scenario;
    for (const radio of this.bystanders) {
      if (distance(radio.body.output, body.output) <= reach) radio.receive(envelope);
    }
  }

  private receive(envelope: Envelope): void {
    const { latency, jitter, loss } = this.reception;
    if (loss > 0 && this.random.uniform() < loss) return;
    envelope.readers++;
    this.coming[this.count] = envelope;
    this.arrivals[this.count] = this.world.time + latency;
    if (jitter > 0) this.arrivals[this.count] += jitter * this.random.uniform();
    this.count++;
  }

  /** The first of those that are due. Those that are not are closed up behind the cursor. */
  private arrived(): Envelope | undefined {
    const { coming, arrivals } = this;
    while (this.cursor < this.count) {
      const envelope = coming[this.cursor];
      const arrival = arrivals[this.cursor++];
      if (arrival > this.world.time + INSTANT) {
        coming[this.passed] = envelope;
        arrivals[this.passed++] = arrival;
      } else if (this.reception.muted) {
        envelope.readers--;
      } else {
        return envelope;
      }
    }
    this.count = this.passed;
    this.cursor = this.passed = 0;
    return undefined;
  }

  private findBystanders(): void {
    this.listed = this.body.nearby;
    this.bystanders = this.listed
      .filter((other) => other instanceof Robot && !other.heard.includes(this.body))
      .flatMap((other) => this.radios.get(other) ?? []);
  }
}

/** A peer link for each of the world's bodies, in their order. */
export function createNetwork(world: World): PeerLink[] {
  const radios = new Map<Solid, Radio>();
  for (const body of world.bodies) radios.set(body, new Radio(body, world, radios));
  for (const [body, radio] of radios) {
    for (const speaker of body.heard) radios.get(speaker)?.listeners.push(radio);
  }
  return [...radios.values()];
}
