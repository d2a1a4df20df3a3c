import {
  INHERITED_NAMES,
  type Inherited,
  MEASURE_NAMES,
  MEASURES,
  SETTING_NAMES,
  SETTINGS,
  type Setting,
} from './fields.js';
import { type Problem, sensorId, type Units } from './problem.js';

export interface Sensor {
  /** Unique in its instance. Defaults to the sensor's position in the list, from 1. */
  id?: string | number;
  /** Where the sensor starts, from 0 to the barrier's length. */
  x: number;
  /** Its energy, 0 or more. */
  battery: number;
  /** A fixed radius. If one sensor has it, each needs it or a `maxRadius`. */
  radius?: number;
  /** The energy of its battery when full. */
  capacity?: number;
  /** These four replace the instance's for this sensor. A "static" sensor is a post. */
  moveCost?: number | 'static';
  senseCost?: number;
  sensePower?: number;
  maxRadius?: number;
}

/** A barrier, its sensors and the costs of moving and sensing, in any consistent units. */
export interface Instance {
  /** Unique in its file. Defaults to the instance's position in the file, from 1. */
  id?: string | number;
  /** The barrier is [0, length]. Defaults to 1. */
  length?: number;
  /** Energy per unit of distance, or "static" when sensors cannot move. */
  moveCost: number | 'static';
  /** Sensing draws `senseCost * radius ** alpha` per unit of time. Defaults to 1, or to 0 beside a `sensePower`. */
  senseCost?: number;
  /** A constant draw while a sensor is on. Defaults to 0. */
  sensePower?: number;
  /** The most that a variable radius may be. */
  maxRadius?: number;
  /** How many sensors must watch each point at once, from 1 (the default) to 8. */
  coverage?: number;
  /** 1 or more. */
  alpha: number;
  /** The final left-to-right order: any (the default), as listed, or that of these sensor ids. */
  order?: 'free' | 'given' | readonly (string | number)[];
  sensors: readonly Sensor[];
  /** Relative accuracy. Defaults to 1e-9. */
  tolerance?: number;
  /** Additive accuracy; replaces the default tolerance. */
  epsilon?: number;
  /** Seconds of search for an NP-hard instance. Defaults to 10. */
  timeLimit?: number;
  /** Seeds the heuristics for an NP-hard instance. Defaults to 1. */
  seed?: number;
  /** Jobs per round in the pipeline. */
  probes?: number;
  /** How long one job may keep narrowing; 0 is one decision per job. */
  probeSeconds?: number;
  /** Adds a `certificate` of the upper bound to the result. */
  certify?: boolean;
  /** Labels for the figures. Nothing is converted by them. */
  units?: Units;
}

/** An instance that needs no `moveCost` if each sensor has one, and no `alpha` if every `senseCost` is 0. */
export interface MixedFleet
  extends Omit<Instance, 'moveCost' | 'alpha'>,
    Partial<Pick<Instance, 'moveCost' | 'alpha'>> {}

/** It starts anywhere: at `x` and `y` in the plane, or at `lon` and `lat` on WGS84. */
export interface SiteSensor extends Omit<Sensor, 'x'> {
  x?: number;
  /** Defaults to 0. */
  y?: number;
  lon?: number;
  lat?: number;
}

type Points = readonly (readonly number[])[];

/** An instance whose barrier is drawn in the plane or on the globe. */
export interface Site extends Omit<MixedFleet, 'length' | 'order' | 'sensors'> {
  /** A list of `[x, y]` or of `[lon, lat]`, or a list of such lines. A line that ends where it began is a ring. */
  barrier: Points | readonly Points[];
  order?: 'free';
  sensors: readonly SiteSensor[];
}

