import { BarChart, CustomChart, type CustomSeriesOption, LineChart, type LineSeriesOption } from 'echarts/charts';
import { GridComponent } from 'echarts/components';
import { type EChartsCoreOption, format, init, use } from 'echarts/core';
import { SVGRenderer } from 'echarts/renderers';
import { type Content, html, Markup } from '../page/markup.js';
import { CHART_FONT, COLORS } from '../page/style.js';
import { figure, legible } from '../page/text.js';

/**
 * Maps values to positions from 0 to 1. Charts are drawn in these positions, since lifetimes span far more than the
 * chart library's own axes can label, and since 0 and "static" need a place on a logarithmic axis.
 */
export interface Scale {
  at(value: number): number;
  ticks: { position: number; label: string }[];
  isLog: boolean;
}

/** The least share of a logarithmic axis that is set aside for 0, and for infinity. */
const SLOT = 0.14;

function withTicks(place: (value: number) => number, values: number[], digits: number, isLog: boolean): Scale {
  const at = (value: number) => Math.max(0, Math.min(1, place(value)));
  return { at, isLog, ticks: values.map((value) => ({ position: at(value), label: figure(value, digits) })) };
}

function roundStep(span: number, steps: number): number {
  const power = 10 ** Math.floor(Math.log10(span / steps));
  return power * ([1, 2, 5].find((factor) => factor * power * steps >= span * (1 - 1e-9)) ?? 10);
}

/** From `least` to `most` in at most `steps` round steps. With `pad`, it grows to end on a step. */
export function linearScale(least: number, most: number, steps: number, pad = false): Scale {
  const size = Math.max(Math.abs(least), Math.abs(most));
  const span = most - least > 1e-13 * size ? most - least : size || 1;
  const step = roundStep(span, steps);
  const first = pad ? Math.floor(least / step + 1e-9) : Math.ceil(least / step - 1e-9);
  const last = pad ? Math.ceil((least + span) / step - 1e-9) : Math.floor((least + span) / step + 1e-9);
  const [start, width] = pad ? [first * step, (last - first) * step] : [least, span];
  const values = Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step);
  const digits = Math.min(15, Math.max(3, 1 + Math.ceil(Math.log10(size / step))));
  return withTicks((value) => (value - start) / width, values, digits, false);
}

/** The whole barrier, with a tick at its end even if that is no round number. */
export function barrierScale(length: number, steps: number): Scale {
  const scale = linearScale(0, length, steps);
  const ticks = scale.ticks.filter((tick) => tick.position < 1 - 0.7 / steps);
  return { ...scale, ticks: [...ticks, { position: 1, label: figure(length) }] };
}

/** A logarithmic scale over positive values, with a slot at the start for 0 and at the end for infinity if present. */
export function logScale(values: number[], steps: number): Scale {
  const powers = values.filter((value) => value > 0 && value < Infinity).map(Math.log10);
  const [low, high] = powers.length > 0 ? [Math.min(...powers), Math.max(...powers)] : [0, 0];
  const slots = [0, Infinity].filter((value) => values.includes(value));
  const slot = Math.max(SLOT, 1 / Math.max(4, new Set(values).size));
  const [start, end] = [slots.includes(0) ? slot : 0, slots.includes(Infinity) ? 1 - slot : 1];
  const place = (value: number) => {
    if (value <= 0 || value === Infinity) return value <= 0 ? 0 : 1;
    return start + (end - start) * (high > low ? (Math.log10(value) - low) / (high - low) : 0.5);
  };
  const factors = [
    [1, 2, 5],
    [1, 3],
  ].find((list) => (high - low) * list.length <= steps) ?? [1];
  const jump = Math.max(1, Math.ceil((high - low) / steps));
  const ticks: number[] = [];
  for (let power = Math.floor(low / jump) * jump; power <= high; power += jump) {
    ticks.push(...factors.map((factor) => Number(`${factor}e${power}`)));
  }
  const inside = ticks.filter((tick) => Math.log10(tick) >= low - 1e-9 && Math.log10(tick) <= high + 1e-9);
  return withTicks(place, [...slots, ...inside], 3, true);
}

