// The rounds of a hard instance, each with more to spend than the last: one job's part, and the merge of them all.
import { seededRandom } from '../../model/random.js';
import { between } from '../accuracy.js';
import type { Bracket, Effort, Turn } from '../bracket.js';
import { Budget, Clock, STEPS_PER_SECOND } from '../budget.js';
import { FEW_SENSORS } from '../method.js';
import { type Bounds, isClosed } from '../narrow.js';
import type { Task } from '../task.js';
import { improve, isCrowded, type Work } from './improve.js';
import { mendWindows } from './mending.js';
import { open } from './opening.js';
import { probeLifetimes } from './order-search.js';
import { type Proof, toCertificate } from './pricing.js';
import { cutWindows, LONG_FLEET, splice, turnRing, type Window, windowSize } from './windows.js';

const FIRST_ROUND_STEPS = 3e6;
const GROWTH = 2.5;
/** The same for a round of windows: so many steps, and so many more for each sensor. */
const WINDOWS_STEPS = 2e7;
const WINDOWS_STEPS_EACH = 300;
const WINDOWS_GROWTH = 2;
/** With this few sensors the exact search ends in seconds, so it is never given up early. */
const SURELY_EXACT = 24;
/** The share of the time limit by which the first search of a process may run over. */
const COLD_OVERRUN = 0.04;

const NO_EFFORT: Effort = { seconds: 0, idleSteps: 0, mark: null, ended: false };

/** After two rounds of heuristics, a small instance gets one long exact search rather than ever longer restarts. */
const searchesExactly = (task: Task, round: number): boolean => task.geometry.sensors <= SURELY_EXACT && round >= 2;

/** The time limit, less what a fleet needs to be laid out, to finish its last step and to shorten its travel. */
function searchSeconds({ problem: { timeLimit }, geometry: { count, folded } }: Task): number {
  // On a line, a larger fleet gets no more time for its travel than one of 5,000.
  const warm = Math.min(timeLimit / 10, Math.max(5e-6 * count, 4e-5 * (folded ? count : Math.min(count, 5000))));
  // In a new process much of that work runs before it is compiled, and a short limit has no room for it.
  // The seconds are a fit to the `overruns` benchmark.
  const cold = folded ? 0.04 * (Math.cbrt(count) - 2.5) : 0.025 * (Math.cbrt(Math.min(count, 5000)) - 2.5);
  return timeLimit - Math.max(warm, Math.min(timeLimit / 2, cold - COLD_OVERRUN * timeLimit));
}

/** The seconds spent once a round is merged. A merge must come out the same each time, so its own are estimated. */
function secondsAfter(
  { geometry: { count, folded } }: Task,
  before: Bracket,
  findings: Bracket[],
  windows?: Window[],
): number {
  const merging = count * (folded ? (windows === undefined ? 5e-6 : 1e-5) : 1e-6);
  const longest = Math.max(0, ...findings.map(({ effort = NO_EFFORT }) => effort.seconds));
  return (before.effort ?? NO_EFFORT).seconds + merging + longest;
}

/** What a round may spend. Rounds are counted from 0. */
export function roundSteps(task: Task, round: number): number {
  if (searchesExactly(task, round)) return 20 * STEPS_PER_SECOND * GROWTH ** (round - 2);
  return Math.max(FIRST_ROUND_STEPS, 1000 * task.geometry.count) * GROWTH ** round;
}

const tollJob = (count: number): number => Math.min(1, count - 1);

/** What one job hands to the merge. */
function finding(bounds: Bounds, effort: Partial<Effort>, clock: Clock, more: Partial<Bracket>): Bracket {
  return { ...bounds, ...more, effort: { ...NO_EFFORT, ...effort, seconds: clock.seconds, idleSteps: clock.steps } };
}

/**
 * With windows to come, the first round only opens the search, and after that each job has its own. Without them the
 * first job tunes the prices, the second the tolls, and all differ in their seeds and in the lifetimes that they try.
 */
