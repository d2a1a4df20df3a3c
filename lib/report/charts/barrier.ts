import type { Markup } from '../page/markup.js';
import { COLORS } from '../page/style.js';
import { clip } from '../page/text.js';
import type { Energy, SensorView, Slice } from '../summary/deployment.js';
import { bandedLine, chart, labelWidth, margins, rowAxis, scaleAxis, shapes, WIDTHS } from './chart.js';
import { barrierScale, linearScale, type Scale } from './scale.js';

const AXIS_HEIGHT = 44;

export const ENERGY_KEYS: [keyof Energy, string][] = [
  ['moving', COLORS.ink],
  ['sensing', COLORS.blue],
  ['left', COLORS.spare],
];

/** Both charts give each sensor a lane of the same height, so that side by side they read as one. */
function laneLayout(lanes: SensorView[]): { pitch: number; height: number } {
  const pitch = Math.max(17, Math.min(34, Math.round(300 / lanes.length)));
  return { pitch, height: pitch * lanes.length + AXIS_HEIGHT + 4 };
}

function laneAxes(lanes: SensorView[], width: number, scale: Scale, name: string): object {
  const labels = lanes.map((lane) => clip(lane.id, width > WIDTHS.half ? 18 : 10));
  return {
    grid: margins(4, 14, AXIS_HEIGHT, labelWidth(labels) + 4),
    xAxis: scaleAxis(scale, { name }),
    yAxis: rowAxis(labels),
  };
}

function drawLane(lane: SensorView, pixel: (value: number) => number, middle: number, look: LaneLook): object[] {
  const [from, to] = [pixel(lane.x), pixel(lane.y)];
  const ink = lane.radius > 0 || !look.isDeployed ? COLORS.ink : COLORS.idle;
  const drawn: object[] = [];
  const half = look.isDeployed ? lane.radius : (lane.reach ?? 0);
  if (half > 0) {
    const [x, end] = [pixel(lane.y - half), pixel(lane.y + half)];
    const height = Math.min(18, look.pitch - 5);
    let [fill, stroke] = look.isDeployed ? [COLORS.paleBlue, COLORS.blue] : [COLORS.spare, COLORS.idle];
    if (look.marksFirst && lane.diesFirst) [fill, stroke] = [COLORS.paleAmber, COLORS.amber];
    const shape = { x, y: middle - height / 2, width: Math.max(1, end - x), height };
    drawn.push({ type: 'rect', shape, style: { fill, stroke, lineWidth: 0.75 } });
  }
  if (from !== to) {
    const shape = { x1: from, y1: middle, x2: to, y2: middle };
    drawn.push({ type: 'line', shape, style: { stroke: ink, lineWidth: 1.25 } });
  }
  if (lane.x >= look.window[0] && lane.x <= look.window[1]) {
    const style = { fill: '#fff', stroke: ink, lineWidth: 1.25 };
    drawn.push({ type: 'circle', shape: { cx: from, cy: middle, r: 4 }, style });
  }
  if (look.isDeployed) drawn.push({ type: 'circle', shape: { cx: to, cy: middle, r: 3 }, style: { fill: ink } });
  return drawn;
}

export interface BarrierLook {
  /** The part of the barrier to draw. */
  window: [number, number];
  isCloseUp: boolean;
  isDeployed: boolean;
  /** Whether the sensors that die first get their own colour. */
  marksFirst: boolean;
}
type LaneLook = BarrierLook & { pitch: number };

/** Each sensor's start, move and covered stretch. */
export function barrierChart(lanes: SensorView[], look: BarrierLook, width: number): Markup {
  const { pitch, height } = laneLayout(lanes);
  return chart('Each sensor’s start, move and covered stretch', width, height, (pixels) => {
    const scale = look.isCloseUp
      ? linearScale(...look.window, Math.floor(pixels / 110))
      : barrierScale(look.window[1], Math.floor(pixels / 65));
    const series = shapes((point) =>
      lanes.flatMap((lane, row) => {
        const pixel = (value: number) => Math.round(point(scale.at(value), row)[0] * 10) / 10;
        return drawLane(lane, pixel, point(0, row)[1], { ...look, pitch });
      }),
    );
    return { ...laneAxes(lanes, pixels, scale, 'position on the barrier'), series };
  });
}

/** How each battery divides between moving, sensing and what is left. */
export function batteryChart(lanes: SensorView[]): Markup {
  const { pitch, height } = laneLayout(lanes);
  const scale = linearScale(0, Math.max(...lanes.map((lane) => lane.moving + lane.sensing + lane.left)), 5);
  const series = ENERGY_KEYS.map(([part, color]) => ({
    type: 'bar',
    stack: 'battery',
    silent: true,
    color,
    barWidth: Math.min(18, pitch - 5),
    data: lanes.map((lane) => (scale.at(lane[part]) < 1e-4 ? null : scale.at(lane[part]))),
  }));
  return chart('How each battery is spent', WIDTHS.minor, height, (pixels) => ({
    ...laneAxes(lanes, pixels, scale, 'energy'),
    series,
  }));
}

const middleOf = (index: number, stretches: Slice[]) => (index + 0.5) / stretches.length;

function alongBarrier(label: string, length: number, scale: Scale, series: object[]): Markup {
  return chart(label, WIDTHS.minor, 190, () => ({
    grid: margins(10, 14, 44, labelWidth(scale.ticks.map((tick) => tick.label))),
    xAxis: scaleAxis(linearScale(0, length, 4), { name: 'position on the barrier', lines: false }),
    yAxis: scaleAxis(scale),
    series,
  }));
}

/** How many sensors start in each stretch, and how many end up sensing there. */
export function densityChart(stretches: Slice[], length: number): Markup {
  const scale = linearScale(0, Math.max(4, ...stretches.flatMap((s) => [s.starting, s.sensing])), 4, true);
  const steps = (field: 'starting' | 'sensing') =>
    stretches.flatMap((stretch, i) => [i, i + 1].map((edge) => [edge / stretches.length, scale.at(stretch[field])]));
  const line = { type: 'line', silent: true, clip: false, symbol: 'none' };
  return alongBarrier('Sensors along the barrier', length, scale, [
    { ...line, data: steps('starting'), lineStyle: { width: 0 }, areaStyle: { color: COLORS.spare, opacity: 1 } },
    { ...line, data: steps('sensing'), lineStyle: { width: 1.5, color: COLORS.blue } },
  ]);
}

/** The mean and the extremes of the moves or the radii in each stretch. */
export function rangeChart(stretches: Slice[], length: number, field: 'move' | 'radius'): Markup {
  const values = stretches.flatMap((stretch) => stretch[field]);
  const scale = linearScale(Math.min(0, ...values), Math.max(0, ...values), 4, true);
  const points = stretches.flatMap((stretch, i) =>
    stretch.sensing > 0 ? [[middleOf(i, stretches), ...stretch[field].map(scale.at)]] : [],
  );
  const color = field === 'move' ? COLORS.ink : COLORS.blue;
  return alongBarrier(`The ${field} of the sensors along the barrier`, length, scale, bandedLine(points, color));
}
