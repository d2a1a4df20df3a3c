// A placement as a table: deployments.csv, or a user's own list of where each sensor is to go.
import type { Destination } from '../advice/score.js';
import { fold, lookalike } from '../model/fields.js';
import { InputError } from '../model/input-error.js';
import type { Problem } from '../model/problem.js';
import type { Point } from '../model/site.js';
import { shown } from '../model/text.js';
import { convert, type Unit, unitNamed } from '../model/units.js';
import { type Bytes, peek } from './bytes.js';
import type { ReadContext } from './context.js';
import { recordRows } from './json/rows.js';
import { splitJson } from './json/split.js';
import { openFile, tableRows } from './open.js';
import { readHeading, THING } from './table/header.js';
import { readMargins } from './table/margins.js';
import { type Cell, isFurniture, type Row, type Rows, type TableKind, textOf } from './table/rows.js';
import { partings } from './table/units.js';
import { Decimals, meansBlank, readDegrees } from './values.js';

const TO = '(?:to|dest|destination|goesto|target|final|new)';

/** The columns that only a placement has, by their folded headings. The rest are named as in a table of sensors. */
const OWN_COLUMNS = {
  line: /^line(?:no|number)?$/,
  at: new RegExp(`^(?:at|along|chainage|${TO}(?:position)?)$`),
  toX: new RegExp(`^${TO}(?:x|easting)$`),
  toY: new RegExp(`^${TO}(?:y|northing)$`),
  toLon: new RegExp(`^${TO}(?:lon|lng|long|longitude)$`),
  toLat: new RegExp(`^${TO}lat(?:itude)?$`),
};
const SHARED_COLUMNS = ['instance', 'id', 'x', 'y', 'lon', 'lat', 'radius'] as const;
/** What deployments.csv says of a deployment, and what follows from the rest. */
const DERIVED = /^(?:travel|energyleft|runsout|from(?:x|y|lat|lon)|unnamed\d+|)$/;

type Name = keyof typeof OWN_COLUMNS | (typeof SHARED_COLUMNS)[number];
const MEASURES = ['line', 'at', 'toX', 'toY', 'toLon', 'toLat', 'x', 'y', 'lon', 'lat', 'radius'] as const;
type Measure = (typeof MEASURES)[number];
const ANGLES: Partial<Record<Name, 'lon' | 'lat'>> = { toLon: 'lon', toLat: 'lat', lon: 'lon', lat: 'lat' };

interface Column {
  name: Name;
  heading: string;
  index: number;
  /** 0 for the column's own name. */
  rank: number;
  unit?: Unit;
}

function readColumn(cell: Cell, index: number): Column | null {
  const heading = textOf(cell).slice(0, 100);
  const parts = [...partings(heading)];
  const words = parts.flatMap(({ unit }) => unit.match(/[a-z]+/gi) ?? []);
  const unit = words.map(unitNamed).find((known) => known?.dimension === 'length');
  for (const [name, pattern] of Object.entries(OWN_COLUMNS) as [Name, RegExp][]) {
    if (parts.some((part) => pattern.test(fold(part.name)))) return { name, heading, index, rank: 0, unit };
  }
  if (THING.test(fold(heading))) return { name: 'id', heading, index, rank: 100 + index };
  const known = readHeading(heading);
  const name = SHARED_COLUMNS.find((shared) => shared === known?.field);
  return known && name ? { name, heading, index, rank: known.rank, unit } : null;
}

const PLACEMENT: TableKind = {
  needs: 'the column "id" and a destination: "y" on a line, and "toX" and "toY" or "toLat" and "toLon" on a site',
  likeness(cells) {
    const names = new Set(cells.flatMap((cell, index) => readColumn(cell, index)?.name ?? []));
    const hasPlace = MEASURES.some((name) => name !== 'line' && name !== 'radius' && names.has(name));
    return hasPlace ? (names.size > 1 ? 2 : 1) : 0;
  },
};

function readColumns({ header, place }: Rows, headings: string[], { notice }: ReadContext): Map<Name, Column> {
  const columns = new Map<Name, Column>();
  const fault = (text: string): InputError => new InputError(`${place(header.line)}: ${text}`);
  for (const column of headings.map(readColumn)) {
    if (column === null) continue;
    const rival = columns.get(column.name);
    // R heads its row numbers "X" once it has read them back.
    const isIndex = rival?.index === 0 && rival.heading === 'X';
    if (rival?.rank === column.rank && !isIndex) {
      throw fault(`${shown(rival.heading)} and ${shown(column.heading)} both stand for ${column.name}. Remove one.`);
    }
    if (rival === undefined || isIndex || column.rank < rival.rank) columns.set(column.name, column);
  }
  const used = new Set([...columns.values()].map(({ index }) => index));
  const unread = headings.filter((heading, index) => !used.has(index) && !DERIVED.test(fold(heading)));
  for (const heading of unread) {
    const missing = [...MEASURES, 'instance'].filter((name) => name.length > 4 && !columns.has(name as Name));
    const meant = lookalike(heading, missing) ?? missing.find((name) => fold(heading).includes(name));
    if (meant !== undefined) throw fault(`the column ${shown(heading)} is not a known one. Did you mean "${meant}"?`);
  }
  if (unread.length > 0) notice(`Ignored ${unread.slice(0, 12).map(shown).join(', ')}.`);
  return columns;
}

