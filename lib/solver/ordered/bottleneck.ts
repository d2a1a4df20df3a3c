// The best lifetime of a long given order. Where movement is dear, one stretch of the order sets the lifetime, and a
// pass that fails there says little of how far off it is. So the lifetime is first estimated by cheaper means, and two
// whole passes then confirm it. The estimates only steer: the bounds move by decisions alone.
import { toleranceAt } from '../accuracy.js';
import { ask, type Bounds, byTest, type Decision, isClosed, narrow, type Question, questionOf } from '../narrow.js';
import { Blocks } from './blocks.js';
import { blankTrace, front, type Ordering } from './ordering.js';
import { outcome } from './pass.js';
import { bySketch, byTangents } from './tangents.js';

/** A shorter order is solved as quickly by whole passes. */
const MANY_SENSORS = 4096;
/** Where a typical sensor can travel past this many others, a window would take in too much of the order. */
const LONG_RANGE = { variable: 250, fixed: 3000 };
/** How many memories a window takes in on each side of a stall, to find it roughly and then exactly. */
const [ROUGH, FINE] = [3, 24];
/** Windows give way to whole passes once they have cost as much as this many. */
const MOST_WORK = 12;

/** Steps from a guess until it has both a yes and a no. The steps begin at the share `step`, and grow. */
function enclose(question: Question, bounds: Bounds, guess: number, step: number, proceed = () => true): void {
  for (let t = guess, share = step; t > bounds.lower && t < bounds.upper && proceed(); share *= 3) {
    t = Math.max(question.floor, t * Math.exp(ask(question, bounds, t).covered ? share : -share));
  }
}

/** The best lifetime up to `most`, which is thought to be near `guess`; 0 if there is none. */
function bestNear(question: Question, guess: number, step: number, most: number): number {
  const bounds = { lower: 0, upper: most };
  enclose(question, bounds, Math.max(question.floor, guess), step);
  narrow(question, bounds);
  return bounds.lower;
}

/**
 * For a short range. A pass soon forgets where its front was, so when it stalls, the best lifetime of a window round
 * the stall is found by itself, and the pass goes on from there at that lifetime. The last such window is the weakest.
 */
function byWindows(blocks: Blocks, start: number, tolerance: number, question: Question): number {
  const { count, memory } = blocks;
  const ends = new Float64Array(count + 1);
  const firstOf = (stall: number, span: number): number => Math.max(0, stall - 2 - Math.ceil((span + 3) * memory));
  const around = (stall: number, span: number, accuracy: number): Question =>
    byTest(question, accuracy, (t) => {
      const [from, to] = [firstOf(stall, span), Math.min(count, stall + 1 + Math.ceil(span * memory))];
      front.startAt(ends[from]);
      return blocks.run(t, from, to, Math.ceil(memory)) === null;
    });
  const remember = (t: number, from: number, to: number): void => {
    blocks.join(t, from, to);
    ends[to] = front.z;
  };
  const drop = blocks.unevenness / 4;
  const rough = drop / 64;
  let t = start;
  let weakest: number | null = null;
  for (let from = 0; ; from = firstOf(weakest, ROUGH)) {
    front.startAt(ends[from]);
    const stall = blocks.run(t, from, count, 1, remember);
    if (stall === null) break;
    if (blocks.work > MOST_WORK * count) return Number.NaN;
    weakest = stall;
    t = bestNear(around(stall, ROUGH, rough), t * Math.exp(-drop), drop, t);
    if (t === 0) return question.floor;
  }
  if (weakest === null) return start;
  // The fronts that a window starts from were found at a longer lifetime, so they are renewed as it is refined.
  for (const [span, step, accuracy] of [
    [FINE / 2, rough, 1e-6],
    [FINE, 2e-6, 0],
  ]) {
    const from = firstOf(weakest, 2 * span);
    front.startAt(ends[from]);
    if (t === 0 || blocks.run(t, from, firstOf(weakest, span), 1, remember) !== null) break;
    t = bestNear(around(weakest, span, Math.max(accuracy, tolerance / 4)), t, step, start);
  }
  return t;
}

/**
 * For fixed radii and a long range. What a block adds to the prefix stays the same until the front or the lifetime has
 * moved enough to change some sensor's part, so as the bisection closes in, ever fewer blocks have to be run again.
 * Past the weakest stretch a yes and a no go far apart, so each block keeps two runs.
 */
