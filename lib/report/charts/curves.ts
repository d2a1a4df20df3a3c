import { grouped } from '../../model/text.js';
import { type Axis, cellAt, cellCount, type Grid, stride, valueText, varying } from '../../sweeps/grid.js';
import type { AxisValue } from '../../sweeps/spec.js';
import type { CellSummary } from '../../sweeps/tally.js';
import { html, type Key, legend, type Markup, titled } from '../page/markup.js';
import { SERIES_COLORS } from '../page/style.js';
import { clip, figure } from '../page/text.js';
import { bandedLine, chart, labelWidth, margins, scaleAxis, WIDTHS } from './chart.js';
import { lifetimeScale, linearScale, logScale, type Scale } from './scale.js';

const MAX_SECTIONS = 3;
const MAX_PANELS = 8;
const MAX_POINTS = 60;
const MAX_LINES = SERIES_COLORS.length;

export const valueLabel = (value: AxisValue): string =>
  typeof value === 'number' ? figure(value, 7) : clip(valueText(value), 24);

export const numericValue = (value: AxisValue): number => (value === 'static' ? Infinity : Number(value));
export const isNumeric = (axis: Axis): boolean =>
  axis.values.every((value) => typeof value === 'number' || value === 'static');

/** Up to `most` evenly spread indices into the axis's values, in ascending order of value where they have one. */
function pick(axis: Axis, most: number): number[] {
  const indices = [...axis.values.keys()];
  if (isNumeric(axis)) indices.sort((i, j) => numericValue(axis.values[i]) - numericValue(axis.values[j]));
  if (indices.length <= most) return indices;
  return Array.from({ length: most }, (_, i) => indices[Math.round((i * (indices.length - 1)) / (most - 1))]);
}

/** Whether ascending values grow by factors, as 10, 30 and 100 do, rather than by steps. */
function isGeometric(numbers: number[]): boolean {
  const positive = numbers.filter((number) => number > 0);
  const [least, middle, most] = [0, 0.5, 1].map((share) => positive[Math.floor(share * (positive.length - 1))]);
  return most >= 10 * least && middle < most / 3;
}

/** The scale of the horizontal axis, and the position on it of each value. */
function across(axis: Axis, values: AxisValue[], steps: number): { scale: Scale; positions: number[] } {
  const numbers = isNumeric(axis) ? values.map(numericValue) : [...values.keys()];
  const isLog = isNumeric(axis) && (numbers.includes(Infinity) || isGeometric(numbers));
  const scale = isLog ? logScale(numbers, steps) : linearScale(numbers[0], numbers[numbers.length - 1], steps);
  const positions = numbers.map(scale.at);
  const haveRoom = positions.every((position, i) => i === 0 || position - positions[i - 1] > 0.5 / steps);
  if (haveRoom || !isNumeric(axis)) {
    scale.ticks = positions.map((position, i) => ({ position, label: valueLabel(values[i]) }));
  } else {
    scale.ticks = scale.ticks.map((tick) => (tick.label === figure(Infinity) ? { ...tick, label: 'static' } : tick));
  }
  return { scale, positions };
}

/** For each line and each value across, the lower quartile, the median and the upper quartile, if the cell has any. */
type Lines = (number[] | null)[][];

function panel(title: string, axis: Axis, values: AxisValue[], lines: Lines, width: number): Markup {
  const y = lifetimeScale(
    lines.flat(2).filter((value) => value !== null),
    6,
  );
  const picture = chart(`Lifetime against ${axis.name}`, width, width > WIDTHS.half ? 360 : 270, (pixels) => {
    const { scale, positions } = across(axis, values, Math.floor(pixels / 70));
    const series = lines.flatMap((line, i) => {
      const points = line.flatMap((point, j) => (point === null ? [] : [[positions[j], ...point.map(y.at)]]));
      return bandedLine(points, SERIES_COLORS[i]);
    });
    return {
      grid: margins(8, 12, 44, labelWidth(y.ticks.map((tick) => tick.label))),
      xAxis: scaleAxis(scale, { name: axis.name + (scale.isLog ? ' (log scale)' : ''), inset: 0.04, lines: false }),
      yAxis: scaleAxis(y, { inset: 0.03 }),
      series,
    };
  });
  return titled(title, y.isLog ? 'lifetime (log scale)' : 'lifetime', picture);
}

type Summarize = (cell: number) => CellSummary;

/** Lifetime against `x`, with one line per value of `byLine` and one panel per combination of the other axes. */
function section(grid: Grid, x: Axis, byLine: Axis | undefined, summarize: Summarize, meaning: string): Markup {
  const others = varying(grid).filter((axis) => axis !== x && axis !== byLine);
  const points = pick(x, MAX_POINTS);
  const lines = byLine ? pick(byLine, MAX_LINES) : [0];
  const panels = cellCount(others);

  const figures = Array.from({ length: Math.min(panels, MAX_PANELS) }, (_, index) => {
    const fixed = cellAt(others, index) as Record<string, AxisValue>;
    const base = others.reduce((sum, axis) => sum + axis.values.indexOf(fixed[axis.name]) * stride(grid, axis), 0);
    const data = lines.map((line) =>
      points.map((point) => {
        const { spread } = summarize(base + point * stride(grid, x) + (byLine ? line * stride(grid, byLine) : 0));
        return spread && [spread.q25, spread.median, spread.q75];
      }),
    );
    const title = others.map(({ name }) => `${name} ${valueLabel(fixed[name])}`).join(' · ');
    const values = points.map((point) => x.values[point]);
    return panel(title, x, values, data, panels > 1 ? WIDTHS.half : WIDTHS.full);
  });

  const keys =
    byLine &&
    lines.map((line, i): Key => [`${byLine.name} ${valueLabel(byLine.values[line])}`, SERIES_COLORS[i], 'line']);
  const cuts = [
    panels > MAX_PANELS && `${MAX_PANELS} of ${grouped(panels)} panels`,
    byLine &&
      byLine.values.length > MAX_LINES &&
      `${MAX_LINES} of ${grouped(byLine.values.length)} values of ${byLine.name}`,
    x.values.length > MAX_POINTS && `${MAX_POINTS} of ${grouped(x.values.length)} values of ${x.name}`,
  ].filter(Boolean);
  return html`<section class="card"><h2>Lifetime against ${x.name}</h2>
    <div><p class="caption">${meaning}${panels > 1 && ' Each panel has its own scale.'}
      ${cuts.length > 0 && html`Shown are ${cuts.join(', ')}; <code>sweep.csv</code> has every cell.`}</p>${keys && legend(keys)}</div>
    ${panels > 1 ? html`<div class="columns">${figures}</div>` : figures}</section>`;
}

/** Curves against the axis with the most values, numeric if any is, and against others that have three numbers. */
export function curveSections(grid: Grid, summarize: Summarize, meaning: string): Markup[] {
  const ranked = varying(grid).toSorted((a, b) => +isNumeric(b) - +isNumeric(a) || b.values.length - a.values.length);
  const acrosses = ranked.filter((axis, rank) => rank === 0 || (isNumeric(axis) && axis.values.length >= 3));
  return acrosses.slice(0, MAX_SECTIONS).map((x) => {
    const rest = ranked.filter((axis) => axis !== x);
    const byLine = rest.find((axis) => axis.values.length <= MAX_LINES) ?? rest[0];
    return section(grid, x, byLine, summarize, meaning);
  });
}
