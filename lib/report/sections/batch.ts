import type { Status } from '../../model/result.js';
import { counted, grouped } from '../../model/text.js';
import { histogramChart } from '../charts/lifetimes.js';
import { bestRows, commonUnits, type Digest, MAX_ROWS, type Row, rowGap, SHEET_ROWS } from '../digest.js';
import {
  badge,
  type Column,
  type Content,
  card,
  html,
  type Markup,
  type Tile,
  table,
  tiles,
  wrappable,
} from '../page/markup.js';
import { gapText, timePhrase, timeText } from '../page/text.js';
import { instanceCards } from './instance.js';

/** From the status that most needs attention to the one that needs none. */
export const BY_URGENCY: Status[] = ['failed', 'invalid', 'unknown', 'infeasible', 'feasible', 'optimal'];

export const MEANINGS: Record<Status, string> = {
  optimal: 'proven best',
  feasible: 'verified, not proven best',
  infeasible: 'proven impossible',
  unknown: 'no plan found in time',
  invalid: 'malformed input',
  failed: 'given up or cancelled',
};

const MIN_FOR_HISTOGRAM = 30;
/** The bytes that the instances in detail may take between them. The tables and curves of a run need under 2 MB. */
const DETAIL_BYTES = 3e6;

export const total = (counts: number[]): number => counts.reduce((sum, value) => sum + value, 0);
export const instanceCount = (digest: Digest): number => total(Object.values(digest.counts));

/** What to say of a lifetime that stands alone, if it has no unit of its own to show. */
function unitRemark({ timeUnits = [''] }: Digest): string | false {
  return timeUnits.length > 1 ? 'in units that differ' : timeUnits[0] === '' && 'time units';
}

/** One plain sentence on a whole batch, and what its plans are the best of. */
export function batchVerdict(digest: Digest): Markup {
  const { counts, range, timeUnits = [] } = digest;
  const [all, planned] = [instanceCount(digest), counts.optimal + counts.feasible];
  const share = planned === 0 ? 'None' : planned === all ? 'Each' : grouped(planned);
  const subject = all === 1 ? 'The instance' : `${share} of the ${counted(all, 'instance')}`;
  const verb = planned > 1 && planned < all ? 'have' : 'has';
  const times = timeUnits.length > 1 ? [] : (range ?? []).map((lifetime) => timePhrase(lifetime, commonUnits(digest)));
  const span = times[0] === times[1] ? times[0] : `between ${times[0]?.replace(/ time units?$/, '')} and ${times[1]}`;
  const plan = all === 1 && planned === 0 ? 'no plan' : 'a plan';
  return html`<div><p class="verdict">${subject} ${verb} ${plan}${times.length > 0 && `, which lasts ${span}`}.</p>
    ${planned > 0 && html`<p>A plan that is called optimal is the best in which each sensor moves once.</p>`}</div>`;
}

export function statusTiles(digest: Digest): Markup {
  const { counts, range } = digest;
  const present = BY_URGENCY.filter((status) => counts[status] > 0);
  const items = present.map((status): Tile => [badge(status), grouped(counts[status]), MEANINGS[status]]);
  if (range !== null) {
    const [shortest, longest] = range.map((lifetime) => timeText(lifetime, commonUnits(digest)));
    const remarks = [unitRemark(digest), counts.infeasible + counts.unknown > 0 && 'among those above 0'];
    items.push(
      ['Shortest lifetime', shortest, remarks.filter(Boolean).join(', ')],
      ['Longest lifetime', longest, remarks[0]],
    );
  }
  return tiles(items);
}

/** Shares the table out, so that a flood of one status cannot crowd out the others. */
function chooseRows(digest: Digest, statuses: Status[]): Row[] {
  const lists = statuses.map((status) => bestRows(digest.rows[status]));
  let depth = MAX_ROWS;
  while (total(lists.map((rows) => Math.min(rows.length, depth))) > MAX_ROWS) depth--;
  return lists.flatMap((rows) => rows.slice(0, depth));
}

function rowTime(row: Row, field: 'lifetime' | 'upperBound'): string {
  const [time, isOpenBound] = [row[field], field === 'upperBound' && row.status !== 'optimal'];
  if (row.status === 'infeasible' || time === 0) return field === 'lifetime' ? 'no plan' : '–';
  return time === null ? '–' : timeText(time, { time: row.timeUnit }, isOpenBound ? 'up' : 'down');
}

const plainGap = (gap: number | null): string => (gap !== null && gap < 1e-4 ? '<\u00a00.01%' : gapText(gap));

