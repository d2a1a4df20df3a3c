import { GAP } from '../accuracy.js';
import type { Pass } from '../geometry/geometry.js';
import { Reach } from '../geometry/reach.js';
import { type Ordering, record, type Trace } from './ordering.js';

/** Where `forward` leaves z, fall, up and down. If it made an object, V8 would recompile its loop after each collection. */
const ending = new Float64Array(4);

/**
 * The paper's Variable (Theorem 2) as one forward pass: each sensor goes to its attaching position, or to the peak of its reach
 * if that comes first, within the limits that the order sets.
 *
 * z is a compensated sum. `fall` is how fast z drops as log t grows; `up` and `down` are the least changes of log t
 * at which some sensor would lose or gain its hold on z.
 */
function forward(ordering: Ordering, t: number, trace: Trace | null): void {
  const { fleet, limits } = ordering;
  const { x, battery, batteryRoot } = fleet;
  const bound = limits !== null;
  const low = bound ? limits.low : x;
  const high = bound ? limits.high : x;
  const reach = new Reach(fleet, t);
  const { a, alpha, scale, peakRadius, peakEnergy, perEnergy } = reach;
  const gap = GAP * fleet.length;
  const perAlpha = 1 / alpha;
  let z = 0;
  let carry = 0;
  let fall = 0;
  let up = Infinity;
  let down = Infinity;
  for (let i = 0; i < x.length; i++) {
    const b = battery[i];
    const still = batteryRoot[i] * scale;
    const q = x[i] - z;
    const l = bound ? low[i] : -Infinity;
    const u = bound ? high[i] : Infinity;
    // The sensor reaches farthest after moving d, with the radius r (Lemma 3). `margin` is how far back past z.
    const d = b > peakEnergy ? (b - peakEnergy) * perEnergy : 0;
    let r = b > peakEnergy ? peakRadius : still;
    let margin = d + r - q;
    let y = margin < 0 ? x[i] - d : x[i] + d;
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
      r = reach.radiusAfter(b, Math.abs(y - x[i]));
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
  ending[0] = z;
  ending[1] = fall;
  ending[2] = up;
  ending[3] = down;
}

/** Runs the pass, and estimates from its rates the nearest lifetime at which it would go differently. */
export function passVariable(ordering: Ordering, t: number, trace: Trace | null): Pass {
  forward(ordering, t, trace);
  const { length } = ordering.fleet;
  const end = ending[0];
  const fall = ending[1];
  const covered = end >= length - GAP * length;
  const atEnd = fall > 0 ? (Math.abs(Math.log(end / length)) * end) / fall : Infinity;
  const nearest = covered ? ending[2] : ending[3];
  return { covered, end, change: t * Math.exp((covered ? 1 : -1) * Math.min(nearest, atEnd)) };
}
