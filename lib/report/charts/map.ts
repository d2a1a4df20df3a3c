import type { Units } from '../../model/problem.js';
import type { Point } from '../../model/site.js';
import { grouped } from '../../model/text.js';
import { type Content, html, type Key, legend, type Markup, SYMBOLS } from '../page/markup.js';
import { COLORS } from '../page/style.js';
import { clip, distanceText } from '../page/text.js';
import { type Band, boundsOf, type Mark, type Outline, type Scene, thinned } from '../summary/scene.js';
import { linearScale, picture, pixel, svg, WIDTHS } from './chart.js';
import { type Label, Labeller, towards } from './labels.js';

/** The margin under the site, which holds the scale bar and the compass. */
const FOOT = 34;
/** Past this many working sensors a name could belong to any of several dots, so only the notable ones get theirs. */
const MAX_NAMED = 80;
const MAX_NOTABLE = 8;
const MAX_ORIGINS = 40;

/** Parts text from the lines that pass under it. */
const HALO = html`stroke="${COLORS.ground}" stroke-width="3" stroke-linejoin="round" paint-order="stroke"`;

interface Frame {
  width: number;
  height: number;
  /** Pixels per unit of length. */
  zoom: number;
  place(point: number[]): Point;
}

/** The barrier and the sensors, but for those that lie so far out that the barrier would shrink to a speck. */
function extent({ lines, marks }: Scene): number[] {
  const barrier = boundsOf(lines.flatMap((line) => line.points));
  const [left, bottom, right, top] = barrier;
  const reach = Math.max(right - left, top - bottom);
  const isNear = ([x, y]: Point) => x >= left - reach && x <= right + reach && y >= bottom - reach && y <= top + reach;
  return boundsOf([barrier.slice(0, 2), barrier.slice(2), ...marks.map((mark) => mark.from).filter(isNear)]);
}

/** Whether the site is so long and low that its map needs the whole width of the page. */
export function isPanorama(scene: Scene): boolean {
  const [left, bottom, right, top] = extent(scene);
  return right - left > 2.2 * (top - bottom);
}

function frameOf(scene: Scene, width: number): Frame {
  const [left, bottom, right, top] = extent(scene);
  const [margin, tallest] = width > WIDTHS.phone ? [44, 540] : [24, 440];
  const zoom = Math.min((width - 2 * margin) / (right - left), (tallest - 2 * margin - FOOT / 2) / (top - bottom));
  const height = Math.round(Math.max(190, (top - bottom) * zoom + 2 * margin + FOOT / 2));
  const place = ([x, y]: number[]): Point => {
    const [across, up] = [(x - (left + right) / 2) * zoom, (y - (top + bottom) / 2) * zoom];
    // A point far off the map is brought nearer along its bearing, since browsers draw huge numbers badly.
    const nearer = Math.min(1, 1e5 / Math.hypot(across, up));
    return [pixel(width / 2 + across * nearer), pixel((height - FOOT / 2) / 2 - up * nearer)];
  };
  return { width, height, zoom, place };
}

const isInside = ([x, y]: Point, { width, height }: Frame): boolean => x >= 0 && x <= width && y >= 0 && y <= height;

/** Steps are written relative to each other, which halves their bytes. */
function trace(points: Point[]): string {
  const steps = points.slice(1).map(([x, y], i) => `${pixel(x - points[i][0])} ${pixel(y - points[i][1])}`);
  return `M${points[0].join(' ')}l${steps.join(' ').replaceAll(' -', '-')}`;
}

/** The part of a line between two distances along it, in pixels. */
function part({ points }: Outline, from: number, to: number, frame: Frame): Point[] {
  const pointAt = (at: number): number[] => {
    const next = points.findIndex((point, i) => i > 0 && point[2] >= at);
    if (next < 0) return points[points.length - 1];
    const [a, b] = [points[next - 1], points[next]];
    const share = (at - a[2]) / (b[2] - a[2]) || 0;
    return [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];
  };
  const within = points.filter(([, , at]) => at > from && at < to);
  return thinned([pointAt(from), ...within, pointAt(to)].map(frame.place), 1);
}

/** A path beside another, `by` pixels to its side. */
function shifted(points: Point[], by: number): Point[] {
  return points.map(([x, y], i) => {
    const [before, after] = [points[Math.max(0, i - 1)], points[Math.min(points.length - 1, i + 1)]];
    const [dx, dy] = [after[0] - before[0], after[1] - before[1]];
    const share = by / (Math.hypot(dx, dy) || 1);
    return [pixel(x - dy * share), pixel(y + dx * share)];
  });
}

export function bandColor({ isFirst, isOdd }: Band): string {
  if (isFirst) return isOdd ? COLORS.gold : COLORS.midAmber;
  return isOdd ? COLORS.mint : COLORS.midBlue;
}

