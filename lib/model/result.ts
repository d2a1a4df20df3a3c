import { type Deployment, type Problem, sensorId, type Units } from './problem.js';
import { type Point, routeOf, type Stretch, totalTravel } from './site.js';

export type { Deployment };

/** That of a result on the plain line, and of one whose instance could not be read. */
export const FORMAT_VERSION = 1;
export const SITE_FORMAT_VERSION = 2;

export const STATUSES = ['optimal', 'feasible', 'infeasible', 'unknown', 'invalid', 'failed'] as const;
export type Status = (typeof STATUSES)[number];

export const METHODS = ['ordered', 'endpoints', 'free-movement', 'static', 'equal-radii', 'any-order'] as const;
export type Method = (typeof METHODS)[number];

/** The simple strategies beside which a sweep can set picket's lifetimes. */
export const BASELINES = ['starting-order', 'even', 'static'] as const;
export type Baseline = (typeof BASELINES)[number];

/**
 * Why no deployment lasts `lifetime`: at these prices per unit of length, sensors that last so long collect less than
 * the barrier is worth. `prices[k]` holds from `edges[k]` to `edges[k + 1]`, along the lines laid end to end.
 */
export interface Certificate {
  lifetime: number;
  edges: number[];
  prices: number[];
}

/** What is known about an instance, apart from its deployment. */
export interface Outcome {
  id: string;
  status: Status;
  /** How long the deployment lasts; 0 without one; null when `invalid` or `failed`. */
  lifetime: number | null;
  /** No deployment lasts longer; null when `invalid` or `failed`. */
  upperBound: number | null;
  method?: Method;
  /** The relative gap within which this instance counts as `optimal`. */
  tolerance?: number;
  /** Why the instance is `infeasible`. */
  reason?: string;
  /** Why the instance is `invalid` or `failed`. */
  error?: string;
  /** `[lower, upper]` before the search and after each of its rounds. */
  brackets?: [number, number][];
  /** Where an `infeasible` site cannot be watched, if that is known. */
  unwatched?: Stretch[];
  /** Present when the instance asks to `certify`. */
  certificate?: Certificate;
  /** In a sweep with baselines, how long each of them lasts on this instance. */
  baselines?: Partial<Record<Baseline, number>>;
  /** The instance's units, where any is known. */
  units?: Units;
  /** The distance that the deployment's sensors go, all together. */
  travel?: number;
}

/** A result as the solver, the pipeline and the writers pass it around. */
export interface Answer extends Outcome {
  deployment?: Deployment;
}

/**
 * A result that was read back for its instance, and may yet be false. `fault` says how it is malformed or does not fit;
 * `answer` is null where that leaves nothing to check.
 */
export type Claim = { answer: Answer; fault?: string } | { answer: null; fault: string };

export interface PlacedSensor {
  id: string;
  x: number;
  y: number;
  /** 0 for a sensor that is off. */
  radius: number;
}

/** A result as users see it: one line of results.jsonl. */
export interface Result extends Outcome {
  formatVersion: typeof FORMAT_VERSION;
  /** Present when there is a deployment. */
  sensors?: PlacedSensor[];
}

export interface PlacedSiteSensor {
  id: string;
  /** `[x, y]`, or `[lon, lat]` on the globe. */
  from: Point;
  to: Point;
  /** The line on which it stands, from 0. A post and a sensor that is off stay at `from`, and have no `line` or `at`. */
  line?: number;
  /** The distance along that line from its first vertex. */
  at?: number;
  /** 0 for a sensor that is off. */
  radius: number;
}

/** The result of a site. */
export interface SiteResult extends Outcome {
  /** 1 only for a site so malformed that it is `invalid`. */
  formatVersion: typeof SITE_FORMAT_VERSION | typeof FORMAT_VERSION;
  /** Present when there is a deployment. */
  sensors?: PlacedSiteSensor[];
}

/** A result whose `status` tells the type checker whether it has a deployment. */
export type ByStatus<R extends Result | SiteResult> =
  | (R & {
      status: 'optimal' | 'feasible';
      lifetime: number;
      upperBound: number;
      travel: number;
      sensors: NonNullable<R['sensors']>;
    })
  | (R & { status: Exclude<Status, 'optimal' | 'feasible'> });

/** The answer for an instance that was never solved. */
export function unanswered(id: string, status: 'invalid' | 'failed', error: string): Answer {
  return { id, status, lifetime: null, upperBound: null, error };
}

/** Spells a deployment out, one object for each sensor from `start` up to `end`. */
export function placeSensors(
  problem: Problem,
  deployment: Deployment,
  start = 0,
  end = problem.x.length,
): PlacedSensor[] | PlacedSiteSensor[] {
  const { y, radius, line } = deployment;
  const sensors = new Array(Math.min(end, y.length) - start);
  for (let k = 0, i = start; k < sensors.length; k++, i++) {
    const id = sensorId(problem, i);
    if (line === undefined) {
      sensors[k] = { id, x: problem.x[i], y: y[i], radius: radius[i] };
      continue;
    }
    const { from, to } = routeOf(problem, deployment, i);
    sensors[k] =
      line[i] < 0 ? { id, from, to, radius: radius[i] } : { id, from, to, line: line[i], at: y[i], radius: radius[i] };
  }
  return sensors;
}

/** All of a result but its sensors. */
export function resultHead(problem: Problem | null, answer: Answer): Omit<SiteResult, 'sensors'> {
  const { deployment, ...outcome } = answer;
  const formatVersion = problem?.barrier === undefined ? FORMAT_VERSION : SITE_FORMAT_VERSION;
  const head: SiteResult = { formatVersion, ...outcome };
  if (problem?.units !== undefined) head.units = { ...problem.units };
  if (problem !== null && deployment !== undefined) head.travel = totalTravel(problem, deployment);
  return head;
}

export function toResult(problem: Problem | null, answer: Answer): Result {
  const result = resultHead(problem, answer) as Result | SiteResult;
  if (problem !== null && answer.deployment !== undefined) result.sensors = placeSensors(problem, answer.deployment);
  return result as Result;
}
