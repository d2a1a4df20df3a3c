/**
 * A validated instance in the user's units, one typed array per sensor field.
 * Everything past the readers works on this form; sensors keep their input order.
 */
export interface Problem {
  id: string;
  length: number;
  /** Energy per unit of distance; Infinity stands for "static". */
  moveCost: number;
  senseCost: number;
  alpha: number;
  /** A list holds sensor indices from left to right. */
  order: 'free' | 'given' | Uint32Array;
  x: Float64Array;
  battery: Float64Array;
  /** Null when the radii are variable. */
  radius: Float64Array | null;
  /** Null when every sensor is named by its position. */
  sensorIds: string[] | null;
  /** Relative accuracy; null when the user gave none. */
  tolerance: number | null;
  /** Additive accuracy; null when the user gave none. */
  epsilon: number | null;
  /** Seconds of search for an NP-hard instance. */
  timeLimit: number;
  /** Seeds the heuristics for an NP-hard instance. */
  seed: number;
  /** Null leaves the choice to the planner. */
  probes: number | null;
  probeSeconds: number | null;
}

/** The arrays that hold one number for each sensor. */
export type SensorColumn = {
  [Key in keyof Problem]-?: NonNullable<Problem[Key]> extends Float64Array ? Key : never;
}[keyof Problem];

/** One instance of a batch: ready to solve, or malformed with a message for the user. */
export type Entry = { id: string; problem: Problem } | { id: string; problem: null; error: string };

export const DEFAULTS = { length: 1, senseCost: 1, tolerance: 1e-9, timeLimit: 10, seed: 1 } as const;

/** What a problem cannot do without, and any of the rest. */
export type ProblemFields = Pick<Problem, 'id' | 'moveCost' | 'alpha' | 'x' | 'battery'> & Partial<Problem>;

/** A problem with every field that is left out at its default. It checks nothing: users' input goes through `toEntry`. */
export function newProblem(fields: ProblemFields): Problem {
  const problem = blankProblem(fields.id, fields.x, fields.battery);
  for (const key in fields) setField(problem, key as keyof Problem, fields[key as keyof Problem]);
  return problem;
}

/** What the readers start from. They set its fields one by one, since copying an object costs more than a small instance. */
export function blankProblem(id: string, x: Float64Array, battery: Float64Array): Problem {
  return {
    id,
    length: DEFAULTS.length,
    moveCost: 0,
    senseCost: DEFAULTS.senseCost,
    alpha: 1,
    order: 'free',
    x,
    battery,
    radius: null,
    sensorIds: null,
    tolerance: null,
    epsilon: null,
    timeLimit: DEFAULTS.timeLimit,
    seed: DEFAULTS.seed,
    probes: null,
    probeSeconds: null,
  };
}

/** For code that goes through the table of fields. Nothing, given as the value, leaves the field as it is. */
export function setField<Key extends keyof Problem>(problem: Problem, key: Key, value: Problem[Key] | undefined): void {
  if (value !== undefined && value !== null) problem[key] = value;
}

/** The id of the sensor at `index`, which defaults to its position from 1. */
export function sensorId(problem: Problem, index: number): string {
  return problem.sensorIds === null ? String(index + 1) : problem.sensorIds[index];
}
