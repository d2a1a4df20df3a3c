// One job's round on a hard instance: prices, local search and decisions, each round with more to spend.
import { seededRandom } from '../../model/random.js';
import { closeAbove } from '../accuracy.js';
import { preemptiveReach } from '../bounds/preemptive.js';
import type { Bracket, Effort, Turn } from '../bracket.js';
import { Budget, Clock, STEPS_PER_SECOND } from '../budget.js';
import { depthOf } from '../geometry/geometry.js';
import { type Bounds, type Decision, isClosed } from '../narrow.js';
import { ascending } from '../sorting.js';
import type { Task } from '../task.js';
import { searchLocally } from './local-search.js';
import { probeLifetimes } from './order-search.js';
import { type Pricing, price, toCertificate, valuerOf } from './pricing.js';
import { recut } from './rings.js';
import { adopt, explore, inLanes, laidOut, offer, type Subject, tryGreedy } from './sequences.js';
import { scaleOf } from './tuning/stages.js';
import { SHALLOW, weakestPart } from './weakest.js';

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

/**
 * When all sensors start at one point of the line, the starting order says nothing. The strongest go furthest, as they
 * do from an end, and the two sides share them out by length.
 */
function spreadFromDepot(task: Task, bounds: Bounds): void {
  if (task.fleet === null) return;
  const { x, battery, length } = task.fleet;
  if (x.some((start) => start !== x[0])) return;
  const order = new Uint32Array(x.length);
  let [first, last] = [0, x.length - 1];
  ascending(battery)
    .reverse()
    .forEach((i, rank) => {
      order[first < ((rank + 0.5) * x[0]) / length ? first++ : last--] = i;
    });
  offer(task, bounds, order, task.ceiling);
}

/** Lowers the upper bound to the shortest lifetime at which even the preemptive cover stalls. */
function boundPreemptively(subject: Subject, bounds: Bounds, clock: Clock): void {
  const { geometry, length } = subject;
  if (isClosed(subject, bounds) || clock.expired || geometry.layout !== null) return;
  const test = (t: number): Decision => {
    const spans = geometry.spans(t);
    return { covered: preemptiveReach(spans) >= length || !spans.proves({ from: 0, to: length }), end: 0, change: t };
  };
  const closing = bounds.lower === 0 ? subject.floor : closeAbove(subject.accuracy, bounds.lower);
  const rest = { lower: closing, upper: bounds.upper };
  if (!test(closing).covered) bounds.upper = closing;
  else if (!geometry.variable) bounds.upper = explore(subject, rest, { tolerance: 1e-6, clock }, test).upper;
  else if (geometry.count < 3000) bounds.upper = explore(subject, rest, { tolerance: 1e-3, clock }, test).upper;
}

/** The quick methods, which come before all others. The starting order is tried whatever the time limit. */
function open(task: Task, bounds: Bounds, clock: Clock): void {
  const { geometry, ceiling } = task;
  const places = inLanes(geometry, ceiling, geometry.homes);
  offer(task, bounds, ascending(places), ceiling);
  spreadFromDepot(task, bounds);
  tryGreedy(task, bounds, geometry.variable ? 1e-2 : 1e-5, clock, { places: geometry.folded ? places : undefined });
  boundPreemptively(task, bounds, clock);
}

/** The whole barrier, unless sensors reach so little of it that only the weak part matters. */
function regionToPrice(subject: Subject, bounds: Bounds, last: Pricing | undefined, depth: number): Pricing {
  const geometry = laidOut(subject, bounds);
  if (depth > SHALLOW || geometry.lanes > 1) return last?.stretch === undefined ? { ...last } : {};
  const weak = weakestPart(subject, bounds).to;
  const there = last && laidOut(subject, last).onAxis(geometry.onBarrier(weak));
  if (
    last !== undefined &&
    (last.stretch === undefined || ((there as number) >= last.stretch.from && (there as number) <= last.stretch.to))
  )
    return last;
  const { reach, size } = scaleOf(geometry.spans(Math.max(bounds.lower, subject.floor)));
  const margin = 4 * (reach + size);
  const stretch = { from: Math.max(0, weak - margin), to: Math.min(geometry.length, weak + margin) };
  return stretch.to - stretch.from < geometry.length / 2 ? { stretch, layout: bounds.layout } : {};
}

