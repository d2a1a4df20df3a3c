import { SETTING_NAMES } from '../../model/fields.js';
import { InputError, SlicedList, type Where } from '../../model/input-error.js';
import { DEFAULTS, type Entry } from '../../model/problem.js';
import { counted, shown } from '../../model/text.js';
import { attempt, toEntry } from '../../model/validate.js';
import type { ReadContext } from '../context.js';
import { fromText } from '../values.js';
import { Gatherer, type Group } from './gather.js';
import { readHeader } from './header.js';
import { type Preset, presetsOf, totalLabel, withUnits } from './margins.js';
import { isFurniture, type Row, type Rows } from './rows.js';
import { checkUnits } from './units.js';

const SLICE_ROWS = 4096;

async function gather(table: Rows, presets: readonly Preset[], context: ReadContext): Promise<Gatherer> {
  const { header, place } = table;
  const columns = readHeader(header, place(header.line), context.notice);
  checkUnits([...columns.values(), ...presets], place(header.line));
  const gatherer = new Gatherer(table, columns, context);
  const x = columns.get('x')?.index as number;
  // One row is held back, since the last may be a total.
  let held: Row | null = null;
  let previous: Row | null = null;
  for await (const rows of table.body) {
    for (const row of rows) {
      const cell = row.cells[x] ?? '';
      if (typeof cell === 'string' && (row.fault || !/^\d/.test(cell)) && isFurniture(row, header)) continue;
      const labelled = held === null ? withUnits(columns, row) : null;
      if (labelled !== null) {
        checkUnits([...labelled, ...presets], place(row.line));
        context.notice(`Read ${place(row.line)} as the columns' units.`);
        continue;
      }
      if (held !== null) gatherer.add(held);
      previous = held;
      held = row;
    }
    if (gatherer.overflowed) break;
  }
  if (held === null) throw new InputError(`${place(header.line)} is a header with no rows below it. Add the sensors.`);
  const total = totalLabel(held, previous);
  if (total === null) gatherer.add(held);
  else context.notice(`Ignored ${place(held.line)}, which is labelled ${total}.`);
  return gatherer;
}

function* sensorSlices({ store, decimals, measures }: Gatherer, group: Group, { place }: Rows): Generator<unknown[]> {
  let slice: unknown[] = [];
  for (const { line, id, numbers, doubts } of store.chain(group.first, group.count)) {
    const sensor: Record<string, unknown> = { id: id === '' ? undefined : id };
    for (let k = 0; k < measures.length; k++) {
      const { field } = measures[k];
      if (doubts[k] !== 0) sensor[field] = decimals.resolve(numbers[k], doubts[k], () => `${place(line)}: ${field}`);
      else if (!Number.isNaN(numbers[k])) sensor[field] = numbers[k];
    }
    slice.push(sensor);
    if (slice.length < SLICE_ROWS) continue;
    yield slice;
    slice = [];
  }
  yield slice;
}

/** A blank length or cost beside filled ones is more often an oversight than a wish for the default. */
function mentionBlanks({ settings, groups }: Gatherer, presets: readonly Preset[], context: ReadContext): void {
  for (const [k, { field }] of settings.entries()) {
    if (field !== 'length' && field !== 'senseCost') continue;
    if (context.defaults[field] !== undefined || presets.some((preset) => preset.field === field)) continue;
    const blank = [...groups.values()].filter((group) => group.settings[k] === undefined);
    if (blank.length === 0) continue;
    const others = blank.length > 1 ? ` and ${counted(blank.length - 1, 'more instance')}` : '';
    context.notice(`Took ${field} as ${DEFAULTS[field]} for ${shown(blank[0].id || '1')}${others}, where it is blank.`);
  }
}

/** Makes the instances of a table: one row for each sensor, and further columns for the instance's fields. */
export async function readTable(
  table: Rows,
  context: ReadContext,
): Promise<{ entries: AsyncIterable<Entry>; count: number }> {
  const { place } = table;
  const presets = presetsOf(table, context.notice);
  const gatherer = await gather(table, presets, context);
  for (const { field, cell } of presets) if (field !== 'order') gatherer.decimals.read(cell);
  mentionBlanks(gatherer, presets, context);

  function entryOf(group: Group, id: string): Entry {
    if (group.fault !== undefined) return { id, problem: null, error: group.fault };
    const sources = new Map<string, Pick<Preset, 'cell' | 'line'>>(presets.map((preset) => [preset.field, preset]));
    for (const [k, { field }] of gatherer.settings.entries()) {
      const cell = group.settings[k];
      if (cell !== undefined) sources.set(field, { cell, line: group.settingLines?.[k] ?? group.line });
    }
    const where: Where = {
      place: place(group.line),
      fieldPlace: (field) => place(sources.get(field)?.line ?? group.line),
      sensorPlace: (index) => {
        let line = 0;
        for (const row of gatherer.store.chain(group.first, index + 1)) line = row.line;
        return place(line);
      },
    };
    const sensors = new SlicedList(group.count, () => sensorSlices(gatherer, group, table));
    const instance: Record<string, unknown> = { id, sensors };
    for (const field of SETTING_NAMES) {
      const cell = sources.get(field)?.cell;
      const subject = (): string => `${where.fieldPlace?.(field)}: ${field}`;
      const value = typeof cell === 'string' ? fromText(field, cell, gatherer.decimals.settle, subject) : cell;
      instance[field] = value ?? context.defaults[field];
    }
    return toEntry(instance, where);
  }

  async function* entries(): AsyncGenerator<Entry> {
    for (const group of gatherer.groups.values()) {
      // Only a table's first rows can be without a name.
      const id = group.id === '' ? '1' : group.id;
      if (group.id === '' && gatherer.groups.has(id)) {
        group.fault ??= `${place(group.line)}: instance is missing. Name the instance that this row belongs to.`;
      }
      yield attempt(id, () => entryOf(group, id));
    }
  }
  return { entries: entries(), count: gatherer.groups.size };
}
