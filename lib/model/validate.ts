import { addBarrier } from './barrier.js';
import {
  accepts,
  INSTANCE_ID,
  INSTANCE_NAMES,
  type Inherited,
  MEASURES,
  SETTING_NAMES,
  SETTINGS,
  type Setting,
} from './fields.js';
import {
  atField,
  atSensor,
  InputError,
  mention,
  missingSetting,
  objection,
  otherSensor,
  type Where,
  wrongValue,
} from './input-error.js';
import { type MixedFleet, type Site, settleColumn } from './instance.js';
import { LIMITS } from './limits.js';
import {
  DEFAULTS,
  type Entry,
  fixedRadiusOf,
  maxRadiusOf,
  type Problem,
  senseCostOf,
  sensePowerOf,
  setField,
  type Units,
} from './problem.js';
import { IdIndex, OFF_THE_LINE, withSensors } from './sensors.js';
import { counted, isRecord, printable, shown } from './text.js';
import { unitNamed } from './units.js';

/** Validates one instance. A malformed one gives an entry whose error names the place, field, value and mend. */
export function toEntry(value: unknown, where: Where = {}): Entry {
  const id = idOf(value, where.position ?? 1);
  return attempt(id, () => ({ id, problem: toProblem(id, value, where) }));
}

/** An instance's id, or its position where it has none that can be used. */
export function idOf(value: unknown, position: number): string {
  const given = isRecord(value) ? value.id : undefined;
  return String(typeof given === 'string' || Number.isSafeInteger(given) ? given : position);
}

/** Turns an InputError from `build` into a malformed entry. */
export function attempt(id: string, build: () => Entry): Entry {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { id, problem: null, error: error.message };
  }
}

function toProblem(id: string, value: unknown, where: Where): Problem {
  const instance = checkFields(value, where);
  const { barrier, order } = instance;
  const problem = withSensors(id, instance.sensors, barrier === undefined ? 'line' : 'site', where);
  for (const key in instance) if (isPlainSetting(key)) setField(problem, key, instance[key]);
  if (problem.coverage === 1) problem.coverage = undefined;
  if (problem.certify === false) problem.certify = undefined;
  settleFleet(problem, instance, where);
  if (barrier === undefined) checkStarts(problem.x, instance.length, where);
  else addBarrier(problem, barrier, where);
  addUnits(problem, instance.units ?? undefined, where);
  const index = indexIds(problem, where);
  if (order !== undefined) problem.order = typeof order === 'string' ? order : toOrder(order, problem, index, where);
  return problem;
}

/** Any instance, once its own fields are checked. */
type Checked = MixedFleet & Partial<Pick<Site, 'barrier'>>;

/** The settings that a problem holds just as they are given. */
const PLAIN_SETTINGS = new Set<string>(
  SETTING_NAMES.filter((name) => name !== 'order' && !Object.hasOwn(MEASURES, name)),
);
const isPlainSetting = (name: string): name is Exclude<Setting, Inherited | 'order'> => PLAIN_SETTINGS.has(name);

/** Checks all but the sensors and the items of a listed order. */
function checkFields(value: unknown, where: Where): Checked {
  if (!isRecord(value)) {
    throw new InputError(
      `${atField(where, 'the instance')} is ${shown(value)}. Give an object with "moveCost", "alpha" and "sensors".`,
    );
  }
  if (value.sensors === undefined && value.x !== undefined && value.battery !== undefined) {
    throw new InputError(`${atField(where, 'the instance')} looks like one sensor. List the sensors under "sensors".`);
  }
  // Beside a length, a barrier that is only text or a number is the line's name.
  if (value.length !== undefined && ['string', 'number'].includes(typeof value.barrier)) {
    where.notice?.('Ignored the field "barrier", which is taken for a name, since a length is given.');
    return checkFields({ ...value, barrier: undefined }, where);
  }
  for (const key in value) {
    if (INSTANCE_NAMES.includes(key)) continue;
    const fault = objection(key, value, INSTANCE_NAMES, value.barrier !== undefined);
    if (fault !== null) throw new InputError(`${atField(where, printable(key.slice(0, 60)))} ${fault}`);
    mention(key, value, INSTANCE_NAMES, where);
  }
  if (value.id !== undefined && !accepts(INSTANCE_ID, value.id)) {
    throw wrongValue(atField(where, 'id'), value.id, INSTANCE_ID);
  }
  for (const name of SETTING_NAMES) {
    const setting = value[name];
    if (setting === undefined || (name === 'order' && Array.isArray(setting))) continue;
    if (name === 'moveCost' && setting === Infinity) continue;
    if (!accepts(SETTINGS[name], setting)) throw wrongValue(atField(where, name), setting, SETTINGS[name]);
  }
  if (value.barrier !== undefined && value.length !== undefined) {
    throw new InputError(`${atField(where, 'length')} is given beside a barrier, which has its own. Leave it out.`);
  }
  if ((value.order ?? 'free') !== 'free' && (value.barrier !== undefined || (value.coverage ?? 1) !== 1)) {
    const what = value.barrier === undefined ? `a coverage of ${value.coverage}` : 'a barrier';
    throw new InputError(
      `${atField(where, 'order')} is ${shown(value.order)}, but with ${what} it must be "free". Leave it out.`,
    );
  }
  return value as unknown as Checked;
}

