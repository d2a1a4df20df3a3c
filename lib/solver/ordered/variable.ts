import { GAP } from '../accuracy.js';
import { Reach } from '../geometry/reach.js';
import { front, type Ordering, record, type Trace } from './ordering.js';

/**
 * The paper's Variable (Theorem 2) as one forward pass: each sensor goes to its attaching position, or to the peak of its reach
 * if that comes first, within the limits that the order sets.
 *
 * It moves the front past the sensors between the places `from` and `to` in the ordering. If `to` is the lesser it runs
 * from right to left, on the mirror image of the barrier.
 */
export function joinVariable(ordering: Ordering, t: number, from: number, to: number, trace: Trace | null): void {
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
export function changeVariable(length: number, t: number, covered: boolean): number {
  const { z, fall, up, down } = front;
  const atEnd = fall > 0 ? (Math.abs(Math.log(z / length)) * z) / fall : Infinity;
  return t * Math.exp((covered ? 1 : -1) * Math.min(covered ? up : down, atEnd));
}
