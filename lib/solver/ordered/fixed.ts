import { GAP, OVERSHOOT } from '../accuracy.js';
import { mileage } from '../geometry/fleet.js';
import { front, type Ordering, record, type Trace } from './ordering.js';

/**
 * The paper's Fixed (Theorem 1) as one forward pass: each sensor joins the prefix [0, z] from the rightmost place that it can
 * afford and that leaves no gap. A sensor that the order forces out of its window stays off.
 *
 * It moves the front past the sensors from the place `from` in the ordering up to `to`.
 */
export function joinFixed(ordering: Ordering, t: number, from: number, to: number, trace: Trace | null): void {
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
export function changeFixed(length: number, t: number, covered: boolean): number {
  const { z, fall, up, down } = front;
  const atEnd = fall > 0 ? Math.abs(z - length) / fall : Infinity;
  return t * (covered ? 1 + Math.min(up, atEnd) : 1 - Math.min(1, down, atEnd));
}
