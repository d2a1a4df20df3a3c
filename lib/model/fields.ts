// The table of fields. Validation, the readers, packs, flags, schemas and writers all work from it.
import { distance } from 'fastest-levenshtein';
import * as z from 'zod/mini';
import { LIMITS } from './limits.js';
import { DEFAULTS, type Problem, type SensorColumn, type Units } from './problem.js';
import { grouped } from './text.js';

/** What a number measures, which decides the units that its heading may carry. */
export type Quantity = 'length' | 'energy' | 'energy per length' | 'sensing cost' | 'power' | 'degrees' | 'seconds';

export interface Field {
  schema: z.ZodMiniType;
  /** For the flags' help and the published schema. */
  meaning: string;
  /** Completes "Give ...". */
  expects: string;
  /** Every sensor needs it, though on the globe `lon` and `lat` stand in for `x`. */
  required?: boolean;
  /** What else people call it, folded as `fold` does. Earlier names win over later ones. */
  otherNames?: readonly string[];
  quantity?: Quantity;
}

/** A number that each sensor has. It lies from `least` to `most`, which the fast path tests in place of the schema. */
export interface MeasureField extends Field {
  least: number;
  most: number;
  /** The array of a `Problem` that holds it. */
  column: SensorColumn;
  /** What that array holds for a sensor without one, where that is not NaN. */
  absent?: number;
  /** It means nothing without a barrier, and is then ignored. */
  siteOnly?: boolean;
}

