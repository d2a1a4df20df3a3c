// Makes the instances of a table: one row for each sensor, and further columns for the instance's fields.
import { flagName, SETTING_NAMES, SETTINGS, type Setting } from '../../model/fields.js';
import { InputError, SlicedList, type Where } from '../../model/input-error.js';
import { DEFAULTS, type Entry, type Problem } from '../../model/problem.js';
import { IdIndex } from '../../model/sensors.js';
import { counted, shown } from '../../model/text.js';
import { attempt, toEntry } from '../../model/validate.js';
import { peek } from '../bytes.js';
import { Account, type ReadContext, SHAPE_LIMITS, supplyBarrier } from '../context.js';
import { fromText } from '../values.js';
import { BLANK, Gatherer, type Group, type Track } from './gather.js';
import { type Columns, readHeader } from './header.js';
import { checkOtherSheets, type Preset, readMargins } from './margins.js';
import { type Cell, isFurniture, listed, type Rows } from './rows.js';
import { Sieve } from './sieve.js';
import { type ColumnName, Conversion, type Labelled, scaled } from './units.js';

const SLICE_ROWS = 4096;
type Fields = Record<string, unknown>;

async function gather(table: Rows, context: ReadContext): Promise<TableReader> {
  const { header, place } = table;
  const { head, all } = await peek(table.body, (seen) => seen.flat().length >= SHAPE_LIMITS.headRows);
  const first = head.flat().slice(0, SHAPE_LIMITS.headRows);
  const filled = first.filter((row) => !isFurniture(row, header));
  const { headings, presets, taken } = readMargins(table, filled, context.notice);
  const columns = readHeader(headings, table, filled.slice(taken.length), context);
  const gatherer = new Gatherer(table, headings, columns, context);
  const sieve = new Sieve(table, columns, first, gatherer, context.notice);
  const lastTaken = taken.at(-1)?.line ?? 0;
  for await (const rows of all) {
    for (const row of rows) if (row.line > lastTaken || !taken.includes(row)) sieve.push(row);
    if (gatherer.overflowed) break;
  }
  sieve.end();
  if (gatherer.groups.size === 0) {
    throw new InputError(`${place(header.line)} is a header with no rows below it. Add the sensors.`);
  }
  return new TableReader(table, columns, presets, gatherer, context);
}

/** A gathered table, from which the instances are made one at a time. */
class TableReader {
  private readonly conversion: Conversion;
  private readonly account: Account;
  private readonly presets: Map<ColumnName, Preset>;
  private readonly globe: boolean;
  /** The settings that a column, a line above the header or a flag gives, each with its place among the columns'. */
  private readonly given: [Setting, number][];
  /** Instances often repeat a cell. */
  private readonly lastValues = new Map<Labelled, { cell: Cell; alpha: unknown; value: unknown }>();
  /** The layout of the sensors of any instance whose costs do not vary. */
  private usualLayout: Layout | undefined;
  /** Whether a column that may hold the ids was found to. */
  private usedIds = false;

