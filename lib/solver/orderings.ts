import type { Problem } from '../model/problem.js';
import type { Method } from '../model/result.js';
import { type Fleet, mileage } from './geometry/fleet.js';
import { Cover, type Spans } from './geometry/geometry.js';
import { LineGeometry } from './geometry/line.js';
import { bindingOrdering, byPosition, looseOrdering, type Ordering } from './ordered/ordering.js';
import { ascending, floats, Heap, uints } from './sorting.js';

/**
 * Earliest deadline first: of the unused sensors that can extend the prefix, takes the one whose farthest reach is
 * smallest. This is exact for equal fixed radii and a heuristic otherwise. `byLeft` sorts the sensors by left reach.
 * Other `priorities` may stand in for the deadlines.
 */
export function earliestDeadlineFirst(
  spans: Spans,
  byLeft: Uint32Array = ascending(spans.left),
  priorities: Float64Array = spans.right,
): Uint32Array {
  const { left, right, gap } = spans;
  const ready = new Heap(left.length);
  const sequence = uints(left.length);
  const cover = new Cover(spans);
  let count = 0;
  for (let k = 0; ; ) {
    for (; k < byLeft.length && (left[byLeft[k]] <= cover.z + gap || left[byLeft[k]] === Infinity); k++) {
      if (right[byLeft[k]] > cover.z) ready.push(byLeft[k], priorities[byLeft[k]]);
    }
    if (ready.size === 0) return sequence.subarray(0, count);
    const i = ready.pop();
    if (cover.add(i)) sequence[count++] = i;
  }
}

/** The ordering that decides a lifetime: if it cannot cover the barrier for that long, no deployment can. */
export type OrderingRule = (t: number) => Ordering;

/** The sensors by where they start, or in the order that binds them. */
export function startingOrdering(problem: Problem, fleet: Fleet): Ordering {
  const { order } = problem;
  if (order === 'free') return byPosition(fleet);
  return bindingOrdering(fleet, order === 'given' ? null : order);
}

/** The paper's two-sided order (Theorems 3 and 4): sensors from the left end by rising key, then those from the right by falling key. */
function twoSided(fleet: Fleet, keys: Float64Array): Ordering {
  const order = uints(keys.length);
  const rising = ascending(keys);
  let first = 0;
  let last = keys.length - 1;
  for (let k = 0; k < rising.length; k++) order[fleet.x[rising[k]] === 0 ? first++ : last--] = rising[k];
  return looseOrdering(fleet, order);
}

function byReach(fleet: Fleet, radius: Float64Array): OrderingRule {
  const { battery, draw } = fleet;
  const perEnergy = mileage(fleet);
  const reaches = floats(radius.length);
  return (t) => {
    for (let i = 0; i < reaches.length; i++) reaches[i] = (battery[i] - t * draw[i]) * perEnergy + radius[i];
    return twoSided(fleet, reaches);
  };
}

/** With equal radii, t shortens every sensor's reach alike, so one sort by left reach serves all lifetimes. */
function byDeadline(fleet: Fleet): OrderingRule {
  const geometry = new LineGeometry(fleet);
  const perEnergy = mileage(fleet);
  const farthest = floats(fleet.x.length);
  for (let i = 0; i < farthest.length; i++) farthest[i] = fleet.x[i] - fleet.battery[i] * perEnergy;
  const steady = ascending(farthest);
  return (t) => {
    const spans = geometry.spans(t);
    const byLeft = isSortedBy(steady, spans) ? steady : ascending(spans.left);
    return looseOrdering(fleet, earliestDeadlineFirst(spans, byLeft));
  };
}

/** Rounding can undo the one sort, above all when moving is so cheap that b/a dwarfs the barrier. */
function isSortedBy(order: Uint32Array, { left }: Spans): boolean {
  let most = 0;
  for (let k = 0; k < order.length; k++) {
    const i = order[k];
    if (left[i] === Infinity) continue;
    if (Math.max(0, left[i]) < most) return false;
    most = Math.max(most, left[i]);
  }
  return true;
}

/** For every method but the search over orders, and for that too if all sensors are alike. */
export function orderingRuleFor(problem: Problem, fleet: Fleet, method: Method): OrderingRule {
  if (method === 'equal-radii') return byDeadline(fleet);
  if (method === 'endpoints' && fleet.radius !== null) return byReach(fleet, fleet.radius);
  const ordering = method === 'endpoints' ? twoSided(fleet, fleet.battery) : startingOrdering(problem, fleet);
  return () => ordering;
}
