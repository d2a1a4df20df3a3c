import { type Problem, sensorId } from './problem.js';

export const FORMAT_VERSION = 1;

export const STATUSES = ['optimal', 'feasible', 'infeasible', 'unknown', 'invalid', 'failed'] as const;
export type Status = (typeof STATUSES)[number];

export const METHODS = ['ordered', 'endpoints', 'free-movement', 'static', 'equal-radii', 'any-order'] as const;
export type Method = (typeof METHODS)[number];

/** Where each sensor stands and how far it senses, in input order and the user's units. */
export interface Deployment {
  y: Float64Array;
  radius: Float64Array;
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

/** The answer for an instance that was never solved. */
export function unanswered(id: string, status: 'invalid' | 'failed', error: string): Answer {
  return { id, status, lifetime: null, upperBound: null, error };
}

/** Spells a deployment out, one object per sensor. */
export function placeSensors(problem: Problem, { y, radius }: Deployment): PlacedSensor[] {
  const sensors = new Array<PlacedSensor>(y.length);
  for (let i = 0; i < y.length; i++) {
    sensors[i] = { id: sensorId(problem, i), x: problem.x[i], y: y[i], radius: radius[i] };
  }
  return sensors;
}

export function toResult(problem: Problem | null, answer: Answer): Result {
  const { deployment, ...outcome } = answer;
  if (problem === null || deployment === undefined) return { formatVersion: FORMAT_VERSION, ...outcome };
  return { formatVersion: FORMAT_VERSION, ...outcome, sensors: placeSensors(problem, deployment) };
}
