import { MEASURE_NAMES, MEASURES, type Measure, SETTING_NAMES, X_ON_LINE } from '../../model/fields.js';
import { wrongValue } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import { shown } from '../../model/text.js';
import { checkInstanceCount, type ReadContext } from '../context.js';
import { Decimals, fromText, meansBlank, meansStatic, readDegrees } from '../values.js';
import type { Columns } from './header.js';
import { type Cell, type Row, type Rows, textOf, UNCALCULATED } from './rows.js';
import { RowStore, StoredRow } from './store.js';
import { type ColumnName, Labelled } from './units.js';

/** A column of numbers or of settings. One of costs is both. */
export interface Track {
  field: ColumnName;
  index: number;
  source: Labelled;
  /** Its place among the table's `settings` and its `measures`, or -1. */
  setting: number;
  measure: number;
}

/** The code of a blank cell in a column of costs, where a row without a number repeats its instance's first. */
export const BLANK = 3;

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
  /** A bit for each of the `settings` that is a cost: whether it has several values, blanks, and its first value again. */
  varies: number;
  blanks: number;
  repeats: number;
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
  readonly settings: Track[];
  readonly measures: Track[];
  rows = 0;
  private readonly instance: number;
  private readonly idIndex: number;
  /** The places of the first coordinate and of the battery among the `measures`. */
  private readonly startAt: number;
  private readonly batteryAt: number;
  private readonly stored: StoredRow;
  /** Columns with no heading that have been empty so far. */
  private unnamed: number[];
  private readonly lastIgnored: boolean;
  private usualWidth: number | undefined;
  private group: Group | undefined;
  private label = '';
  private readonly spellings = new Map<string, string>();

  constructor(
    private readonly table: Rows,
    private readonly headings: readonly string[],
    columns: Columns,
    private readonly context: ReadContext,
  ) {
    const tracks = new Map<ColumnName, Track>();
    for (const { field, index, heading, unit } of columns.values()) {
      const source = new Labelled(field, heading, unit, table.gridded);
      tracks.set(field, { field, index, source, setting: -1, measure: -1 });
    }
    this.settings = SETTING_NAMES.flatMap((field) => tracks.get(field) ?? []);
    this.measures = [...MEASURE_NAMES, 'voltage' as const].flatMap((field) => tracks.get(field) ?? []);
    for (const [k, track] of this.settings.entries()) track.setting = k;
    for (const [k, track] of this.measures.entries()) track.measure = k;
    this.instance = columns.get('instance')?.index ?? -1;
    this.idIndex = columns.get('id')?.index ?? -1;
    this.startAt = (tracks.get('x') ?? tracks.get('lat'))?.measure ?? 0;
    this.batteryAt = tracks.get('battery')?.measure ?? 0;
    this.decimals = new Decimals(context, table.continental);
    this.store = new RowStore(this.measures.length);
    this.stored = new StoredRow(this.measures.length);
    const used = new Set([...columns.values()].map(({ index }) => index));
    this.lastIgnored = !used.has(headings.length - 1);
    this.unnamed = headings.flatMap((heading, index) => (heading === '' && !used.has(index) ? [index] : []));
  }

  /** Of the row that was added last. */
  get id(): string {
    return this.stored.id;
  }

  get start(): number {
    return this.stored.numbers[this.startAt];
  }

  get battery(): number {
    return this.stored.numbers[this.batteryAt];
  }

  /** Whether the file is one instance that is already past the limit, so that reading on would change nothing. */
  get overflowed(): boolean {
    return this.instance < 0 && this.group !== undefined && this.group.count > LIMITS.sensorsPerInstance;
  }

  add(row: Row): Group {
    const group = this.groupOf(row);
    group.fault ??= this.shapeFault(row);
    const { stored, measures, settings } = this;
    this.rows++;
    stored.line = row.line;
    stored.id = this.idIndex < 0 ? '' : this.nameIn(row, this.idIndex, group);
    for (let k = 0; k < measures.length; k++) {
      if (measures[k].setting < 0) stored.numbers[k] = this.measure(measures[k], row, group);
    }
    for (let k = 0; k < settings.length; k++) this.addSetting(settings[k], row, group);
    if (++group.count > LIMITS.sensorsPerInstance || group.fault !== undefined) return group;
    group.last = this.store.add(stored, group.last);
    if (group.first < 0) group.first = group.last;
    return group;
  }

  /** An id, unless the sheet has lost it. */
  private nameIn({ cells, line }: Row, index: number, group: Group): string {
    const cell = cells[index];
    const text = textOf(cell);
    if (text.length < 7) return text;
    const subject = (): string => `${this.table.place(line)}: ${index === this.instance ? 'instance' : 'id'}`;
    if (text === UNCALCULATED) group.fault ??= `${subject()} is ${UNCALCULATED}. ${RECALCULATE}`;
    else if (typeof cell === 'number' && Math.abs(cell) > Number.MAX_SAFE_INTEGER) {
      group.fault ??= `${subject()} is too long for a number, and has lost its last digits (${cell}). Store it as text.`;
    } else if (text.charCodeAt(text.length - 3) === 43 && /^\d[.,]\d+E\+\d\d$/i.test(text)) {
      this.context.notice('Some ids look like long numbers that a spreadsheet has rounded. Store them as text.');
    }
    return text;
  }

  private groupOf(row: Row): Group {
    const { cells, line } = row;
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
      const settings = new Array(this.settings.length);
      this.group = { id, line, first: -1, last: -1, count: 0, settings, varies: 0, blanks: 0, repeats: 0 };
      if (label !== '') this.nameIn(row, this.instance, this.group);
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
    const { place } = this.table;
    if (fault !== undefined) return `${place(line)} ${fault}`;
    for (const index of this.unnamed) {
      if (textOf(cells[index]) === '') continue;
      this.context.notice(`Ignored column ${index + 1}, which has no heading.`);
      this.unnamed = this.unnamed.filter((other) => other !== index);
    }
    const width = this.headings.length;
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
      (/^[01]$/.test(textOf(cells[0]))
        ? 'If the first column numbers the rows, give it a heading. Otherwise put'
        : 'Put') +
      ' quotes around a value that holds the separator, such as "1,5", or add the missing heading.'
    );
  }

  /** A cell's number, with its code left in `stored`; NaN for a blank. */
  private measure(track: Track, { cells, line }: Row, group: Group): number {
    const { field, source, measure } = track;
    const { decimals, stored } = this;
    const cell = cells[track.index];
    stored.codes[measure] = 0;
    if (cell === undefined || cell === '') return Number.NaN;
    let number = decimals.read(cell);
    if (field === 'lon' || field === 'lat') {
      if (typeof cell === 'string' && (Number.isNaN(number) || decimals.doubt !== 0 || cell.includes(' '))) {
        number = readDegrees(textOf(cell), field);
      }
      if (!Number.isNaN(number))
        return source.units[0].reversed && !/[a-z]/i.test(`${cell}`) ? -Math.abs(number) : number;
    } else if (!Number.isNaN(number)) {
      stored.codes[measure] = decimals.doubt;
      source.bareLine ||= line;
      return number;
    }
    const text = textOf(cell);
    const split = source.split(text);
    if (split !== null) number = decimals.read(split.number);
    if (split !== null && !Number.isNaN(number)) {
      stored.codes[measure] = decimals.doubt | (split.code << 2);
      return number;
    }
    if (field === 'moveCost' && meansStatic(text.normalize('NFKC'))) return Infinity;
    if (text === '' || field === 'voltage' || group.fault !== undefined) return Number.NaN;
    const known = field === 'x' && this.context.barrier === undefined ? X_ON_LINE : MEASURES[field as Measure];
    if (!known.required && field !== 'moveCost' && meansBlank(text)) return Number.NaN;
    const subject = `${this.table.place(line)}: ${field}`;
    if (text === UNCALCULATED) group.fault = `${subject} is ${UNCALCULATED}. ${RECALCULATE}`;
    else if (field === 'capacity') this.context.notice('Ignored the capacities that are not numbers.');
    else group.fault = wrongValue(subject, text, known).message;
    return Number.NaN;
  }

  private addSetting(track: Track, row: Row, group: Group): void {
    const { field, source, setting: k, measure } = track;
    const { line } = row;
    const { stored } = this;
    const cell = row.cells[track.index];
    const first = group.settings[k];
    if (measure >= 0) {
      stored.numbers[measure] = Number.NaN;
      stored.codes[measure] = 0;
    }
    if (cell === first && cell !== undefined) {
      group.repeats |= 1 << k;
      return;
    }
    const isKnown = cell === undefined || cell === '' || (group.varies & (1 << k) && /^\d/.test(cell as string));
    const isFirstNumber =
      !isKnown && first === undefined && field !== 'order' && !Number.isNaN(this.decimals.read(cell));
    const value = isKnown || isFirstNumber ? cell : gist(field, cell, 'point');
    if (value === undefined || value === '' || cell === undefined) {
      if (measure < 0) return;
      stored.codes[measure] = BLANK;
      group.blanks |= 1 << k;
      return;
    }
    if (cell === UNCALCULATED) group.fault ??= `${this.table.place(line)}: ${field} is ${cell}. ${RECALCULATE}`;
    if (measure >= 0 && first !== undefined) stored.numbers[measure] = this.measure(track, row, group);
    else if (field !== 'order' && !Number.isNaN(this.decimals.read(cell))) source.bareLine ||= line;
    else if (field !== 'order') this.decimals.read(source.split(textOf(cell))?.number ?? 0);
    if (first === undefined) {
      group.settings[k] = detached(cell);
      if (line === group.line) return;
      group.settingLines ??= [];
      group.settingLines[k] = line;
      return;
    }
    if (isKnown || value === gist(field, first, 'point') || gist(field, cell, 'comma') === gist(field, first, 'comma'))
      return;
    if (measure >= 0) {
      group.varies |= 1 << k;
      return;
    }
    const { place } = this.table;
    const mend = this.instance < 0 ? 'add an "instance" column to tell instances apart' : 'name another instance';
    group.fault ??=
      `${place(line)}: ${field} is ${shown(cell)}, but ${shown(first)} on ` +
      `${place(group.settingLines?.[k] ?? group.line)}. An instance has one ${field}: make them agree, ${mend}, ` +
      'or rename the column if it means something else.';
  }
}

const RECALCULATE =
  'Open the workbook in a spreadsheet, recalculate it and save it, or write values in place of formulas.';

/** What a setting's cell means, in a form that `===` compares; undefined for a blank. */
function gist(field: ColumnName, cell: Cell, mark: 'point' | 'comma'): unknown {
  const value = typeof cell === 'number' ? cell : fromText(field, cell.normalize(), () => mark, String);
  return Array.isArray(value) ? JSON.stringify(value) : value;
}