export function advance(task: Task, bracket: Bracket, turn: Turn): Bracket {
  const { problem, geometry } = task;
  const { effort = NO_EFFORT, history = [], lower, upper, sequence, layout } = bracket;
  const { index, count } = turn;
  const round = Math.max(0, history.length - 1);
  const bounds: Bounds = { lower, upper, sequence, layout };
  const stop = (): boolean => {
    turn.onProgress?.(bounds.lower, bounds.upper);
    return turn.stop?.() ?? false;
  };
  const clock = new Clock(Math.min(turn.maxSeconds, searchSeconds(task) - effort.seconds), turn.now, stop);
  const random = seededRandom(problem.seed + 1e6 * (64 * round + index));
  const certified = (proof?: Proof): Partial<Bracket> =>
    problem.certify && proof ? { certificate: toCertificate(proof) } : {};
  const steps = Math.min(roundSteps(task, round), STEPS_PER_SECOND * Math.min(turn.maxSeconds, problem.timeLimit));
  if (round === 0) {
    const opensOnly = geometry.count >= LONG_FLEET;
    if (index === 0 || !opensOnly) open(task, bounds, clock);
    if (opensOnly || (geometry.variable && windowSize(task, bounds) !== null)) return finding(bounds, {}, clock, {});
  }
  if (clock.expired || isClosed(task, bounds)) return finding(bounds, effort, clock, {});
  const { windows } = effort;
  if (windows !== undefined) {
    const allowance = (WINDOWS_STEPS + WINDOWS_STEPS_EACH * geometry.count) * WINDOWS_GROWTH ** (round - 1);
    // The search over orders mends one stall after another, so it needs no windows. The first job makes it.
    const probes = !geometry.variable || !isCrowded(task, bounds);
    const probe = (part: number): void => probeLifetimes(task, bounds, 0, null, new Budget(clock, part * allowance));
    // With fixed radii it does better than windows for as long as it gains.
    const skipped = probes && (count > 1 || !(geometry.variable || effort.idleSteps > 0)) ? 1 : 0;
    if (index < skipped) {
      probe(geometry.variable ? 1 : 2);
      return finding(bounds, {}, clock, {});
    }
    const share = { index: index - skipped, count: count - skipped };
    const { patches, proof } = mendWindows(
      { subject: task, bounds },
      windows,
      share,
      random,
      new Budget(clock, allowance),
    );
    if (count > 1 || !probes)
      return finding({ lower, upper: bounds.upper }, {}, clock, { patches, ...certified(proof) });
    splice(task, bounds, windows, patches);
    const spliced = bounds.lower;
    probe(geometry.variable ? 0.25 : 1.5);
    // A new sequence has to be cut afresh, and all that is known of the windows is lost.
    const gains = bounds.lower > (geometry.variable && !clock.expired ? between(spliced, bounds.upper, 0.2) : spliced);
    const witness = gains ? bounds : { lower, upper: bounds.upper };
    return finding(witness, {}, clock, { patches, ...certified(proof) });
  }
  const few = geometry.variable || geometry.folded ? FEW_SENSORS : SURELY_EXACT;
  const exactly = searchesExactly(task, round) || (round === 0 && geometry.sensors <= few);
  const work: Work = {
    steps,
    prices: !exactly && index === 0 && (geometry.variable || geometry.folded || round > 1),
    tolls: exactly || index !== tollJob(count) ? null : count > 1 ? 'only' : 'whole',
    anneals: !exactly,
    firstProbe: index / count,
  };
  const { proof, ...progress } = improve(task, bounds, work, effort, random, clock);
  return finding(bounds, progress, clock, certified(proof));
}

/**
 * The best deployment of a round: the bracket's with every job's windows spliced in, or else one job's own. Only a new
 * sequence is cut into windows afresh.
 */
export function mergeWitness(task: Task, bracket: Bracket, findings: Bracket[]): Bounds & Pick<Effort, 'windows'> {
  const { lower, upper, sequence, layout, history = [], effort } = bracket;
  const best: Bounds = { lower, upper, sequence, layout };
  const patches = findings.flatMap((finding) => finding.patches ?? []);
  let windows = effort?.windows && splice(task, best, effort.windows, patches);
  // A finding that only ties may have a better sequence all the same, or a ring cut in a better place.
  for (const own of findings.toReversed()) {
    const ties = own.lower === best.lower && windows === undefined;
    if (own.sequence !== undefined && (own.lower > best.lower || ties)) {
      Object.assign(best, { lower: own.lower, sequence: own.sequence, layout: own.layout });
      windows = undefined;
    }
  }
  if (isClosed(task, { lower: best.lower, upper: Math.min(...findings.map((finding) => finding.upper)) })) return best;
  if (secondsAfter(task, bracket, findings) >= searchSeconds(task)) return best;
  windows &&= turnRing(task, best, windows);
  windows ??= cutWindows(task, best, seededRandom(task.problem.seed + history.length), new Clock(Infinity));
  return { ...best, windows };
}

/** The share of the time limit that may pass, in counted work, without the gap shrinking by a twentieth. */
function patience(task: Task, gap: number): number {
  if (task.geometry.sensors <= SURELY_EXACT) return Infinity;
  return gap > 1e-2 ? 0.5 : gap > 1e-3 ? 0.25 : 0.1;
}

/** Adds a round's cost to the effort so far, and ends the search if time is up or progress has stopped. */
export function mergeEffort(
  task: Task,
  before: Bracket,
  after: Bounds,
  findings: Bracket[],
  windows?: Window[],
): Effort {
  const past = before.effort ?? NO_EFFORT;
  const efforts = findings.map((finding) => finding.effort ?? NO_EFFORT);
  const seconds = secondsAfter(task, before, findings, windows);
  const gap = Math.log(after.upper / after.lower);
  const progressed =
    gap < (past.mark === null ? Infinity : past.mark - Math.min(past.mark / 3, Math.max(past.mark / 20, 1e-4)));
  const idleSteps = progressed ? 0 : past.idleSteps + Math.max(0, ...efforts.map((effort) => effort.idleSteps));
  const { timeLimit } = task.problem;
  const ended = seconds >= searchSeconds(task) || idleSteps >= patience(task, gap) * timeLimit * STEPS_PER_SECOND;
  const { pricing, fruitless } = efforts[0] ?? past;
  const { tollFree } = efforts[tollJob(efforts.length)] ?? past;
  return { seconds, idleSteps, mark: progressed ? gap : past.mark, ended, pricing, fruitless, tollFree, windows };
}
