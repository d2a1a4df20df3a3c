// The table of fields. Validation, the readers, packs, flags, schemas and writers all work from it.
import * as z from 'zod/mini';
import { LIMITS } from './limits.js';
import { DEFAULTS, type Problem, type SensorColumn } from './problem.js';
import { grouped } from './text.js';

/** What a number measures, which decides the units that its heading may carry. */
export type Quantity = 'length' | 'energy' | 'energy per length' | 'sensing cost' | 'seconds';

export interface Field {
  schema: z.ZodMiniType;
  /** For the flags' help and the published schema. */
  meaning: string;
  /** Completes "Give ...". */
  expects: string;
  required?: boolean;
  /** What else people call it, folded as `fold` does. Earlier names win over later ones. */
  otherNames?: readonly string[];
  quantity?: Quantity;
}

/** A number that each sensor has. It lies from `least` to `most`, which the fast path tests in place of the schema. */
export interface MeasureField extends Field {
  least: number;
  most: number;
  /** The array of a `Problem` that holds it, with NaN for a sensor that leaves it out. */
  column: SensorColumn;
}

/** A field of an instance that a flag, object metadata or a table's column can also supply. */
export interface SettingField extends Field {
  default?: number | string;
  /** Stands for the value in the flag's help, where that is not "number". */
  placeholder?: string;
}

const most = Number.MAX_VALUE;
const atLeast = (least: number) => ({
  schema: z.number().check(z.gte(least)),
  expects: `a number, ${least} or more`,
  least,
  most,
});
const positive = { schema: z.number().check(z.gt(0)), expects: 'a number above 0', least: Number.MIN_VALUE, most };
const seconds = {
  schema: z.number().check(z.gte(0), z.lte(LIMITS.timeLimit)),
  expects: `a number of seconds from 0 to the limit of ${grouped(LIMITS.timeLimit)}`,
  quantity: 'seconds',
  placeholder: 'seconds',
} as const;
const id = { schema: z.union([z.string(), z.int()]), expects: 'text in quotes' };
const names = (list: string): string[] => list.split(' ');

const measures = {
  x: {
    ...atLeast(0),
    expects: 'a number from 0 to length',
    meaning: 'where the sensor starts on the barrier',
    column: 'x',
    required: true,
    quantity: 'length',
    otherNames: names('position pos x0 xi xpos xposition startx startposition initialposition start'),
  },
  battery: {
    ...atLeast(0),
    meaning: "the sensor's energy",
    column: 'battery',
    required: true,
    quantity: 'energy',
    otherNames: names('b bi energy batterylevel batteries charge'),
  },
  radius: {
    ...positive,
    meaning: 'on every sensor (fixed radii) or on none (variable radii)',
    column: 'radius',
    quantity: 'length',
    otherNames: names('rho ρ r radii sensingradius sensorradius fixedradius sensingrange range rad'),
  },
} satisfies Record<string, MeasureField>;

const settings = {
  length: {
    ...positive,
    meaning: 'the barrier is [0, length]',
    default: DEFAULTS.length,
    quantity: 'length',
    otherNames: names('l len barrierlength'),
  },
  moveCost: {
    schema: z.union([z.number().check(z.gte(0)), z.literal('static')]),
    expects: 'a number, 0 or more, or "static"',
    meaning: 'energy per unit of distance, or "static"',
    required: true,
    quantity: 'energy per length',
    otherNames: names('a movementcost movingcost'),
  },
  senseCost: {
    ...positive,
    meaning: 'sensing draws senseCost * radius^alpha per unit of time',
    default: DEFAULTS.senseCost,
    quantity: 'sensing cost',
    otherNames: names('c sensingcost'),
  },
  alpha: {
    ...atLeast(1),
    meaning: 'exponent of the radius in the cost of sensing',
    required: true,
    otherNames: names('α exponent'),
  },
  order: {
    schema: z.union([z.enum(['free', 'given']), z.array(id.schema)]),
    expects: '"free", "given" or a list of all sensor ids',
    meaning: 'final order: "free", "given" (as listed) or a list of all sensor ids',
    default: 'free',
    placeholder: 'order',
  },
  tolerance: { ...atLeast(0), meaning: 'relative accuracy', default: DEFAULTS.tolerance, otherNames: ['tol'] },
  epsilon: { ...atLeast(0), meaning: 'additive accuracy; replaces the default tolerance', otherNames: names('eps ε') },
  timeLimit: { ...seconds, meaning: 'seconds of search for an NP-hard instance', default: DEFAULTS.timeLimit },
  seed: {
    schema: z.int().check(z.gte(0)),
    expects: 'a whole number, 0 or more',
    meaning: 'seeds the heuristics for an NP-hard instance',
    default: DEFAULTS.seed,
  },
  probes: {
    schema: z.int().check(z.gte(1), z.lte(LIMITS.probes)),
    expects: `a whole number from 1 to the limit of ${LIMITS.probes}`,
    meaning: 'jobs per round in the pipeline',
    placeholder: 'count',
  },
  probeSeconds: { ...seconds, meaning: 'how long one job may keep narrowing; 0 is one decision per job' },
} satisfies { [Name in keyof Problem]?: SettingField };

export type Measure = keyof typeof measures;
export type SensorField = 'id' | Measure;
export type Setting = keyof typeof settings;

export const MEASURES: Record<Measure, MeasureField> = measures;
export const SETTINGS: { [Name in Setting]: SettingField & Pick<(typeof settings)[Name], 'schema'> } = settings;

export const SENSOR_FIELDS: Record<SensorField, Field> = {
  id: {
    ...id,
    meaning: 'unique in its instance; defaults to the position in the list, from 1',
    otherNames: names('sensorid sensor sensorname name'),
  },
  ...MEASURES,
};

export const INSTANCE_ID: Field = {
  ...id,
  meaning: 'unique in its file; defaults to the position in the file, from 1',
  otherNames: names('instanceid instancename instances scenario'),
};

export const MEASURE_NAMES = Object.keys(MEASURES) as Measure[];
export const SENSOR_NAMES = Object.keys(SENSOR_FIELDS) as SensorField[];
export const SETTING_NAMES = Object.keys(SETTINGS) as Setting[];
export const INSTANCE_NAMES: readonly string[] = ['id', 'sensors', '$schema', ...SETTING_NAMES];

/** Every field by the name of its column in a table, where the instance's id is `instance`. */
export const FIELDS: Record<'instance' | SensorField | Setting, Field> = {
  instance: INSTANCE_ID,
  ...SENSOR_FIELDS,
  ...SETTINGS,
};

export function accepts(field: Field, value: unknown): boolean {
  return field.schema.safeParse(value).success;
}

/** A schema with what the published one says of it. Fields share schemas, so it is a copy. */
export function described<T extends z.ZodMiniType>(schema: T, description: string, extra: object = {}): T {
  const copy = z.clone(schema, { ...schema._zod.def });
  z.globalRegistry.add(copy, { description, ...extra });
  return copy;
}

/** `moveCost` is `move-cost` as a flag and as object metadata. */
export function flagName(field: string): string {
  return field.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}
