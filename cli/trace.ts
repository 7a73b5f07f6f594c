import { closeSync, openSync, statSync, writeFileSync } from 'node:fs';
import { InputError } from '../config/input-error.js';
import type { Observed } from '../sim/scoring/observed.js';

const BUFFER = 1 << 16;

/** Quoted where CSV needs it. An id that a spreadsheet would run as a formula is kept as text. */
function cell(id: string): string {
  const text = /^[=+@]|^-[^\d]/.test(id) ? `'${id}` : id;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Refuses to write an output over one of the command's inputs. */
export function protectInputs(output: string | undefined, ...inputs: string[]): void {
  const identity = (path: string): string | undefined => {
    try {
      const stats = statSync(path);
      return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
    } catch {
      return undefined;
    }
  };
  const target = output === undefined ? undefined : identity(output);
  if (target !== undefined && inputs.some((input) => identity(input) === target)) {
    throw new InputError(`${output} is an input of this command; give the output another name.`);
  }
}

/** Streams the CSV `t,id,y1,y2,...`, with any `more` columns after those. */
export class TraceWriter {
  private readonly file: number;
  private readonly cells = new Map<string, string>();
  private pending: string;

  constructor(path: string, outputs: number, more: readonly string[] = []) {
    try {
      this.file = openSync(path, 'w');
    } catch (error) {
      throw new InputError(`Cannot write the trace: ${(error as Error).message}`);
    }
    const columns = Array.from({ length: outputs }, (_, i) => `y${i + 1}`);
    this.pending = `${['t', 'id', ...columns, ...more].join(',')}\n`;
  }

  write(time: number, id: string, output: ArrayLike<number>): void {
    let name = this.cells.get(id);
    if (name === undefined) this.cells.set(id, (name = cell(id)));
    let row = `${time},${name}`;
    for (let i = 0; i < output.length; i++) row += `,${output[i]}`;
    this.pending += `${row}\n`;
    if (this.pending.length > BUFFER) this.flush();
  }

  /** A row for each body. */
  writeWorld(world: Observed): void {
    for (const body of world.bodies) this.write(world.time, body.id, body.output);
  }

  close(): void {
    this.flush();
    closeSync(this.file);
  }

  private flush(): void {
    const text = this.pending;
    this.pending = '';
    writeFileSync(this.file, text);
  }
}
