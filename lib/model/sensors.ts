import { accepts, MEASURE_NAMES, MEASURES, SENSOR_FIELDS, SENSOR_NAMES } from './fields.js';
import {
  atField,
  atSensor,
  InputError,
  objection,
  otherSensor,
  SlicedList,
  type Where,
  wrongValue,
} from './input-error.js';
import type { Sensor } from './instance.js';
import { LIMITS } from './limits.js';
import { blankProblem, type Problem } from './problem.js';
import { grouped, isRecord, printable, shown } from './text.js';

/** Where the fast path puts a field, and the range in which it may. */
interface Slot {
  values: Float64Array;
  least: number;
  most: number;
}

/** The keys that sensors have had so far, beyond the commonest four. Null stands for one that is ignored. */
type Slots = Map<string, Slot | null>;

/** Validates a list of sensors straight into the typed arrays of a problem, whose settings are left at their defaults. */
export function withSensors(id: string, sensors: unknown, where: Where): Problem {
  const count = sensorCount(sensors, where);
  const problem = blankProblem(id, new Float64Array(count), new Float64Array(count));
  const slots: Slots = new Map();
  let start = 0;
  for (const slice of sensors instanceof SlicedList ? sensors.slices() : [sensors as unknown[]]) {
    for (let i = copyPlain(slice, 0, start, problem, slots); i < slice.length; ) {
      store(checkSensor(slice[i], start + i, where, slots), start + i, problem, slots, where);
      i = copyPlain(slice, i + 1, start, problem, slots);
    }
    start += slice.length;
  }
  const ids = problem.sensorIds;
  if (ids !== null) for (let i = 0; i < count; i++) ids[i] ??= String(i + 1);
  return problem;
}

function sensorCount(sensors: unknown, where: Where): number {
  if (!(Array.isArray(sensors) || sensors instanceof SlicedList) || sensors.length === 0) {
    const found = sensors === undefined ? 'missing' : shown(sensors);
    throw new InputError(
      `${atField(where, 'sensors')} is ${found}. Give a list of at least one sensor, such as [{"x": 0, "battery": 1}].`,
    );
  }
  if (sensors.length > LIMITS.sensorsPerInstance) {
    throw new InputError(
      `${atField(where, 'the instance')} has more sensors than the limit of ${grouped(LIMITS.sensorsPerInstance)} ` +
        'per instance. Split the barrier into several instances.',
    );
  }
  return sensors.length;
}

/**
 * The fast path: copies sensors for as long as they plainly meet the schema and have the shape of those before them,
 * and returns the index in `slice` of the first that needs a closer look. A property test holds it to the schema.
 */
function copyPlain(slice: unknown[], from: number, start: number, problem: Problem, slots: Slots): number {
  const { x: xs, battery: batteries, radius: radii, sensorIds } = problem;
  for (let i = from; i < slice.length; i++) {
    const sensor = slice[i] as Record<string, unknown>;
    if (typeof sensor !== 'object' || sensor === null) return i;
    const { id, x, battery, radius } = sensor;
    if (typeof x !== 'number' || !(x >= 0 && x < Infinity)) return i;
    if (typeof battery !== 'number' || !(battery >= 0 && battery < Infinity)) return i;
    for (const key in sensor) {
      if (key === 'x' || key === 'battery' || key === 'radius' || key === 'id') continue;
      const slot = slots.get(key);
      if (slot === undefined) return i;
      const value = sensor[key];
      if (slot === null || value === undefined) continue;
      if (typeof value !== 'number' || !(value >= slot.least && value <= slot.most)) return i;
      slot.values[start + i] = value + 0;
    }
    if (radii !== null) {
      if (typeof radius !== 'number' || !(radius > 0 && radius < Infinity)) return i;
      radii[start + i] = radius;
    } else if (radius !== undefined) return i;
    if (id !== undefined) {
      if (sensorIds === null || !(typeof id === 'string' || Number.isSafeInteger(id))) return i;
      sensorIds[start + i] = typeof id === 'string' ? id : String(id);
    }
    // Adding 0 turns -0 into 0.
    xs[start + i] = x + 0;
    batteries[start + i] = battery + 0;
  }
  return slice.length;
}

