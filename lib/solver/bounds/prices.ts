/** A stretch of the barrier. */
export interface Stretch {
  from: number;
  to: number;
}

/** A price w ≥ 0 on a stretch, constant on each of its equal cells, and 0 outside. Places are counted in cells. */
export class Prices implements Stretch {
  readonly cells: number;
  /** Cells per unit of distance. */
  readonly density: number;
  /** `sums[c]` is the price of the first c cells. */
  readonly sums: Float64Array;
  readonly total: number;
  /** `peaks[k][c]` is the highest price among 2^k cells from c on. */
  private readonly peaks: Float64Array[];

  constructor(
    readonly from: number,
    readonly to: number,
    readonly w: Float64Array,
  ) {
    this.cells = w.length;
    this.density = w.length / (to - from);
    this.sums = new Float64Array(w.length + 1);
    for (let c = 0; c < w.length; c++) this.sums[c + 1] = this.sums[c] + w[c];
    this.total = this.sums[w.length];
    this.peaks = [w];
    for (let span = 1; 2 * span <= w.length; span *= 2) {
      const last = this.peaks[this.peaks.length - 1];
      this.peaks.push(last.subarray(span).map((peak, c) => Math.max(peak, last[c])));
    }
  }

  /** The same price everywhere. */
  static flat({ from, to }: Stretch): Prices {
    return new Prices(from, to, Float64Array.of(1));
  }

  /** The highest price per unit of distance. */
  get steepest(): number {
    return this.peak(0, this.cells) * this.density;
  }

  cellOf(place: number): number {
    return (place - this.from) * this.density;
  }

  /** The price of everything left of a point given in cells. */
  upTo(cell: number): number {
    if (cell <= 0) return 0;
    if (cell >= this.cells) return this.total;
    const whole = cell | 0;
    return this.sums[whole] + (cell - whole) * this.w[whole];
  }

  /** The price of everything left of a place on the barrier. */
  before(place: number): number {
    return this.upTo(this.cellOf(place));
  }

  /** The highest price between two points given in cells. */
  peak(start: number, end: number): number {
    if (end < 0 || start > this.cells) return 0;
    const first = Math.min(this.cells - 1, Math.max(0, start)) | 0;
    const last = Math.max(first, Math.min(this.cells - 1, end)) | 0;
    const level = 31 - Math.clz32(last - first + 1);
    return Math.max(this.peaks[level][first], this.peaks[level][last + 1 - (1 << level)]);
  }
}
