/** Cells to a block in the table of highest prices. */
const BLOCK = 8;

/** The prices along one line, by the distance from its first vertex. A ring's are laid out three times over. */
export class Prices {
  /** The price of the whole line. */
  readonly total: number;
  /** Where the last call of `bestBetween` found its maximum, as a share of the way, and the edges it crossed. */
  share = Number.NaN;
  crossed = 0;
  /** Cell k begins at edges[k], and sums[k] is the price of all before it. The first and last cells are free. */
  private readonly edges: Float64Array;
  private readonly prices: Float64Array;
  private readonly sums: Float64Array;
  /** For each of some even steps along the line, the last cell that begins in an earlier step. */
  private readonly index: Uint32Array;
  private readonly perStep: number;
  /** highest[j][b] is the highest price in the 2^j blocks from block b on. */
  private readonly highest: Float64Array[];

  /** Cell k begins at starts[k] and costs prices[k]. The first begins at 0, and the last ends at `length`. */
  constructor(starts: number[], prices: number[], length: number, ring: boolean) {
    const sums = runningSums(prices.map((price, k) => price * ((starts[k + 1] ?? length) - starts[k])));
    const total = sums[prices.length];
    const laps = ring ? [-1, 0, 1] : [0];
    const count = laps.length * prices.length + 2;
    this.total = total;
    this.edges = new Float64Array(count + 1).fill(ring ? 2 * length : length);
    this.prices = new Float64Array(count);
    this.sums = new Float64Array(count).fill(ring ? 2 * total : total);
    for (let k = 0; k < count - 2; k++) {
      const [lap, cell] = [laps[Math.floor(k / prices.length)], k % prices.length];
      this.edges[k + 1] = starts[cell] + lap * length;
      this.prices[k + 1] = prices[cell];
      this.sums[k + 1] = sums[cell] + lap * total;
    }
    [this.edges[0], this.edges[count], this.sums[0]] = [-Number.MAX_VALUE, Infinity, this.sums[1]];
    this.perStep = prices.length / length;
    this.index = new Uint32Array(count + 2);
    for (let k = 1; k < count; k++) this.index[this.step(this.edges[k]) + 1] = k;
    for (let j = 1; j < count + 2; j++) this.index[j] = Math.max(this.index[j], this.index[j - 1]);
    const blocks = new Float64Array(Math.ceil(count / BLOCK));
    for (let k = 0; k < count; k++) blocks[(k / BLOCK) | 0] = Math.max(blocks[(k / BLOCK) | 0], this.prices[k]);
    this.highest = [blocks];
    for (let span = 1, row = blocks; span < row.length; span *= 2) {
      row = row.subarray(span).map((price, b) => Math.max(price, row[b]));
      this.highest.push(row);
    }
  }

  cellAt(s: number): number {
    const step = this.step(s);
    let low = this.index[step];
    for (let high = this.index[step + 1]; low < high; ) {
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

  /** No less than the highest price in a run of cells. */
  highestIn(first: number, last: number): number {
    const [from, to] = [(first / BLOCK) | 0, (last / BLOCK) | 0];
    const j = 31 - Math.clz32(to - from + 1);
    return Math.max(this.highest[j][from], this.highest[j][to + 1 - (1 << j)]);
  }

  /**
   * The highest price of a stretch whose ends move evenly from [left0, right0] to [left1, right1]. Between the moments
   * at which an end crosses an edge that price is linear, so it peaks at one of them, or at the start or the finish.
   */
  bestBetween(left0: number, right0: number, left1: number, right1: number): number {
    const [first, last] = [this.between(left0, right0), this.between(left1, right1)];
    this.share = last > first ? 1 : 0;
    this.crossed = 0;
    const best = this.crossings(right0, right1, left0, left1, 1, Math.max(first, last));
    return this.crossings(left0, left1, right0, right1, -1, best);
  }

  private crossings(from: number, to: number, otherFrom: number, otherTo: number, sign: number, known: number): number {
    const { edges, sums } = this;
    let best = known;
    let cell = this.cellAt(from < to ? otherFrom : otherTo);
    const [first, last] = [this.cellAt(Math.min(from, to)), this.cellAt(Math.max(from, to))];
    this.crossed += last - first;
    for (let k = first + 1; k <= last; k++) {
      const share = (edges[k] - from) / (to - from);
      const other = otherFrom + share * (otherTo - otherFrom);
      while (edges[cell + 1] <= other) cell++;
      while (edges[cell] > other) cell--;
      const price = sign * (sums[k] - this.upTo(other, cell));
      if (price > best) [best, this.share] = [price, share];
    }
    return best;
  }

  private upTo(s: number, cell: number): number {
    return this.sums[cell] + this.prices[cell] * (s - this.edges[cell]);
  }

  private step(s: number): number {
    return Math.max(0, Math.min(this.prices.length, (s - this.edges[1]) * this.perStep)) | 0;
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
