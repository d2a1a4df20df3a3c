import type { Geometry, Stretch, Track } from '../geometry/geometry.js';
import { Locator } from '../sorting.js';

/** A stretch with one price per unit of length. */
export interface PricedStretch extends Stretch {
  price: number;
}

/** A price w ≥ 0 per unit of length, constant between each two edges and 0 outside them. */
export class Prices implements Stretch {
  readonly from: number;
  readonly to: number;
  /** `sums[c]` is the price of the first c cells. */
  readonly sums: Float64Array;
  readonly total: number;
  /** The highest price. */
  readonly steepest: number;
  private readonly locator: Locator;
  /** `peaks[k][c]` is the highest price among 2^k cells from c on. Levels are made when they are first needed. */
  private readonly peaks: Float64Array[];

  constructor(
    readonly edges: Float64Array,
    readonly w: Float64Array,
  ) {
    this.from = edges[0];
    this.to = edges[w.length];
    this.sums = new Float64Array(w.length + 1);
    for (let c = 0; c < w.length; c++) this.sums[c + 1] = this.sums[c] + w[c] * (edges[c + 1] - edges[c]);
    this.total = this.sums[w.length];
    this.locator = new Locator(edges);
    this.peaks = [w];
    this.steepest = w.reduce((most, price) => Math.max(most, price), 0);
  }

  /** From stretches that run from left to right. What lies between them is free. */
  static of(stretches: readonly PricedStretch[]): Prices {
    const edges = [stretches[0]?.from ?? 0];
    const w: number[] = [];
    const reach = (end: number, price: number): void => {
      if (!(end > edges[w.length])) return;
      if (price === w[w.length - 1]) edges[w.length] = end;
      else edges[w.push(price)] = end;
    };
    for (const { from, to, price } of stretches) {
      reach(from, 0);
      reach(to, price);
    }
    if (w.length === 0) edges[w.push(0)] = edges[0];
    return new Prices(Float64Array.from(edges), Float64Array.from(w));
  }

  /** The same, but that some stretches, given from left to right, are free. */
  without(free: readonly Stretch[]): Prices {
    if (free.length === 0) return this;
    const rest = [...free, { from: Infinity }].map(({ from }, k) => ({ from: free[k - 1]?.to ?? this.from, to: from }));
    return Prices.of(rest.flatMap((stretch) => this.cells(stretch)));
  }

  /** The cells on a stretch, moved on by `shift`. */
  cells({ from, to }: Stretch = this, shift = 0): PricedStretch[] {
    const { edges, w } = this;
    const found: PricedStretch[] = [];
    for (let c = this.cellOf(from); c < w.length && edges[c] < to; c++) {
      const [start, end] = [Math.max(from, edges[c]), Math.min(to, edges[c + 1])];
      if (start < end) found.push({ from: start + shift, to: end + shift, price: w[c] });
    }
    return found;
  }

  /** What a sensor on a track can collect: nothing off it, and round a closed one a turn more each way. */
  along(track: Track): Prices {
    if (!track.closed) return track.from <= this.from && track.to >= this.to ? this : Prices.of(this.cells(track));
    return Prices.of([-1, 0, 1].flatMap((turn) => this.cells(track, turn * (track.to - track.from))));
  }

  cellOf(place: number): number {
    return this.locator.cellOf(place);
  }

  /** The price of everything left of a place. */
  before(place: number): number {
    if (place <= this.from) return 0;
    if (place >= this.to) return this.total;
    const c = this.locator.cellOf(place);
    return this.sums[c] + (place - this.edges[c]) * this.w[c];
  }

  /** The first place with this much price to its left; −∞ if that is none. */
  placeOf(sum: number): number {
    const { sums, edges, w } = this;
    if (!(sum > 0)) return -Infinity;
    let [low, high] = [0, w.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (sums[middle] < sum) low = middle;
      else high = middle;
    }
    return Math.min(edges[high], edges[low] + (sum - sums[low]) / w[low]);
  }

  /** The highest price between two places. */
  peak(start: number, end: number): number {
    if (end < this.from || start > this.to) return 0;
    const { peaks } = this;
    const first = this.cellOf(start);
    const last = Math.max(first, this.cellOf(end));
    const level = 31 - Math.clz32(last - first + 1);
    while (peaks.length <= level) {
      const below = peaks[peaks.length - 1];
      peaks.push(below.subarray(1 << (peaks.length - 1)).map((peak, c) => Math.max(peak, below[c])));
    }
    return Math.max(peaks[level][first], peaks[level][last + 1 - (1 << level)]);
  }
}

/** Prices on one geometry's first lane, moved to another's. A cell that a ring's cut splits loses its smaller part. */
export function movePrices(prices: Prices, source: Geometry, target: Geometry): Prices {
  if (source === target) return prices;
  const cells = prices.cells().map(({ from, to, price }) => {
    const middle = target.onAxis(source.onBarrier((from + to) / 2));
    const track = target.tracks.find(({ to }) => middle < to) ?? target.tracks[0];
    const half = (to - from) / 2;
    return { from: Math.max(track.from, middle - half), to: Math.min(track.to, middle + half), price };
  });
  return Prices.of(cells.filter(({ price }) => price > 0).sort((one, other) => one.from - other.from));
}
