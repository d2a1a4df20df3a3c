import { seededRandom } from '../../model/random.js';
import { closeAbove } from '../accuracy.js';
import { preemptiveReach } from '../bounds/preemptive.js';
import type { Bracket, Effort, Turn } from '../bracket.js';
import { Budget, Clock, STEPS_PER_SECOND } from '../budget.js';
import { depthOf, type Spans } from '../geometry/geometry.js';
import { type Bounds, type Decision, isClosed } from '../narrow.js';
import { ascending } from '../sorting.js';
import type { Task } from '../task.js';
import { searchLocally } from './local-search.js';
import { probeLifetimes } from './order-search.js';
import { explore, offer, type Subject, tryGreedy } from './sequences.js';
import { boundByPrices, pricesOf } from './tuning/stages.js';
import { weakestPart } from './weakest.js';

/** The best deployment in starting order. It is found whatever the time limit, so that there is an answer. */
export function keepStartingOrder(subject: Subject, bounds: Bounds): void {
  offer(subject, bounds, ascending(subject.geometry.homes), subject.ceiling);
}

/**
 * When all sensors start at one point, the starting order says nothing. The strongest go furthest, as they do from an
 * end, and the two sides share them out by length.
 */
export function spreadFromDepot(subject: Subject, bounds: Bounds): void {
  const { x, battery, length } = subject.geometry.fleet;
  if (x.some((start) => start !== x[0])) return;
  const order = new Uint32Array(x.length);
  let [first, last] = [0, x.length - 1];
  ascending(battery)
    .reverse()
    .forEach((i, rank) => {
      order[first < ((rank + 0.5) * x[0]) / length ? first++ : last--] = i;
    });
  offer(subject, bounds, order, subject.ceiling);
}

/** Lowers the upper bound to the shortest lifetime at which even the preemptive cover stalls. */
export function boundPreemptively(subject: Subject, bounds: Bounds, clock: Clock): void {
  const test = (spans: Spans): Decision => {
    const end = preemptiveReach(spans);
    return { covered: end >= subject.length, end: 0, change: spans.t };
  };
  const closing = bounds.lower === 0 ? subject.floor : closeAbove(subject.accuracy, bounds.lower);
  if (isClosed(subject, bounds) || clock.expired) return;
  if (!test(subject.geometry.spans(closing)).covered) bounds.upper = closing;
  else bounds.upper = explore(subject, { lower: closing, upper: bounds.upper }, { tolerance: 1e-6, clock }, test).upper;
}

const FIRST_ROUND_STEPS = 3e6;
const GROWTH = 2.5;
/** With this few sensors the exact search ends in seconds, so it is never given up early. */
const SURELY_EXACT = 24;

const NO_EFFORT: Effort = { seconds: 0, idleSteps: 0, mark: null, ended: false };

/** After two rounds of heuristics, a small instance gets one long exact search rather than ever longer restarts. */
const searchesExactly = (task: Task, round: number): boolean => task.geometry.count <= SURELY_EXACT && round >= 2;

/** What a round may spend. Rounds are counted from 0. */
export function roundSteps(task: Task, round: number): number {
  if (searchesExactly(task, round)) return 20 * STEPS_PER_SECOND * GROWTH ** (round - 2);
  return Math.max(FIRST_ROUND_STEPS, 1000 * task.geometry.count) * GROWTH ** round;
}

/** Where many sensors reach each point, the search over orders seldom gets far, and local search gets its share. */
function isCrowded({ geometry }: Task, { lower }: Bounds): boolean {
  return lower > 0 && geometry.count > 100 && depthOf(geometry.spans(lower)) > (geometry.variable ? 20 : 100);
}

/** The quick methods, which come before all others. */
function open(task: Task, bounds: Bounds, clock: Clock): void {
  keepStartingOrder(task, bounds);
  spreadFromDepot(task, bounds);
  tryGreedy(task, bounds, task.geometry.variable ? 1e-2 : 1e-5, clock);
  boundPreemptively(task, bounds, clock);
}

/**
 * One job's round on a hard instance: prices, local search and decisions, each round with more to spend. Jobs differ
 * in their seeds and in the lifetime that they ask about first. Only the first tunes the prices.
 */
export function advance(task: Task, bracket: Bracket, turn: Turn): Bracket {
  const { problem, geometry } = task;
  const { effort = NO_EFFORT, history = [] } = bracket;
  const round = Math.max(0, history.length - 1);
  const clock = new Clock(Math.min(turn.maxSeconds, problem.timeLimit - effort.seconds), turn.now);
  const bounds: Bounds = { lower: bracket.lower, upper: bracket.upper, sequence: bracket.sequence };
  if (round === 0) open(task, bounds, clock);
  const steps = Math.min(roundSteps(task, round), STEPS_PER_SECOND * Math.min(turn.maxSeconds, problem.timeLimit));
  const share = (part: number): Budget => new Budget(clock, part * steps);
  const going = (): boolean => !clock.expired && !isClosed(task, bounds);
  const crowded = isCrowded(task, bounds);
  let { prices, fruitless = 0 } = effort;
  if (going() && turn.index === 0 && geometry.variable) {
    prices = boundByPrices(task, bounds, prices, weakestPart(task, bounds), share(0.4));
  }
  if (going() && !searchesExactly(task, round)) {
    const { lower } = bounds;
    searchLocally(
      task,
      bounds,
      seededRandom(problem.seed + 1e6 * (64 * round + turn.index)),
      share((crowded ? 0.6 : 0.3) / 2 ** fruitless),
    );
    fruitless = bounds.lower - lower > 0.01 * (bounds.upper - lower) ? 0 : Math.min(4, fruitless + 1);
  }
  if (going()) {
    probeLifetimes(
      task,
      bounds,
      turn.index / turn.count,
      prices === undefined ? null : pricesOf(prices),
      share(crowded ? 0.1 : 1),
    );
  }
  return { ...bounds, effort: { ...NO_EFFORT, seconds: clock.seconds, idleSteps: clock.steps, prices, fruitless } };
}

/** The share of the time limit that may pass, in counted work, without the gap shrinking by a twentieth. */
function patience(task: Task, gap: number): number {
  if (task.geometry.count <= SURELY_EXACT) return Infinity;
  return gap === Infinity ? 0.5 : gap > 1e-3 ? 0.25 : 0.1;
}

/** Adds a round's cost to the effort so far, and ends the search if time is up or progress has stopped. */
export function mergeEffort(task: Task, before: Bracket, after: Bounds, findings: Bracket[]): Effort {
  const past = before.effort ?? NO_EFFORT;
  const efforts = findings.map((finding) => finding.effort ?? NO_EFFORT);
  const seconds = past.seconds + Math.max(...efforts.map((effort) => effort.seconds));
  const gap = Math.log(after.upper / after.lower);
  const progressed =
    gap < (past.mark === null ? Infinity : past.mark - Math.min(past.mark / 3, Math.max(past.mark / 20, 1e-4)));
  const idleSteps = progressed ? 0 : past.idleSteps + Math.max(...efforts.map((effort) => effort.idleSteps));
  const { timeLimit } = task.problem;
  const ended = seconds >= timeLimit || idleSteps >= patience(task, gap) * timeLimit * STEPS_PER_SECOND;
  const { prices, fruitless } = efforts[0];
  return { seconds, idleSteps, mark: progressed ? gap : past.mark, ended, prices, fruitless };
}