/** Beside a deployment, the sensors that are idle and those of a sample are faint. */
export function markColor({ to, isFirst, isPost }: Mark, { bands, isComplete }: Scene): string {
  if (isFirst) return COLORS.amber;
  return bands.length > 0 && (to === null || !(isComplete || isPost)) ? COLORS.idle : COLORS.ink;
}

/** The ground inside each ring. */
function enclosures({ lines }: Scene, frame: Frame): Content {
  const rings = lines.filter((line) => line.isRing).map((line) => trace(part(line, 0, line.length, frame)));
  return rings.length > 0 && html`<path d="${rings}" fill="${COLORS.paper}"/>`;
}

/** The outward one of the two bearings square to the barrier, or without a heading the one away from the map's middle. */
function outwards(frame: Frame, [x, y]: Point, heading?: number): number {
  const away = Math.atan2(y - frame.height / 2, x - frame.width / 2);
  if (heading === undefined) return away;
  const side = Math.PI / 2 - heading;
  return Math.cos(side - away) >= 0 ? side : side + Math.PI;
}

/** Where distances along a line are counted from, and which way: a stalk that stands off the line, and turns into an arrow. */
function origin(line: Outline, frame: Frame): [foot: Point, elbow: Point, tip: Point] {
  const path = part(line, 0, Math.min(line.length, 12 / frame.zoom), frame);
  const [foot, ahead] = [path[0], path[path.length - 1]];
  const along = Math.atan2(ahead[1] - foot[1], ahead[0] - foot[0]);
  const elbow = towards(foot, outwards(frame, foot, -along), 15);
  return [foot, elbow, towards(elbow, along, 13)];
}

/** The lines whose origins are marked: all, unless they are too many to tell apart. */
const withOrigins = (lines: Outline[]): Outline[] => (lines.length <= MAX_ORIGINS ? lines : []);

function originShapes({ lines }: Scene, frame: Frame): Markup {
  const arrows = withOrigins(lines).map((line) => {
    const [foot, elbow, tip] = origin(line, frame);
    const back = Math.atan2(elbow[1] - tip[1], elbow[0] - tip[0]);
    return trace([foot, elbow, tip]) + trace([towards(tip, back - 0.6, 5), tip, towards(tip, back + 0.6, 5)]);
  });
  return html`<path d="${arrows}" fill="none" stroke="${COLORS.muted}" stroke-width="1.1" stroke-linejoin="round"/>`;
}

function barrierShapes({ lines, bands, unwatched, coverage }: Scene, frame: Frame): Markup {
  const whole = lines.map((line) => part(line, 0, line.length, frame));
  const lanes = bands.some((band) => band.lane > 0) ? coverage : 1;
  const thickness = pixel(((frame.width > WIDTHS.phone ? 12 : 9) * (lanes > 1 ? 1.4 : 1)) / lanes);
  const band = (each: Band) => {
    const path = shifted(part(lines[each.line], each.from, each.to, frame), (each.lane - (lanes - 1) / 2) * thickness);
    return html`<path d="${trace(path)}" stroke="${bandColor(each)}">${each.id && html`<title>${each.id}</title>`}</path>`;
  };
  // The square ends of a ring's first and last band would leave a notch where they meet at a corner.
  const join = (each: Band): Content => {
    if (lanes > 1 || each.from > 0 || !lines[each.line].isRing) return null;
    const [x, y] = whole[each.line][0];
    return html`<circle cx="${x}" cy="${y}" r="${thickness / 2}" fill="${bandColor(each)}"/>`;
  };
  const holes = unwatched.map(({ line, from, to }) => trace(part(lines[line], from, to, frame)));
  return html`<g fill="none" stroke-linejoin="round">
    <g class="bands" stroke-width="${thickness}">${bands.map(join)}${bands.map(band)}</g>
    <path class="barrier" d="${whole.map(trace)}" stroke="${COLORS.ink}" stroke-width="${bands.length > 0 ? 1 : 2}"/>
    ${holes.length > 0 && html`<path class="holes" d="${holes}" stroke="${COLORS.red}" stroke-width="7" stroke-linecap="round"/>`}</g>`;
}

