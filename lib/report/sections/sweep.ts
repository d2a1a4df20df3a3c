import type { Units } from '../../model/problem.js';
import type { Baseline, Status } from '../../model/result.js';
import { counted, grouped } from '../../model/text.js';
import { type Axis, cellAt, varying } from '../../sweeps/grid.js';
import type { AxisValue, Cell } from '../../sweeps/spec.js';
import type { Sweep } from '../../sweeps/sweep.js';
import { type CellSummary, type Statistics, summarizer } from '../../sweeps/tally.js';
import {
  BASELINE_NAMES,
  type Figure,
  figureFile,
  figuresOf,
  isNumeric,
  numericValue,
  panelChart,
  valueLabel,
} from '../charts/curves.js';
import { histogramFile } from '../charts/lifetimes.js';
import { commonUnits, type Digest } from '../digest.js';
import {
  badge,
  type Column,
  type Content,
  card,
  chips,
  html,
  type Key,
  legend,
  type Markup,
  table,
  titled,
} from '../page/markup.js';
import { clip, figure, gapText, timeAxis } from '../page/text.js';
import {
  BY_URGENCY,
  detailSections,
  drawDetails,
  hasHistogram,
  histogramSection,
  instanceCount,
  instanceTable,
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

/** A mean to the same last digit as its margin, which gets two. */
function withMargin(mean: number, margin: number): Markup {
  const power = (value: number): number => Math.floor(Math.log10(Math.abs(value)));
  const digits = margin > 0 && mean !== 0 ? Math.max(1, Math.min(6, 2 + power(mean) - power(margin))) : 4;
  return html`${figure(mean, digits)}\u00a0<span class="lead">±\u00a0${figure(margin, 2)}</span>`;
}

/** The columns of lifetimes, all divided by `per`. A mean is followed by half the width of its confidence interval. */
function lifetimeColumns(baselines: Baseline[], per: number): Column<CellRow>[] {
  const mean = (title: string, of: (row: CellRow) => Statistics | null | undefined): Column<CellRow> => ({
    title,
    kind: 'number',
    key: (row) => of(row)?.mean ?? null,
    cell(row) {
      const statistics = of(row);
      if (!statistics) return '–';
      // What the solver's tolerance leaves of a difference between equal lifetimes is no gain.
      const noise = 1e-6 * (row.lifetimes?.mean ?? 0);
      const margin = statistics.interval && statistics.interval[1] - statistics.mean;
      const clean = (time: number): number => (Math.abs(time) < noise ? 0 : time / per);
      return margin === null ? figure(clean(statistics.mean)) : withMargin(clean(statistics.mean), clean(margin));
    },
  });
  const median = (row: CellRow) => row.lifetimes?.median ?? null;
  return [
    {
      title: 'Median',
      kind: 'number',
      key: median,
      cell: ({ lifetimes }) => (lifetimes ? figure(lifetimes.median / per) : '–'),
    },
    mean('Mean', (row) => row.lifetimes),
    ...baselines.map((name) => mean(`Gain over ${BASELINE_NAMES[name]}`, (row) => row.baselines[name]?.gain)),
  ];
}

function cellTable(sweep: Sweep, summarize: (cell: number) => CellSummary, longest: number, units: Units): Markup {
  const { name, per } = timeAxis(longest, units);
  const byUrgency = Array.from({ length: TROUBLE.length + 1 }, (): CellRow[] => []);
  for (let index = 0; index < sweep.cells; index++) {
    const summary = summarize(index);
    const rows = byUrgency[urgency(summary)];
    if (rows.length < MAX_CELLS) rows.push({ ...summary, cell: cellAt(sweep.grid, index) });
  }
  const worstGap = (row: CellRow) => row.lifetimes?.worstGap ?? null;
  const badges = ({ counts }: CellRow) =>
    BY_URGENCY.map((status) => counts[status] > 0 && [badge(status, `${grouped(counts[status])} ${status}`), ' ']);
  const columns: Column<CellRow>[] = [
    ...varying(sweep.grid).map(axisColumn),
    ...lifetimeColumns(sweep.baselines, per),
    { title: 'Worst gap', kind: 'number minor', key: worstGap, cell: (row) => gapText(worstGap(row)) },
    { title: 'Results', cell: badges, key: urgency },
  ];
  const leftOut = sweep.cells > MAX_CELLS && `Shown are ${MAX_CELLS} of ${grouped(sweep.cells)} cells. `;
  const caption = html`Lifetimes by cell in ${name}, problems first; ± is the 95% confidence interval of the mean.
    ${sweep.baselines.length > 0 && 'A gain is picket’s lifetime minus the baseline’s, on the same instances.'}
    ${leftOut}<code>sweep.csv</code> has every cell, with quartiles and extremes.`;
  return card('The grid', caption, table(columns, byUrgency.flat().slice(0, MAX_CELLS), { stacked: true }));
}

function specChips(sweep: Sweep): Markup {
  const axes = sweep.grid.map(({ name, values }): [string, string] => {
    const more = values.length > MAX_CHIP_VALUES ? ` and ${grouped(values.length - MAX_CHIP_VALUES)} more` : '';
    return [name, values.slice(0, MAX_CHIP_VALUES).map(valueLabel).join(' · ') + more];
  });
  return chips([...axes, sweep.from === null ? ['seeds', grouped(sweep.seeds)] : ['from', clip(sweep.from, 100)]]);
}

function curveMeaning(sweep: Sweep, digest: Digest, { panels, cuts, isClipped }: Figure): string {
  const each = Math.ceil(instanceCount(digest) / sweep.cells);
  const [mark, range] = sweep.cells > 1 ? ['line', 'band'] : ['point', 'bar'];
  const spread =
    sweep.from === null
      ? `A ${mark} is the mean over ${counted(each, 'seed')}, and its ${range} the 95% confidence interval of that mean.`
      : `A ${mark} is the median over ${counted(each, 'instance')}, and its ${range} holds the middle half.`;
  const hasZeros = digest.counts.infeasible + digest.counts.unknown > 0 || sweep.baselines.length > 0;
  const remarks = [
    each > 1 ? spread : 'A point is one instance.',
    isClipped && `A ${range} that reaches the foot of the scale goes on below it.`,
    hasZeros && 'An instance without a plan counts as 0.',
    panels.length > 1 && 'All panels share one scale.',
    cuts.length > 0 && `Shown are ${cuts.join(', ')}; sweep.csv has every cell.`,
  ];
  return remarks.filter(Boolean).join(' ');
}

function figureCard(figure: Figure, meaning: string): Markup {
  const { name, curves, panels } = figure;
  const keys =
    curves.length > 1 &&
    legend(curves.map(({ label, color, baseline }): Key => [label, color, baseline ? 'dashes' : 'line']));
  const drawn = panels.map(({ title, spots }) => titled(title, null, panelChart(figure, spots)));
  return card(
    `Lifetime against ${name}`,
    meaning,
    html`<div class="key">${keys}</div>`,
    panels.length > 1 ? html`<div class="columns panels">${drawn}</div>` : drawn,
  );
}

/** Each of the page's charts as an SVG file, named for the axis that it runs along. */
export function chartFiles(sweep: Sweep, digest: Digest): { name: string; svg: string }[] {
  const units = commonUnits(digest);
  const files = figuresOf(sweep, summarizer(digest.tally, sweep), units).map((figure) => ({
    name: `chart-${figure.name}.svg`,
    svg: figureFile(figure, curveMeaning(sweep, digest, figure)),
  }));
  if (sweep.cells > 1 || !hasHistogram(digest)) return files;
  return [...files, { name: 'chart-lifetimes.svg', svg: histogramFile(digest.bins, units) }];
}

/** A sweep's page. `notes` follow its opening. */
export function sweepSections(sweep: Sweep, digest: Digest, notes: Content): Markup {
  const [summarize, units] = [summarizer(digest.tally, sweep), commonUnits(digest)];
  const isGenerated = sweep.from === null;
  // The first instances of a generated sweep differ only in their seeds, so one of them says it all.
  const drawn = drawDetails(digest, isGenerated ? 1 : undefined);
  const figures = figuresOf(sweep, summarize, units).map((figure) =>
    figureCard(figure, curveMeaning(sweep, digest, figure)),
  );
  const hasGrid = isGenerated || instanceCount(digest) > sweep.cells || sweep.baselines.length > 0;
  return html`<section class="card">${statusTiles(digest)}${specChips(sweep)}</section>${notes}
    ${figures}${sweep.cells === 1 && histogramSection(digest)}
    ${hasGrid && cellTable(sweep, summarize, digest.range?.[1] ?? 0, units)}
    ${isGenerated ? instanceTable('Instances that are not settled', digest, TROUBLE, drawn) : instanceTable('Instances', digest, BY_URGENCY, drawn)}
    ${detailSections(digest, drawn)}`;
}
