/** Reads a sensor log: JSON Lines of positions, odometry and sightings, in time order. */
import type { AgentSpec } from '../controller/spec.js';
import type { LogRecord } from '../sim/log-replay.js';
import { numberIn } from './file/notation.js';
import type { Fleet } from './fleet.js';
import { LIMITS } from './limits.js';
import { readLines, TextError } from './text.js';
import { closest, listOf, plain, quote } from './wording.js';

const VERSION = 1;
const TYPES = ['position', 'odometry', 'gyro', 'sighting'];
/** A first time beyond a day is a date, and becomes t = 0. A gap of more is a mistake. */
const DAY = 86_400;
/** Unix times in seconds stay below this for three thousand years. */
const LATEST = 1e11;
const EXAMPLE = '{"t":0.2,"type":"odometry","id":"r1","speed":0.1,"turnRate":0}';
const ONE_A_LINE = `Each line is one object, like ${EXAMPLE}.`;
/** Values that JSON forbids, and that Python and printf write all the same. */
const NOT_FINITE = /("\s*:\s*)([-+]?(?:nan|inf|infinity))(?=\s*[,}])/gi;
const MISSED = /^\s*[-+]?(nan|inf|infinity)\s*$/i;

/** The records of a log of any size, with times counted from its start. Throws at the first fault. */
export function* readSensorLog(path: string, fleet: Fleet): Generator<LogRecord, void, undefined> {
  const reader = new RecordReader(path, fleet);
  let empty = true;
  for (const text of readLines(path)) {
    const record = reader.read(text);
    if (!record) continue;
    empty = false;
    yield record;
  }
  if (empty) throw new TextError(path, 0, 'the log holds no records', ONE_A_LINE);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

class RecordReader {
  private readonly agents: ReadonlyMap<string, AgentSpec>;
  private line = 0;
  private fields: Record<string, unknown> = {};
  private origin = 0;
  private previous: { t: number; line: number } | undefined;

  constructor(
    private readonly path: string,
    fleet: Fleet,
  ) {
    const specs = [...fleet.leaders, ...fleet.followers];
    this.agents = new Map(specs.map((spec) => [spec.id.normalize(), spec]));
  }

  /** Undefined for a blank line or a comment. */
  read(text: string): LogRecord | undefined {
    this.line++;
    const trimmed = text.trim();
    if (trimmed === '' || trimmed.startsWith('#') || trimmed.startsWith('//')) return undefined;
    this.fields = this.parse(trimmed);
    const version = this.number('version', VERSION);
    if (version !== VERSION) {
      this.fail(
        `the record is in format version ${version}, and this Corral reads version ${VERSION}`,
        'Update Corral.',
      );
    }
    const type = this.required('type');
    const kind = typeof type === 'string' ? type.trim().toLowerCase() : type;
    const time = this.time();
    const agent = this.agent('id');
    const { id } = agent;
    switch (kind) {
      case 'position':
        return { kind, time, id, x: this.number('x'), y: this.number('y') };
      case 'odometry': {
        const [speed, lateral] = [this.number('speed'), this.number('lateral', 0)];
        return { kind, time, id, speed, lateral, turnRate: this.number('turnRate') };
      }
      case 'gyro':
        return { kind, time, id, turnRate: this.number('turnRate') };
      case 'sighting':
        return { kind, time, id, ...this.sighting(agent) };
      default:
        return this.fail(`unknown type ${quote(type)}`, `The types are ${listOf(TYPES)}.`);
    }
  }

  private parse(text: string): Record<string, unknown> {
    const value = parseJson(text) ?? parseJson(text.replace(NOT_FINITE, '$1"$2"'));
    if (value === undefined && text.startsWith('{')) {
      const cut = !text.includes('}');
      this.fail(
        `the line is not ${cut ? 'a whole JSON object' : 'valid JSON'}: ${quote(text)}`,
        cut ? `If the log was cut short here, delete the line. ${ONE_A_LINE}` : ONE_A_LINE,
      );
    }
    if (text.startsWith('[')) {
      this.fail(
        'this is a JSON array, and a log is JSON Lines',
        `${ONE_A_LINE} \`jq -c '.[]'\` converts an array.`,
      );
    }
    if (typeof value !== 'object' || value === null || Array.isArray(value)) {
      this.fail(`the line is not a JSON object: ${quote(text)}`, ONE_A_LINE);
    }
    return value as Record<string, unknown>;
  }

  private time(): number {
    const t = this.number('t');
    const { previous } = this;
    if (t < 0 || t > LATEST) {
      this.fail(
        `t is ${t}, which is ${t < 0 ? 'negative' : 'too large to be in seconds'}`,
        'Give seconds from the start, or Unix time in seconds.',
      );
    }
    if (!previous) this.origin = t > DAY ? t : 0;
    else if (t < previous.t) {
      this.fail(
        `time goes backwards, to ${t} from ${previous.t} on line ${previous.line}`,
        'Sort the lines by t, and stamp them all from one clock.',
      );
    } else if (t - previous.t > DAY) {
      this.fail(
        `time jumps by more than a day, to ${t} from ${previous.t} on line ${previous.line}`,
        'Stamp all lines from one clock, in seconds, and give each run a log of its own.',
      );
    }
    this.previous = { t, line: this.line };
    // A double holds a Unix time to about a microsecond; finer digits are rounding errors.
    return Math.round((t - this.origin) * 1e6) / 1e6;
  }

  private sighting(agent: AgentSpec): { peer: string; range: number; bearing: number } {
    const peer = this.agent('peer').id;
    if (peer === agent.id) this.fail(`${plain(peer)} sights itself`, 'Check "id" and "peer".');
    const kind = agent.role === 'follower' ? agent.sensor.kind : undefined;
    if (kind === 'relative') {
      this.fail(
        `${plain(agent.id)} has a sighting, but the fleet file gives it a relative sensor`,
        'Set its sensor.kind to range-bearing or range.',
      );
    }
    const bearing = kind === 'range-bearing' ? this.bearing() : NaN;
    return { peer, range: this.missed('range') ? NaN : this.number('range'), bearing };
  }

  /** Whether a key says, as drivers and loggers do, that there was no reading. */
  private missed(key: string): boolean {
    const value = this.fields[key];
    if (typeof value === 'string') return MISSED.test(value);
    return value === null || value === Infinity || value === -Infinity;
  }

  /** A sensor may miss a bearing now and then, but a misspelt key would lose them all unnoticed. */
  private bearing(): number {
    if (this.missed('bearing')) return NaN;
    const misspelt = !('bearing' in this.fields) && closest('bearing', Object.keys(this.fields));
    return this.number('bearing', misspelt ? undefined : NaN);
  }

  private agent(key: string): AgentSpec {
    const value = this.required(key);
    const id = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
    const agent = this.agents.get(id) ?? this.agents.get(id.normalize());
    if (agent) return agent;
    const guess = closest(id, this.agents.keys());
    return this.fail(
      `${key} ${quote(value)} is not in the fleet`,
      `${guess ? `Did you mean ${quote(guess)}? ` : ''}The fleet has ${listOf([...this.agents.keys()].map(plain))}.`,
    );
  }

  private number(key: string, fallback?: number): number {
    if (fallback !== undefined && (this.fields[key] ?? '') === '') return fallback;
    const written = this.required(key);
    const value = typeof written === 'string' ? numberIn(written) : written;
    if (typeof value !== 'number' || !(key === 't' || Math.abs(value) <= LIMITS.magnitude)) {
      this.fail(
        `${key} is ${quote(written)}, which is ${typeof value === 'number' ? 'too large' : 'not a number'}`,
        'Give a plain number in seconds, metres or radians, with a decimal point and no unit.',
      );
    }
    return value;
  }

  private required(key: string): unknown {
    const value = this.fields[key];
    if (value !== undefined) return value;
    const meant = closest(key, Object.keys(this.fields));
    return this.fail(
      `the record has no "${key}"`,
      meant
        ? `Write "${key}" in place of ${quote(meant)}.`
        : 'See docs/estimation.md for the keys.',
    );
  }

  private fail(problem: string, remedy: string): never {
    throw new TextError(this.path, this.line, problem, remedy);
  }
}
