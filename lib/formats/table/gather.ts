import { MEASURE_NAMES, MEASURES, type Measure, SETTING_NAMES, type Setting } from '../../model/fields.js';
import { wrongValue } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import { shown } from '../../model/text.js';
import { checkInstanceCount, type ReadContext } from '../context.js';
import { Decimals, fromText, meansBlank } from '../values.js';
import type { Column, ColumnName } from './header.js';
import { type Cell, type Row, type Rows, textOf } from './rows.js';
import { RowStore, StoredRow } from './store.js';

/** The rows of one instance. */
export interface Group {
  id: string;
  line: number;
  first: number;
  last: number;
  count: number;
  /** By the table's `settings`: the first cell that is filled. */
  settings: (Cell | undefined)[];
  /** Where that is not on the group's first line. */
  settingLines?: number[];
  /** The first thing found wrong. */
  fault?: string;
}

/** A table with more instances than this was not typed by hand. */
const TYPED_INSTANCES = 10_000;

/** A copy that does not keep alive the piece of the file that it was cut from. */
const detached = <T extends Cell>(cell: T): T =>
  typeof cell === 'string' && cell.length > 12 ? (JSON.parse(JSON.stringify(cell)) as T) : cell;

/** Sorts a table's rows into instances. */
export class Gatherer {
  readonly groups = new Map<string, Group>();
  readonly store: RowStore;
  readonly decimals: Decimals;
  readonly settings: { field: Setting; index: number }[];
  readonly measures: { field: Measure; index: number }[];
  private readonly instance: number;
  private readonly id: number;
  private readonly stored: StoredRow;
  /** Columns with no heading, but for a first one, which is an index. */
  private unnamed: number[];
  private readonly lastIgnored: boolean;
  private usualWidth: number | undefined;
  private group: Group | undefined;
  private label = '';
  private readonly spellings = new Map<string, string>();

  constructor(
    private readonly table: Rows,
    columns: Map<ColumnName, Column>,
    private readonly context: ReadContext,
  ) {
    const indexOf = (field: ColumnName): number => columns.get(field)?.index ?? -1;
    this.decimals = new Decimals(context, table.continental);
    this.settings = SETTING_NAMES.map((field) => ({ field, index: indexOf(field) })).filter(({ index }) => index >= 0);
    this.instance = indexOf('instance');
    this.id = indexOf('id');
    this.measures = MEASURE_NAMES.map((field) => ({ field, index: indexOf(field) })).filter(({ index }) => index >= 0);
    this.store = new RowStore(this.measures.length);
    this.stored = new StoredRow(this.measures.length);
    this.lastIgnored = [...columns.values()].every(({ index }) => index < table.header.cells.length - 1);
    this.unnamed = table.header.cells.flatMap((cell, index) => (index > 0 && textOf(cell) === '' ? [index] : []));
  }

  /** Whether the file is one instance that is already past the limit, so that reading on would change nothing. */
  get overflowed(): boolean {
    return this.instance < 0 && this.group !== undefined && this.group.count > LIMITS.sensorsPerInstance;
  }

  add(row: Row): void {
    const group = this.groupOf(row);
    group.fault ??= this.shapeFault(row);
    const { stored } = this;
    stored.line = row.line;
    stored.id = this.id < 0 ? '' : textOf(row.cells[this.id]);
    for (let k = 0; k < this.measures.length; k++) stored.numbers[k] = this.measure(k, row, group);
    for (let k = 0; k < this.settings.length; k++) this.addSetting(k, row, group);
    if (++group.count > LIMITS.sensorsPerInstance || group.fault !== undefined) return;
    group.last = this.store.add(stored, group.last);
    if (group.first < 0) group.first = group.last;
  }

