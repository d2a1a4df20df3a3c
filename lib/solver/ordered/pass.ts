// The paper's algorithms for a given order, each as one pass from left to right.
import { GAP, OVERSHOOT } from '../accuracy.js';
import { mileage, radiusScale } from '../geometry/fleet.js';
import type { Pass } from '../geometry/geometry.js';
import { Reach } from '../geometry/reach.js';
import { front, type Ordering, record, type Trace } from './ordering.js';

/** Decides in linear time, allocating nothing per sensor, whether an ordering can cover the barrier for time t > 0. */
export function pass(ordering: Ordering, t: number, trace: Trace | null = null): Pass {
  const { moveCost, x } = ordering.fleet;
  if (ordering.clash !== null) return { covered: false, end: 0, change: 0 };
  if (moveCost === 0 || moveCost === Infinity) return passExtreme(ordering, t, trace);
  front.startAt(0);
  join(ordering, t, 0, x.length, trace);
  return outcome(ordering, t);
}

/** A part of the pass, for 0 < a < ∞: moves the front past the sensors from the place `from` up to `to`. */
export function join(ordering: Ordering, t: number, from: number, to: number, trace: Trace | null = null): void {
  (ordering.fleet.radius === null ? joinVariable : joinFixed)(ordering, t, from, to, trace);
}

/** What a pass at t found, if it ends where the front stands. */
export function outcome({ fleet: { length, radius } }: Ordering, t: number): Pass {
  const covered = front.z >= length - GAP * length;
  return { covered, end: front.z, change: (radius === null ? changeVariable : changeFixed)(length, t, covered) };
}

/**
 * The pass for free movement and for none. In both, a sensor's radius depends on t alone. Free sensors stand end to
 * end. Static ones must be lined up by position: then one that leaves a gap can be passed over for good, since any
 * later one that closes the gap covers all of it.
 */
function passExtreme(ordering: Ordering, t: number, trace: Trace | null): Pass {
  const { x, battery, draw, batteryRoot, radius, length, alpha, moveCost } = ordering.fleet;
  const scale = radius === null ? radiusScale(ordering.fleet, t) : 0;
  const gap = GAP * length;
  let z = 0;
  let carry = 0;
  // With variable radii, the part of z that grows and shrinks with them.
  let elastic = 0;
  let above = Infinity;
  let below = 0;
  let least = 0;
  let most = Infinity;
  for (let i = 0; i < x.length; i++) {
    // Where the sensor stands and how far it senses do not depend on the others.
    const r = radius === null ? batteryRoot[i] * scale : radius[i];
    const y = moveCost === 0 ? z + r : x[i];
    if (r === 0 || y + r <= z) continue;
    const holds = y - r <= z + gap;
    if (radius !== null) {
      if (!holds) continue;
      const lifetime = battery[i] / draw[i];
      if (lifetime < t) {
        below = Math.max(below, lifetime);
        continue;
      }
      above = Math.min(above, lifetime);
    } else if (moveCost !== 0) {
      // The factor on all radii at which this sensor just touches the prefix.
      const factor = (y - z + elastic) / (r + elastic);
      if (holds) least = Math.max(least, factor);
      else most = Math.min(most, factor);
      if (!holds) continue;
    }
    // It joins the prefix.
    if (trace !== null) record(trace, i, y, r);
    const step = 2 * r + carry;
    const next = moveCost === 0 ? z + step : y + r;
    carry = step - (next - z);
    z = next;
    elastic = moveCost === 0 ? z : r;
  }
  const covered = z >= length - gap;
  if (radius !== null) return { covered, end: z, change: covered ? above : below };
  const atEnd = elastic > 0 ? (length - z + elastic) / elastic : Infinity;
  return { covered, end: z, change: t / (covered ? Math.max(least, atEnd) : Math.min(most, atEnd)) ** alpha };
}

/**
 * The paper's Fixed (Theorem 1) as one forward pass: each sensor joins the prefix [0, z] from the rightmost place that it can
 * afford and that leaves no gap. A sensor that the order forces out of its window stays off.
 *
 * It moves the front past the sensors from the place `from` in the ordering up to `to`.
 */
function joinFixed(ordering: Ordering, t: number, from: number, to: number, trace: Trace | null): void {
  const { fleet, limits } = ordering;
  const { x, battery, draw, length } = fleet;
  const radius = fleet.radius as Float64Array;
  const bound = limits !== null;
  const low = bound ? limits.low : x;
  const high = bound ? limits.high : x;
  const perEnergy = mileage(fleet);
  const gap = GAP * length;
  const overshoot = OVERSHOOT * length;
  let { z, carry, fall, up } = front;
  let down = Math.min(1, front.down);
  for (let i = from; i < to; i++) {
    const rho = radius[i];
    const touching = z + rho;
    // The order keeps the sensor within [l, u] (Observation 1). If l is too far right, it cannot touch z.
    const l = bound ? low[i] : -Infinity;
    if (l > touching + gap) {
      if (l - touching < down * fall) down = (l - touching) / fall;
      continue;
    }
    // d is the move that touches z, or that stops at u; w is the move that its battery allows.
    const held = bound && high[i] < touching;
    const d = (held ? high[i] : touching) - x[i];
    const spent = t * draw[i];
    const w = (battery[i] - spent) * perEnergy;
    const drain = spent * perEnergy;
    const margin = w - Math.abs(d);
    const rate = held ? drain : d < 0 ? drain + fall : drain - fall;
    if (margin >= 0 || (d <= 0 && w >= 0 && margin >= -(held ? overshoot : gap))) {
      // It can afford d, and joins the prefix.
      if (margin < up * rate) up = margin / rate;
      if (!held) {
        if (trace !== null) record(trace, i, Math.max(touching, x[i] - w, l), rho);
        const step = 2 * rho + carry;
        const next = z + step;
        carry = step - (next - z);
        z = next;
      } else if (high[i] + rho > z) {
        if (trace !== null) record(trace, i, high[i], rho);
        z = high[i] + rho;
        carry = fall = 0;
      }
      continue;
    }
    if (-margin < down * rate) down = -margin / rate;
    if (d <= 0) continue;
    // The sensor runs out of energy on its way right. It helps if it still gets past z and l.
    const spare = w - Math.max(0, z - rho - x[i], l - overshoot - x[i]);
    if (spare < 0) {
      if (-spare < down * drain) down = -spare / drain;
    } else if (x[i] + w + rho > z) {
      if (spare < up * drain) up = spare / drain;
      if (trace !== null) record(trace, i, Math.max(x[i] + w, l), rho);
      z = x[i] + w + rho;
      carry = 0;
      fall = drain;
    }
  }
  front.z = z;
  front.carry = carry;
  front.fall = fall;
  front.up = up;
  front.down = down;
}

