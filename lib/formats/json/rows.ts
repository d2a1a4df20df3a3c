// JSON that holds a table of sensors: as rows, or in one of the other layouts that pandas, R and MATLAB write.
import { InputError, SlicedList } from '../../model/input-error.js';
import { isRecord, shown } from '../../model/text.js';
import { peek } from '../bytes.js';
import { type ReadContext, SHAPE_LIMITS } from '../context.js';
import { misspelt, readHeading, SENSORS } from '../table/header.js';
import type { Cell, Row, Rows } from '../table/rows.js';
import { parseRecord, syntaxFault } from './parse.js';
import type { JsonRecord } from './split.js';

type Fields = Record<string, unknown>;
/** A table's rows, a few at a time, each an object or a list of cells. */
type Items = AsyncIterable<unknown[]>;

const BATCH_ROWS = 4096;
const isList = (value: unknown): value is unknown[] | SlicedList => Array.isArray(value) || value instanceof SlicedList;
const isObject = (value: unknown): value is Fields => isRecord(value) && !(value instanceof SlicedList);

function* itemsOf(list: unknown[] | SlicedList): Generator<unknown> {
  for (const slice of Array.isArray(list) ? [list] : list.slices()) yield* slice;
}

async function* batched(items: Iterable<unknown>): Items {
  let batch: unknown[] = [];
  for (const item of items) {
    if (batch.push(item) < BATCH_ROWS) continue;
    yield batch;
    batch = [];
  }
  yield batch;
}

const STRING_OR_LONG_INTEGER = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\w.+-])-?\d{16,}(?![\w.])/g;
const quoted = (text: string): string =>
  text.replace(STRING_OR_LONG_INTEGER, (token) => (token[0] === '"' ? token : `"${token}"`));

function mayBeRounded(value: unknown): boolean {
  if (typeof value !== 'object') return typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  for (const key in value) if (mayBeRounded((value as Fields)[key])) return true;
  return false;
}

/** A record's value. Whole numbers too long for a double, such as a SIM's, become text and so keep their digits. */
function exactly(record: JsonRecord): unknown {
  if (record.endsList) throw new InputError(syntaxFault(record));
  if (record.lists.length === 0) {
    const value = parseRecord(record);
    if (!mayBeRounded(value)) return value;
  }
  const lists = record.lists.map((list) => ({
    ...list,
    slices: list.slices.map((slice) => ({ ...slice, text: quoted(slice.text) })),
  }));
  return parseRecord({ ...record, text: quoted(record.text), lists });
}

function cellOf(value: unknown): Cell {
  if (typeof value === 'string' || Number.isFinite(value)) return value as Cell;
  if (value === null || value === undefined || Number.isNaN(value)) return '';
  if (typeof value !== 'object') return String(value);
  if (Object.keys(value).length === 0) return '';
  return Array.isArray(value) && value.length === 1 && typeof value[0] !== 'object'
    ? cellOf(value[0])
    : JSON.stringify(value);
}

const keysOf = (fields: Fields): string[] => Object.keys(fields).slice(0, SHAPE_LIMITS.columns);
/** The key of a sensor's start or battery, by which an object is known to hold sensors' fields. */
const measuredKey = (fields: Fields): string | undefined =>
  keysOf(fields).find((key) => key.length > 1 && readHeading(key)?.field === 'battery') ??
  keysOf(fields).find((key) => /^(?:x|lat|lon)$/.test(readHeading(key)?.field ?? ''));

function rowsOf(cells: Cell[], body: AsyncIterable<Row[]>): Rows {
  const place = (row: number): string => `row ${row}`;
  return { above: [], header: { line: 1, cells }, body, place, continental: false };
}

const isFilled = ({ cells }: Row): boolean => cells.some((cell) => cell !== '');

