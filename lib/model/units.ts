// The units that picket knows, their conversion, and how figures that have them are shown to people.
import { InputError } from './input-error.js';
import { grouped, shown } from './text.js';

/** Charge (Ah) and a share (%) are known by name, but are no energy without a voltage or a capacity. */
export type Dimension = 'length' | 'energy' | 'power' | 'time' | 'charge' | 'share';

export interface Unit {
  symbol: string;
  dimension: Dimension;
  /** In metres, joules, watts, seconds or coulombs. */
  size: number;
}

/** For each unit its size, then its symbol and its other spellings. */
const TABLE: Record<Dimension, [number, string][]> = {
  length: [
    [1, 'm meter metre'],
    [1000, 'km kilometer kilometre'],
    [0.01, 'cm centimeter centimetre'],
    [0.001, 'mm millimeter millimetre'],
    [0.3048, 'ft foot feet'],
    [0.9144, 'yd yard'],
    [1609.344, 'mi mile'],
    [1852, 'nmi'],
    [0.0254, 'inch inches'],
  ],
  energy: [
    [1, 'J joule'],
    [1e-3, 'mJ millijoule'],
    [1e3, 'kJ kilojoule'],
    [1e6, 'MJ megajoule'],
    [3600, 'Wh watthour'],
    [3.6, 'mWh'],
    [3.6e6, 'kWh kilowatthour'],
    [3.6e9, 'MWh'],
  ],
  power: [
    [1, 'W watt'],
    [1e-3, 'mW milliwatt'],
    [1e-6, 'μW µW uW microwatt'],
    [1e3, 'kW kilowatt'],
    [1e6, 'MW megawatt'],
  ],
  time: [
    [1, 's sec second'],
    [1e-3, 'ms millisecond'],
    [60, 'min minute'],
    [3600, 'h hr hour'],
    [86_400, 'd day'],
    [604_800, 'wk week'],
  ],
  charge: [
    [3600, 'Ah'],
    [3.6, 'mAh'],
  ],
  share: [[0.01, '% percent pct']],
};

const UNITS = new Map<string, Unit>();
for (const [dimension, units] of Object.entries(TABLE) as [Dimension, [number, string][]][]) {
  for (const [size, names] of units) {
    const spellings = names.split(' ');
    const unit = { symbol: spellings[0], dimension, size };
    for (const spelling of spellings) {
      UNITS.set(spelling, unit);
      if (!UNITS.has(spelling.toLowerCase())) UNITS.set(spelling.toLowerCase(), unit);
    }
  }
}

/** The unit that a word names, in any case, singular or plural. Only its exact symbol is mega: "mw" is a milliwatt. */
export function unitNamed(word: string): Unit | undefined {
  const lower = word.toLowerCase();
  return UNITS.get(word) ?? UNITS.get(lower) ?? (lower.length > 2 ? UNITS.get(lower.replace(/s$/, '')) : undefined);
}

/** A value in the unit `from` as one in `to`, of the same dimension. It is unchanged, to the bit, where they agree. */
export function convert(value: number, from: Unit, to: Unit): number {
  return from.size === to.size ? value : (value * from.size) / to.size;
}

function timeUnit(symbol: string | undefined): Unit | undefined {
  const unit = symbol === undefined ? undefined : unitNamed(symbol);
  return unit?.dimension === 'time' ? unit : undefined;
}

/** A figure for people, to so many significant digits, with its unit if there is one: "1,906 m". */
export function formatAmount(value: number, unit?: string, digits = 4): string {
  const size = Math.abs(value);
  const rounded = size >= 10 ** digits && size < 1e12 ? Math.round(value) : Number(value.toPrecision(digits));
  const isExtreme = size !== 0 && (size < 1e-4 || size >= 1e12);
  const text = isExtreme ? rounded.toExponential() : String(rounded).replace(/\d+/, (whole) => grouped(Number(whole)));
  return unit === undefined ? text : `${text} ${unit}`;
}

const CLOCK = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
] as const;

/**
 * A time for people: "22 d 2 h", "5 h 30 min", "12.5 s", or a plain figure where `unit` is no unit of time.
 * The smaller part is rounded down, so that a lifetime is not overstated; a bound is rounded `up`.
 */
export function formatTime(value: number, unit?: string, rounding: 'down' | 'up' = 'down'): string {
  const known = timeUnit(unit);
  if (known === undefined || !(value >= 0 && value * known.size < 1e15)) return formatAmount(value, unit, 6);
  const seconds = value * known.size;
  const k = CLOCK.findIndex(([, size]) => seconds * (1 + 1e-8) >= size);
  if (k < 0 || k === CLOCK.length - 1) return formatAmount(seconds, 's', 3);
  const [[large, largeSize], [small, smallSize]] = [CLOCK[k], CLOCK[k + 1]];
  // A search stops within its tolerance of a round optimum, which must not cost a whole hour.
  const steps = seconds / smallSize;
  const count = rounding === 'down' ? Math.floor(steps * (1 + 1e-8)) : Math.ceil(steps * (1 - 1e-8));
  const rest = count % (largeSize / smallSize);
  const whole = `${grouped((count - rest) / (largeSize / smallSize))} ${large}`;
  return rest === 0 ? whole : `${whole} ${rest} ${small}`;
}

const NUMBER = String.raw`(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?`;
const BARE = new RegExp(`^${NUMBER}$`, 'i');
const PART = new RegExp(String.raw`(${NUMBER})\s*([a-z]+)\s*`, 'giy');

/**
 * Reads a time above 0 in an instance's `unit` of time: a plain number, or such as "30d" and "1 d 12 h".
 * @throws InputError, which starts with `subject`, if it is none, or has a unit while the instance's is not known.
 */
export function parseTime(typed: string, unit: string | undefined, subject: string): number {
  const text = typed.trim();
  const wrong = (): InputError =>
    new InputError(`${subject} is ${shown(typed)}. Give a number above 0, or a time such as 30d, 12h or 90min.`);
  const checked = (time: number): number => {
    if (time > 0 && time < Infinity) return time;
    throw wrong();
  };
  if (text.length > 100) throw wrong();
  if (BARE.test(text)) return checked(Number(text));
  let seconds = 0;
  let length = 0;
  for (const [part, count, name] of text.matchAll(PART)) {
    seconds += Number(count) * (timeUnit(name)?.size ?? Number.NaN);
    length += part.length;
  }
  checked(length === text.length ? seconds : 0);
  const known = timeUnit(unit);
  if (known !== undefined) return seconds / known.size;
  throw new InputError(
    `${subject} is ${shown(typed)}, but the instance's unit of time is not known. Give a plain number, or put units ` +
      'in the headings, as in "Battery (Wh)" and "Sensing power (W)", or "units": {"time": "h"} in JSON.',
  );
}
