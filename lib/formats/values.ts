import { InputError } from '../model/input-error.js';
import { shown } from '../model/text.js';
import { textOf } from './table/rows.js';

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
  const text = textOf(typed);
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

const PART = '(\\d+(?:[.,]\\d+)?)';
const SEXAGESIMAL = new RegExp(
  `^([NSEW]?) ?([+-]?) ?${PART}(?: ?(?:deg|[°d: ]) ?(?:${PART}(?: ?['m: ] ?(?:${PART} ?(?:"|''|s(?=.))?)?)?)?)? ?([NSEW]?)$`,
);

/**
 * Reads a longitude or a latitude: decimal degrees, or degrees, minutes and seconds, with a sign or a letter.
 * Gives NaN for anything else, a letter of the other axis included. An angle has no thousands, so either mark is decimal.
 */
export function readDegrees(typed: string, axis: 'lon' | 'lat'): number {
  if (PLAIN.test(typed)) return Number(typed);
  const text = typed
    .replace(/[\u00ba\u02da]/g, '°')
    .replace(/[\u2032\u2018\u2019\u00b4`]/g, "'")
    .replace(/[\u2033\u201c\u201d]/g, '"')
    .replace(/[\u2212\u2013]/g, '-')
    .normalize('NFKC')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^[nsew]|(?<!m ?[\d.,]+)[nsew]$/g, (letter) => letter.toUpperCase())
    .replace(/s$/, '"');
  const [, before, sign, degrees, minutes, seconds, after] = (text.length < 40 && SEXAGESIMAL.exec(text)) || [];
  if (degrees === undefined) return Number.NaN;
  const letter = before + after;
  if (letter !== '' && (letter.length > 1 || sign !== '' || !(axis === 'lon' ? 'EW' : 'NS').includes(letter))) {
    return Number.NaN;
  }
  const parts = [degrees, minutes, seconds].flatMap((part) => (part ? Number(part.replace(',', '.')) : []));
  if (parts.some((part, k) => (k > 0 && part >= 60) || (k < parts.length - 1 && part % 1 !== 0))) return Number.NaN;
  const angle = parts.reduce((sum, part, k) => sum + part / 60 ** k, 0);
  return sign === '-' || letter === 'S' || letter === 'W' ? -angle : angle;
}

/** A number with two readings is stored as it reads with a decimal point, beside the mark that it was typed with. */
const TYPED_POINT = 1;
const TYPED_COMMA = 2;
const POWERS_OF_TEN = Array.from({ length: 15 }, (_, k) => Number(`1e${k}`));

/** Reads a table's numbers. "1,200" and "1.200" wait until the whole file has shown which decimal mark it uses. */
export class Decimals {
  /** Set by `read`: 0, unless the number has a second reading. */
  doubt = 0;
  private readonly seen = { point: false, comma: false };

  constructor(
    private readonly context: { defaults: { decimal?: DecimalMark }; notice: (text: string) => void },
    private readonly continental: boolean,
  ) {}

  /** NaN for a cell that is no number. */
  read(cell: string | number): number {
    this.doubt = 0;
    if (typeof cell === 'number') return cell;
    const plain = this.readPlain(cell);
    if (plain >= 0) return plain;
    const text = textOf(cell);
    const number = readNumber(text);
    if (typeof number !== 'number') {
      this.doubt = /[,\uff0c]/.test(text) ? TYPED_COMMA : TYPED_POINT;
      return number.point;
    }
    if ((!this.seen.point && text.includes('.')) || (!this.seen.comma && text.includes(','))) {
      const mark = markShownBy(text);
      if (mark !== null) this.seen[mark] = true;
    }
    return number;
  }

  /** The fast path, for digits with at most one point; -1 for anything else. Up to 15 digits the quotient is exact. */
  private readPlain(text: string): number {
    const { length } = text;
    let digits = 0;
    let point = -1;
    for (let i = 0; i < length; i++) {
      const digit = text.charCodeAt(i) - 48;
      if (digit >= 0 && digit <= 9) digits = 10 * digits + digit;
      else if (digit === -2 && point < 0) point = i;
      else return -1;
    }
    if (length < (point < 0 ? 1 : 2)) return -1;
    const decimals = point < 0 ? 0 : length - point - 1;
    if (decimals === 3 && point >= 1 && point <= 3 && text[0] !== '0') this.doubt = TYPED_POINT;
    else if (point >= 0) this.seen.point = true;
    return length > 15 ? Number(text) : digits / POWERS_OF_TEN[decimals];
  }

  /** Once every cell has been read: the value of what `read` gave as `number` and `doubt`. */
  resolve(number: number, doubt: number, subject: () => string): number {
    if (doubt === TYPED_POINT && this.takesPoints()) return number;
    const text = doubt === TYPED_POINT ? number.toFixed(3) : (number / 1000).toFixed(3).replace('.', ',');
    return fromText('x', text, this.settle, subject) as number;
  }

  private takesPoints(): boolean {
    const { decimal } = this.context.defaults;
    return decimal === undefined ? !this.seen.comma && (this.seen.point || !this.continental) : decimal === 'point';
  }

  private told = false;

  readonly settle: Settle = (text) => {
    const { point, comma } = this.seen;
    if (this.context.defaults.decimal !== undefined) return this.context.defaults.decimal;
    if (!/[,\uff0c]/.test(text) && this.takesPoints()) return 'point';
    if (point === comma) return null;
    const mark: DecimalMark = point ? 'point' : 'comma';
    if (!this.told) {
      const value = (readNumber(text) as Record<DecimalMark, number>)[mark];
      this.context.notice(`Read ${shown(text)} as ${value}, since other numbers in the file have a decimal ${mark}.`);
    }
    this.told = true;
    return mark;
  };
}
