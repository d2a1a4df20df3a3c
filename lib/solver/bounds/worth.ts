// The price bound. In a cover every point is collected once for each lane, so if the sensors together cannot collect
// that much, each standing where it collects most, the lifetime is out of reach. It holds for any prices.
import { GAP } from '../accuracy.js';
import type { Clock } from '../budget.js';
import { total } from '../geometry/fleet.js';
import type { Geometry, Spans } from '../geometry/geometry.js';
import { LineSpans } from '../geometry/line.js';
import { worthCeilings } from './envelope.js';
import type { Prices } from './prices.js';

/** Past either of these, a bound is taken as it is. */
const MAX_DEPTH = 40;
const MAX_STEPS = 50_000;
const CELLS_PER_WALK = 24;
/** A ceiling spares so much work that it may be this many times less precise. */
const CEILING_ERROR = 5;
/** A claim must hold by this share of the whole price, so that a checker which rounds against it agrees. */
const MARGIN = 1e-7;

/**
 * Finds the most that one sensor can collect, or slightly more and never less, by branch and bound on its position.
 *
 * Over a stretch of positions a straight line lies above the radius. With that line for a radius, both ends of the
 * range move linearly, and what it collects peaks where an end meets an edge.
 */
class WorthBound {
  steps = 0;
  private sensor = 0;
  private track = 0;
  private prices: Prices;
  private best = 0;
  private readonly ends = new Float64Array(2);

  constructor(
    private readonly spans: Spans,
    private readonly byTrack: Prices[],
    /** The share by which a worth may be overestimated, and an amount that is too small to matter. */
    private readonly precision: number,
    private readonly negligible: number,
  ) {
    this.prices = byTrack[0];
  }

  /** Whether sensor i, on a line, collects nearly `most` from the place y. */
  nearly(i: number, y: number, most: number): boolean {
    this.sensor = i;
    return most <= this.collects(y) * (1 + CEILING_ERROR * this.precision);
  }

  worth(i: number): number {
    const { spans, byTrack } = this;
    const stands = spans.stands(i);
    this.sensor = i;
    this.best = 0;
    // A good start lets the search pass over more.
    for (let k = 0; k < stands.length; k += 3) {
      this.turnTo(stands[k]);
      this.best = Math.max(this.best, this.collects(stands[k + 1]), this.collects(stands[k + 2]));
    }
    for (let k = 0; k < stands.length; k += 3) {
      if (byTrack[stands[k]].total === 0) continue;
      this.turnTo(stands[k]);
      this.search(stands[k + 1], stands[k + 2], 0);
    }
    return this.best;
  }

  private turnTo(track: number): void {
    this.track = track;
    this.prices = this.byTrack[track];
  }

  private radius(y: number): number {
    return this.spans.radiusAt(this.sensor, this.track, y);
  }

  /** On a closed track, a range collects each point once however long it is. */
  private capped(value: number): number {
    return this.spans.geometry.tracks[this.track].closed ? Math.min(value, this.prices.total / 3) : value;
  }

  private collects(y: number): number {
    const r = this.radius(y);
    this.steps += 4;
    return this.capped(this.prices.before(y + r) - this.prices.before(y - r));
  }

