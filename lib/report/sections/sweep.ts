import type { Status } from '../../model/result.js';
import { counted, grouped } from '../../model/text.js';
import { type Axis, cellAt, varying } from '../../sweeps/grid.js';
import type { AxisValue, Cell } from '../../sweeps/spec.js';
import type { Sweep } from '../../sweeps/sweep.js';
import { type CellSummary, summarizer } from '../../sweeps/tally.js';
import { curveSections, isNumeric, numericValue, valueLabel } from '../charts/curves.js';
import type { Digest } from '../digest.js';
import { badge, type Column, chips, html, type Markup, table } from '../page/markup.js';
import { clip, gapText } from '../page/text.js';
import {
  BY_URGENCY,
  detailSections,
  histogramSection,
  instanceCount,
  instanceTable,
  optionalFigure,
  statusTiles,
} from './batch.js';

const MAX_CELLS = 300;
const MAX_CHIP_VALUES = 8;

/** In a sweep `infeasible` is a finding like any other; these call for action. */
const TROUBLE: Status[] = ['failed', 'invalid', 'unknown', 'feasible'];

type CellRow = CellSummary & { cell: Cell };

function urgency({ counts }: CellSummary): number {
  const rank = TROUBLE.findIndex((status) => counts[status] > 0);
  return rank < 0 ? TROUBLE.length : rank;
}

function axisColumn(axis: Axis): Column<CellRow> {
  const value = (row: CellRow) => row.cell[axis.name] as AxisValue;
  const cell = (row: CellRow) => valueLabel(value(row));
  return isNumeric(axis)
    ? { title: axis.name, cell, key: (row) => numericValue(value(row)) }
    : { title: axis.name, cell };
}

function statistic(title: string, field: 'median' | 'mean' | 'std', kind: Column<CellRow>['kind']): Column<CellRow> {
  const key = (row: CellRow) => row.spread?.[field] ?? null;
  return { title, kind, key, cell: (row) => optionalFigure(key(row)) };
}

function cellTable(sweep: Sweep, summarize: (cell: number) => CellSummary): Markup {
  const byUrgency = Array.from({ length: TROUBLE.length + 1 }, (): CellRow[] => []);
  for (let index = 0; index < sweep.cells; index++) {
    const summary = summarize(index);
    const rows = byUrgency[urgency(summary)];
    if (rows.length < MAX_CELLS) rows.push({ ...summary, cell: cellAt(sweep.grid, index) });
  }
  const worstGap = (row: CellRow) => row.spread?.worstGap ?? null;
  const badges = ({ counts }: CellRow) =>
    BY_URGENCY.map((status) => counts[status] > 0 && badge(status, `${grouped(counts[status])} ${status}`));
  const columns: Column<CellRow>[] = [
    ...varying(sweep.grid).map(axisColumn),
    statistic('Median', 'median', 'number'),
    statistic('Mean', 'mean', 'number minor'),
    statistic('Std. dev.', 'std', 'number minor'),
    { title: 'Worst gap', kind: 'number minor', key: worstGap, cell: (row) => gapText(worstGap(row)) },
    { title: 'Results', cell: badges, key: urgency },
  ];
  const leftOut = sweep.cells > MAX_CELLS && `Shown are ${MAX_CELLS} of ${grouped(sweep.cells)} cells. `;
  return html`<section class="card"><h2>The grid</h2><p class="caption">Lifetimes by cell, problems first.
    ${leftOut}<code>sweep.csv</code> has every cell, with quartiles and extremes.</p>
    ${table(columns, byUrgency.flat().slice(0, MAX_CELLS))}</section>`;
}

function specChips(sweep: Sweep): Markup {
  const axes = sweep.grid.map(({ name, values }): [string, string] => {
    const more = values.length > MAX_CHIP_VALUES ? ` and ${grouped(values.length - MAX_CHIP_VALUES)} more` : '';
    return [name, values.slice(0, MAX_CHIP_VALUES).map(valueLabel).join(' · ') + more];
  });
  return chips([...axes, sweep.from === null ? ['seeds', grouped(sweep.seeds)] : ['from', clip(sweep.from, 100)]]);
}

function curveMeaning(sweep: Sweep, digest: Digest): string {
  const each = Math.ceil(instanceCount(digest) / sweep.cells);
  const over = counted(each, sweep.from === null ? 'seed' : 'instance');
  const line =
    each > 1 ? `A line is the median over ${over}, and its band holds the middle half.` : 'A point is one instance.';
  const hasZeros = digest.counts.infeasible + digest.counts.unknown > 0;
  return hasZeros ? `${line} An instance without a deployment counts as 0.` : line;
}

export function sweepSections(sweep: Sweep, digest: Digest): Markup {
  const summarize = summarizer(digest.tally, sweep);
  const isGenerated = sweep.from === null;
  // The first instances of a generated sweep differ only in their seeds, so one of them says it all.
  const details = digest.details.toSorted((a, b) => a.row.index - b.row.index).slice(0, isGenerated ? 1 : undefined);
  const shown = { ...digest, details };
  return html`<section class="card">${statusTiles(digest)}${specChips(sweep)}</section>
    ${sweep.cells > 1 ? curveSections(sweep.grid, summarize, curveMeaning(sweep, digest)) : histogramSection(digest)}
    ${(isGenerated || instanceCount(digest) > sweep.cells) && cellTable(sweep, summarize)}
    ${isGenerated ? instanceTable('Instances that are not settled', shown, TROUBLE) : instanceTable('Instances', shown, BY_URGENCY)}
    ${detailSections(shown)}`;
}
