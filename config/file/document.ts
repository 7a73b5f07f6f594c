/** From text to a tree, with tabs, anchors, merge keys and duplicate keys dealt with. */
import { isAlias, isScalar, isSeq } from 'yaml';
import type { ParsedNode, YAMLMap } from 'yaml';
import type { KeyPath } from '../fleet.js';
import { LIMITS } from '../limits.js';
import { quote } from '../wording.js';
import type { Report } from './report.js';
import { parseSyntax } from './syntax.js';
import type { Syntax } from './syntax.js';
import { entriesOf } from './tree.js';
import type { Entry, Item, Table } from './tree.js';

const TABBED_INDENT = /^ *\t[ \t]*(?=[^\s#])/gm;
const TAB_WIDTHS = [2, 4, 8];

/** Undefined, with the reason reported, if the text is not one YAML document within the limits. */
export function parseTree(text: string, report: Report): Item | undefined {
  // Text copied from a web page has no-break spaces, which YAML takes for letters.
  const syntax = parseWithTabs(text.replaceAll('\u00A0', ' '));
  for (const { line, message, remedy } of syntax.faults) {
    report.error({ path: [], line }, message, remedy);
  }
  if (syntax.faults.length > 0) return undefined;
  const builder = new TreeBuilder(syntax, report);
  const root = builder.build(syntax.contents, [], 1);
  return builder.broken ? undefined : root;
}

/** YAML forbids tabs as indentation. They are taken where every usual width means the same. */
function parseWithTabs(text: string): Syntax {
  const asTyped = parseSyntax(text);
  const firstTab = text.search(TABBED_INDENT);
  if (asTyped.faults.length === 0 || firstTab < 0) return asTyped;
  const readings = TAB_WIDTHS.map((width) => parseSyntax(expandTabs(text, width)));
  const valid = readings.filter(({ faults }) => faults.length === 0);
  if (new Set(valid.map(({ contents }) => outline(contents))).size === 1) return valid[0];
  const line = text.slice(0, firstTab).split('\n').length;
  const fault = {
    line,
    message: 'tabs indent the file from here, and how its keys nest depends on how wide a tab is',
    remedy: 'Indent with spaces.',
  };
  const mixed = valid.length > 0 || /^ +[^\s#]/m.test(text);
  const others = valid.length > 0 ? [] : readings[0].faults;
  return { ...asTyped, faults: mixed ? [fault, ...others] : others };
}

function expandTabs(text: string, width: number): string {
  return text.replace(TABBED_INDENT, (indent) => {
    let column = 0;
    for (const character of indent) column += character === ' ' ? 1 : width - (column % width);
    return ' '.repeat(column);
  });
}

/** How a document nests, without its text. */
function outline(node: ParsedNode | null): string {
  if (!node || isScalar(node) || isAlias(node)) return '.';
  const children = isSeq(node) ? node.items : node.items.map(({ value }) => value);
  return `(${children.map(outline).join('')})`;
}

class TreeBuilder {
  /** Whether a part of the tree is missing, so that checking it would mislead. */
  broken = false;
  private overLimit = false;
  private readonly anchors = new Map<string, { item: Item; values: number; height: number }>();
  /** The values so far, and the deepest level under the node in hand, with aliases written out. */
  private values = 0;
  private deepest = 0;

  constructor(
    private readonly syntax: Syntax,
    private readonly report: Report,
  ) {}

  build(node: ParsedNode | null, path: KeyPath, nearLine: number): Item {
    const line = node ? this.syntax.lineAt(node.range[0]) : nearLine;
    if (!node) return nothing(line);
    if (isAlias(node)) return this.alias(node.source, path, line);
    const { values, deepest } = this;
    this.values++;
    this.deepest = path.length;
    let item: Item;
    if (isScalar(node)) {
      const source = this.syntax.text.slice(node.range[0], node.range[1]);
      const quoted = node.type !== 'PLAIN';
      item = { kind: 'scalar', line, text: node.source, quoted };
      if (!quoted && source.includes('\n')) item = { ...item, unfolded: source };
    } else if (isSeq(node)) {
      const items = node.items.map((child, i) => this.build(child, [...path, i], line));
      item = { kind: 'list', line, items };
    } else {
      item = this.table(node, path, line);
    }
    if (node.anchor) {
      const height = this.deepest - path.length;
      this.anchors.set(node.anchor, { item, values: this.values - values, height });
    }
    this.deepest = Math.max(this.deepest, deepest);
    return item;
  }

  private alias(name: string, path: KeyPath, line: number): Item {
    const anchor = this.anchors.get(name);
    if (!anchor) {
      const message = `the alias ${quote(`*${name}`)} has no anchor that ends above it`;
      return this.refuse({ path, line }, message, 'Mark a value with &name before *name uses it.');
    }
    if (this.overLimit) return nothing(line);
    this.values += anchor.values;
    this.deepest = Math.max(this.deepest, path.length + anchor.height);
    if (this.values <= LIMITS.values && this.deepest <= LIMITS.depth) return anchor.item;
    this.overLimit = true;
    const limit =
      this.deepest > LIMITS.depth ? `${LIMITS.depth} levels` : `${LIMITS.values} values`;
    const message = `aliases expand the file beyond the limit of ${limit}`;
    return this.refuse({ path: [], line }, message, 'Put what followers share in `defaults`.');
  }

  private table(node: YAMLMap.Parsed, path: KeyPath, line: number): Table {
    const entries = new Map<string, Entry>();
    const merged: Item[] = [];
    for (const pair of node.items) {
      const key = this.build(pair.key, path, line);
      if (key.kind !== 'scalar') {
        const message = `a ${key.kind} stands where a key should be`;
        this.refuse({ path, line: key.line }, message, 'Write `key: value`, with one name a key.');
        continue;
      }
      const where = { path: [...path, key.text], line: key.line };
      const item = this.build(pair.value, where.path, key.line);
      const earlier = entries.get(key.text);
      if (key.text === '<<' && !key.quoted) {
        const maps = item.kind === 'list' ? item.items : [item];
        for (const map of maps) merged.push(map);
        if (!this.broken && maps.some(({ kind }) => kind !== 'map')) {
          this.refuse(where, 'only maps can be merged with <<', 'Give it the alias of a map.');
        }
      } else if (earlier) {
        const isId = path.length === 1 && (path[0] === 'leaders' || path[0] === 'followers');
        const message = `duplicate ${isId ? 'id' : 'key'} ${quote(key.text)}: it is also on line ${earlier.line}`;
        this.report.error(
          where,
          message,
          isId ? 'Give each agent its own id.' : 'Keep one of them.',
        );
      } else {
        entries.set(key.text, { line: key.line, item });
      }
    }
    for (const [key, entry] of merged.flatMap((map) => [...entriesOf(map)])) {
      if (!entries.has(key)) entries.set(key, entry);
    }
    return { kind: 'map', line, entries };
  }

  private refuse(where: { path: KeyPath; line: number }, message: string, remedy: string): Item {
    this.broken = true;
    this.report.error(where, message, remedy);
    return nothing(where.line);
  }
}

function nothing(line: number): Item {
  return { kind: 'scalar', line, text: '', quoted: false };
}
