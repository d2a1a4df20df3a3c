// A barrier as a table: one vertex a row, or a column of WKT.
import { fold } from '../../model/fields.js';
import { InputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import type { Point } from '../../model/site.js';
import { shown } from '../../model/text.js';
import { unitNamed } from '../../model/units.js';
import type { ReadContext } from '../context.js';
import { readHeading } from '../table/header.js';
import { type Cell, isFurniture, type Row, type Rows, type TableKind, textOf } from '../table/rows.js';
import { Decimals, meansBlank, readDegrees } from '../values.js';
import { type Drawing, tooDetailed } from './drawing.js';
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

async function* dataRows({ header, body, place, gridded }: Rows): AsyncGenerator<Row> {
  for await (const rows of body) {
    for (const row of rows) {
      if (isFurniture(row, header)) continue;
      if (row.fault) throw new InputError(`${place(row.line)}: ${row.fault}`);
      if (!gridded && row.cells.slice(header.cells.length).some((cell) => textOf(cell) !== '')) {
        throw new InputError(
          `${place(row.line)} has more cells than the header. Put quotes around a cell that holds commas, such as WKT or a decimal comma.`,
        );
      }
      yield row;
    }
  }
}

/** The column for one axis. Of several, the one that has the axis's own name. */
function axisColumn({ header, place }: Rows, axis: string, indices: number[]): { index: number; unit?: string } {
  const known = indices.map((index) => ({ index, ...readHeading(textOf(header.cells[index])) }));
  const [best, next] = known.sort((a, b) => (a.rank ?? 0) - (b.rank ?? 0));
  // R heads its row numbers "X" once it has read them back.
  const chosen = next && best.index === 0 && best.heading === 'X' ? next : best;
  if (chosen === best && next && (best.rank !== 0 || next.rank === 0)) {
    throw new InputError(
      `${place(header.line)}: ${shown(best.heading)} and ${shown(next.heading)} both stand for ${axis}. Remove one.`,
    );
  }
  const units = (chosen.unit?.match(/[a-z]+/gi) ?? []).map(unitNamed);
  return { index: chosen.index, unit: units.find((unit) => unit?.dimension === 'length')?.symbol };
}

/** A number as `Decimals` first reads it, to be settled once the whole table has been seen. */
type Unsettled = [number: number, doubt: number];

async function drawVertices(drawing: Drawing, table: Rows, axes: Axes, context: ReadContext): Promise<void> {
  const { header, place } = table;
  const columns = columnsOf(header.cells);
  const [first, second] = axes.map((axis) => axisColumn(table, axis, columns.get(axis) ?? []));
  if (first.unit && second.unit && first.unit !== second.unit) {
    throw new InputError(
      `${place(header.line)}: x is in ${first.unit} and y in ${second.unit}. Give both in one unit.`,
    );
  }
  drawing.lengthUnit = axes[0] === 'x' ? (first.unit ?? second.unit) : undefined;
  drawing.space = axes[0] === 'lon' ? 'globe' : drawing.lengthUnit ? 'plane' : 'unsaid';
  const decimals = new Decimals(context, table.continental);
  const read = (row: Row, axis: Axes[number], index: number): Unsettled => {
    const cell = row.cells[index] ?? '';
    const number =
      axis === 'lon' || axis === 'lat'
        ? readDegrees(textOf(cell), axis)
        : decimals.read(typeof cell === 'number' ? cell : textOf(cell));
    if (Number.isFinite(number)) return [number, decimals.doubt];
    const found = textOf(cell) === '' ? 'missing' : shown(cell);
    throw new InputError(
      `${place(row.line)}: ${axis} is ${found}. Give ${axes[0] === 'lon' ? 'degrees, such as -3.5 or 3°30′W' : 'a number'}.`,
    );
  };
  const lines = new Map<string, { step: number; vertices: { line: number; at: Unsettled[] }[] }>();
  let [name, count] = ['', 0];
  for await (const row of dataRows(table)) {
    if (++count > 2 * LIMITS.barrierVertices) throw tooDetailed();
    const labels = (columns.get('line') ?? []).map((index) => textOf(row.cells[index]));
    // A name is often typed only on a line's first row.
    if (labels.some((label) => label !== '')) name = labels.join(' ');
    const line = lines.get(name) ?? { step: -Infinity, vertices: [] };
    lines.set(name, line);
    const at = [read(row, axes[0], first.index), read(row, axes[1], second.index)];
    const step = Number.parseFloat(textOf(row.cells[columns.get('step')?.[0] ?? -1]));
    const closes = line.vertices[0]?.at.join() === at.join();
    if (step < line.step && !closes) {
      throw new InputError(
        `${place(row.line)}: the vertices are not numbered in the order of the rows. Sort the rows, or tell the lines apart with a "line" column.`,
      );
    }
    line.step = step;
    line.vertices.push({ line: row.line, at });
  }
  for (const [name, { vertices }] of lines) {
    const settled = vertices.map(({ line, at }) =>
      at.map(([number, doubt], k) =>
        doubt ? decimals.resolve(number, doubt, () => `${place(line)}: ${axes[k]}`) : number,
      ),
    ) as Point[];
    for (const [i, at] of settled.entries()) drawing.check(at, { place: place(vertices[i].line) });
    drawing.addLine(settled, { place: place(vertices[0].line), name });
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
  for await (const { line, cells } of dataRows(table)) {
    const feature = { place: table.place(line), name: textOf(cells[named]) };
    if (meansBlank(textOf(cells[wkt]))) drawing.unplaced.push(feature);
    else drawWkt(drawing, textOf(cells[wkt]), feature);
  }
}