  private search(y1: number, y2: number, depth: number): void {
    const { prices, ends } = this;
    this.spans.radiusOver(this.sensor, this.track, y1, y2, ends);
    const r1 = ends[0];
    const r2 = ends[1];
    const start = Math.min(y1 - r1, y2 - r2);
    const end = Math.max(y1 + r1, y2 + r2);
    const peak = prices.peak(start, end);
    this.steps += 10;
    const rough = this.capped(Math.min(2 * Math.max(r1, r2) * peak, prices.before(end) - prices.before(start)));
    if (rough <= this.best) return;
    const last = depth === MAX_DEPTH || this.steps > MAX_STEPS;
    const crossed = Math.abs(prices.cellOf(y2 - r2) - prices.cellOf(y1 - r1));
    if (crossed <= CELLS_PER_WALK || last) {
      const most = this.capped(this.walk(y1 - r1, y2 - r2, y1 + r1, y2 + r2));
      if (most <= this.best) return;
      const excess = last ? 0 : 2 * peak * Math.max(r1 - this.radius(y1), r2 - this.radius(y2));
      if (excess <= Math.max(this.precision * most, this.negligible)) {
        this.best = most;
        return;
      }
    }
    const middle = (y1 + y2) / 2;
    const rising = r2 * prices.w[prices.cellOf(y2)] > r1 * prices.w[prices.cellOf(y1)];
    if (rising) this.search(middle, y2, depth + 1);
    this.search(y1, middle, depth + 1);
    if (!rising) this.search(middle, y2, depth + 1);
  }

  /** The most that a range collects as its left end goes from a1 to a2 and its right end from b1 to b2. */
  private walk(a1: number, a2: number, b1: number, b2: number): number {
    const { prices } = this;
    const atEnds = Math.max(prices.before(b1) - prices.before(a1), prices.before(b2) - prices.before(a2));
    return Math.max(atEnds, this.atEdges(a1, a2 - a1, b1, b2 - b1, 1), this.atEdges(b1, b2 - b1, a1, a2 - a1, -1));
  }

  /** The best of the moments when the end that starts at `own` is on an edge. `side` is 1 for the left end. */
  private atEdges(own: number, ownRun: number, other: number, otherRun: number, side: number): number {
    const { prices } = this;
    const { edges, sums } = prices;
    if (ownRun === 0) return 0;
    const first = Math.min(own, own + ownRun);
    const last = Math.max(own, own + ownRun);
    const pace = otherRun / ownRun;
    let most = 0;
    for (let edge = prices.cellOf(first); edge < edges.length && edges[edge] <= last; edge++) {
      if (edges[edge] < first) continue;
      most = Math.max(most, side * (prices.before(other + (edges[edge] - own) * pace) - sums[edge]));
      this.steps++;
    }
    return most;
  }
}

/** Sensors that stand in for a fleet. */
export interface Sample {
  sensors: number[];
  weights: number[];
}

/** Prices on the first lane of a geometry, and what its sensors can collect of them. */
export class Valuer {
  private readonly byTrack: Prices[];
  /** A lifetime from which on each sensor is known to reach nothing that has a price. */
  private readonly idleFrom: Float64Array;

  constructor(
    private readonly geometry: Geometry,
    readonly prices: Prices,
    private readonly precision = 1e-6,
  ) {
    this.byTrack = geometry.tracks.map((track) => prices.along(track));
    this.idleFrom = new Float64Array(geometry.count).fill(Infinity);
  }

  /** For each sensor that moves, at least the most that it can collect from one position. Null if time ran out. */
  worths(spans: Spans, clock: Clock, sensors?: number[]): Float64Array | null {
    const { prices, precision, geometry } = this;
    const bound = new WorthBound(spans, this.byTrack, precision, (precision * prices.total) / geometry.count);
    const values = new Float64Array(geometry.count);
    // For rounding in the sums of prices and in the places, and for the gaps that a pass forgives.
    const doubt = 2e-12 * prices.total + 16 * GAP * geometry.length * prices.steepest;
    const hull = geometry.folded ? null : spans;
    const ceilings = sensors === undefined ? this.ceilings(spans, clock) : null;
    for (let k = 0; k < (sensors ?? values).length; k++) {
      const i = sensors === undefined ? k : sensors[k];
      if (spans.size[i] === 0 || spans.t >= this.idleFrom[i]) continue;
      if (hull !== null && (hull.right[i] <= prices.from || hull.left[i] >= prices.to)) continue;
      bound.steps = geometry.folded ? 60 : 10;
      const worth =
        ceilings && bound.nearly(i, ceilings.places[i], ceilings.most[i]) ? ceilings.most[i] : bound.worth(i);
      values[i] = worth > 0 ? worth + doubt : 0;
      if (worth === 0) this.idleFrom[i] = spans.t;
      clock.count(bound.steps);
      if (clock.expired) return null;
    }
    return values;
  }

