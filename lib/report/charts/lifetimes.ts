import type { EChartsCoreOption } from 'echarts/core';
import type { Units } from '../../model/problem.js';
import { BINS_PER_DECADE } from '../digest.js';
import type { Markup } from '../page/markup.js';
import { COLORS } from '../page/style.js';
import { figure, gapText, timeAxis } from '../page/text.js';
import type { Round } from '../summary/detail.js';
import {
  chart,
  labelWidth,
  lifetimeScale,
  linearScale,
  logScale,
  margins,
  plane,
  plot,
  rowAxis,
  scaleAxis,
  shapes,
  spansDecades,
  svgFile,
  WIDTHS,
} from './chart.js';

export interface Bar {
  label: string;
  value: number;
  /** Printed at the end of the bar. */
  text: string;
  color: string;
}

export function comparisonChart(bars: Bar[]): Markup {
  const longest = Math.max(...bars.map((bar) => bar.value)) || 1;
  const labels = bars.map((bar) => bar.label);
  const room = 1.1 * labelWidth(bars.filter((bar) => bar.value > 0).map((bar) => bar.text));
  return chart(bars.map((bar) => `${bar.label}: ${bar.text}`).join('; '), WIDTHS.half, 34 * bars.length + 8, () => ({
    grid: margins(4, room, 4, labelWidth(labels)),
    xAxis: { type: 'value', show: false, min: 0, max: 1 },
    yAxis: rowAxis(labels),
    series: {
      type: 'bar',
      silent: true,
      barWidth: 18,
      barMinHeight: 1.5,
      label: {
        show: true,
        position: 'right',
        color: COLORS.ink,
        fontWeight: 600,
        formatter: ({ dataIndex }: { dataIndex: number }) => bars[dataIndex].text,
      },
      data: bars.map(({ value, color }) => ({ value: value / longest, itemStyle: { color, borderRadius: 2 } })),
    },
  }));
}

/** One bar per round, from the lifetime in hand to the proven bound, with the gap that is left. */
export function bracketChart(given: Round[], units: Units): Markup {
  const { name, per } = timeAxis(given[given.length - 1].upper, units);
  const rounds = given.map(({ round, lower, upper }) => ({ round, lower: lower / per, upper: upper / per }));
  const labels = rounds.map(({ round }) => (round === 0 ? 'start' : `round ${round}`));
  const gaps = rounds.map(({ lower, upper }) => {
    return lower > 0 ? `gap ${gapText(Math.max(0, upper - lower) / lower)}` : `≤ ${figure(upper, 3)}`;
  });
  const ends = rounds.flatMap(({ lower, upper }) => [lower, upper]);
  const pitch = rounds.length > 4 ? 20 : 30;
  return chart('How the bracket closed', WIDTHS.half, pitch * rounds.length + 48, (width) => {
    const scale = lifetimeScale(ends, width > WIDTHS.phone ? 5 : 3);
    const series = shapes((point) =>
      rounds.map(({ lower, upper }, row) => {
        const [[x, middle], [end]] = [point(scale.at(lower), row), point(scale.at(upper), row)];
        const width = Math.max(4, end - x);
        const shape = { x: (x + end - width) / 2, y: middle - 6, width, height: 12, r: 2 };
        return { type: 'rect', shape, style: { fill: row === rounds.length - 1 ? COLORS.blue : COLORS.paleBlue } };
      }),
    );
    return {
      grid: margins(4, labelWidth(gaps), 44, labelWidth(labels)),
      xAxis: scaleAxis(scale, { name: `lifetime (${name}${scale.isLog ? ', log scale' : ''})`, inset: 0.02 }),
      yAxis: [rowAxis(labels), rowAxis(gaps, 'right')],
      series,
    };
  });
}

/** The digest's bins, gathered into at most 40 bars of equal width on a logarithmic axis. */
function histogram(bins: Record<number, number>, units: Units): (width: number) => EChartsCoreOption {
  const keys = Object.keys(bins).map(Number);
  const [first, last] = [keys.reduce((a, b) => Math.min(a, b)), keys.reduce((a, b) => Math.max(a, b))];
  const group = Math.ceil((last - first + 1) / 40);
  const counts = new Array<number>(Math.ceil((last - first + 1) / group)).fill(0);
  for (const key of keys) counts[Math.floor((key - first) / group)] += bins[key];
  const { name, per } = timeAxis(10 ** (last / BINS_PER_DECADE), units);
  const edge = (bar: number) => 10 ** ((first + bar * group) / BINS_PER_DECADE) / per;
  const ends = [edge(0), edge(counts.length)];
  const y = linearScale(0, Math.max(4, ...counts), 4, true);
  return (width) => {
    const steps = Math.floor(width / 90);
    const x = logScale(ends, steps);
    if (!spansDecades(ends)) {
      // Within one decade the round numbers of a linear axis make better ticks.
      const linear = linearScale(ends[0], ends[1], steps);
      x.ticks = linear.ticks.map(({ position, label }) => ({
        position: x.at(ends[0] + position * (ends[1] - ends[0])),
        label,
      }));
    }
    const series = shapes((point) =>
      counts.map((count, bar) => {
        const [[left, top], [right, base]] = [point(x.at(edge(bar)), y.at(count)), point(x.at(edge(bar + 1)), 0)];
        const height = count > 0 ? Math.max(1, base - top) : 0;
        const shape = { x: left + 0.75, y: base - height, width: right - left - 1.5, height };
        return { type: 'rect', shape, style: { fill: COLORS.blue } };
      }),
    );
    return { ...plane(x, `lifetime (${name}, log scale)`, y, 'instances'), series };
  };
}

const HISTOGRAM = 'How many instances reach each lifetime';

export function histogramChart(bins: Record<number, number>, units: Units): Markup {
  return chart(HISTOGRAM, WIDTHS.full, 220, histogram(bins, units));
}

export function histogramFile(bins: Record<number, number>, units: Units): string {
  return svgFile(HISTOGRAM, WIDTHS.major, 260, plot(WIDTHS.major, 260, histogram(bins, units)(WIDTHS.major)));
}