/** Jobs differ in their seeds and in the lifetime that they ask about first. Only the first tunes the prices. */
export function advance(task: Task, bracket: Bracket, turn: Turn): Bracket {
  const { problem, geometry } = task;
  const { effort = NO_EFFORT, history = [] } = bracket;
  const round = Math.max(0, history.length - 1);
  const clock = new Clock(Math.min(turn.maxSeconds, problem.timeLimit - effort.seconds), turn.now, turn.stop);
  const bounds: Bounds = {
    lower: bracket.lower,
    upper: bracket.upper,
    sequence: bracket.sequence,
    layout: bracket.layout,
  };
  const random = seededRandom(problem.seed + 1e6 * (64 * round + turn.index));
  if (round === 0) open(task, bounds, clock);
  const steps = Math.min(roundSteps(task, round), STEPS_PER_SECOND * Math.min(turn.maxSeconds, problem.timeLimit));
  const share = (part: number): Budget => new Budget(clock, part * steps);
  const going = (): boolean => !clock.expired && !isClosed(task, bounds);
  let { pricing, fruitless = 0 } = effort;
  let certificate: Bracket['certificate'];
  const spans = going() ? geometry.spans(Math.max(bounds.lower, task.floor)) : null;
  const depth =
    spans === null
      ? 0
      : geometry.folded
        ? (scaleOf(spans).reach * geometry.count * geometry.lanes) / geometry.length
        : depthOf(spans);
  // Where many sensors reach each point, the search over orders seldom gets far, and local search gets its share.
  const crowded = bounds.lower > 0 && geometry.count > 100 && depth > (geometry.variable ? 20 : 100);
  let rounded: Bounds | undefined;
  if (going() && turn.index === 0 && (geometry.variable || geometry.folded || round > 1)) {
    const found = price(task, bounds, regionToPrice(task, bounds, pricing, depth), random, share(crowded ? 1 : 0.4));
    ({ pricing, rounded } = found);
    if (problem.certify && found.proof) certificate = toCertificate(found.proof);
  }
  if (going() && !searchesExactly(task, round)) {
    const { lower } = bounds;
    const part = (crowded ? 0.6 : 0.3) / 2 ** fruitless;
    const rival =
      rounded !== undefined && rounded.lower < lower && lower - rounded.lower < 2 * (bounds.upper - lower)
        ? rounded
        : null;
    for (const own of rival === null ? [bounds] : [rival, bounds]) {
      recut(task, own, random, clock);
      searchLocally(task, own, random, share(rival === null ? part : part / 2));
      adopt(bounds, own);
    }
    fruitless = bounds.lower - lower > 0.01 * (bounds.upper - lower) ? 0 : Math.min(4, fruitless + 1);
  }
  if (going()) {
    const valuer = geometry.layout === null && !crowded ? valuerOf(task, bounds, pricing) : null;
    probeLifetimes(task, bounds, turn.index / turn.count, valuer, share(crowded ? 0.1 : 1));
  }
  return {
    ...bounds,
    certificate,
    effort: { ...NO_EFFORT, seconds: clock.seconds, idleSteps: clock.steps, pricing, fruitless },
  };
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
  const seconds = past.seconds + Math.max(0, ...efforts.map((effort) => effort.seconds));
  const gap = Math.log(after.upper / after.lower);
  const progressed =
    gap < (past.mark === null ? Infinity : past.mark - Math.min(past.mark / 3, Math.max(past.mark / 20, 1e-4)));
  const idleSteps = progressed ? 0 : past.idleSteps + Math.max(0, ...efforts.map((effort) => effort.idleSteps));
  const { timeLimit } = task.problem;
  const ended = seconds >= timeLimit || idleSteps >= patience(task, gap) * timeLimit * STEPS_PER_SECOND;
  const { pricing, fruitless } = efforts[0] ?? past;
  return { seconds, idleSteps, mark: progressed ? gap : past.mark, ended, pricing, fruitless };
}
