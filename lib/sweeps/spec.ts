import * as z from 'zod/mini';
import { meansStatic } from '../formats/values.js';
import { type Field, lookalike, recognise, SETTINGS, type Setting } from '../model/fields.js';
import { InputError } from '../model/input-error.js';
import { LIMITS } from '../model/limits.js';
import { BASELINES } from '../model/result.js';
import { grouped, isRecord, shown } from '../model/text.js';

export const FAMILIES = [
  'scatter',
  'endpoints',
  'depot',
  'perimeter',
  'perimeter-depots',
  'partition',
  '3-partition',
] as const;
export type Family = (typeof FAMILIES)[number];

const number = (...checks: z.core.$ZodCheck<number>[]) => z.number().check(...checks);
const whole = (least: number, most: number) => z.int().check(z.gte(least), z.lte(most));
const field = <T extends z.ZodMiniType>(schema: T, expects: string) => ({ schema, expects });

/** Fields that take one value or a list of them, in the order in which the grid nests them, outermost first. */
const AXES = {
  family: field(z.enum(FAMILIES), `one of ${FAMILIES.join(', ')}`),
  sensors: field(
    whole(1, LIMITS.sensorsPerInstance),
    `a whole number from 1 to the limit of ${grouped(LIMITS.sensorsPerInstance)} sensors per instance`,
  ),
  numbers: field(z.array(whole(1, 1e9)).check(z.minLength(1)), 'a list of whole numbers from 1 to 1,000,000,000'),
  largest: field(whole(3, 1e9), 'a whole number from 3 to 1,000,000,000'),
  depot: field(number(z.gt(0), z.lt(1)), 'a number above 0 and below 1'),
  depots: field(whole(1, 1000), 'a whole number from 1 to 1,000'),
  vertices: field(whole(3, 10_000), 'a whole number from 3 to 10,000'),
  offset: field(number(z.gte(0), z.lte(1)), 'a number from 0 to 1'),
  batteries: field(z.enum(['uniform', 'lognormal']), '"uniform" or "lognormal"'),
  batterySpread: field(number(z.gte(0), z.lte(3)), 'a number from 0 to 1, or to 3 for lognormal batteries'),
  radiusSpread: field(number(z.gte(0), z.lt(1)), 'a number from 0 to below 1'),
  length: SETTINGS.length,
  coverage: SETTINGS.coverage,
  moveCost: SETTINGS.moveCost,
  senseCost: SETTINGS.senseCost,
  sensePower: SETTINGS.sensePower,
  alpha: SETTINGS.alpha,
  maxRadius: SETTINGS.maxRadius,
  radii: field(z.enum(['fixed', 'variable']), '"fixed" or "variable"'),
  order: field(z.enum(['free', 'given']), '"free" or "given"'),
  tolerance: SETTINGS.tolerance,
  epsilon: SETTINGS.epsilon,
  timeLimit: SETTINGS.timeLimit,
  probes: SETTINGS.probes,
  probeSeconds: SETTINGS.probeSeconds,
};
export type AxisName = keyof typeof AXES;
export const AXIS_NAMES = Object.keys(AXES) as AxisName[];
/** The axes that are settings of an instance, and so replace its own values. */
export const SETTING_AXES = AXIS_NAMES.filter((name): name is AxisName & Setting => name in SETTINGS);

/** One point of the grid. */
export interface Cell extends Partial<Record<Exclude<AxisName, NotNumbers>, number>> {
  family?: Family;
  numbers?: number[];
  batteries?: 'uniform' | 'lognormal';
  moveCost?: number | 'static';
  radii?: 'fixed' | 'variable';
  order?: 'free' | 'given';
}
type NotNumbers = 'family' | 'numbers' | 'batteries' | 'moveCost' | 'radii' | 'order';
export type AxisValue = NonNullable<Cell[AxisName]>;

const seed = whole(0, 2 ** 48);

/** Fields that hold for the whole sweep. */
const SWEEP_FIELDS = {
  from: field(z.string().check(z.minLength(1)), 'the key of one stored batch, such as "fleets/north.csv"'),
  seeds: field(
    z.union([z.int().check(z.gte(1)), z.array(seed).check(z.minLength(1))]),
    'a count of 1 or more, or a list of seeds from 0 to 2^48',
  ),
  seed: field(seed, 'the first seed, a whole number from 0 to 2^48'),
  deployments: field(z.boolean(), 'true or false'),
  baselines: field(z.array(z.enum(BASELINES)), `a list of any of ${BASELINES.map((name) => `"${name}"`).join(', ')}`),
};

const UNIT_SECONDS: Record<string, number> = { minute: 60, hour: 3600, day: 86_400, week: 604_800 };
const PERIOD = /^\s*([1-9]\d{0,5})?\s*(minute|hour|day|week)s?\s*$/;
const EVERY = field(z.string().check(z.regex(PERIOD)), 'a period such as "30 minutes", "6 hours" or "1 day"');

/** The length of a period that `EVERY` has passed. */
function periodSeconds(every: string): number {
  const [, amount = '1', unit] = PERIOD.exec(every) as RegExpExecArray;
  return Number(amount) * UNIT_SECONDS[unit];
}

const optional = (schema: z.ZodMiniType, description: string) =>
  z.optional(schema).register(z.globalRegistry, { description });

