// Finding prices, in stages from coarse and soft to fine and sharp. Any prices give a true bound, so all is heuristic.
import type { Prices } from '../../bounds/prices.js';
import type { Clock } from '../../budget.js';
import type { Geometry, Spans, Stretch } from '../../geometry/geometry.js';
import { ascending } from '../../sorting.js';
import { type Columns, columnsOf, standIns } from './columns.js';
import { pricesOf, SoftDual } from './dual.js';
import { Integral, Mesh } from './mesh.js';
import { minimize } from './minimize.js';
import type { Spread } from './rounding.js';

const FIRST_SHARPNESS = 4;
const LAST_SHARPNESS = 16;
/** Columns count as near the best down to this many temperatures below it, since the prices will move. */
const COLUMN_MARGIN = 15;
/** A cell is no narrower than a sensor's size over this. */
const FINEST = 24;
/** A stage ends after so many steps at the latest. Prices settle slowly beside posts. */
const ITERATIONS = 32;
const POST_ITERATIONS = 64;
const BRIEF_ITERATIONS = 16;
/**
 * All in temperatures: the gain of a step that is too small to take, the bend in the prices at which a cell is halved,
 * and the weight that keeps a price on stretches with cover to spare. Good orders need more care than a proof does.
 */
const FOR_ORDERS = { enough: 0.001, bend: 2, barrier: 0.5 };
const FOR_PROOF = { enough: 0.006, bend: 8, barrier: 0.05 };
/** About how many places a stage may look at, and how many of them it may keep as columns. */
const PLACES = 1e6;
const COLUMNS = 300_000;
const COLUMNS_EACH = 6;
/** A warm stage needs fewer: so many, and for each sensor a number that grows by a factor with each stage. */
const FEWEST_COLUMNS = 20_000;
const FIRST_COLUMNS = 5;
const MORE_COLUMNS = 1.55;
/** A warm stage works on a sample of the sensors: at least so many, and so many for each knot. */
const FEWEST_STAND_INS = 2000;
const KNOT_STAND_INS = 8;
/** A proof leaves out prices that add up to this share of a temperature on one sensor's reach. */
const NEGLIGIBLE = 0.2;

/** Prices on their way, as plain JSON. */
export interface Tuning {
  knots: number[];
  logs: number[];
  /** What the posts watched at the lifetime of the last stage. */
  watched?: Stretch[];
  /** The temperature of the last stage was 2^−sharpness. */
  sharpness: number;
}

const meshOf = ({ tracks }: Geometry, { knots, watched }: Tuning): Mesh =>
  new Mesh(tracks, Float64Array.from(knots), watched);

/** What is typical of the sensors that can last t, with the large ones counting for more. */
export interface Scale {
  size: number;
  /** The length on which a sensor can stand. */
  reach: number;
}

export function scaleOf(spans: Spans): Scale {
  const { count, length, lanes } = spans.geometry;
  let [weight, sizes, reaches] = [0, 0, 0];
  for (let i = 0; i < count; i += Math.ceil(count / 500)) {
    const stands = spans.stands(i);
    if (stands.length === 0) continue;
    let reach = 0;
    for (let k = 0; k < stands.length; k += 3) reach += stands[k + 2] - stands[k + 1];
    const size = Math.min(spans.size[i], length / lanes);
    weight++;
    sizes += size;
    reaches += reach;
  }
  return weight === 0
    ? { size: length / count, reach: length / count }
    : { size: sizes / weight, reach: reaches / weight };
}

/** How many sensors can stand at a typical point. */
export const crowdOf = ({ count, lanes, length }: Geometry, { reach }: Scale): number =>
  (count * reach * lanes) / length;

const firstWidth = ({ length, lanes }: Geometry, { size, reach }: Scale): number =>
  Math.min(length / lanes / 16, Math.max(size / 2, reach / 5));

/** Halves the cells where the curve of prices bends by more than is `hidden`, as far as it is affordable. */
function refine(geometry: Geometry, scale: Scale, mesh: Mesh, logs: Float64Array, hidden: number, used: number) {
  const { count } = geometry;
  const { widths } = mesh;
  const w = pricesOf(mesh, logs);
  const rise = (k: number, width: number): number =>
    widths[k] > width / 8 ? ((logs[k + 1] - logs[k]) * width) / widths[k] : Number.NaN;
  const finest = scale.size / FINEST;
  const errors = widths.map((width, k) => {
    if (width < 2 * finest) return 0;
    const own = rise(k, width);
    const bend = Math.max(Math.abs(own - rise(k - 1, width)) || 0, Math.abs(own - rise(k + 1, width)) || 0);
    return Math.min(4, Math.max(w[k], w[k + 1])) * (bend + own * own);
  });
  const affordable = Math.min(
    used < count / 2 ? used / KNOT_STAND_INS : 2000 + 2 * count,
    (PLACES + 20 * count) / Math.max(1, (crowdOf(geometry, scale) * used) / count),
  );
  const room = Math.ceil((affordable - widths.length) / 2);
  const marked = new Uint8Array(widths.length);
  for (const k of ascending(errors).reverse().subarray(0, Math.max(0, room))) marked[k] = Number(errors[k] > hidden);
  return mesh.split(logs, marked);
}