  constructor(
    private readonly table: Rows,
    private readonly columns: Columns,
    presets: readonly Preset[],
    readonly gatherer: Gatherer,
    private readonly context: ReadContext,
  ) {
    const { place, header } = table;
    const { notice, defaults } = context;
    this.presets = new Map(presets.map((preset) => [preset.source.field, preset]));
    this.globe = columns.has('lon');
    this.account = new Account(context);
    this.given = ALPHA_FIRST.filter((field) => this.has(field) || defaults[field] !== undefined).map((field) => [
      field,
      gatherer.settings.findIndex((track) => track.field === field),
    ]);
    if (defaults.sheet === undefined) {
      const moot: ColumnName[] = context.barrier === undefined ? [] : ['length', 'order'];
      checkOtherSheets(
        table,
        (field) => this.has(field) || defaults[field as Setting] !== undefined || moot.includes(field),
      );
    }
    for (const { source, cell } of presets) if (source.field !== 'order') gatherer.decimals.read(cell);
    const tracks = [...new Set([...gatherer.measures, ...gatherer.settings])];
    const sources = [...tracks, ...presets].map(({ source }) => source);
    const battery = tracks.find(({ field }) => field === 'battery') as Track;
    const wasBare = battery.source.units[0].energy === undefined;
    for (const source of sources) source.settle(place, notice);
    this.conversion = new Conversion(sources, place(header.line), this.globe);
    const { converted, units, keepsCapacity, needsVoltage } = this.conversion;
    const isOnlyShare = sources.every((source) => source === battery.source || !source.units[0].energy);
    if (table.gridded && wasBare && units.energy === '%' && battery.source.units.length > 1 && isOnlyShare) {
      throw new InputError(
        `${place(header.line)}: ${shown(battery.source.heading)} has a percent format, so 90% could be 90 or 0.9 of ` +
          'what the costs count in. Head it "battery (%)" for 90, format it as a number for 0.9, or add a capacity.',
      );
    }
    const unused = tracks.filter(({ field }) =>
      field === 'voltage' ? !needsVoltage : field === 'capacity' && !keepsCapacity,
    );
    for (const { field, source } of unused) {
      columns.delete(field);
      notice(`Ignored the column ${shown(source.heading)}, which the other columns' units do not call for.`);
    }
    if (converted.length > 0) {
      const kept = Object.values(units).join(', ');
      notice(`Converted ${listed(converted)}${kept && `. Figures without a unit, flags too, are taken in ${kept}`}.`);
    }
    this.mentionBlanks();
  }

  private has(field: ColumnName): boolean {
    return this.columns.has(field) || this.presets.has(field);
  }

  /** A blank length or cost beside filled ones is more often an oversight than a wish for the default. */
  private mentionBlanks(): void {
    const { settings, groups } = this.gatherer;
    for (const [k, { field }] of settings.entries()) {
      if (field !== 'length' && (field !== 'senseCost' || this.has('sensePower'))) continue;
      if (this.context.defaults[field] !== undefined || this.presets.has(field)) continue;
      const blank = [...groups.values()].filter((group) => group.settings[k] === undefined);
      if (blank.length === 0 || (field === 'length' && this.context.barrier !== undefined)) continue;
      const others = blank.length > 1 ? ` and ${counted(blank.length - 1, 'more instance')}` : '';
      const first = shown(blank[0].id || '1');
      this.context.notice(`Took ${field} as ${DEFAULTS[field]} for ${first}${others}, where it is blank.`);
    }
  }

  /** A setting's value in the instance's units. */
  private valueOf({ source, cell, line }: Preset, alpha: unknown): unknown {
    const last = this.lastValues.get(source);
    if (last?.cell === cell && last.alpha === alpha) return last.value;
    const { field, units } = source;
    const split = typeof cell === 'string' && units.length > 1 ? source.split(cell.trim()) : null;
    const subject = (): string => `${this.table.place(line)}: ${field}`;
    const { settle } = this.gatherer.decimals;
    let value = typeof cell === 'string' ? fromText(field, split?.number ?? cell, settle, subject) : cell;
    if (typeof value === 'number') {
      value = scaled(
        value,
        this.conversion.factor(field, units[split?.code ?? 0], typeof alpha === 'number' ? alpha : 1),
      );
    }
    this.lastValues.set(source, { cell, alpha, value });
    return value;
  }

  private sourceOf(group: Group, k: number): Preset | undefined {
    const cell = group.settings[k];
    if (cell === undefined) return undefined;
    return { source: this.gatherer.settings[k].source, cell, line: group.settingLines?.[k] ?? group.line };
  }

  /** Where an instance's field comes from. A cost that differs between its rows is not the instance's. */
  private originOf(group: Group, field: Setting, k: number): Preset | undefined {
    if (field === 'length' && this.globe) return undefined;
    return (k < 0 || group.varies & (1 << k) ? undefined : this.sourceOf(group, k)) ?? this.presets.get(field);
  }

