import { Prices } from '../../bounds/prices.js';
import type { Clock } from '../../budget.js';
import type { LineSpans } from '../../geometry/line.js';
import { bestTotal, type Columns, drawOrders, nearBestColumns } from './columns.js';
import { minimize } from './minimize.js';

/** A column this many temperatures below its sensor's best has no weight to speak of. */
const CUTOFF = 9;
/** Columns are kept down to this many temperatures, since the prices will move. */
const MARGIN = 30;
const ITERATIONS = 50;
/** Prices start on this many cells, which are few enough to keep every column. */
export const FIRST_CELLS = 16;

/**
 * log(what the sensors collect) − log(the whole price), as a function of the log of each cell's price. Each sensor's
 * maximum is softened at a temperature, which makes this smooth. Its gradient is how much a cell is over-covered.
 */
class SoftDual {
  private readonly w: Float64Array;
  private readonly sums: Float64Array;
  private readonly cover: Float64Array;
  readonly weights: Float64Array;

  constructor(
    private readonly columns: Columns,
    private readonly cells: number,
    private readonly temperature: number,
    private readonly clock: Clock,
  ) {
    this.w = new Float64Array(cells + 1);
    this.sums = new Float64Array(cells + 1);
    this.cover = new Float64Array(cells + 2);
    this.weights = new Float64Array(columns.firsts[columns.sensors.length]);
  }

  /** Prices are scaled to average 1, so that the temperature keeps its meaning. */
  evaluate(logs: Float64Array, gradient: Float64Array): number {
    const { w, sums, cover, cells } = this;
    w.set(pricesOf(logs));
    for (let c = 0; c < cells; c++) sums[c + 1] = sums[c] + w[c];
    cover.fill(0);
    let collected = 0;
    for (let k = 0; k < this.columns.sensors.length; k++) collected += this.choose(k);
    let mean = 0;
    for (let c = 0; c < cells; c++) {
      cover[c + 1] += cover[c];
      mean += (cover[c] * w[c]) / cells;
    }
    for (let c = 0; c < cells; c++) gradient[c] = ((cover[c] - mean) * w[c]) / cells;
    this.clock.count(this.weights.length + 10 * cells);
    return collected / cells;
  }

  /** Spreads the k-th sensor over its columns, adds that to the cover's differences, and returns its soft maximum. */
  private choose(k: number): number {
    const { w, sums, cover, weights, temperature } = this;
    const { firsts, lefts, rights } = this.columns;
    const first = firsts[k];
    const end = firsts[k + 1];
    let best = 0;
    for (let j = first; j < end; j++) {
      const l = lefts[j] | 0;
      const r = rights[j] | 0;
      const value = sums[r] + (rights[j] - r) * w[r] - sums[l] - (lefts[j] - l) * w[l];
      weights[j] = value;
      if (value > best) best = value;
    }
    const heat = 1 / temperature;
    let sum = 0;
    for (let j = first; j < end; j++) {
      const depth = (best - weights[j]) * heat;
      weights[j] = depth < CUTOFF ? Math.exp(-depth) : 0;
      sum += weights[j];
    }
    for (let j = first; j < end; j++) {
      if (weights[j] === 0) continue;
      const share = weights[j] / sum;
      weights[j] = share;
      const l = lefts[j] | 0;
      const r = rights[j] | 0;
      const leftPart = share * (lefts[j] - l);
      const rightPart = share * (rights[j] - r);
      cover[l] += share - leftPart;
      cover[l + 1] += leftPart;
      cover[r] -= share - rightPart;
      cover[r + 1] -= rightPart;
    }
    return best + temperature * Math.log(sum);
  }
}

function pricesOf(logs: Float64Array): Float64Array {
  const top = logs.reduce((most, log) => Math.max(most, log), -Infinity);
  const w = logs.map((log) => Math.exp(Math.max(-30, log - top)));
  const scale = w.length / w.reduce((sum, price) => sum + price, 0);
  return w.map((price) => price * scale);
}

/** Adds a wide two-sided average to v. Broad changes of price meet far less resistance than narrow ones. */
function smoother(width: number): (v: Float64Array) => void {
  const decay = Math.exp(-1 / width);
  const weight = 0.3;
  return (v) => {
    const own = v.slice();
    for (let c = 0, run = 0; c < v.length; c++) {
      v[c] += weight * (own[c] + run);
      run = decay * (run + own[c]);
    }
    for (let c = v.length - 1, run = 0; c >= 0; c--) {
      v[c] += weight * run;
      run = decay * (run + own[c]);
    }
  };
}

export interface Tuning {
  prices: Prices;
  /** Orders of all the sensors by where the prices draw them. */
  orders: Uint32Array[];
}

/**
 * Moves the prices towards those at which the sensors collect least. Null if that is too large a job.
 * Prices that move far can hide from the columns that were kept. Then it is done again with more of them.
 */
export function tune(spans: LineSpans, start: Prices, temperature: number, clock: Clock): Tuning | null {
  for (let margin = start.cells === FIRST_CELLS ? Infinity : MARGIN * temperature; !clock.expired; margin *= 5) {
    const columns = nearBestColumns(spans, start, margin, clock);
    if (columns === null) return null;
    const dual = new SoftDual(columns, start.cells, temperature, clock);
    let iterations = 0;
    const logs = minimize((point, gradient) => dual.evaluate(point, gradient), start.w.map(Math.log), {
      stride: 0.3,
      precondition: smoother(16),
      proceed: () => iterations++ < ITERATIONS && !clock.expired,
    });
    const expected = start.cells * dual.evaluate(logs, new Float64Array(logs.length));
    const prices = new Prices(start.from, start.to, pricesOf(logs));
    if (margin > start.total || bestTotal(spans, prices, clock) <= expected + temperature * columns.sensors.length) {
      return { prices, orders: drawOrders(spans.size.length, columns, dual.weights) };
    }
  }
  return null;
}

/** The same prices on cells half as wide, sloping towards their neighbours. */
export function refined({ from, to, w }: Prices): Prices {
  const finer = new Float64Array(2 * w.length);
  for (let c = 0; c < w.length; c++) {
    const [before, after] = [Math.log(w[c] / (w[c - 1] ?? w[c])), Math.log((w[c + 1] ?? w[c]) / w[c])];
    const slope = before * after > 0 ? Math.sign(after) * Math.min(Math.abs(before), Math.abs(after)) : 0;
    finer[2 * c] = w[c] * Math.exp(-slope / 4);
    finer[2 * c + 1] = w[c] * Math.exp(slope / 4);
  }
  return new Prices(from, to, finer);
}