/** Joins a row to the headings if it has nothing but their units. */
function joinUnits(headings: string[], { cells }: Row): boolean {
  const texts = headings.map((_, index) => textOf(cells[index]).replace(/^[([](.*)[)\]]$/, '$1'));
  const isUnit = (text: string): boolean => unitNamed(text) !== undefined;
  const id = headings.findIndex((heading, index) => readColumn(heading, index)?.name === 'id');
  const fits = (text: string, index: number): boolean =>
    /^(?:|-|°|deg(?:rees)?|units?)$/i.test(text) || (index !== id && isUnit(text));
  if (!texts.every(fits)) return false;
  for (const [index, text] of texts.entries()) if (isUnit(text)) headings[index] += ` (${text})`;
  return true;
}

/** The label of a row that sums up the others. */
const SUMMARY = /^(?:(?:grand |sub)?totals?|sum|average|mean):?$/i;

type PlacementRow = { row: number; id?: string } & Partial<Record<Measure, number>>;

/** A table of destinations, which mean what they do only beside an instance. */
export class PlacementTable {
  constructor(
    /** By the instance that they name, or under "" if they name none. */
    readonly rows: Map<string, PlacementRow[]>,
    private readonly columns: Map<Name, Column>,
    private readonly place: (row: number) => string,
  ) {}

  /** @throws InputError if the rows do not give destinations in the problem's kind of coordinates. */
  destinations(problem: Problem, listed: PlacementRow[], notice: ReadContext['notice']): Destination[] {
    const rows = listed.filter(({ id = '', row }) => {
      const isSummary = SUMMARY.test(id) && !problem.sensorIds?.includes(id);
      if (isSummary) notice(`Ignored ${this.place(row)}, which is labelled ${shown(id)}.`);
      return !isSummary;
    });
    const { barrier, globe } = problem;
    const unit = unitNamed(problem.units?.length ?? '');
    const isUsed = (name: Measure): boolean => rows.some((row) => row[name] !== undefined);
    const sized = (row: PlacementRow, name: Measure): number | undefined => {
      const [value, own] = [row[name], this.columns.get(name)?.unit];
      return value !== undefined && own && unit && !ANGLES[name] ? convert(value, own, unit) : value;
    };
    const own = new Set([...this.columns.values()].flatMap((column) => column.unit?.symbol ?? []));
    if (unit === undefined && own.size > 1) {
      throw new InputError(`The placement is in ${[...own].join(' and ')}, and the instance names no unit. Use one.`);
    }
    // On the plain line `x` is the start and `y` the destination, as in deployments.csv.
    const along =
      (barrier ? (['at'] as const) : (['y', 'at', 'toX'] as const)).find(isUsed) ??
      (barrier || this.columns.has('y') ? 'at' : 'x');
    const pairs: [Measure, Measure][] = globe
      ? [
          ['toLon', 'toLat'],
          ['lon', 'lat'],
        ]
      : [
          ['toX', 'toY'],
          ['x', 'y'],
        ];
    const pair = barrier && pairs.find((names) => names.some(isUsed));
    const unsuited = MEASURES.filter((name) => name !== 'line' && name !== 'radius').find(isUsed);
    if (unsuited !== undefined && !pair && !isUsed(along)) {
      const [kind, give] = barrier
        ? [`a site ${globe ? 'on the globe' : 'in the plane'}`, `${pairs[0].join('" and "')}", or "at`]
        : ['a plain line', 'y'];
      throw new InputError(
        `The placement has "${unsuited}", but the instance is ${kind}. Give its destinations as "${give}".`,
      );
    }
    if (along === 'x' && isUsed('x')) notice('Took x as the destination, since the placement has no y.');
    if (along === 'y' && isUsed('x')) {
      const starts = problem.x.toSorted();
      const given = rows.map((row) => sized(row, 'x') ?? 0).sort((a, b) => a - b);
      if (given.length === starts.length && given.some((x, k) => Math.abs(x - starts[k]) > 1e-3 * problem.length)) {
        notice("Took y as the destination. The placement's x is not where the sensors start, and was ignored.");
      }
    }
    return rows.map((row) => {
      const place = this.place(row.row);
      const [first, second] = pair?.map((name) => sized(row, name)) ?? [];
      if (pair && (first === undefined) !== (second === undefined)) {
        throw new InputError(
          `${place}: ${pair[first === undefined ? 0 : 1]} is missing. Give both of ${pair.join(' and ')}, or neither.`,
        );
      }
      const to = first === undefined ? undefined : ([first, second] as Point);
      return { place, id: row.id, line: row.line, at: sized(row, along), to, radius: sized(row, 'radius') };
    });
  }
}

