import type { Problem } from '../model/problem.js';
import { type Answer, type Deployment, unanswered } from '../model/result.js';
import { verifyDeployment } from '../model/verify.js';
import { closeAbove, toleranceAt } from './accuracy.js';
import { explain } from './explain.js';
import { type Fleet, largest, radiusScale } from './geometry/fleet.js';
import { type Bounds, isClosed } from './narrow.js';
import { deploy } from './ordered/deploy.js';
import { byPosition, type Ordering } from './ordered/ordering.js';
import { pass } from './ordered/pass.js';
import { isAscending } from './sorting.js';
import type { Task } from './task.js';
import { shortenTravel } from './travel/shorten.js';

export const OUT_OF_RANGE =
  'The length, senseCost * radius^alpha or the lifetime is outside 1e-290 to 1e290 and cannot be computed. ' +
  'Check alpha, and choose units in which the radii and the batteries are nearer to 1.';

/** Whether sensors that stand from left to right plainly leave a gap. That mostly shows within the first few. */
function leavesGap(fleet: Fleet, t: number): boolean {
  const { x, radius, batteryRoot, length } = fleet;
  const sizes = radius ?? batteryRoot;
  const scale = radius === null ? radiusScale(fleet, t) : 1;
  const widest = largest(sizes) * scale;
  for (let i = 0, end = 0; i < x.length; i++) {
    if (x[i] - widest > end + 1e-9 * length) return true;
    end = Math.max(end, x[i] + sizes[i] * scale);
  }
  return false;
}

/** The sensors as they stand, unable to move; null if that breaks their order or plainly cannot last t. */
function standingOrdering(task: Task, t: number): Ordering | null {
  if (task.fleet === null || task.method === 'static') return null;
  const { fleet, indices } = task.problem.order === 'free' ? byPosition(task.fleet) : task.orderingAt(t);
  if (leavesGap(fleet, t) || !isAscending(fleet.x)) return null;
  return { fleet: { ...fleet, moveCost: Infinity }, indices, limits: null, clash: null, traced: null };
}

/** Where standing still lasts as long, to within rounding, nobody moves. */
function bestDeployment(task: Task, bounds: Bounds): [Deployment | null, number] {
  const { lower, upper } = bounds;
  const nearly = lower * (1 - 1e-13);
  const ordering = standingOrdering(task, nearly);
  if (ordering !== null && pass(ordering, nearly).covered) {
    const t = pass(ordering, lower).covered ? lower : nearly;
    const keepsStatus = upper <= closeAbove(task.accuracy, t) || upper > closeAbove(task.accuracy, lower);
    if (keepsStatus) return [deploy(ordering, t, task.problem.x), t];
  }
  return [task.deploy(lower, bounds), lower];
}

/** A verified deployment with less travel. Where there is none, or rounding has spoilt it, the one that was found. */
function withLessTravel(problem: Problem, found: Deployment, lifetime: number, closed: boolean): Deployment {
  const shorter = shortenTravel(problem, found, lifetime, !closed);
  return shorter === found || verifyDeployment(problem, shorter, lifetime).length > 0 ? found : shorter;
}

/** Turns bounds into an answer. No deployment leaves here unless the verifier has passed it. */
export function answerFor(task: Task, bounds: Bounds, brackets: [number, number][]): Answer {
  const { problem, method } = task;
  const { id } = problem;
  if (!task.fitsDoubles) return unanswered(id, 'invalid', OUT_OF_RANGE);
  const closed = isClosed(task, bounds);
  if (bounds.lower === 0) {
    if (!closed) return { id, status: 'unknown', lifetime: 0, upperBound: bounds.upper, method, brackets };
    return { id, status: 'infeasible', lifetime: 0, upperBound: task.floor, method, ...explain(task), brackets };
  }
  const [found, lifetime] = bestDeployment(task, bounds);
  const deployment = found && withLessTravel(problem, found, lifetime, closed);
  let faults = deployment === null ? ['it could not be rebuilt'] : [];
  if (found !== null && deployment === found) faults = verifyDeployment(problem, found, lifetime);
  if (deployment === null || faults.length > 0) {
    const error = `the deployment that picket found did not pass its verifier: ${faults[0]}. This is a bug in picket.`;
    return unanswered(id, 'failed', error);
  }
  const status = closed ? 'optimal' : 'feasible';
  const tolerance = toleranceAt(task.accuracy, lifetime);
  return { id, status, lifetime, upperBound: bounds.upper, method, tolerance, brackets, deployment };
}