/** Gives each sensor its own costs and cap or else the instance's, and keeps an array only where sensors differ. */
function settleFleet(problem: Problem, instance: Checked, where: Where): void {
  const { moveCost, senseCost, sensePower = 0, maxRadius = Infinity, alpha } = instance;
  const { moveCosts, sensePowers } = problem;
  if (moveCost === undefined) {
    if (moveCosts === undefined) throw missingSetting(where, 'moveCost', SETTINGS.moveCost);
    const lacking = moveCosts.findIndex(Number.isNaN);
    if (lacking >= 0) {
      const elsewhere = where.place === undefined ? 'on the instance' : 'for the instance, as --move-cost does';
      throw new InputError(`${atSensor(where, lacking, 'moveCost')} is missing. Give it here, or ${elsewhere}.`);
    }
  }
  settleRadii(problem, maxRadius, where);
  settleColumn(problem, 'moveCost', moveCost === 'static' ? Infinity : (moveCost ?? 0) + 0);
  settleColumn(problem, 'sensePower', sensePower + 0);
  if (senseCost === undefined && sensePowers !== undefined) {
    const own = problem.senseCosts;
    problem.senseCosts = sensePowers.map((power, i) => {
      const cost = own?.[i] ?? Number.NaN;
      return Number.isNaN(cost) ? (power > 0 ? 0 : DEFAULTS.senseCost) : cost;
    });
  }
  settleColumn(problem, 'senseCost', (senseCost ?? (sensePower > 0 ? 0 : DEFAULTS.senseCost)) + 0);
  if (alpha === undefined && (problem.senseCosts !== undefined || problem.senseCost > 0)) {
    throw missingAlpha(problem, instance, where);
  }
  const fault = drawFault(problem, where);
  if (fault !== null) throw new InputError(fault);
  settleCapacities(problem, where);
}

/** A radius that is left out beside others may have been forgotten, unless a cap shows that it is meant to vary. */
function settleRadii(problem: Problem, maxRadius: number, where: Where): void {
  const { radius } = problem;
  for (let i = 0; radius !== null && i < radius.length; i++) {
    const own = problem.maxRadii?.[i] ?? Number.NaN;
    if (radius[i] > own) {
      throw new InputError(
        `${atSensor(where, i, 'radius')} is ${radius[i]}, above its maxRadius of ${own}. Give it one of the two.`,
      );
    }
    if (!Number.isNaN(own) || radius[i] <= maxRadius) radius[i] ||= 0;
    else if (radius[i] > 0) {
      // The instance's cap is for variable radii alone.
      problem.maxRadii ??= new Float64Array(radius.length).fill(Number.NaN);
      problem.maxRadii[i] = radius[i];
    } else if (maxRadius < Infinity) radius[i] = 0;
    else {
      const having = otherSensor(
        where,
        radius.findIndex((size) => size > 0),
      );
      throw new InputError(
        `${atSensor(where, i, 'radius')} is missing, but ${having} has one. Give a radius on every sensor ` +
          '(fixed radii) or on none (variable radii), or a maxRadius to each whose radius is to vary.',
      );
    }
  }
  settleColumn(problem, 'maxRadius', maxRadius);
}

/** Where some sensors have a constant draw, one that lacks it is the likelier oversight. */
function missingAlpha({ sensePowers, senseCosts }: Problem, { senseCost }: Checked, where: Where): InputError {
  const lacking = sensePowers?.findIndex((power, i) => power === 0 && senseCosts?.[i] === DEFAULTS.senseCost) ?? -1;
  if (lacking < 0 || senseCost !== undefined) return missingSetting(where, 'alpha', SETTINGS.alpha);
  return new InputError(
    `${atSensor(where, lacking, 'sensePower')} is missing or 0, while other sensors have one. ` +
      'Give it one above 0, or else give a senseCost and alpha.',
  );
}

