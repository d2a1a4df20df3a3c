import { MEASURE_NAMES, MEASURES, SETTING_NAMES, SETTINGS } from './fields.js';
import { type Problem, sensorId } from './problem.js';

export interface Sensor {
  /** Unique in its instance. Defaults to the sensor's position in the list, from 1. */
  id?: string | number;
  /** Where the sensor starts, from 0 to the barrier's length. */
  x: number;
  /** Its energy, 0 or more. */
  battery: number;
  /** Give it on every sensor (fixed radii) or on none (variable radii). */
  radius?: number;
}

/** A barrier, its sensors and the costs of moving and sensing, in any consistent units. */
export interface Instance {
  /** Unique in its file. Defaults to the instance's position in the file, from 1. */
  id?: string | number;
  /** The barrier is [0, length]. Defaults to 1. */
  length?: number;
  /** Energy per unit of distance, or "static" when sensors cannot move. */
  moveCost: number | 'static';
  /** Sensing draws `senseCost * radius ** alpha` per unit of time. Defaults to 1. */
  senseCost?: number;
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
}

/** The sensors from `start` up to `end`, spelt out. */
export function toSensors(problem: Problem, start = 0, end = problem.x.length): Sensor[] {
  const { sensorIds } = problem;
  const count = Math.min(end, problem.x.length) - start;
  const sensors = Array.from(
    { length: count },
    (_, i): Partial<Sensor> => (sensorIds ? { id: sensorIds[start + i] } : {}),
  );
  for (const name of MEASURE_NAMES) {
    const values = problem[MEASURES[name].column];
    if (!values) continue;
    for (let i = 0; i < count; i++) if (!Number.isNaN(values[start + i])) sensors[i][name] = values[start + i];
  }
  return sensors as Sensor[];
}

/** All of an instance but its sensors, leaving out what is at its default. */
export function toSettings(problem: Problem): Omit<Instance, 'sensors'> {
  const instance: Record<string, unknown> = { id: problem.id };
  for (const name of SETTING_NAMES) {
    const value = problem[name];
    // Beside an epsilon, a tolerance that is given differs from one that is left out.
    if (value === null || value === undefined || (value === SETTINGS[name].default && name !== 'tolerance')) continue;
    if (value instanceof Uint32Array) instance[name] = Array.from(value, (i) => sensorId(problem, i));
    else instance[name] = value === Infinity ? 'static' : value;
  }
  return instance as Omit<Instance, 'sensors'>;
}

/** Spells a problem out as an instance. */
export function toInstance(problem: Problem): Instance {
  return { ...toSettings(problem), sensors: toSensors(problem) };
}
