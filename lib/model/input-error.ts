import { type Field, flagName, lookalike, recognise, SETTING_NAMES } from './fields.js';
import { shown } from './text.js';

/** A fault in what the user gave. The message names the place, the cause and the mend, and is shown as it is. */
export class InputError extends Error {
  override name = 'InputError';
}

/** What a reader knows about where an instance came from, so that messages can point there. */
export interface Where {
  /** The instance's position in its batch, from 1, which is its default id. */
  position?: number;
  /** Such as "line 3". */
  place?: string;
  /** The place of one field, where the fields have places of their own. */
  fieldPlace?: (field: string) => string | undefined;
  /** The place of one sensor, where each has a row of its own. */
  sensorPlace?: (index: number) => string;
  /** Rewrites a sensor that is not in the schema's form, before it is judged. */
  tidySensor?: (sensor: Record<string, unknown>, index: number) => Record<string, unknown>;
  /** Hears of each field that is ignored. */
  onExtra?: (name: string) => void;
  /** Hears, in a whole sentence, of anything else that is ignored or assumed. */
  notice?: (text: string) => void;
}

/** A list too long to hold as objects, made a slice at a time. */
export class SlicedList {
  constructor(
    readonly length: number,
    readonly slices: () => Iterable<unknown[]>,
  ) {}
}

/** The opening of a message about an instance or one of its fields: "line 3: alpha". */
export function atField(where: Where, field: string): string {
  const place = where.fieldPlace?.(field) ?? where.place;
  return place === undefined ? field : `${place}: ${field}`;
}

/** The opening of a message about a sensor's field: "line 3: sensors[2].x", or "line 9: x" in a table. */
export function atSensor(where: Where, index: number, field: string): string {
  return where.sensorPlace ? `${where.sensorPlace(index)}: ${field}` : atField(where, `sensors[${index}].${field}`);
}

/** A second sensor that a message refers to. */
export function otherSensor(where: Where, index: number): string {
  return where.sensorPlace?.(index) ?? `sensors[${index}]`;
}

/** @internal Published types must not lead to fields.ts, which needs zod. */
export function wrongValue(subject: string, value: unknown, field: Field): InputError {
  return new InputError(`${subject} is ${value === undefined ? 'missing' : shown(value)}. Give ${field.expects}.`);
}

/** @internal */
export function missingSetting(where: Where, name: string, field: Field): InputError {
  const elsewhere = where.place === undefined ? '' : `, in the file or with --${flagName(name)}`;
  return new InputError(`${atField(where, name)} is missing. Give ${field.expects}${elsewhere}.`);
}

/** The fields that the paper's model lacks, of an instance and of a sensor. */
const BEYOND_THE_PAPER = {
  instance: ['sensePower', 'maxRadius', 'barrier', 'units'],
  sensor: ['sensePower', 'maxRadius', 'moveCost', 'senseCost', 'capacity'],
};

/** Why a key that is not among `fields` cannot be ignored, or null if it can. */
export function objection(
  name: string,
  holder: Record<string, unknown>,
  fields: readonly string[],
  onSite: boolean,
): string | null {
  const known = recognise(name, fields);
  const isOtherName = known !== null && known.rank > 0;
  if (isOtherName && (known.field === 'id' || holder[known.field] !== undefined)) return null;
  const isSensor = !fields.includes('sensors');
  // On a sensor, "a" and "c" could mean anything.
  if (isSensor && /^[ac]$/i.test(name)) return null;
  const meant = known?.field ?? lookalike(name, fields);
  if (meant !== null) {
    // Plain lines carry keys of their users' own, such as "maxRange". Only a slip that would change the plan is refused.
    const isLabel = meant === 'capacity' || meant === 'units' || (meant === 'barrier' && !Array.isArray(holder[name]));
    const isOwn =
      !onSite && (isOtherName || isLabel) && BEYOND_THE_PAPER[isSensor ? 'sensor' : 'instance'].includes(meant);
    return isOwn ? null : `is not a known field. Did you mean "${meant}"?`;
  }
  if (!isSensor) {
    return name === 'radius' || name === 'battery' ? 'belongs to a sensor. Give it on every sensor.' : null;
  }
  // On a sensor these two are more likely words of the user's own than settings gone astray.
  return name !== 'coverage' && name !== 'certify' && (SETTING_NAMES as string[]).includes(name)
    ? 'belongs to the instance. Move it next to "sensors".'
    : null;
}

/** Says that a key is ignored, and which field it may have been meant for. */
export function mention(name: string, holder: Record<string, unknown>, fields: readonly string[], where: Where): void {
  const field = name.length > 1 ? recognise(name, fields)?.field : undefined;
  if (field === undefined || field === 'id' || holder[field] !== undefined) where.onExtra?.(name);
  else where.notice?.(`Ignored the field ${shown(name)}. To have it read, name it "${field}".`);
}
