import { MEASURES, type Measure, SENSOR_NAMES, SETTING_NAMES } from '../../model/fields.js';
import { atField, atSensor, InputError, SlicedList, type Where } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import type { Entry } from '../../model/problem.js';
import { isRecord, shown } from '../../model/text.js';
import { attempt, idOf, toEntry } from '../../model/validate.js';
import { peek } from '../bytes.js';
import { type Content, checkInstanceCount, type ReadContext } from '../context.js';
import type { Rows } from '../table/rows.js';
import { fromText, settleTyped } from '../values.js';
import { parseRecord, syntaxFault, unsliced } from './parse.js';
import { type JsonRecord, splitJson } from './split.js';

type Fields = Record<string, unknown>;

/** Undoes what other tools do to a value: null for nothing, R's list of one, and a number in quotes. */
function plain(name: string, value: unknown, context: ReadContext, subject: () => string): unknown {
  const single = Array.isArray(value) && value.length === 1 ? value[0] : value;
  if (name === 'order' && single !== 'free' && single !== 'given' && single !== value) return value;
  if (typeof single !== 'string' || name === 'id') return single ?? undefined;
  const read = fromText(name, single, settleTyped(context.defaults.decimal), subject);
  // R writes "NA" for a radius that is not there. Elsewhere a word must not fall back on a default unnoticed.
  const optional = name in MEASURES && !MEASURES[name as Measure].required;
  return read ?? (optional || single.trim() === '' ? undefined : single);
}

function tidyInstance(instance: Fields, where: Where, context: ReadContext): void {
  instance.order = unsliced(instance.order, LIMITS.sensorsPerInstance);
  instance.id = plain('id', instance.id, context, () => 'id');
  for (const name of SETTING_NAMES) {
    const given = instance[name];
    if (typeof given === 'number') continue;
    const value = plain(name, given, context, () => atField(where, name)) ?? context.defaults[name];
    if (value !== given) instance[name] = value;
  }
  // MATLAB and PowerShell write a list of one as the item itself.
  const { sensors } = instance;
  if (isRecord(sensors) && !(sensors instanceof SlicedList) && 'x' in sensors && !Array.isArray(sensors.x)) {
    instance.sensors = [sensors];
  }
}

function entryOf(record: JsonRecord, position: number, context: ReadContext): Entry {
  const where: Where = {
    position,
    place: `line ${record.line}`,
    onExtra: (name) => context.notice(`Ignored the field ${shown(name)}.`),
    tidySensor: (sensor, index) => {
      for (const name of SENSOR_NAMES) {
        if (name in sensor) sensor[name] = plain(name, sensor[name], context, () => atSensor(where, index, name));
      }
      return sensor;
    },
  };
  return attempt(String(position), () => {
    const value = parseRecord(record);
    return attempt(idOf(value, position), () => {
      if (isRecord(value)) tidyInstance(value, where, context);
      return toEntry(value, where);
    });
  });
}

async function* entries(batches: AsyncIterable<JsonRecord[]>, context: ReadContext): AsyncGenerator<Entry> {
  const lines = new Map<string, number>();
  let position = 0;
  for await (const records of batches) {
    for (const record of records) {
      checkInstanceCount(++position);
      if (record.endsList) throw new InputError(syntaxFault(record));
      const entry = entryOf(record, position, context);
      const earlier = lines.get(entry.id);
      if (earlier === undefined) lines.set(entry.id, record.line);
      if (earlier === undefined || entry.problem === null) yield entry;
      else {
        const error =
          `line ${record.line}: id ${shown(entry.id)} is repeated from line ${earlier}. ` +
          'Give each instance an id of its own.';
        yield { id: entry.id, problem: null, error };
      }
    }
  }
}

export type JsonContent = Content | { kind: 'table'; rows: Rows };

/** A sweep if the file is one object with a "sweep" field, a table if its objects are sensors, and otherwise a batch. */
export async function readJson(text: AsyncIterable<string>, context: ReadContext): Promise<JsonContent> {
  const { head, all } = await peek(splitJson(text), (batches) => batches.flat().length > 1);
  const records = head.flat();
  if (records.length === 0) throw new InputError('The file has no instances. Give at least one.');
  const alone = records.length === 1;
  let first: unknown;
  try {
    first = parseRecord(records[0]);
  } catch (error) {
    // With nothing else to solve, broken JSON is an unreadable file.
    if (alone) throw error;
  }
  if (isRecord(first) && !('sensors' in first) && !records[1]?.text.includes('"sensors"')) {
    if (alone && 'sweep' in first) return { kind: 'sweep', spec: first };
    const { isRow, jsonRows } = await import('./rows.js');
    if (isRow(first)) return { kind: 'table', rows: await jsonRows(all, context) };
  }
  return { kind: 'batch', entries: entries(all, context), count: alone ? 1 : undefined };
}
