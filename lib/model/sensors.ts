import {
  accepts,
  type Field,
  MEASURE_NAMES,
  MEASURES,
  SENSOR_FIELDS,
  SENSOR_NAMES,
  type SensorField,
  X_ON_LINE,
} from './fields.js';
import {
  atField,
  atSensor,
  InputError,
  mention,
  objection,
  SlicedList,
  type Where,
  wrongValue,
} from './input-error.js';
import type { SiteSensor } from './instance.js';
import { LIMITS } from './limits.js';
import { blankProblem, type Problem } from './problem.js';
import { grouped, isRecord, printable, shown } from './text.js';

/** How sensors give their starts. On a `site` the first sensor decides between the plane and the globe. */
type Frame = 'line' | 'site' | 'plane' | 'globe';

/** Where the fast path puts a field, and the range in which it may. */
interface Slot {
  values: Float64Array;
  least: number;
  most: number;
}

interface Reading {
  problem: Problem;
  frame: Frame;
  /** The keys that sensors have had so far, beyond the commonest four. Null stands for one that is ignored. */
  slots: Map<string, Slot | null>;
  where: Where;
}

const without = (...names: string[]): SensorField[] => SENSOR_NAMES.filter((name) => !names.includes(name));
const SITE_ONLY: string[] = MEASURE_NAMES.filter((name) => MEASURES[name].siteOnly);
/** The fields that are read in each frame. */
const NAMES = {
  line: without(...SITE_ONLY),
  site: SENSOR_NAMES,
  plane: without('lon', 'lat'),
  globe: without('x', 'y'),
};

/**
 * Validates a list of sensors straight into the typed arrays of a problem, whose settings are left at their defaults.
 * An array holds NaN for each sensor that leaves its field out.
 */
