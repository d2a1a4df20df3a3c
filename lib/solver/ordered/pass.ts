import { GAP } from '../accuracy.js';
import { radiusScale } from '../geometry/fleet.js';
import type { Pass } from '../geometry/geometry.js';
import { changeFixed, joinFixed } from './fixed.js';
import { front, type Ordering, record, type Trace } from './ordering.js';
import { changeVariable, joinVariable } from './variable.js';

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
