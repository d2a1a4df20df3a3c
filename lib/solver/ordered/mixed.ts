// A given order for a fleet whose sensors differ in their costs, their caps or the kind of their radii. The paper's
// argument needs only that `extend` never falls as z grows, so one forward pass still decides a lifetime.
import type { Problem } from '../../model/problem.js';
import type { Deployment } from '../../model/result.js';
import { GAP, OVERSHOOT } from '../accuracy.js';
import { gather } from '../geometry/fleet.js';
import type { Pass } from '../geometry/geometry.js';
import { Reach } from '../geometry/reach.js';
import { settle } from './deploy.js';
import { blankTrace, type Limits, orderLimits, record, type Trace } from './ordering.js';

export interface MixedOrdering {
  pass(t: number): Pass;
  /** The deployment behind a yes at t; null after a no. */
  deploy(t: number): Deployment | null;
  /** Two sensors, by their indices in the problem, that cannot keep their order; then nothing is achievable. */
  clash: [number, number] | null;
}

/** The sensors in their order. */
interface MixedFleet extends Pick<Problem, 'x' | 'battery' | 'length'> {
  sensePower: Float64Array;
  /** The fixed radius, or the cap on a variable one. */
  widest: Float64Array;
  /** c·widest^α. */
  draw: Float64Array;
  /** 1 where the radius is `widest` or nothing. */
  fixed: Uint8Array;
  /** Each sensor's place in `costs`, which lists every pair of costs once. */
  kind: Uint32Array;
  costs: Pick<Problem, 'moveCost' | 'senseCost' | 'alpha'>[];
}

function mixedFleet(problem: Problem, indices: Uint32Array | null): MixedFleet & { moveCosts: Float64Array } {
  const { length, alpha } = problem;
  const n = problem.x.length;
  const column = (values: Float64Array | null | undefined, shared: number): Float64Array =>
    values ? (indices === null ? values : gather(values, indices)) : new Float64Array(n).fill(shared);
  const moveCosts = column(problem.moveCosts, problem.moveCost);
  const senseCosts = column(problem.senseCosts, problem.senseCost);
  const radius = column(problem.radius, 0);
  const widest = column(problem.maxRadii, problem.maxRadius ?? Infinity).map((cap, i) => radius[i] || cap);
  const draw = widest.map((r, i) => (senseCosts[i] === 0 ? 0 : senseCosts[i] * r ** alpha));
  const fixed = new Uint8Array(n).map((_, i) => Number(radius[i] > 0 || senseCosts[i] === 0));
  const costs: MixedFleet['costs'] = [];
  const kinds = new Map<number, Map<number, number>>();
  const kind = new Uint32Array(n).map((_, i) => {
    const [moveCost, senseCost] = [moveCosts[i], senseCosts[i]];
    const bySenseCost = kinds.get(moveCost) ?? new Map<number, number>();
    if (!bySenseCost.has(senseCost)) {
      kinds.set(moveCost, bySenseCost.set(senseCost, costs.length));
      costs.push({ moveCost, senseCost, alpha });
    }
    return bySenseCost.get(senseCost) as number;
  });
  const [x, battery] = [column(problem.x, 0), column(problem.battery, 0)];
  const sensePower = column(problem.sensePowers, problem.sensePower ?? 0);
  return { length, x, battery, sensePower, widest, draw, fixed, kind, costs, moveCosts };
}

/** Where the prefix ends once each sensor has joined it from its best place within its limits. */
function forward(fleet: MixedFleet, { low, high }: Limits, t: number, trace: Trace | null): number {
  const { x, battery, sensePower, widest, draw, fixed, kind } = fleet;
  const reaches = fleet.costs.map((costs) => new Reach(costs, t));
  const gap = GAP * fleet.length;
  let z = 0;
  let carry = 0;
  for (let i = 0; i < x.length; i++) {
    const reach = reaches[kind[i]];
    const { a, peakRadius, peakEnergy, perEnergy } = reach;
    const b = battery[i] - t * sensePower[i];
    const spare = b - t * draw[i];
    if (fixed[i] ? !(spare >= 0) : !(b > 0)) continue;
    // It reaches farthest after moving d, with the radius r: at the peak of Lemma 3, or as far as it keeps its widest.
    const moves = a > 0 && a < Infinity;
    const rigid = fixed[i] === 1 || (spare >= 0 && (!moves || widest[i] <= peakRadius));
    const still = rigid ? widest[i] : reach.radiusAfter(b, 0);
    const peaks = !rigid && moves && b > peakEnergy;
    const d = a === 0 ? Infinity : rigid ? spare * perEnergy : peaks ? (b - peakEnergy) * perEnergy : 0;
    let r = peaks ? peakRadius : still;
    const q = x[i] - z;
    // If z is within reach and short of the peak, the attaching position is best (Lemma 5).
    const attaches = q <= r + d && q > r - d;
    const wanted = q > r + d ? x[i] - d : x[i] + d;
    if (attaches && peaks) r = Math.min(widest[i], reach.attach(b, still, q));
    let y = attaches ? z + r : wanted;
    if (y < low[i] || y > high[i]) {
      y = y < low[i] ? low[i] : high[i];
      const distance = Math.abs(y - x[i]);
      if (moves && !fixed[i]) r = Math.min(widest[i], reach.radiusAfter(b, distance));
      else if (distance > d + OVERSHOOT * fleet.length) continue;
    } else if (attaches) {
      if (trace !== null) record(trace, i, y, r);
      const step = 2 * r + carry;
      const next = z + step;
      carry = step - (next - z);
      z = next;
      continue;
    }
    const margin = z - (y - r);
    if (margin < -gap || r === 0 || y + r <= z) continue;
    if (trace !== null) record(trace, i, y, r);
    // Gaps that count as rounding are never added up, but those between posts cannot be closed either.
    z = y + r + (a < Infinity ? Math.min(0, margin) : 0);
    carry = 0;
  }
  return z;
}

/** The order of a problem on the plain line, which must not be free. */
export function mixedOrdering(problem: Problem): MixedOrdering {
  const indices = typeof problem.order === 'string' ? null : problem.order;
  const fleet = mixedFleet(problem, indices);
  const { length } = fleet;
  const { limits, clash } = orderLimits({ ...fleet, moveCost: problem.moveCost }, fleet.moveCosts);
  const pass = (t: number, trace: Trace | null = null): Pass => {
    if (clash !== null) return { covered: false, end: 0, change: 0 };
    const end = forward(fleet, limits, t, trace);
    return { covered: end >= length - GAP * length, end, change: t };
  };
  return {
    pass: (t) => pass(t),
    deploy(t) {
      const trace = blankTrace(fleet.x.length);
      return pass(t, trace).covered ? settle({ fleet, indices, limits }, trace, problem.x) : null;
    },
    clash: clash && indices ? [indices[clash[0]], indices[clash[1]]] : clash,
  };
}
