import { MEASURES, type Measure, SENSOR_NAMES, SETTINGS } from '../../model/fields.js';
import { atField, atSensor, InputError, SlicedList, type Where } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import type { Entry } from '../../model/problem.js';
import { isRecord, shown } from '../../model/text.js';
import { attempt, idOf, toEntry } from '../../model/validate.js';
import { peek } from '../bytes.js';
import { Account, type Content, checkInstanceCount, type ReadContext, type Starts, supplyBarrier } from '../context.js';
import type { BarrierFile } from '../geo/lines.js';
import type { Rows } from '../table/rows.js';
import { fromText, readDegrees, readNumber, settleTyped } from '../values.js';
import { parseRecord, syntaxFault, unsliced } from './parse.js';
import { type JsonRecord, splitJson } from './split.js';

type Fields = Record<string, unknown>;

/** What MATLAB and R write for nothing. */
const isEmpty = (value: unknown): boolean => typeof value === 'object' && Object.keys(value ?? {}).length === 0;

/** Undoes what other tools do to a value: null or [] for nothing, R's list of one, and a number in quotes. */
function plain(name: string, value: unknown, context: ReadContext, subject: () => string): unknown {
  const optional = name in MEASURES && !MEASURES[name as Measure].required && !(name in SETTINGS);
  if (value === undefined || isEmpty(value) || (optional && Number.isNaN(value))) return undefined;
  const single = Array.isArray(value) && value.length === 1 ? value[0] : value;
  if (name === 'order' && single !== 'free' && single !== 'given' && single !== value) return value;
  if (typeof single !== 'string' || name === 'id') return single ?? undefined;
  const degrees = name === 'lon' || name === 'lat' ? readDegrees(single, name) : Number.NaN;
  if (!Number.isNaN(degrees)) return degrees;
  const read = fromText(name, single, settleTyped(context.defaults.decimal), subject);
  // R writes "NA" for a radius that is not there. Elsewhere a word must not fall back on a default unnoticed.
  return read ?? (optional || single.trim() === '' ? undefined : single);
}

/** What the instances of one file have in common. */
interface Batch {
  context: ReadContext;
  account: Account;
}

function startsOf({ sensors, units }: Fields): Starts {
  const [slice] = sensors instanceof SlicedList ? sensors.slices() : [sensors];
  const first: Fields = Array.isArray(slice) && isRecord(slice[0]) ? slice[0] : {};
  const globe = (first.lon ?? first.lat ?? null) !== null;
  const lengthUnit = isRecord(units) && typeof units.length === 'string' ? units.length : undefined;
  return { globe, offLine: globe || (first.y ?? null) !== null, lengthUnit };
}

function tidyInstance(instance: Fields, where: Where, { context, account }: Batch): void {
  instance.order = unsliced(instance.order, LIMITS.sensorsPerInstance);
  instance.id = plain('id', instance.id, context, () => 'id');
  // MATLAB and PowerShell write a list of one as the item itself.
  const { sensors } = instance;
  if (isRecord(sensors) && !(sensors instanceof SlicedList) && !Array.isArray(sensors.x)) {
    if ('x' in sensors || 'lon' in sensors) instance.sensors = [sensors];
  }
  if (instance.barrier === null) instance.barrier = undefined;
  for (const name in instance) {
    const given = instance[name];
    if (typeof given === 'number' || given === undefined || !Object.hasOwn(SETTINGS, name)) continue;
    instance[name] = plain(name, given, context, () => atField(where, name));
  }
  for (const name of account.flags) {
    if (instance[name] !== undefined || (name === 'length' && (instance.barrier ?? context.barrier))) continue;
    instance[name] = account.flag(name);
  }
  if (context.barrier !== undefined) supplyBarrier(instance, startsOf(instance), context);
}

function entryOf(record: JsonRecord, position: number, batch: Batch): Entry {
  const { context, account } = batch;
  let instance: Fields = {};
  let hasCosts = false;
  const where: Where = {
    position,
    place: `line ${record.line}`,
    notice: context.notice,
    onExtra: (name) => context.notice(`Ignored the field ${shown(name)}.`),
    tidySensor: (sensor, index) => {
      for (const name of SENSOR_NAMES) {
        // What validation ignores is not worth an error.
        const isIdle = name === 'capacity' || (name === 'y' && instance.barrier === undefined);
        if (isIdle && typeof sensor[name] === 'string' && typeof readNumber(sensor[name].trim()) !== 'number') continue;
        if (name in sensor) sensor[name] = plain(name, sensor[name], context, () => atSensor(where, index, name));
      }
      hasCosts ||= sensor.senseCost !== undefined;
      return sensor;
    },
  };
  const entry = attempt(String(position), () => {
    const value = parseRecord(record);
    return attempt(idOf(value, position), () => {
      if (isRecord(value)) {
        instance = value;
        tidyInstance(value, where, batch);
      }
      return toEntry(value, where);
    });
  });
  // Sensors that give a senseCost may still stand beside some that take the default.
  account.add(entry.problem, instance, hasCosts && !entry.problem?.senseCosts?.includes(1));
  return entry;
}

async function* entries(
  batches: AsyncIterable<JsonRecord[]>,
  context: ReadContext,
  alone: boolean,
): AsyncGenerator<Entry> {
  const batch = { context, account: new Account(context) };
  const lines = new Map<string, number>();
  let position = 0;
  for await (const records of batches) {
    for (const record of records) {
      checkInstanceCount(++position);
      if (record.endsList) throw new InputError(syntaxFault(record));
      const entry = entryOf(record, position, batch);
      if (alone) batch.account.tell();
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
  batch.account.tell();
}

export type JsonContent = Content | { kind: 'table'; rows: Rows; barrier?: BarrierFile };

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
  if (typeof first === 'object' && first !== null && !('sensors' in first) && !records[1]?.text.includes('"sensors"')) {
    if (alone && 'sweep' in first) return { kind: 'sweep', spec: first };
    const rows = await (await import('./rows.js')).jsonTable(first, alone ? records[0] : null, all, context);
    if (rows !== null) return { kind: 'table', rows };
  }
  return { kind: 'batch', entries: entries(all, context, alone), count: alone ? 1 : undefined };
}
