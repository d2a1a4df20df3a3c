// The best lifetime of a long given order. Where movement is dear, one stretch of the order sets the lifetime, and a
// pass that fails there says little of how far off it is. So the lifetime is first estimated by cheaper means, and two
// whole passes then confirm it. The estimates only steer: the bounds move by decisions alone.
import { GAP, toleranceAt } from '../accuracy.js';
import { largest, radiusScale } from '../geometry/fleet.js';
import { ask, type Bounds, byTest, type Decision, isClosed, narrow, type Question } from '../narrow.js';
import { blankTrace, front, type Limits, type Ordering, type Trace } from './ordering.js';
import { join, outcome } from './pass.js';

/** A shorter order is solved as quickly by whole passes. */
const MANY_SENSORS = 4096;
/** Where a typical sensor can travel past this many others, a window would take in too much of the order. */
const LONG_RANGE = { variable: 250, fixed: 3000 };
const BLOCK = 64;
const MOST_SWEEPS = 10;
/** The error that the tangents foretell is some hundred times too high, and whole passes check it anyway. */
const BOLDNESS = 30;
/** A shift of the front that has grown by this factor makes a pass useless to the stretches after it. */
const UNSTABLE = 1000;
/** How many memories a window takes in on each side of a stall, to find it roughly and then exactly. */
const [ROUGH, FINE] = [3, 24];
/** Windows give way to whole passes once they have cost as much as this many. */
const MOST_WORK = 12;

