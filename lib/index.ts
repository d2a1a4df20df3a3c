// The package's main export. It loads no AWS code and touches no files.
import { type Advice, adviseProblem, type Depot, readDepot } from './advice/advise.js';
import { type Destination, type Score, scorePlacement, toPlacement, toScore } from './advice/score.js';
import { readClaim } from './formats/results/schema.js';
import { InputError } from './model/input-error.js';
import type { Instance, MixedFleet, Site, SiteSensor } from './model/instance.js';
import type { Entry, Problem } from './model/problem.js';
import {
  type Answer,
  type ByStatus,
  type PlacedSensor,
  type PlacedSiteSensor,
  placeSensors,
  type Result,
  type SiteResult,
  toResult,
  unanswered,
} from './model/result.js';
import { isRecord, shown } from './model/text.js';
import { parseTime } from './model/units.js';
import { toEntry } from './model/validate.js';
import { auditClaim, type Audit as FullAudit } from './solver/audit.js';
import { decideProblem } from './solver/decide.js';
import { type SolveHooks, solveProblem } from './solver/solve.js';

export type { Addition, Advice, Depot } from './advice/advise.js';
export type { Score } from './advice/score.js';
export type { Instance, MixedFleet, Sensor, Site, SiteSensor } from './model/instance.js';
export type { Units } from './model/problem.js';
export type {
  ByStatus,
  Certificate,
  Method,
  PlacedSensor,
  PlacedSiteSensor,
  Result,
  SiteResult,
  Status,
} from './model/result.js';
export { InputError };

const SETTINGS = ['tolerance', 'epsilon', 'timeLimit', 'seed', 'certify'] as const;

/** Each setting applies where the instance has none of its own, as the command's flags do. */
export type Settings = Pick<Instance, (typeof SETTINGS)[number]>;

export interface SolveOptions extends Settings, SolveHooks {}

/** `undecided` means that an NP-hard instance reached its time limit. */
export type Decision<Placed = PlacedSensor> =
  { answer: 'yes'; sensors: Placed[] } | { answer: 'no' | 'undecided'; sensors?: undefined };

/** What `verify` found. It always gives `certifiedBound`. */
export interface Audit extends Omit<FullAudit, 'certifiedBound'>, Partial<Pick<FullAudit, 'certifiedBound'>> {}

/** An instance on the plain line. */
type Line = MixedFleet & { barrier?: undefined };

/**
 * Each function's last signature takes this, and gives the widest form of its answer: `Parameters` and `ReturnType` go
 * by that one. The optional key keeps the compiler from preferring it to the first for an `Instance`.
 */
type NamedLine = Instance & { barrier?: string | number };

/** A copy in which `null` leaves a field out, as it does in a JSON file. */
function withoutNulls(fields: Record<string, unknown>): Record<string, unknown> {
  const copy = { ...fields };
  for (const name in copy) if (copy[name] === null) copy[name] = undefined;
  return copy;
}

// A sensor may be an object of a class, whose fields a copy would lose.
const tidySensor = (sensor: Record<string, unknown>): Record<string, unknown> =>
  Object.values(sensor).includes(null) ? withoutNulls(sensor) : sensor;

function read(instance: MixedFleet | Site, options: SolveOptions): Entry {
  const known: readonly string[] = [...SETTINGS, 'onProgress'];
  const stranger = Object.keys(options).find((name) => !known.includes(name));
  if (stranger !== undefined) throw new InputError(`${shown(stranger)} is not an option; use ${known.join(', ')}.`);
  if (!isRecord(instance)) return toEntry(instance);
  const filled = withoutNulls(instance);
  for (const name of SETTINGS) if (options[name] !== undefined) filled[name] ??= options[name];
  return toEntry(filled, { tidySensor });
}

function problemOf(instance: MixedFleet | Site, settings: Settings): Problem {
  const entry = read(instance, settings);
  if (entry.problem === null) throw new InputError(entry.error);
  return entry.problem;
}

/** Finds the longest lifetime and a verified deployment. A malformed instance gives the status `invalid`. */
export function solve(instance: Line, options?: SolveOptions): ByStatus<Result>;
export function solve(instance: Site, options?: SolveOptions): ByStatus<SiteResult>;
export function solve(instance: Line | Site, options?: SolveOptions): ByStatus<Result> | ByStatus<SiteResult>;
export function solve(instance: NamedLine, options?: SolveOptions): Result;
export function solve(instance: MixedFleet | Site, options: SolveOptions = {}): Result | SiteResult {
  const entry = read(instance, options);
  if (entry.problem === null) return toResult(null, unanswered(entry.id, 'invalid', entry.error));
  return toResult(entry.problem, solveProblem(entry.problem, options));
}

/**
 * Decides whether the barrier can be watched for `lifetime`. A yes comes with a verified deployment; a no is proven.
 * @throws InputError if the instance is malformed or the lifetime is not above 0.
 */
