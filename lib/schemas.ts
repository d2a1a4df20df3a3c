import * as z from 'zod/mini';
import { INSTANCE_ID, SENSOR_FIELDS, SETTINGS, type SettingField } from './model/fields.js';
import { LIMITS } from './model/limits.js';
import { FORMAT_VERSION, METHODS, type PlacedSensor, type Result, STATUSES } from './model/result.js';
import { sweepSchema } from './sweeps/spec.js';

/** Fields share schemas, so each is copied before it gets a description. */
const described = (schema: z.ZodMiniType, description: string, extra: object = {}): z.ZodMiniType =>
  z.clone(schema, { ...schema._zod.def }).register(z.globalRegistry, { description, ...extra });

function shapeOf(fields: Record<string, SettingField>): Record<string, z.ZodMiniType> {
  const entries = Object.entries(fields).map(([name, { schema, meaning, required, default: fallback }]) => {
    const field = described(schema, meaning, fallback === undefined ? {} : { default: fallback });
    return [name, required ? field : z.optional(field)];
  });
  return Object.fromEntries(entries);
}

const sensor = z.looseObject(shapeOf(SENSOR_FIELDS));

const instance = z.looseObject({
  ...shapeOf({ id: INSTANCE_ID, ...SETTINGS }),
  sensors: z.array(sensor).check(z.minLength(1), z.maxLength(LIMITS.sensorsPerInstance)),
});

const amount = z.number().check(z.gte(0));

const placedSensor = z.looseObject({
  id: z.string(),
  x: described(amount, 'where the sensor starts'),
  y: described(z.number(), 'where it goes'),
  radius: described(amount, 'how far it senses; 0 when it is off'),
} satisfies Record<keyof PlacedSensor, unknown>);

const result = z.looseObject({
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
  sensors: z.optional(described(z.array(placedSensor), 'the deployment, in input order')),
} satisfies Record<keyof Result, unknown>);

/** The published JSON Schemas by file name, as text. */
export function jsonSchemas(): Record<string, string> {
  const files = Object.entries({ instance, sweep: sweepSchema, result }).map(([name, schema]) => {
    const { $schema, ...rest } = z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
    return [`${name}.schema.json`, `${JSON.stringify({ $schema, title: `picket ${name}`, ...rest }, null, 2)}\n`];
  });
  return Object.fromEntries(files);
}
