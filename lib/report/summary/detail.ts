import type { Problem, Units } from '../../model/problem.js';
import type { Answer, Status } from '../../model/result.js';
import { isCertified } from '../../solver/audit.js';
import { estimateWork } from '../../solver/method.js';
import { solveProblem } from '../../solver/solve.js';
import { clip } from '../page/text.js';
import { type DeploymentSummary, rosterOf, summarizeDeployment } from './deployment.js';
import { type Scene, sceneOf } from './scene.js';

export const MAX_UNIT = 16;
/** The search that a comparison gets where it is NP-hard, and the estimate past which it is not tried at all. */
const COMPARISON_SECONDS = { search: 0.1, most: 5 };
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

const PER_SENSOR = 'per sensor';

/** All that the page shows of one instance beyond its row in the table. The first release stored none of the optional fields. */
export interface Detail {
  length: number;
  moveCost: number | 'static' | typeof PER_SENSOR;
  senseCost: number | typeof PER_SENSOR;
  sensePower?: number | typeof PER_SENSOR;
  maxRadius?: number | typeof PER_SENSOR;
  alpha: number;
  order: 'free' | 'given';
  radii: 'fixed' | 'variable' | 'mixed';
  units?: Units;
  scene?: Scene;
  /** False when the answer has no deployment, so that `plan` shows the sensors idle where they start. */
  isDeployed: boolean;
  plan: DeploymentSummary;
  /** Null where solving it would take long. */
  ifNobodyMoved: Alternative | null;
  ifMovingWereFree: Alternative | null;
  /** The first rounds of the search, in which the bracket visibly shrinks, then evenly spaced ones up to the last. */
  rounds: Round[];
  /** The result's certificate, or `false` if one was asked for in vain. `isTight` if it shows the upper bound itself. */
  certificate?: { lifetime: number; prices: number; isTight: boolean } | false;
}

/** The fleet with `moveCost` for every sensor that can move. Posts stay posts. */
function atMoveCost(problem: Problem, moveCost: number): Problem | undefined {
  const costs = problem.moveCosts?.map((cost) => (cost === Infinity ? cost : moveCost));
  if (costs === undefined) return moveCost === problem.moveCost ? undefined : { ...problem, moveCost };
  const isUniform = costs.every((cost) => cost === costs[0]);
  return { ...problem, moveCost: isUniform ? costs[0] : moveCost, moveCosts: isUniform ? undefined : costs };
}

function alternative(problem: Problem, answer: Answer, moveCost: number): Alternative | null {
  const changed = atMoveCost(problem, moveCost);
  if (changed === undefined) return { status: answer.status, lifetime: answer.lifetime ?? 0 };
  const brief = { ...changed, tolerance: 1e-6, epsilon: null, timeLimit: COMPARISON_SECONDS.search, certify: false };
  if (estimateWork(brief).seconds > COMPARISON_SECONDS.most) return null;
  const { status, lifetime } = solveProblem(brief);
  // The plan itself holds when moving is free, so a search that stops early need not report less.
  const floor = moveCost === 0 && status !== 'optimal' ? (answer.lifetime ?? 0) : 0;
  return floor > (lifetime ?? 0) ? { status: 'feasible', lifetime: floor } : { status, lifetime: lifetime ?? 0 };
}

function sampleRounds(brackets: [number, number][]): Round[] {
  const rounds = brackets.map(([lower, upper], round) => ({ round, lower, upper }));
  if (rounds.length <= EARLY_ROUNDS + LATE_ROUNDS) return rounds;
  const step = (rounds.length - EARLY_ROUNDS) / LATE_ROUNDS;
  const late = Array.from({ length: LATE_ROUNDS }, (_, i) => rounds[EARLY_ROUNDS - 1 + Math.round((i + 1) * step)]);
  return [...rounds.slice(0, EARLY_ROUNDS), ...late];
}

function settingsOf(
  problem: Problem,
): Pick<Detail, 'moveCost' | 'senseCost' | 'sensePower' | 'maxRadius' | 'radii' | 'units'> {
  const { moveCost, radius, maxRadius } = problem;
  const units = Object.entries(problem.units ?? {}).flatMap(([name, unit]) =>
    unit ? [[name, clip(unit, MAX_UNIT)]] : [],
  );
  return {
    moveCost: problem.moveCosts ? PER_SENSOR : moveCost === Infinity ? 'static' : moveCost,
    senseCost: problem.senseCosts ? PER_SENSOR : problem.senseCost,
    sensePower: problem.sensePowers ? PER_SENSOR : problem.sensePower || undefined,
    maxRadius: problem.maxRadii ? PER_SENSOR : maxRadius === Infinity ? undefined : maxRadius,
    radii: radius === null ? 'variable' : radius.includes(0) ? 'mixed' : 'fixed',
    units: Object.fromEntries(units),
  };
}

function certificateOf({ certify }: Problem, { certificate, upperBound }: Answer): Detail['certificate'] {
  if (certificate === undefined) return certify ? false : undefined;
  const { lifetime, prices } = certificate;
  return { lifetime, prices: prices.length, isTight: isCertified(upperBound ?? 0, lifetime) };
}

/** Takes a sort of the working sensors, a bounded search for stand-ins, and two short solves. */
export function describeInstance(problem: Problem, answer: Answer, sheetRows: number): Detail {
  const { x, barrier } = problem;
  const off = new Float64Array(x.length);
  const deployment =
    answer.deployment ??
    (barrier ? { y: off, radius: off, line: new Int32Array(x.length).fill(-1) } : { y: x, radius: off });
  const roster = rosterOf(problem, deployment);
  return {
    length: problem.length,
    alpha: problem.alpha,
    order: problem.order === 'free' ? 'free' : 'given',
    ...settingsOf(problem),
    scene: sceneOf(problem, deployment, roster, answer.unwatched ?? []),
    isDeployed: answer.deployment !== undefined,
    plan: summarizeDeployment(problem, deployment, roster, answer.lifetime ?? 0, sheetRows),
    ifNobodyMoved: alternative(problem, answer, Infinity),
    ifMovingWereFree: alternative(problem, answer, 0),
    rounds: sampleRounds(answer.brackets ?? []),
    certificate: certificateOf(problem, answer),
  };
}
