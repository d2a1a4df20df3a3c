import { InputError } from '../model/input-error.js';
import { shown } from '../model/text.js';

/** How one piece of text reads as a number under each decimal mark; NaN where it does not. */
interface Readings {
  point: number;
  comma: number;
}

export type DecimalMark = keyof Readings;

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const GROUPED = /^[+-]?[1-9]\d{0,2}(?:([, '\u2019])\d{3})(?:\1\d{3})*(?:\.\d*)?$/;
/** A plain number that could also be a whole one with a point between its thousands. */
const POINT_OR_THOUSANDS = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;
const STATIC = /^(?:static|\+?(?:inf|infinity|infinite|\u221e))$/i;
/** What R, pandas, MATLAB and databases write for an empty cell. Excel's #N/A is a failed formula, not a blank. */
const BLANK = /^(?:|na|n\/a|nan|null|none|<na>|\\n|[-\u2013\u2014])$/i;

export const meansStatic = (text: string): boolean => STATIC.test(text);
export const meansBlank = (text: string): boolean => BLANK.test(text);

function withPoint(text: string): number {
  if (PLAIN.test(text)) return Number(text);
  return GROUPED.test(text) ? Number(text.replace(/[, '\u2019]/g, '')) : Number.NaN;
}

function readings(typed: string): Readings {
  // NFKC turns full-width digits and every kind of space into plain ones. It would also turn 10² into 102.
  const text = typed.replace(/[\uff01-\uff5e\s]/g, (character) => character.normalize('NFKC')).replace(/\u2212/g, '-');
  return { point: withPoint(text), comma: withPoint(text.replace(/[.,]/g, (mark) => (mark === '.' ? ',' : '.'))) };
}

/** The decimal mark that `text` can only have been written with, if there is one. */
export function markShownBy(text: string): DecimalMark | null {
  if (PLAIN.test(text)) return text.includes('.') && !POINT_OR_THOUSANDS.test(text) ? 'point' : null;
  const { point, comma } = readings(text);
  if (Number.isNaN(point) === Number.isNaN(comma)) return null;
  return Number.isNaN(point) ? 'comma' : 'point';
}

/**
 * Reads trimmed text as a number, with either decimal mark and with or without thousands separators.
 * Gives NaN for what is no number, and both readings for one such as "1,200" that has two.
 */
export function readNumber(text: string): number | Readings {
  if (PLAIN.test(text) && !POINT_OR_THOUSANDS.test(text)) return Number(text);
  const both = readings(text);
  if (Number.isNaN(both.point)) return both.comma;
  return Number.isNaN(both.comma) || both.point === both.comma ? both.point : both;
}

/** Settles a number that has two readings, such as "1,200"; null when nothing does. */
export type Settle = (text: string) => DecimalMark | null;

/** Outside delimited text a point is a decimal point, and only the user can say what a comma is. */
export function settleTyped(decimal: DecimalMark | undefined): Settle {
  return (text) => (text.includes(',') ? (decimal ?? null) : 'point');
}

/**
 * The value that text stands for in a field other than an id: undefined for a blank, and the text itself when it
 * makes no sense there, for validation to refuse. `subject` opens the message about an ambiguous number.
 */
export function fromText(field: string, typed: string, settle: Settle, subject: () => string): unknown {
  const text = typed.trim();
  if (field === 'order') return meansBlank(text) ? undefined : orderFromText(text);
  if (field === 'certify' && /^(?:true|false|yes|no|1|0)$/i.test(text)) return /^[ty1]/i.test(text);
  const number = readNumber(text);
  if (typeof number === 'number') {
    if (!Number.isNaN(number)) return number;
    if (field === 'moveCost' && meansStatic(text.normalize('NFKC'))) return 'static';
    // "none" or "-" as a cost could mean either that moving is free or that there is no moving.
    return meansBlank(text) && (field !== 'moveCost' || !/^(?:none|.)$/i.test(text)) ? undefined : text;
  }
  const mark = settle(text);
  if (mark !== null) return number[mark];
  throw new InputError(
    `${subject()} is ${shown(text)}, which is ambiguous: ${number.point} with a decimal point, or ${number.comma} with ` +
      'a decimal comma. Write the one you mean, or settle it with --decimal point or --decimal comma.',
  );
}

/** "free", "given", or ids: a JSON list, or parted by the first of `;`, `,`, `|` and spaces that occurs. */
function orderFromText(text: string): unknown {
  const word = text.slice(0, 10).normalize('NFKC').toLowerCase();
  if (word === 'free' || word === 'given') return word;
  const inner = /^\[(.*)\]$/s.exec(text)?.[1];
  if (inner !== undefined) {
    try {
      return JSON.parse(text);
    } catch {
      // Python prints a list with single quotes.
      return inner.split(',').map((id) => id.trim().replace(/^'(.*)'$/s, '$1'));
    }
  }
  const separator = [';', ',', '|'].find((mark) => text.includes(mark)) ?? /\s+/;
  const ids = text.split(separator).map((id) => id.trim());
  return ids.length > 1 ? ids : text;
}