function byMemory(blocks: Blocks, start: number, tolerance: number, question: Question): number {
  const { count } = blocks;
  const { draw, moveCost } = blocks.ordering.fleet;
  const [fronts, lifetimes, gains, leeways] = [0, 0, 0, 0].map(() => new Float64Array(2 * count));
  const latest = new Uint8Array(count);
  const leastDraws = blocks.leastOf(draw);
  const longest = blocks.longestAt(start);
  const step = (t: number, k: number): void => {
    const { z } = front;
    let run = 0;
    for (let tries = 0; tries < 2; tries++) {
      latest[k] ^= tries;
      run = 2 * k + latest[k];
      const free = z > blocks.lowAt(k + 1) && z + gains[run] + longest < blocks.highAt(k);
      // A shift of the front costs a sensor as much energy as some change of the lifetime would.
      const moved = Math.abs(t - lifetimes[run]) + (Math.abs(z - fronts[run]) * moveCost) / leastDraws[k];
      if (free && moved < leeways[run]) {
        front.z += gains[run];
        return;
      }
    }
    front.startAt(z);
    blocks.join(t, k, k + 1);
    const attached = front.fall === 0 && z > blocks.lowAt(k + 1) && front.z + longest < blocks.highAt(k);
    fronts[run] = z;
    lifetimes[run] = t;
    gains[run] = front.z - z;
    leeways[run] = attached ? t * Math.min(front.up, front.down) : 0;
  };
  const decide = (t: number): Decision => {
    front.startAt(0);
    const stall = blocks.run(t, 0, count, 1, step);
    return { covered: stall === null, end: (stall ?? count) === count ? front.z : Number.NaN, change: t };
  };
  const drop = blocks.unevenness / 2;
  const estimated = questionOf(question, tolerance / 4, decide);
  return bestNear(estimated, start * Math.exp(-drop), drop, start);
}

/** A lifetime up to `start` that is thought to be the best, or NaN. */
type Estimate = (blocks: Blocks, start: number, tolerance: number, question: Question) => number;

/** All but `byMemory` may pass over a stretch that is nearly as weak as the one they found. Then the next one tries. */
function estimatesFor({ range, ordering }: Blocks): Estimate[] {
  if (ordering.fleet.radius !== null) return range < LONG_RANGE.fixed ? [byWindows, byWindows] : [byMemory];
  return range < LONG_RANGE.variable ? [byWindows, byWindows] : [bySketch, byTangents, byTangents];
}

/** As `narrow`, for the question that an ordering decides. Its order must bind, and 0 < a < ∞. */
export function narrowOrdering(
  question: Question,
  ordering: Ordering,
  bounds: Bounds,
  first: number,
  proceed: () => boolean = () => true,
): void {
  const { fleet, clash } = ordering;
  if (fleet.x.length < MANY_SENSORS || clash !== null) {
    narrow(question, bounds, first, proceed);
    return;
  }
  const blocks = new Blocks(ordering);
  const { accuracy, length, alpha, floor } = question;
  // The pass that is likely to give the answer keeps its trace, which spares the deployment a pass of its own.
  let likelyAnswer = 0;
  const decide = (t: number) => {
    const trace = t === likelyAnswer ? blankTrace(fleet.x.length) : null;
    front.startAt(0);
    blocks.run(t, 0, blocks.count, 16, (_, from, to) => blocks.join(t, from, to, trace));
    const decision = outcome(ordering, t);
    if (trace !== null && decision.covered) ordering.traced = { t, trace };
    return decision;
  };
  const whole: Question = { accuracy, length, alpha, floor, decide };
  const isOpen = (): boolean => !isClosed(whole, bounds) && proceed();
  const estimates = estimatesFor(blocks);
  for (const [attempt, estimate] of estimates.entries()) {
    if (!isOpen()) break;
    const t = Math.max(floor, estimate(blocks, bounds.upper, toleranceAt(accuracy, bounds.upper), question));
    if (Number.isNaN(t) && estimate === bySketch) continue;
    const step = 0.45 * toleranceAt(accuracy, t);
    // The best lifetime of a regular fleet is often a round one, or that of free movement.
    const likely = [first, Number(t.toPrecision(7))].filter((value) => Math.abs(value - t) <= step * t);
    likelyAnswer = Math.max(floor, t / (1 + step));
    for (const near of [...likely, t * (1 + step), likelyAnswer]) {
      if (near > bounds.lower && near < bounds.upper) ask(whole, bounds, near);
    }
    if (bounds.upper < t && attempt < estimates.length - 1) continue;
    enclose(whole, bounds, t * Math.exp(bounds.upper < t ? -3 * step : 3 * step), 6 * step, isOpen);
    break;
  }
  narrow(whole, bounds, first, proceed);
}
