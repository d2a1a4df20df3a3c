// The barrier as a straight line: the whole of it in one strip, a lane for each sensor, and profiles of a large fleet.
import type { Units } from '../../model/problem.js';
import { grouped } from '../../model/text.js';
import { type Content, html, type Markup, SYMBOLS } from '../page/markup.js';
import { COLORS } from '../page/style.js';
import { clip, distanceText, unitName } from '../page/text.js';
import type { Energy, SensorView, Slice } from '../summary/deployment.js';
import type { Band, Scene } from '../summary/scene.js';
import {
  bandedLine,
  barrierScale,
  chart,
  FONT_SIZE,
  labelWidth,
  linearScale,
  margins,
  overhang,
  picture,
  pixel,
  plane,
  rowAxis,
  type Scale,
  scaleAxis,
  shapes,
  svg,
  textWidth,
  WIDTHS,
} from './chart.js';
import { bandColor, markColor } from './map.js';

const AXIS_HEIGHT = 44;

/** The height of the part above a line's strip, in which each sensor goes from its start to its place. */
const APPROACH = 64;

const positionName = (units: Units): string => `position along the barrier (${unitName(units, 'length')})`;

interface Strip {
  /** The pixel of a distance along a line. */
  across(line: number, at: number): number;
  top: number;
  /** The height of one lane. A barrier that is watched k times has k lanes. */
  pitch: number;
  bottom: number;
  /** Whether the names stand upright in their bands, since few would fit lying down. */
  isTurned: boolean;
}

const bandName = ({ id = '' }: Band): string => clip(id, 18);
/** The most height that upright names get. */
const TALLEST_BAND = 76;

/** Lays the lines end to end, with a space between them while they are few. */
function stripOf({ lines, kind, bands, coverage }: Scene, width: number): Strip {
  const space = lines.length <= 12 ? 6 : 0;
  const zoom = (width - 12 - space * (lines.length - 1)) / lines.reduce((sum, line) => sum + line.length, 0);
  const lefts = [6];
  for (const line of lines) lefts.push(lefts[lefts.length - 1] + line.length * zoom + space);
  const lanes = bands.some((band) => band.lane > 0) ? coverage : 1;
  const named = bands.filter(({ id }) => id !== undefined);
  const room = ({ from, to }: Band): number => (to - from) * zoom;
  const size = (band: Band): number => textWidth(bandName(band));
  const sensorsIn = (some: Band[]): number => new Set(some.map(({ id }) => id)).size;
  const lying = named.filter((band) => size(band) + 4 <= room(band));
  const upright = named.filter((band) => size(band) + 14 <= TALLEST_BAND && FONT_SIZE + 2 <= room(band));
  const isTurned = lanes <= 2 && sensorsIn(upright) > Math.max(1.1 * sensorsIn(lying), sensorsIn(named) / 2);
  const flat = lanes > 2 ? 18 : 30 - 6 * (lanes - 1);
  const pitch = isTurned ? Math.ceil(Math.max(flat, ...upright.map((band) => size(band) + 14))) : flat;
  const top = kind === 'line' ? APPROACH : 2;
  return { across: (line, at) => pixel(lefts[line] + at * zoom), top, pitch, bottom: top + lanes * pitch, isTurned };
}

