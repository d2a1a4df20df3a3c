import { SETTING_NAMES, type Setting } from '../../model/fields.js';
import { shown } from '../../model/text.js';
import type { Notice } from '../context.js';
import { type Column, type ColumnName, readHeading } from './header.js';
import { type Cell, type Row, type Rows, textOf } from './rows.js';
import { isUnit, type Labelled } from './units.js';

/** A line above the header, such as "length: 300", that holds for every instance. */
export interface Preset extends Labelled {
  field: Setting;
  cell: Cell;
  line: number;
}

export function presetsOf({ above, place }: Rows, notice: Notice): Preset[] {
  return above.flatMap(({ cells, line }): Preset[] => {
    const filled = cells.filter((cell) => textOf(cell) !== '');
    const [name, cell, unit = ''] = filled.length === 1 ? textOf(filled[0]).split(/[:=]/) : filled;
    const known = filled.length <= 3 && textOf(cell) !== '' ? readHeading(textOf(name)) : null;
    const field = SETTING_NAMES.find((setting) => setting === known?.field);
    // A row of group names may start with a setting's name, too.
    if (known === null || field === undefined || !/\d|^(?:static|inf\w*|\u221e|free|given)$/i.test(textOf(cell)))
      return [];
    // "0,5" in a file of commas falls into two cells.
    const value = /^\d+$/.test(textOf(unit)) ? `${textOf(cell)},${textOf(unit)}` : cell;
    notice(`Took ${field} from ${place(line)}, above the header.`);
    return [{ field, heading: `${known.heading} ${unit}`.trim(), unit: `${known.unit} ${unit}`, cell: value, line }];
  });
}

/** The columns with their units, if `row` is a row of units: no numbers, and units under x and battery. */
export function withUnits(columns: Map<ColumnName, Column>, { cells }: Row): Column[] | null {
  const under = (field: ColumnName): string => textOf(cells[columns.get(field)?.index ?? -1]);
  const measured = [under('x'), under('battery')];
  if (/\d/.test(measured.join('') + under('id')) || cells.some((cell) => /^[\d.,]+$/.test(textOf(cell)))) return null;
  const none = under('id') === '' && measured.every((text) => text === '-');
  if (!none && !measured.some((text) => isUnit(text) || /^[([].+[)\]]$/.test(text))) return null;
  return [...columns.values()].map((column) => {
    const unit = under(column.field);
    return unit === '' ? column : { ...column, heading: `${column.heading} ${unit}`, unit: `${column.unit} ${unit}` };
  });
}

const TOTAL = /^(?:(?:grand |sub)?totals?|sum|summe|gesamt|average|mean):?$/i;

/** The label of a last row that sums up the others, or null. */
export function totalLabel({ cells }: Row, previous: Row | null): string | null {
  const index = cells.findIndex((cell) => textOf(cell) !== '');
  const label = textOf(cells[index]);
  return previous !== null && TOTAL.test(label) && textOf(previous.cells[index]) !== label ? shown(label) : null;
}
