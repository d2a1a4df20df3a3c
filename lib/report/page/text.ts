import type { Units } from '../../model/problem.js';
import { formatTime, unitNamed } from '../../model/units.js';

/** Control characters, halves of surrogate pairs, and the marks that turn the direction of the text around them. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]/gu;

/** Users' text at a bounded length. The middle goes, since ids tend to differ at their ends. */
export function clip(text: string, most: number): string {
  if (text.length <= most) return text;
  const tail = Math.floor((most - 1) / 2);
  const start = text.slice(0, most - 1 - tail).replace(/[\ud800-\udbff]$/, '');
  const end = text.slice(-tail).replace(/^[\udc00-\udfff]/, '');
  // A slice keeps its whole source alive; joining makes a copy that does not.
  return [start, end].join('…');
}

/** The text with each such character replaced. A page has no use for the escapes that a terminal is shown. */
export const legible = (text: string): string => text.replace(UNPRINTABLE, '\ufffd');

const PLAIN = new Intl.NumberFormat('en-US', { maximumFractionDigits: 20 });

/** A number to a few significant digits, in plain notation while that stays short. */
export function figure(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (size === Infinity) return '∞';
  if (size !== 0 && (size < 1e-4 || size >= 1e9)) {
    return value.toExponential(digits - 1).replace(/\.?0*e\+?/, 'e');
  }
  const rounded = size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits));
  return PLAIN.format(rounded + 0);
}

export const percent = (fraction: number): string => `${figure(100 * fraction, 3)}%`;

/** A relative gap: a percentage while it matters, a power of ten once it is tiny. */
export function gapText(gap: number | null): string {
  if (gap === null) return '–';
  return gap < 1e-4 || gap >= 1e7 ? figure(gap, 2) : percent(gap);
}

/** The name of a unit, for an axis. Where the input names none, its own are meant. */
export const unitName = (units: Units, of: keyof Units): string => units[of] ?? `${of} units`;

/** A heading with its unit, if that is known. */
export const withUnit = (title: string, unit: string | undefined): string => (unit ? `${title} (${unit})` : title);

/** "1,906 m" or "65.37 km". With `isAlone`, nothing nearby gives the unit, so it is spelt out even if it has no name. */
export function distanceText(value: number, units: Units, isAlone = false): string {
  if (units.length === 'm' && value >= 1e4) return `${figure(value / 1000)}\u00a0km`;
  return `${figure(value)}${units.length || isAlone ? `\u00a0${unitName(units, 'length')}` : ''}`;
}

/** "22 d 2 h" where the unit of time is known, and otherwise the number. A bound is rounded up. */
export function timeText(value: number, units: Units, rounding: 'down' | 'up' = 'down'): string {
  if (units.time === undefined) return figure(value, 5);
  return formatTime(value, units.time, rounding).replaceAll(' ', '\u00a0');
}

const TIME_WORDS: Record<string, string> = { d: 'day', h: 'hour', min: 'minute', s: 'second' };

/** A time in a sentence: "22 days 2 hours", or "22.09 time units". */
export function timePhrase(value: number, units: Units, rounding: 'down' | 'up' = 'down'): string {
  if (units.time === undefined) return `${timeText(value, units)} time units`.replace(/^1 time units/, '1 time unit');
  return formatTime(value, units.time, rounding).replace(
    /(\S+) (d|h|min|s)(?= |$)/g,
    (_, count, symbol) => `${count}\u00a0${TIME_WORDS[symbol]}${count === '1' ? '' : 's'}`,
  );
}

const AXIS_UNITS = [
  ['days', 86_400],
  ['hours', 3600],
  ['minutes', 60],
] as const;

/** The unit in which an axis shows times of up to `longest`, and what to divide them by. */
export function timeAxis(longest: number, units: Units): { name: string; per: number } {
  const unit = unitNamed(units.time ?? '');
  if (unit?.dimension !== 'time') return { name: unitName(units, 'time'), per: 1 };
  const [name, size] = AXIS_UNITS.find(([, each]) => longest * unit.size >= 3 * each) ?? ['seconds', 1];
  return { name, per: size / unit.size };
}

/** Writes a column of lengths to one number of decimals, which gives a length of about `typical` three digits. */
export function fixedLengths(typical: number): (value: number) => string {
  const decimals = Math.max(0, 2 - Math.floor(Math.log10(typical)));
  if (decimals > 9 || typical >= 1e9) return (value) => figure(value, 7);
  const format = new Intl.NumberFormat('en-US', {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
    signDisplay: 'negative',
  });
  return (value) => (Math.abs(value) < 1e12 ? format.format(value) : figure(value));
}
