import * as z from 'zod/mini';
import { resultSchema } from './formats/results/schema.js';
import { described, INSTANCE_ID, SENSOR_FIELDS, SETTINGS, type SettingField, UNITS_SCHEMA } from './model/fields.js';
import { LIMITS } from './model/limits.js';
import { sweepSchema } from './sweeps/spec.js';

/** Which fields are required depends on the others, so `RULES` says that. */
function shapeOf(fields: Record<string, SettingField>): Record<string, z.ZodMiniType> {
  const entries = Object.entries(fields).map(([name, { schema, meaning, default: fallback }]) => [
    name,
    z.optional(described(schema, meaning, fallback === undefined ? {} : { default: fallback })),
  ]);
  return Object.fromEntries(entries);
}

const coordinate = z.number().check(z.gte(-LIMITS.coordinate), z.lte(LIMITS.coordinate));
const line = z.array(z.array(coordinate).check(z.minLength(2), z.maxLength(3))).check(z.minLength(2));

const instanceSchema = z.looseObject({
  ...shapeOf({ id: INSTANCE_ID, ...SETTINGS }),
  barrier: z.optional(
    described(
      z.union([line, z.array(line).check(z.minLength(1), z.maxLength(LIMITS.barrierLines))]),
      'makes the instance a site: a list of [x, y] or of [lon, lat], or a list of such lines',
    ),
  ),
  units: z.optional(described(UNITS_SCHEMA, 'labels for the figures; nothing is converted by them')),
  sensors: z.array(z.looseObject(shapeOf(SENSOR_FIELDS))).check(z.minLength(1), z.maxLength(LIMITS.sensorsPerInstance)),
});

const has = (...required: string[]): object => ({ required });
const holds = (name: string, schema: object): object => ({ required: [name], properties: { [name]: schema } });
const eachSensor = (rule: object): object => ({
  properties: { sensors: { type: 'array', items: { type: 'object', ...rule } } },
});
const someSensor = (rule: object): object => ({
  properties: { sensors: { type: 'array', contains: { type: 'object', ...rule } } },
});
const FREE_ORDER = { properties: { order: { const: 'free' } } };

/** The rules between an instance's fields that JSON Schema can state. Validation has a few more. */
const RULES = [
  eachSensor(has('battery')),
  { anyOf: [has('moveCost'), eachSensor(has('moveCost'))] },
  { anyOf: [has('alpha'), has('sensePower'), eachSensor(has('sensePower'))] },
  {
    anyOf: [
      { not: holds('senseCost', { const: 0 }) },
      has('sensePower'),
      someSensor({ anyOf: [has('sensePower'), has('senseCost')] }),
    ],
  },
  { anyOf: [{ properties: { coverage: { const: 1 } } }, FREE_ORDER] },
  {
    anyOf: [
      { not: has('barrier'), ...eachSensor(holds('x', { type: 'number', minimum: 0 })) },
      {
        ...has('barrier'),
        not: has('length'),
        ...FREE_ORDER,
        anyOf: [eachSensor(has('x')), eachSensor(has('lon', 'lat'))],
      },
    ],
  },
];

/** The published JSON Schemas by file name, as text. */
export function jsonSchemas(): Record<string, string> {
  const files = Object.entries({ instance: instanceSchema, sweep: sweepSchema, result: resultSchema }).map(
    ([name, schema]) => {
      const { $schema, ...rest } = z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
      const whole = { $schema, title: `picket ${name}`, ...rest, ...(name === 'instance' && { allOf: RULES }) };
      return [`${name}.schema.json`, `${JSON.stringify(whole, null, 2)}\n`];
    },
  );
  return Object.fromEntries(files);
}
