import type { Problem } from '../model/problem.js';
import { type Answer, type Deployment, unanswered } from '../model/result.js';
import { verifyDeployment } from '../model/verify.js';
import { closeAbove, toleranceAt } from './accuracy.js';
import { explain } from './explain.js';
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

/** The sensors as they stand, unable to move; null if that breaks their order. */
function standingOrdering(task: Task, t: number): Ordering | null {
  if (task.fleet === null || task.method === 'static') return null;
  if (task.problem.order === 'free') return byPosition({ ...task.fleet, moveCost: Infinity });
  const { fleet, indices } = task.orderingAt(t);
  if (!isAscending(fleet.x)) return null;
  return { fleet: { ...fleet, moveCost: Infinity }, indices, limits: null, clash: null };
}

/** Where standing still lasts as long, to within rounding, nobody moves. */
function bestDeployment(task: Task, bounds: Bounds): [Deployment | null, number] {
  const { lower, upper } = bounds;
  const ordering = standingOrdering(task, lower);
  const nearly = lower * (1 - 1e-13);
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
