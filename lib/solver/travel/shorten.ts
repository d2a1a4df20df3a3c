// Cuts the total travel of a deployment and keeps its lifetime. Two steps take turns: the sensors trade places, and the
// places slide along the barrier. The work is counted, never timed, so the outcome does not depend on the machine.
import type { Deployment, Problem } from '../../model/problem.js';
import { totalTravel } from '../../model/site.js';
import { hasRing } from '../accuracy.js';
import { taskOf } from '../task.js';
import { Places, Row, tradersOf } from './places.js';
import { Plan, WORTHWHILE } from './plan.js';
import { slide, slideInOrder } from './slide.js';

/** Up to this many sensors, the best of all assignments is found whatever the allowance. */
const FEW_SENSORS = 512;
const MOST_ROUNDS = 4;

/** How many moves the annealing makes for each sensor. Few sensors need few, and on many it would not pay. */
const movesFor = (n: number, seconds: number): number =>
  n > 100 ? 0 : Math.floor(Math.min(n ** 3 / 2, 40_000 * Math.min(1, seconds)) / n);

/** What each step costs for each sensor, in about a nanosecond each. */
const COST = { swaps: 1000, slide: 4000, assignment: (size: number) => 30 * size + (size * size) / 4 };

/** What may be spent on each sensor of a large fleet: a few hundredths of a long search, or else trades in pairs. */
function allowance(problem: Problem, afterLongSearch: boolean): number {
  const { hard, method } = taskOf(problem);
  const n = problem.x.length;
  if (hard) return Math.min(afterLongSearch ? 20_000 : COST.swaps, (4e7 * problem.timeLimit) / n);
  return method === 'equal-radii' && n <= 5000 ? COST.swaps : 0;
}

/** A deployment that lasts as long, with no more travel and often far less. It is the same object if none is found. */
export function shortenTravel(
  problem: Problem,
  deployment: Deployment,
  lifetime: number,
  afterLongSearch = false,
): Deployment {
  const n = problem.x.length;
  const { hard, method, fleet } = taskOf(problem);
  // With free movement every variable radius is as large as it can be, and equal ones already stand in their order.
  if (problem.order !== 'free' || (method === 'free-movement' && problem.radius === null)) return deployment;
  let left = n <= FEW_SENSORS ? Infinity : allowance(problem, afterLongSearch);
  const first = left < COST.swaps ? 0 : totalTravel(problem, deployment);
  if (first === 0) return deployment;
  // Two methods put the sensors end to end, which leaves next to no room to slide in.
  const slides = method !== 'free-movement' && method !== 'endpoints';
  const rounds = slides ? (afterLongSearch || (hard && n <= 100) ? MOST_ROUNDS : 1) : 0;
  const moves = hard && problem.radius !== null ? movesFor(n, problem.timeLimit) : 0;
  // After a quick search the assignment is most of the cost, so it waits until the places have slid.
  const assignsOnce = rounds === 1 && n > 32;
  const plan = new Plan(problem, deployment, lifetime);
  const affords = (cost: number): boolean => {
    if (cost > left) return false;
    left -= cost;
    return true;
  };
  const trade = (round: number): void => {
    if (!affords(COST.swaps)) return;
    const traders = method === 'equal-radii' ? plan.movers : tradersOf(plan);
    if (traders.length < 2) return;
    if (n <= FEW_SENSORS && problem.barrier === undefined) {
      const row = new Row(plan, traders);
      if (method === 'equal-radii') row.assign();
      if (method === 'equal-radii' || row.isNearlyBest()) return;
    }
    const places = new Places(plan, traders);
    let size = FEW_SENSORS;
    while (size > 16 && COST.assignment(size) > left / 4) size = Math.floor(size / 1.2);
    if (places.count > 32) places.swap();
    if ((round > 0 || !assignsOnce) && affords(COST.assignment(size))) {
      for (let from = round % 2 === 1 && places.count > size ? -(size >> 1) : 0; from < places.count; from += size) {
        places.assign(Math.max(0, from), Math.min(places.count, from + size));
      }
    }
    places.settle();
  };
  trade(0);
  let travel = plan.travel;
  for (let round = 1; round <= rounds && travel > 0 && affords(COST.slide); round++) {
    const before = travel;
    if (method === 'equal-radii' && fleet !== null) slideInOrder(plan);
    else slide(plan, round % 2 === 1 ? 0 : 0.5, round === 1 ? moves : 0);
    if (assignsOnce || plan.travel < before * (1 - 1e-9)) trade(round);
    travel = plan.travel;
    // A ring's second round frees the sensor that watched the first cut.
    if (travel > before * (1 - WORTHWHILE) && !(round === 1 && hasRing(problem))) break;
  }
  return plan.travel < first * (1 - 1e-9) ? plan.toDeployment() : deployment;
}
