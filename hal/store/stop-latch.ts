import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { z } from 'zod';
import { decodeJson } from '../json.js';
import { AtomicFile } from './atomic-file.js';

const VERSION = 1;
const REMEMBERED = 32;

const stopSchema = z.object({ order: z.string(), by: z.string(), reason: z.string() });
const fileSchema = z.object({
  version: z.literal(VERSION),
  /** Those in force, oldest first. */
  stops: z.array(stopSchema.extend({ fleetWide: z.boolean() })),
  /** The orders of those that have been lifted. */
  lifted: z.array(z.string()),
});

/** `order` tells one stop from another, and from a repeat of itself. */
export type Stop = z.infer<typeof stopSchema>;

/** An agent's emergency stop. It is kept in stop.json, so it holds across restarts. */
export class StopLatch {
  /** The stop in force, in words; empty if there is none. */
  halt = '';
  private readonly file: AtomicFile;
  private readonly listeners = new Set<() => void>();
  private readonly watchers = new Set<() => void>();
  /** Why the last write failed; empty if it did not. */
  private unsaved = Promise.resolve('');
  private state: z.infer<typeof fileSchema> = { version: VERSION, stops: [], lifted: [] };

  constructor(
    folder: string,
    private readonly log: Logger,
  ) {
    this.file = new AtomicFile(join(folder, 'stop.json'));
    let saved: typeof this.state | undefined;
    try {
      saved = decodeJson(fileSchema, readFileSync(this.file.path));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return;
    }
    // A file that cannot be read may have held a stop.
    const reason = `${this.file.path} cannot be read`;
    const stops = [{ order: 'unreadable', by: 'the node itself', reason, fleetWide: false }];
    this.adopt(saved ?? { ...this.state, stops });
  }

  /** The stops in force that were meant for the whole fleet, oldest first. */
  get fleetStops(): Stop[] {
    return this.state.stops.filter((stop) => stop.fleetWide);
  }

  /** Whether this order is in force, or has been lifted. */
  knows(order: string): boolean {
    return this.state.lifted.includes(order) || this.inForce(order);
  }

  hasLifted(order: string): boolean {
    return this.state.lifted.includes(order) && !this.inForce(order);
  }

  /** `listener` is called after every stop and resume, before anything is written. */
  onChange(listener: () => void): () => void {
    this.watchers.add(listener);
    return () => this.watchers.delete(listener);
  }

  /** `listener` is called on every stop, before anything is written. */
  onStop(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Halts at once. Resolves once that is on the disk, or else to why it is not. */
  stop({ order, by, reason }: Stop, fleetWide = false): Promise<string> {
    const { stops } = this.state;
    const repeat = this.inForce(order);
    const stop = { order, by: by.slice(0, 200), reason: reason.slice(0, 500), fleetWide };
    // Only the newest is shown, so the others need no more than their orders.
    const earlier = stops.slice(-REMEMBERED).map((one) => ({ ...one, reason: '' }));
    if (!repeat) this.adopt({ ...this.state, stops: [...earlier, stop] });
    this.listeners.forEach((listener) => listener());
    this.watchers.forEach((watcher) => watcher());
    return repeat ? this.saveIfUnsaved() : this.save();
  }

  /** The caller must be sure that the wish to resume is fresh. Resolves as `stop` does. */
  resume(): Promise<string> {
    const { stops, lifted } = this.state;
    if (stops.length === 0) return this.saveIfUnsaved();
    const orders = [...lifted, ...stops.map((stop) => stop.order)];
    this.adopt({ version: VERSION, stops: [], lifted: orders.slice(-2 * REMEMBERED) });
    this.watchers.forEach((watcher) => watcher());
    return this.save();
  }

  async close(): Promise<void> {
    await this.unsaved;
  }

  private inForce(order: string): boolean {
    return this.state.stops.some((stop) => stop.order === order);
  }

  private adopt(state: typeof this.state): void {
    const stop = state.stops.at(-1);
    this.state = state;
    this.halt = stop ? `emergency stop by ${stop.by}${stop.reason && `: ${stop.reason}`}` : '';
  }

  private async saveIfUnsaved(): Promise<string> {
    return (await this.unsaved) && this.save();
  }

  private save(): Promise<string> {
    this.unsaved = this.file.write(`${JSON.stringify(this.state)}\n`).then(
      () => '',
      ({ message }: Error) => {
        this.log.error(`a restart will not know of this stop or resume: ${message}`);
        return message;
      },
    );
    return this.unsaved;
  }
}
