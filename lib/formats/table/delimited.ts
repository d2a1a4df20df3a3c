import type { Parser } from 'csv-parse';
import { InputError } from '../../model/input-error.js';
import { peek } from '../bytes.js';
import { type ReadContext, SHAPE_LIMITS } from '../context.js';
import { alignedHeadings, alignedRow, hasRowNumbers } from './aligned.js';
import { findHeader, noHeader } from './header.js';
import { countsRows, isBlank, prepended, type Row, type Rows, type TableKind, textOf } from './rows.js';

/** Whole lines, and the number of the first. */
interface Lines {
  text: string;
  line: number;
}

const ROW_LIMIT = `the limit of ${SHAPE_LIMITS.recordLength / 2 ** 20} MiB per row`;

/** Regroups text so that every piece ends with a line end. */
async function* wholeLines(text: AsyncIterable<string>): AsyncGenerator<Lines> {
  let held = '';
  let line = 1;
  for await (const piece of text) {
    const end = piece.lastIndexOf('\n') + 1;
    if (end > 0) {
      yield { text: held + piece.slice(0, end), line };
      held = '';
      for (let i = 0; i < end; i++) if (piece.charCodeAt(i) === 10) line++;
    }
    held += piece.slice(end);
    if (held.length > SHAPE_LIMITS.recordLength) {
      throw new InputError(`line ${line} is longer than ${ROW_LIMIT}. Give one row for each sensor.`);
    }
  }
  if (held !== '') yield { text: `${held}\n`, line };
}

/** A row for each line that is not empty, as `split` makes it. */
function splitLines({ text, line }: Lines, split: (text: string, line: number) => Row): Row[] {
  const rows: Row[] = [];
  for (let start = 0, at = line; start < text.length; at++) {
    const end = text.charCodeAt(start) === 10 ? start : text.indexOf('\n', start);
    const row = end > start ? split(text.slice(start, end), at) : null;
    if (row !== null && !isBlank(row.cells)) rows.push(row);
    start = end + 1;
  }
  return rows;
}

/** Parses lines in which cells may be quoted. Null ends the file. */
async function quotedReader(delimiter: string, firstLine: number): Promise<(text: string | null) => Promise<Row[]>> {
  const [{ parse }, { finished }] = await Promise.all([import('csv-parse'), import('node:stream')]);
  const parser: Parser = parse({
    delimiter,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    // To the parser a tab is also space.
    trim: delimiter !== '\t',
    max_record_size: SHAPE_LIMITS.recordLength,
    ignore_last_delimiters: SHAPE_LIMITS.columns,
  });
  let rows: Row[] = [];
  let line = firstLine;
  // Counting line ends here costs a fraction of what the parser's `info` option does.
  parser.on('data', (cells: string[]) => {
    if (!isBlank(cells)) rows.push({ line, cells });
    line++;
    for (const cell of cells) if (cell.includes('\n')) line += cell.split('\n').length - 1;
  });
  // The callbacks below get the same error.
  parser.on('error', () => {});
  return async (text) => {
    const error = await new Promise((resolve) =>
      text === null ? finished(parser.end(), resolve) : parser.write(text, resolve),
    );
    if (error) {
      const long = (error as { code?: string }).code === 'CSV_MAX_RECORD_SIZE';
      throw new InputError(
        `line ${line}: a quote is not closed ${long ? `within ${ROW_LIMIT}` : 'where its cell ends'}. ` +
          'Close it, and write a quote inside quotes twice.',
      );
    }
    const ready = rows;
    rows = [];
    return ready;
  };
}

/** The rows of delimited text. Until the first quote a plain split does, and is several times as fast. */
async function* csvRows(pieces: AsyncIterable<Lines>, delimiter: string): AsyncGenerator<Row[]> {
  let quoted: Awaited<ReturnType<typeof quotedReader>> | null = null;
  for await (const piece of pieces) {
    if (quoted === null && piece.text.includes('"')) quoted = await quotedReader(delimiter, piece.line);
    if (quoted !== null) yield await quoted(piece.text);
    else yield splitLines(piece, (text, line) => ({ line, cells: text.split(delimiter, SHAPE_LIMITS.columns) }));
  }
  if (quoted !== null) yield await quoted(null);
}