function stripBands({ lines, bands, unwatched }: Scene, { across, top, pitch, bottom, isTurned }: Strip): Markup {
  const box = ({ line, from, to }: Pick<Band, 'line' | 'from' | 'to'>, y: number, height: number, least = 0) => {
    const width = Math.max(least, across(line, to) - across(line, from));
    return `M${across(line, from)} ${y}h${pixel(width)}v${height}h${pixel(-width)}z`;
  };
  const paths = new Map([
    [COLORS.spare, lines.map(({ length }, line) => box({ line, from: 0, to: length }, top, bottom - top - 1))],
  ]);
  const add = (color: string, path: string) => paths.get(color)?.push(path) ?? paths.set(color, [path]);
  for (const band of bands) add(bandColor(band), box(band, top + band.lane * pitch, pitch - 1, band.isFirst ? 2 : 0));
  for (const hole of unwatched) add(COLORS.red, box(hole, top, bottom - top - 1, 2));
  const name = (band: Band): Content => {
    const [left, right, text] = [across(band.line, band.from), across(band.line, band.to), bandName(band)];
    const [x, y] = [pixel((left + right) / 2), top + (band.lane + 0.5) * pitch];
    const [wide, high] = isTurned ? [FONT_SIZE + 2, textWidth(text) + 14] : [textWidth(text) + 4, 0];
    if (text === '' || wide > right - left || high > pitch) return null;
    return isTurned
      ? html`<text transform="translate(${pixel(x + 4)} ${y + 1})rotate(-90)">${text}</text>`
      : html`<text x="${x}" y="${y + 3.5}">${text}</text>`;
  };
  return html`${[...paths].map(([color, path]) => html`<path d="${path}" fill="${color}"/>`)}
    <g text-anchor="middle" fill="${COLORS.onBand}">${bands.map(name)}</g>`;
}

/** On a straight barrier, the way from each start down to the sensor's place. */
function stripRoutes(scene: Scene, { across, top }: Strip, width: number): Markup {
  const { marks, isComplete } = scene;
  const size = marks.length > width / 6 ? 0.55 : marks.length > width / 16 ? 0.75 : 1;
  const routes = marks.flatMap(({ from, to }) => (to ? `M${across(0, from[0])} 9L${across(0, to[0])} ${top}` : []));
  const symbols = marks
    .toSorted((a, b) => +a.isFirst - +b.isFirst || +!b.to - +!a.to)
    .map((mark) => {
      const { from, to, isPost } = mark;
      const color = markColor(mark, scene);
      const x = across(0, from[0]);
      const start = isPost ? SYMBOLS.post(x, 9, color) : SYMBOLS.ring(x, 9, color, pixel(3.5 * size));
      return [start, to && isComplete && SYMBOLS.dot(across(0, to[0]), top, color, pixel(4.5 * size))];
    });
  return html`${routes.length > 0 && html`<path d="${routes}" fill="none" stroke="${COLORS.muted}" stroke-width="${size}" opacity=".6"/>`}${symbols}`;
}

/** Under one line, distances along it. Under several, the number and the length of each that has room. */
function stripAxis({ lines }: Scene, { across, bottom }: Strip, width: number, units: Units): Markup {
  const total = lines.reduce((sum, line) => sum + line.length, 0);
  const ticks = lines.length === 1 ? barrierScale(total, Math.floor(width / 80)).ticks : [];
  const labels = ticks.map(({ position, label }) => ({ x: across(0, position * total), label }));
  for (const [line, { length }] of lines.length === 1 ? [] : lines.entries()) {
    const room = across(line, length) - across(line, 0);
    const forms = [`line ${line} · ${distanceText(length, units)}`, `line ${line}`, `${line}`];
    const label = forms.find((form) => textWidth(form) + 4 <= room);
    if (label !== undefined) labels.push({ x: across(line, length / 2), label });
  }
  // From the right, so that the barrier's length is the last label to give way.
  let edge = Infinity;
  const texts = labels.toReversed().map(({ x, label }) => {
    const half = textWidth(label) / 2;
    const middle = Math.max(half + 1, Math.min(width - half - 1, x));
    if (middle + half + 3 > edge) return null;
    edge = middle - half;
    return html`<text x="${pixel(middle)}" y="${bottom + 18}">${label}</text>`;
  });
  const name =
    lines.length === 1
      ? positionName(units)
      : `${grouped(lines.length)} lines end to end, ${distanceText(total, units, true)} in all`;
  const marks = ticks.map(({ position }) => `M${across(0, position * total)} ${bottom}v4`);
  return html`${marks.length > 0 && html`<path d="${marks}" stroke="${COLORS.idle}"/>`}
    <g text-anchor="middle" fill="${COLORS.muted}">${texts.reverse()}<text x="${width / 2}" y="${bottom + 36}">${name}</text></g>`;
}