/** Objects as rows, under the keys of the first of them. */
async function objectRows(items: Items, { notice }: ReadContext): Promise<Rows> {
  const { head, all } = await peek(items, (seen) => seen.flat().length >= SHAPE_LIMITS.headRows);
  const sample = head.flat().slice(0, SHAPE_LIMITS.headRows).filter(isObject);
  const keys = [...new Set(sample.flatMap((fields) => Object.keys(fields)))].slice(0, SHAPE_LIMITS.columns);
  const indices = new Map(keys.map((key, index) => [key, index]));
  for (const [key, value] of Object.entries(sample[0] ?? {})) {
    const isNested = typeof value === 'object' && Object.keys(value ?? {}).length > (isObject(value) ? 0 : 1);
    if (!isNested || !/^(?:x|lon|lat|battery)$/.test(readHeading(key)?.field ?? '')) continue;
    throw new InputError(
      `row 1: ${shown(key)} is ${shown(value)}. Give each number under a key of its own, as in ` +
        '{"x": 20, "y": 3, "battery": 90}.',
    );
  }
  let count = 0;

  function rowOf(item: unknown): Row {
    const row: Row = { line: ++count, cells: [] };
    if (!isObject(item)) {
      throw new InputError(`row ${count} is ${shown(item)}. Give an object such as {"x": 0, "battery": 1}.`);
    }
    for (const key in item) {
      const index = indices.get(key);
      if (index !== undefined) row.cells[index] = cellOf(item[key]);
      else if ((readHeading(key) ?? misspelt(key)) === null) notice(`Ignored the field ${shown(key)}.`);
      else throw new InputError(`row ${count}: ${shown(key)} is not in the first rows. Give it there too, as null.`);
    }
    return row;
  }
  async function* body(): AsyncGenerator<Row[]> {
    for await (const some of all) yield some.map(rowOf).filter(isFilled);
  }
  return rowsOf(keys, body());
}

/** Lists of cells as rows. With `hasHeader`, the first of them is the header again, and keeps its number. */
function listRows(headings: unknown[], items: Items, hasHeader = false): Rows {
  let count = 0;
  function rowOf(item: unknown): Row {
    count++;
    if (Array.isArray(item) && item.length === headings.length) return { line: count, cells: item.map(cellOf) };
    const found = Array.isArray(item) ? `has ${item.length} values` : `is ${shown(item)}`;
    throw new InputError(`row ${count} ${found}. Give a list with a value for each of the ${headings.length} columns.`);
  }
  async function* body(): AsyncGenerator<Row[]> {
    for await (const some of items)
      yield some.map(rowOf).filter((row) => isFilled(row) && !(hasHeader && row.line === 1));
  }
  return rowsOf(headings.map(cellOf), body());
}

/** JavaScript sorts keys that are whole numbers, so the order of a frame's index is taken from the text. */
function inWrittenOrder(index: Fields, { text }: JsonRecord): string[] {
  const written = new Set<string>();
  for (const [, key] of text.matchAll(/"(\d+)"\s*:/g)) if (Object.hasOwn(index, key)) written.add(key);
  const keys = Object.keys(index);
  return written.size === keys.length ? [...written] : keys;
}

/** A list or an object of values for each column. A single value holds for every row. */
function columnRows(frame: Fields, measured: string, record: JsonRecord): Rows {
  const keys = keysOf(frame);
  const lead = frame[measured] as unknown[] | SlicedList | Fields;
  if (!isList(lead)) {
    const at = (column: unknown, label: string): unknown => (isObject(column) ? column[label] : column);
    const labels = new Set(inWrittenOrder(lead, record));
    for (const key of keys) if (isObject(frame[key])) for (const label in frame[key]) labels.add(label);
    const rows = [...labels].map((label) => [label, ...keys.map((key) => at(frame[key], label))]);
    return listRows(['', ...keys], batched(rows));
  }
  const columns = keys.map((key) => {
    const column = frame[key];
    if (!isList(column) || column.length === lead.length) return isList(column) ? itemsOf(column) : cellOf(column);
    if (column.length <= 1) return cellOf(column);
    throw new InputError(
      `${shown(key)} has ${column.length} values, but ${shown(measured)} has ${lead.length}. Give one for each sensor.`,
    );
  });
  function* rows(count: number): Generator<unknown[]> {
    for (let i = 0; i < count; i++)
      yield columns.map((column) => (typeof column === 'object' ? column.next().value : column));
  }
  return listRows(keys, batched(rows(lead.length)));
}