/** The shape of a spec. `readSpec` applies the same fields one at a time, so that it can say what is wrong. */
export const sweepSchema = z.strictObject({
  $schema: z.optional(z.string()),
  sweep: z.strictObject(
    Object.fromEntries([
      ...Object.entries(AXES).map(([name, { schema, expects }]) => [
        name,
        optional(
          z.union([schema, z.array(schema).check(z.minLength(1))]),
          `${expects}; or a list, which is an axis of the grid`,
        ),
      ]),
      ...Object.entries(SWEEP_FIELDS).map(([name, { schema, expects }]) => [name, optional(schema, expects)]),
    ]),
  ),
  every: optional(EVERY.schema, EVERY.expects),
});

export type Axes = Partial<Record<AxisName, AxisValue[]>>;
type SweepFields = { [Name in keyof typeof SWEEP_FIELDS]?: z.infer<(typeof SWEEP_FIELDS)[Name]['schema']> };

/** A spec whose fields are each valid; whether they fit together is still open. */
export interface Spec extends SweepFields {
  axes: Axes;
  periodSeconds: number | null;
}

/** A comma is left out: in a spec "1,2" may be meant as a list. */
const NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/;
const OUTER_FIELDS = ['sweep', 'every', '$schema'];
const INNER_FIELDS = [...AXIS_NAMES, ...Object.keys(SWEEP_FIELDS)];

/** Undoes what writers of JSON do to a value: numbers in quotes, capitals, and the spellings of infinity. */
function tidy(name: string, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => (Array.isArray(item) ? item : tidy(name, item)));
  if (name === 'from' || (typeof value !== 'string' && value !== Infinity)) return value;
  const text = String(value).trim().toLowerCase();
  if (name === 'moveCost' && meansStatic(text)) return 'static';
  if (name === 'deployments' && (text === 'true' || text === 'false')) return text === 'true';
  return NUMBER.test(text) && name !== 'every' ? Number(text) : text;
}

function readValue(name: string, path: string, given: unknown, { schema, expects }: Omit<Field, 'meaning'>): unknown {
  const value = tidy(name, given);
  const parsed = schema.safeParse(value);
  if (parsed.success) return value;
  const [item] = parsed.error.issues[0].path;
  const isItem = Array.isArray(given) && typeof item === 'number';
  throw new InputError(
    `${path}${isItem ? `[${item}]` : ''} is ${shown(isItem ? given[item] : given)}. Give ${expects}.`,
  );
}

function refuseStrangers(subject: string, object: object, known: string[], others: string[], move: string): void {
  const name = Object.keys(object).find((key) => !known.includes(key));
  if (name === undefined) return;
  const spelt = name.replace(/^radius$/i, 'radii');
  const guess = recognise(spelt, known)?.field ?? lookalike(spelt, known);
  const mend = guess === null ? `The fields are ${known.join(', ')}.` : `Did you mean "${guess}"?`;
  throw new InputError(`${subject} has an unknown field ${shown(name)}. ${others.includes(name) ? move : mend}`);
}

function readAxis(name: AxisName, given: unknown): AxisValue[] {
  const read = (path: string, value: unknown) => readValue(name, path, value, AXES[name]) as AxisValue;
  // A single value of `numbers` is itself a list.
  const isList = Array.isArray(given) && (name !== 'numbers' || Array.isArray(given[0]));
  if (!isList) return [read(`sweep.${name}`, given)];
  if (given.length === 0) throw new InputError(`sweep.${name} is an empty list. Give ${AXES[name].expects}.`);
  const values = given.map((value, i) => read(`sweep.${name}[${i}]`, value));
  refuseRepeats(name, values);
  return values;
}

function refuseRepeats(name: string, values: unknown[]): void {
  const seen = new Set<string>();
  for (const value of values) {
    if (seen.has(String(value))) throw new InputError(`sweep.${name} holds ${shown(value)} twice. Remove one.`);
    seen.add(String(value));
  }
}

/** Checks a parsed JSON spec field by field. `defaults` supply the axes that it leaves out. */
export function readSpec(value: unknown, defaults: Partial<Record<AxisName, unknown>>): Spec {
  if (!isRecord(value) || !isRecord(value.sweep)) {
    throw new InputError(
      'A sweep is one JSON object with an object under "sweep", such as ' +
        '{"sweep": {"family": "scatter", "sensors": [10, 100], "moveCost": 2, "alpha": 2}}.',
    );
  }
  const { sweep, every } = value;
  refuseStrangers('The spec', value, OUTER_FIELDS, INNER_FIELDS, 'Move it inside "sweep".');
  if ('barrier' in sweep) {
    throw new InputError('sweep.barrier is no field of a spec. Give the file with --barrier, or put it in the batch.');
  }
  refuseStrangers('"sweep"', sweep, INNER_FIELDS, ['every'], 'Move it out, next to "sweep".');
  const axes: Axes = {};
  for (const name of AXIS_NAMES) {
    const given = sweep[name] === undefined ? defaults[name] : sweep[name];
    if (given !== undefined) axes[name] = readAxis(name, given);
  }
  const fields: Record<string, unknown> = {};
  for (const [name, field] of Object.entries(SWEEP_FIELDS)) {
    const given = name === 'baselines' && typeof sweep[name] === 'string' ? [sweep[name]] : sweep[name];
    if (given !== undefined) fields[name] = readValue(name, `sweep.${name}`, given, field);
  }
  for (const [name, values] of Object.entries(fields)) if (Array.isArray(values)) refuseRepeats(name, values);
  const period = every === undefined || every === null ? null : readValue('every', 'every', every, EVERY);
  return { ...fields, axes, periodSeconds: period === null ? null : periodSeconds(period as string) };
}