function columns(pictured: Set<number>, rows: Row[]): (Column<Row> | false)[] {
  const name = (row: Row) =>
    pictured.has(row.index) ? html`<a href="#instance-${row.index + 1}">${wrappable(row.id)}</a>` : wrappable(row.id);
  const gap = (row: Row) => (row.status === 'infeasible' ? null : rowGap(row));
  return [
    { title: '#', kind: 'minor', cell: (row) => grouped(row.index + 1), key: (row) => row.index },
    {
      title: 'Instance',
      kind: 'text',
      cell: (row) => [name(row), row.note && html` <small class="note">${row.note}</small>`],
    },
    { title: 'Status', cell: (row) => badge(row.status), key: (row) => BY_URGENCY.indexOf(row.status) },
    { title: 'Lifetime', kind: 'number', cell: (row) => rowTime(row, 'lifetime'), key: (row) => row.lifetime },
    {
      title: 'Upper bound',
      kind: 'number minor',
      cell: (row) => rowTime(row, 'upperBound'),
      key: (row) => row.upperBound,
    },
    { title: 'Gap', kind: 'number minor', cell: (row) => plainGap(gap(row)), key: gap },
    {
      title: 'Sensors',
      kind: 'number minor',
      cell: (row) => (row.sensors === null ? '–' : grouped(row.sensors)),
      key: (row) => row.sensors,
    },
    { title: 'Method', kind: 'minor', cell: (row) => row.method?.replaceAll('-', '-\u2060') ?? '–' },
    rows.some((row) => row.isCertified) && {
      title: 'Certificate',
      kind: 'minor',
      cell: (row) => (row.isCertified ? 'yes' : 'no'),
    },
  ];
}

/** The table of the instances with one of `statuses`, or nothing if there are none. */
export function instanceTable(title: string, digest: Digest, statuses: Status[], drawn: Drawn[]): Content {
  const rows = chooseRows(digest, statuses);
  const all = total(statuses.map((status) => digest.counts[status]));
  const leftOut =
    all > rows.length &&
    html` Shown are ${grouped(rows.length)} of ${grouped(all)}: of each status the first ones, and of the feasible
      those with the widest gaps. <code>summary.csv</code> lists them all.`;
  const pictured = new Set(drawn.map(({ index }) => index));
  const caption = [
    html`Problems come first. <span class="hint">Click a heading to sort. </span>`,
    rows.some((row) => row.lifetime && row.timeUnit === undefined) && 'A bare time is in its instance’s own units.',
    leftOut,
  ];
  return all > 0 && card(title, caption, table(columns(pictured, rows), rows));
}

export function hasHistogram({ bins }: Digest): boolean {
  return total(Object.values(bins)) >= MIN_FOR_HISTOGRAM && Object.keys(bins).length > 1;
}

export function histogramSection(digest: Digest): Content {
  if (!hasHistogram(digest)) return null;
  const others = instanceCount(digest) - total(Object.values(digest.bins));
  return html`<section class="card"><h2>Lifetimes</h2><p class="caption">How many instances reach each lifetime.
    ${others > 0 && `Left out: ${counted(others, 'instance')} without a plan.`}</p>${histogramChart(digest.bins, commonUnits(digest))}</section>`;
}

/** An instance in detail, with its index in the run. */
export interface Drawn {
  index: number;
  markup: Markup;
}

/** Up to `most` of the pictured instances, as many as the page has room for, each folded but the first. */
export function drawDetails(digest: Digest, most = Infinity): Drawn[] {
  const drawn: Drawn[] = [];
  let bytes = 0;
  for (const { row, detail } of digest.details.toSorted((a, b) => a.row.index - b.row.index).slice(0, most)) {
    const markup = html`<details class="card"${drawn.length === 0 && html` open`}>
      <summary><h3>${wrappable(row.id)}</h3> ${badge(row.status)} ${row.lifetime !== 0 && html`<span class="lead">${timePhrase(row.lifetime ?? 0, { time: row.timeUnit })}</span>`}</summary>
      <div id="instance-${row.index + 1}" class="cards">${instanceCards(row, detail, SHEET_ROWS.amongOthers)}</div></details>`;
    bytes += Buffer.byteLength(markup.source);
    if (bytes > DETAIL_BYTES) break;
    drawn.push({ index: row.index, markup });
  }
  return drawn;
}

export function detailSections(digest: Digest, drawn: Drawn[]): Content {
  if (drawn.length === 0) return null;
  const all = instanceCount(digest);
  const leftOut =
    drawn.length < all &&
    html`<p class="caption">${grouped(drawn.length)} of ${counted(all, 'instance')}. To draw another that has an answer, run
      <code>picket report FILE RESULTS</code> with <code>--instance ID</code>.</p>`;
  return html`<h2>In detail</h2>${leftOut}${drawn.map(({ markup }) => markup)}`;
}