/** Estimates from the front's rates the nearest lifetime at which the pass would go differently. */
function changeFixed(length: number, t: number, covered: boolean): number {
  const { z, fall, up, down } = front;
  const atEnd = fall > 0 ? Math.abs(z - length) / fall : Infinity;
  return t * (covered ? 1 + Math.min(up, atEnd) : 1 - Math.min(1, down, atEnd));
}

/**
 * The paper's Variable (Theorem 2) as one forward pass: each sensor goes to its attaching position, or to the peak of its reach
 * if that comes first, within the limits that the order sets.
 *
 * It moves the front past the sensors between the places `from` and `to` in the ordering. If `to` is the lesser it runs
 * from right to left, on the mirror image of the barrier.
 */
function joinVariable(ordering: Ordering, t: number, from: number, to: number, trace: Trace | null): void {
  const { fleet, limits } = ordering;
  const { x, battery, batteryRoot } = fleet;
  const bound = limits !== null;
  const way = to < from ? -1 : 1;
  const low = bound ? (way > 0 ? limits.low : limits.high) : x;
  const high = bound ? (way > 0 ? limits.high : limits.low) : x;
  const reach = new Reach(fleet, t);
  const { a, alpha, scale, peakRadius, peakEnergy, perEnergy } = reach;
  const gap = GAP * fleet.length;
  const perAlpha = 1 / alpha;
  let { z, carry, fall, up, down } = front;
  for (let i = way > 0 ? from : from - 1, count = Math.abs(to - from); count > 0; i += way, count--) {
    const start = way * x[i];
    const b = battery[i];
    const still = batteryRoot[i] * scale;
    const q = start - z;
    const l = bound ? way * low[i] : -Infinity;
    const u = bound ? way * high[i] : Infinity;
    // The sensor reaches farthest after moving d, with the radius r (Lemma 3). `margin` is how far back past z.
    const d = b > peakEnergy ? (b - peakEnergy) * perEnergy : 0;
    let r = b > peakEnergy ? peakRadius : still;
    let margin = d + r - q;
    let y = margin < 0 ? start - d : start + d;
    if (margin >= 0 && q > r - d) {
      // z is within reach and short of the peak, so the attaching position is best (Lemma 5), if it is in [l, u].
      const rate = fall + r * perAlpha;
      r = reach.attach(b, still, q);
      y = z + r;
      if (y >= l && y <= u) {
        if (margin < up * rate) up = margin / rate;
        if (y - l < up * rate) up = (y - l) / rate;
        if (trace !== null) record(trace, i, y, r);
        // Differentiating the energy balance gives the rate at which the new z falls.
        const pull = q <= still ? a : -a;
        const sensing = b + pull * (q - r);
        const stiffness = alpha * sensing + pull * r;
        if (stiffness > 0) fall += ((2 * r) / stiffness) * (sensing - pull * fall);
        const step = 2 * r + carry;
        const next = z + step;
        carry = step - (next - z);
        z = next;
        continue;
      }
    }
    // Otherwise the sensor stands at its peak, or at the limit that is nearest to where it would go.
    if (margin >= -gap && (y < l || y > u)) {
      y = y < l ? l : u;
      r = reach.radiusAfter(b, Math.abs(y - start));
      margin = z - (y - r);
    }
    const rate = fall + r * perAlpha;
    // From there it either misses z (Lemma 4), or carries the prefix as far as it can.
    if (margin < -gap) {
      if (-margin < down * rate) down = -margin / rate;
    } else if (r > 0 && y + r > z) {
      if (margin < up * rate) up = margin / rate;
      if (trace !== null) record(trace, i, y, r);
      z = y + r + Math.min(0, margin);
      carry = 0;
      fall = r * perAlpha;
    }
  }
  front.z = z;
  front.carry = carry;
  front.fall = fall;
  front.up = up;
  front.down = down;
}

/** Estimates from the front's rates the nearest lifetime at which the pass would go differently. */
function changeVariable(length: number, t: number, covered: boolean): number {
  const { z, fall, up, down } = front;
  const atEnd = fall > 0 ? (Math.abs(Math.log(z / length)) * z) / fall : Infinity;
  return t * Math.exp((covered ? 1 : -1) * Math.min(covered ? up : down, atEnd));
}
