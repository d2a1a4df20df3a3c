import type { Deployment } from '../../model/result.js';
import { GAP } from '../accuracy.js';
import type { Fleet } from '../geometry/fleet.js';
import { copyOf, floats } from '../sorting.js';
import { blankTrace, type Ordering, type Trace } from './ordering.js';
import { pass } from './pass.js';

/** The deployment behind an ordering's yes at t, for all the sensors that start at `starts`; null after a no. */
export function deploy(ordering: Ordering, t: number, starts: Float64Array): Deployment | null {
  const { traced } = ordering;
  if (traced?.t === t) {
    ordering.traced = null;
    return settle(ordering, traced.trace, starts);
  }
  const trace = blankTrace(ordering.fleet.x.length);
  return pass(ordering, t, trace).covered ? settle(ordering, trace, starts) : null;
}

/** What turning a trace into a deployment needs to know of an ordering. */
type Lineup = Pick<Ordering, 'indices' | 'limits'> & { fleet: Pick<Fleet, 'x' | 'length'> };

/** Turns the trace of a pass that covered the barrier into a deployment. */
export function settle(ordering: Lineup, trace: Trace, starts: Float64Array): Deployment {
  const n = trace.y.length;
  drawBack(ordering, trace);
  placeIdle(ordering, trace);
  if (ordering.indices === null) return { y: trace.y, radius: trace.r };
  const y = copyOf(starts);
  const radius = floats(starts.length);
  for (let k = 0; k < n; k++) {
    y[ordering.indices[k]] = trace.y[k];
    radius[ordering.indices[k]] = trace.r[k];
  }
  return { y, radius };
}

/**
 * The pass sends every sensor as far right as it can go. From the right, this switches off those that are not needed
 * and draws the others back towards their starts. A sensor that is off gets the rightmost place the order leaves it.
 */
function drawBack({ fleet, limits }: Lineup, { y, r }: Trace): void {
  const { x, length } = fleet;
  const gap = GAP * length;
  let uncovered = length;
  let next = Infinity;
  for (let i = x.length - 1; i >= 0; i--) {
    const limit = limits === null ? Infinity : Math.min(next, limits.high[i]);
    if (r[i] > 0) {
      let before = i - 1;
      while (before >= 0 && r[before] === 0) before--;
      if ((before < 0 ? 0 : y[before] + r[before]) >= uncovered - gap) r[i] = 0;
    }
    if (r[i] === 0) {
      y[i] = limit;
      continue;
    }
    const place = Math.min(y[i], Math.max(x[i], uncovered - r[i]));
    const wanted = Math.abs(place - x[i]) <= gap ? x[i] : place;
    y[i] = limits === null ? wanted : Math.min(limit, Math.max(wanted, limits.low[i]));
    next = y[i];
    uncovered = y[i] - r[i];
  }
}

/** Sensors that are off stay at their starts, or move as far as the order demands. */
function placeIdle({ fleet, limits }: Lineup, { y, r }: Trace): void {
  const { x } = fleet;
  let previous = 0;
  for (let i = 0; i < x.length; i++) {
    if (r[i] === 0) y[i] = Math.min(y[i], Math.max(x[i], previous));
    if (limits !== null) previous = y[i];
  }
}
