// A barrier as a table: one vertex a row, or a column of WKT.
import { fold } from '../../model/fields.js';
import { InputError } from '../../model/input-error.js';
import type { Point } from '../../model/site.js';
import { shown } from '../../model/text.js';
import { convert } from '../../model/units.js';
import type { ReadContext } from '../context.js';
import { readHeading } from '../table/header.js';
import { type Cell, isFurniture, type Row, type Rows, type TableKind, textOf } from '../table/rows.js';
import { ONLY_SUMMARY } from '../table/sieve.js';
import { isUnit, Labelled } from '../table/units.js';
import { Decimals, meansBlank, readDegrees } from '../values.js';
import { type Drawing, MOST_DRAWN, placeOf, tooDetailed } from './drawing.js';
import { drawWkt } from './geojson.js';
import { isRing } from './lines.js';

/** The columns that only a barrier's table has, by their folded headings. */
const OWN_COLUMNS = {
  wkt: /^(?:e?wkt|wktgeom(?:etry)?|(?:the)?geom(?:etry)?(?:wkt)?|stas(?:text|ewkt)|shapewkt)$/,
  line: /^(?:(?:line|part|ring|path|track|fence|barrier|polygon|shape)(?:id|no|number|name)?|vertexpart)$/,
  step: /^(?:order|seq|sequence|vertex|vertexindex)$/,
};

/** The indices of the columns that stand for each thing. */
function columnsOf(cells: readonly Cell[]): Map<string, number[]> {
  const columns = new Map<string, number[]>();
  for (const [index, cell] of cells.entries()) {
    const heading = textOf(cell).slice(0, 100);
    if (!/[a-z]/i.test(heading)) continue;
    const own = Object.entries(OWN_COLUMNS).find(([, pattern]) => pattern.test(fold(heading)));
    const field = own?.[0] ?? readHeading(heading)?.field;
    if (field !== undefined) columns.set(field, [...(columns.get(field) ?? []), index]);
  }
  return columns;
}

const AXES = [
  ['lon', 'lat'],
  ['x', 'y'],
] as const;
type Axes = (typeof AXES)[number];
const axesOf = (columns: Map<string, number[]>): Axes | undefined =>
  AXES.find((axes) => axes.every((axis) => columns.has(axis)));

export const VERTICES: TableKind = {
  needs: 'the columns "lon" and "lat", or "x" and "y", or "WKT"',
  likeness(cells) {
    const columns = columnsOf(cells);
    return columns.has('wkt') || axesOf(columns) ? 2 : 0;
  },
};

/** `used` is the columns that hold the geometry. */
async function* dataRows(table: Rows, used: number[], { notice }: ReadContext): AsyncGenerator<Row> {
  const { header, body, place, gridded } = table;
  for await (const rows of body) {
    for (const row of rows) {
      if (isFurniture(row, header)) continue;
      const label = row.cells.map(textOf).find((text) => /\p{L}/u.test(text)) ?? '';
      if (row.sums?.some((index) => used.includes(index)) || ONLY_SUMMARY.test(label)) {
        notice(`Ignored ${place(row.line)} of the barrier, which sums up the others.`);
        continue;
      }
      if (row.fault) throw new InputError(`${place(row.line)}: ${row.fault}`);
      if (!gridded && row.cells.slice(header.cells.length).some((cell) => textOf(cell) !== '')) {
        throw new InputError(
          `${place(row.line)} has more cells than the header. Put quotes around a cell that holds commas, such as WKT ` +
            'or a decimal comma.',
        );
      }
      yield row;
    }
  }
}

interface AxisColumn {
  index: number;
  source: Labelled;
}

/** The column for one axis. Of several, the one that has the axis's own name. `units` is a row under the header. */
function axisColumn({ header, place }: Rows, axis: Axes[number], units?: Row): AxisColumn {
  const indices = columnsOf(header.cells).get(axis) ?? [];
  const known = indices.map((index) => ({ index, ...readHeading(textOf(header.cells[index])) }));
  const [best, next] = known.sort((a, b) => (a.rank ?? 0) - (b.rank ?? 0));
  // R heads its row numbers "X" once it has read them back.
  const { index, heading = '', unit = '' } = next && best.index === 0 && best.heading === 'X' ? next : best;
  if (index === best.index && next && (best.rank !== 0 || next.rank === 0)) {
    throw new InputError(
      `${place(header.line)}: ${shown(best.heading)} and ${shown(next.heading)} both stand for ${axis}. Remove one.`,
    );
  }
  const source = new Labelled(axis, heading, `${unit} ${textOf(units?.cells[index])}`);
  if (!source.units[0].misfit || axis === 'x' || axis === 'y') return { index, source };
  throw new InputError(`${place(header.line)}: ${shown(heading)} is not in degrees. Give degrees, or x and y.`);
}

/** A number as it was first read, to be settled once the whole table has been seen. */
interface Coordinate {
  number: number;
  doubt: number;
  /** Its unit, among those of its column. */
  code: number;
}

function coordinateOf(cell: Cell, { source }: AxisColumn, decimals: Decimals): Coordinate {
  const text = textOf(cell);
  if (source.field === 'lon' || source.field === 'lat') {
    const degrees = readDegrees(text, source.field);
    const isReversed = source.units[0].reversed && !/[a-z]/i.test(text);
    return { number: isReversed ? -Math.abs(degrees) : degrees, doubt: 0, code: 0 };
  }
  const { number, code } = source.split(text) ?? { number: typeof cell === 'number' ? cell : text, code: 0 };
  return { number: decimals.read(number), doubt: decimals.doubt, code };
}

