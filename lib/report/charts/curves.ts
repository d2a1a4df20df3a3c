import type { Units } from '../../model/problem.js';
import type { Baseline } from '../../model/result.js';
import { grouped } from '../../model/text.js';
import { type Axis, cellAt, cellCount, stride, valueText, varying } from '../../sweeps/grid.js';
import type { AxisValue } from '../../sweeps/spec.js';
import type { Sweep } from '../../sweeps/sweep.js';
import type { CellSummary } from '../../sweeps/tally.js';
import { html, type Markup, SYMBOLS } from '../page/markup.js';
import { COLORS, SERIES_COLORS } from '../page/style.js';
import { clip, figure, timeAxis } from '../page/text.js';
import {
  bandedLine,
  lifetimeScale,
  linearScale,
  logScale,
  picture,
  plane,
  plot,
  type Scale,
  svg,
  svgFile,
  textWidth,
  WIDTHS,
} from './chart.js';

const MAX_FIGURES = 3;
const MAX_PANELS = 8;
const MAX_POINTS = 60;
const MAX_LINES = SERIES_COLORS.length;

export const BASELINE_NAMES: Record<Baseline, string> = {
  'starting-order': 'starting order',
  even: 'evenly spaced',
  static: 'static',
};

/** A baseline has the same colour in every figure. */
const BASELINE_COLORS: Record<Baseline, string> = {
  'starting-order': COLORS.orange,
  even: COLORS.green,
  static: COLORS.pink,
};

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
function across(axis: Axis, values: AxisValue[], steps: number): ReturnType<Figure['across']> {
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

/** The lower edge of a band, its line and its upper edge; null for a cell without a lifetime. */
type Spot = [low: number, middle: number, high: number] | null;

interface Curve {
  label: string;
  color: string;
  baseline?: Baseline;
  /** What its value of the axis that makes the lines adds to the index of a cell. */
  offset: number;
}

/** Lifetime against one axis of a sweep: a line for each curve, in a panel for each combination of the other axes. */
export interface Figure {
  /** The name of the horizontal axis. */
  name: string;
  /** That axis in at most so many steps, with the position on it of each of a curve's spots. */
  across(steps: number): { scale: Scale; positions: number[] };
  curves: Curve[];
  panels: { title: string; spots: Spot[][] }[];
  /** Shared by all panels. */
  scale: Scale;
  scaleName: string;
  /** What there was no room for, such as "8 of 12 panels". */
  cuts: string[];
  /** Whether some band reaches below the scale. */
  isClipped: boolean;
}

/**
 * Seeds are a random sample, so their mean has a confidence interval. A stored batch is none, and is better told by its
 * median and quartiles.
 */
function spotOf(sweep: Sweep, cell: CellSummary, { baseline }: Curve): Spot {
  const statistics = baseline ? cell.baselines[baseline]?.lifetimes : cell.lifetimes;
  if (!statistics) return null;
  if (sweep.from !== null) return [statistics.q25, statistics.median, statistics.q75];
  const [low, high] = statistics.interval ?? [statistics.mean, statistics.mean];
  return [low, statistics.mean, high];
}

function curvesOf({ grid, baselines }: Sweep, byLine: Axis | undefined): Curve[] {
  if (byLine !== undefined) {
    return pick(byLine, MAX_LINES).map((value, i) => ({
      label: `${byLine.name} ${valueLabel(byLine.values[value])}`,
      color: SERIES_COLORS[i],
      offset: value * stride(grid, byLine),
    }));
  }
  const others = baselines.map((baseline) => ({
    label: BASELINE_NAMES[baseline],
    color: BASELINE_COLORS[baseline],
    baseline,
    offset: 0,
  }));
  return [{ label: 'picket', color: COLORS.blue, offset: 0 }, ...others];
}

/** The scale of lifetimes that all of a figure's panels share. */
function upwards(
  sweep: Sweep,
  panels: Figure['panels'],
  units: Units,
): Pick<Figure, 'scale' | 'scaleName' | 'isClipped'> {
  const spots = panels.flatMap((panel) => panel.spots.flat()).filter((spot) => spot !== null);
  const { name, per } = timeAxis(Math.max(0, ...spots.map(([, middle]) => middle)), units);
  // A wide band may reach down to 0, and must not by itself make the scale a logarithmic one.
  const shown = spots
    .flatMap(([low, middle, high]) => [Math.max(low, middle / 2), middle, high])
    .map((time) => time / per);
  const scale = lifetimeScale(shown, 6);
  const foot = scale.isLog ? Math.min(...shown) : 0;
  return {
    scale: { ...scale, at: (value) => scale.at(value / per) },
    scaleName: `${sweep.from === null ? 'mean' : 'median'} lifetime (${name}${scale.isLog ? ', log scale' : ''})`,
    isClipped: spots.some(([low]) => low / per < foot),
  };
}

type Summarize = (cell: number) => CellSummary;

function figureOf(sweep: Sweep, axis: Axis, byLine: Axis | undefined, summarize: Summarize, units: Units): Figure {
  const { grid } = sweep;
  const others = varying(grid).filter((each) => each !== axis && each !== byLine);
  const [points, curves, all] = [pick(axis, MAX_POINTS), curvesOf(sweep, byLine), cellCount(others)];
  const panels = Array.from({ length: Math.min(all, MAX_PANELS) }, (_, index) => {
    const fixed = cellAt(others, index) as Record<string, AxisValue>;
    const base = others.reduce((sum, each) => sum + each.values.indexOf(fixed[each.name]) * stride(grid, each), 0);
    const spots = curves.map((curve) =>
      points.map((point) => spotOf(sweep, summarize(base + curve.offset + point * stride(grid, axis)), curve)),
    );
    return { title: others.map(({ name }) => `${name} ${valueLabel(fixed[name])}`).join(' · '), spots };
  });
  const cuts = [
    all > MAX_PANELS && `${MAX_PANELS} of ${grouped(all)} panels`,
    byLine &&
      byLine.values.length > MAX_LINES &&
      `${MAX_LINES} of ${grouped(byLine.values.length)} values of ${byLine.name}`,
    axis.values.length > MAX_POINTS && `${MAX_POINTS} of ${grouped(axis.values.length)} values of ${axis.name}`,
  ];
  const values = points.map((point) => axis.values[point]);
  return {
    name: axis.name,
    across: (steps) => across(axis, values, steps),
    curves,
    panels,
    ...upwards(sweep, panels, units),
    cuts: cuts.filter((cut) => typeof cut === 'string'),
  };
}

/** A sweep of one cell has no axis to run along, so picket and its baselines stand side by side. */
function strategiesFigure(sweep: Sweep, cell: CellSummary, units: Units): Figure {
  const curves = curvesOf(sweep, undefined);
  const ticks = curves.map(({ label }, i) => ({ label, position: (i + 0.5) / curves.length }));
  const spots = curves.map((curve) => curves.map((other) => (other === curve ? spotOf(sweep, cell, curve) : null)));
  const panels = [{ title: '', spots }];
  const scale = { at: (position: number) => position, ticks, isLog: false };
  const positions = ticks.map(({ position }) => position);
  return {
    name: 'strategy',
    across: () => ({ scale, positions }),
    curves,
    panels,
    ...upwards(sweep, panels, units),
    cuts: [],
  };
}

/**
 * Figures against the axis with the most values, numeric if any is, and against others that have three numbers. Of the
 * remaining axes one makes the lines, unless baselines do.
 */
export function figuresOf(sweep: Sweep, summarize: Summarize, units: Units): Figure[] {
  if (sweep.cells === 1) return sweep.baselines.length > 0 ? [strategiesFigure(sweep, summarize(0), units)] : [];
  const ranked = varying(sweep.grid).toSorted(
    (a, b) => +isNumeric(b) - +isNumeric(a) || b.values.length - a.values.length,
  );
  const acrosses = ranked.filter((axis, rank) => rank === 0 || (isNumeric(axis) && axis.values.length >= 3));
  return acrosses.slice(0, MAX_FIGURES).map((axis) => {
    const rest = sweep.baselines.length > 0 ? [] : ranked.filter((other) => other !== axis);
    return figureOf(sweep, axis, rest.find((other) => other.values.length <= MAX_LINES) ?? rest[0], summarize, units);
  });
}

function panelPlot(
  { name, across, curves, scale, scaleName }: Figure,
  spots: Spot[][],
  width: number,
  height: number,
): Markup {
  const { scale: x, positions } = across(Math.floor(width / 70));
  const series = curves.map(({ color, baseline }, i) => {
    const points = spots[i].flatMap((spot, j) => (spot === null ? [] : [[positions[j], ...spot.map(scale.at)]]));
    return bandedLine(points, color, baseline !== undefined);
  });
  const frame = plane(x, name + (x.isLog ? ' (log scale)' : ''), scale, scaleName, 0.04);
  // The first curve, which is picket's where there are baselines, lies on top.
  return plot(width, height, { ...frame, series: series.reverse().flat() });
}

const PANEL_HEIGHT = 310;

/** One panel of a figure, for the page. */
export function panelChart(figure: Figure, spots: Spot[][]): Markup {
  const [width, height] = figure.panels.length > 1 ? [WIDTHS.half, PANEL_HEIGHT] : [WIDTHS.full, 360];
  return picture(`Lifetime against ${figure.name}`, width, (pixels) =>
    svg(pixels, height, panelPlot(figure, spots, pixels, height)),
  );
}

/** Sets pieces side by side in rows of at most `width`, and gives each its left edge and its row. */
function flow(widths: number[], width: number): [left: number, row: number][] {
  let [left, row] = [0, 0];
  return widths.map((each) => {
    if (left > 0 && left + each > width) [left, row] = [0, row + 1];
    left += each;
    return [left - each, row];
  });
}

/** Text in lines of at most `width`. */
function wrapped(text: string, width: number, isBold: boolean): string[] {
  const words = text.split(' ').filter(Boolean);
  const lines: string[][] = [];
  for (const [i, [, row]] of flow(
    words.map((word) => textWidth(`${word} `, isBold)),
    width,
  ).entries()) {
    lines[row] = [...(lines[row] ?? []), words[i]];
  }
  return lines.map((line) => line.join(' '));
}

/** A figure as a file of its own: the key, the panels and what the lines and bands mean, on white. */
export function figureFile(figure: Figure, meaning: string): string {
  const [margin, leading] = [12, 17];
  const [columns, panelWidth] = figure.panels.length > 1 ? [2, 420] : [1, 600];
  const inner = columns * panelWidth;
  const paragraph = (lines: string[], x: number, y: number) =>
    lines.map((line, i) => html`<text x="${x}" y="${y + 12 + i * leading}">${line}</text>`);

  const curves = figure.curves.length > 1 ? figure.curves : [];
  const places = flow(
    curves.map(({ label }) => Math.ceil(textWidth(label)) + 40),
    inner,
  );
  const keys = curves.map(({ label, color, baseline }, i) => {
    const [x, y] = [margin + places[i][0], margin + places[i][1] * leading];
    return [SYMBOLS[baseline ? 'dashes' : 'line'](x + 8, y + 8, color), paragraph([label], x + 22, y)];
  });
  const top = margin + (curves.length > 0 ? (places[places.length - 1][1] + 1) * leading + 8 : 0);

  const titles = figure.panels.map(({ title }) => wrapped(title, panelWidth - 20, true));
  const head = leading * Math.max(...titles.map((lines) => lines.length));
  const pitch = head + PANEL_HEIGHT + 8;
  const panels = figure.panels.map(({ spots }, i) => {
    const [x, y] = [margin + (i % columns) * panelWidth, top + Math.floor(i / columns) * pitch];
    return html`<g font-weight="bold">${paragraph(titles[i], x, y)}</g>
      <g transform="translate(${x} ${y + head})">${panelPlot(figure, spots, panelWidth - 12, PANEL_HEIGHT)}</g>`;
  });
  const bottom = top + Math.ceil(panels.length / columns) * pitch;

  const notes = wrapped(meaning, inner, false);
  const body = html`<g fill="${COLORS.ink}">${keys}${panels}</g><g fill="${COLORS.muted}">${paragraph(notes, margin, bottom)}</g>`;
  return svgFile(`Lifetime against ${figure.name}`, inner + 2 * margin, bottom + notes.length * leading + margin, body);
}
