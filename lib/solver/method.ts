import type { Problem } from '../model/problem.js';
import type { Method } from '../model/result.js';

/** Up to this many sensors, searching all orders takes milliseconds. */
const FEW_SENSORS = 12;

function allEqual(values: Float64Array): boolean {
  for (let i = 1; i < values.length; i++) if (values[i] !== values[0]) return false;
  return true;
}

export function chooseMethod({ moveCost, order, x, length, radius }: Problem): Method {
  if (moveCost === 0) return 'free-movement';
  if (moveCost === Infinity) return 'static';
  if (order !== 'free') return 'ordered';
  if (x.every((start) => start === 0 || start === length)) return 'endpoints';
  return radius !== null && allEqual(radius) ? 'equal-radii' : 'any-order';
}

/** Whether all orders are alike, because all sensors are. */
export function isUniform({ x, battery, radius }: Problem): boolean {
  return allEqual(x) && allEqual(battery) && (radius === null || allEqual(radius));
}

/** Whether a decision may run out of time. */
export function isHard(problem: Problem, method: Method = chooseMethod(problem)): boolean {
  return method === 'any-order' && problem.x.length > FEW_SENSORS && !isUniform(problem);
}

/** A rough time for the whole search on one core, for planning. For a hard instance it is the worst case. */
export function estimateWork(problem: Problem): { hard: boolean; seconds: number } {
  const method = chooseMethod(problem);
  const n = problem.x.length;
  const slowdown = problem.radius === null && problem.alpha !== 1 && problem.alpha !== 2 ? 4 : 1;
  if (isHard(problem, method)) return { hard: true, seconds: problem.timeLimit + 2e-6 * n * slowdown };
  if (method === 'any-order' && n <= FEW_SENSORS) return { hard: false, seconds: 1e-4 + 3e-8 * n * 2 ** n * slowdown };
  const sorts = method === 'equal-radii' || (method === 'endpoints' && problem.radius !== null);
  return { hard: false, seconds: 2e-5 + n * (sorts ? 4e-6 : 2e-7 * slowdown) };
}
