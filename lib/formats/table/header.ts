import { FIELDS, fold, lookalike, MEASURE_NAMES, recognise } from '../../model/fields.js';
import { InputError } from '../../model/input-error.js';
import { shown } from '../../model/text.js';
import type { Notice } from '../context.js';
import { type Cell, type Row, type TableKind, textOf } from './rows.js';
import { type Labelled, partings } from './units.js';

export type ColumnName = keyof typeof FIELDS;
const COLUMN_NAMES = Object.keys(FIELDS) as ColumnName[];

export interface Column extends Labelled {
  field: ColumnName;
  index: number;
  /** 0 for the field's own name. */
  rank: number;
}

const LONGEST_HEADING = 100;
/** What pandas, R and MATLAB call an index column once it has been through them. */
const INDEX = /^(?:|#|unnamed: ?\d+|\.\.\.\d+)$/i;

/** The field that a heading names, in any spelling and with or without a unit. */
export function readHeading(heading: string): Omit<Column, 'index'> | null {
  if (heading.length > LONGEST_HEADING) return null;
  for (const { name, unit } of partings(heading)) {
    const known = recognise(name, COLUMN_NAMES);
    if (known !== null) return { ...known, heading, unit };
  }
  return null;
}

export function misspelt(heading: string): ColumnName | null {
  if (heading.length > LONGEST_HEADING) return null;
  for (const { name } of partings(heading)) {
    const meant = lookalike(name, COLUMN_NAMES);
    if (meant !== null) return meant;
  }
  return null;
}

/** How much a row looks like the header: 2 if it names both x and battery, 1 if it comes close, else 0. */
export function likeness(cells: readonly Cell[]): number {
  const headings = cells.filter((cell) => typeof cell === 'string' && /[a-z]/i.test(cell)).map(textOf);
  const fields = new Set(headings.map((heading) => readHeading(heading)?.field ?? misspelt(heading)));
  fields.delete(null);
  if (fields.has('x') && fields.has('battery')) return 2;
  return headings.length > 1 && (fields.has('x') || fields.has('battery') || fields.size > 1) ? 1 : 0;
}

export const SENSORS: TableKind = { needs: 'the columns "x" and "battery"', likeness };

/** The index of the first row that is `level` like a header, and is not just a title or group names above one. */
export function findHeader(
  { likeness }: TableKind,
  count: number,
  cellsOf: (index: number) => readonly Cell[],
  level: number,
): number {
  let found = -1;
  for (let i = 0; i < count; i++) {
    if (likeness(cellsOf(i)) >= level) found = i;
    else if (found >= 0) break;
  }
  return found;
}

export function noHeader({ needs }: TableKind, first: string | undefined): InputError {
  if (first === undefined) return new InputError('The file is empty. Give JSON, JSON Lines or a table.');
  return new InputError(
    `The file is not JSON, and has no header row with ${needs}. It starts with ${shown(first)}. ` +
      'Add a row of column names above the data.',
  );
}

/** Of two columns for one field, the one that counts. */
function preferred(first: Column, second: Column, place: string): Column {
  // R heads its row numbers "X" once it has read them back.
  if (first.index === 0 && first.heading === 'X' && second.heading !== 'X') return second;
  const [better, worse] = first.rank <= second.rank ? [first, second] : [second, first];
  if (better.rank < worse.rank && (better.rank === 0 || better.field === 'id')) return better;
  throw new InputError(
    `${place}: the columns ${shown(first.heading)} and ${shown(second.heading)} both stand for ${first.field}. ` +
      'Remove or rename one.',
  );
}

/** Matches a header's cells to fields. What is left over is mentioned, unless it could be a field gone astray. */
export function readHeader({ cells }: Row, place: string, notice: Notice): Map<ColumnName, Column> {
  const headings = cells.map(textOf);
  const columns = new Map<ColumnName, Column>();
  for (const [index, heading] of headings.entries()) {
    const known = readHeading(heading);
    if (known === null) continue;
    const rival = columns.get(known.field);
    columns.set(known.field, rival ? preferred(rival, { ...known, index }, place) : { ...known, index });
  }
  const used = new Set([...columns.values()].map(({ index }) => index));
  const extra = headings.filter((heading, index) => !used.has(index) && !INDEX.test(heading));
  for (const heading of extra) {
    if (readHeading(heading) !== null) continue;
    const meant = misspelt(heading) ?? (!columns.has('radius') && fold(heading).includes('radius') ? 'radius' : null);
    if (meant === null) continue;
    throw new InputError(
      `${place}: the column ${shown(heading)} is not a known one. Did you mean "${meant}"? ` +
        'Rename it, to that or to something unlike it.',
    );
  }
  for (const field of MEASURE_NAMES) {
    if (columns.has(field) || !FIELDS[field].required) continue;
    throw new InputError(`${place}: there is no column "${field}" among ${listed(headings)}. Add it, or rename one.`);
  }
  if (extra.length > 0) notice(`Ignored the column${extra.length > 1 ? 's' : ''} ${listed(extra)}.`);
  const renamed = [...columns.values()].filter(({ rank }) => rank > 0);
  if (renamed.length > 0) notice(`Read ${renamed.map((c) => `${shown(c.heading)} as ${c.field}`).join(', ')}.`);
  return columns;
}

function listed(headings: readonly string[]): string {
  const named = headings.filter((heading) => heading !== '');
  return named.slice(0, 12).map(shown).join(', ') + (named.length > 12 ? ` and ${named.length - 12} more` : '');
}