  private addSettings(group: Group, instance: Fields): void {
    const { context } = this;
    for (const [field, k] of this.given) {
      const source = this.originOf(group, field, k);
      const value = source && this.valueOf(source, instance.alpha);
      const flag = field === 'length' && context.barrier ? undefined : context.defaults[field];
      if (value !== undefined) instance[field] = value;
      else if (flag !== undefined) {
        const isOnEveryRow = k >= 0 && group.varies & ~group.blanks & (1 << k);
        instance[field] = isOnEveryRow ? flag : this.account.flag(field);
      }
      if (k < 0 || !(group.blanks & ~group.varies & (1 << k)) || group.settings[k] === undefined) continue;
      // A value on the first row alone is the usual way to give the instance's.
      if (source?.line === group.line && !(group.repeats & (1 << k)) && flag === undefined && !this.presets.has(field))
        continue;
      context.notice(
        `Took ${field} from ${this.table.place(source?.line ?? group.line)} for the rows where it is blank too, since ` +
          'its column has no other value. If those sensors differ, fill them in.',
      );
    }
  }

  /** Whether the rows' ids are used. Those of a tentative column must all be there and differ, and fit a listed order. */
  private hasIds(group: Group, order: unknown): boolean {
    if (!this.columns.get('id')?.tentative) return true;
    const ids = Array.from(this.gatherer.store.chain(group.first, group.count), ({ id }) => id);
    const index = new IdIndex(ids);
    const fits = index.repeat === null && index.indexOf('') < 0;
    const isUsed = fits && !(Array.isArray(order) && order.some((id) => index.indexOf(String(id)) < 0));
    this.usedIds ||= isUsed;
    const heading = shown(this.columns.get('id')?.heading);
    if (!isUsed) this.context.notice(`Ignored the column ${heading} where it does not give each sensor an id.`);
    return isUsed;
  }

  private layoutOf(group: Group, instance: Fields): Layout {
    const { gatherer, conversion } = this;
    const alpha = typeof instance.alpha === 'number' ? instance.alpha : 1;
    const tracks = gatherer.measures.flatMap(({ field, source, setting }, k) => {
      if (!this.columns.has(field) || (setting >= 0 && !(group.varies & (1 << setting)))) return [];
      // Rows that repeat the instance's first cell are stored without a number.
      const usual = setting < 0 ? undefined : this.valueOf(this.sourceOf(group, setting) as Preset, alpha);
      const turns =
        field === 'battery' || field === 'capacity' ? source.units.map((unit) => conversion.turns(unit)) : [];
      const factors = source.units.map((unit, u) => (turns[u] === 'share' ? 1 : conversion.factor(field, unit, alpha)));
      return { k, field, usual, factors, turns };
    });
    const constants = (['radius', 'capacity', 'voltage'] as const).flatMap((field) => {
      const preset = this.presets.get(field);
      if (preset === undefined || (field === 'capacity' && !conversion.keepsCapacity)) return [];
      if (field === 'voltage' && !conversion.needsVoltage) return [];
      return { field, value: this.valueOf(preset, alpha), turn: conversion.turns(preset.source.units.at(-1) ?? {}) };
    });
    const isPlain = constants.length === 0 && group.varies === 0 && !tracks.some(({ turns }) => turns.some(Boolean));
    return { tracks, constants, isPlain };
  }

