import { GAP } from '../accuracy.js';
import type { Spans, Stretch } from '../geometry/geometry.js';
import { ascending, Heap, Locator } from '../sorting.js';

/** A piece of a preemptive cover. */
interface Share extends Stretch {
  sensor: number;
}

/**
 * Lets each sensor cut its longest stretch into pieces and spend them anywhere within its reach. Every deployment is
 * such a cover, and spending the earliest deadline first is the best of them, so a stall proves that no sequence
 * covers the axis. Returns how far the cover gets: the axis's length or more unless it stalls. Rounding counts in its
 * favour. The pieces are listed in `shares`, if that is given.
 */
export function preemptiveReach(spans: Spans, shares?: Share[]): number {
  const { left, right, watched } = spans;
  const { length } = spans.geometry;
  const n = left.length;
  // z is a compensated sum, and each release cuts at most one piece, which rounds by a unit of its size.
  const largest = spans.size.reduce((most, size) => Math.max(most, Math.min(size, length)), 0);
  const slack = 2 * GAP * length + n * Number.EPSILON * largest;
  const byLeft = ascending(left);
  const unspent = spans.size.slice();
  const ready = new Heap(n);
  let z = 0;
  let carry = 0;
  for (let k = 0, w = 0; z < length - slack; ) {
    const pause = w < watched.length ? watched[w].from : Infinity;
    if (pause <= z + slack) {
      z = Math.max(z, watched[w++].to);
      carry = 0;
      continue;
    }
    for (; k < n && left[byLeft[k]] <= z + slack; k++) ready.push(byLeft[k], right[byLeft[k]]);
    if (ready.size === 0) return z;
    const i = ready.top;
    const release = Math.min(pause, k < n ? left[byLeft[k]] : Infinity);
    const step = unspent[i] + carry;
    const stop = Math.min(right[i], release);
    if (z + step <= stop || right[i] <= release) ready.pop();
    if (stop <= z) continue;
    const next = Math.min(z + step, stop);
    shares?.push({ sensor: i, from: z, to: next });
    unspent[i] = step - (next - z);
    carry = next < stop ? unspent[i] : 0;
    z = next;
  }
  return Math.max(z, length);
}

/**
 * Why the preemptive cover stalls: stretches that are longer in all than the sensors that reach them. They are the
 * hole, and the pieces of every sensor that reaches the hole or another of these pieces. Empty if it does not stall.
 */
export function starvedStretches(spans: Spans): Stretch[] {
  const { left, right, watched } = spans;
  const { length } = spans.geometry;
  const shares: Share[] = [];
  const stall = preemptiveReach(spans, shares);
  if (stall >= length) return [];
  const next = left.reduce((least, start) => (start > stall ? Math.min(least, start) : least), length);
  const hole = { sensor: -1, from: stall, to: Math.min(next, watched.find(({ from }) => from > stall)?.from ?? next) };
  shares.push(hole);
  const locator = new Locator(Float64Array.from([...shares.map(({ from }) => from), hole.to]));
  const involved = new Uint8Array(left.length);
  const starved = ({ sensor }: Share): boolean => sensor < 0 || involved[sensor] === 1;
  // Each sweep takes in the sensors whose reach holds a starved piece. Most are found by the nearest one to the right.
  for (let grown = true; grown; ) {
    grown = false;
    const counts = new Uint32Array(shares.length + 1);
    for (let k = 0; k < shares.length; k++) counts[k + 1] = counts[k] + Number(starved(shares[k]));
    for (let k = shares.length - 2, nearest = hole.from; k >= 0; k--) {
      const { sensor, from } = shares[k];
      if (!starved(shares[k]) && (right[sensor] > nearest || counts[k] > counts[locator.cellOf(left[sensor])])) {
        involved[sensor] = 1;
        grown = true;
      }
      if (starved(shares[k])) nearest = from;
    }
  }
  return shares.filter(starved);
}
