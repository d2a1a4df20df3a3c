import type { Parser } from 'csv-parse';
import { InputError } from '../../model/input-error.js';
import { shown } from '../../model/text.js';
import { peek } from '../bytes.js';
import { type ReadContext, SHAPE_LIMITS } from '../context.js';
import { alignedHeadings, alignedRow, hasRowNames, indexHeadings } from './aligned.js';
import { findHeader, noHeader, readHeading } from './header.js';
import {
  countsRows,
  isBlank,
  isFurniture,
  isNumeric,
  prepended,
  type Row,
  type Rows,
  type TableKind,
  textOf,
} from './rows.js';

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
      for (let i = piece.indexOf('\n'); i >= 0; i = piece.indexOf('\n', i + 1)) line++;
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

/** Two stray quotes, such as ditto marks or inches, make one cell of all between them, whole rows included. */
function swallowsRows(cell: string, delimiter: string, width: number): boolean {
  const lines = cell.split('\n').map((line) => line.split(delimiter));
  const parts = lines.flat();
  return parts.length - lines.length >= width - 1 && parts.filter(isNumeric).length > 1;
}

/** Parses lines in which cells may be quoted. Null ends the file. */
async function quotedReader(
  delimiter: string,
  firstLine: number,
  width: number,
): Promise<(text: string | null) => Promise<Row[]>> {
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
  let swallowed: InputError | undefined;
  // Counting line ends here costs a fraction of what the parser's `info` option does.
  parser.on('data', (cells: string[]) => {
    if (cells.length < width && cells.some((cell) => cell.replace(/^" */, '').startsWith(delimiter))) {
      rows.push({
        line,
        cells,
        fault: 'has a lone quote, which joins cells. If it is a ditto mark, write the value out.',
      });
    } else if (!isBlank(cells)) rows.push({ line, cells });
    for (const cell of cells) {
      if (!cell.includes('\n')) continue;
      const from = line;
      line += cell.split('\n').length - 1;
      if (!swallowsRows(cell, delimiter, width)) continue;
      swallowed ??= new InputError(
        `lines ${from}-${line} are one cell in quotes, which holds what looks like a row. If the quotes are ditto ` +
          'marks or inches, write them out; if it is one cell, take out its line break.',
      );
    }
    line++;
  });
  // The callbacks below get the same error.
  parser.on('error', () => {});
  return async (text) => {
    const error = await new Promise((resolve) =>
      text === null ? finished(parser.end(), resolve) : parser.write(text, resolve),
    );
    if (swallowed) throw swallowed;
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

/** As `split` gives them, which takes longer over short lines. */
function plainCells(text: string, delimiter: string): string[] {
  const cells: string[] = [];
  for (let start = 0; start <= text.length && cells.length < SHAPE_LIMITS.columns; ) {
    let end = text.indexOf(delimiter, start);
    if (end < 0) end = text.length;
    cells.push(text.slice(start, end));
    start = end + 1;
  }
  return cells;
}

/** The rows of delimited text. Until the first quote a plain split does, and is several times as fast. */
async function* csvRows(pieces: AsyncIterable<Lines>, delimiter: string, width: number): AsyncGenerator<Row[]> {
  let quoted: Awaited<ReturnType<typeof quotedReader>> | null = null;
  for await (const piece of pieces) {
    if (quoted === null && piece.text.includes('"')) quoted = await quotedReader(delimiter, piece.line, width);
    if (quoted !== null) yield await quoted(piece.text);
    else yield splitLines(piece, (text, line) => ({ line, cells: plainCells(text, delimiter) }));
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
  const cells: string[] = [];
  let isOpen = false;
  for (const part of start.split(delimiter)) {
    if (isOpen) cells[cells.length - 1] += delimiter + part;
    else cells.push(part);
    if (isOpen || /^\s*"/.test(part)) isOpen = isOpen !== (part.split('"').length % 2 === 0);
  }
  return (isOpen ? start.split(delimiter) : cells).map((cell) => cell.replaceAll('"', ''));
}

/** Joins the lines of a quoted cell that has line breaks, as a heading that wraps in a spreadsheet has. */
function unwrapped(sample: readonly Row[]): Row[] {
  const rows: Row[] = [];
  const endsOpen = (text: string): boolean => /(?:^|[,;\t|])"[^"]*$/.test(text) && text.split('"').length % 2 === 0;
  for (let i = 0; i < sample.length; i++) {
    let [text, last] = [sample[i].cells[0] as string, i];
    while (text.length < HEADER_LENGTH && last + 1 < sample.length && endsOpen(text)) {
      const next = sample[++last].cells[0] as string;
      text += /^[^"]*(?:$|"(?:[,;\t|]|$))/.test(next) ? ` ${next}` : '\0';
    }
    const isWhole = last > i && !text.includes('\0') && !endsOpen(text);
    rows.push(isWhole ? asLine(text, sample[i].line) : sample[i]);
    if (isWhole) i = last;
  }
  return rows;
}

/** The delimiter is the one that turns some line into a header, so numbers and titles have no say in it. */
function findLayout(lines: readonly string[], kind: TableKind): { delimiter: string; index: number } {
  const declared = /^"?sep=(.)/i.exec(lines[0] ?? '')?.[1];
  for (const level of [2, 1, 0]) {
    for (const delimiter of declared === undefined ? DELIMITERS : [declared, ...DELIMITERS]) {
      if (!lines.some((line) => line.includes(delimiter))) continue;
      const index = findHeader(kind, lines.length, (i) => roughCells(lines[i], delimiter), level);
      if (index >= 0) return { delimiter, index };
    }
  }
  throw noHeader(kind, lines[0], lines.length < SHAPE_LIMITS.headRows);
}

/** The rows' separator, where it is not the header's. NumPy writes a header as it is given, whatever parts the rows. */
function otherDelimiter(rows: readonly string[], delimiter: string, width: number): string | undefined {
  const data = rows.filter((row) => !row.startsWith('#')).map((row) => row.trim());
  if (data.length === 0 || data.some((row) => row.includes(delimiter))) return undefined;
  const fits = (cells: string[]): boolean => cells.length === width && cells.filter(isNumeric).length > 1;
  return DELIMITERS.find((other) => data.every((row) => fits(row.split(other))));
}

/**
 * Whether every row starts with a name that has no heading, not even an empty one, as from R's write.table.
 * One cell too many may also come from a separator at the end of each row, or from decimal commas.
 */
function startsWithNames(
  header: Row,
  rows: readonly Row[],
  delimiter: string,
  [headerLine, firstLine = '']: string[],
): boolean {
  const isQuoted = headerLine.startsWith('"') && firstLine.startsWith('"');
  const data = rows.filter((row) => !isFurniture(row, header));
  if (data.length === 0 || data.some(({ cells }) => cells.length !== header.cells.length + 1)) return false;
  const fields = header.cells.map((cell) => readHeading(textOf(cell))?.field ?? '');
  const measured = [...fields.keys()].filter((index) => /^(?:x|y|lon|lat|battery)$/.test(fields[index]));
  const [fitsAsIs, fitsShifted] = [0, 1].map((shift) =>
    data.every(({ cells }) => measured.every((index) => /^[+-]?[.,]?\d/.test(textOf(cells[index + shift])))),
  );
  const firsts = data.map(({ cells }) => textOf(cells[0]));
  const counts = countsRows(firsts);
  if (new Set(firsts).size < firsts.length) return false;
  if (data.some(({ cells }) => textOf(cells.at(-1)) !== '')) {
    if (counts && (isQuoted || delimiter !== ',')) return true;
    if (isQuoted) return fitsShifted && (!fitsAsIs || measured[0] === 0);
    return fitsShifted && !fitsAsIs && (counts || delimiter !== ',');
  }
  if (!fitsShifted || !fitsAsIs) return fitsShifted;
  // R quotes its row names, and no number.
  if (isQuoted && measured[0] === 0 && !/^(?:"[^"]*".)+$/.test(firstLine)) return true;
  if (!counts || data.length < 3 || (fields[0] === 'id' && !isQuoted)) return false;
  throw new InputError(
    `${place(data[0].line)} has one cell more than the header. Either its first cell is a row number, or it ends in a ` +
      'spare separator. Give the first column a heading, or end the header with a separator too.',
  );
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
  while (sample.length < 2 * SHAPE_LIMITS.headRows) {
    const next = await pieces.next();
    if (next.done) break;
    const lines = splitLines(next.value, asLine).slice(0, 2 * SHAPE_LIMITS.headRows);
    if (sample.push(...lines) > 0) head.push(next.value);
  }
  const records = unwrapped(sample.slice(0, 2 * SHAPE_LIMITS.headRows));
  const lines = records.map(({ cells }) => cells[0] as string);
  const { delimiter, index } = findLayout(lines.slice(0, SHAPE_LIMITS.headRows), kind);
  const { line } = records[index];
  const below = lines.slice(index + 1);
  const above = records.slice(0, index).flatMap((row, i) => {
    const cells = delimiter === SPACES ? lines[i].trim().split(/ {2,}/, 3) : roughCells(lines[i], delimiter);
    return isBlank(cells) || /^"?sep=.\W*$/i.test(lines[i]) ? [] : { line: row.line, cells };
  });
  async function* all(): AsyncGenerator<Lines> {
    yield* head;
    yield* pieces;
  }

  const rough = roughCells(lines[index], delimiter);
  const other = otherDelimiter(below, delimiter, rough.length);
  if (other !== undefined) {
    notice(`The header and the rows have different separators, ${shown(delimiter)} and ${shown(other)}.`);
    const body = csvRows(from(all(), records[index + 1].line), other, rough.length);
    return { above, header: { line, cells: rough }, body, place, continental: other === ';' };
  }

  if (delimiter === SPACES) {
    const upper = alignedHeadings(lines[index], below);
    const lower = indexHeadings(below[0], upper);
    const headings = [...lower, ...upper];
    const named = lower.length === 0 && hasRowNames(below, headings);
    async function* body(): AsyncGenerator<Row[]> {
      for await (const piece of from(all(), records[index + (lower.length > 0 ? 1 : 0)].line + 1)) {
        yield splitLines(piece, (row, at) => alignedRow(row, at, headings, named));
      }
    }
    const cells = [...(named ? [''] : []), ...headings.map((heading) => heading.text)];
    return { above, header: { line, cells }, body: body(), place, continental: false };
  }

  const batches = csvRows(from(all(), line), delimiter, rough.length);
  const [header, ...rows] = (await peek(batches, (seen) => seen.flat().length > SHAPE_LIMITS.headRows)).head.flat();
  if (startsWithNames(header, rows.slice(0, SHAPE_LIMITS.headRows), delimiter, lines.slice(index))) {
    for (const { cells } of above) if (cells.length <= header.cells.length) cells.unshift('');
    header.cells.unshift('');
    notice('Took the first column, which has no heading, for row numbers or names, as R writes them.');
  }
  return { above, header, body: prepended(rows, batches), place, continental: delimiter === ';' };
}
