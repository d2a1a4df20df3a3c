import { GAP } from '../accuracy.js';
import type { Clock } from '../budget.js';
import type { LineSpans } from '../geometry/line.js';
import type { Prices } from './prices.js';

/** The share by which a sensor's worth may be overestimated before its positions are split further. */
const PRECISION = 1e-6;
/** Past either of these, a bound is taken as it is. */
const MAX_DEPTH = 40;
const MAX_STEPS = 50_000;
const CELLS_PER_WALK = 24;

/**
 * Finds the most that one sensor can collect, or slightly more and never less, by branch and bound on its position.
 *
 * On either side of its start the radius is concave in the position, so a tangent lies above it. With the tangent
 * for a radius both ends of the range move linearly, and what it collects peaks where an end meets a cell's edge.
 * Places beyond the peak of its reach, or off the barrier, cover nothing that a nearer place does not.
 */
class WorthBound {
  private x = 0;
  private b = 0;
  private best = 0;
  private negligible = 0;
  steps = 0;

  constructor(
    private readonly spans: LineSpans,
    private readonly prices: Prices,
  ) {}

  worth(i: number): number {
    const { spans, prices } = this;
    if (spans.right[i] <= prices.from || spans.left[i] >= prices.to) return 0;
    const { length, x, battery } = spans.fleet;
    this.x = x[i];
    this.b = battery[i];
    const still = spans.size[i] / 2;
    this.negligible = (PRECISION * prices.total) / x.length;
    this.best = prices.before(this.x + still) - prices.before(this.x - still);
    const d = (spans.turn[i] + spans.right[i]) / 2 - this.x;
    if (d > 0) {
      this.search(Math.max(0, this.x - d), this.x, 0);
      this.search(this.x, Math.min(length, this.x + d), 0);
    }
    // For rounding in the sums of prices and in the places, and for the gaps that a pass forgives.
    return this.best + 2e-12 * prices.total + 4 * GAP * length * prices.steepest;
  }

  private radius(y: number): number {
    return this.spans.reach.radiusAfter(this.b, Math.abs(y - this.x));
  }

  private search(y1: number, y2: number, depth: number): void {
    const { prices } = this;
    const { density } = prices;
    const r1 = this.radius(y1);
    const r2 = this.radius(y2);
    const start = prices.cellOf(y1 - r1);
    const end = prices.cellOf(y2 + r2);
    const peak = prices.peak(start, end);
    this.steps += 6;
    if (Math.min(2 * Math.max(r1, r2) * density * peak, prices.upTo(end) - prices.upTo(start)) <= this.best) return;
    const middle = (y1 + y2) / 2;
    const last = depth === MAX_DEPTH || this.steps > MAX_STEPS;
    if ((y2 - y1) * density <= CELLS_PER_WALK || last) {
      const rise = this.slope(middle) * (middle - y1);
      const level = Number.isNaN(rise) ? Math.max(r1, r2) : this.radius(middle);
      const t1 = Math.max(r1, level - (rise || 0));
      const t2 = Math.max(r2, level + (rise || 0));
      const most = this.walk(y1 - t1, y2 - t2, y1 + t1, y2 + t2);
      if (most <= this.best) return;
      if (2 * Math.max(t1 - r1, t2 - r2) * density * peak <= Math.max(PRECISION * most, this.negligible) || last) {
        this.best = most;
        return;
      }
    }
    this.search(y1, middle, depth + 1);
    this.search(middle, y2, depth + 1);
  }

  /** The radius's slope at y; NaN where so little energy is left that rounding would spoil it. */
  private slope(y: number): number {
    const { reach } = this.spans;
    const energy = this.b - reach.a * Math.abs(y - this.x);
    if (energy < 1e-4 * this.b) return Number.NaN;
    return (Math.sign(this.x - y) * reach.a * this.radius(y)) / (reach.alpha * energy);
  }

  /** The most that a range collects as its left end goes from a1 to a2 and its right end from b1 to b2. */
  private walk(a1: number, a2: number, b1: number, b2: number): number {
    const { prices } = this;
    const left = prices.cellOf(a1);
    const leftRun = prices.cellOf(a2) - left;
    const right = prices.cellOf(b1);
    const rightRun = prices.cellOf(b2) - right;
    const atEnds = Math.max(prices.upTo(right) - prices.upTo(left), prices.before(b2) - prices.before(a2));
    return Math.max(
      atEnds,
      this.edges(left, leftRun, right, rightRun, 1),
      this.edges(right, rightRun, left, leftRun, -1),
    );
  }

  /** The best of the moments when the end that starts at `own` is on an edge. `side` is 1 for the left end. */
  private edges(own: number, ownRun: number, other: number, otherRun: number, side: number): number {
    const { prices } = this;
    if (ownRun === 0) return 0;
    const last = Math.min(prices.cells, Math.max(own, own + ownRun));
    const pace = otherRun / ownRun;
    let most = 0;
    for (let edge = Math.max(0, Math.ceil(Math.min(own, own + ownRun))); edge <= last; edge++) {
      most = Math.max(most, side * (prices.upTo(other + (edge - own) * pace) - prices.sums[edge]));
      this.steps++;
    }
    return most;
  }
}

/**
 * For each sensor with a variable radius, at least the most that it can collect from one position. If these add up to less than
 * `prices.total`, the stretch cannot be covered for time t. Null if time ran out.
 */
export function worths(spans: LineSpans, prices: Prices, clock: Clock): Float64Array | null {
  const bound = new WorthBound(spans, prices);
  const values = new Float64Array(spans.size.length);
  for (let i = 0; i < values.length; i++) {
    bound.steps = 1;
    values[i] = bound.worth(i);
    clock.count(bound.steps);
    if (clock.expired) return null;
  }
  return values;
}