/** The slow path: judges one sensor by the schema, and says what is wrong with it. */
function checkSensor(value: unknown, index: number, where: Where, slots: Slots): Sensor {
  if (!isRecord(value)) {
    const subject = atField(where, `sensors[${index}]`);
    throw new InputError(`${subject} is ${shown(value)}. Give an object such as {"x": 0, "battery": 1}.`);
  }
  const sensor = where.tidySensor?.(value, index) ?? value;
  for (const key in sensor) {
    if (Object.hasOwn(SENSOR_FIELDS, key) || slots.has(key)) continue;
    const fault = objection(key, sensor, SENSOR_NAMES);
    if (fault !== null) throw new InputError(`${atSensor(where, index, printable(key.slice(0, 60)))} ${fault}`);
    where.onExtra?.(key);
    // A name such as "rho" is harmless only beside the field that it could stand for.
    if (slots.size < 1000 && objection(key, {}, SENSOR_NAMES) === null) slots.set(key, null);
  }
  for (const name of SENSOR_NAMES) {
    const field = SENSOR_FIELDS[name];
    if (sensor[name] === undefined && !field.required) continue;
    if (!accepts(field, sensor[name])) throw wrongValue(atSensor(where, index, name), sensor[name], field);
  }
  return sensor as unknown as Sensor;
}

function store(sensor: Sensor, index: number, problem: Problem, slots: Slots, where: Where): void {
  const count = problem.x.length;
  if (index === 0 && sensor.radius !== undefined) problem.radius = new Float64Array(count);
  if ((sensor.radius === undefined) !== (problem.radius === null)) {
    const [without, having] = sensor.radius === undefined ? [index, 0] : [0, index];
    throw new InputError(
      `${atSensor(where, without, 'radius')} is missing, but ${otherSensor(where, having)} has one. ` +
        'Give a radius on every sensor (fixed radii) or on none (variable radii).',
    );
  }
  if (sensor.id !== undefined) {
    problem.sensorIds ??= new Array<string>(count);
    problem.sensorIds[index] = String(sensor.id);
  }
  for (const name of MEASURE_NAMES) {
    const value = sensor[name];
    if (value === undefined) continue;
    const { column, least, most } = MEASURES[name];
    const values = problem[column] ?? new Float64Array(count).fill(Number.NaN);
    problem[column] = values;
    values[index] = value + 0;
    if (name !== 'x' && name !== 'battery' && name !== 'radius') slots.set(name, { values, least, most });
  }
}

/** Differs from run to run, so that no file collides every time. */
const SALT = (Math.random() * 2 ** 32) | 0;

/** Finds ids in a list. A `Map` of a million strings takes several times as long to fill. */
export class IdIndex {
  /** Open addressing; a slot holds an index into `ids` plus 1, or 0 when it is free. */
  private readonly slots: Int32Array;
  /** The first id that occurs twice, as its two indices. */
  readonly repeat: [number, number] | null = null;

  constructor(private readonly ids: readonly string[]) {
    this.slots = new Int32Array(4 << (31 - Math.clz32(ids.length | 1)));
    for (let i = 0; i < ids.length; i++) {
      const slot = this.slotOf(ids[i]);
      if (this.slots[slot] !== 0) {
        this.repeat = [this.slots[slot] - 1, i];
        return;
      }
      this.slots[slot] = i + 1;
    }
  }

  /** -1 when no sensor has the id. */
  indexOf(id: string): number {
    return this.slots[this.slotOf(id)] - 1;
  }

  private slotOf(id: string): number {
    const { slots, ids } = this;
    const mask = slots.length - 1;
    let hash = SALT;
    for (let i = 0; i < id.length; i++) hash = Math.imul(hash ^ id.charCodeAt(i), 0x01000193);
    let slot = (hash ^ (hash >>> 15)) & mask;
    while (slots[slot] !== 0 && ids[slots[slot] - 1] !== id) slot = (slot + 1) & mask;
    return slot;
  }
}