/** Reads a placement in any form in which a table of sensors may come. `name` is the file's, for messages. */
export async function readPlacement(bytes: Bytes, name: string, context: ReadContext): Promise<PlacementTable> {
  try {
    const file = await openFile(bytes, context);
    const table =
      file.form === 'json'
        ? await recordRows(splitJson(file.text), context)
        : await tableRows(file, context, PLACEMENT);
    if (PLACEMENT.likeness(table.header.cells) === 0) {
      const results = table.header.cells.includes('formatVersion') ? ' Results are checked by "picket verify".' : '';
      throw new InputError(`it does not have ${PLACEMENT.needs}.${results}`);
    }
    const { head, all } = await peek(table.body, (seen) => seen.flat().length > 2);
    const first = head.flat().filter((row) => !isFurniture(row, table.header));
    // Fields above the header count only in the fleet's own file.
    const { headings, taken } = readMargins(table, first, (text) => context.notice(text.replace(/^Took/, 'Ignored')));
    if (taken.length === 0 && first.length > 0 && joinUnits(headings, first[0])) {
      taken.push(first[0]);
      context.notice(`Read ${table.place(first[0].line)} as the columns' units.`);
    }
    const columns = readColumns(table, headings, context);
    const rows = await gather({ ...table, body: all }, taken, columns, context);
    return new PlacementTable(rows, columns, (row) => `${name}, ${table.place(row)}`);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
  }
}

async function gather(
  table: Rows,
  taken: Row[],
  columns: Map<Name, Column>,
  context: ReadContext,
): Promise<Map<string, PlacementRow[]>> {
  const { header, place } = table;
  const decimals = new Decimals(context, table.continental);
  const groups = new Map<string, PlacementRow[]>();
  /** Numbers with two readings wait until the whole table has shown its decimal mark. */
  const doubts: [PlacementRow, Measure, number][] = [];
  const cellOf = ({ cells }: Row, name: Name): Cell => cells[columns.get(name)?.index ?? -1] ?? '';
  let instance = '';
  for await (const rows of table.body) {
    for (const row of rows) {
      if (taken.includes(row) || isFurniture(row, header)) continue;
      if (row.fault) throw new InputError(`${place(row.line)}: ${row.fault}`);
      if (!table.gridded && row.cells.slice(header.cells.length).some((cell) => textOf(cell) !== '')) {
        throw new InputError(
          `${place(row.line)} has more cells than the header. Put quotes around a cell with a comma.`,
        );
      }
      const read: PlacementRow = { row: row.line, id: textOf(cellOf(row, 'id')) || undefined };
      for (const name of MEASURES) {
        const [cell, axis] = [cellOf(row, name), ANGLES[name]];
        const text = textOf(cell);
        if (meansBlank(text)) continue;
        const isOff = name === 'radius' && /^off$/i.test(text);
        read[name] = axis ? readDegrees(text, axis) : decimals.read(isOff ? 0 : cell);
        if (!Number.isFinite(read[name])) {
          throw new InputError(`${place(row.line)}: ${name} is ${shown(cell)}. Give ${axis ? 'degrees' : 'a number'}.`);
        }
        if (!axis && decimals.doubt !== 0) doubts.push([read, name, decimals.doubt]);
      }
      // A name is often typed only on an instance's first row.
      const named = textOf(cellOf(row, 'instance'));
      if (columns.has('id') && read.id === undefined && SUMMARY.test(named)) read.id = named;
      else instance = named || instance;
      const group = groups.get(instance) ?? [];
      groups.set(instance, group);
      group.push(read);
    }
  }
  for (const [read, name, doubt] of doubts) {
    read[name] = decimals.resolve(read[name] as number, doubt, () => `${place(read.row)}: ${name}`);
  }
  const [unnamed] = groups.get('') ?? [];
  if (unnamed !== undefined && groups.size > 1) {
    throw new InputError(`${place(unnamed.row)}: instance is missing. Name the instance that this row belongs to.`);
  }
  return groups;
}
