/** YAML's grammar, within limits, with its errors explained. JSON is YAML too. */
import { Composer, CST, Lexer, LineCounter, Parser } from 'yaml';
import type { ErrorCode, ParsedNode } from 'yaml';
import { LIMITS } from '../limits.js';

export interface SyntaxFault {
  readonly line: number;
  readonly message: string;
  readonly remedy: string;
}

export interface Syntax {
  readonly text: string;
  readonly contents: ParsedNode | null;
  readonly faults: readonly SyntaxFault[];
  lineAt(offset: number): number;
}

const INDENT = 'Line up the keys of one map, and close each [ and { that is opened above.';
const REMEDIES: Partial<Record<ErrorCode, string>> = {
  BAD_INDENT: INDENT,
  BLOCK_AS_IMPLICIT_KEY:
    'Check the indentation here and on the next line; quote text that holds ": ".',
  MULTILINE_IMPLICIT_KEY: 'Write `key: value`, with a colon and a space after each key.',
  MISSING_CHAR: 'Write `key: value`, put commas between items, and close each bracket and quote.',
  TAB_AS_INDENT: 'Indent with spaces.',
  BAD_DQ_ESCAPE: 'Put text that holds a backslash in single quotes.',
};

/** Lines that are not YAML for a reason that can be named. */
const HABITS: readonly (readonly [RegExp, string])[] = [
  [/^\{.*"t" *:.*\}\s*$/, 'This looks like a sensor log. Give the fleet file first.'],
  [/^```/, 'Remove the ``` lines round the text.'],
  [/^(<{7}|={7}|>{7})/, 'Resolve the merge conflict.'],
  [/:\s+\{(id|fleet|peer)\}\S/, 'Put text that starts with { in quotes.'],
  [/\]\s*;\s*(#.*)?$/, 'Remove the semicolon after the closing bracket.'],
  [/\]\.?'/, 'Write the matrix out transposed, as in [1; 2; 3].'],
  [/\]\s*\[/, 'Put a comma between the rows, as in [[1, 2], [3, 4]].'],
  [/^\s*(\/\/|%)/, 'Start a comment with #.'],
];

/** A parser that has lost its way reports every later line too. */
const MOST_FAULTS = 3;

class TooDeep extends Error {}

export function parseSyntax(text: string): Syntax {
  const lines = new LineCounter();
  const lineAt = (offset: number): number => lines.linePos(offset).line;
  const refused = (line: number, message: string, remedy: string): Syntax => {
    return { text, contents: null, faults: [{ line, message, remedy }], lineAt };
  };
  if (hasTooManyTokens(text)) {
    const message = `the file has more than the limit of ${LIMITS.tokens} YAML tokens`;
    return refused(
      1,
      message,
      'Check that it is a fleet file, and move what its followers repeat into `defaults`.',
    );
  }
  // The failsafe schema leaves every scalar as text, so that the id 007 is not the number 7.
  // The library's own search for duplicate keys is quadratic.
  const composer = new Composer({ schema: 'failsafe', resolveKnownTags: false, uniqueKeys: false });
  try {
    const documents = [...composer.compose(tokensOf(text, lines), true, text.length)];
    const errors = documents.flatMap((document) => document.errors);
    const firstOfLine = new Map(errors.toReversed().map((error) => [lineAt(error.pos[0]), error]));
    const faults = [...firstOfLine]
      .sort(([a], [b]) => a - b)
      .slice(0, MOST_FAULTS)
      .map(([line, { code, message }]) => {
        // The parser may only stumble on the line after the cause, or blame the one before it.
        const [habit] = [line, line - 1, line + 1].flatMap((near) => {
          const start = lines.lineStarts[near - 1] ?? text.length;
          const [typed] = text.slice(start, start + 500).split('\n');
          return HABITS.filter(([pattern]) => pattern.test(typed));
        });
        return {
          line,
          message: `this is not valid YAML or JSON: ${message.replace(/\p{Cc}/gu, ' ').slice(0, 160)}`,
          remedy: habit?.[1] ?? REMEDIES[code] ?? INDENT,
        };
      });
    const [first, second] = documents.filter(({ contents }) => {
      return contents && contents.range[1] > contents.range[0];
    });
    if (second && faults.length === 0) {
      faults.push({
        line: lineAt(second.range[0]),
        message: 'a second YAML document starts here',
        remedy: 'Keep one fleet in each file.',
      });
    }
    return { text, contents: first?.contents ?? null, faults, lineAt };
  } catch (error) {
    if (!(error instanceof TooDeep)) throw error;
    return refused(
      lines.lineStarts.length,
      `maps and lists are nested deeper than the limit of ${LIMITS.depth}`,
      'Close each [ and { that is opened above.',
    );
  }
}

/** Lexing alone is quick and needs no memory, unlike parsing. */
function hasTooManyTokens(text: string): boolean {
  if (text.length <= LIMITS.tokens) return false;
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    if (lexeme !== CST.SCALAR && ++count > LIMITS.tokens) return true;
  }
  return false;
}

/** Stops early on a file that is not YAML at all, and before the composer's stack runs out. */
function* tokensOf(text: string, lines: LineCounter): Generator<CST.Token, void> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error') return yield* parser.end();
    }
    // The stack also holds the document and the scalar that is being read.
    if (parser.stack.length > LIMITS.depth + 2) throw new TooDeep();
  }
  yield* parser.end();
}
