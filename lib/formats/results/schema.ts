// The one schema of a result. It is published as result.schema.json, and every result that picket reads goes through it.
import * as z from 'zod/mini';
import { described, UNITS_SCHEMA } from '../../model/fields.js';
import { InputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import { type Entry, isPlain, type Problem, sensorId, type Units } from '../../model/problem.js';
import {
  type Answer,
  BASELINES,
  type Certificate,
  type Claim,
  type Deployment,
  FORMAT_VERSION,
  METHODS,
  type PlacedSensor,
  type PlacedSiteSensor,
  type Result,
  SITE_FORMAT_VERSION,
  STATUSES,
} from '../../model/result.js';
import { layoutOf, metresBetween, type Point, routeOf, startOf, totalTravel } from '../../model/site.js';
import { isRecord, shown } from '../../model/text.js';
import { verifyDeployment } from '../../model/verify.js';

const amount = z.number().check(z.gte(0));

const placedSensor = z.object({
  id: z.string(),
  x: described(amount, 'where the sensor starts'),
  y: described(z.number(), 'where it goes'),
  radius: described(amount, 'how far it senses; 0 when it is off'),
} satisfies Record<keyof PlacedSensor, unknown>);

const point = z.tuple([z.number(), z.number()]);
const lineNumber = z.int().check(z.gte(0), z.lt(LIMITS.barrierLines));

const placedSiteSensor = z.object({
  id: z.string(),
  from: described(point, 'where the sensor starts: [x, y], or [lon, lat] on the globe'),
  to: described(point, 'where it goes'),
  line: z.optional(described(lineNumber, 'the line on which it stands, from 0; absent for a post and when it is off')),
  at: z.optional(described(amount, 'the distance along that line from its first vertex')),
  radius: placedSensor.shape.radius,
} satisfies Record<keyof PlacedSiteSensor, unknown>);

const certificate = z.object({
  lifetime: described(amount, 'no deployment lasts this long'),
  edges: described(z.array(z.number()), 'rising distances along the barrier, with its lines laid end to end'),
  prices: described(z.array(amount), 'the price per unit of length between each edge and the next'),
} satisfies Record<keyof Certificate, unknown>);

const outcomeSchema = z.object({
  formatVersion: described(z.literal([FORMAT_VERSION, SITE_FORMAT_VERSION]), '1 on the plain line, and 2 for a site'),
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
  unwatched: z.optional(
    described(
      z.array(z.object({ line: lineNumber, from: amount, to: amount })),
      'where an infeasible site cannot be watched',
    ),
  ),
  certificate: z.optional(described(certificate, 'the reason for a bound, when the instance asks to certify')),
  baselines: z.optional(
    described(z.partialRecord(z.enum(BASELINES), amount), 'in a sweep with baselines, how long each of them lasts'),
  ),
  units: z.optional(described(UNITS_SCHEMA, "the instance's units, as far as they are known")),
  travel: z.optional(described(amount, 'the distance that the sensors go, all together')),
} satisfies Record<Exclude<keyof Result, 'sensors'>, unknown>);

export const resultSchema = z.extend(outcomeSchema, {
  sensors: z.optional(
    described(
      z.union([z.array(placedSensor), z.array(placedSiteSensor)]),
      'the deployment, in input order; the second form is that of a site',
    ),
  ),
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

/** The first thing that the schema has against a certificate. Left to itself it would list a fault for each of millions. */
function misshapen(value: unknown): string | undefined {
  if (!isRecord(value)) return `is ${shown(value)}, not an object`;
  if (!amount.safeParse(value.lifetime).success) return `has the lifetime ${shown(value.lifetime)}, not a time`;
  for (const [name, least] of [
    ['edges', -Number.MAX_VALUE],
    ['prices', 0],
  ] as const) {
    const list = value[name];
    if (!Array.isArray(list)) return `has no list of ${name}`;
    const k = list.findIndex((item) => typeof item !== 'number' || !(item >= least && item < Infinity));
    if (k >= 0) return `has ${shown(list[k])} as ${name}[${k}], not a number${least === 0 ? ', 0 or more' : ''}`;
  }
  return undefined;
}

/** All of a result but its sensors, or what keeps it from meeting the schema. */
function outcomeOf(value: unknown): Answer | string {
  if (!isRecord(value)) return `the result is ${shown(value)}, not an object`;
  if (typeof value.formatVersion === 'number' && value.formatVersion > SITE_FORMAT_VERSION) {
    return `its formatVersion is ${value.formatVersion}, from a later picket than this one, which needs an upgrade`;
  }
  const fields = tidied(value);
  const spoilt = fields.certificate === undefined ? undefined : misshapen(fields.certificate);
  if (spoilt !== undefined) return `its certificate ${spoilt}`;
  const parsed = outcomeSchema.safeParse(fields);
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
  const deployment: Deployment = { y: new Float64Array(n), radius: new Float64Array(n) };
  if (problem.barrier !== undefined) deployment.line = new Int32Array(n);
  for (let i = 0; i < n; i++) {
    const sensor: unknown = sensors[i];
    const id = sensorId(problem, i);
    if (!isRecord(sensor) || idText(sensor.id) !== id) return `sensors[${i}] is not sensor ${shown(id)}`;
    const fault = (deployment.line ? placeOnSite : placeOnLine)(problem, deployment, i, sensor);
    if (fault !== undefined) return `sensor ${shown(id)} ${fault}`;
  }
  return deployment;
}

type Fields = Record<string, unknown>;

function placeOnLine(
  problem: Problem,
  deployment: Deployment,
  i: number,
  { x, y, radius }: Fields,
): string | undefined {
  if (x !== problem.x[i]) return `starts at ${problem.x[i]}, not at ${shown(x)}`;
  if (typeof y !== 'number' || typeof radius !== 'number') return 'needs numbers for y and radius';
  deployment.y[i] = y;
  deployment.radius[i] = radius;
  return undefined;
}

const isPoint = (value: unknown): value is Point =>
  Array.isArray(value) && value.length === 2 && Number.isFinite(value[0]) && Number.isFinite(value[1]);

/** How far `to` may lie from the place that `line` and `at` give: in barrier lengths, and in metres on the globe. */
const SLACK = { plane: 1e-9, globe: 1e-3 };

/** `line` and `at` say where a sensor stands. `to` is what people drive to, so it must say the same. */
function placeOnSite(problem: Problem, deployment: Deployment, i: number, sensor: Fields): string | undefined {
  const { from, to, radius } = sensor;
  const [line, at] = [sensor.line ?? undefined, sensor.at ?? undefined];
  if (!isPoint(from) || !isPoint(to) || typeof radius !== 'number') {
    return 'needs points for from and to, and a number for radius';
  }
  const { globe, lons, lats, length } = problem;
  const start = lons && lats ? [lons[i], lats[i]] : startOf(problem, i);
  if (from[0] !== start[0] || from[1] !== start[1])
    return `starts at [${start.join(', ')}], not at [${from.join(', ')}]`;
  const stays = line === undefined && at === undefined;
  if (!stays && !(typeof at === 'number' && layoutOf(problem).lengths[typeof line === 'number' ? line : -1] >= 0)) {
    return `has the line ${shown(line)} and the distance ${shown(at)}, which are no place on the barrier`;
  }
  (deployment.line as Int32Array)[i] = stays ? -1 : (line as number);
  deployment.y[i] = stays ? 0 : (at as number);
  deployment.radius[i] = radius;
  const { to: due } = routeOf(problem, deployment, i);
  if (to[0] === due[0] && to[1] === due[1]) return undefined;
  const agrees = globe
    ? metresBetween(to, due) <= SLACK.globe
    : Math.hypot(to[0] - due[0], to[1] - due[1]) <= SLACK.plane * length + 4 * Number.EPSILON * Math.hypot(...due);
  if (agrees) return undefined;
  return `goes to [${to.join(', ')}], but ${stays ? 'without a line it stays at' : 'its line and at give'} [${due.join(', ')}]`;
}

/** How what a result says beside its deployment is at odds with the instance, if it is. Older results say neither. */
function misstatement(problem: Problem, { units = {}, travel, deployment }: Answer): string | undefined {
  for (const [name, unit] of Object.entries(units) as [keyof Units, string][]) {
    const own = problem.units?.[name];
    if (own !== undefined && unit !== own)
      return `its unit of ${name} is ${shown(unit)}, but the instance's is ${shown(own)}`;
  }
  // On the plain line, programs that know nothing of `travel` put sensors of their own into a result to have them checked.
  if (travel === undefined || deployment === undefined || isPlain(problem)) return undefined;
  const total = totalTravel(problem, deployment);
  return Math.abs(travel - total) > 1e-9 * Math.max(total, problem.length)
    ? `its travel is ${travel}, but its sensors go ${total}`
    : undefined;
}

/**
 * A result as a claim about its instance: its form, its ids and its starts are checked, but not whether it is true.
 * A certificate is passed on as it is, since the checker judges its form too.
 */
export function readClaim(problem: Problem, value: unknown): Claim {
  const certificate = isRecord(value) ? (value.certificate ?? undefined) : undefined;
  const answer = outcomeOf(certificate === undefined ? value : { ...(value as Fields), certificate: undefined });
  if (typeof answer === 'string') return { answer: null, fault: answer };
  if (certificate !== undefined) answer.certificate = certificate as Certificate;
  if (answer.id !== problem.id) {
    return { answer: null, fault: `it is the result for ${shown(answer.id)}, not for ${shown(problem.id)}` };
  }
  const { formatVersion, sensors } = value as Fields;
  const due = problem.barrier === undefined ? FORMAT_VERSION : SITE_FORMAT_VERSION;
  if (answer.lifetime !== null && (formatVersion ?? due) !== due) {
    const kind = problem.barrier === undefined ? 'a plain line' : 'a site';
    return {
      answer: null,
      fault: `its formatVersion is ${formatVersion}, but the instance is ${kind}, which gives ${due}`,
    };
  }
  const fault = contradiction(answer) ?? misstatement(problem, answer);
  if (fault !== undefined || !answer.lifetime || sensors === undefined || sensors === null) return { answer, fault };
  const deployment = deploymentOf(problem, sensors);
  if (typeof deployment === 'string') return { answer, fault: deployment };
  const placed = { ...answer, deployment };
  const wrong = misstatement(problem, placed);
  if (wrong === undefined) return { answer: placed };
  // Sensors that were moved also change the travel, and what is wrong with them says more.
  return { answer: placed, fault: [...verifyDeployment(problem, deployment, answer.lifetime), wrong].join('; ') };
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
