import stringWidth from 'fast-string-width';
import { type Outcome, type PlacedSensor, STATUSES, type Status } from '../../lib/model/result.js';
import { counted, grouped, printable } from '../../lib/model/text.js';
import { type Colour, paint } from './output.js';

/** The most rows, and the most messages, that a table for people shows. */
export const MOST_ROWS = 20;

const COLOURS: Record<Status, Colour> = {
  optimal: 'green',
  feasible: 'yellow',
  infeasible: 'yellow',
  unknown: 'yellow',
  invalid: 'red',
  failed: 'red',
};

/** Lines rows up in columns. Text is made printable and cut to 40 characters; `right` lists the columns of numbers. */
export function formatTable(rows: readonly (readonly string[])[], right: readonly number[] = []): string {
  const cells = rows.map((row) => row.map(shortened));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => stringWidth(row[column] ?? ''))));
  const pad = (cell: string, column: number): string => {
    const padding = ' '.repeat(widths[column] - stringWidth(cell));
    const text =
      cells[0][column] === 'status' && Object.hasOwn(COLOURS, cell) ? paint(COLOURS[cell as Status], cell) : cell;
    return right.includes(column) ? padding + text : text + padding;
  };
  return cells.map((row) => `${row.map(pad).join('  ').trimEnd()}\n`).join('');
}

function shortened(text: string): string {
  const characters = [...printable(text.slice(0, 100))];
  return characters.length > 40 ? `${characters.slice(0, 39).join('')}…` : characters.join('');
}

/** Seven significant digits, without trailing zeros. */
export function figure(value: number | null | undefined): string {
  if (typeof value !== 'number') return '-';
  const rounded = Number(value.toPrecision(7));
  return rounded !== 0 && (rounded < 1e-4 || rounded >= 1e10) ? rounded.toExponential() : String(rounded);
}

/** The short table that a command prints for people. It keeps only what it shows. */
export class ResultTable {
  readonly counts: Partial<Record<Status, number>> = {};
  private total = 0;
  private readonly rows: string[][] = [];
  private readonly errors: string[] = [];
  private readonly reasons: string[] = [];
  /** The deployment, shown when the batch is one small instance. */
  private sensors: readonly PlacedSensor[] | undefined;

  add(result: Outcome & { sensors?: readonly PlacedSensor[] }): void {
    const { id, status, lifetime, upperBound, method, error, reason, sensors } = result;
    this.counts[status] = (this.counts[status] ?? 0) + 1;
    this.sensors = ++this.total === 1 && sensors !== undefined && sensors.length <= MOST_ROWS ? sensors : undefined;
    if (this.total <= MOST_ROWS) {
      this.rows.push([id, status, figure(lifetime), figure(upperBound), method ?? '-']);
      if (reason !== undefined) this.reasons.push(`${shortened(id)}: ${printable(reason)}\n`);
    }
    if (error !== undefined && this.errors.length < MOST_ROWS)
      this.errors.push(`${shortened(id)}: ${printable(error)}\n`);
  }

  render(): string {
    const hidden = this.total - this.rows.length;
    const unlisted = (this.counts.invalid ?? 0) + (this.counts.failed ?? 0) - this.errors.length;
    const placed = this.sensors?.map(({ id, x, y, radius }) => [
      id,
      figure(x),
      figure(y),
      radius ? figure(radius) : 'off',
    ]);
    const tally = STATUSES.filter((s) => this.counts[s]).map((s) => `${grouped(this.counts[s] ?? 0)} ${s}`);
    return [
      formatTable([['instance', 'status', 'lifetime', 'upper bound', 'method'], ...this.rows], [2, 3]) +
        (hidden > 0 ? `… and ${grouped(hidden)} more; --json prints them all\n` : ''),
      placed ? formatTable([['sensor', 'starts at', 'goes to', 'radius'], ...placed], [1, 2, 3]) : '',
      this.errors.join('') + (unlisted > 0 ? `… and ${counted(unlisted, 'more error')}\n` : '') + this.reasons.join(''),
      `${counted(this.total, 'instance')}${tally.length > 0 ? `: ${tally.join(', ')}` : ''}\n`,
    ]
      .filter((part) => part !== '')
      .join('\n');
  }
}
