import { InputError } from '../../model/input-error.js';
import { isRecord, shown } from '../../model/text.js';
import { peek } from '../bytes.js';
import { type ReadContext, SHAPE_LIMITS } from '../context.js';
import { likeness, misspelt, readHeading } from '../table/header.js';
import type { Cell, Row, Rows } from '../table/rows.js';
import { parseRecord, syntaxFault } from './parse.js';
import type { JsonRecord } from './split.js';

function fieldsOf(record: JsonRecord): Record<string, unknown> {
  if (record.endsList) throw new InputError(syntaxFault(record));
  const value = parseRecord(record);
  if (isRecord(value)) return value;
  throw new InputError(
    `line ${record.line}: this row is ${shown(value)}. Give an object such as {"x": 0, "battery": 1}.`,
  );
}

function cellOf(value: unknown): Cell {
  if (value === null || Number.isNaN(value)) return '';
  if (typeof value === 'string' || Number.isFinite(value)) return value as Cell;
  return typeof value === 'number' ? String(value) : JSON.stringify(value);
}

/** Whether an object with no "sensors" is a table's first row, as pandas, R, MATLAB and PowerShell write one. */
export function isRow(first: Record<string, unknown>): boolean {
  const keys = Object.keys(first).slice(0, SHAPE_LIMITS.columns);
  if (likeness(keys) < 2) return false;
  const x = first[keys.find((key) => readHeading(key)?.field === 'x') ?? ''];
  if (typeof x !== 'object' || x === null) return true;
  throw new InputError('This JSON holds a table column by column. Save it row by row (orient="records"), or as CSV.');
}

/** JSON objects as the rows of a table, whose header is the keys of the first rows. */
export async function jsonRows(batches: AsyncIterable<JsonRecord[]>, { notice }: ReadContext): Promise<Rows> {
  const { head, all } = await peek(batches, (seen) => seen.flat().length >= SHAPE_LIMITS.headRows);
  const sample = head.flat().slice(0, SHAPE_LIMITS.headRows);
  const keys = [...new Set(sample.flatMap((record) => Object.keys(fieldsOf(record))))].slice(0, SHAPE_LIMITS.columns);
  const indices = new Map(keys.map((key, index) => [key, index]));
  let count = 0;

  function rowOf(record: JsonRecord): Row {
    const row: Row = { line: ++count, cells: [] };
    for (const [key, value] of Object.entries(fieldsOf(record))) {
      const index = indices.get(key);
      if (index !== undefined) row.cells[index] = cellOf(value);
      else if ((readHeading(key) ?? misspelt(key)) === null) notice(`Ignored the field ${shown(key)}.`);
      else throw new InputError(`row ${count}: ${shown(key)} is not in the first rows. Give it there too, as null.`);
    }
    return row;
  }
  async function* body(): AsyncGenerator<Row[]> {
    for await (const records of all) yield records.map(rowOf).filter(({ cells }) => cells.some((cell) => cell !== ''));
  }
  return {
    above: [],
    header: { line: 1, cells: keys },
    body: body(),
    place: (row) => `row ${row}`,
    continental: false,
  };
}