/** The sensors from `start` up to `end`, spelt out. */
export function toSensors(problem: Problem, start = 0, end = problem.x.length): Sensor[] {
  const { sensorIds } = problem;
  const count = Math.min(end, problem.x.length) - start;
  const sensors = Array.from(
    { length: count },
    (_, i) => (sensorIds ? { id: sensorIds[start + i] } : {}) as SiteSensor,
  );
  for (const name of MEASURE_NAMES) {
    const { column, absent } = MEASURES[name];
    const values = problem[column];
    if (!values || (problem.globe !== undefined && (name === 'x' || name === 'y'))) continue;
    for (let i = 0; i < count; i++) {
      const value = values[start + i];
      if (name === 'moveCost' && value === Infinity) sensors[i][name] = 'static';
      else if (value !== absent && !Number.isNaN(value)) sensors[i][name] = value;
    }
  }
  return sensors as Sensor[];
}

/** Whether an instance that left a setting out would mean the same. */
function goesWithoutSaying(problem: Problem, name: Setting): boolean {
  if (name === 'length' && problem.barrier !== undefined) return true;
  if (name in MEASURES && problem[MEASURES[name as Inherited].column]) return true;
  // These two have another default beside an epsilon, and beside a sensePower.
  if (name === 'tolerance' || (name === 'senseCost' && (problem.sensePower || problem.sensePowers))) return false;
  return problem[name] === SETTINGS[name].default;
}

/** All of an instance but its sensors, leaving out what is at its default. */
export function toSettings(problem: Problem): Omit<MixedFleet, 'sensors'> & Partial<Pick<Site, 'barrier'>> {
  const instance: Record<string, unknown> = { id: problem.id };
  const { barrier, globe, units } = problem;
  if (barrier !== undefined) {
    const [x, y] = globe === undefined ? [barrier.x, barrier.y] : [globe.lon, globe.lat];
    const lines = Array.from(barrier.starts.subarray(1), (end, k) => {
      const start = barrier.starts[k];
      return Array.from(x.subarray(start, end), (first, v) => [first, y[start + v]]);
    });
    instance.barrier = lines.length === 1 ? lines[0] : lines;
  }
  for (const name of SETTING_NAMES) {
    const value = problem[name];
    if (value === null || value === undefined || goesWithoutSaying(problem, name)) continue;
    if (value instanceof Uint32Array) instance[name] = Array.from(value, (i) => sensorId(problem, i));
    else instance[name] = value === Infinity ? 'static' : value;
  }
  if (units !== undefined) instance.units = units;
  return instance;
}

/** Spells a problem out as an instance. */
export function toInstance(problem: Problem): MixedFleet | Site {
  return { ...toSettings(problem), sensors: toSensors(problem) } as MixedFleet | Site;
}

/**
 * The problem with only these sensors, in this order; one may come several times. Ids are picked like the rest, so
 * repeats need new ones. A listed order becomes free.
 */
export function selectSensors(problem: Problem, indices: ArrayLike<number>): Problem {
  const { sensorIds, order } = problem;
  const selected: Problem = {
    ...problem,
    order: typeof order === 'string' ? order : 'free',
    sensorIds: sensorIds && Array.from(indices, (i) => sensorIds[i]),
  };
  for (const name of MEASURE_NAMES) {
    const values = problem[MEASURES[name].column];
    if (values) selected[MEASURES[name].column] = Float64Array.from(indices, (i) => values[i]);
  }
  if (selected.radius?.every((radius) => radius === 0)) selected.radius = null;
  for (const name of INHERITED_NAMES) settleColumn(selected, name);
  return selected;
}

/**
 * Fills the array of a field that sensors inherit with `fallback` where they have none. If they then all agree, the
 * problem's single value takes its place.
 * @internal
 */
export function settleColumn(problem: Problem, name: Inherited, fallback?: number): void {
  const { column } = MEASURES[name];
  const values = problem[column];
  let differ = false;
  for (let i = 0; values && i < values.length; i++) {
    if (fallback !== undefined && Number.isNaN(values[i])) values[i] = fallback;
    differ ||= values[i] !== values[0];
  }
  if (values && !differ) (problem as Partial<Problem>)[column] = undefined;
  const value = values ? values[0] : fallback;
  if (value === undefined) return;
  if (name === 'moveCost' || name === 'senseCost') problem[name] = value;
  else if (!differ && value > 0 && value < Infinity) problem[name] = value;
}