/** A whole data frame in one object, with the name that pandas has for its layout; null for any other object. */
async function frameRows(record: JsonRecord, context: ReadContext): Promise<[Rows, string] | null> {
  const frame = exactly(record) as Fields;
  const { data, columns, index } = frame;
  const mentionRest = (...known: string[]): void => {
    for (const key of keysOf(frame)) {
      if (known.includes(key)) continue;
      if (readHeading(key) === null) context.notice(`Ignored the field ${shown(key)}.`);
      else throw new InputError(`${shown(key)} stands beside the table. Give it as a column, or as a flag.`);
    }
  };
  if (isList(data) && isObject(frame.schema)) {
    mentionRest('data', 'schema');
    return [await objectRows(batched(itemsOf(data)), context), 'table'];
  }
  if (isList(data) && Array.isArray(columns)) {
    mentionRest('data', 'columns', 'index', 'index_names', 'column_names');
    const labels = itemsOf(isList(index) ? index : []);
    const [name] = Array.isArray(frame.index_names) ? frame.index_names : [];
    function* rows(list: unknown[] | SlicedList): Generator<unknown> {
      for (const row of itemsOf(list)) yield Array.isArray(row) ? [labels.next().value, ...row] : row;
    }
    return [listRows([name, ...columns], batched(rows(data))), 'split'];
  }
  const measured = measuredKey(frame);
  const isColumn = (key: string): boolean => isList(frame[key]) || (isObject(frame[key]) && !('x' in frame[key]));
  const starts = keysOf(frame).filter((key) => /^(?:x|lat|battery)$/.test(readHeading(key)?.field ?? ''));
  if (
    measured !== undefined &&
    starts.every(isColumn) &&
    !(isObject(frame[measured]) && measuredKey(frame[measured]))
  ) {
    return [columnRows(frame, measured, record), isList(frame[measured]) ? 'list' : 'columns'];
  }
  const values = Object.values(frame);
  if (!values.every(isObject) || values.length === 0 || 'sensors' in values[0] || !measuredKey(values[0])) return null;
  const rows = inWrittenOrder(frame, record).map((label) => ({ '': label, ...(frame[label] as Fields) }));
  return [await objectRows(batched(rows), context), 'index'];
}

async function* valuesOf(records: AsyncIterable<JsonRecord[]>): Items {
  for await (const some of records) yield some.map(exactly);
}

/** A table of any kind whose rows are JSON objects. */
export const recordRows = (records: AsyncIterable<JsonRecord[]>, context: ReadContext): Promise<Rows> =>
  objectRows(valuesOf(records), context);

/** The table that a JSON file holds, or null if it holds none. `first` is the value of the first of its records. */
export async function jsonTable(
  first: unknown,
  alone: JsonRecord | null,
  records: AsyncIterable<JsonRecord[]>,
  context: ReadContext,
): Promise<Rows | null> {
  const items = (): Items => valuesOf(records);
  if (Array.isArray(first) && first.length > 1 && first.every((cell) => typeof cell !== 'object' || cell === null)) {
    if (SENSORS.likeness(first.map(cellOf)) > 0) return listRows(first, items(), true);
    throw new InputError(
      'This JSON is rows of values with no names for their columns. Save it with orient="records", or put a row of ' +
        'names first, such as ["id", "x", "battery"].',
    );
  }
  if (!isObject(first)) return null;
  const frame = alone && (await frameRows(alone, context));
  if (frame) {
    context.notice(
      `Read the JSON as a table in pandas' orient="${frame[1]}", which gives the rows of orient="records".`,
    );
    return frame[0];
  }
  return measuredKey(first) !== undefined || SENSORS.likeness(keysOf(first)) === 2
    ? objectRows(items(), context)
    : null;
}