interface Listed {
  name: string;
  /** The number that the table gave its last vertex. */
  step: number;
  vertices: { line: number; at: Coordinate[] }[];
}

const isUnitCell = (text: string): boolean => isUnit(text) || /^(?:-|°|deg(?:rees?)?|[([]\D+[)\]])$/i.test(text);

async function drawVertices(drawing: Drawing, table: Rows, axes: Axes, context: ReadContext): Promise<void> {
  const { header, place } = table;
  const columns = columnsOf(header.cells);
  let own = axes.map((axis) => axisColumn(table, axis));
  const decimals = new Decimals(context, table.continental);
  const read = ({ line, cells }: Row, column: AxisColumn): Coordinate => {
    const cell = cells[column.index] ?? '';
    const coordinate = coordinateOf(cell, column, decimals);
    if (Number.isFinite(coordinate.number)) {
      if (coordinate.code === 0) column.source.bareLine ||= line;
      return coordinate;
    }
    const form = axes[0] === 'lon' ? 'degrees, such as -3.5 or 3°30′W' : 'a number';
    const found = textOf(cell) === '' ? 'missing' : shown(cell);
    throw new InputError(`${place(line)}: ${column.source.field} is ${found}. Give ${form}.`);
  };
  const lines = new Map<string, Listed>();
  let [name, count] = ['', 0];
  const used = own.map(({ index }) => index);
  for await (const row of dataRows(table, used, context)) {
    if (++count > MOST_DRAWN) throw tooDetailed();
    if (count === 1 && used.every((index) => isUnitCell(textOf(row.cells[index])))) {
      own = axes.map((axis) => axisColumn(table, axis, row));
      continue;
    }
    const labels = (columns.get('line') ?? []).map((index) => textOf(row.cells[index]));
    // A name is often typed only on a line's first row, or not quite alike on each.
    if (labels.some((label) => label !== '')) name = labels.join(' ');
    const key = name.normalize('NFKC').toLowerCase().replace(/\.$/, '');
    const line = lines.get(key) ?? { name, step: -Infinity, vertices: [] };
    lines.set(key, line);
    const at = own.map((column) => read(row, column));
    const step = Number.parseFloat(textOf(row.cells[columns.get('step')?.[0] ?? -1]));
    if (step < line.step && !at.every(({ number }, k) => number === line.vertices[0].at[k].number)) {
      throw new InputError(
        `${place(row.line)}: the vertices are not numbered in the order of the rows. Sort the rows, or tell the ` +
          'lines apart with a "line" column.',
      );
    }
    line.step = step;
    line.vertices.push({ line: row.line, at });
  }

  for (const { source } of own) source.settle(place, context.notice);
  const units = own.flatMap(({ source }) => source.units.flatMap(({ length }) => length ?? []));
  const strange = units.find(({ size }) => Number.isNaN(size));
  if (strange && units.some(({ symbol }) => symbol !== strange.symbol)) {
    throw new InputError(`${place(header.line)}: ${shown(strange.symbol)} is no known unit. Give x and y in one unit.`);
  }
  const unit = strange ? undefined : units.at(0);
  drawing.lengthUnit = unit?.symbol;
  drawing.space = axes[0] === 'lon' ? 'globe' : unit ? 'plane' : 'unsaid';
  for (const { name, vertices } of lines.values()) {
    const feature = { place: place(vertices[0].line), name };
    if (vertices.length === 1 && lines.size > 1) {
      throw new InputError(
        `${placeOf(feature)} is the only vertex of its line. Give it the name of the line that it is on, or remove it.`,
      );
    }
    const settled = vertices.map(({ line, at }) => {
      const point = at.map(({ number, doubt, code }, k) => {
        const value = doubt ? decimals.resolve(number, doubt, () => `${place(line)}: ${axes[k]}`) : number;
        return unit ? convert(value, own[k].source.units[code].length ?? unit, unit) : value;
      }) as Point;
      drawing.check(point, { place: place(line) });
      return point;
    });
    drawing.addLine(settled, feature);
    if (lines.size === 1 && settled.length > 2 && !isRing(settled)) {
      drawing.notices.add('The barrier is open. If it should be a ring, repeat its first vertex as the last row.');
    }
  }
}

export async function drawTable(drawing: Drawing, table: Rows, context: ReadContext): Promise<void> {
  const columns = columnsOf(table.header.cells);
  const [wkt] = columns.get('wkt') ?? [];
  const axes = axesOf(columns);
  if (wkt === undefined && columns.has('battery')) {
    throw new InputError(
      'This table has batteries, so it is a fleet. Give the fleet first, and the fence with --barrier.',
    );
  }
  if (wkt === undefined && axes) return drawVertices(drawing, table, axes, context);
  if (wkt === undefined) throw new InputError(`${table.place(table.header.line)} does not have ${VERTICES.needs}.`);
  drawing.space = 'unsaid';
  const named = table.header.cells.findIndex((cell) => fold(textOf(cell)) === 'name');
  for await (const { line, cells } of dataRows(table, [wkt], context)) {
    drawing.nextFeature();
    const feature = { place: table.place(line), name: textOf(cells[named]) };
    if (meansBlank(textOf(cells[wkt]))) drawing.unplaced.push(feature);
    else drawWkt(drawing, textOf(cells[wkt]), feature);
  }
}