export const nextSharpness = (last: Tuning | undefined, sharpest: number, stride = 1): number =>
  last === undefined ? FIRST_SHARPNESS : Math.min(LAST_SHARPNESS, sharpest, last.sharpness + stride);

/** For how many sensors one stands in, at a stage that need not place them all. */
export const groupAt = (geometry: Geometry, scale: Scale, sharpness: number): number =>
  Math.max(1, Math.floor(Math.min(geometry.count / FEWEST_STAND_INS, crowdOf(geometry, scale) / 2 ** sharpness)));

export interface Stage extends Spread {
  tuning: Tuning;
  /** The share of the whole price that the sensors seem to collect. */
  share: number;
}

interface Manner {
  sharpness: number;
  /** For how many sensors one stands in. */
  group: number;
  forOrders: boolean;
  /** Whether the last stage was at the same temperature, and its prices need only be adjusted. */
  brief?: boolean;
}

/** One stage at the lifetime that `spans` stands for. Null if time ran out, or if the posts watch everything. */
export function tune(
  spans: Spans,
  scale: Scale,
  last: Tuning | undefined,
  { sharpness, group, forOrders, brief }: Manner,
  clock: Clock,
): Stage | null {
  const { geometry } = spans;
  const { tracks, count } = geometry;
  const { bend } = forOrders ? FOR_ORDERS : FOR_PROOF;
  const sample = standIns(spans, group);
  const used = sample.sensors.length;
  clock.count((used < count ? 15 : 2) * count);
  let mesh = last ? meshOf(geometry, last) : Mesh.even(tracks, firstWidth(geometry, scale));
  let logs: Float64Array = last ? Float64Array.from(last.logs) : new Float64Array(mesh.knots.length);
  const hidden = bend / 2 ** sharpness;
  if (last && !brief) ({ mesh, logs } = refine(geometry, scale, mesh, logs, hidden, used));
  const watched = spans.watched.filter(({ from }) => from < tracks[tracks.length - 1].to);
  if (watched.length + mesh.watched.length > 0) ({ mesh, logs } = mesh.around(watched, scale.size / FINEST / 2, logs));
  if (mesh.widths.every((width) => width === 0)) return null;
  const least = Math.exp(-COLUMN_MARGIN / 2 ** sharpness);
  const each = FIRST_COLUMNS * MORE_COLUMNS ** (sharpness - FIRST_SHARPNESS);
  const most = Math.min(COLUMNS + COLUMNS_EACH * count, FEWEST_COLUMNS + each * used);
  const columns = columnsOf(spans, mesh, new Integral(mesh).set(pricesOf(mesh, logs)), { least, most, sample }, clock);
  if (columns === null) return null;
  const iterations = brief ? BRIEF_ITERATIONS : watched.length > 0 ? POST_ITERATIONS : ITERATIONS;
  return settle(spans, scale, { mesh, columns, logs }, { sharpness, forOrders, iterations }, clock);
}

/** Tunes the prices for some columns. Null if time ran out. */
function settle(
  spans: Spans,
  scale: Scale,
  { mesh, columns, logs: start }: { mesh: Mesh; columns: Columns; logs: Float64Array },
  { sharpness, forOrders, iterations }: Pick<Manner, 'sharpness' | 'forOrders'> & { iterations: number },
  clock: Clock,
): Stage | null {
  const { enough, barrier } = forOrders ? FOR_ORDERS : FOR_PROOF;
  const dual = new SoftDual(spans, mesh, columns, sharpness, barrier, clock);
  let left = iterations;
  const logs = minimize((point, slopes) => dual.evaluate(point, slopes), start, {
    stride: 0.5,
    enough: enough / 2 ** sharpness,
    preconditioner: () => dual.preconditioner(scale.size),
    proceed: () => left-- > 0 && !clock.expired,
  });
  if (clock.expired) return null;
  const tuning = { knots: Array.from(mesh.knots), logs: Array.from(logs), watched: [...mesh.watched], sharpness };
  return {
    tuning,
    share: dual.share,
    mesh,
    columns,
    shares: dual.shares,
    worths: dual.worths,
    w: pricesOf(mesh, logs),
  };
}

/** The tuned prices in steps, for a proof. */
export function toPrices(geometry: Geometry, scale: Scale, tuning: Tuning): Prices {
  const { logs, sharpness } = tuning;
  const mesh = meshOf(geometry, tuning);
  const temperature = 2 ** -sharpness;
  const least = Math.min(0.3, (NEGLIGIBLE * temperature * geometry.length) / (scale.reach + scale.size));
  return mesh.steps(pricesOf(mesh, Float64Array.from(logs)), scale.size, Math.max(2e-5, temperature / 4), least);
}
