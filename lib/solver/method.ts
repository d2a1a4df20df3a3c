import { isPlain, type Problem } from '../model/problem.js';
import type { Method } from '../model/result.js';
import { hasRing } from './accuracy.js';
import { Sides } from './geometry/barrier.js';

/** Up to this many sensors, searching all orders takes milliseconds. */
export const FEW_SENSORS = 12;

function allEqual(values: Float64Array): boolean {
  for (let i = 1; i < values.length; i++) if (values[i] !== values[0]) return false;
  return true;
}

const hasPosts = ({ moveCost, moveCosts }: Problem): boolean => moveCosts?.includes(Infinity) ?? moveCost === Infinity;

/** Whether every sensor that is on has one and the same radius, because it is fixed or a smaller one saves nothing. */
function hasOneRadius({ x, radius, senseCost, senseCosts, maxRadius, maxRadii }: Problem): boolean {
  const radiusOf = (i: number): number =>
    radius?.[i] || ((senseCosts?.[i] ?? senseCost) === 0 ? (maxRadii?.[i] ?? maxRadius ?? Number.NaN) : Number.NaN);
  const first = radiusOf(0);
  for (let i = 0; i < x.length; i++) if (radiusOf(i) !== first) return false;
  return true;
}

/** For a site or a mixed fleet. */
function chooseMixedMethod(problem: Problem): Method {
  if (problem.moveCosts === undefined && problem.moveCost === Infinity) return 'static';
  if (problem.order !== 'free') return 'ordered';
  const alike = problem.coverage === undefined && !hasPosts(problem) && hasOneRadius(problem);
  return alike && new Sides(problem).isStraight ? 'equal-radii' : 'any-order';
}

export function chooseMethod(problem: Problem): Method {
  if (!isPlain(problem)) return chooseMixedMethod(problem);
  const { moveCost, order, x, length, radius } = problem;
  if (moveCost === 0) return 'free-movement';
  if (moveCost === Infinity) return 'static';
  if (order !== 'free') return 'ordered';
  if (x.every((start) => start === 0 || start === length)) return 'endpoints';
  return radius !== null && allEqual(radius) ? 'equal-radii' : 'any-order';
}

/** Whether all orders are alike, because all sensors are. */
export function isUniform(problem: Problem): boolean {
  const { x, battery, radius } = problem;
  return isPlain(problem) && allEqual(x) && allEqual(battery) && (radius === null || allEqual(radius));
}

/** Whether a decision may run out of time. */
export function isHard(problem: Problem, method: Method = chooseMethod(problem)): boolean {
  if (method !== 'any-order') return false;
  // A ring has no end of cuts, and with several lanes each stretch that a post watches counts as a sensor.
  if (hasRing(problem) || (problem.coverage !== undefined && hasPosts(problem))) return true;
  return problem.x.length > FEW_SENSORS && !isUniform(problem);
}

/** How many sensors it takes to keep one more job of a round busy. */
const SENSORS_PER_JOB = 1250;

/**
 * A rough time for the whole search on one core, for planning; for a hard instance it is the worst case. `jobs` is how
 * many jobs a round can put to good use.
 */
export function estimateWork(problem: Problem): { hard: boolean; seconds: number; jobs: number } {
  const method = chooseMethod(problem);
  const n = problem.x.length;
  const roots = problem.radius === null && problem.alpha !== 1 && problem.alpha !== 2 ? 4 : 1;
  const slowdown = isPlain(problem) ? roots : 4 + roots;
  // Each sensor looks at the sides near it, and a post at those that it watches, at every lifetime that is tried.
  const sides = 2e-7 * n * Math.sqrt(problem.barrier?.x.length ?? 0);
  if (isHard(problem, method)) {
    const jobs = Math.max(2, Math.min(64, Math.floor(n / SENSORS_PER_JOB)));
    return { hard: true, seconds: problem.timeLimit + 2e-6 * n * slowdown + sides, jobs };
  }
  if (method === 'any-order' && n <= FEW_SENSORS)
    return { hard: false, seconds: 1e-4 + 3e-8 * n * 2 ** n * slowdown, jobs: 1 };
  const sorts = method === 'equal-radii' || (method === 'endpoints' && problem.radius !== null);
  const trades =
    method === 'equal-radii' || (method !== 'static' && problem.order === 'free' && problem.radius !== null);
  const travel = trades ? Math.min(0.02, 5e-8 * n * n) : 0;
  return { hard: false, seconds: 2e-5 + sides + n * (sorts ? 4e-6 : 2e-7 * slowdown) + travel, jobs: 1 };
}
