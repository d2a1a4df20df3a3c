import { InputError } from '../model/input-error.js';
import type { Problem } from '../model/problem.js';
import type { Deployment } from '../model/result.js';
import { verifyDeployment } from '../model/verify.js';
import { decideOrders } from './any-order/order-search.js';
import { latestPrices } from './any-order/pricing.js';
import { roundSteps } from './any-order/round.js';
import { Budget, Clock } from './budget.js';
import { OUT_OF_RANGE } from './conclude.js';
import type { Bounds } from './narrow.js';
import { isSettled, mergeRound, openBracket, probe } from './search.js';
import { type Task, taskOf } from './task.js';

export type Ruling = { answer: 'yes'; deployment: Deployment } | { answer: 'no' | 'undecided' };

/** Takes turns between asking about t itself and a round of the full search, whose bounds may settle it too. */
function findWitness(task: Task, t: number): Bounds | 'no' | 'undecided' {
  const { problem } = task;
  const clock = new Clock(task.hard ? problem.timeLimit : Infinity);
  let bracket = openBracket(problem);
  for (let round = 0; ; round++) {
    const settled = isSettled(problem, bracket);
    const steps = task.hard && !settled ? roundSteps(task, round) / 2 : Infinity;
    const tuning = bracket.effort?.pricing?.tuning;
    const prices = tuning ? latestPrices(task, bracket, tuning) : null;
    const result = decideOrders(task, bracket, t, prices, new Budget(clock, steps));
    if (result.answer === 'yes') return { lower: t, upper: bracket.upper, ...result };
    if (result.answer === 'no') return 'no';
    if (settled || (clock.expired && round > 0)) return 'undecided';
    const turn = { index: 0, count: 1, narrowSeconds: Infinity, maxSeconds: problem.timeLimit - clock.seconds };
    bracket = mergeRound(problem, bracket, [probe(problem, bracket, turn)]);
    if (bracket.sequence !== undefined && bracket.lower >= t) return bracket;
    if (bracket.upper < t) return 'no';
  }
}

/** Whether the barrier can be watched for time t > 0. A yes is verified, a no is proven. */
export function decideProblem(problem: Problem, t: number): Ruling {
  const task = taskOf(problem);
  if (!task.fitsDoubles) throw new InputError(OUT_OF_RANGE);
  if (t > task.ceiling || task.floor === 0) return { answer: 'no' };
  const witness = task.searches ? findWitness(task, t) : undefined;
  if (typeof witness === 'string') return { answer: witness };
  const deployment = task.deploy(t, witness) ?? (witness === undefined ? null : task.deploy(witness.lower, witness));
  if (deployment === null) return { answer: task.searches ? 'undecided' : 'no' };
  const [fault] = verifyDeployment(problem, deployment, t);
  if (fault === undefined) return { answer: 'yes', deployment };
  throw new Error(`A deployment did not pass the verifier: ${fault}. This is a bug in picket.`);
}
