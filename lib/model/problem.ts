/**
 * A barrier's lines in the plane. Line k has the vertices from `starts[k]` up to `starts[k + 1]`, at least two and none
 * the same as the one before it. A ring's last vertex is its first.
 */
export interface Barrier {
  x: Float64Array;
  y: Float64Array;
  starts: Uint32Array;
}

/** Where a site lies on WGS84. Its plane is the azimuthal equidistant one about the centre: x east, y north, in metres. */
export interface Globe {
  /** `[lon, lat]`. */
  centre: [number, number];
  /** The barrier's vertices as they were given, one for each in the plane. */
  lon: Float64Array;
  lat: Float64Array;
}

/** The units of an instance's figures, as far as they are known. */
export interface Units {
  length?: string;
  energy?: string;
  time?: string;
}

/**
 * A validated instance in the user's units, one typed array per sensor field.
 * Everything past the readers works on this form; sensors keep their input order.
 */
export interface Problem {
  id: string;
  /** Of a site, that of all its lines together. */
  length: number;
  /** Energy per unit of distance; Infinity stands for "static". */
  moveCost: number;
  senseCost: number;
  alpha: number;
  /** A list holds sensor indices from left to right. */
  order: 'free' | 'given' | Uint32Array;
  x: Float64Array;
  battery: Float64Array;
  /** Null when every radius is variable. In a mixed fleet 0 marks one that is. */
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

  /** Makes it a site, whose order is free. */
  barrier?: Barrier;
  /** Present exactly on a site. */
  y?: Float64Array;
  /** Present with `lons` and `lats`, the starts as they were given. `x` and `y` are then their projections. */
  globe?: Globe;
  lons?: Float64Array;
  lats?: Float64Array;
  /** A constant draw while on; absent for 0. */
  sensePower?: number;
  /** The most that a variable radius may be; absent for no cap. A sensor's cap is never below its fixed radius. */
  maxRadius?: number;
  /** Each of these four is present only if sensors differ in it, and then replaces the instance's single value. */
  moveCosts?: Float64Array;
  senseCosts?: Float64Array;
  sensePowers?: Float64Array;
  /** Infinity for no cap. */
  maxRadii?: Float64Array;
  /** Full batteries, never below `battery`; NaN where unknown. */
  capacities?: Float64Array;
  /** How many sensors must watch each point at once; absent for 1. */
  coverage?: number;
  certify?: boolean;
  units?: Units;
}

/** Where each sensor stands and how far it senses, in input order and the user's units. */
export interface Deployment {
  /** On a site, the distance along the sensor's line; 0 without one. */
  y: Float64Array;
  /** 0 for a sensor that is off. */
  radius: Float64Array;
  /** On a site, the line on which it stands; -1 for a post and for a sensor that is off, which stay at their starts. */
  line?: Int32Array;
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
    // Problems that all have one shape keep the compiled loops over them valid.
    barrier: undefined,
    y: undefined,
    globe: undefined,
    lons: undefined,
    lats: undefined,
    sensePower: undefined,
    maxRadius: undefined,
    moveCosts: undefined,
    senseCosts: undefined,
    sensePowers: undefined,
    maxRadii: undefined,
    capacities: undefined,
    coverage: undefined,
    certify: undefined,
    units: undefined,
  };
}

/** For code that goes through the table of fields. Nothing, given as the value, leaves the field as it is. */
export function setField<Key extends keyof Problem>(problem: Problem, key: Key, value: Problem[Key] | undefined): void {
  if (value !== undefined && value !== null) problem[key] = value;
}

let lastDigits: string[] | undefined;
const firstDigits: string[] = [];

/** The id of the sensor at `index`, which defaults to its position from 1. */
export function sensorId(problem: Problem, index: number): string {
  if (problem.sensorIds !== null) return problem.sensorIds[index];
  const position = index + 1;
  if (position < 1000) return String(position);
  // Joining two known strings is quicker than spelling out each of a million numbers.
  lastDigits ??= Array.from({ length: 1000 }, (_, k) => String(k).padStart(3, '0'));
  const thousands = (position / 1000) | 0;
  while (firstDigits.length <= thousands) firstDigits.push(String(firstDigits.length));
  return firstDigits[thousands] + lastDigits[position % 1000];
}

/** Infinity for a post. */
export function moveCostOf(problem: Problem, index: number): number {
  return problem.moveCosts === undefined ? problem.moveCost : problem.moveCosts[index];
}

export function isPost(problem: Problem, index: number): boolean {
  return moveCostOf(problem, index) === Infinity;
}

export function senseCostOf(problem: Problem, index: number): number {
  return problem.senseCosts === undefined ? problem.senseCost : problem.senseCosts[index];
}

export function sensePowerOf(problem: Problem, index: number): number {
  return problem.sensePowers === undefined ? (problem.sensePower ?? 0) : problem.sensePowers[index];
}

/** 0 for a sensor whose radius is variable. */
export function fixedRadiusOf(problem: Problem, index: number): number {
  return problem.radius === null ? 0 : problem.radius[index];
}

/** Infinity for no cap. */
export function maxRadiusOf(problem: Problem, index: number): number {
  return problem.maxRadii === undefined ? (problem.maxRadius ?? Infinity) : problem.maxRadii[index];
}

/** The energy that a sensor uses per unit of time at this radius; 0 when it is off. */
export function drawOf(problem: Problem, index: number, radius: number): number {
  if (radius === 0) return 0;
  const { alpha } = problem;
  const cost = senseCostOf(problem, index);
  if (cost === 0) return sensePowerOf(problem, index);
  return sensePowerOf(problem, index) + cost * (alpha === 2 ? radius * radius : alpha === 1 ? radius : radius ** alpha);
}

/** Whether it is in the paper's model: a plain line watched once, by sensors that all pay the same and have no cap. */
export function isPlain(problem: Problem): boolean {
  const { barrier, coverage, sensePower, maxRadius, moveCosts, senseCosts, sensePowers, maxRadii } = problem;
  return !(barrier || coverage || sensePower || maxRadius || moveCosts || senseCosts || sensePowers || maxRadii);
}
