import { OVERSHOOT } from '../accuracy.js';
import { type Fleet, mileage, pick } from '../geometry/fleet.js';
import { ascending, floats, isAscending } from '../sorting.js';

export interface Limits {
  low: Float64Array;
  high: Float64Array;
}

/** Sensors lined up for one pass from left to right. */
export interface Ordering {
  /** The sensors in their order in the ordering. */
  fleet: Fleet;
  /** Their indices in the problem; null when that is their order already. */
  indices: ArrayLike<number> | null;
  /** The paper's l and u (Observation 1): where the order lets each sensor stand. Null when the order is only a means. */
  limits: Limits | null;
  /** Places in the ordering of two sensors that cannot keep their order; then nothing is achievable. */
  clash: [number, number] | null;
  /** The trace of a pass that covered the barrier for time t, kept until a deployment is made of it. */
  traced: { t: number; trace: Trace } | null;
}

/** Filled in by a pass when a deployment is wanted: each sensor's place, and its radius or 0, as the ordering lists them. */
export interface Trace {
  y: Float64Array;
  r: Float64Array;
}

export const blankTrace = (n: number): Trace => ({ y: floats(n), r: floats(n) });

export function record(trace: Trace, i: number, y: number, r: number): void {
  trace.y[i] = y;
  trace.r[i] = r;
}

/** Where a pass stands between two sensors. Fields that start as NaN are kept as raw doubles. */
export class Front {
  /** The end of the covered prefix, as a compensated sum. */
  z = Number.NaN;
  carry = Number.NaN;
  /** How fast z drops as log t grows. */
  fall = Number.NaN;
  /** The least changes of log t at which some sensor's part would change. */
  up = Number.NaN;
  down = Number.NaN;

  startAt(z: number, fall = 0): this {
    this.z = z;
    this.carry = 0;
    this.fall = fall;
    this.up = this.down = Infinity;
    return this;
  }
}

/** The one front that all passes use. If each made its own, V8 would recompile their loops after each collection. */
export const front = new Front();

/** An ordering in which only the sensors that extend the cover take part; the others are free to stay where they are. */
export function looseOrdering(fleet: Fleet, indices: ArrayLike<number>): Ordering {
  return { fleet: pick(fleet, indices), indices, limits: null, clash: null, traced: null };
}

/** The same, with the sensors by where they start. */
export function byPosition(fleet: Fleet): Ordering {
  return isAscending(fleet.x)
    ? { fleet, indices: null, limits: null, clash: null, traced: null }
    : looseOrdering(fleet, ascending(fleet.x));
}

/** An ordering whose order binds every sensor, on or off. */
export function bindingOrdering(whole: Fleet, indices: Uint32Array | null): Ordering {
  const fleet = indices === null ? whole : pick(whole, indices);
  const { limits, clash } = orderLimits(fleet, null);
  return { fleet, indices, limits, clash, traced: null };
}

/** Where their order lets sensors stand. `moveCosts` replaces the fleet's own where the sensors differ. */
export function orderLimits(
  fleet: Movers,
  moveCosts: Float64Array | null,
): { limits: Limits; clash: Ordering['clash'] } {
  const limits = { low: floats(fleet.x.length), high: floats(fleet.x.length) };
  // Each loop has a function of its own, or V8 would throw the compiled code away between them on every call.
  limitFromRight(limits, fleet, moveCosts);
  return { limits, clash: limitFromLeft(limits, fleet, moveCosts) };
}

type Movers = Pick<Fleet, 'x' | 'battery' | 'length' | 'moveCost'>;

function limitFromRight({ low, high }: Limits, { x, battery, moveCost }: Movers, moveCosts: Float64Array | null): void {
  const perEnergy = mileage({ moveCost });
  // u is not cut off at the barrier's end, so that a pass shows how much it had to spare.
  let u = Infinity;
  for (let i = x.length - 1; i >= 0; i--) {
    const cost = moveCosts === null ? moveCost : moveCosts[i];
    const range = cost === 0 ? Infinity : battery[i] * (moveCosts === null ? perEnergy : mileage({ moveCost: cost }));
    low[i] = x[i] - range;
    const farthest = x[i] + range;
    if (farthest < u) u = farthest;
    high[i] = u;
  }
}

function limitFromLeft(
  { low, high }: Limits,
  { x, length, moveCost }: Movers,
  moveCosts: Float64Array | null,
): Ordering['clash'] {
  const overshoot = OVERSHOOT * length;
  let l = 0;
  // Rounding may carry a sensor that moves past the point that it can afford, but a post stays where it is.
  let post = 0;
  for (let i = 0; i < x.length; i++) {
    if (low[i] > l) l = low[i];
    if (l > high[i] + overshoot) return [i, blocker(high, i)];
    if ((moveCosts === null ? moveCost : moveCosts[i]) === Infinity) {
      if (x[i] < post) return [x.lastIndexOf(post, i), i];
      post = x[i];
    }
    if (high[i] < post) high[i] = post;
    low[i] = Math.min(l, high[i]);
  }
  return null;
}

/** The sensor that sets u(i). */
function blocker(high: Float64Array, i: number): number {
  let j = i;
  while (j + 1 < high.length && high[j + 1] === high[i]) j++;
  return j;
}
