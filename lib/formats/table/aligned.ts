import { SHAPE_LIMITS } from '../context.js';
import { readHeading } from './header.js';
import { countsRows, type Row } from './rows.js';

/** A word or a quoted text, and the positions that it spans in its line. */
interface Token {
  text: string;
  start: number;
  end: number;
}

function tokensOf(line: string): Token[] {
  const tokens: Token[] = [];
  for (const { 0: whole, 1: quoted, 2: matlab, index } of line.matchAll(/"([^"]*)"(?!\S)|\{'([^']*)'\s*\}|[^ \t]+/g)) {
    if (
      tokens.push({ text: quoted ?? matlab ?? whole, start: index, end: index + whole.length }) > SHAPE_LIMITS.columns
    )
      break;
  }
  return tokens;
}

const joined = (left: Token, right: Token): Token => ({ ...left, text: `${left.text} ${right.text}`, end: right.end });

/** Joins each word to the one before it, if they are one space apart and `belongs` says so. */
function phrases(line: string, belongs: (left: string, right: string) => boolean): Token[] {
  const found: Token[] = [];
  for (const token of tokensOf(line)) {
    const last = found.at(-1);
    if (last && token.start - last.end === 1 && belongs(last.text, token.text))
      found[found.length - 1] = joined(last, token);
    else found.push(token);
  }
  return found;
}

const inUnit = (left: string, right: string): boolean => /^[([]/.test(right) || /[([][^)\]]*$/.test(left);
const oneHeading = (left: string, right: string): boolean => inUnit(left, right) || !!readHeading(`${left} ${right}`);

/** "instance id" is one heading or two. */
function twoFields(left: string, right: string): boolean {
  const [first, second] = [readHeading(left)?.field, readHeading(right)?.field];
  return first !== undefined && second !== undefined && first !== second;
}

/**
 * The headings of a line in which spaces part both the columns and the words of "Move Cost" or "x (m)".
 * Where there are several ways to tell which is which, the number of values in the `rows` below decides.
 */
export function alignedHeadings(line: string, rows: readonly string[] = []): Token[] {
  const row = rows.find((text) => /\d/.test(text)) ?? '';
  // NumPy writes its header as a comment.
  const text = line.replace(/^# (?=\S)/, '');
  const wide = phrases(text, () => true);
  const most = phrases(text, (left, right) => oneHeading(left, right) && !twoFields(left, right));
  const fewest = phrases(text, oneHeading);
  const fields = (headings: Token[]): number => headings.filter((heading) => readHeading(heading.text)).length;
  if (wide.length === phrases(row, () => true).length && fields(wide) >= fields(fewest)) return wide;
  return fewest.length === tokensOf(row).length ? fewest : most;
}

/** Cells by position, if every value is flush with the left or the right edge of a heading. */
function byPosition(tokens: readonly Token[], headings: readonly Token[]): string[] | null {
  const cells = headings.map(() => '');
  let column = 0;
  for (let i = 0; i < tokens.length; column++) {
    if (column === headings.length) return null;
    const { start, end } = headings[column];
    const next = headings[column + 1];
    let value = tokens[i];
    if (value.start >= end) continue;
    // Words one space apart are one value, up to the edge of the next column.
    for (i++; i < tokens.length && tokens[i].start - value.end === 1; i++) {
      if (value.start === start ? next && tokens[i].end > next.start : value.end >= end) break;
      value = joined(value, tokens[i]);
    }
    if (value.start !== start && value.end !== end) return null;
    cells[column] = value.text;
  }
  return cells;
}

/** Splits a line under `headings`. `named` lines start with a row's number or name that has no heading. */
export function alignedRow(text: string, line: number, headings: readonly Token[], named: boolean): Row {
  const words = named || /^ | $| {2}|["{\t]/.test(text) ? [] : text.split(' ', SHAPE_LIMITS.columns);
  if (words.length === headings.length) return { line, cells: words };
  if (!named) return cellsUnder(text, line, headings, false);
  const row = cellsUnder(text, line, headings, true);
  row.cells.unshift(tokensOf(text)[0]?.text ?? '');
  return row;
}

function cellsUnder(text: string, line: number, headings: readonly Token[], numbered: boolean): Row {
  const tokens = tokensOf(text).slice(numbered ? 1 : 0);
  const words = tokens.map((token) => token.text);
  const placed = / {2}/.test(text) || words.length < headings.length ? byPosition(tokens, headings) : null;
  // Two numbers are never one value, however they line up.
  if (placed?.every((cell) => !/(?:^| )[\d.,]+ [\d.,]+(?: |$)/.test(cell))) return { line, cells: placed };
  if (words.length === headings.length) return { line, cells: words };
  for (const split of [text.trim().split(/ {2,}/, SHAPE_LIMITS.columns), text.split(' ', SHAPE_LIMITS.columns)]) {
    const parts = split.slice(numbered ? 1 : 0);
    if (parts.length === headings.length) return { line, cells: parts };
  }
  const fault =
    `has ${words.length} values for ${headings.length} columns, and they do not line up with the header. ` +
    'Fill every cell, put quotes around text with spaces, or use commas.';
  return { line, cells: words, fault };
}

/** The names of an index, which pandas prints on a line of their own, below the headings and to the left of them. */
export function indexHeadings(line: string | undefined, headings: readonly Token[]): Token[] {
  const tokens = phrases(line ?? '', (left, right) => oneHeading(left, right) && !twoFields(left, right));
  const isIndex = tokens.length > 0 && tokens[0].start === 0 && tokens.every(({ end }) => end <= headings[0].start);
  return isIndex && !/^[\d#]/.test(tokens[0].text) ? tokens : [];
}

/** Whether every line has one value too many, which is in quotes as R's row names are, or left of all headings. */
export function hasRowNames(lines: readonly string[], headings: readonly Token[]): boolean {
  const rows = lines.filter((line) => !/^\[\d+ rows/.test(line));
  const isNamed = (line: string): boolean => {
    const tokens = tokensOf(line);
    return (
      tokens.length === headings.length + 1 &&
      (line[0] === '"' || (line[0] !== ' ' && tokens[0].end < headings[0].start))
    );
  };
  return (rows.length > 0 && rows.every(isNamed)) || hasRowNumbers(lines, headings);
}

/** Whether every line has a first value to the left of all headings, or one value too many that counts the rows. */
function hasRowNumbers(lines: readonly string[], headings: readonly Token[]): boolean {
  const rows = lines.map(tokensOf).filter((tokens) => /^\d+:?$/.test(tokens[0]?.text ?? ''));
  if (rows.length === 0 || rows.length < lines.length - 3) return false;
  const firsts = rows.map((tokens) => tokens[0]);
  const counting = countsRows(firsts.map((token) => token.text));
  if (rows.every((tokens) => tokens.length > headings.length)) {
    return counting || firsts.every((token) => token.end < headings[0].start);
  }
  // Blank cells hide the one too many.
  return counting && firsts.every((token) => token.start === 0) && firsts[0].end <= headings[0].start;
}