  private *sensorSlices(group: Group, instance: Fields): Generator<unknown[]> {
    const { conversion, table } = this;
    const { store, decimals } = this.gatherer;
    const layout = (group.varies === 0 && this.usualLayout) || this.layoutOf(group, instance);
    if (group.varies === 0) this.usualLayout = layout;
    const { tracks, constants, isPlain } = layout;
    const hasIds = this.hasIds(group, instance.order);
    const turned: Turned = {};
    let slice: unknown[] = [];
    for (const { line, id, numbers, codes } of store.chain(group.first, group.count)) {
      const sensor: Fields = { id: id === '' || !hasIds ? undefined : id };
      for (let t = 0; t < tracks.length; t++) {
        const { k, field, usual, factors } = tracks[t];
        const code = codes[k];
        let value = numbers[k];
        if (Number.isNaN(value)) {
          if (usual !== undefined && code !== BLANK) sensor[field] = usual;
          if (!isPlain) turned[field] = null;
          continue;
        }
        if (code & 3) value = decimals.resolve(value, code & 3, () => `${table.place(line)}: ${field}`);
        sensor[field] = scaled(value, factors[code >> 2]);
        if (!isPlain) turned[field] = tracks[t].turns[code >> 2];
      }
      if (!isPlain) {
        for (const { field, value, turn } of constants) {
          if (sensor[field] === undefined) [sensor[field], turned[field]] = [value, turn];
        }
        this.complete(sensor, turned, line);
        for (const { field, usual } of tracks) {
          if (usual !== undefined && (sensor[field] ?? instance[field]) === undefined)
            this.checkBlank(sensor, field, line);
        }
      }
      slice.push(isPlain || !conversion.needsVoltage ? sensor : withoutVoltage(sensor));
      if (slice.length < SLICE_ROWS) continue;
      yield slice;
      slice = [];
    }
    yield slice;
  }

  /** Makes energy of a charge, by the voltage, and of a percentage, by the capacity. */
  private complete(sensor: Fields, turned: Turned, line: number): void {
    for (const field of ['capacity', 'battery'] as const) {
      const [value, turn] = [sensor[field], turned[field]];
      if (!turn || typeof value !== 'number') continue;
      const by = turn === 'share' ? 'capacity' : 'voltage';
      const size = sensor[by];
      if (typeof size !== 'number' || !(size >= 0) || (size === 0 && by === 'voltage')) {
        throw new InputError(
          `${this.table.place(line)}: ${by} is ${size === undefined ? 'missing or no number' : shown(size)}. Give a ` +
            `number above 0, since ${field} is a ${turn === 'share' ? 'percentage of it' : 'charge'}.`,
        );
      }
      if (turn === 'share' && (value > 100 || value < 0)) {
        throw new InputError(`${this.table.place(line)}: battery is ${value}%. Give a percentage from 0 to 100.`);
      }
      sensor[field] = scaled(value, turn === 'share' ? size / 100 : size);
    }
  }

  /** A blank in a column of several values. Only a field that the row's other cells make needless may be left out. */
  private checkBlank(sensor: Fields, field: ColumnName, line: number): void {
    const other = { maxRadius: 'radius', senseCost: 'sensePower', sensePower: 'senseCost' }[field as string];
    if (other !== undefined && Number(sensor[other]) > 0) return;
    throw new InputError(
      `${this.table.place(line)}: ${field} is blank, while other rows have several values. Give ` +
        `${SETTINGS[field as Setting].expects}, here or for all blank cells with --${flagName(field)}.`,
    );
  }

  /** Batteries that are all far below their capacities may be percentages or fractions without saying so. */
  private checkShares({ battery, capacities }: Problem): void {
    const [own, full] = ['battery', 'capacity'].map(
      (field) => this.gatherer.measures.find((track) => track.field === field)?.source,
    );
    if (capacities === undefined || own === undefined || full?.units[0].energy === undefined) return;
    const most = battery.reduce((a, b) => Math.max(a, b));
    const least = capacities.reduce((a, b) => (Number.isNaN(b) ? a : Math.min(a, b)), Infinity);
    const inPercent = own.units[0].energy?.dimension === 'share';
    if (inPercent && own.units.length === 1 && most > 0 && battery.every((b, i) => b <= 0.0100001 * capacities[i])) {
      throw new InputError(
        `${this.table.place(this.table.header.line)}: ${shown(own.heading)} is at most 1 on every row, so 0.9 could ` +
          'be 90% or 0.9%. Write 90 for the first, and "0.9%" for the second.',
      );
    }
    if (own.units[0].energy !== undefined || most > 100 || most === 0) return;
    const unit = this.conversion.units.energy;
    if (least >= 200 || (most <= 1 && least >= 5)) {
      throw new InputError(
        `${this.table.place(this.table.header.line)}: ${shown(own.heading)} has no unit and is far below ` +
          `${shown(full.heading)}, so it could be a percentage or ${unit}. Head it "battery (%)" or "battery (${unit})".`,
      );
    }
    this.context.notice(`Took ${shown(own.heading)} in ${unit}. If it is a percentage, head it "battery (%)".`);
  }

