// Finds a table's header, and matches its headings to fields.
import { FIELDS, fold, lookalike, MEASURE_NAMES, MEASURES, recognise } from '../../model/fields.js';
import { InputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import { shown } from '../../model/text.js';
import type { ReadContext } from '../context.js';
import { meansBlank } from '../values.js';
import { type Cell, countsRows, isNumeric, listed, type Row, type Rows, type TableKind, textOf } from './rows.js';
import { type ColumnName, partings, readUnit } from './units.js';

type FieldName = keyof typeof FIELDS;
const FIELD_NAMES = Object.keys(FIELDS) as FieldName[];

export interface Column {
  field: ColumnName;
  /** As the user wrote it, on one line. */
  heading: string;
  unit: string;
  index: number;
  /** 0 for the field's own name. */
  rank: number;
  /** It may hold the sensors' ids, and does if no two are alike. */
  tentative?: boolean;
}

export type Columns = Map<ColumnName, Column>;

const LONGEST_HEADING = 100;
/** What pandas, R and MATLAB call an index column once it has been through them. */
const INDEX = /^(?:|#|unnamed: ?\d+|\.\.\.\d+|index|Row|X(?:\.\d+)?)$/;
const isIndex = (heading: string): boolean => INDEX.test(heading.replace(/^Unnamed/, 'unnamed'));
/** Headings that stand for the id on a site, where no other does. */
export const THING =
  /^(?:robot|node|drone|device|vehicle|rover|uav|ugv|unit|asset|serial|label|tag)(?:id|name|no|number)?$/;

const HINTS: Partial<Record<ColumnName, string>> = {
  maxRadius: '. If it is the most that a radius may be, head it "maxRadius"',
  sensePower: '. If it is the draw while sensing, head it "sensePower"',
  coverage: ': that is one whole number for an instance, of the sensors that watch each point',
};

/** The field that a heading names, in any spelling and with or without a unit. */
export function readHeading(typed: string): (Omit<Column, 'index'> & { field: FieldName }) | null {
  if (typed.length > LONGEST_HEADING) return null;
  const heading = typed.replace(/\s+/g, ' ');
  for (const { name, unit } of partings(heading)) {
    const known = recognise(name, FIELD_NAMES);
    // Without their signs, "°C" and "%A" would pass for the paper's letters.
    if (known === null || (known.rank > 0 && fold(name).length === 1 && /[°˚℃%$€£]/.test(name))) continue;
    return { ...known, heading, unit };
  }
  return null;
}

export function misspelt(heading: string): FieldName | null {
  if (heading.length > LONGEST_HEADING) return null;
  for (const { name } of partings(heading)) {
    const meant = lookalike(name, FIELD_NAMES);
    if (meant !== null) return meant;
  }
  return null;
}

/** The unit in a heading that names a battery's voltage, or null for any other heading. */
export function voltageUnit(heading: string): string | null {
  const [, name, unit = ''] = /^(.{0,30}?)(?:[\s_([]+(m?V|volts?)[)\]]?)?$/i.exec(heading) ?? [];
  const isVoltage = /^(?:nominal|battery|pack)*(?:voltage|volts)$/.test(fold(name ?? ''));
  return isVoltage || (unit !== '' && fold(name) === 'battery') ? unit : null;
}

export const SENSORS: TableKind = {
  needs: 'the columns "x" and "battery", or "lat", "lon" and "battery"',
  likeness(cells) {
    const headings = cells.filter((cell) => typeof cell === 'string' && /[a-z]/i.test(cell)).map(textOf);
    const fields = new Set(headings.map((heading) => readHeading(heading)?.field ?? misspelt(heading)));
    fields.delete(null);
    const hasStart = fields.has('x') || fields.has('lat') || fields.has('lon');
    if (hasStart && fields.has('battery')) return 2;
    // A sensor may be called "B".
    if (headings.length < 2 || cells.some(isNumeric)) return 0;
    return hasStart || fields.has('battery') || fields.size > 1 ? 1 : 0;
  },
};

/**
 * The index of the first row that is `level` like a header, and is not just a title or group names above one.
 * At level 0 that is a row of words above a row of numbers, which serves to say what is missing.
 */
export function findHeader(
  { likeness }: TableKind,
  count: number,
  cellsOf: (index: number) => readonly Cell[],
  level: number,
): number {
  let found = -1;
  for (let i = 0; i < count; i++) {
    const cells = cellsOf(i);
    if (level === 0) {
      const isWords = cells.filter((cell) => textOf(cell) !== '').length > 1 && !cells.some(isNumeric);
      if (isWords && i + 1 < count && cellsOf(i + 1).filter(isNumeric).length > 1) return i;
    } else if (likeness(cells) >= level) found = i;
    else if (found >= 0) break;
  }
  return found;
}

export function noHeader({ needs }: TableKind, first: string | undefined, isWhole: boolean): InputError {
  if (first === undefined) return new InputError('The file is empty. Give JSON, JSON Lines or a table.');
  return new InputError(
    `The file is not JSON, and has no header row with ${needs}${isWhole ? '' : ' among its first 201 lines'}. ` +
      `It starts with ${shown(first)}. Add a row of column names above the data, under 200 lines of titles at most.`,
  );
}

/** Settles which of a header's columns count. `sample` is the first rows. */
class HeaderReader {
  readonly columns: Columns = new Map();
  private readonly place: string;
  /** Columns that are accounted for, though not used. */
  private readonly passed = new Set<number>();

  constructor(
    private readonly headings: readonly string[],
    private readonly table: Rows,
    private readonly sample: readonly Row[],
    private readonly context: ReadContext,
  ) {
    this.place = table.place(table.header.line);
  }

  read(): Columns {
    const known = this.headings.flatMap((heading, index) => {
      const column = readHeading(heading);
      return column === null ? [] : { ...column, index };
    });
    for (const column of this.inFrame(known.filter((one) => this.isShown(one) && this.fits(one, known)))) {
      const rival = this.columns.get(column.field);
      this.columns.set(column.field, rival ? this.preferred(rival, column) : column);
    }
    this.checkExtras();
    this.checkRequired();
    this.addSpares();
    const extra = this.extras();
    const named = extra.map((index) => this.headings[index]).filter((heading) => heading !== '');
    if (named.length > 0) this.context.notice(`Ignored the column${named.length > 1 ? 's' : ''} ${listed(named)}.`);
    return this.columns;
  }

  private cellsOf(index: number): string[] {
    return this.sample.map(({ cells }) => textOf(cells[index]));
  }

  private pass(columns: readonly Column[], why: string): false {
    if (columns.length === 0) return false;
    for (const { index } of columns) this.passed.add(index);
    const headings = listed(columns.map(({ heading }) => heading));
    this.context.notice(`Ignored the column${columns.length > 1 ? 's' : ''} ${headings}${why}.`);
    return false;
  }

  private isShown(column: Column): boolean {
    const { hidden } = this.context.defaults;
    if (!this.table.isHidden?.(column.index)) return true;
    if (hidden === 'skip') return this.pass([column], ', which is hidden');
    const isNeeded = ['x', 'lon', 'lat', 'battery'].includes(column.field);
    if (hidden === undefined && !isNeeded && column.field !== 'id' && this.cellsOf(column.index).some(Boolean)) {
      throw new InputError(
        `${this.place}: the column ${shown(column.heading)} is hidden. Give --hidden read to use it as ` +
          `${column.field}, or --hidden skip to leave it out.`,
      );
    }
    this.context.notice(`Used the column ${shown(column.heading)}, which is hidden.`);
    return true;
  }

  /** A robot's "max range" may be how far it drives, its "sensor power" a radio's, and its "coverage" its range. */
  private isDoubtful({ field, heading, index }: Column, all: readonly Column[]): boolean {
    const has = (name: ColumnName): boolean => all.some((other) => other.field === name);
    const isSite = this.context.barrier !== undefined;
    const draws = all.some((other) => other.field === 'sensePower' && !/^sensorpower/.test(fold(other.heading)));
    if (/^max(?:imum)?range/.test(fold(heading))) return has('radius') || !(isSite || draws);
    if (/^sensorpower/.test(fold(heading))) return !isSite;
    if (field !== 'coverage' || isSite) return false;
    const values = new Set(
      this.cellsOf(index)
        .filter((cell) => !meansBlank(cell))
        .map((cell) => Number(cell.replace(',', '.'))),
    );
    // One count a little past the limit is meant as a count, and gets the limit's message.
    const isCount = [...values].every(
      (value) => Number.isInteger(value) && value <= (values.size === 1 ? 2 : 1) * LIMITS.coverage,
    );
    return !isCount || (values.size > 1 && !has('instance'));
  }

  /** A unit can show that a heading means something else: "a (m/s²)", "Capacity (kg)", "Battery (V)". */
  private fits(column: Column, all: readonly Column[]): boolean {
    const { field, heading, rank } = column;
    const { misfit, volts } = readUnit(field, column.unit);
    const rival = all.find((other) => other.field === field && other !== column);
    if (this.isDoubtful(column, all)) return this.pass([column], `, which need not mean ${field}${HINTS[field] ?? ''}`);
    if (!misfit) return true;
    if (volts && field === 'battery') {
      if (rival?.rank === 0) return false;
      const other = rival ? `, and ${shown(rival.heading)} also stands for battery` : '';
      throw new InputError(
        `${this.place}: ${shown(heading)} is a voltage, not an energy${other}. Head it "Voltage (V)"` +
          `${rival ? ', or remove it' : ', and add a column with the energy'}.`,
      );
    }
    if (field === 'moveCost' && rank === 0) {
      throw new InputError(`${this.place}: ${shown(heading)} is no energy per distance. Give it as, say, Wh/m.`);
    }
    if (field === 'x' || field === 'battery' ? !rival : rank === 0 && /^(?:radius|length|senseCost|y)$/.test(field)) {
      return true;
    }
    return this.pass([column], `, whose unit is not one for ${field}`);
  }

  /** Leaves the columns of one way to give a start: x alone, x and y, or lon and lat. */
  private inFrame(known: readonly Column[]): readonly Column[] {
    const { barrier } = this.context;
    const of = (...fields: ColumnName[]): Column[] => known.filter(({ field }) => fields.includes(field));
    const [plane, globe] = [of('x', 'y'), of('lon', 'lat')];
    const hasX = of('x').some((column) => barrier === undefined || !this.numbersRows(column) || globe.length === 0);
    if (barrier === undefined && !hasX && globe.length > 0) {
      throw new InputError(
        `${this.place}: ${listed(globe.map(({ heading }) => heading))} put the sensors on the globe, which needs a ` +
          'barrier there. Give the fence with --barrier, as KML, GeoJSON, GPX or a table.',
      );
    }
    if (barrier === undefined) {
      this.pass([...of('y'), ...globe], '. Starts off the line count only on a site: give --barrier');
    } else if (globe.length > 0) {
      const [fitsGlobe, fitsPlane] = [barrier.globe, barrier.plane].map((reading) => typeof reading !== 'string');
      if (hasX && of('y').length > 0 && fitsGlobe && fitsPlane) {
        throw new InputError(
          `${this.place}: the starts are given both as x and y and as lon and lat, and the barrier could be in ` +
            'either. Remove the pair in which it is not.',
        );
      }
      if (hasX && !fitsGlobe) this.pass(globe, ', since the barrier is in plane coordinates');
      else this.pass([...plane, ...of('length')], ', since the site is on the globe');
    }
    return known.filter(({ index }) => !this.passed.has(index));
  }

  /** R heads its row numbers "X" once it has read them back. Some rows may have been dropped or moved since. */
  private numbersRows({ heading, index }: Column): boolean {
    if (heading !== 'X' || !this.headings.slice(0, index).every(isIndex)) return false;
    const cells = this.cellsOf(index).filter(isNumeric);
    return new Set(cells).size === cells.length && cells.every((cell) => /^\d+$/.test(cell));
  }

  /** Of two columns for one field, the one that counts. */
  private preferred(first: Column, second: Column): Column {
    const [better, worse] = first.rank <= second.rank ? [first, second] : [second, first];
    const isFilled = ({ index }: Column): boolean => this.cellsOf(index).some(isNumeric);
    const counts = ({ index }: Column): boolean => countsRows(this.cellsOf(index).filter(isNumeric));
    const isSmall = ({ index }: Column): boolean =>
      this.cellsOf(index)
        .filter(isNumeric)
        .every((cell) => /^\d+$/.test(cell) && Number(cell) <= 4 * this.sample.length);
    const choose = (winner: Column): Column => {
      const loser = winner === first ? second : first;
      this.pass([loser], `, since ${shown(winner.heading)} stands for ${winner.field}`);
      return winner;
    };
    if (this.numbersRows(first) && second.heading !== 'X' && isFilled(second)) {
      if (second.rank === 0 || counts(first) || (isSmall(first) && !counts(second))) return choose(second);
    } else if (better.rank < worse.rank && (better.rank === 0 || better.field === 'id')) {
      // Beside a percentage or a bare number, a column with a unit of energy may well be the one that is meant.
      const [own, other] = [better, worse].map(({ field, unit }) => readUnit(field, unit).energy?.dimension);
      const isRivalled = better.field === 'battery' && (other ?? 'share') !== 'share' && (own ?? 'share') === 'share';
      const mayBeIndex = better.heading === 'X' && isSmall(better) && isFilled(worse);
      if (!isRivalled && !mayBeIndex) return choose(better);
    }
    throw new InputError(
      `${this.place}: the columns ${shown(first.heading)} and ${shown(second.heading)} both stand for ${first.field}. ` +
        'Remove or rename one.',
    );
  }

  private extras(): number[] {
    const used = new Set([...this.columns.values()].map(({ index }) => index));
    return [...this.headings.keys()].filter((index) => !used.has(index) && !this.passed.has(index));
  }

  /** A column that could be a field gone astray is not ignored. */
  private checkExtras(): void {
    const hasRadius = this.columns.has('radius') || this.columns.has('maxRadius');
    for (const index of this.extras()) {
      const heading = this.headings[index];
      if (this.table.isHidden?.(index) || voltageUnit(heading) !== null) continue;
      const meant = misspelt(heading) ?? (!hasRadius && fold(heading).includes('radius') ? 'radius' : null);
      if (meant === null) continue;
      throw new InputError(
        `${this.place}: the column ${shown(heading)} is not a known one. Did you mean "${meant}"? ` +
          'Rename it, to that or to something unlike it.',
      );
    }
  }

  private checkRequired(): void {
    const { columns, place } = this;
    const globe = columns.has('lon') || columns.has('lat');
    const required = MEASURE_NAMES.filter((name) => MEASURES[name].required);
    const missing = required
      .flatMap((name): ColumnName[] => (name === 'x' && globe ? ['lon', 'lat'] : [name]))
      .filter((name) => !columns.has(name));
    if (missing.length > 0) {
      const among = listed(this.headings.filter((heading) => heading !== ''));
      const [them, one] = missing.length > 1 ? ['them', 'those that are meant'] : ['it', 'one'];
      throw new InputError(
        `${place}: there is no column ${missing.map(shown).join(' or ')} among ${among}. Add ${them}, or rename ${one}.`,
      );
    }
    const x = columns.get('x');
    if (x !== undefined && x.index > 0 && this.sample.length > 2 && this.numbersRows(x)) {
      if (this.cellsOf(x.index).join() !== this.cellsOf(x.index - 1).join()) return;
      throw new InputError(
        `${place}: the column "X" repeats the row numbers before it, as R's do once they are read back. Head the ` +
          'column of positions "x".',
      );
    }
  }

  /** Columns that count only where they are needed: names of rows or of robots, and a voltage. */
  private addSpares(): void {
    const { columns, headings } = this;
    const extras = this.extras().filter((index) => !this.table.isHidden?.(index));
    const spare = (field: ColumnName, index: number | undefined, unit = ''): void => {
      if (index === undefined || columns.has(field)) return;
      columns.set(field, { field, heading: headings[index], unit, index, rank: 1, tentative: true });
    };
    const voltage = extras.find((index) => voltageUnit(headings[index]) !== null);
    spare('voltage', voltage, voltageUnit(headings[voltage ?? 0]) ?? '');
    const couldBeIds = (index: number): boolean => {
      const cells = this.cellsOf(index).filter(Boolean);
      return cells.length > 0 && (columns.has('instance') || new Set(cells).size === cells.length);
    };
    const namesRows = (index: number): boolean =>
      headings.slice(0, index + 1).every(isIndex) && !this.cellsOf(index).filter(Boolean).slice(0, 2).every(isNumeric);
    const candidates = extras.slice(0, 100).filter(couldBeIds);
    spare(
      'id',
      candidates.find((index) => this.context.barrier && THING.test(fold(headings[index]))) ??
        candidates.find(namesRows),
    );
  }
}

/** Matches headings to fields. What is left over is mentioned, unless it could be a field gone astray. */
export function readHeader(headings: string[], table: Rows, sample: readonly Row[], context: ReadContext): Columns {
  return new HeaderReader(headings, table, sample, context).read();
}