/** The whole barrier laid out straight, with who watches each part of it. */
export function stripChart(scene: Scene, units: Units): Markup {
  return picture('The whole barrier, and who watches each part', WIDTHS.full, (width) => {
    const strip = stripOf(scene, width);
    const routes = scene.kind === 'line' && stripRoutes(scene, strip, width);
    return svg(width, strip.bottom + 42, [stripBands(scene, strip), routes, stripAxis(scene, strip, width, units)]);
  });
}

export const ENERGY_KEYS: [keyof Energy, string][] = [
  ['moving', COLORS.ink],
  ['sensing', COLORS.midBlue],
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
    grid: margins(4, overhang(scale), AXIS_HEIGHT, labelWidth(labels) + 4),
    xAxis: scaleAxis(scale, { name }),
    yAxis: rowAxis(labels),
  };
}

function drawLane(lane: SensorView, across: (value: number) => number, middle: number, look: LaneLook): object[] {
  const [from, to] = [across(lane.x), across(lane.y)];
  const ink = lane.radius > 0 || !look.isDeployed ? COLORS.ink : COLORS.idle;
  const drawn: object[] = [];
  const half = look.isDeployed ? lane.radius : (lane.reach ?? 0);
  if (half > 0) {
    const [x, end] = [across(lane.y - half), across(lane.y + half)];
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
    const style = { fill: COLORS.paper, stroke: ink, lineWidth: 1.25 };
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
export function barrierChart(lanes: SensorView[], look: BarrierLook, width: number, units: Units): Markup {
  const { pitch, height } = laneLayout(lanes);
  return chart('Each sensor’s start, move and covered stretch', width, height, (pixels) => {
    const scale = look.isCloseUp
      ? linearScale(...look.window, Math.floor(pixels / 110))
      : barrierScale(look.window[1], Math.floor(pixels / 65));
    const series = shapes((point) =>
      lanes.flatMap((lane, row) => {
        const across = (value: number) => pixel(point(scale.at(value), row)[0]);
        return drawLane(lane, across, point(0, row)[1], { ...look, pitch });
      }),
    );
    return { ...laneAxes(lanes, pixels, scale, positionName(units)), series };
  });
}

/** How each battery divides between moving, sensing and what is left. */
export function batteryChart(lanes: SensorView[], units: Units): Markup {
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
    ...laneAxes(lanes, pixels, scale, units.energy ? `energy (${units.energy})` : 'energy units'),
    series,
  }));
}

function profile(name: string, length: number, units: Units, scale: Scale, series: object[]): Markup {
  const across = `position (${unitName(units, 'length')})`;
  return chart(`Along the barrier: ${name}`, WIDTHS.minor, 190, () => ({
    ...plane(linearScale(0, length, 4), across, scale, name),
    series,
  }));
}

/** How many sensors start in each slice, and how many end up sensing there. */
export function densityChart(slices: Slice[], length: number, units: Units): Markup {
  const scale = linearScale(0, Math.max(4, ...slices.flatMap((s) => [s.starting, s.sensing])), 4, true);
  const steps = (field: 'starting' | 'sensing') =>
    slices.flatMap((slice, i) => [i, i + 1].map((edge) => [edge / slices.length, scale.at(slice[field])]));
  const line = { type: 'line', silent: true, clip: false, symbol: 'none' };
  return profile('sensors', length, units, scale, [
    { ...line, data: steps('starting'), lineStyle: { width: 0 }, areaStyle: { color: COLORS.spare, opacity: 1 } },
    { ...line, data: steps('sensing'), lineStyle: { width: 1.5, color: COLORS.blue } },
  ]);
}

/** The mean and the extremes of the moves or the radii in each slice. */
export function rangeChart(slices: Slice[], length: number, field: 'move' | 'radius', units: Units): Markup {
  const values = slices.flatMap((slice) => slice[field]);
  const scale = linearScale(Math.min(0, ...values), Math.max(0, ...values), 4, true);
  const points = slices.flatMap((slice, i) =>
    slice.sensing > 0 ? [[(i + 0.5) / slices.length, ...slice[field].map(scale.at)]] : [],
  );
  return profile(`${field} (${unitName(units, 'length')})`, length, units, scale, bandedLine(points, COLORS.blue));
}