/** A field of an instance that a flag, object metadata or a table's column can also supply. */
export interface SettingField extends Field {
  default?: number | string;
  /** Stands for the value in the flag's help, where that is not "number". */
  placeholder?: string;
  /** Its flag takes no value, and stands for `true`. */
  switch?: boolean;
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

const within = (limit: number, what: string) => ({
  schema: z.number().check(z.gte(-limit), z.lte(limit)),
  expects: what,
  least: -limit,
  most: limit,
});
const coordinate = {
  ...within(LIMITS.coordinate, `a number from -${LIMITS.coordinate} to ${LIMITS.coordinate}`),
  quantity: 'length',
} as const;

/** An instance gives each of these for all its sensors, and a sensor's own value wins. */
const inherited = {
  moveCost: {
    schema: z.union([z.number().check(z.gte(0)), z.literal('static')]),
    expects: 'a number, 0 or more, or "static"',
    least: 0,
    most: Infinity,
    meaning: 'energy per unit of distance, or "static"',
    column: 'moveCosts',
    quantity: 'energy per length',
    otherNames: names('a movementcost movingcost drivecost drivingcost travelcost'),
  },
  senseCost: {
    ...atLeast(0),
    meaning: 'sensing draws senseCost * radius^alpha per unit of time',
    column: 'senseCosts',
    quantity: 'sensing cost',
    otherNames: names('c sensingcost'),
  },
  sensePower: {
    ...atLeast(0),
    meaning: 'a constant draw while on; above 0, senseCost defaults to 0',
    column: 'sensePowers',
    quantity: 'power',
    otherNames: names('sensingpower sensorpower'),
  },
  maxRadius: {
    ...positive,
    meaning: 'the most that a variable radius may be',
    column: 'maxRadii',
    absent: Infinity,
    quantity: 'length',
    otherNames: names('maximumradius radiusmax rmax maxsensingradius maxsensingrange maxrange maximumrange'),
  },
} satisfies Record<string, MeasureField>;

const measures = {
  x: {
    ...coordinate,
    expects: 'a number from 0 to length, or on a site one within ±1e100',
    meaning: 'where the sensor starts: on a plain line, from 0 to length',
    column: 'x',
    required: true,
    otherNames: names('position pos x0 xi xpos xposition startx startposition initialposition start easting'),
  },
  y: {
    ...coordinate,
    meaning: 'with x, where the sensor of a site starts; defaults to 0',
    column: 'y',
    siteOnly: true,
    otherNames: names('y0 ypos yposition starty northing'),
  },
  lon: {
    ...within(360, 'degrees east, from -180 to 180'),
    meaning: 'with lat and in place of x and y, where the sensor starts on WGS84',
    column: 'lons',
    siteOnly: true,
    quantity: 'degrees',
    otherNames: names('longitude lng long'),
  },
  lat: {
    ...within(90, 'degrees north, from -90 to 90'),
    meaning: 'degrees north of the equator',
    column: 'lats',
    siteOnly: true,
    quantity: 'degrees',
    otherNames: names('latitude'),
  },
  battery: {
    ...atLeast(0),
    meaning: "the sensor's energy",
    column: 'battery',
    required: true,
    quantity: 'energy',
    otherNames: names('b bi energy batterylevel batteries charge'),
  },
  capacity: {
    ...atLeast(0),
    meaning: 'the energy of its battery when full',
    column: 'capacities',
    quantity: 'energy',
    otherNames: names('batterycapacity fullbattery'),
  },
  radius: {
    ...positive,
    meaning: 'a fixed radius; if one sensor has it, each needs it or a maxRadius',
    column: 'radius',
    absent: 0,
    quantity: 'length',
    otherNames: names('rho ρ r radii sensingradius sensorradius fixedradius sensingrange range rad'),
  },
  ...inherited,
} satisfies Record<string, MeasureField>;

const settings = {
  length: {
    ...positive,
    meaning: 'the barrier is [0, length]',
    default: DEFAULTS.length,
    quantity: 'length',
    otherNames: names('l len barrierlength'),
  },
  moveCost: inherited.moveCost,
  senseCost: { ...inherited.senseCost, default: DEFAULTS.senseCost },
  sensePower: inherited.sensePower,
  maxRadius: inherited.maxRadius,
  alpha: {
    ...atLeast(1),
    meaning: 'exponent of the radius in the cost of sensing',
    otherNames: names('α exponent'),
  },
  coverage: {
    schema: z.int().check(z.gte(1), z.lte(LIMITS.coverage)),
    expects: `a whole number from 1 to the limit of ${LIMITS.coverage}`,
    meaning: 'how many sensors must watch each point at once',
    default: 1,
    placeholder: 'count',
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
  certify: {
    schema: z.boolean(),
    expects: 'true or false',
    meaning: 'adds to each result a certificate of its upper bound',
    switch: true,
  },
} satisfies { [Name in keyof Problem]?: SettingField };

export type Measure = keyof typeof measures;
export type SensorField = 'id' | Measure;
export type Setting = keyof typeof settings;
/** Both a setting and a sensor's field. */
export type Inherited = keyof typeof inherited;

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
export const INHERITED_NAMES = Object.keys(inherited) as Inherited[];
export const INSTANCE_NAMES: readonly string[] = ['id', 'sensors', 'barrier', 'units', '$schema', ...SETTING_NAMES];

const unitName = z.optional(z.string().check(z.maxLength(LIMITS.unitName)));
export const UNITS_SCHEMA = z.object({ length: unitName, energy: unitName, time: unitName } satisfies Record<
  keyof Units,
  unknown
>);

/** A sensor's `x` where there is no barrier. */
export const X_ON_LINE: MeasureField = { ...MEASURES.x, ...atLeast(0), expects: 'a number from 0 to length' };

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

/** Words that lie a letter or two from a field's name and are no slip of the hand. */
const ORDINARY_WORDS = new Set([
  ...names(
    'speed feed need seen shed distance border older ordered radio radios radians problem probe process pattern',
  ),
  ...names('sensor carrier barrel barrierid barrierno unit unity average overage leverage opacity capacitor verify'),
  ...names('rectify minradius rapacity coverages barriers'),
]);

/** A letter, in lower-case text. Unicode's own classes would add milliseconds to every start. */
export const LETTER = 'a-z\\xdf-\\u1fff\\u3040-\\ud7ff';
const PUNCTUATION = new RegExp(`[^\\d${LETTER}]`, 'g');

/** A name without its case, spacing and punctuation. */
export function fold(name: string): string {
  return name.normalize('NFKC').toLowerCase().replace(PUNCTUATION, '');
}

/** The field among `fields` that `name` stands for. Rank 0 is the field's own name; other names rank after it. */
export function recognise<F extends string>(name: string, fields: readonly F[]): { field: F; rank: number } | null {
  const folded = fold(name);
  for (const field of fields) {
    const otherNames = (FIELDS as Partial<Record<string, Field>>)[field]?.otherNames ?? [];
    const rank = [field.toLowerCase(), ...otherNames].indexOf(folded);
    if (rank >= 0) return { field, rank };
  }
  return null;
}

/** The field among `fields` of which `name` looks like a misspelling. */
export function lookalike<F extends string>(name: string, fields: readonly F[]): F | null {
  const folded = fold(name);
  if (ORDINARY_WORDS.has(folded) || folded.length > 20) return null;
  return fields.find((field) => isSlip(folded, field.toLowerCase())) ?? null;
}

function isSlip(typed: string, meant: string): boolean {
  if (meant.length < 4) return false;
  const edits = distance(typed, meant);
  if (edits <= (meant.length < 6 ? 1 : 2)) return true;
  // Two letters swapped count as two edits.
  return edits === 2 && [...typed].sort().join('') === [...meant].sort().join('');
}
