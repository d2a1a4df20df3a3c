import { GAP } from '../accuracy.js';
import type { Spans } from '../geometry/geometry.js';
import { ascending, Heap } from '../sorting.js';

/**
 * Lets each sensor cut its longest stretch into pieces and spend them anywhere within its reach. Every deployment is
 * such a cover, and spending the earliest deadline first is the best of them, so a stall proves t out of reach.
 * Returns how far the cover gets: the barrier's length or more unless it stalls. Rounding counts in its favour.
 */
export function preemptiveReach(spans: Spans): number {
  const { left, right, length } = spans;
  const n = left.length;
  // z is a compensated sum, and each release cuts at most one piece, which rounds by a unit of its size.
  const largest = spans.size.reduce((most, size) => Math.max(most, Math.min(size, length)), 0);
  const slack = 2 * GAP * length + n * Number.EPSILON * largest;
  const byLeft = ascending(left);
  const unspent = spans.size.slice();
  const ready = new Heap(n);
  let z = 0;
  let carry = 0;
  for (let k = 0; z < length - slack; ) {
    for (; k < n && left[byLeft[k]] <= z + slack; k++) ready.push(byLeft[k], right[byLeft[k]]);
    if (ready.size === 0) return z;
    const i = ready.top;
    const release = k < n ? left[byLeft[k]] : Infinity;
    const step = unspent[i] + carry;
    const stop = Math.min(right[i], release);
    if (z + step <= stop || right[i] <= release) ready.pop();
    if (stop <= z) continue;
    const next = Math.min(z + step, stop);
    unspent[i] = step - (next - z);
    carry = next < stop ? unspent[i] : 0;
    z = next;
  }
  return Math.max(z, length);
}