/** The route of each sensor, the circle that each post sees, and their marks. */
function sensorShapes(scene: Scene, frame: Frame): [under: Markup, over: Content] {
  const { marks, isComplete } = scene;
  const working = marks.filter((mark) => mark.to !== null);
  const size = working.length > MAX_NAMED ? 0.55 : frame.width > WIDTHS.phone ? 1 : 0.8;
  const routes = working.flatMap(({ from, to, isPost }) => (isPost || !to ? [] : trace([from, to].map(frame.place))));
  const sight = ({ from, radius }: Mark) => {
    const [[x, y], r] = [frame.place(from), pixel(radius * frame.zoom)];
    return r < 1e5 && html`<circle cx="${x}" cy="${y}" r="${r}"/>`;
  };
  const symbols = (mark: Mark): Content => {
    const start = frame.place(mark.from);
    const color = markColor(mark, scene);
    const shapes = mark.isPost
      ? SYMBOLS.post(...start, color)
      : [
          isInside(start, frame) && SYMBOLS.ring(...start, color, pixel(3.5 * size)),
          mark.to && (isComplete || mark.isFirst) && SYMBOLS.dot(...frame.place(mark.to), color, pixel(4.5 * size)),
        ];
    return isComplete ? html`<g><title>${mark.id}</title>${shapes}</g>` : shapes;
  };
  const rank = (mark: Mark) => (mark.isFirst ? 2 : mark.to === null ? 0 : 1);
  const ranked = marks.toSorted((a, b) => rank(a) - rank(b));
  // A sample's many marks would hide the barrier, and with it that all of it is watched.
  const isOver = (mark: Mark): boolean => isComplete || mark.isFirst || mark.isPost;
  const under = html`<g fill="none" stroke="${COLORS.muted}" stroke-dasharray="2 4" opacity=".8">${working.map((mark) => mark.isPost && sight(mark))}</g>
    ${routes.length > 0 && html`<path class="routes" d="${routes}" fill="none" stroke="${COLORS.muted}" stroke-width="${size}" opacity=".55"/>`}
    ${ranked.filter((mark) => !isOver(mark)).map(symbols)}`;
  return [under, ranked.filter(isOver).map(symbols)];
}

/** Where three or more working sensors set out from one spot, that spot and their number. */
function yards(marks: Mark[], frame: Frame): { at: Point; count: number }[] {
  const found: { at: Point; count: number }[] = [];
  for (const { from, to, isPost } of marks) {
    const at = frame.place(from);
    if (to === null || isPost || !isInside(at, frame)) continue;
    const yard = found.find((other) => Math.hypot(other.at[0] - at[0], other.at[1] - at[1]) < 2);
    if (yard === undefined) found.push({ at, count: 1 });
    else yard.count++;
  }
  return found.filter(({ count }) => count >= 3);
}

/** The labels that the map would like to show, the most wanted first. */
function wantedLabels({ marks, lines, unwatched, isComplete, bands }: Scene, frame: Frame): Label[] {
  const label = (text: string, at: Point, color: string, isNotable = false, heading?: number): Label => ({
    text,
    at,
    bearing: outwards(frame, at, heading),
    color,
    isNotable,
  });
  const name = (mark: Mark, color: string, isNotable = false) =>
    label(clip(mark.id, 14), frame.place(mark.to ?? mark.from), color, isNotable, mark.heading);
  const middle = (line: number, at: number) => part(lines[line], at, at, frame)[0];
  const working = marks.filter((mark) => mark.to !== null);
  const first = working.filter((mark) => mark.isFirst);
  const notable = first.length <= MAX_NOTABLE ? first : [];
  const named = bands.length > 0 ? working : marks;
  const posts = working.filter((mark) => mark.isPost).slice(0, MAX_NOTABLE);
  const others = (isComplete && named.length <= MAX_NAMED ? named : posts).filter((mark) => !notable.includes(mark));
  const widest = unwatched.toSorted((a, b) => b.to - b.from - (a.to - a.from)).slice(0, 3);
  return [
    ...widest.map(({ line, from, to }) => label('unwatched', middle(line, (from + to) / 2), COLORS.red, true)),
    ...notable.map((mark) => name(mark, COLORS.amber, true)),
    ...(lines.length > 1 ? withOrigins(lines) : []).map((line, k) =>
      label(`line ${k}`, origin(line, frame)[1], COLORS.muted),
    ),
    ...others.map((mark) => name(mark, mark.isFirst ? COLORS.amber : COLORS.ink)),
    ...(isComplete ? yards(marks, frame) : []).map(({ at, count }) => label(`${count} start here`, at, COLORS.muted)),
  ].filter(({ at }) => isInside(at, frame));
}

function labelShapes(scene: Scene, frame: Frame): Markup {
  const labeller = new Labeller(frame.width, frame.height - FOOT);
  const reach = (frame.width > WIDTHS.phone ? 5 : 4) * (scene.coverage > 1 ? 1.4 : 1);
  for (const line of scene.lines) labeller.keepClear(thinned(line.points.map(frame.place), 3), reach);
  for (const line of withOrigins(scene.lines)) labeller.keepClear(origin(line, frame), 4);
  // The marks of a sample are too many to keep clear of, and no one of them matters.
  for (const { from, to, isPost } of scene.marks.filter((mark) => scene.isComplete || mark.isPost)) {
    const start = frame.place(from);
    labeller.keepClear([start], isPost ? 6 : 3);
    if (to !== null || scene.bands.length === 0) labeller.addRival(frame.place(to ?? from));
    if (to !== null && isInside(start, frame)) labeller.avoid([start, frame.place(to)]);
  }
  const labels = wantedLabels(scene, frame).map((label) => labeller.place(label));
  return html`<g text-anchor="middle" ${HALO}>${labels}</g>`;
}

