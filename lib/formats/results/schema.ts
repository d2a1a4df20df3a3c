// The one schema of a result. It is published as result.schema.json, and every result that picket reads goes through it.
import * as z from 'zod/mini';
import { described } from '../../model/fields.js';
import { InputError } from '../../model/input-error.js';
import { type Entry, type Problem, sensorId } from '../../model/problem.js';
import {
  type Answer,
  type Claim,
  type Deployment,
  FORMAT_VERSION,
  METHODS,
  type PlacedSensor,
  type Result,
  STATUSES,
} from '../../model/result.js';
import { isRecord, shown } from '../../model/text.js';
import { verifyDeployment } from '../../model/verify.js';

const amount = z.number().check(z.gte(0));

const placedSensor = z.object({
  id: z.string(),
  x: described(amount, 'where the sensor starts'),
  y: described(z.number(), 'where it goes'),
  radius: described(amount, 'how far it senses; 0 when it is off'),
} satisfies Record<keyof PlacedSensor, unknown>);

const outcomeSchema = z.object({
  formatVersion: z.literal(FORMAT_VERSION),
  id: described(z.string(), "the instance's id"),
  status: z.enum(STATUSES),
  lifetime: described(z.nullable(amount), 'how long the deployment lasts; 0 without one; null when invalid or failed'),
  upperBound: described(z.nullable(amount), 'no deployment lasts longer; null when invalid or failed'),
  method: z.optional(z.enum(METHODS)),
  tolerance: z.optional(described(amount, 'the relative gap within which the instance counts as optimal')),
  reason: z.optional(described(z.string(), 'why the instance is infeasible')),
  error: z.optional(described(z.string(), 'why the instance is invalid or failed')),
  brackets: z.optional(
    described(z.array(z.tuple([amount, amount])), '[lower, upper] before the search and after each of its rounds'),
  ),
} satisfies Record<Exclude<keyof Result, 'sensors'>, unknown>);

export const resultSchema = z.extend(outcomeSchema, {
  sensors: z.optional(described(z.array(placedSensor), 'the deployment, in input order')),
});

const AS_WRITTEN = 'Give results as picket wrote them: results.jsonl, or the output of --json.';
const SAME_INPUT = 'Give the file and the flags that these results were solved with.';

/** A table library turns an id such as "7" into a number. */
const idText = (id: unknown): unknown => (Number.isSafeInteger(id) ? String(id) : id);

/** Undoes what a table library does to a result, which is chiefly to write null for the fields that it lacks. */
function tidied(value: Record<string, unknown>): Record<string, unknown> {
  const result: Record<string, unknown> = { formatVersion: FORMAT_VERSION };
  for (const name in outcomeSchema.shape) {
    const field = value[name];
    if (field !== undefined && (field !== null || name === 'lifetime' || name === 'upperBound')) result[name] = field;
  }
  result.id = idText(result.id);
  return result;
}

/** All of a result but its sensors, or what keeps it from meeting the schema. */
function outcomeOf(value: unknown): Answer | string {
  if (!isRecord(value)) return `the result is ${shown(value)}, not an object`;
  if (typeof value.formatVersion === 'number' && value.formatVersion > FORMAT_VERSION) {
    return `its formatVersion is ${value.formatVersion}, from a later picket than this one, which needs an upgrade`;
  }
  const parsed = outcomeSchema.safeParse(tidied(value));
  if (parsed.success) {
    const { formatVersion: _, ...outcome } = parsed.data;
    const isAnswer = outcome.status !== 'invalid' && outcome.status !== 'failed';
    if (!isAnswer) return { ...outcome, lifetime: null, upperBound: null };
    const lacking = outcome.lifetime === null ? 'lifetime' : outcome.upperBound === null ? 'upperBound' : null;
    return lacking === null ? outcome : `its ${lacking} is null, not a time`;
  }
  const name = value.status === undefined ? 'status' : String(parsed.error.issues[0].path[0]);
  return value[name] === undefined ? `it has no ${name}` : `its ${name} is ${shown(value[name])}`;
}

