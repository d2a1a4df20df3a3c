import stringWidth from 'fast-string-width';
import type { Units } from '../../lib/model/problem.js';
import {
  type Outcome,
  type PlacedSensor,
  type PlacedSiteSensor,
  STATUSES,
  type Status,
} from '../../lib/model/result.js';
import { metresBetween } from '../../lib/model/site.js';
import { counted, grouped, printable } from '../../lib/model/text.js';
import { formatAmount, formatTime } from '../../lib/model/units.js';
import { type Colour, paint } from './output.js';

/** The most rows, and the most messages, that a table for people shows. */
export const MOST_ROWS = 20;
/** Where a site's sensors go is what its user came for, so more of those are shown. */
const MOST_DESTINATIONS = 50;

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

/** A lifetime or a bound: "22 d 2 h" where the unit of time is known. */
function time(value: number | null, units: Units | undefined, rounding: 'down' | 'up'): string {
  return value === null || units?.time === undefined ? figure(value) : formatTime(value, units.time, rounding);
}

function gap(lower: number, upper: number): string {
  return `${figure(Number((100 * (upper / lower - 1)).toPrecision(2)))}%`;
}

/** How far a search has come, in a few words. */
export function searchProgress(lower: number, upper: number, units?: Units): string {
  const bound = `bound ${time(upper, units, 'up')}`;
  if (lower === 0) return `no deployment yet, ${bound}`;
  return `lifetime ${time(lower, units, 'down')}, ${bound}, gap ${gap(lower, upper)}`;
}

const withUnit = (heading: string, unit: string | undefined): string => (unit ? `${heading} (${unit})` : heading);

function lineDeployment(sensors: readonly PlacedSensor[], unit: string | undefined): string {
  if (sensors.length > MOST_ROWS) return '';
  const headings = ['sensor', ...['starts at', 'goes to', 'radius'].map((heading) => withUnit(heading, unit))];
  const rows = sensors.map(({ id, x, y, radius }) => [id, figure(x), figure(y), radius ? figure(radius) : 'off']);
  return formatTable([headings, ...rows], [1, 2, 3]);
}

/** Where a site's working sensors go. Latitude comes first, as in a map's search box, and six decimals are 11 cm. */
function siteDeployment(sensors: readonly PlacedSiteSensor[], unit: string | undefined, onGlobe: boolean): string {
  const working = sensors.filter(({ radius }) => radius > 0);
  const headings = onGlobe ? ['goes to latitude', 'longitude'] : [withUnit('goes to x', unit), withUnit('y', unit)];
  const rows = working.slice(0, MOST_DESTINATIONS).map(({ id, from, to: [x, y], radius }) => {
    const place = onGlobe ? [y.toFixed(6), x.toFixed(6)] : [x, y].map((value) => formatAmount(value, undefined, 9));
    const travel = onGlobe ? metresBetween(from, [x, y]) : Math.hypot(x - from[0], y - from[1]);
    return [id, ...place, travel > 0 ? formatAmount(travel) : 'stays', formatAmount(radius)];
  });
  const [hidden, off] = [working.length - rows.length, sensors.length - working.length];
  return (
    formatTable([['sensor', ...headings, withUnit('travel', unit), withUnit('radius', unit)], ...rows], [1, 2, 3, 4]) +
    (hidden > 0 ? `… and ${grouped(hidden)} more; --json prints them all\n` : '') +
    (off > 0 ? `${counted(off, 'other sensor')} ${off === 1 ? 'stays' : 'stay'} off.\n` : '')
  );
}

type Shown = Outcome & { sensors?: readonly PlacedSensor[] | readonly PlacedSiteSensor[] };

function deployment({ sensors = [], units, travel }: Shown, onGlobe: boolean): string {
  if (sensors.length === 0) return '';
  if (!('to' in sensors[0])) return lineDeployment(sensors as PlacedSensor[], units?.length);
  const total = travel ? `The fleet travels ${formatAmount(travel, units?.length)} in all.\n` : '';
  return siteDeployment(sensors as PlacedSiteSensor[], units?.length, onGlobe) + total;
}

/** The short table that a command prints for people. It keeps only what it shows. */
export class ResultTable {
  readonly counts: Partial<Record<Status, number>> = {};
  private total = 0;
  private readonly rows: string[][] = [];
  private readonly errors: string[] = [];
  private readonly reasons: string[] = [];
  /** The batch's one result, whose deployment is shown too. */
  private only: Shown | undefined;

  add(result: Shown): void {
    const { id, status, lifetime, upperBound, method, error, reason, units } = result;
    this.counts[status] = (this.counts[status] ?? 0) + 1;
    this.only = ++this.total === 1 ? result : undefined;
    if (this.total <= MOST_ROWS) {
      // An optimal lifetime and its bound are one figure, which rounding must not part.
      const bound = time(upperBound, units, status === 'optimal' ? 'down' : 'up');
      const open = status === 'feasible' && lifetime && upperBound ? gap(lifetime, upperBound) : '';
      this.rows.push([id, status, time(lifetime, units, 'down'), bound, method ?? '-', open]);
      if (reason !== undefined) this.reasons.push(`${shortened(id)}: ${printable(reason)}\n`);
    }
    if (error !== undefined && this.errors.length < MOST_ROWS)
      this.errors.push(`${shortened(id)}: ${printable(error)}\n`);
  }

  /** `onGlobe` says that a site's points are longitudes and latitudes. */
  render(onGlobe = false): string {
    const hidden = this.total - this.rows.length;
    const unlisted = (this.counts.invalid ?? 0) + (this.counts.failed ?? 0) - this.errors.length;
    const tally = STATUSES.filter((s) => this.counts[s]).map((s) => `${grouped(this.counts[s] ?? 0)} ${s}`);
    const headings = [
      'instance',
      'status',
      'lifetime',
      'upper bound',
      'method',
      this.rows.some((row) => row[5]) ? 'gap' : '',
    ];
    return [
      formatTable([headings, ...this.rows], [2, 3, 5]) +
        (hidden > 0 ? `… and ${grouped(hidden)} more; --json prints them all\n` : ''),
      this.only ? deployment(this.only, onGlobe) : '',
      this.errors.join('') + (unlisted > 0 ? `… and ${counted(unlisted, 'more error')}\n` : '') + this.reasons.join(''),
      `${counted(this.total, 'instance')}${tally.length > 0 ? `: ${tally.join(', ')}` : ''}\n`,
    ]
      .filter((part) => part !== '')
      .join('\n');
  }
}