/** Whether the positive values differ so much that a linear scale would hide the small ones. */
export function spansDecades(values: number[]): boolean {
  const positive = values.filter((value) => value > 0 && value < Infinity);
  return Math.max(...positive) >= 20 * Math.min(...positive);
}

/** A scale for lifetimes: linear from 0, unless they span decades. */
export function lifetimeScale(values: number[], steps: number): Scale {
  return spansDecades(values) ? logScale(values, steps) : linearScale(0, Math.max(0, ...values), steps, true);
}

use([BarChart, CustomChart, LineChart, GridComponent, SVGRenderer]);

/** Widths in pixels of the page's columns. */
export const WIDTHS = { full: 974, major: 630, half: 471, minor: 312, phone: 330 };

export const FONT_SIZE = 12;
const LABEL = { color: COLORS.muted, fontSize: FONT_SIZE, fontFamily: 'sans-serif' };

/** A drawing of `width` by `height` pixels. Outside a page it needs the `attributes` that say where it stands. */
export function svg(width: number, height: number, body: Content, attributes?: Markup): Markup {
  return html`<svg ${attributes} width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"
    font-family="${CHART_FONT}" font-size="${FONT_SIZE}">${body}</svg>`;
}

/** A drawing as a file of its own, on white. */
export function svgFile(title: string, width: number, height: number, body: Content): string {
  const ground = html`<title>${title}</title><rect width="${width}" height="${height}" fill="${COLORS.paper}"/>`;
  const { source } = svg(width, height, [ground, body], html`xmlns="http://www.w3.org/2000/svg"`);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${source}\n`;
}

/** The shapes of a chart, to go inside an `svg` of the same size. */
export function plot(width: number, height: number, option: EChartsCoreOption): Markup {
  const instance = init(null, null, { renderer: 'svg', ssr: true, width, height });
  try {
    instance.setOption({ animation: false, textStyle: LABEL, ...option });
    // Hover styles, their hooks and clip paths are of no use here. They would double the bytes, and make pages differ.
    const source = instance
      .renderToSVGString()
      .replace(/<(style|defs)[^>]*>.*?<\/\1>|<\/?svg[^>]*>/gs, '')
      .replace(/<[^>]+>/g, (tag) =>
        tag.replace(/ (class|clip-path|ecmeta_\w+|pointer-events)="[^"]*"/g, '').replace(/font-family:[^;"]*;?/, ''),
      );
    return new Markup(source);
  } finally {
    instance.dispose();
  }
}

/** An `svg` drawn at its own width and at each narrower one that a tablet, paper or a phone needs to keep its text readable. */
export function picture(label: string, width: number, draw: (width: number) => Markup): Markup {
  const version = (name: string, pixels: number) =>
    html`<div class="${name}" style="--width:${pixels}px">${draw(pixels)}</div>`;
  const size = width > WIDTHS.major ? 'full' : width > WIDTHS.half ? 'major' : 'half';
  return html`<div class="chart ${size}" role="img" aria-label="${label}">${version('wide', width)}
    ${size === 'full' && version('middle', WIDTHS.major)}${version('narrow', WIDTHS.phone)}</div>`;
}

export function chart(
  label: string,
  width: number,
  height: number,
  draw: (width: number) => EChartsCoreOption,
): Markup {
  return picture(label, width, (pixels) => svg(pixels, height, plot(pixels, height, draw(pixels))));
}

/** A tenth of a pixel is as much as can be seen. */
export const pixel = (value: number): number => Math.round(value * 10) / 10;

/** The library knows the width of each ASCII letter, and takes any other for a square. */
export function textWidth(text: string, isBold = false): number {
  return format.getTextRect(legible(text), `${FONT_SIZE}px sans-serif`).width * (isBold ? 1.12 : 1.02);
}

/** Margins in pixels around the plot. Those of charts side by side must agree, so the library may not adjust them. */
export function margins(top: number, right: number, bottom: number, left: number): object {
  return { top, right, bottom, left, outerBoundsMode: 'none' };
}

/** Room for the longest of some labels. */
export function labelWidth(labels: string[]): number {
  return Math.ceil(12 + Math.max(0, ...labels.map((label) => textWidth(label))));
}

/** An axis for data given as positions on `scale`. */
export function scaleAxis(scale: Scale, { name = '', nameGap = 26, inset = 0, lines = true } = {}): object {
  const customValues = scale.ticks.map((tick) => tick.position);
  const formatter = (position: number) => scale.ticks.find((tick) => Math.abs(tick.position - position) < 1e-9)?.label;
  return {
    type: 'value',
    min: -inset,
    max: 1 + inset,
    name,
    nameLocation: 'middle',
    nameGap,
    nameTextStyle: LABEL,
    axisLine: { show: false, onZero: false },
    axisTick: { show: false, customValues },
    axisLabel: { ...LABEL, customValues, formatter, hideOverlap: true },
    splitLine: { show: lines, lineStyle: { color: COLORS.line } },
  };
}

/** The grid and the axes of a plot of `y` against `x`, with room for each name and for the labels at the ends. */
export function plane(x: Scale, xName: string, y: Scale, yName: string, inset = 0): object {
  const labels = labelWidth(y.ticks.map((tick) => tick.label));
  return {
    grid: margins(10, overhang(x), 44, labels + 21),
    xAxis: scaleAxis(x, { name: xName, inset, lines: false }),
    yAxis: scaleAxis(y, { name: yName, nameGap: labels + 2, inset: inset * 0.75 }),
  };
}

/** Room to the right of a plot for half of its last label. */
export function overhang({ ticks }: Scale): number {
  const late = ticks.filter(({ position }) => position > 0.85);
  return Math.ceil(4 + Math.max(8, ...late.map(({ label }) => textWidth(label) / 2)));
}

/** An axis with one row for each label, from the top. */
export function rowAxis(labels: string[], position: 'left' | 'right' = 'left'): object {
  return {
    type: 'category',
    inverse: true,
    position,
    // The rows are keyed by number because clipped labels may repeat.
    data: labels.map((_, row) => String(row)),
    axisLine: { show: false, onZero: false },
    axisTick: { show: false },
    axisLabel: { ...LABEL, interval: 0, formatter: (row: string) => legible(labels[Number(row)]) },
  };
}

type Point = (x: number, y: number) => number[];

/** A series of free shapes. `point` turns axis values into pixels. */
export function shapes(draw: (point: Point) => object[]): CustomSeriesOption {
  return {
    type: 'custom',
    silent: true,
    data: [[0, 0]],
    renderItem: (_, api) => ({ type: 'group', children: draw((x, y) => api.coord([x, y])) }) as never,
  };
}

/** A line through `[x, low, middle, high]` points, over a band from low to high. A lone point gets a bar. */
export function bandedLine(
  points: number[][],
  color: string,
  isDashed = false,
): [CustomSeriesOption, LineSeriesOption] {
  const outline = [...points.map(([x, low]) => [x, low]), ...points.map(([x, , , high]) => [x, high]).reverse()];
  const band = shapes((point) => [
    {
      type: 'polygon',
      shape: { points: outline.map(([x, y]) => point(x, y).map(pixel)) },
      style: points.length > 1 ? { fill: color, opacity: 0.16 } : { stroke: color, lineWidth: 10, opacity: 0.3 },
    },
  ]);
  const data = points.map(([x, , middle]) => [x, middle]);
  const symbol = points.length > 16 ? 'none' : 'circle';
  return [
    band,
    {
      type: 'line',
      silent: true,
      clip: false,
      data,
      color,
      symbol,
      symbolSize: isDashed ? 4 : 6,
      lineStyle: { width: 2, type: isDashed ? [6, 4] : 'solid' },
    },
  ];
}
