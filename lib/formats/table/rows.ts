import { grouped, shown } from '../../model/text.js';

/** A workbook's numbers arrive as numbers; all else is text. */
export type Cell = string | number;

export interface Row {
  /** The line of text, or the row of the sheet, from 1. */
  line: number;
  cells: Cell[];
  /** Why the cells could not be told apart. */
  fault?: string;
  /** The columns in which a sheet declares it to be a total, or has a formula that sums the column. */
  sums?: number[];
  isHidden?: boolean;
}

/** A table whose header has been found. */
export interface Rows {
  above: Row[];
  header: Row;
  /** What follows the header, a few rows at a time and without the blank ones. */
  body: AsyncIterable<Row[]>;
  /** Names a row in a message, such as "line 3". */
  place: (line: number) => string;
  /** Whether the file's form hints at decimal commas, so that "1.200" cannot be taken at face value. */
  continental: boolean;
  /** Whether cells have fixed places, so that one beyond the header cannot be a value that fell in two. */
  gridded?: boolean;
  /** Whether a sheet's column is hidden. */
  isHidden?: (column: number) => boolean;
  /** The first rows of a workbook's other visible sheets. */
  otherSheets?: { name: string; rows: Row[] }[];
}

/** What a table lists, such as sensors or vertices, which decides the row that is its header. */
export interface TableKind {
  /** Completes "a header row with ...". */
  needs: string;
  /** How much a row looks like the header: 2 if it has all that is needed, 1 if it comes close, else 0. */
  likeness(cells: readonly Cell[]): number;
}

/** A cell without the spaces around it, or the NULs with which fixed-width exports pad it. */
export function textOf(cell: Cell | undefined): string {
  if (typeof cell !== 'string') return cell === undefined ? '' : String(cell);
  let end = cell.length;
  while (end > 0 && cell.charCodeAt(end - 1) === 0) end--;
  return cell.slice(0, end).trim();
}

export const isBlank = (cells: readonly Cell[]): boolean => cells.every((cell) => cell === '' || textOf(cell) === '');

/** Stands in a sheet's cell for a formula that was saved without its value. */
export const UNCALCULATED = 'a formula that was never calculated';

/** Whether a cell is a number by the look of it, in any notation. */
export const isNumeric = (cell: Cell | undefined): boolean =>
  typeof cell === 'number' || /^[+\u2212-]?[.,]?\d[\d.,'\s]{0,40}(?:e[+-]?\d+|%)?$/i.test(textOf(cell));

/** Whether these are 0, 1, 2, ... or 1, 2, 3, ... */
export function countsRows(cells: readonly unknown[]): boolean {
  return [0, 1].some((first) => cells.every((cell, i) => cell === String(first + i)));
}

/** Some names for a message, in quotes. */
export function listed(names: readonly string[]): string {
  return names.slice(0, 12).map(shown).join(', ') + (names.length > 12 ? ` and ${names.length - 12} more` : '');
}

/** Names the first of `count` rows for a notice, by their places and how they start. */
export function mention(rows: readonly Row[], count: number, place: Rows['place']): string {
  const named = rows.slice(0, 4).map(({ line, cells }) => {
    const filled = cells.map(textOf).filter((text) => text !== '');
    return `${place(line)} (${shown(filled.slice(0, 8).join(', '))})`;
  });
  return named.join(', ') + (count > named.length ? ` and ${grouped(count - named.length)} more` : '');
}

/** `first`, then `rest`. */
export async function* prepended<T>(first: T, rest: AsyncIterable<T>): AsyncGenerator<T> {
  yield first;
  yield* rest;
}

const RULE = /^[-_=\s:+|]+$/;
const REMARK = /^(?:#(?!N\/A|[A-Z/0]+[!?])|```|\/\/|[([]\d+ rows)/;

/** Whether a row is a line drawn under the header, a comment, or the header again, as in files joined together. */
export function isFurniture({ cells, fault }: Row, header: Row): boolean {
  const filled = cells.map(textOf).filter((text) => text !== '');
  if (filled.every((text) => RULE.test(text)) && filled.some((text) => text.length > 1)) return true;
  if (REMARK.test(filled[0]) && (filled.length === 1 || fault !== undefined || /^#(?: |$)/.test(filled[0])))
    return true;
  return header.cells.every((cell, i) => textOf(cell) === textOf(cells[i]));
}
