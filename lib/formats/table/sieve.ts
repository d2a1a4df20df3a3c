// Tells a table's sensors from the rows among them that are none: comments, rules, repeated headers and totals.
import { shown } from '../../model/text.js';
import type { Notice } from '../context.js';
import { meansBlank, readNumber } from '../values.js';
import type { Gatherer, Group } from './gather.js';
import type { Columns } from './header.js';
import { type Cell, isFurniture, mention, type Row, type Rows, textOf } from './rows.js';

const SUMS =
  'totals?|totale|totaal|sub-?totals?|sums?|summe|suma|somme|soma|gesamt|gesamtergebnis|ergebnis|итого|合計|合计|σ|∑';
const MEANS = 'averages?|avg|mean|mittelwert|durchschnitt|moyenne|promedio|median|std|stdev|minimum|maximum';
const words = (list: string): RegExp => new RegExp(`(?:^|[^a-z])(?:${list})(?![a-z])`, 'i');
const SUM = words(SUMS);
/** A label with one of these in it calls for a look at the row's numbers. */
const SUMMARY = words(`${SUMS}|${MEANS}|max|min|count|all|overall`);
const FILLER = /\b(?:grand|sub|fleet|all|overall|of|dev|row|rows|sensors|robots|battery|energy)\b|\(.*\)|[\s:.=*_-]/gi;
export const ONLY_SUMMARY = new RegExp(`^(?:${SUMS}|${MEANS})$`, 'i');
/** These are also names. */
const EXTREME = /^(?:max|min|count)$/i;
/** A failed formula, or a number too wide for its column. */
const SHEET_ERROR = /^#(?:N\/A|[A-Z/0]+[!?]|##+)$/;

/** Sums and extremes of the starts and the batteries in a run of rows. */
class Tally {
  count = 0;
  readonly sum = new Float64Array(2);
  readonly min = new Float64Array(2).fill(Infinity);
  readonly max = new Float64Array(2).fill(-Infinity);

  add(x: number, battery: number): void {
    const { sum, min, max } = this;
    this.count++;
    sum[0] += x;
    sum[1] += battery;
    if (x < min[0]) min[0] = x;
    if (x > max[0]) max[0] = x;
    if (battery < min[1]) min[1] = battery;
    if (battery > max[1]) max[1] = battery;
  }

  /** Whether `figure` is this statistic of column `k`, over at least two rows. */
  has(statistic: 'sum' | 'mean' | 'min' | 'max', k: number, { value, slack }: Figure): boolean {
    const own = statistic === 'mean' ? this.sum[k] / this.count : this[statistic][k];
    return this.count > 1 && Math.abs(value - own) <= slack + 1e-9 * Math.abs(own);
  }

  /** Whether a row of figures is this statistic in both columns, and would not be by being like every other row. */
  matches(statistic: 'sum' | 'mean' | 'min' | 'max', figures: readonly Figure[]): boolean {
    const isTelling = statistic === 'sum' ? this.sum[1] > 0 : this.min[0] < this.max[0] || this.min[1] < this.max[1];
    return isTelling && figures.every((figure, k) => (k === 0 && figure.blank) || this.has(statistic, k, figure));
  }
}

/** A cell's number, and how much rounding may have changed it. */
interface Figure {
  value: number;
  slack: number;
  blank: boolean;
}

function figureOf(cell: Cell | undefined): Figure {
  const text = textOf(cell).replace(/\s*[a-z%]+$/i, '');
  const number = readNumber(text);
  const decimals = /[.,](\d+)$/.exec(text)?.[1].length ?? 0;
  const value = typeof number === 'number' ? number : number.point;
  return { value, slack: 0.5 * 10 ** -decimals, blank: textOf(cell) === '' };
}

function startsLikeNumber(cell: Cell | undefined): boolean {
  if (typeof cell !== 'string') return cell !== undefined;
  const code = cell.charCodeAt(cell.charCodeAt(0) === 45 ? 1 : 0);
  return code >= 48 && code <= 57;
}

/** Why a row is no sensor; or what is in doubt about it; or null for a sensor. */
type Verdict = { skip: keyof typeof SKIPPED } | { doubt: string } | null;
const SKIPPED = {
  comment: 'as a comment',
  furniture: 'as a remark, a rule or a repeated header',
  summary: 'as a summary of other rows',
};
const SUMMARY_MEND = 'If it is a summary, delete it or label it "Total"; if it is a sensor,';

