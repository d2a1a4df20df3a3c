// An order of all the sensors that may leave holes, at a cost. Without holes, one sensor that cannot reach back spoils all
// that follows, and a search cannot tell how near an order is to a cover.
import type { Stretch } from '../../geometry/geometry.js';
import type { Gains } from './gains.js';

/** A row has so many points on each side of its middle. The j-th lies (j / SPREAD)² units from there. */
const SIDE = 8;
const SPREAD = 5;
const POINTS = 2 * SIDE + 1;
/** A hole has to be cheaper by this share, or rounding would scatter holes where they make no difference. */
const RELUCTANCE = 1e-9;

/** What a chain keeps from one lifetime to the next. */
export interface Links {
  /** From left to right. Each link is a sensor's number, or after those that of a stop. The last link is a stop. */
  order: Int32Array;
  /** The prefix that the k-th link joins. */
  starts: Float64Array;
  /** What a unit of hole costs, in as many equal cells of the axis as there are sensors. */
  weights: Float64Array;
}

/** Some places in the order, from the `first` to the `last`. */
export interface Part {
  first: number;
  last: number;
}

/**
 * Each link has a row: the least cost of the holes from there to the next stop, for prefixes near the one that it joins
 * now. So a change anywhere is judged at once by what it does to all that follows.
 */
export class Chain implements Links {
  readonly order: Int32Array;
  readonly starts: Float64Array;
  readonly weights: Float64Array;
  /** The hole with which the prefix of the k-th link ends. */
  readonly holes: Float64Array;
  readonly sensors: number;
  /** The axis's length for each sensor. */
  readonly unit: number;
  private readonly offsets: Float64Array;
  private readonly perWidths: Float64Array;
  private readonly perUnit: number;
  private readonly middles: Float64Array;
  private readonly rows: Float64Array;
  /** For each point of a row, the point up to which it is best to leave a hole. */
  private readonly leaps: Uint8Array;

  /** The cover has to get to each of the `stops`, and goes on from its far end. */
  constructor(
    readonly gains: Gains,
    readonly stops: readonly Stretch[],
    { order, starts, weights }: Links,
  ) {
    this.order = order;
    this.starts = starts;
    this.weights = weights;
    this.holes = new Float64Array(order.length);
    this.sensors = weights.length;
    this.unit = stops[stops.length - 1].to / this.sensors;
    this.perUnit = SPREAD ** 2 / this.unit;
    this.offsets = Float64Array.from({ length: POINTS }, (_, j) => ((j - SIDE) * Math.abs(j - SIDE)) / this.perUnit);
    this.perWidths = this.offsets.map((offset, j) => 1 / (this.offsets[j + 1] - offset));
    this.middles = new Float64Array(order.length);
    this.rows = new Float64Array(order.length * POINTS);
    this.leaps = new Uint8Array(order.length * POINTS);
  }

  isStop(k: number): boolean {
    return this.order[k] >= this.sensors;
  }

  cellOf(z: number): number {
    return Math.max(0, Math.min(this.sensors - 1, (z / this.unit) | 0));
  }

  /** The place in the order at which the cover passes z. */
  placeOf(z: number): number {
    let low = 0;
    for (let high = this.order.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] <= z) low = middle;
      else high = middle;
    }
    return low;
  }

  /** Where the k-th link leaves the prefix [0, z]. */
  private after(k: number, z: number): number {
    return this.isStop(k) ? this.stops[this.order[k] - this.sensors].to : this.gains.extend(this.order[k], z);
  }

  /** The prefix that the k-th link must have; −∞ for a sensor. */
  private goalOf(k: number): number {
    return this.isStop(k) ? this.stops[this.order[k] - this.sensors].from : -Infinity;
  }

  /** Whether the order needs no hole. */
  covers(): boolean {
    for (let k = 0, z = 0; k < this.order.length; z = this.after(k++, z)) if (z < this.goalOf(k)) return false;
    return true;
  }

  /** The last point of a row that is not past this offset; below 0 if all are. */
  private pointAt(offset: number): number {
    const steps = Math.min(POINTS, Math.sqrt(Math.abs(offset) * this.perUnit)) | 0;
    return offset >= 0 ? Math.min(POINTS - 1, SIDE + steps) : SIDE - 1 - steps;
  }

  private read(link: number, offset: number, j: number): number {
    const { rows, offsets } = this;
    const first = link * POINTS;
    if (j < 0) return rows[first] + (offsets[0] - offset) * this.weights[this.cellOf(this.middles[link])];
    const near = rows[first + j];
    return j === POINTS - 1 ? near : near + (offset - offsets[j]) * this.perWidths[j] * (rows[first + j + 1] - near);
  }

  /** The cost of the holes from the k-th link on, after the prefix [0, z]. Only differences for one k mean anything. */
  cost(k: number, z: number): number {
    const link = this.order[k];
    const offset = z - this.middles[link];
    return this.read(link, offset, this.pointAt(offset));
  }

  /** What one more unit of prefix would save before the k-th link. */
  slope(k: number): number {
    const z = this.starts[k];
    const nudge = this.unit / 10;
    return (this.cost(k, z - nudge) - this.cost(k, z + nudge)) / (2 * nudge);
  }

  /** Works out the rows of a part, from right to left. */
  fillRows({ first, last }: Part): void {
    for (let k = last; k >= first; k--) this.fillRow(k);
  }

  private fillRow(k: number): void {
    const { gains, offsets, rows, leaps, order } = this;
    const link = order[k];
    const isStop = this.isStop(k);
    const goal = this.goalOf(k);
    const next = isStop ? link : order[k + 1];
    const middle = this.starts[k];
    const nextMiddle = this.middles[next];
    const weight = this.weights[this.cellOf(isStop ? goal - this.unit / 2 : middle)];
    this.middles[link] = middle;
    let point = POINTS - 1;
    let leap = point;
    let least = Infinity;
    for (let j = POINTS - 1; j >= 0; j--) {
      const z = middle + offsets[j];
      let joining = weight * Math.max(0, goal - z);
      if (!isStop) {
        const offset = gains.extend(link, z) - nextMiddle;
        while (point >= 0 && offsets[point] > offset) point--;
        joining = this.read(next, offset, point);
      }
      if (joining <= least) {
        least = joining;
        leap = j;
      }
      rows[link * POINTS + j] = least;
      leaps[link * POINTS + j] = leap;
      if (j > 0) least += (offsets[j] - offsets[j - 1]) * weight * (1 + RELUCTANCE);
    }
  }

  /** Lays the links of a part end to end, with holes where the rows say. Returns the holes' length. */
  lay({ first, last }: Part): number {
    const { order, starts, holes, middles, offsets, leaps } = this;
    let z = first === 0 ? 0 : this.after(first - 1, starts[first - 1]);
    let length = 0;
    for (let k = first; k <= last; k++) {
      const link = order[k];
      const point = this.pointAt(z - middles[link]);
      const leap = leaps[link * POINTS + Math.max(0, point)];
      if (this.isStop(k)) starts[k] = Math.max(z, this.goalOf(k));
      else starts[k] = leap === point ? z : middles[link] + offsets[leap];
      holes[k] = starts[k] - z;
      length += holes[k];
      z = this.after(k, starts[k]);
    }
    return length;
  }

  /** Moves one link to another place in the order, and those between one place along. */
  move(from: number, to: number): void {
    for (const values of [this.order, this.starts]) {
      const moved = values[from];
      if (from < to) values.copyWithin(from, from + 1, to + 1);
      else values.copyWithin(to + 1, to, from);
      values[to] = moved;
    }
  }
}
