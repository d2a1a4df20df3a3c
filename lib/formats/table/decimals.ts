import { shown } from '../../model/text.js';
import type { ReadContext } from '../context.js';
import { type DecimalMark, fromText, markShownBy, readNumber, type Settle } from '../values.js';
import type { Cell } from './rows.js';

/** A number with two readings is stored as it reads with a decimal point, beside the mark that it was typed with. */
const TYPED_POINT = 1;
const TYPED_COMMA = 2;

/** Reads a table's numbers. "1,200" and "1.200" wait until the whole file has shown which decimal mark it uses. */
export class Decimals {
  /** Set by `read`: 0, unless the number has a second reading. */
  doubt = 0;
  private readonly seen = { point: false, comma: false };

  constructor(
    private readonly context: ReadContext,
    private readonly continental: boolean,
  ) {}

  /** NaN for a cell that is no number. */
  read(cell: Cell): number {
    this.doubt = 0;
    if (typeof cell === 'number') return cell;
    const text = cell.trim();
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