/** The scale bar, whose length is also the side of the squares behind the site, and the compass. */
function furniture(kind: Scene['kind'], frame: Frame, units: Units): [behind: Markup, inFront: Markup] {
  const { width, height, zoom } = frame;
  const most = Math.min(150, width / 3) / zoom;
  const length = linearScale(0, most, 2.5).ticks[1].position * most;
  const side = length * zoom;
  const steps = (from: number, to: number) =>
    Array.from({ length: Math.floor((to - from) / side) + 1 }, (_, i) => pixel(from + i * side));
  const base = height - 14;
  const grid = [
    steps(14, width).map((x) => `M${x} 0v${height}`),
    steps(14, height).map((y) => `M0 ${pixel(height - y)}h${width}`),
  ];
  return [
    html`<rect width="${width}" height="${height}" fill="${COLORS.ground}"/><path d="${grid}" stroke="${COLORS.line}" stroke-width=".6"/>`,
    html`<path class="scale" d="M14 ${base - 6}v6h${pixel(side)}v-6" fill="none" stroke="${COLORS.ink}" stroke-width="1.5"/>
      <g fill="${COLORS.ink}" ${HALO}><text x="${pixel(21 + side)}" y="${base}">${distanceText(length, units, true)}</text>
      <path d="M${width - 18} ${base + 2}m0-20l6 20-6-5-6 5z"/>
      <text x="${width - 28}" y="${base}" text-anchor="end" font-weight="bold">${kind === 'globe' ? 'N' : 'y'}</text></g>`,
  ];
}

/** What the colours and marks of the map and of the strip mean. */
export function sceneKeys({ kind, lines, marks, bands, unwatched, isComplete }: Scene): (Key | false)[] {
  const colors = (isFirst: boolean) =>
    [...new Set(bands.filter((band) => band.isFirst === isFirst).map(bandColor))].sort();
  const isDeployed = bands.length > 0;
  const mobile = marks.filter((mark) => !mark.isPost);
  const hasMoves = mobile.some((mark) => mark.to !== null);
  return [
    colors(false).length > 0 && [isComplete ? 'one sensor’s stretch' : 'watched', colors(false)],
    colors(true).length > 0 && ['runs out first', colors(true)],
    unwatched.length > 0 && ['cannot be watched', COLORS.red],
    (isDeployed ? hasMoves : mobile.length > 0) && [
      'start',
      isDeployed && !isComplete ? COLORS.idle : COLORS.ink,
      'ring',
    ],
    hasMoves && isComplete && ['destination', COLORS.ink, 'dot'],
    mobile.length < marks.length && ['post', COLORS.ink, 'post'],
    isDeployed && isComplete && mobile.some((mark) => mark.to === null) && ['idle', COLORS.idle, 'ring'],
    kind !== 'line' && withOrigins(lines).length > 0 && ['position 0', COLORS.muted, 'origin'],
  ];
}

export function sampleNote({ marks, sensors, isComplete }: Scene): string | false {
  if (marks.length === sensors) return false;
  return `The picture has ${isComplete ? 'all working sensors and a sample of the idle ones' : `a sample of ${grouped(marks.length)} of the ${grouped(sensors)} sensors`}. `;
}

/** A site from above and to scale, with its key. */
export function siteMap(scene: Scene, units: Units, width: number): Markup {
  const drawn = picture('A map of the barrier and the sensors', width, (pixels) => {
    const frame = frameOf(scene, pixels);
    const [behind, inFront] = furniture(scene.kind, frame, units);
    const [under, over] = sensorShapes(scene, frame);
    const site = [enclosures(scene, frame), under, originShapes(scene, frame), barrierShapes(scene, frame), over];
    const shapes = [behind, site, labelShapes(scene, frame), inFront];
    return svg(pixels, frame.height, shapes);
  });
  const frame = frameOf(scene, width);
  const beyond = scene.marks.filter((mark) => !isInside(frame.place(mark.from), frame)).length;
  const remarks = [
    sampleNote(scene),
    beyond > 0 && `${grouped(beyond)} ${beyond === 1 ? 'sensor starts' : 'sensors start'} beyond the edge of the map.`,
  ].filter(Boolean);
  return html`<figure class="map">${drawn}${legend(sceneKeys(scene))}${remarks.length > 0 && html`<p class="caption">${remarks}</p>`}</figure>`;
}