const SPACES = ' ';
const DELIMITERS = ['\t', ';', ',', '|', SPACES];
/** How much of a line is searched for headings. */
const HEADER_LENGTH = 16 * 1024;

const place = (line: number): string => `line ${line}`;
const asLine = (text: string, line: number): Row => ({ line, cells: [text] });

/** Good enough to tell a header; quotes are taken seriously once the delimiter is known. */
function roughCells(text: string, delimiter: string): string[] {
  const start = text.slice(0, HEADER_LENGTH);
  if (delimiter === SPACES) return alignedHeadings(start).map((heading) => heading.text);
  return start.split(delimiter).map((cell) => cell.replaceAll('"', ''));
}

/** The delimiter is the one that turns some line into a header, so numbers and titles have no say in it. */
function findLayout(lines: readonly string[], kind: TableKind): { delimiter: string; index: number } {
  const declared = /^"?sep=(.)/i.exec(lines[0] ?? '')?.[1];
  for (const level of [2, 1]) {
    for (const delimiter of declared === undefined ? DELIMITERS : [declared, ...DELIMITERS]) {
      if (!lines.some((line) => line.includes(delimiter))) continue;
      const index = findHeader(kind, lines.length, (i) => roughCells(lines[i], delimiter), level);
      if (index >= 0) return { delimiter, index };
    }
  }
  throw noHeader(kind, lines[0], lines.length < SHAPE_LIMITS.headRows);
}

/** Drops the lines before `first`. */
async function* from(pieces: AsyncIterable<Lines>, first: number): AsyncGenerator<Lines> {
  for await (let { text, line } of pieces) {
    let start = 0;
    for (; line < first && start < text.length; line++) start = text.indexOf('\n', start) + 1;
    if (start < text.length) yield { text: text.slice(start), line };
  }
}

/** Finds the header and the delimiter of a table in text. */
export async function delimitedRows(
  text: AsyncIterable<string>,
  { notice }: ReadContext,
  kind: TableKind,
): Promise<Rows> {
  const pieces = wholeLines(text);
  const sample: Row[] = [];
  const head: Lines[] = [];
  while (sample.length < SHAPE_LIMITS.headRows) {
    const next = await pieces.next();
    if (next.done) break;
    const lines = splitLines(next.value, asLine).slice(0, SHAPE_LIMITS.headRows);
    if (sample.push(...lines) > 0) head.push(next.value);
  }
  const lines = sample.slice(0, SHAPE_LIMITS.headRows).map(({ cells }) => cells[0] as string);
  const { delimiter, index } = findLayout(lines, kind);
  const { line } = sample[index];
  const above = sample.slice(0, index).map((row, i) => ({
    line: row.line,
    cells: delimiter === SPACES ? lines[i].trim().split(/ {2,}/, 3) : roughCells(lines[i], delimiter),
  }));
  async function* all(): AsyncGenerator<Lines> {
    yield* head;
    yield* pieces;
  }

  if (delimiter === SPACES) {
    const headings = alignedHeadings(lines[index], lines.slice(index + 1));
    const numbered = hasRowNumbers(lines.slice(index + 1), headings);
    async function* body(): AsyncGenerator<Row[]> {
      for await (const piece of from(all(), line + 1)) {
        yield splitLines(piece, (row, at) => alignedRow(row, at, headings, numbered));
      }
    }
    return { above, header: { line, cells: headings.map((h) => h.text) }, body: body(), place, continental: false };
  }

  const batches = csvRows(from(all(), line), delimiter);
  const [header, ...rows] = (await peek(batches, (seen) => seen.flat().length > 2)).head.flat();
  // R's write.table gives its row numbers no heading, not even an empty one. With commas and no quotes, that many
  // cells could as well come from decimal commas.
  const overlong = rows.every(({ cells }) => cells.length === header.cells.length + 1 && textOf(cells.at(-1)) !== '');
  const plausible = rows.length > 0 && (delimiter !== ',' || lines[index].startsWith('"'));
  if (overlong && plausible && countsRows(rows.map(({ cells }) => cells[0]))) {
    header.cells.unshift('');
    notice('Ignored the first column, which numbers the rows and has no heading.');
  }
  return { above, header, body: prepended(rows, batches), place, continental: delimiter === ';' };
}