/** How the status and the figures of an answer contradict each other, if they do. */
function contradiction({ status, lifetime, upperBound }: Answer): string | undefined {
  if (lifetime === null || upperBound === null) return undefined;
  if (lifetime > upperBound) return `its lifetime ${lifetime} is above its upperBound ${upperBound}`;
  if (status === 'optimal' || status === 'feasible') {
    return lifetime === 0 ? `it is ${status} but its lifetime is 0` : undefined;
  }
  return lifetime === 0 ? undefined : `it is ${status} but has the lifetime ${lifetime}`;
}

/**
 * Reads millions of sensors, so it tests their types itself and leaves their ranges to the verifier. A property test
 * holds the two to the schema.
 */
function deploymentOf(problem: Problem, sensors: unknown): Deployment | string {
  const n = problem.x.length;
  if (!Array.isArray(sensors)) return `its sensors are ${shown(sensors)}, not a list`;
  if (sensors.length !== n) return `it lists ${sensors.length} sensors, and the instance has ${n}`;
  const deployment = { y: new Float64Array(n), radius: new Float64Array(n) };
  for (let i = 0; i < n; i++) {
    const sensor: unknown = sensors[i];
    const id = sensorId(problem, i);
    if (!isRecord(sensor) || idText(sensor.id) !== id) return `sensors[${i}] is not sensor ${shown(id)}`;
    if (sensor.x !== problem.x[i]) return `sensor ${shown(id)} starts at ${problem.x[i]}, not at ${shown(sensor.x)}`;
    if (typeof sensor.y !== 'number' || typeof sensor.radius !== 'number') {
      return `sensor ${shown(id)} needs numbers for y and radius`;
    }
    deployment.y[i] = sensor.y;
    deployment.radius[i] = sensor.radius;
  }
  return deployment;
}

/** A result as a claim about its instance: its form, its ids and its starts are checked, but not whether it is true. */
export function readClaim(problem: Problem, value: unknown): Claim {
  const answer = outcomeOf(value);
  if (typeof answer === 'string') return { answer: null, fault: answer };
  if (answer.id !== problem.id) {
    return { answer: null, fault: `it is the result for ${shown(answer.id)}, not for ${shown(problem.id)}` };
  }
  const fault = contradiction(answer);
  const { sensors } = value as Record<string, unknown>;
  if (fault !== undefined || !answer.lifetime || sensors === undefined || sensors === null) return { answer, fault };
  const deployment = deploymentOf(problem, sensors);
  return typeof deployment === 'string' ? { answer, fault: deployment } : { answer: { ...answer, deployment } };
}

/**
 * All of a result but its sensors.
 * @throws InputError, which starts with `place`, if it is malformed or contradicts itself.
 */
export function readOutcome(value: unknown, place: string): Answer {
  const outcome = outcomeOf(value);
  const fault = typeof outcome === 'string' ? outcome : contradiction(outcome);
  if (fault !== undefined) throw new InputError(`${place} is not a sound result: ${fault}. ${AS_WRITTEN}`);
  return outcome as Answer;
}

/**
 * A result as the answer to its instance, with its deployment verified.
 * @throws InputError, which starts with `place`, if it is malformed or does not hold for the instance.
 */
export function readAnswer(entry: Entry, value: unknown, place: string): Answer {
  const outcome = readOutcome(value, place);
  if (outcome.lifetime === null) return outcome;
  const refusal = (why: string, detail: string): InputError =>
    new InputError(`${place}: the result for ${shown(outcome.id)} ${why}. ${SAME_INPUT}\n${detail}`);
  if (entry.problem === null) throw refusal('has an answer, but the instance is invalid', entry.error);
  const { answer, fault } = readClaim(entry.problem, value);
  if (answer === null || fault !== undefined) throw refusal('does not fit the instance', fault ?? '');
  const [breach] = answer.deployment ? verifyDeployment(entry.problem, answer.deployment, outcome.lifetime) : [];
  if (breach !== undefined) throw refusal('does not hold for the instance', breach);
  return answer;
}
