// A stretch that cannot be covered, even with every sensor that reaches it to itself, puts a lifetime out of reach.
import { preemptiveReach } from '../bounds/preemptive.js';
import { Prices } from '../bounds/prices.js';
import type { Budget } from '../budget.js';
import { extendSteps, type Spans, type Stretch } from '../geometry/geometry.js';
import { identity } from '../sorting.js';
import { Beam } from './beam/beam.js';
import { Pool, valuationOf } from './beam/pool.js';
import type { Attempt } from './sequences.js';

/** These show cheaply that most stretches can be covered. */
const TRIAL_WIDTHS = [16, 200];
/** The first stretch is so many sensors long, and each is so many times as long as the last. */
const SHORTEST = 4;
const GROWTH = 1.5;

/** Narrow beams over all of the axis, and then an exhaustive one. */
export function searchWhole(spans: Spans, prices: Prices | null, budget: Budget): Attempt {
  const { geometry } = spans;
  const pool = new Pool(spans, valuationOf(spans, prices, budget.clock));
  const beam = new Beam(pool);
  budget.spend(50 * extendSteps(geometry) * geometry.count);
  for (const width of [...TRIAL_WIDTHS, Infinity]) {
    const { outcome, path } = beam.run({ width, exhaustive: width === Infinity }, budget);
    if (outcome === 'covered') return { answer: 'yes', sequence: path.map((j) => pool.sensors[j]) };
    if (outcome === 'exhausted') return { answer: 'no', stretch: { from: 0, to: geometry.length } };
  }
  return { answer: 'undecided' };
}

export const reaching = ({ left, right }: Spans, { from, to }: Stretch): Uint32Array =>
  identity(left.length).filter((i) => right[i] > from && left[i] < to);

/** The stretch of a length that has the highest price. */
function dearest(prices: Prices, length: number): Stretch {
  let [best, most] = [prices.from, 0];
  for (const from of prices.edges) {
    const price = prices.before(from + length) - prices.before(from);
    if (price > most) [best, most] = [from, price];
  }
  const from = Math.min(best, prices.to - length);
  return { from, to: from + length };
}

/** Tries ever longer stretches, round a place or else where the prices are highest, until one cannot be covered. */
export function refute(spans: Spans, place: number | null, prices: Prices | null, budget: Budget): Stretch | null {
  const { geometry, t } = spans;
  for (let length = (SHORTEST * geometry.length) / geometry.count; length < geometry.length; length *= GROWTH) {
    if (!budget.spend(1000 + geometry.count)) break;
    const { from, to } =
      place === null ? dearest(prices as Prices, length) : { from: place - length / 2, to: place + length / 2 };
    const stretch = { from: Math.max(0, from), to: Math.min(geometry.length, to) };
    const part = geometry.part(stretch, reaching(spans, stretch)).spans(t);
    if (preemptiveReach(part) < part.geometry.length) return stretch;
    const { answer } = searchWhole(part, prices && Prices.of(prices.cells(stretch, -stretch.from)), budget);
    if (answer !== 'yes') return answer === 'no' ? stretch : null;
  }
  return null;
}