  private entryOf(group: Group, id: string, instance: Fields): Entry {
    if (group.fault !== undefined) return { id, problem: null, error: group.fault };
    const { gatherer, context, conversion, globe } = this;
    const { place } = this.table;
    this.addSettings(group, instance);
    const where: Where = {
      place: place(group.line),
      notice: context.notice,
      fieldPlace: (name) => {
        const [field, k] = this.given.find(([known]) => known === name) ?? [];
        return place((field && this.originOf(group, field, k as number)?.line) ?? group.line);
      },
      sensorPlace: (index) => {
        let line = 0;
        for (const row of gatherer.store.chain(group.first, index + 1)) line = row.line;
        return place(line);
      },
    };
    const { units } = conversion;
    if ((units.length ?? units.energy ?? units.time) !== undefined) instance.units = units;
    if (context.barrier !== undefined) {
      const lengthUnit = units.length ?? context.barrier.lengthUnit;
      supplyBarrier(instance, { globe, offLine: globe || this.columns.has('y'), lengthUnit }, context);
      if (instance.barrier !== undefined && lengthUnit !== undefined) instance.units = { length: lengthUnit, ...units };
    }
    instance.sensors = new SlicedList(group.count, () => this.sensorSlices(group, instance));
    const entry = toEntry(instance, where);
    if (entry.problem?.capacities !== undefined) this.checkShares(entry.problem);
    return entry;
  }

  private tell(): void {
    const used = [...this.columns.values()]
      .filter(({ field, tentative }) => field !== 'id' || !tentative || this.usedIds)
      .sort((a, b) => a.index - b.index)
      .map(({ field, heading }) =>
        heading === field ? field : `${heading ? shown(heading) : 'row names'} as ${field}`,
      );
    this.account.tell({ sensors: this.gatherer.rows, columns: `: ${used.join(', ')}` });
  }

  async *entries(): AsyncGenerator<Entry> {
    const { groups, settings } = this.gatherer;
    const costs = settings.findIndex(({ field }) => field === 'senseCost');
    let left = groups.size;
    for (const group of groups.values()) {
      // Only a table's first rows can be without a name.
      const id = group.id === '' ? '1' : group.id;
      if (group.id === '' && groups.has(id)) {
        const place = this.table.place(group.line);
        group.fault ??= `${place}: instance is missing. Name the instance that this row belongs to.`;
      }
      const instance: Fields = { id };
      const entry = attempt(id, () => this.entryOf(group, id, instance));
      this.account.add(entry.problem, instance, costs >= 0 && (group.varies & (1 << costs)) !== 0);
      if (--left === 0) this.tell();
      yield entry;
    }
  }
}

/** For a row's battery and capacity, what they are still to be multiplied by. */
type Turned = Partial<Record<ColumnName, Turn>>;
type Turn = ReturnType<Conversion['turns']>;

/** How stored rows become sensors: the columns, with a factor and a turn for each unit, and what all rows share. */
interface Layout {
  tracks: { k: number; field: ColumnName; usual: unknown; factors: number[]; turns: Turn[] }[];
  constants: { field: ColumnName; value: unknown; turn: Turn }[];
  /** A row needs no more than its numbers copied. */
  isPlain: boolean;
}

const withoutVoltage = ({ voltage, ...sensor }: Fields): Fields => sensor;
/** The unit of a senseCost has a length to the power of alpha. */
const ALPHA_FIRST: readonly Setting[] = ['alpha', ...SETTING_NAMES.filter((name) => name !== 'alpha')];

export async function readTable(
  table: Rows,
  context: ReadContext,
): Promise<{ entries: AsyncIterable<Entry>; count: number }> {
  const reader = await gather(table, context);
  return { entries: reader.entries(), count: reader.gatherer.groups.size };
}
