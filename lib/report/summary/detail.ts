import type { Problem } from '../../model/problem.js';
import type { Answer, Status } from '../../model/result.js';
import { solveProblem } from '../../solver/solve.js';
import { type DeploymentSummary, summarizeDeployment } from './deployment.js';

const EARLY_ROUNDS = 6;
const LATE_ROUNDS = 6;

/** How the same fleet fares under another movement cost. */
export interface Alternative {
  status: Status;
  lifetime: number;
}

export interface Round {
  round: number;
  lower: number;
  upper: number;
}

/** All that the page shows of one instance beyond its row in the table. */
export interface Detail {
  length: number;
  moveCost: number | 'static';
  senseCost: number;
  alpha: number;
  order: 'free' | 'given';
  radii: 'fixed' | 'variable';
  /** False when the answer has no deployment, so that `plan` shows the sensors idle where they start. */
  isDeployed: boolean;
  plan: DeploymentSummary;
  ifNobodyMoved: Alternative;
  ifMovingWereFree: Alternative;
  /** The first rounds of the search, in which the bracket visibly shrinks, then evenly spaced ones up to the last. */
  rounds: Round[];
}

function alternative(problem: Problem, answer: Answer, moveCost: number): Alternative {
  const isSame = moveCost === problem.moveCost;
  const { status, lifetime } = isSame ? answer : solveProblem({ ...problem, moveCost, tolerance: 1e-7, epsilon: null });
  return { status, lifetime: lifetime ?? 0 };
}

function sampleRounds(brackets: [number, number][]): Round[] {
  const rounds = brackets.map(([lower, upper], round) => ({ round, lower, upper }));
  if (rounds.length <= EARLY_ROUNDS + LATE_ROUNDS) return rounds;
  const step = (rounds.length - EARLY_ROUNDS) / LATE_ROUNDS;
  const late = Array.from({ length: LATE_ROUNDS }, (_, i) => rounds[EARLY_ROUNDS - 1 + Math.round((i + 1) * step)]);
  return [...rounds.slice(0, EARLY_ROUNDS), ...late];
}

/** Takes linear time, and two solves by methods that are never the NP-hard search. */
export function describeInstance(problem: Problem, answer: Answer): Detail {
  const { length, moveCost, senseCost, alpha, x } = problem;
  const deployment = answer.deployment ?? { y: x, radius: new Float64Array(x.length) };
  return {
    length,
    moveCost: moveCost === Infinity ? 'static' : moveCost,
    senseCost,
    alpha,
    order: problem.order === 'free' ? 'free' : 'given',
    radii: problem.radius === null ? 'variable' : 'fixed',
    isDeployed: answer.deployment !== undefined,
    plan: summarizeDeployment(problem, deployment, answer.lifetime ?? 0),
    ifNobodyMoved: alternative(problem, answer, Infinity),
    ifMovingWereFree: alternative(problem, answer, 0),
    rounds: sampleRounds(answer.brackets ?? []),
  };
}