/** Why a sensor would last or see without end, if one would. For code that changes a problem's costs or radii, too. */
export function drawFault(problem: Problem, where: Where = {}): string | null {
  if (problem.senseCosts === undefined && problem.senseCost > 0) return null;
  for (let i = 0; i < problem.x.length; i++) {
    if (senseCostOf(problem, i) > 0) continue;
    if (sensePowerOf(problem, i) === 0) {
      const isOwn = problem.senseCosts !== undefined || problem.sensePowers !== undefined;
      const subject = isOwn ? atSensor(where, i, 'senseCost') : atField(where, 'senseCost');
      return `${subject} is 0, so that sensing would draw nothing. Give a number above 0, or a sensePower above 0.`;
    }
    if (fixedRadiusOf(problem, i) === 0 && maxRadiusOf(problem, i) === Infinity) {
      return (
        `${atSensor(where, i, 'radius')} is missing, and with a senseCost of 0 any radius would cost the same. ` +
        'Give a radius or a maxRadius, or a senseCost above 0.'
      );
    }
  }
  return null;
}

function settleCapacities({ capacities, battery }: Problem, where: Where): void {
  const first = capacities?.findIndex((capacity, i) => battery[i] > capacity) ?? -1;
  if (capacities === undefined || first < 0) return;
  where.notice?.(
    `${atSensor(where, first, 'battery')} is ${battery[first]}, above its capacity of ${capacities[first]}. ` +
      'Took each such battery as it is given, and as full.',
  );
  for (let i = first; i < battery.length; i++) capacities[i] = Math.max(capacities[i], battery[i]);
}

const UNIT_NAMES = ['length', 'energy', 'time'] as const;

/** Units only label the figures, so what cannot be one is passed over with a notice. */
function addUnits(problem: Problem, given: unknown, where: Where): void {
  if (given === undefined && problem.globe === undefined) return;
  const fields = isRecord(given) ? given : {};
  const units: Units = problem.globe === undefined ? {} : { length: 'm' };
  for (const name of UNIT_NAMES) {
    const text = fields[name];
    const word = typeof text === 'string' ? printable(text.trim()) : '';
    if (word === '' || word.length > LIMITS.unitName) continue;
    const known = unitNamed(word);
    units[name] = known?.dimension === name ? known.symbol : word;
  }
  if (problem.globe !== undefined && units.length !== 'm') {
    throw new InputError(
      `${atField(where, 'units.length')} is ${shown(units.length)}, but on the globe lengths are metres. ` +
        'Give radii and costs in metres, and "m" here.',
    );
  }
  const unread = Object.keys(fields).find((name) => fields[name] !== undefined && !Object.hasOwn(units, name));
  if (unread !== undefined || (given !== undefined && !isRecord(given))) {
    const what = shown(unread === undefined ? 'units' : `units.${unread}`);
    where.notice?.(`Ignored the field ${what}. Give units as {"length": "m", "energy": "Wh", "time": "h"}.`);
  }
  if (Object.keys(units).length > 0) problem.units = units;
}

function checkStarts(x: Float64Array, length: number | undefined, where: Where): void {
  const end = length ?? DEFAULTS.length;
  for (let i = 0; i < x.length; i++) {
    if (x[i] <= end) continue;
    const mend =
      length === undefined
        ? `Was length left out? It defaults to 1; give the barrier's length${where.place ? ' in the file or with --length' : ''}.`
        : `Give an x from 0 to ${end}, or a greater length.`;
    throw new InputError(
      `${atSensor(where, i, 'x')} is ${x[i]}, beyond the barrier's length of ${end}. ${mend} ${OFF_THE_LINE}`,
    );
  }
}

function indexIds({ sensorIds }: Problem, where: Where): IdIndex | null {
  if (sensorIds === null) return null;
  const index = new IdIndex(sensorIds);
  if (index.repeat === null) return index;
  const [first, second] = index.repeat;
  throw new InputError(
    `${atSensor(where, second, 'id')} ${shown(sensorIds[second])} is repeated from ${otherSensor(where, first)}. ` +
      'Give each sensor an id of its own.',
  );
}

function toOrder(ids: readonly unknown[], problem: Problem, known: IdIndex | null, where: Where): Uint32Array {
  const count = problem.x.length;
  const names = problem.sensorIds ?? Array.from(problem.x, (_, i) => String(i + 1));
  const index = known ?? new IdIndex(names);
  const fault = (what: string): InputError =>
    new InputError(`${atField(where, 'order')} ${what}. Give "free", "given" or a list that has each sensor id once.`);
  const order = new Uint32Array(count);
  const listed = new Uint8Array(count);
  for (let k = 0; k < ids.length; k++) {
    const id = ids[k];
    const i = typeof id === 'string' || Number.isSafeInteger(id) ? index.indexOf(String(id)) : -1;
    if (i < 0) throw fault(`names ${shown(id)}, which is no sensor's id`);
    if (listed[i]) throw fault(`names ${shown(id)} twice`);
    listed[i] = 1;
    order[k] = i;
  }
  if (ids.length < count) {
    throw fault(`leaves out ${counted(count - ids.length, 'sensor')}, such as ${shown(names[listed.indexOf(0)])}`);
  }
  return order;
}
