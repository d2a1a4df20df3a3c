/** The prices along one line, by the distance from its first vertex. A ring's are laid out three times over. */
export class Prices {
  /** The price of the whole line. */
  readonly total: number;
  /** Where the last call of `bestBetween` found its maximum, as a share of the way, and the edges it crossed. */
  share = Number.NaN;
  crossed = 0;
  /** Cell k begins at edges[k], and sums[k] is the price of all before it. The first and last cells are free. */
  private readonly edges: Float64Array;
  private readonly sums: Float64Array;
  /** A binary tree of highest prices, whose leaves, from `count` on, are the cells' own. */
  private readonly tree: Float64Array;
  private readonly count: number;

  /** Cell k begins at starts[k] and costs prices[k]. The first begins at 0, and the last ends at `length`. */
  constructor(starts: number[], prices: number[], length: number, ring: boolean) {
    const sums = runningSums(prices.map((price, k) => price * ((starts[k + 1] ?? length) - starts[k])));
    this.total = sums[prices.length];
    this.count = (ring ? 3 : 1) * prices.length + 2;
    this.edges = new Float64Array(this.count + 1).fill(ring ? 2 * length : length);
    this.sums = new Float64Array(this.count).fill(ring ? 2 * this.total : this.total);
    this.tree = new Float64Array(2 * this.count);
    for (let k = 0; k < this.count - 2; k++) {
      const [lap, cell] = [ring ? Math.floor(k / prices.length) - 1 : 0, k % prices.length];
      this.edges[k + 1] = starts[cell] + lap * length;
      this.sums[k + 1] = sums[cell] + lap * this.total;
      this.tree[this.count + k + 1] = prices[cell];
    }
    [this.edges[0], this.edges[this.count], this.sums[0]] = [-Number.MAX_VALUE, Infinity, this.sums[1]];
    for (let k = this.count - 1; k > 0; k--) this.tree[k] = Math.max(this.tree[2 * k], this.tree[2 * k + 1]);
  }

  cellAt(s: number): number {
    let low = 0;
    for (let high = this.count - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.edges[middle] <= s) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** The price of the stretch from one place to another. */
  between(from: number, to: number): number {
    return Math.min(this.total, this.upTo(to, this.cellAt(to)) - this.upTo(from, this.cellAt(from)));
  }

  highestBetween(from: number, to: number): number {
    let [most, l, r] = [0, this.count + this.cellAt(from), this.count + this.cellAt(to)];
    for (; l <= r; l = (l + 1) >> 1, r = (r - 1) >> 1) most = Math.max(most, this.tree[l], this.tree[r]);
    return most;
  }

  /**
   * The highest price of a stretch whose ends move evenly from [left0, right0] to [left1, right1]. Between the moments
   * at which an end crosses an edge that price is linear, so it peaks at one of them, or at the start or the finish.
   */
  bestBetween(left0: number, right0: number, left1: number, right1: number): number {
    const [first, last] = [this.between(left0, right0), this.between(left1, right1)];
    [this.share, this.crossed] = [last > first ? 1 : 0, 0];
    const best = this.crossings(right0, right1, left0, left1, 1, Math.max(first, last));
    return this.crossings(left0, left1, right0, right1, -1, best);
  }

  private crossings(from: number, to: number, otherFrom: number, otherTo: number, sign: number, best: number): number {
    const { edges, sums } = this;
    let cell = this.cellAt(from < to ? otherFrom : otherTo);
    for (let k = this.cellAt(Math.min(from, to)) + 1; edges[k] <= Math.max(from, to); k++, this.crossed++) {
      const share = (edges[k] - from) / (to - from);
      const other = otherFrom + share * (otherTo - otherFrom);
      for (; edges[cell + 1] <= other || edges[cell] > other; this.crossed++) cell += edges[cell] > other ? -1 : 1;
      const price = sign * (sums[k] - this.upTo(other, cell));
      if (price > best) [best, this.share] = [price, share];
    }
    return best;
  }

  private upTo(s: number, cell: number): number {
    return this.sums[cell] + this.tree[this.count + cell] * (s - this.edges[cell]);
  }
}

/** 0 and the compensated sums of the first 1, 2, … terms. */
export function runningSums(terms: ArrayLike<number>): Float64Array {
  const sums = new Float64Array(terms.length + 1);
  for (let k = 0, carry = 0; k < terms.length; k++) {
    const step = terms[k] + carry;
    sums[k + 1] = sums[k] + step;
    carry = step - (sums[k + 1] - sums[k]);
  }
  return sums;
}
