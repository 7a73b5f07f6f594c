/** What `corral doctor` finds out by listening to an agent's devices and neighbours. */
import type { AgentShape } from '../hal/device.js';
import type { Peer } from '../hal/link/peer.js';
import type { Reading } from '../hal/ports.js';
import type { Stance, StanceFindings } from './commissioning/stance.js';
import type { Hardware } from './hardware.js';

/** Kinds and peers that are listed for one device, at most. */
const MAX_STREAMS = 64;

/** One source of input. A rate is in messages a second, and an age in seconds. */
export interface Stream {
  readonly name: string;
  readonly rate: number;
  /** Absent if nothing came. */
  readonly age?: number;
  readonly latest: Readonly<Record<string, number | boolean | number[]>>;
}

/** Only a ground robot has a `pose`, `residuals` and `needsDrive`. */
export interface Diagnosis extends Partial<StanceFindings> {
  readonly id: string;
  readonly devices: { name: string; address: string; fault: string; streams: Stream[] }[];
  readonly neighbors: (Stream & { loss: number })[];
  readonly problems: string[];
  /** What is worth knowing, but may be no fault. */
  readonly notes: string[];
}

class Tally {
  count = 0;
  private first = NaN;
  private last = NaN;

  add(now: number, count = this.count + 1): void {
    if (this.count === 0) this.first = now;
    this.count = count;
    this.last = now;
  }

  measure(now: number): Pick<Stream, 'rate' | 'age'> {
    if (this.count === 0) return { rate: 0 };
    const span = this.last - this.first;
    return { rate: span > 0 ? (this.count - 1) / span : 0, age: now - this.last };
  }
}

function valuesOf(reading: Reading): Stream['latest'] {
  if ('values' in reading) return { values: Array.from(reading.values) };
  const shown = Object.entries(reading).filter(
    (entry): entry is [string, number] => entry[0] !== 'time' && Number.isFinite(entry[1]),
  );
  return Object.fromEntries(shown);
}

export class Examination {
  private readonly streams = new Map<string, Map<string, { tally: Tally; latest: Reading }>>();
  private readonly heard = new Map<string, Tally>();

  constructor(
    private readonly agent: AgentShape,
    private readonly now: () => number,
    private readonly stance?: Stance,
  ) {}

  note(reading: Reading, device: string): void {
    this.stance?.sense(reading);
    const streams =
      this.streams.get(device) ?? new Map<string, { tally: Tally; latest: Reading }>();
    this.streams.set(device, streams);
    const name = 'peer' in reading ? `${reading.kind} ${reading.peer}`.trim() : reading.kind;
    if (!streams.has(name) && streams.size >= MAX_STREAMS) return;
    const tally = streams.get(name)?.tally ?? new Tally();
    tally.add(this.now());
    streams.set(name, { tally, latest: reading });
  }

  /** Call it often, with each neighbour. */
  poll(id: string, { received, heardAt }: Peer): void {
    const tally = this.heard.get(id) ?? new Tally();
    this.heard.set(id, tally);
    if (received > tally.count) tally.add(heardAt, received);
  }

  diagnose(hardware: Hardware, neighborTimeout: number): Diagnosis {
    const now = this.now();
    const devices = [...hardware.devices].map(([name, { address, fault }]) => ({
      name,
      address,
      fault: hardware.optional ? '' : fault,
      streams: [...(this.streams.get(name) ?? [])].map(([kind, { tally, latest }]) => ({
        name: kind,
        ...tally.measure(now),
        latest: valuesOf(latest),
      })),
    }));
    const neighbors = [...hardware.link.neighbors].map(([name, peer]) => {
      this.poll(name, peer);
      const { output, located, guiding } = peer.latest;
      const latest: Stream['latest'] =
        peer.received > 0 ? { output: Array.from(output), located, guiding } : {};
      const measured = this.heard.get(name)?.measure(now) ?? { rate: 0 };
      return { name, ...measured, loss: peer.loss(now), latest };
    });
    const found = this.stance?.findings();
    const problems = [
      hardware.lack,
      hardware.linkFault && `link: ${hardware.linkFault}`,
      ...devices.map(({ name, fault }) => fault && `${name}: ${fault}`),
      ...neighbors.map(({ name, age = Infinity }) =>
        age > neighborTimeout ? `neighbour ${name} is not heard; is its node running?` : '',
      ),
      ...(found?.problems ?? []),
    ].filter(Boolean);
    const notes = [...this.notes(devices), ...(found?.notes ?? [])];
    return { id: this.agent.id, devices, neighbors, ...found, problems, notes };
  }

  private notes(devices: Diagnosis['devices']): string[] {
    const { agent } = this;
    const names = new Set(devices.flatMap(({ streams }) => streams.map(({ name }) => name)));
    const kind = agent.kind === 'robot' ? 'sighting' : 'relative';
    const nameless = names.has(kind) || (this.stance?.recognised.length ?? 0) > 0;
    const unseen = agent.neighbors.filter((id) => !names.has(`${kind} ${id}`) && !nameless);
    return [
      ...(unseen.length > 0 ? [`no sensor has measured ${unseen.join(', ')}`] : []),
      ...(agent.kind === 'robot' && !names.has('odometry') ? ['no device gives odometry'] : []),
    ];
  }
}
