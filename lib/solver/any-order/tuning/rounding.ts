// From sensors spread over columns to one place for each.
import type { Clock } from '../../budget.js';
import { ascending } from '../../sorting.js';
import type { Columns } from './columns.js';
import type { Mesh } from './mesh.js';

/** A column with less than this share of its sensor's heaviest is never chosen. */
const FAINT = 0.05;
const SWEEPS = 3;

/** A solution of the linear program. */
export interface Spread {
  mesh: Mesh;
  columns: Columns;
  shares: Float64Array;
  worths: Float64Array;
  /** The price at each knot. */
  w: Float64Array;
}

/**
 * Chooses one column for each sensor, so that the worth left of every knot stays close to what the program put there.
 * Choosing by chance, or the heaviest column, would let those errors add up and push the whole cover out of place.
 */
function chooseColumns(spread: Spread, random: () => number, clock: Clock): Int32Array {
  const { mesh, columns, shares, worths, w } = spread;
  const { firsts, middles } = columns;
  const chosen = new Int32Array(worths.length).fill(-1);
  const surplus = new Float64Array(w.length);
  const weights = mesh.widths.map((width, k) => width / Math.max(w[k], w[k + 1] ?? 0));
  const largestFirst = ascending(worths.map((worth) => -worth * (1 + 0.5 * random())));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const k of largestFirst) {
      let [first, last] = [firsts[k], firsts[k + 1] - 1];
      while (first < last && shares[first] < FAINT / 20) first++;
      while (last > first && shares[last] < FAINT / 20) last--;
      const [low, high] = [Math.round(middles[first]), Math.round(middles[last])];
      const worth = worths[k];
      if (sweep === 0) {
        // The sensor starts on its last column.
        let whole = 0;
        for (let j = first; j <= last; j++) whole += shares[j];
        for (let knot = low, j = first, before = 0; knot < high; knot++) {
          for (; Math.round(middles[j]) <= knot; j++) before += shares[j] / whole;
          surplus[knot] -= worth * before;
        }
      } else for (let knot = Math.round(middles[chosen[k]]); knot < high; knot++) surplus[knot] -= worth;
      let heaviest = 0;
      for (let j = first; j <= last; j++) heaviest = Math.max(heaviest, shares[j]);
      let [cost, least] = [0, Infinity];
      for (let j = last, knot = high; j >= first; j--) {
        for (const own = Math.round(middles[j]); knot > own; knot--)
          cost += weights[knot - 1] * (2 * surplus[knot - 1] + worth);
        const better = cost < least || (cost === least && shares[j] > shares[chosen[k]]);
        if (better && shares[j] >= FAINT * heaviest) [least, chosen[k]] = [cost, j];
      }
      if (chosen[k] < 0) chosen[k] = last;
      for (let knot = Math.round(middles[chosen[k]]); knot < high; knot++) surplus[knot] += worth;
      clock.count(10 + (high - low) / 2 + (last - first));
    }
  }
  return chosen;
}

/** A place for each of `count` sensors; NaN for those that the program does not use. */
export function roundToPlaces(spread: Spread, count: number, random: () => number, clock: Clock): Float64Array {
  const { mesh, columns, shares, worths } = spread;
  const { sensors, firsts, middles } = columns;
  const chosen = chooseColumns(spread, random, clock);
  // The sensors on one knot share out the length that it stands for, in the order of how they lean.
  const load = new Float64Array(mesh.knots.length);
  const leans = worths.map((worth, k) => {
    const middle = middles[chosen[k]];
    if (Number.isInteger(middle)) load[middle] += worth;
    let [weight, moment] = [0, 0];
    for (let j = firsts[k]; j < firsts[k + 1]; j++) {
      weight += shares[j];
      moment += shares[j] * Math.max(-3, Math.min(3, middles[j] - middle));
    }
    return moment / weight || 0;
  });
  const filled = new Float64Array(load.length);
  const places = new Float64Array(count).fill(Number.NaN);
  for (const k of ascending(leans)) {
    const middle = middles[chosen[k]];
    const knot = Math.floor(middle);
    if (knot < middle) places[sensors[k]] = mesh.place(middle);
    else {
      const share = (filled[knot] + worths[k] / 2) / load[knot];
      places[sensors[k]] = mesh.knots[knot] - (mesh.widths[knot - 1] ?? 0) / 2 + share * mesh.weights[knot];
      filled[knot] += worths[k];
    }
  }
  clock.count(30 * count);
  return places;
}
