import { accepts, INSTANCE_ID, INSTANCE_NAMES, SETTING_NAMES, SETTINGS } from './fields.js';
import {
  atField,
  atSensor,
  InputError,
  missingSetting,
  objection,
  otherSensor,
  type Where,
  wrongValue,
} from './input-error.js';
import type { Instance } from './instance.js';
import { DEFAULTS, type Entry, type Problem, setField } from './problem.js';
import { IdIndex, withSensors } from './sensors.js';
import { counted, isRecord, printable, shown } from './text.js';

/** Validates one instance. A malformed one gives an entry whose error names the place, field, value and mend. */
export function toEntry(value: unknown, where: Where = {}): Entry {
  const id = idOf(value, where.position ?? 1);
  return attempt(id, () => ({ id, problem: toProblem(id, value, where) }));
}

/** An instance's id, or its position where it has none that can be used. */
export function idOf(value: unknown, position: number): string {
  const given = isRecord(value) ? value.id : undefined;
  return String(typeof given === 'string' || Number.isSafeInteger(given) ? given : position);
}

/** Turns an InputError from `build` into a malformed entry. */
export function attempt(id: string, build: () => Entry): Entry {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { id, problem: null, error: error.message };
  }
}

function toProblem(id: string, value: unknown, where: Where): Problem {
  const instance = checkFields(value, where);
  const problem = withSensors(id, instance.sensors, where);
  checkStarts(problem.x, instance.length, where);
  const index = indexIds(problem, where);
  const { order, moveCost } = instance;
  for (const name of SETTING_NAMES)
    if (name !== 'moveCost' && name !== 'order') setField(problem, name, instance[name]);
  problem.moveCost = moveCost === 'static' ? Infinity : moveCost + 0;
  if (order !== undefined) problem.order = typeof order === 'string' ? order : toOrder(order, problem, index, where);
  return problem;
}

/** Checks all but the sensors and the items of a listed order. */
function checkFields(value: unknown, where: Where): Instance {
  if (!isRecord(value)) {
    throw new InputError(
      `${atField(where, 'the instance')} is ${shown(value)}. Give an object with "moveCost", "alpha" and "sensors".`,
    );
  }
  if (value.sensors === undefined && value.x !== undefined && value.battery !== undefined) {
    throw new InputError(`${atField(where, 'the instance')} looks like one sensor. List the sensors under "sensors".`);
  }
  for (const key in value) {
    if (INSTANCE_NAMES.includes(key)) continue;
    const fault = objection(key, value, INSTANCE_NAMES);
    if (fault !== null) throw new InputError(`${atField(where, printable(key.slice(0, 60)))} ${fault}`);
    where.onExtra?.(key);
  }
  if (value.id !== undefined && !accepts(INSTANCE_ID, value.id)) {
    throw wrongValue(atField(where, 'id'), value.id, INSTANCE_ID);
  }
  for (const name of SETTING_NAMES) {
    const setting = value[name];
    if (setting === undefined) {
      if (SETTINGS[name].required) throw missingSetting(where, name, SETTINGS[name]);
    } else if (!(name === 'order' && Array.isArray(setting)) && !(name === 'moveCost' && setting === Infinity)) {
      if (!accepts(SETTINGS[name], setting)) throw wrongValue(atField(where, name), setting, SETTINGS[name]);
    }
  }
  return value as unknown as Instance;
}

function checkStarts(x: Float64Array, length: number | undefined, where: Where): void {
  const end = length ?? DEFAULTS.length;
  for (let i = 0; i < x.length; i++) {
    if (x[i] <= end) continue;
    const mend =
      length === undefined
        ? `Was length left out? It defaults to 1; give the barrier's length${where.place ? ' in the file or with --length' : ''}.`
        : `Give an x from 0 to ${end}, or a greater length.`;
    throw new InputError(`${atSensor(where, i, 'x')} is ${x[i]}, beyond the barrier's length of ${end}. ${mend}`);
  }
}

function indexIds({ sensorIds }: Problem, where: Where): IdIndex | null {
  if (sensorIds === null) return null;
  const index = new IdIndex(sensorIds);
  if (index.repeat === null) return index;
  const [first, second] = index.repeat;
  throw new InputError(
    `${atSensor(where, second, 'id')} ${shown(sensorIds[second])} is repeated from ${otherSensor(where, first)}. ` +
      'Give each sensor an id of its own.',
  );
}

function toOrder(ids: readonly unknown[], problem: Problem, known: IdIndex | null, where: Where): Uint32Array {
  const count = problem.x.length;
  const names = problem.sensorIds ?? Array.from(problem.x, (_, i) => String(i + 1));
  const index = known ?? new IdIndex(names);
  const fault = (what: string): InputError =>
    new InputError(`${atField(where, 'order')} ${what}. Give "free", "given" or a list that has each sensor id once.`);
  const order = new Uint32Array(count);
  const listed = new Uint8Array(count);
  for (let k = 0; k < ids.length; k++) {
    const id = ids[k];
    const i = typeof id === 'string' || Number.isSafeInteger(id) ? index.indexOf(String(id)) : -1;
    if (i < 0) throw fault(`names ${shown(id)}, which is no sensor's id`);
    if (listed[i]) throw fault(`names ${shown(id)} twice`);
    listed[i] = 1;
    order[k] = i;
  }
  if (ids.length < count) {
    throw fault(`leaves out ${counted(count - ids.length, 'sensor')}, such as ${shown(names[listed.indexOf(0)])}`);
  }
  return order;
}
