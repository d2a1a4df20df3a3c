import type { Status } from '../../model/result.js';
import { counted, grouped } from '../../model/text.js';
import { histogramChart } from '../charts/lifetimes.js';
import { bestRows, type Digest, MAX_ROWS, type Row, rowGap } from '../digest.js';
import { badge, type Column, type Content, html, type Markup, table, tiles, wrappable } from '../page/markup.js';
import { figure, gapText } from '../page/text.js';
import { instanceSection } from './instance.js';

/** From the status that most needs attention to the one that needs none. */
export const BY_URGENCY: Status[] = ['failed', 'invalid', 'unknown', 'infeasible', 'feasible', 'optimal'];

export const MEANINGS: Record<Status, string> = {
  optimal: 'proven best',
  feasible: 'verified, not proven best',
  infeasible: 'proven impossible',
  unknown: 'out of time, no deployment',
  invalid: 'malformed input',
  failed: 'given up or cancelled',
};

const MIN_FOR_HISTOGRAM = 30;

export const total = (counts: number[]): number => counts.reduce((sum, value) => sum + value, 0);
export const instanceCount = (digest: Digest): number => total(Object.values(digest.counts));

export function statusTiles({ counts, range }: Digest): Markup {
  const present = BY_URGENCY.filter((status) => counts[status] > 0);
  const items = present.map((status): [Content, Content, Content] => [
    badge(status),
    grouped(counts[status]),
    MEANINGS[status],
  ]);
  if (range !== null) {
    const remark = counts.infeasible + counts.unknown > 0 && 'among those above 0';
    items.push(['Shortest lifetime', figure(range[0]), remark], ['Longest lifetime', figure(range[1]), null]);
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

export const optionalFigure = (value: number | null | undefined): string =>
  value === null || value === undefined ? '–' : figure(value, 5);

function columns(pictured: Set<number>): Column<Row>[] {
  const name = (row: Row) =>
    pictured.has(row.index) ? html`<a href="#instance-${row.index + 1}">${wrappable(row.id)}</a>` : wrappable(row.id);
  const gap = (row: Row) => (row.status === 'infeasible' ? null : rowGap(row));
  return [
    { title: '#', kind: 'minor', cell: (row) => grouped(row.index + 1), key: (row) => row.index },
    { title: 'Instance', kind: 'text', cell: (row) => [name(row), row.note && html` <small>${row.note}</small>`] },
    { title: 'Status', cell: (row) => badge(row.status), key: (row) => BY_URGENCY.indexOf(row.status) },
    { title: 'Lifetime', kind: 'number', cell: (row) => optionalFigure(row.lifetime), key: (row) => row.lifetime },
    {
      title: 'Upper bound',
      kind: 'number minor',
      cell: (row) => optionalFigure(row.upperBound),
      key: (row) => row.upperBound,
    },
    { title: 'Gap', kind: 'number minor', cell: (row) => gapText(gap(row)), key: gap },
    { title: 'Sensors', kind: 'number minor', cell: (row) => optionalFigure(row.sensors), key: (row) => row.sensors },
    { title: 'Method', kind: 'minor', cell: (row) => row.method ?? '–' },
  ];
}

/** The table of the instances with one of `statuses`, or nothing if there are none. */
export function instanceTable(title: string, digest: Digest, statuses: Status[]): Content {
  const rows = chooseRows(digest, statuses);
  const all = total(statuses.map((status) => digest.counts[status]));
  const leftOut =
    all > rows.length &&
    html` Shown are ${grouped(rows.length)} of ${grouped(all)}: of each status the first ones, and of the feasible
      those with the widest gaps. <code>summary.csv</code> lists them all.`;
  const pictured = new Set(digest.details.map(({ row }) => row.index));
  return (
    all > 0 &&
    html`<section class="card"><h2>${title}</h2><p class="caption">Problems come first. Click a heading to sort.${leftOut}</p>
      ${table(columns(pictured), rows)}</section>`
  );
}

export function histogramSection(digest: Digest): Content {
  const positive = total(Object.values(digest.bins));
  if (positive < MIN_FOR_HISTOGRAM || Object.keys(digest.bins).length < 2) return null;
  const others = instanceCount(digest) - positive;
  return html`<section class="card"><h2>Lifetimes</h2><p class="caption">How many instances reach each lifetime.
    ${others > 0 && `Left out: ${counted(others, 'instance')} without a deployment.`}</p>${histogramChart(digest.bins)}</section>`;
}

/** The pictured instances, each folded but the first. */
export function detailSections(digest: Digest): Content {
  const details = digest.details.toSorted((a, b) => a.row.index - b.row.index);
  if (details.length === 0) return null;
  const all = instanceCount(digest);
  const leftOut =
    details.length < all &&
    html`<p class="caption">${grouped(details.length)} of ${counted(all, 'instance')}. To draw another that has an answer, run
      <code>picket report FILE RESULTS --instance ID</code>.</p>`;
  return html`<h2>In detail</h2>${leftOut}${details.map(
    ({ row, detail }, i) => html`<details class="card"${i === 0 && html` open`}>
      <summary><h3>${wrappable(row.id)}</h3> ${badge(row.status)} <span class="lead">lifetime ${optionalFigure(row.lifetime)}</span></summary>
      <div class="stack" id="instance-${row.index + 1}">${instanceSection(row, detail)}</div></details>`,
  )}`;
}
