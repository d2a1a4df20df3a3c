import type { Prices } from '../../bounds/prices.js';
import type { Clock } from '../../budget.js';
import type { LineSpans } from '../../geometry/line.js';
import { ascending } from '../../sorting.js';

const BLOCK = 16;
const MAX_COLUMNS = 4_000_000;

/** For each sensor that reaches a stretch, the ranges that collect nearly the most, with both ends in cells. */
export interface Columns {
  sensors: Uint32Array;
  /** The columns of `sensors[k]` run from `firsts[k]` up to `firsts[k + 1]`. */
  firsts: Uint32Array;
  lefts: Float64Array;
  rights: Float64Array;
}

/** One sensor's candidate ranges. */
class Candidates {
  readonly lefts: Float64Array;
  readonly rights: Float64Array;
  readonly values: Float64Array;
  count = 0;
  best = 0;

  constructor(private readonly prices: Prices) {
    this.lefts = new Float64Array(2 * prices.cells + 8);
    this.rights = new Float64Array(this.lefts.length);
    this.values = new Float64Array(this.lefts.length);
  }

  add(left: number, right: number): void {
    const { prices } = this;
    const value = prices.upTo(right) - prices.upTo(left);
    this.lefts[this.count] = Math.min(prices.cells, Math.max(0, left));
    this.rights[this.count] = Math.min(prices.cells, Math.max(0, right));
    this.values[this.count++] = value;
    if (value > this.best) this.best = value;
  }
}

/** Lists the ranges of sensor i: at its start, at both ends of its reach, and with either end on a cell's edge. */
function scan(spans: LineSpans, prices: Prices, i: number, margin: number, found: Candidates): number {
  const { reach, fleet } = spans;
  const { density } = prices;
  const x = prices.cellOf(fleet.x[i]);
  const b = fleet.battery[i];
  const still = spans.size[i] / 2;
  const [left, turn, right] = [spans.left[i], spans.turn[i], spans.right[i]].map((place) => prices.cellOf(place));
  const size = 2 * still * density;
  found.count = found.best = 0;
  found.add(x - size / 2, x + size / 2);
  if (turn <= left) return 1;
  found.add(turn, right);
  found.add(left, 2 * x - turn);
  const last = Math.min(prices.cells, Math.floor(right));
  let steps = 0;
  for (let start = Math.max(0, Math.ceil(left)); start <= last; start += BLOCK) {
    const end = Math.min(last, start + BLOCK - 1);
    const distance = Math.max(0, start - size / 2 - x, x - size / 2 - end) / density;
    const most = 2 * reach.radiusAfter(b, distance) * density * prices.peak(start - size, end + size);
    steps += 2;
    if (most < found.best - margin) continue;
    for (let edge = start; edge <= end; edge++) {
      const q = (x - edge) / density;
      if (edge < turn) found.add(edge, edge + 2 * reach.attach(b, still, q) * density);
      if (edge > 2 * x - turn) found.add(edge - 2 * reach.attach(b, still, -q) * density, edge);
    }
  }
  return steps + 2 * found.count;
}

/** What the sensors collect from the best of all their ranges. These are samples, so it is no bound. */
export function bestTotal(spans: LineSpans, prices: Prices, clock: Clock): number {
  const found = new Candidates(prices);
  let sum = 0;
  for (let i = 0; i < spans.size.length && !clock.expired; i++) {
    if (spans.right[i] <= prices.from || spans.left[i] >= prices.to) continue;
    clock.count(10 + scan(spans, prices, i, 0, found));
    sum += found.best;
  }
  return sum;
}

/** Keeps the ranges within `margin` of each sensor's best. Null if they are too many, or time ran out. */
export function nearBestColumns(spans: LineSpans, prices: Prices, margin: number, clock: Clock): Columns | null {
  const found = new Candidates(prices);
  const sensors: number[] = [];
  const firsts = [0];
  let lefts: Float64Array = new Float64Array(1024);
  let rights: Float64Array = new Float64Array(1024);
  let count = 0;
  for (let i = 0; i < spans.size.length; i++) {
    if (spans.right[i] <= prices.from || spans.left[i] >= prices.to) continue;
    clock.count(10 + scan(spans, prices, i, margin, found));
    if (clock.expired || count > MAX_COLUMNS) return null;
    if (count + found.count > lefts.length) [lefts, rights] = [lefts, rights].map((old) => grown(old, found.count));
    for (let k = 0; k < found.count; k++) {
      if (found.values[k] < found.best - margin) continue;
      lefts[count] = found.lefts[k];
      rights[count++] = found.rights[k];
    }
    sensors.push(i);
    firsts.push(count);
  }
  return { sensors: Uint32Array.from(sensors), firsts: Uint32Array.from(firsts), lefts, rights };
}

function grown(old: Float64Array, more: number): Float64Array {
  const larger = new Float64Array(2 * old.length + more);
  larger.set(old);
  return larger;
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** The middle of the column at which the k-th sensor's weights, summed from the left, reach `share`. */
function quantile({ firsts, lefts, rights }: Columns, weights: Float64Array, k: number, share: number): number {
  const weighty: number[] = [];
  for (let j = firsts[k]; j < firsts[k + 1]; j++) if (weights[j] > 0.003) weighty.push(j);
  if (weighty.length < 2) return Number.NaN;
  weighty.sort((i, j) => lefts[i] - lefts[j]);
  let rest = share * weighty.reduce((sum, j) => sum + weights[j], 0);
  for (const j of weighty) {
    rest -= weights[j];
    if (rest <= 0) return (lefts[j] + rights[j]) / 2;
  }
  return Number.NaN;
}

/**
 * Two orders of `count` sensors from their weights on the columns. The first is by mean place. That misplaces a
 * sensor that is torn between two sides, as those at a depot are, so the second draws one column for each. The draws
 * of neighbours are spread evenly, which keeps the cover even.
 */
export function drawOrders(count: number, columns: Columns, weights: Float64Array): Uint32Array[] {
  const { sensors, firsts, lefts, rights } = columns;
  const means = Float64Array.from(sensors, (_, k) => {
    let mean = 0;
    for (let j = firsts[k]; j < firsts[k + 1]; j++) mean += (weights[j] * (lefts[j] + rights[j])) / 2;
    return mean;
  });
  const byMean = new Float64Array(count).fill(Infinity);
  const byDraw = byMean.slice();
  ascending(means).forEach((k, rank) => {
    byMean[sensors[k]] = means[k];
    byDraw[sensors[k]] = quantile(columns, weights, k, (rank * GOLDEN + 0.5) % 1) || means[k];
  });
  return [ascending(byMean), ascending(byDraw)];
}
