/** Turns files into text, however an editor saved them: the one place that knows of encodings. */
import { closeSync, openSync, readSync } from 'node:fs';
import { CST, Lexer } from 'yaml';
import { InputError } from './input-error.js';
import { LIMITS } from './limits.js';

const CHUNK_BYTES = 64 * 1024;
const LINE_END = /\r\n?|\n/g;

/** A file that could not be read as text. */
export class TextError extends InputError {
  constructor(
    path: string,
    /** 0 when the fault is the whole file's. */
    readonly line: number,
    readonly problem: string,
    readonly remedy: string,
  ) {
    super(`${path}${line > 0 ? `:${line}` : ''}: error: ${problem}\n    ${remedy}`);
  }
}

/**
 * The whole of a YAML file, without a byte-order mark and with `\n` for every line end. Bytes that
 * cannot be read may stand in comments, as they do when an editor saves a degree sign in Windows-1252.
 */
export function readYaml(path: string): string {
  let first: TextError | undefined;
  const pieces = readPieces(path, LIMITS.fileBytes, (error) => (first ??= error));
  const text = normalizeText([...pieces].join(''));
  if (!first) return text;
  let line = 1;
  for (const token of new Lexer().lex(text)) {
    const bad = CST.tokenType(token) === 'comment' ? -1 : token.indexOf('\uFFFD');
    line += (bad < 0 ? token : token.slice(0, bad)).split('\n').length - 1;
    if (bad >= 0) throw new TextError(path, line, first.problem, first.remedy);
  }
  return text;
}

/** Drops a byte-order mark, and turns CRLF and CR into LF. */
export function normalizeText(text: string): string {
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

/**
 * Each line of a file of any size, without its line end, in constant memory. Blank lines are
 * given too, so counting gives line numbers. The file is closed when the loop ends or is left.
 */
export function* readLines(path: string): Generator<string, void, undefined> {
  let rest = '';
  let count = 0;
  for (const piece of readPieces(path, Infinity)) {
    const lines = (rest + piece).split('\n');
    if (lines[0].length > LIMITS.lineLength) {
      throw new TextError(
        path,
        count + 1,
        `the line is longer than the limit of ${LIMITS.lineLength} characters`,
        'Put each record on a line of its own.',
      );
    }
    rest = lines.pop() ?? '';
    count += lines.length;
    // Files that were joined end to end have a mark at the start of each part.
    for (const line of lines) yield normalizeStart(line);
  }
  if (rest !== '') yield normalizeStart(rest);
}

function normalizeStart(line: string): string {
  return line.startsWith('\uFEFF') ? line.slice(1) : line;
}

/** The text in pieces, with `\n` for every line end. `excuse` takes what it would otherwise throw for bad bytes. */
function* readPieces(
  path: string,
  maxBytes: number,
  excuse?: (error: TextError) => void,
): Generator<string, void, undefined> {
  let decoder: TextDecoder | undefined;
  let bytes = 0;
  let line = 1;
  let afterReturn = false;
  for (const chunk of readChunks(path)) {
    bytes += chunk.length;
    if (bytes > maxBytes) throw tooLarge(path);
    decoder ??= new TextDecoder(encodingOf(path, chunk));
    const decoded = decoder.decode(chunk, { stream: chunk.length === CHUNK_BYTES });
    const start = afterReturn && decoded.startsWith('\n') ? 1 : 0;
    const piece = decoded.slice(start).replace(LINE_END, '\n');
    afterReturn = decoded.endsWith('\r');
    // A decoder puts U+FFFD for bytes that it cannot read. What comes before them is still good.
    const bad = piece.search(excuse ? /\0/ : /[\uFFFD\0]/);
    if (excuse && piece.includes('\uFFFD'))
      excuse(undecodable(path, line, '\uFFFD', decoder.encoding));
    const good = bad < 0 ? piece : piece.slice(0, bad);
    for (let at = good.indexOf('\n'); at >= 0; at = good.indexOf('\n', at + 1)) line++;
    yield good;
    if (bad >= 0) throw undecodable(path, line, piece[bad], decoder.encoding);
  }
}

function undecodable(path: string, line: number, character: string, encoding: string): TextError {
  return character === '\0'
    ? new TextError(
        path,
        line,
        'the file holds zero bytes, so it is binary or damaged',
        'Give a plain text file.',
      )
    : new TextError(
        path,
        line,
        `the line is not valid ${encoding.toUpperCase()}: the file is in another encoding, such as Windows-1252, or is not text`,
        'Save the file as UTF-8.',
      );
}

export function tooLarge(path: string): TextError {
  return new TextError(
    path,
    0,
    `the file is larger than the limit of ${LIMITS.fileBytes / 2 ** 20} MiB`,
    'Check that it is a fleet file, and move what its followers repeat into `defaults`.',
  );
}

/** By the byte-order mark or, without one, by the zero byte that UTF-16 gives an ASCII character. */
function encodingOf(path: string, [a, b, c, d]: Uint8Array): string {
  const little = (a === 0xff && b === 0xfe) || (a > 0 && b === 0);
  const big = (a === 0xfe && b === 0xff) || (a === 0 && b > 0);
  if ((little && c === 0 && d === 0) || (a === 0 && b === 0 && d > 0)) {
    throw new TextError(path, 0, 'the file is in UTF-32, or is not text', 'Save it as UTF-8.');
  }
  return little ? 'utf-16le' : big ? 'utf-16be' : 'utf-8';
}

/** Full chunks, even from a pipe, and then one that is shorter. The buffer is reused. */
function* readChunks(path: string): Generator<Uint8Array, void, undefined> {
  const file = explained(path, () => openSync(path, 'r'));
  try {
    const buffer = new Uint8Array(CHUNK_BYTES);
    let filled: number;
    do {
      filled = 0;
      for (let read = -1; read !== 0 && filled < CHUNK_BYTES; filled += read) {
        read = explained(path, () => readSync(file, buffer, filled, CHUNK_BYTES - filled, null));
      }
      yield buffer.subarray(0, filled);
    } while (filled === CHUNK_BYTES);
  } finally {
    closeSync(file);
  }
}

const FILE_FAULTS: Readonly<Record<string, readonly [string, string]>> = {
  ENOENT: ['there is no such file', 'Check the path, which is taken from the current directory.'],
  EISDIR: ['this is a directory, not a file', 'Name a file inside it.'],
  EACCES: ['permission to read the file was denied', 'Let this user read it (chmod or chown).'],
};

function explained<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    const [problem, remedy] = FILE_FAULTS[code] ?? [
      `the file cannot be read (${message})`,
      'Check the path.',
    ];
    throw new TextError(path, 0, problem, remedy);
  }
}