  private groupOf({ cells, line }: Row): Group {
    const label = this.instance < 0 ? '' : textOf(cells[this.instance]);
    if (this.group !== undefined && (label === this.label || label === '')) {
      if (label === '' && this.label !== '') this.context.notice('Rows that name no instance belong to the one above.');
      return this.group;
    }
    // An accent may be stored with its letter or after it.
    const key = label.normalize();
    this.label = label;
    this.group = this.groups.get(key);
    if (this.group === undefined) {
      checkInstanceCount(this.groups.size + 1);
      const id = detached(label);
      this.group = { id, line, first: -1, last: -1, count: 0, settings: new Array(this.settings.length) };
      this.groups.set(key === label ? id : key, this.group);
      if (this.spellings.size < TYPED_INSTANCES) this.checkSpelling(id);
    }
    return this.group;
  }

  /** A slip in one row's instance name would quietly take a sensor from its fleet. */
  private checkSpelling(id: string): void {
    const loose = id.toLowerCase().replace(/\s+/g, '');
    const twin = this.spellings.get(loose);
    if (twin === undefined) this.spellings.set(loose, id);
    else
      this.context.notice(`Took ${shown(twin)} and ${shown(id)} as two instances. If they are one, spell them alike.`);
  }

  private shapeFault({ cells, line, fault }: Row): string | undefined {
    const { place, header } = this.table;
    if (fault !== undefined) return `${place(line)} ${fault}`;
    for (const index of this.unnamed) {
      if (textOf(cells[index]) === '') continue;
      this.context.notice(`Ignored column ${index + 1}, which has no heading.`);
      this.unnamed = this.unnamed.filter((other) => other !== index);
    }
    const width = header.cells.length;
    this.usualWidth ??= cells.length;
    if (cells.length <= width) return undefined;
    // An unquoted "1,5" pushes the rest of its row along, and only an empty last cell may fall off the end.
    const pushed = cells.length > this.usualWidth && this.lastIgnored && /^\d/.test(textOf(cells[width - 1]));
    if (!pushed && cells.slice(width).every((cell) => textOf(cell) === '')) return undefined;
    if (this.table.gridded) {
      this.context.notice('Ignored the cells to the right of the last heading.');
      return undefined;
    }
    return (
      `${place(line)} has ${cells.length} cells, but the header has ${width}. ` +
      'Put quotes around a value that holds the separator, such as "1,5", or add the missing heading.'
    );
  }

  private measure(k: number, { cells, line }: Row, group: Group): number {
    const { field, index } = this.measures[k];
    const cell = cells[index];
    if (cell === undefined || cell === '') return Number.NaN;
    const number = this.decimals.read(cell);
    this.stored.doubts[k] = this.decimals.doubt;
    if (Number.isNaN(number) && group.fault === undefined) {
      const text = textOf(cell);
      if (text === '' || (!MEASURES[field].required && meansBlank(text))) return number;
      group.fault = wrongValue(`${this.table.place(line)}: ${field}`, text, MEASURES[field]).message;
    }
    return number;
  }

  private addSetting(k: number, { cells, line }: Row, group: Group): void {
    const { field, index } = this.settings[k];
    const cell = cells[index];
    const first = group.settings[k];
    if (cell === undefined || cell === '' || cell === first) return;
    const value = gist(field, cell, 'point');
    if (value === undefined) return;
    if (field !== 'order') this.decimals.read(cell);
    if (first === undefined) {
      group.settings[k] = detached(cell);
      if (line === group.line) return;
      group.settingLines ??= [];
      group.settingLines[k] = line;
    } else if (value !== gist(field, first, 'point') && gist(field, cell, 'comma') !== gist(field, first, 'comma')) {
      const { place } = this.table;
      const mend = this.instance < 0 ? 'add an "instance" column to tell instances apart' : 'name another instance';
      group.fault ??=
        `${place(line)}: ${field} is ${shown(cell)}, but ${shown(first)} on ` +
        `${place(group.settingLines?.[k] ?? group.line)}. An instance has one ${field}: make them agree, or ${mend}.`;
    }
  }
}

/** What a setting's cell means, in a form that `===` compares; undefined for a blank. */
function gist(field: Setting, cell: Cell, mark: 'point' | 'comma'): unknown {
  const value = typeof cell === 'number' ? cell : fromText(field, cell.normalize(), () => mark, String);
  return Array.isArray(value) ? JSON.stringify(value) : value;
}
