import type { FileNote } from './wire.js';

/** A fleet file in short. */
export interface Fingerprint {
  /** Of its whole text, and its maps. */
  readonly digest: string;
  /** A hash of each key that all robots should share, by its path. */
  parts(): Readonly<Record<string, string>>;
}

/** Seconds after which a silent peer's file no longer matters. Pings come every two or so. */
const FORGET = 10;
const NAMED_PARTS = 4;

interface PeerFile {
  readonly digest: string | undefined;
  heardAt: number;
  /** Whether it has asked for this agent's parts. */
  asking: boolean;
  /** The paths that differ; undefined until its parts have come. */
  differences?: readonly string[];
}

/**
 * Compares fleet files with the peers that an agent pings or is pinged by. Every ping and pong
 * bears a digest, and the parts follow only where two digests differ.
 */
export class Agreement {
  private readonly peers = new Map<string, PeerFile>();

  constructor(private readonly own: Fingerprint) {}

  /** What to tell this peer. */
  note(id: string): FileNote {
    const peer = this.peers.get(id);
    const parts = peer?.asking ? this.own.parts() : undefined;
    if (peer) peer.asking = false;
    const asking = peer?.digest !== undefined && peer.differences === undefined;
    return { file: this.own.digest, parts, asking: asking || undefined };
  }

  hear(id: string, { file: digest, parts, asking = false }: FileNote, now: number): void {
    if (digest === this.own.digest) return void this.peers.delete(id);
    const known = this.peers.get(id);
    const peer = known && known.digest === digest ? known : { digest, heardAt: now, asking };
    this.peers.set(id, Object.assign(peer, { heardAt: now, asking }));
    if (parts) Object.assign(peer, { differences: differences(this.own.parts(), parts) });
  }

  warnings(now: number): string[] {
    const warnings: string[] = [];
    for (const [id, { digest, heardAt, differences = [] }] of this.peers) {
      if (now - heardAt > FORGET) this.peers.delete(id);
      else if (digest === undefined) {
        warnings.push(
          `${id} runs an older release of Corral, which has no supervisor and takes no orders but the stop: upgrade it`,
        );
      } else if (differences.length > 0) {
        const more = differences.length - NAMED_PARTS;
        const where =
          differences.slice(0, NAMED_PARTS).join(', ') + (more > 0 ? ` and ${more} more` : '');
        warnings.push(`${id} has another fleet file, which differs from this one in ${where}`);
      }
    }
    return warnings;
  }
}

function differences(...files: Readonly<Record<string, string>>[]): string[] {
  const [a, b] = files.map((parts) => new Map(Object.entries(parts)));
  return [...new Set([...a.keys(), ...b.keys()])].filter((path) => a.get(path) !== b.get(path));
}
