// The simple strategies beside which a sweep sets picket's lifetimes. Each gets the best radii for its places.
import { allOff, type Placement, scorePlacement, send } from '../advice/score.js';
import { DEFAULTS, isPlain, isPost, type Problem } from '../model/problem.js';
import { type Answer, type Baseline, unanswered } from '../model/result.js';
import { layoutOf, startOf } from '../model/site.js';
import { offer } from '../solver/any-order/sequences.js';
import { Sides } from '../solver/geometry/barrier.js';
import { conclude, openBracket } from '../solver/search.js';
import { solveInSequence, solveProblem } from '../solver/solve.js';
import { ascending } from '../solver/sorting.js';
import { taskOf } from '../solver/task.js';

function lifetimeOf({ lifetime, error }: Answer): number {
  if (lifetime === null) throw new Error(error);
  return lifetime;
}

const isOneRing = (problem: Problem): boolean => layoutOf(problem).lengths.length === 1 && layoutOf(problem).isRing(0);

/** For each sensor, the distance along the barrier of the point that is nearest to its start. */
function homesOf(problem: Problem): Float64Array {
  if (problem.barrier === undefined) return problem.x;
  const sides = new Sides(problem);
  return problem.x.map((_, i) => {
    sides.nearest(...startOf(problem, i));
    return sides.foot;
  });
}

/** The sensors that can move, in starting order, and how far round a ring even places must turn to lie nearest. */
function moversOf(problem: Problem): { movers: number[]; turn: number } {
  const homes = homesOf(problem);
  const movers = [...ascending(homes)].filter((i) => !isPost(problem, i));
  const spacing = problem.length / movers.length;
  const lead = movers.reduce((sum, i, k) => sum + (homes[i] - (k + 0.5) * spacing) / movers.length, 0);
  return { movers, turn: isOneRing(problem) ? lead : 0 };
}

const CUTS = { coarse: 24, halvings: 10 };

/** A ring has no left end, so the first sensor's stretch may begin anywhere. This scans for the best place. */
function roundRing(problem: Problem): number {
  const { length } = problem;
  const { movers, turn } = moversOf(problem);
  const [task, bracket] = [taskOf(problem), openBracket(problem)];
  if (bracket.upper === 0) return 0;
  let best = turn;
  const tryCut = (cut: number): void => {
    const layout = [[0, cut - length * Math.floor(cut / length), 1]];
    if (offer(task, bracket, movers, bracket.lower || task.ceiling, layout)) best = cut;
  };
  // Strewn starts stray from even places by about 1/√n of the ring.
  let step = Math.min(1, 2 / Math.sqrt(movers.length)) * (length / CUTS.coarse);
  for (const cut of [0, ...Array.from({ length: CUTS.coarse }, (_, k) => turn + (k - CUTS.coarse / 2) * step)])
    tryCut(cut);
  for (let k = 0; k < CUTS.halvings; k++) {
    step /= 2;
    for (const cut of [best - step, best + step]) tryCut(cut);
  }
  return lifetimeOf(conclude(problem, bracket));
}

function inStartingOrder(problem: Problem): number {
  const { barrier, coverage, moveCost, moveCosts, x } = problem;
  if (moveCost === Infinity && moveCosts === undefined) return standing(problem);
  if (coverage !== undefined) return lifetimeOf(solveInSequence(problem));
  if (barrier === undefined) return lifetimeOf(solveProblem({ ...problem, order: ascending(x) }));
  return isOneRing(problem) ? roundRing(problem) : lifetimeOf(solveInSequence(problem));
}

/** Each line gets its share of the sensors that move, and each sensor the middle of an equal part of it. */
function evenPlacement(problem: Problem): Placement {
  const { movers, turn } = moversOf(problem);
  const { offsets, lengths, length } = layoutOf(problem);
  const placement = allOff(problem);
  placement.radius.fill(Number.NaN);
  const before = (line: number): number => Math.round((movers.length * offsets[line]) / length);
  for (const [line, span] of lengths.entries()) {
    const share = movers.slice(before(line), before(line + 1));
    for (const [k, i] of share.entries()) {
      send(problem, placement, i, line, ((span * (k + 0.5)) / share.length + turn + span) % span);
    }
  }
  return placement;
}

function evenlySpaced(problem: Problem): number {
  const { x, battery, moveCost } = problem;
  const placement = evenPlacement(problem);
  if (!isPlain(problem) || moveCost === Infinity) return scorePlacement(problem, placement).lifetime;
  // On the paper's line, sensors that have arrived are a static fleet, which the solver settles much sooner.
  const { y } = placement;
  const left = battery.map((full, i) => Math.max(0, full - moveCost * Math.abs(y[i] - x[i])));
  return standing({ ...problem, x: y, battery: left });
}

function standing(problem: Problem): number {
  return lifetimeOf(solveProblem({ ...problem, moveCost: Infinity, moveCosts: undefined }));
}

const STRATEGIES: Record<Baseline, (problem: Problem) => number> = {
  'starting-order': inStartingOrder,
  even: evenlySpaced,
  static: standing,
};

/** The answer with each baseline's lifetime. Baselines depend on neither the order given, the accuracy nor the clock. */
export function withBaselines(names: readonly Baseline[], problem: Problem | null, answer: Answer): Answer {
  if (problem === null || answer.lifetime === null || names.length === 0) return answer;
  const free: Problem = { ...problem, order: 'free', tolerance: DEFAULTS.tolerance, epsilon: null, certify: undefined };
  try {
    return { ...answer, baselines: Object.fromEntries(names.map((name) => [name, STRATEGIES[name](free)])) };
  } catch (error) {
    // A pair with a half missing would bias the gains, so the instance drops out of the statistics.
    return unanswered(answer.id, 'failed', `A baseline could not be solved: ${(error as Error).message}`);
  }
}

/** A rough time for the baselines on one core, for planning. */
export function baselineSeconds(names: readonly Baseline[], problem: Problem): number {
  return names.length * (isPlain(problem) ? 2e-4 + 1.5e-6 * problem.x.length : 8e-3 + 8e-5 * problem.x.length);
}
