// All that the search over orders and the bounds know of how far a sensor travels and reaches.
//
// The barrier is laid out on one axis, line after line. Where every point needs k sensors, there are k lanes, one
// after the other, each with a copy of the barrier. A deployment is then a sequence of sensors that covers the axis.
import type { Deployment } from '../../model/result.js';

/** A stretch of the axis or of the barrier. */
export interface Stretch {
  from: number;
  to: number;
}

/** The stretches that at least `depth` of the given ones cover, from left to right. Gaps of up to `gap` do not count. */
export function overlaps(stretches: readonly Stretch[], depth: number, gap: number): Stretch[] {
  const starts = Float64Array.from(stretches, ({ from }) => from).sort();
  const ends = Float64Array.from(stretches, ({ to }) => to).sort();
  const found: Stretch[] = [];
  for (let k = 0; k + depth <= stretches.length; k++) {
    const [from, to] = [starts[k + depth - 1], ends[k]];
    if (from >= to) continue;
    const last = found.at(-1);
    if (last !== undefined && from <= last.to + gap) last.to = to;
    else found.push({ from, to });
  }
  return found;
}

/** What a proof rests on if it lets a sensor's range be split, so that it does not matter where a ring is cut. */
export const NOWHERE: Stretch = { from: 0, to: 0 };

/** One line's part of a lane. If it is closed, a range that runs off one end comes back at the other. */
export interface Track extends Stretch {
  closed: boolean;
}

/**
 * The lines in their order on the axis: each one's number, the place where it is cut, and how often it goes round. A
 * fourth number is play, which relaxes the problem so that it stands for every cut within that distance.
 */
export type Layout = number[][];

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
  /** So many rows come first and are sensors. Any others each stand for a stretch that a post watches. */
  readonly sensors: number;
  readonly length: number;
  readonly lanes: number;
  /** The lines of the first lane. */
  readonly tracks: readonly Track[];
  /** Null unless the barrier has a ring, which can be laid out in more ways than one. */
  readonly layout: Layout | null;
  /** Whether some sensor gives up radius as it travels. */
  readonly variable: boolean;
  /** Whether a sensor may reach several separate stretches of the axis. */
  readonly folded: boolean;
  /** The place in the first lane that is nearest to each sensor's start. */
  readonly homes: Float64Array;
  /** With `places`, each sensor keeps to the stretch of its reach that is nearest to its place, which proves nothing. */
  spans(t: number, places?: Float64Array): Spans;
  /** Decides for any t whether these sensors, each joining the prefix in its turn, cover the axis. */
  passOf(sequence: ArrayLike<number>): (t: number) => Pass;
  /** The deployment behind such a yes; null after a no. */
  deploy(sequence: ArrayLike<number>, t: number): Deployment | null;
  /** Where a place on the axis lies on the barrier's lines laid end to end, and the reverse for the first lane. */
  onBarrier(z: number): number;
  onAxis(s: number): number;
  /** The same with its rings cut elsewhere. */
  laidOut(layout: Layout): Geometry;
  /** A stretch of the axis as a barrier of its own, with these sensors alone, numbered as they are listed. */
  part(stretch: Stretch, sensors: ArrayLike<number>): Geometry;
}

/** What each sensor can cover if it must last t. One that cannot last so long has the size 0 and reaches nowhere. */
export interface Spans {
  readonly geometry: Geometry;
  readonly t: number;
  /** The gap that counts as rounding. It is less than a pass forgives, so that a pass confirms what is found here. */
  readonly gap: number;
  /** The sensor covers nothing outside these two points. `right` is its deadline. */
  readonly left: Float64Array;
  readonly right: Float64Array;
  /** From this z on, the sensor covers z from the place where it reaches farthest right. */
  readonly turn: Float64Array;
  /** The longest stretch that it can cover at once. */
  readonly size: Float64Array;
  /** The stretches of the axis that need no more than the posts, from left to right. */
  readonly watched: readonly Stretch[];
  /** The places within the axis at which one line or lane ends and the next begins. */
  readonly joints: readonly number[];
  /** The separate stretches of the axis of which sensor i may cover some part. None crosses a joint. */
  reaches(i: number): Stretch[];
  /** The end of the prefix [0, z] once the watched stretches are added. */
  skip(z: number): number;
  /** How much sensor i adds to the prefix [0, z], for z from its `left` (less rounding) up to its `turn`. */
  gain(i: number, z: number): number;
  /** The end of the prefix after sensor i joins [0, z] from its best position. It never falls as z grows. */
  extend(i: number, z: number): number;
  /** The same as if there were no watched stretch to carry the prefix on, and no joint to stop it. */
  overshoot(i: number, z: number): number;
  /** The share of its size that sensor i loses by standing one size's length from its best place; 1 if it is fixed. */
  loss(i: number): number;
  /** Sensors with the same key can trade places, so that only the one with the earliest deadline need be tried. */
  kind(i: number): string | number;
  /** Whether it proves t out of reach, on every layout, if no sequence covers this stretch of the axis. */
  proves(stretch: Stretch): boolean;

  // Prices see one lane, and the sensors one at a time.
  /** Each stretch of the first lane that a post watches. */
  readonly posts: readonly Stretch[];
  /**
   * Where sensor i may stand, as triples of a track's number and two places. Any other place covers no more than one of
   * these. Every kink of its radius that is known is the end of a triple.
   */
  stands(i: number): number[];
  radiusAt(i: number, track: number, y: number): number;
  /** Writes the two ends of a straight line that lies above the radius from y1 to y2, within one triple. */
  radiusOver(i: number, track: number, y1: number, y2: number, ends: Float64Array): void;
}

/** The counted work of one `extend`. */
export const extendSteps = ({ folded, variable }: Geometry): number => (folded ? (variable ? 10 : 4) : 2);

/** How many sensors reach a typical point of the barrier. */
export function depthOf({ left, right, geometry: { length } }: Spans): number {
  return right.reduce((sum, end, i) => sum + Math.max(0, Math.min(end, length) - Math.max(left[i], 0)), 0) / length;
}

/** A prefix [0, z] that sensors join one at a time. Unlike `extend`, it keeps z as a compensated sum. */
export class Cover {
  z = 0;
  carry = 0;

  constructor(
    private readonly spans: Spans,
    from = 0,
  ) {
    this.z = spans.skip(from);
  }

  get complete(): boolean {
    return this.z >= this.spans.geometry.length - this.spans.gap;
  }

  /** Says whether sensor i could extend the prefix. */
  add(i: number): boolean {
    const { spans, z } = this;
    if (z + spans.gap < spans.left[i] || z >= spans.right[i]) return false;
    const attaches = z < spans.turn[i];
    const gain = attaches ? spans.gain(i, z) : 1;
    if (gain === 0) return false;
    const step = gain + this.carry;
    this.z = attaches ? z + step : spans.right[i];
    this.carry = attaches ? step - (this.z - z) : 0;
    return true;
  }
}
