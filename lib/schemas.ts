import * as z from 'zod/mini';
import { resultSchema } from './formats/results/schema.js';
import { described, INSTANCE_ID, SENSOR_FIELDS, SETTINGS, type SettingField } from './model/fields.js';
import { LIMITS } from './model/limits.js';
import { sweepSchema } from './sweeps/spec.js';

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

/** The published JSON Schemas by file name, as text. */
export function jsonSchemas(): Record<string, string> {
  const files = Object.entries({ instance, sweep: sweepSchema, result: resultSchema }).map(([name, schema]) => {
    const { $schema, ...rest } = z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
    return [`${name}.schema.json`, `${JSON.stringify({ $schema, title: `picket ${name}`, ...rest }, null, 2)}\n`];
  });
  return Object.fromEntries(files);
}