export function decide(instance: Line, lifetime: number, settings?: Settings): Decision;
export function decide(instance: Site, lifetime: number, settings?: Settings): Decision<PlacedSiteSensor>;
export function decide(
  instance: Line | Site,
  lifetime: number,
  settings?: Settings,
): Decision<PlacedSensor | PlacedSiteSensor>;
export function decide(instance: NamedLine, lifetime: number, settings?: Settings): Decision;
export function decide(
  instance: MixedFleet | Site,
  lifetime: number,
  settings: Settings = {},
): Decision<PlacedSensor | PlacedSiteSensor> {
  if (typeof lifetime !== 'number' || !(lifetime > 0)) {
    throw new InputError(`The lifetime is ${shown(lifetime)}; give a number above 0.`);
  }
  const problem = problemOf(instance, settings);
  const ruling = decideProblem(problem, lifetime);
  return ruling.answer === 'yes' ? { answer: 'yes', sensors: placeSensors(problem, ruling.deployment) } : ruling;
}

/**
 * Checks a result against its instance, trusting nothing in it.
 * @throws InputError if the instance is malformed.
 */
export function verify(instance: Line | Site, result: unknown, settings?: Settings): Required<Audit>;
export function verify(instance: NamedLine, result: unknown, settings?: Settings): Audit;
export function verify(instance: MixedFleet | Site, result: unknown, settings: Settings = {}): Audit {
  const problem = problemOf(instance, settings);
  return auditClaim(problem, readClaim(problem, result));
}

export interface AdviseOptions extends Settings {
  /** Where new sensors start; by default where their kind does. */
  depot?: Depot;
}

function solved(problem: Problem): Answer {
  const answer = solveProblem(problem);
  if (answer.error === undefined) return answer;
  throw answer.status === 'invalid' ? new InputError(answer.error) : new Error(answer.error);
}

/**
 * Says whether a fleet lasts until `target`, and if not, what would make it. The target is a number, or a time such as
 * "30d" where the instance has `units`.
 * @throws InputError if the instance, the target or the depot is malformed.
 */
export function advise(instance: Line, target: number | string, options?: AdviseOptions): Advice;
export function advise(instance: Line | Site, target: number | string, options?: AdviseOptions): Advice<SiteSensor>;
export function advise(
  instance: MixedFleet | Site,
  target: number | string,
  { depot, ...settings }: AdviseOptions = {},
): Advice<SiteSensor> {
  if (typeof target !== 'number' && typeof target !== 'string') {
    throw new InputError(`The target is ${shown(target)}. Give a number above 0, or a time such as "30d".`);
  }
  const problem = problemOf(instance, settings);
  const time = parseTime(String(target), problem.units?.time, 'The target');
  const start = depot === undefined ? undefined : readDepot(problem, depot, 'The depot');
  return adviseProblem(problem, solved(problem), time, start);
}

/** A sensor's destination, in the fields of a result's sensors: `y` on the plain line, and `to` or `at` on a site. */
export type Placing = Partial<Pick<PlacedSensor & PlacedSiteSensor, 'y' | 'line' | 'at' | 'radius'>> & {
  id?: string | number;
  to?: readonly number[];
};

function toDestination({ barrier }: Problem, placing: Placing, k: number): Destination {
  const place = `placement[${k}]`;
  const { id, y, line, at, to, radius } = isRecord(placing) ? (placing as Placing) : ({ y: Number.NaN } as Placing);
  const isPoint = to === undefined || (Array.isArray(to) && to.length === 2 && to.every(Number.isFinite));
  const suits = barrier ? y === undefined : to === undefined;
  if (!isPoint || !suits || ![y, line, at, radius].every((value) => value === undefined || Number.isFinite(value))) {
    const form = barrier ? '"to": [3, 4]' : '"y": 3';
    throw new InputError(`${place} is malformed. Give an object such as {"id": "a", ${form}, "radius": 2}.`);
  }
  return { place, id: id?.toString(), line, at: y ?? at, to: to as Destination['to'], radius };
}

/**
 * Says how long a placement lasts and where it has holes, beside picket's own lifetime. A sensor that is not listed is
 * off, and one without a radius gets the best.
 * @throws InputError if the instance or the placement is malformed.
 */
export function score(
  instance: Line | Site,
  placement: readonly Placing[],
  settings: Settings = {},
): Score & { notices: string[] } {
  const problem = problemOf(instance, settings);
  if (!Array.isArray(placement)) throw new InputError(`The placement is ${shown(placement)}. Give a list of sensors.`);
  const notices: string[] = [];
  const destinations = Array.from(placement, (placing, k) => toDestination(problem, placing, k));
  const own = scorePlacement(
    problem,
    toPlacement(problem, destinations, (text) => notices.push(text)),
  );
  return { ...toScore(problem, own, solved(problem)), notices };
}