  /** Null unless a typical sensor loses so little by one more range's travel that they may be precise enough. */
  private ceilings(spans: Spans, clock: Clock): ReturnType<typeof worthCeilings> | null {
    const { count, variable } = spans.geometry;
    if (!(spans instanceof LineSpans && variable && spans.loss(count >> 1) < 2 * CEILING_ERROR * this.precision))
      return null;
    clock.count(30 * count + 20 * this.byTrack[0].w.length);
    return worthCeilings(spans, this.byTrack[0]);
  }

  /** At least the share of the whole price that the sensors can collect at t. Below 1, t is out of reach. */
  share(t: number, clock: Clock): number {
    const spans = this.geometry.spans(t);
    clock.count(2 * this.geometry.count);
    const values = this.worths(spans, clock);
    return this.shareOf(spans, values === null ? Infinity : total(values));
  }

  /** The same by some sensors, each of which counts so many times. It proves nothing. */
  estimate(spans: Spans, { sensors, weights }: Sample, clock: Clock): number {
    const values = this.worths(spans, clock, sensors);
    return this.shareOf(
      spans,
      values === null ? Infinity : sensors.reduce((sum, i, k) => sum + weights[k] * values[i], 0),
    );
  }

  private shareOf(spans: Spans, moving: number): number {
    const { prices, geometry } = this;
    if (!(prices.total > 0)) return Infinity;
    let sum = moving;
    const slack = 8 * GAP * geometry.length;
    for (const { from, to } of spans.posts) sum += prices.before(to + slack) - prices.before(from - slack);
    return sum / (geometry.lanes * prices.total) + MARGIN;
  }

  /**
   * About the shortest lifetime in (low, high] that these prices put out of reach, to a relative `tolerance`; Infinity
   * if they do not even rule out `high`. It looks at `likely` first, and the share falls about as t^(−1/α) from there.
   */
  bound(low: number, high: number, alpha: number, tolerance: number, clock: Clock, likely = high): number {
    let [yes, yesValue] = [low, Number.NaN];
    let no = Math.min(high, likely > low ? likely : high);
    let noValue = Math.log(this.share(no, clock));
    for (let tries = 0; !(noValue < 0); tries++) {
      if (no === high || clock.expired) return Infinity;
      [yes, yesValue] = [no, noValue];
      no = tries > 0 ? high : Math.min(high, no * Math.exp(1.2 * alpha * noValue + tolerance / 2));
      noValue = Math.log(this.share(no, clock));
    }
    if (this.geometry.variable && no < high && -alpha * noValue < tolerance) return no;
    for (let step = 0, slope = -1 / alpha; no > yes * (1 + tolerance) && !clock.expired; step++) {
      const width = Math.log(no / yes);
      const drop = Number.isNaN(yesValue) ? noValue / slope : (width * noValue) / (noValue - yesValue);
      const steered = step < 4 || step % 2 === 1;
      // A guess is aimed a little high, since only a no moves the bound.
      const aim = steered && drop < width ? Math.max(drop - 0.3 * tolerance, 0.99 * tolerance) : width / 2;
      const t = no * Math.exp(-Math.min(aim, 0.95 * width));
      const value = Math.log(this.share(t, clock));
      if (value < 0) {
        const seen = (noValue - value) / Math.log(no / t);
        slope = seen < 0 ? seen : slope / 16;
        [no, noValue] = [t, value];
        if (this.geometry.variable && seen < 0 && noValue / seen < tolerance) break;
      } else [yes, yesValue] = [t, value];
    }
    return no;
  }
}
