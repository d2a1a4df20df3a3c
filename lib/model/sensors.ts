import { accepts, SENSOR_FIELDS, SENSOR_NAMES } from './fields.js';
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
import type { Problem } from './problem.js';
import { grouped, isRecord, printable, shown } from './text.js';

export type Columns = Pick<Problem, 'x' | 'battery' | 'radius' | 'sensorIds'>;

/** Validates a list of sensors straight into typed arrays. */
export function toColumns(sensors: unknown, where: Where): Columns {
  const count = sensorCount(sensors, where);
  const columns: Columns = {
    x: new Float64Array(count),
    battery: new Float64Array(count),
    radius: null,
    sensorIds: null,
  };
  const harmless = new Set<string>();
  let start = 0;
  for (const slice of sensors instanceof SlicedList ? sensors.slices() : [sensors as unknown[]]) {
    for (let i = copyPlain(slice, 0, start, columns, harmless); i < slice.length; ) {
      store(checkSensor(slice[i], start + i, where, harmless), start + i, columns, where);
      i = copyPlain(slice, i + 1, start, columns, harmless);
    }
    start += slice.length;
  }
  const ids = columns.sensorIds;
  if (ids !== null) for (let i = 0; i < count; i++) ids[i] ??= String(i + 1);
  return columns;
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
function copyPlain(slice: unknown[], from: number, start: number, columns: Columns, harmless: Set<string>): number {
  const { x: xs, battery: batteries, radius: radii, sensorIds } = columns;
  for (let i = from; i < slice.length; i++) {
    const sensor = slice[i] as Record<string, unknown>;
    if (typeof sensor !== 'object' || sensor === null) return i;
    const { id, x, battery, radius } = sensor;
    if (typeof x !== 'number' || !(x >= 0 && x < Infinity)) return i;
    if (typeof battery !== 'number' || !(battery >= 0 && battery < Infinity)) return i;
    for (const key in sensor) {
      if (key !== 'x' && key !== 'battery' && key !== 'radius' && key !== 'id' && !harmless.has(key)) return i;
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
function checkSensor(value: unknown, index: number, where: Where, harmless: Set<string>): Sensor {
  if (!isRecord(value)) {
    const subject = atField(where, `sensors[${index}]`);
    throw new InputError(`${subject} is ${shown(value)}. Give an object such as {"x": 0, "battery": 1}.`);
  }
  const sensor = where.tidySensor?.(value, index) ?? value;
  for (const key in sensor) {
    if (Object.hasOwn(SENSOR_FIELDS, key) || harmless.has(key)) continue;
    const fault = objection(key, sensor, SENSOR_NAMES);
    if (fault !== null) throw new InputError(`${atSensor(where, index, printable(key.slice(0, 60)))} ${fault}`);
    where.onExtra?.(key);
    // A name such as "rho" is harmless only beside the field that it could stand for.
    if (harmless.size < 1000 && objection(key, {}, SENSOR_NAMES) === null) harmless.add(key);
  }
  for (const name of SENSOR_NAMES) {
    if (sensor[name] === undefined && (name === 'id' || name === 'radius')) continue;
    const field = SENSOR_FIELDS[name];
    if (!accepts(field, sensor[name])) throw wrongValue(atSensor(where, index, name), sensor[name], field);
  }
  return sensor as unknown as Sensor;
}

function store(sensor: Sensor, index: number, columns: Columns, where: Where): void {
  const count = columns.x.length;
  if (index === 0 && sensor.radius !== undefined) columns.radius = new Float64Array(count);
  if ((sensor.radius === undefined) !== (columns.radius === null)) {
    const [without, having] = sensor.radius === undefined ? [index, 0] : [0, index];
    throw new InputError(
      `${atSensor(where, without, 'radius')} is missing, but ${otherSensor(where, having)} has one. ` +
        'Give a radius on every sensor (fixed radii) or on none (variable radii).',
    );
  }
  if (columns.radius !== null) columns.radius[index] = sensor.radius as number;
  if (sensor.id !== undefined) {
    columns.sensorIds ??= new Array<string>(count);
    columns.sensorIds[index] = String(sensor.id);
  }
  columns.x[index] = sensor.x + 0;
  columns.battery[index] = sensor.battery + 0;
}