interface Unmarked {
  plain: Set<string>;
  numbers: Set<number>;
}

/** Passes a table's sensors to the gatherer, and accounts for every other row. */
export class Sieve {
  /** The last row waits, since the one after it helps to tell what it is. */
  private held: Row | null = null;
  private previous: Row | null = null;
  private afterSummary = false;
  /** A sensor has had a blank id, so that another says nothing. */
  private idsAreOptional = false;
  private first: { row: Row; group: Group } | null = null;
  private group: Group | null = null;
  /** The rows since the last summary or change of instance, and all rows. */
  private section = new Tally();
  private readonly whole = new Tally();
  private readonly skipped = new Map<keyof typeof SKIPPED, { rows: Row[]; count: number }>();
  private readonly start: number;
  private readonly battery: number;
  private readonly id: number;
  private readonly instance: number;
  private readonly measured: Set<number>;
  private readonly unmarkedByColumn = new Map<number, Unmarked>();
  private lastLead: Cell = '';

  constructor(
    private readonly table: Rows,
    columns: Columns,
    private readonly sample: readonly Row[],
    private readonly gatherer: Gatherer,
    private readonly notice: Notice,
  ) {
    const indexOf = (field: 'x' | 'lat' | 'battery' | 'id' | 'instance'): number => columns.get(field)?.index ?? -1;
    this.start = Math.max(indexOf('x'), indexOf('lat'));
    this.battery = indexOf('battery');
    this.id = indexOf('id');
    this.instance = indexOf('instance');
    this.measured = new Set([...gatherer.measures, ...gatherer.settings].map(({ index }) => index));
  }

  push(row: Row): void {
    const verdict = this.asRemark(row);
    if (verdict !== null && 'skip' in verdict) this.skip(verdict.skip, row);
    else {
      if (this.held !== null) this.sift(this.held, row);
      this.held = verdict === null ? row : { ...row, fault: verdict.doubt };
    }
  }

  end(): void {
    if (this.held !== null) this.sift(this.held, null);
    this.checkFirst();
    for (const [kind, { rows, count }] of this.skipped) {
      this.notice(`Ignored ${mention(rows, count, this.table.place)} ${SKIPPED[kind]}.`);
    }
  }

  private skip(kind: keyof typeof SKIPPED, row: Row): void {
    const list = this.skipped.get(kind) ?? { rows: [], count: 0 };
    this.skipped.set(kind, list);
    if (++list.count <= 10) list.rows.push(row);
  }

