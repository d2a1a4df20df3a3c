// A long given order in blocks, so that a pass can start, stop and be looked at between them.
import { GAP } from '../accuracy.js';
import { largest, radiusScale } from '../geometry/fleet.js';
import { front, type Limits, type Ordering, type Trace } from './ordering.js';
import { join, outcome } from './pass.js';

export const BLOCK = 64;

function plainSum(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

/** An ordering that binds, cut into blocks. Cut k comes before block k, and cut `count` after the last. */
export class Blocks {
  readonly count: number;
  /** Past how many sensors a typical one can travel. */
  readonly range: number;
  /** How many blocks have been run. */
  work = 0;
  /** The order's limits at each cut. They are read at every block, and would be far apart in the ordering's arrays. */
  private readonly lows: Float64Array;
  private readonly highs: Float64Array;
  /** The largest radius, or with variable radii what it is in proportion to. */
  private readonly widest: number;

  constructor(
    readonly ordering: Ordering,
    readonly size = BLOCK,
  ) {
    const { x, battery, batteryRoot, radius, moveCost, length } = ordering.fleet;
    this.widest = largest(radius ?? batteryRoot);
    this.range = plainSum(battery) / moveCost / length;
    this.count = Math.ceil(x.length / size);
    const { low, high } = ordering.limits as Limits;
    this.lows = new Float64Array(this.count + 1);
    this.highs = new Float64Array(this.count + 1);
    for (let cut = 0; cut <= this.count; cut++) {
      this.lows[cut] = low[Math.min(x.length - 1, cut * size)];
      this.highs[cut] = high[Math.min(x.length, Math.max(1, cut * size)) - 1];
    }
  }

  /** Over this many blocks, a shift of the front fades or grows by a factor of about e. */
  get memory(): number {
    const { radius, alpha } = this.ordering.fleet;
    return (this.range * (radius === null ? alpha : 1)) / this.size;
  }

  /** Roughly the share of the lifetime that it costs to even out sensors which were strewn at random. */
  get unevenness(): number {
    return Math.min(0.3, this.ordering.fleet.alpha / Math.sqrt((this.range * BLOCK) / this.size));
  }

  /** The least of the sensors' values in each block. */
  leastOf(values: Float64Array): Float64Array {
    return new Float64Array(this.count).map((_, k) => {
      let least = Infinity;
      for (let i = Math.min(values.length, (k + 1) * this.size) - 1; i >= k * this.size; i--)
        if (values[i] < least) least = values[i];
      return least;
    });
  }

  /** Moves the front from one cut to another. */
  join(t: number, from: number, to: number, trace: Trace | null = null): void {
    const n = this.ordering.fleet.x.length;
    this.work += Math.abs(to - from);
    join(this.ordering, t, Math.min(n, from * this.size), Math.min(n, to * this.size), trace);
  }

  /** No sensor's range is longer, with rounding allowed for. */
  longestAt(t: number): number {
    const { fleet } = this.ordering;
    return 2 * this.widest * (fleet.radius === null ? radiusScale(fleet, t) : 1) + 2 * GAP * fleet.length;
  }

  /** Where the sensor after the cut starts. */
  homeAt(cut: number): number {
    const { x } = this.ordering.fleet;
    return x[Math.min(x.length - 1, cut * this.size)];
  }

  /** No sensor after the cut can stand left of this. */
  lowAt(cut: number): number {
    return this.lows[Math.min(this.count, cut)];
  }

  /** No sensor before the cut can stand right of this. */
  highAt(cut: number): number {
    return this.highs[Math.min(this.count, cut)];
  }

  /**
   * Moves the front from one cut towards another, `stride` blocks at a time by `step`. Returns the cut at which it
   * stalls, because no later sensor can reach it; null if it gets through.
   */
  run(t: number, from: number, to: number, stride: number, step = this.join): number | null {
    const longest = this.longestAt(t);
    for (let cut = from; cut < to; ) {
      const next = Math.min(to, cut + stride);
      step.call(this, t, cut, next);
      cut = next;
      if (front.z + longest < this.lowAt(cut)) return cut;
    }
    return to < this.count || outcome(this.ordering, t).covered ? null : to;
  }
}
