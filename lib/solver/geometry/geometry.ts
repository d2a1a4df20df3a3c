// All that the search over orders and the bounds know of how far a sensor travels and reaches.

/** What one pass found at a lifetime t. */
export interface Pass {
  covered: boolean;
  /** Where the covered prefix ends. It may run past the barrier. */
  end: number;
  /**
   * An estimate of the nearest lifetime at which the pass would go differently: above t after a yes, below t after
   * a no. It steers the search and proves nothing.
   */
  change: number;
}

/** A fleet and its barrier, which is laid out on the axis [0, length]. */
export interface Geometry {
  readonly count: number;
  readonly length: number;
  /** Whether radii are chosen. */
  readonly variable: boolean;
  /** The place on the axis that is nearest to each sensor's start. */
  readonly homes: Float64Array;
  spans(t: number): Spans;
  /** Decides for any t whether these sensors, each joining the prefix in its turn, cover the axis. */
  passOf(sequence: ArrayLike<number>): (t: number) => Pass;
}

/** What each sensor can cover if it must last t. One that cannot last so long has the size 0 and reaches nowhere. */
export interface Spans {
  readonly t: number;
  readonly length: number;
  readonly variable: boolean;
  /** The gap that counts as rounding. It is less than a pass forgives, so that a pass confirms what is found here. */
  readonly gap: number;
  /** The sensor covers nothing outside these two points. `right` is its deadline. */
  readonly left: Float64Array;
  readonly right: Float64Array;
  /** From this z on, the sensor covers z from the place where it reaches farthest right. */
  readonly turn: Float64Array;
  /** The longest stretch that it can cover at once. */
  readonly size: Float64Array;
  /** How much sensor i adds to the prefix [0, z], for z from its `left` (less rounding) up to its `turn`. */
  gain(i: number, z: number): number;
  /** The end of the prefix after sensor i joins [0, z] from its best position. It never falls as z grows. */
  extend(i: number, z: number): number;
  /** The share of its size that sensor i loses by standing one size's length from its best place; 1 if it is fixed. */
  loss(i: number): number;
  /** Sensors with the same key can trade places, so that only the one with the earliest deadline need be tried. */
  kind(i: number): string | number;
}

/** How many sensors reach a typical point of the barrier. */
export function depthOf({ left, right, length }: Spans): number {
  return right.reduce((sum, end, i) => sum + Math.max(0, Math.min(end, length) - Math.max(left[i], 0)), 0) / length;
}

/** A prefix [0, z] that sensors join one at a time. Unlike `extend`, it keeps z as a compensated sum. */
export class Cover {
  z = 0;
  carry = 0;

  constructor(private readonly spans: Spans) {}

  get complete(): boolean {
    return this.z >= this.spans.length - this.spans.gap;
  }

  /** Says whether sensor i could extend the prefix. */
  add(i: number): boolean {
    const { spans, z } = this;
    if (z + spans.gap < spans.left[i] || z >= spans.right[i]) return false;
    const attaches = z < spans.turn[i];
    const step = attaches ? spans.gain(i, z) + this.carry : 0;
    this.z = attaches ? z + step : spans.right[i];
    this.carry = attaches ? step - (this.z - z) : 0;
    return true;
  }
}