function plainSum(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

/** An ordering that binds, cut into blocks. Cut k comes before block k, and cut `count` after the last. */
class Blocks {
  readonly count: number;
  /** Past how many sensors a typical one can travel. */
  readonly range: number;
  /** How many blocks have been run. */
  work = 0;
  private readonly limits: Limits;
  /** The largest radius, or with variable radii what it is in proportion to. */
  private readonly widest: number;

  constructor(readonly ordering: Ordering) {
    const { x, battery, batteryRoot, radius, moveCost, length } = ordering.fleet;
    this.widest = largest(radius ?? batteryRoot);
    this.limits = ordering.limits as Limits;
    this.range = plainSum(battery) / moveCost / length;
    this.count = Math.ceil(x.length / BLOCK);
  }

  /** Moves the front from one cut to another. */
  join(t: number, from: number, to: number, trace: Trace | null = null): void {
    const n = this.ordering.fleet.x.length;
    this.work += Math.abs(to - from);
    join(this.ordering, t, Math.min(n, from * BLOCK), Math.min(n, to * BLOCK), trace);
  }

  /** No sensor's range is longer, with rounding allowed for. */
  longestAt(t: number): number {
    const { fleet } = this.ordering;
    return 2 * this.widest * (fleet.radius === null ? radiusScale(fleet, t) : 1) + 2 * GAP * fleet.length;
  }

  /** No sensor after the cut can stand left of this. */
  lowAt(cut: number): number {
    return this.limits.low[Math.min(this.limits.low.length - 1, cut * BLOCK)];
  }

  /** No sensor before the cut can stand right of this. */
  highAt(cut: number): number {
    return this.limits.high[Math.min(this.limits.high.length, Math.max(1, cut * BLOCK)) - 1];
  }

  /**
   * Moves the front from one cut towards another, `stride` blocks at a time by `step`. Returns the cut at which it
   * stalls, because no later sensor can reach it; null if it gets through.
   */
  run(t: number, from: number, to: number, stride: number, step = this.join): number | null {
    const longest = this.longestAt(t);
    for (let cut = from; cut < to; ) {
      const next = Math.min(to, cut + stride);
      step.call(this, t, cut, next);
      cut = next;
      if (front.z + longest < this.lowAt(cut)) return cut;
    }
    return to < this.count || outcome(this.ordering, t).covered ? null : to;
  }
}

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

/** Roughly the share of the lifetime that it costs to even out sensors which were strewn at random. */
const unevenness = ({ range, ordering }: Blocks): number => Math.min(0.3, ordering.fleet.alpha / Math.sqrt(range));

/**
 * For a short range. A pass soon forgets where its front was, so when it stalls, the best lifetime of a window round
 * the stall is found by itself, and the pass goes on from there at that lifetime. The last such window is the weakest.
 */
function byWindows(blocks: Blocks, question: Question, start: number, tolerance: number): number {
  const { count } = blocks;
  const ends = new Float64Array(count + 1);
  // Over this many blocks, a shift of the front fades or grows by a factor of about e.
  const memory = (blocks.range * (blocks.ordering.fleet.radius === null ? question.alpha : 1)) / BLOCK;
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
  const drop = unevenness(blocks) / 4;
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
 * For variable radii and a long range. A lifetime is reached if at every cut the pass from the left meets the pass from
 * the right. So passes run each way in turn and leave their tangents at the cuts. Where one falls short of the other, it
 * lowers its lifetime to where the two tangents meet, and goes on. This is Newton's method on the weakest stretch.
 */
function byTangents(blocks: Blocks, _: Question, start: number, tolerance: number): number {
  const { count } = blocks;
  const { length, x } = blocks.ordering.fleet;
  const stride = Math.ceil(Math.min(count / 128, blocks.range / 8 / BLOCK));
  const stops = Math.ceil(count / stride);
  const [ends, falls, logs] = [0, 0, 0].map(() => new Float64Array(stops + 1));
  // The log of the lifetime as a share of `start`.
  let log = 0;
  for (let sweep = 0, lastMove = Infinity; sweep < MOST_SWEEPS; sweep++) {
    const way = sweep % 2 === 0 ? 1 : -1;
    const before = log;
    let least = 0;
    front.startAt(way > 0 ? 0 : -length);
    for (let k = 1, stop = way > 0 ? 1 : stops - 1; k <= stops; k++, stop += way) {
      const cut = stop * stride;
      blocks.join(start * Math.exp(log), cut - way * stride, cut);
      const { z, fall } = front;
      // A pass that nears the limits of the order is about to stall, and its tangent would then mean nothing.
      const [home, limit] = [x[Math.min(x.length - 1, cut * BLOCK)], way > 0 ? blocks.lowAt(cut) : blocks.highAt(cut)];
      const wall = (z - way * (home + 0.6 * (limit - home))) / fall;
      const other = k === stops ? (way > 0 ? -length : 0) : ends[stop] + falls[stop] * (logs[stop] - log);
      const meeting = k === stops || sweep > 0 ? (z + other) / (fall + (k === stops ? 0 : falls[stop])) : Infinity;
      least = Math.min(least, log + (sweep > 0 ? meeting : Math.min(wall, meeting)));
      [ends[stop], falls[stop], logs[stop]] = [z, fall, log];
      const step = Math.min(wall, meeting);
      if (!(step > -1)) return Number.NaN;
      if (step < 0) {
        log += step;
        const far = way > 0 ? blocks.highAt(cut) : -blocks.lowAt(cut);
        if (fall > (UNSTABLE * blocks.range * length) / x.length) front.startAt(far);
        else front.startAt(z - fall * step, fall);
      }
    }
    log = least;
    const move = Math.abs(log - before);
    // The error is about the square of the steps since the older of the two passes, unless a new stretch came to light.
    if ((move + lastMove) ** 2 < BOLDNESS * tolerance * unevenness(blocks) && move < Math.max(10 * lastMove, tolerance))
      break;
    lastMove = move;
  }
  return start * Math.exp(log);
}

/**
 * For fixed radii and a long range. What a block adds to the prefix stays the same until the front or the lifetime has
 * moved enough to change some sensor's part, so as the bisection closes in, ever fewer blocks have to be run again.
 */
function byMemory(blocks: Blocks, question: Question, start: number, tolerance: number): number {
  const { count } = blocks;
  const { draw, moveCost } = blocks.ordering.fleet;
  const [fronts, lifetimes, gains, leeways] = [0, 0, 0, 0].map(() => new Float64Array(count));
  const leastDraws = new Float64Array(count).fill(Infinity);
  for (let i = 0; i < draw.length; i++) leastDraws[(i / BLOCK) | 0] = Math.min(leastDraws[(i / BLOCK) | 0], draw[i]);
  const longest = blocks.longestAt(start);
  const step = (t: number, k: number): void => {
    const { z } = front;
    const free = z > blocks.lowAt(k + 1) && z + gains[k] + longest < blocks.highAt(k);
    // A shift of the front costs a sensor as much energy as some change of the lifetime would.
    const moved = Math.abs(t - lifetimes[k]) + (Math.abs(z - fronts[k]) * moveCost) / leastDraws[k];
    if (free && moved < leeways[k]) {
      front.z += gains[k];
      return;
    }
    front.startAt(z);
    blocks.join(t, k, k + 1);
    const attached = front.fall === 0 && z > blocks.lowAt(k + 1) && front.z + longest < blocks.highAt(k);
    fronts[k] = z;
    lifetimes[k] = t;
    gains[k] = front.z - z;
    leeways[k] = attached ? t * Math.min(front.up, front.down) : 0;
  };
  const decide = (t: number): Decision => {
    front.startAt(0);
    const stall = blocks.run(t, 0, count, 1, step);
    return { covered: stall === null, end: (stall ?? count) === count ? front.z : Number.NaN, change: t };
  };
  const { alpha, length, floor } = question;
  const estimated = { alpha, length, floor, accuracy: { tolerance: tolerance / 4, epsilon: null }, decide };
  const drop = unevenness(blocks) / 2;
  return bestNear(estimated, start * Math.exp(-drop), drop, start);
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
  const isShort = blocks.range < LONG_RANGE[fleet.radius === null ? 'variable' : 'fixed'];
  const estimate = isShort ? byWindows : fleet.radius === null ? byTangents : byMemory;
  // Windows and tangents may pass over a stretch that is nearly as weak as the one they found. Then they try again.
  for (let attempt = estimate === byMemory ? 1 : 0; attempt < 2 && isOpen(); attempt++) {
    const t = Math.max(floor, estimate(blocks, question, bounds.upper, toleranceAt(accuracy, bounds.upper)));
    const step = 0.45 * toleranceAt(accuracy, t);
    // The best lifetime of a regular fleet is often a round one, or that of free movement.
    const likely = [first, Number(t.toPrecision(7))].filter((value) => Math.abs(value - t) <= step * t);
    likelyAnswer = Math.max(floor, t / (1 + step));
    for (const near of [...likely, t * (1 + step), likelyAnswer]) {
      if (near > bounds.lower && near < bounds.upper) ask(whole, bounds, near);
    }
    if (attempt === 0 && bounds.upper < t) continue;
    enclose(whole, bounds, t * Math.exp(bounds.upper < t ? -3 * step : 3 * step), 6 * step, isOpen);
    break;
  }
  narrow(whole, bounds, first, proceed);
}
