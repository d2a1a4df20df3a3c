import { BarChart, CustomChart, type CustomSeriesOption, LineChart, type LineSeriesOption } from 'echarts/charts';
import { GridComponent } from 'echarts/components';
import { type EChartsCoreOption, init, use } from 'echarts/core';
import { SVGRenderer } from 'echarts/renderers';
import { html, Markup } from '../page/markup.js';
import { COLORS, FONT } from '../page/style.js';
import { legible } from '../page/text.js';
import type { Scale } from './scale.js';

use([BarChart, CustomChart, LineChart, GridComponent, SVGRenderer]);

/** Widths in pixels of the page's columns. */
export const WIDTHS = { full: 974, major: 630, half: 471, minor: 312, phone: 330 };

const LABEL = { color: COLORS.muted, fontSize: 12, fontFamily: 'sans-serif' };

function toSvg(width: number, height: number, option: EChartsCoreOption): Markup {
  const instance = init(null, null, { renderer: 'svg', ssr: true, width, height });
  try {
    instance.setOption({ animation: false, textStyle: LABEL, ...option });
    // Hover styles, their hooks and clip paths are of no use here. They would double the bytes, and make pages differ.
    const svg = instance
      .renderToSVGString()
      .replace(/<(style|defs)[^>]*>.*?<\/\1>/gs, '')
      .replace(/<[^>]+>/g, (tag) =>
        tag
          .replace(/ (class|clip-path|ecmeta_\w+|xmlns(:xlink)?|version|baseProfile|pointer-events)="[^"]*"/g, '')
          .replace(/font-family:[^;"]*;?/, ''),
      );
    return new Markup(svg.replace('<svg', `<svg font-family="${FONT}"`));
  } finally {
    instance.dispose();
  }
}

/** A chart drawn twice, at its own width and for a phone, so that its text keeps a readable size on both. */
export function chart(
  label: string,
  width: number,
  height: number,
  draw: (width: number) => EChartsCoreOption,
): Markup {
  const [wide, narrow] = [width, WIDTHS.phone].map((pixels) => toSvg(pixels, height, draw(pixels)));
  return html`<div class="chart" role="img" aria-label="${label}">
    <div class="wide" style="--width:${width}px">${wide}</div><div class="narrow">${narrow}</div></div>`;
}

/** Margins in pixels around the plot. Those of charts side by side must agree, so the library may not adjust them. */
export function margins(top: number, right: number, bottom: number, left: number): object {
  return { top, right, bottom, left, outerBoundsMode: 'none' };
}

/** Room for the longest of some labels. */
export function labelWidth(labels: string[]): number {
  const width = (label: string) => [...label].reduce((sum, letter) => sum + (letter > '\u2e7f' ? 13 : 7), 0);
  return 12 + Math.max(0, ...labels.map(width));
}

/** An axis for data given as positions on `scale`. */
export function scaleAxis(scale: Scale, { name = '', inset = 0, lines = true } = {}): object {
  const customValues = scale.ticks.map((tick) => tick.position);
  const formatter = (position: number) => scale.ticks.find((tick) => Math.abs(tick.position - position) < 1e-9)?.label;
  return {
    type: 'value',
    min: -inset,
    max: 1 + inset,
    name,
    nameLocation: 'middle',
    nameGap: 26,
    nameTextStyle: LABEL,
    axisLine: { show: false, onZero: false },
    axisTick: { show: false, customValues },
    axisLabel: { ...LABEL, customValues, formatter, hideOverlap: true },
    splitLine: { show: lines, lineStyle: { color: COLORS.line } },
  };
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

/** A line through `[x, low, middle, high]` points, over a band from low to high. */
export function bandedLine(points: number[][], color: string): [CustomSeriesOption, LineSeriesOption] {
  const outline = [...points.map(([x, low]) => [x, low]), ...points.map(([x, , , high]) => [x, high]).reverse()];
  const band = shapes((point) => [
    {
      type: 'polygon',
      shape: { points: outline.map(([x, y]) => point(x, y).map((pixel) => Math.round(pixel * 10) / 10)) },
      style: { fill: color, opacity: 0.16 },
    },
  ]);
  const data = points.map(([x, , middle]) => [x, middle]);
  const symbol = points.length > 16 ? 'none' : 'circle';
  return [
    band,
    { type: 'line', silent: true, clip: false, data, color, symbol, symbolSize: 6, lineStyle: { width: 2 } },
  ];
}