export function withSensors(id: string, sensors: unknown, frame: 'line' | 'site', where: Where): Problem {
  const count = sensorCount(sensors, where);
  const problem = blankProblem(id, new Float64Array(count), new Float64Array(count));
  const reading: Reading = { problem, frame, slots: new Map(), where };
  let start = 0;
  for (const slice of sensors instanceof SlicedList ? sensors.slices() : [sensors as unknown[]]) {
    for (let i = start === 0 && frame !== 'line' ? 0 : copyPlain(slice, 0, start, reading); i < slice.length; ) {
      store(checkSensor(slice[i], start + i, reading), start + i, reading);
      i = copyPlain(slice, i + 1, start, reading);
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
 * The fast path: copies sensors for as long as they plainly meet the schema and have only fields that those before them
 * had, and returns the index in `slice` of the first that needs a closer look. A property test holds it to the schema.
 */
function copyPlain(slice: unknown[], from: number, start: number, { problem, frame, slots }: Reading): number {
  const { x: xs, battery: batteries, radius: radii, sensorIds } = problem;
  const { least, most } = frame === 'line' ? X_ON_LINE : MEASURES.x;
  const onGlobe = frame === 'globe';
  for (let i = from; i < slice.length; i++) {
    const sensor = slice[i] as Record<string, unknown>;
    if (typeof sensor !== 'object' || sensor === null) return i;
    const { id, x, battery, radius } = sensor;
    if (onGlobe) {
      if (x !== undefined || sensor.lon === undefined || sensor.lat === undefined) return i;
    } else if (typeof x === 'number' && x >= least && x <= most) {
      // Adding 0 turns -0 into 0.
      xs[start + i] = x + 0;
    } else return i;
    if (typeof battery !== 'number' || !(battery >= 0 && battery < Infinity)) return i;
    for (const key in sensor) {
      if (key === 'x' || key === 'battery' || key === 'radius' || key === 'id') continue;
      const value = sensor[key];
      const slot = slots.get(key);
      if (slot === null || (value === undefined && (slot !== undefined || Object.hasOwn(MEASURES, key)))) continue;
      if (slot === undefined || typeof value !== 'number' || !(value >= slot.least && value <= slot.most)) return i;
      slot.values[start + i] = value + 0;
    }
    if (radius !== undefined) {
      if (radii === null || typeof radius !== 'number' || !(radius > 0 && radius < Infinity)) return i;
      radii[start + i] = radius;
    }
    if (id !== undefined) {
      if (sensorIds === null || !(typeof id === 'string' || Number.isSafeInteger(id))) return i;
      sensorIds[start + i] = typeof id === 'string' ? id : String(id);
    }
    batteries[start + i] = battery + 0;
  }
  return slice.length;
}

/** The slow path: judges one sensor by the schema, and says what is wrong with it. */
function checkSensor(value: unknown, index: number, reading: Reading): SiteSensor {
  const { where } = reading;
  if (!isRecord(value)) {
    const subject = atField(where, `sensors[${index}]`);
    throw new InputError(`${subject} is ${shown(value)}. Give an object such as {"x": 0, "battery": 1}.`);
  }
  let sensor = where.tidySensor?.(value, index) ?? value;
  // On a plain line a capacity changes no plan, and may be a remark such as "2000 mAh".
  if (reading.frame === 'line' && sensor.capacity !== undefined && !Number.isFinite(sensor.capacity)) {
    where.notice?.('Ignored the field "capacity" where it is not a number.');
    sensor = { ...sensor, capacity: undefined };
  }
  checkFrame(sensor, index, reading);
  checkKeys(sensor, index, reading);
  const { frame } = reading;
  for (const name of NAMES[frame]) {
    const field: Field = name === 'x' && frame === 'line' ? X_ON_LINE : SENSOR_FIELDS[name];
    const given = sensor[name];
    if (given === undefined ? !field.required && field.quantity !== 'degrees' : accepts(field, given)) continue;
    if (name === 'moveCost' && given === Infinity) continue;
    const error = wrongValue(atSensor(where, index, name), given, field);
    if (field === X_ON_LINE && Number.isFinite(given)) error.message += ` ${OFF_THE_LINE}`;
    if (name === 'lat' && Math.abs(Number(given)) <= 180 && Math.abs(Number(sensor.lon)) <= 90) {
      error.message += ' Are latitude and longitude swapped?';
    }
    throw error;
  }
  return sensor as unknown as SiteSensor;
}

export const OFF_THE_LINE = 'For starts off the barrier, give a "barrier" of points in place of a length.';

/** Settles the frame by a site's first sensor, and refuses a start that is given in another. */
function checkFrame(sensor: Record<string, unknown>, index: number, reading: Reading): void {
  const { where, frame } = reading;
  const onGlobe = sensor.lon !== undefined || sensor.lat !== undefined;
  const inPlane = sensor.x !== undefined;
  const refusal = (field: string, text: string): InputError =>
    new InputError(`${atSensor(where, index, field)} ${text}`);
  if (frame === 'site') {
    if (onGlobe && inPlane) {
      throw refusal(
        'x',
        'is given beside lon and lat. Keep the pair in which the barrier is given, and remove the other.',
      );
    }
    // A start under another name is refused by that name.
    if (!onGlobe && !inPlane) checkKeys(sensor, index, reading);
    reading.frame = onGlobe ? 'globe' : 'plane';
  } else if (frame === 'line' && onGlobe && !inPlane) {
    const how = where.place === undefined ? '' : ', in the file or with --barrier';
    throw refusal('lon', `and lat need a barrier. Give one as [lon, lat] points${how}.`);
  } else if (index > 0 && frame !== 'line' && onGlobe !== inPlane && onGlobe !== (frame === 'globe')) {
    const [first, other] = onGlobe ? ['x', 'lon and lat'] : ['lon', 'x and y'];
    throw refusal(first, `is missing, and ${other} are given instead. Give every start in the same way.`);
  }
}

/** Refuses a key that could be a field gone astray, and mentions the others that are not read. */
function checkKeys(sensor: Record<string, unknown>, index: number, { frame, slots, where }: Reading): void {
  const names: string[] = NAMES[frame];
  for (const key in sensor) {
    if (names.includes(key) || slots.has(key)) continue;
    if (Object.hasOwn(MEASURES, key)) {
      if (sensor[key] === undefined) continue;
      const why =
        frame === 'line'
          ? 'It counts only on a site: give a "barrier", or --barrier'
          : `The starts are given as ${frame === 'globe' ? 'lon and lat' : 'x and y'}`;
      where.notice?.(`Ignored the field ${shown(key)}. ${why}.`);
      slots.set(key, null);
      continue;
    }
    const fault = objection(key, sensor, names, frame !== 'line');
    if (fault !== null) throw new InputError(`${atSensor(where, index, printable(key.slice(0, 60)))} ${fault}`);
    mention(key, sensor, names, where);
    // A name such as "rho" is harmless only beside the field that it could stand for.
    if (slots.size < 1000 && objection(key, {}, names, frame !== 'line') === null) slots.set(key, null);
  }
}

function store(sensor: SiteSensor, index: number, { problem, frame, slots }: Reading): void {
  const count = problem.x.length;
  for (const name of NAMES[frame]) {
    if (sensor[name] === undefined) continue;
    if (name === 'id') {
      problem.sensorIds ??= new Array<string>(count);
      problem.sensorIds[index] = String(sensor.id);
      continue;
    }
    const value = sensor[name];
    const { column, least, most } = MEASURES[name];
    const values = problem[column] ?? new Float64Array(count).fill(Number.NaN);
    problem[column] = values;
    values[index] = value === 'static' ? Infinity : value + 0;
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