  private asRemark(row: Row): Verdict {
    const { cells } = row;
    const index = leadOf(cells);
    const lead = cells[index];
    const code = typeof lead === 'string' ? lead.charCodeAt(0) : 0;
    const isMarked = (code === 35 || code === 47 || code === 32) && /^\s*(?:#|\/\/)/.test(lead as string);
    if (isMarked && row.fault === undefined && cells.some(startsLikeNumber) && !SHEET_ERROR.test(textOf(lead))) {
      return this.asComment(textOf(lead), index, row);
    }
    if (row.fault === undefined && startsLikeNumber(cells[this.start])) return null;
    return isFurniture(row, this.table.header) ? { skip: isMarked ? 'comment' : 'furniture' } : null;
  }

  /** The cells of a column in the first rows that are not marked as comments, and the whole numbers among them. */
  private unmarked(index: number): Unmarked {
    const known = this.unmarkedByColumn.get(index);
    if (known !== undefined) return known;
    const labels = this.sample
      .filter((row) => row.fault === undefined && startsLikeNumber(row.cells[this.start]))
      .map((row) => textOf(row.cells[index]))
      .filter((label) => !/^(?:#|\/\/)/.test(label));
    const found = {
      plain: new Set(labels),
      numbers: new Set(labels.filter((label) => /^\d+$/.test(label)).map(Number)),
    };
    this.unmarkedByColumn.set(index, found);
    return found;
  }

  /** A row that starts with "#" and has numbers. It may be commented out, or "#12" may be a name. */
  private asComment(label: string, index: number, { cells }: Row): Verdict {
    if (this.measured.has(index) || !startsLikeNumber(cells[this.start])) {
      const isNamed = !this.measured.has(index) && /^#\S/.test(label) && startsLikeNumber(cells[this.battery]);
      return isNamed ? null : { skip: 'comment' };
    }
    const { plain, numbers } = this.unmarked(index);
    if (plain.size === 0 && /^(?!# #)#/.test(label)) return null;
    if (/^(?:#+(?:\s|$)|\/\/|##)/.test(label)) return { skip: 'comment' };
    if (/^#\d+$/.test(label)) {
      if (numbers.size === 0) return null;
      // Between 11 and 13, "#12" is more likely a 12 that is commented out.
      if (index === this.id && ![-1, 0, 1].some((step) => numbers.has(Number(label.slice(1)) + step))) {
        this.notice(`Took ${shown(label)} as an id. To comment its row out, put a space after the "#".`);
        return null;
      }
    }
    if (index !== this.id && plain.has(label.slice(1))) return { skip: 'comment' };
    return {
      doubt:
        `starts with ${shown(label)}, which may be a name or may comment the row out. For a comment, put a space ` +
        'after the "#"; for a name, remove the "#".',
    };
  }

  private sift(row: Row, next: Row | null): void {
    const verdict = row.sums?.includes(this.battery) ? ({ skip: 'summary' } as const) : this.asSummary(row, next);
    if (verdict !== null && 'skip' in verdict) {
      this.skip(verdict.skip, row);
      this.afterSummary = true;
      return;
    }
    const { gatherer } = this;
    const group = gatherer.add(verdict === null ? row : { ...row, fault: verdict.doubt });
    if (group !== this.group || this.afterSummary) {
      if (this.section.count > 0) this.section = new Tally();
      this.first ??= { row, group };
      this.group = group;
      this.afterSummary = false;
    }
    const { start, battery } = gatherer;
    const { section, whole } = this;
    const isBlank = this.id >= 0 && gatherer.id === '';
    if (isBlank || isNear(battery, section.sum[1]) || isNear(battery, whole.sum[1])) this.checkUnlabelled(row, group);
    if (next === null) this.checkLast(row, group);
    this.idsAreOptional ||= isBlank;
    section.add(start, battery);
    whole.add(start, battery);
    this.previous = row;
  }

  /** The label of a row that may be a summary, and its column. */
  private labelOf({ cells }: Row): { label: string; index: number } | null {
    const id = cells[this.id];
    if (typeof id === 'string' && SUMMARY.test(id)) return { label: id.trim(), index: this.id };
    const index = leadOf(cells);
    const lead = cells[index];
    if (index === this.id || lead === this.lastLead || startsLikeNumber(lead)) return null;
    if (SUMMARY.test(lead as string)) return { label: textOf(lead), index };
    this.lastLead = lead;
    return null;
  }

  private asSummary(row: Row, next: Row | null): Verdict {
    // pandas' describe() has quartiles between its other figures.
    if (this.afterSummary && /^\d\d?%$/.test(textOf(row.cells[leadOf(row.cells)]))) return { skip: 'summary' };
    const found = this.labelOf(row);
    if (found === null) return null;
    const { label, index } = found;
    const neighbours = [this.previous, next].map((other) => textOf(other?.cells[index]));
    // Several rows of an instance, or of a model, that is called "average".
    if (index !== this.id && neighbours.includes(label)) return null;
    const figures = [this.start, this.battery].map((column) => figureOf(row.cells[column]));
    const matches = (...statistics: Parameters<Tally['matches']>[0][]): boolean =>
      [this.section, this.whole].some((tally) => statistics.some((statistic) => tally.matches(statistic, figures)));
    const bare = (text: string): string => text.replace(FILLER, '');
    const core = bare(this.group?.id ? label.replace(this.group.id, '') : label);
    const nextToSummary = this.afterSummary || ONLY_SUMMARY.test(bare(neighbours[1]));
    const doubt = (why: string): Verdict => ({
      doubt: `is labelled ${shown(label)}, ${why}. ${SUMMARY_MEND} rename it.`,
    });
    if (EXTREME.test(core)) {
      const isCount = figures.every(({ value }) => value === this.section.count);
      if (!(/count/i.test(core) ? isCount : matches(core.toLowerCase() as 'min' | 'max'))) return null;
      const isAmong = nextToSummary || EXTREME.test(bare(neighbours[1]));
      return isAmong ? { skip: 'summary' } : doubt('and its numbers are those of the rows above it');
    }
    if (/^(?:all|overall)$/i.test(label)) return matches('sum', 'mean') ? { skip: 'summary' } : null;
    const adds = matches(SUM.test(label) ? 'sum' : 'mean');
    const isCertain = ONLY_SUMMARY.test(core);
    if (adds)
      return isCertain || figures[0].blank ? { skip: 'summary' } : doubt('and its numbers sum up those above it');
    if (!isCertain || (index !== this.id && !meansBlank(textOf(row.cells[this.id])))) return null;
    const isAtEdge = this.previous === null ? next !== null && index !== this.instance : next === null;
    const sumsBattery = [this.section, this.whole].some((tally) => tally.has('sum', 1, figures[1]));
    if (isAtEdge || nextToSummary || sumsBattery || figures.some(({ value }) => Number.isNaN(value))) {
      return { skip: 'summary' };
    }
    if (index === this.instance || (this.previous === null && next === null)) return null;
    return {
      doubt: `is labelled ${shown(label)}, but does not sum up the rows above it. Delete it, or rename it if it is a sensor.`,
    };
  }

  /** A row with no telling label whose numbers are the sum, or without an id the mean, of those above it. */
  private checkUnlabelled(row: Row, group: Group): void {
    const { section, whole, id, previous } = this;
    const [own, before] = [row, previous].map((one) => textOf(one?.cells[id]));
    const lacksId = own === '' && before !== '' && !this.idsAreOptional;
    if (!lacksId && !isNear(this.gatherer.start, section.sum[0]) && !isNear(this.gatherer.start, whole.sum[0])) return;
    const figures = [this.start, this.battery].map((column) => figureOf(row.cells[column]));
    const exact = figures.map((figure) => ({ ...figure, slack: 0 }));
    const tally = [section, whole].find((one) =>
      lacksId
        ? (one.has('sum', 1, figures[1]) && one.sum[1] > 0) || one.matches('mean', figures)
        : one.matches('sum', exact),
    );
    if (tally === undefined) return;
    const place = this.table.place(row.line);
    if (lacksId) {
      group.fault ??= `${place} is probably a total: it has no id, and sums up the rows above it. ${SUMMARY_MEND} give it an id.`;
    } else if (tally.sum[0] !== 0 && ((id < 0 && tally.count > 3) || (/\d/.test(before) && !/\d/.test(own)))) {
      group.fault ??= `${place} is probably a total: it is the sum of the rows above it. ${SUMMARY_MEND} list it earlier.`;
    } else if (tally.sum[0] !== 0) this.notice(`Took ${place} as a sensor, though it is the sum of the rows above it.`);
  }

  /** A last row under a label in any language, or under none, whose numbers are the mean of those above it. */
  private checkLast(row: Row, group: Group): void {
    const figures = [this.start, this.battery].map((column) => figureOf(row.cells[column]));
    const isMean = (tally: Tally): boolean =>
      tally.count > 2 && tally.min[1] < tally.max[1] && tally.matches('mean', figures);
    if (!isMean(this.section) && !isMean(this.whole)) return;
    const [own, before] = [row, this.previous].map((one) => /\d/.test(textOf(one?.cells[this.id])));
    const place = this.table.place(row.line);
    if (!own && !this.idsAreOptional && (before || figures.some(({ slack }) => slack < 0.001))) {
      group.fault ??= `${place} is probably an average: it is the mean of the rows above it. ${SUMMARY_MEND} list it earlier.`;
    } else this.notice(`Took ${place} as a sensor, though it is about the mean of the rows above it.`);
  }

  /** Totals are also put above what they sum. */
  private checkFirst(): void {
    const { first, whole, previous } = this;
    if (first === null || whole.count < 3) return;
    const { cells, line } = first.row;
    const label = textOf(cells[this.id]);
    const isUnnamed = label === '' && (this.id < 0 ? whole.count > 4 : textOf(previous?.cells[this.id]) !== '');
    if (!isUnnamed && !SUM.test(label)) return;
    const halves = [this.start, this.battery].map((column, k) =>
      isNear(2 * figureOf(cells[column]).value, whole.sum[k]),
    );
    if (!halves[1] || (!halves[0] && (this.id < 0 || !isUnnamed))) return;
    const place = this.table.place(line);
    first.group.fault ??= `${place} is probably a total: it is the sum of the rows below it. ${SUMMARY_MEND} list it later.`;
  }
}

const isNear = (value: number, sum: number): boolean => sum !== 0 && Math.abs(value - sum) <= 1e-9 * Math.abs(sum);

/** The index of a row's first filled cell. */
function leadOf(cells: readonly Cell[]): number {
  let index = 0;
  while (index < cells.length - 1 && (cells[index] === '' || cells[index] === undefined)) index++;
  return index;
}
