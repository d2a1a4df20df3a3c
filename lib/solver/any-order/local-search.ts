import { between } from '../accuracy.js';
import type { Budget } from '../budget.js';
import { Cover, depthOf, type Spans, type Stretch } from '../geometry/geometry.js';
import type { Bounds } from '../narrow.js';
import { completed, extendSteps, laidOut, offer, offerOrder, type Subject } from './sequences.js';

const LONGEST_MOVE = 64;
/** How many moves are tried across a break, and how far on each side of it they reach. */
const ACROSS_TRIES = 150;
const ACROSS = 6;
/** The first and last temperatures, in units of `lossScale`. */
const HOT = 0.1;
const COLD = 0.003;

/**
 * Local search on an order of all the sensors. It sweeps from the left, and at each place tries pulling a later
 * sensor there, pushing this one later, or swapping the two. A change is judged by the prefix where the changed part
 * ends: since `extend` is monotone, a gain there can only help all that follows.
 */
class Sweeper {
  /** `ends[k]` is the prefix before the k-th sensor, up to date as far as `known`. */
  private readonly ends: Float64Array;
  private known = 0;
  private readonly breaks: Set<number>;
  private readonly trial = new Uint32Array(LONGEST_MOVE + 1);
  private readonly trialEnds = new Float64Array(LONGEST_MOVE + 1);

  constructor(
    private readonly spans: Spans,
    readonly order: Uint32Array,
    private readonly random: () => number,
  ) {
    this.ends = new Float64Array(order.length + 1).fill(spans.skip(0));
    this.breaks = new Set(spans.breaks);
  }

  endBefore(k: number): number {
    const { ends, order, spans } = this;
    for (; this.known < k; this.known++) ends[this.known + 1] = spans.extend(order[this.known], ends[this.known]);
    return ends[k];
  }

  /** Tries a move from place k on, and many across it if the cover meets a break there. Returns the steps that it took. */
  visit(k: number, temperature: number): number {
    const { order, random, breaks } = this;
    const longest = Math.min(LONGEST_MOVE, order.length - 1 - k);
    let steps = 0;
    for (let tries = 0; tries < 2; tries++)
      steps += this.attempt(k, Math.floor((longest + 1) ** (random() ** 1.5)), temperature);
    const meets = breaks.size > 0 && breaks.has(this.endBefore(k + 1)) && this.ends[k + 1] > this.ends[k];
    for (let tries = 0; meets && tries < ACROSS_TRIES; tries++) {
      const first = k - Math.floor(Math.min(k + 1, ACROSS) * random());
      steps += this.attempt(first, k - first + Math.ceil(Math.min(longest, ACROSS) * random()), temperature);
    }
    return steps;
  }

  /** A loss of about `temperature` may be accepted. */
  private attempt(k: number, span: number, temperature: number): number {
    const { order, trial, trialEnds, spans, random } = this;
    const kind = (3 * random()) | 0;
    const shift = kind === 0 ? -1 : kind === 1 ? 1 : 0;
    for (let j = 0; j <= span; j++) trial[j] = order[k + Math.max(0, Math.min(span, j + shift))];
    if (kind !== 1) trial[0] = order[k + span];
    if (kind !== 0) trial[span] = order[k];
    const stale = Math.max(0, k + span + 1 - this.known);
    const old = this.endBefore(k + span + 1);
    let z = this.ends[k];
    for (let j = 0; j <= span; j++) {
      z = spans.extend(trial[j], z);
      trialEnds[j] = z;
    }
    if (z >= old || (old - z < 12 * temperature && old - z < -temperature * Math.log(random()))) {
      for (let j = 0; j <= span; j++) {
        order[k + j] = trial[j];
        this.ends[k + j + 1] = trialEnds[j];
      }
      this.known = k + span + 1;
    }
    return 8 + extendSteps(spans.geometry) * (span + stale);
  }
}

/** About how much cover is lost when a sensor stands one range's length from its best place. */
function lossScale(spans: Spans): number {
  const { size } = spans;
  let sum = 0;
  let count = 0;
  for (let i = 0; i < size.length; i++) {
    if (size[i] === 0) continue;
    sum += size[i] * Math.min(0.2, spans.loss(i));
    count++;
  }
  return sum / count;
}

/**
 * Anneals the part of an order from place `first` to place `last`, to cover as far as it can, cooling as the budget
 * runs out. Returns the order that got furthest, and the one that it ended on.
 */
export function anneal(
  spans: Spans,
  start: Uint32Array,
  [first, last]: [number, number],
  random: () => number,
  budget: Budget,
): Uint32Array[] {
  const sweeper = new Sweeper(spans, start.slice(), random);
  const scale = lossScale(spans);
  const [allowance, seconds] = [budget.left, budget.clock.secondsLeft];
  const judged = Math.min(start.length, last + 1 + LONGEST_MOVE);
  let best = start;
  let farthest = sweeper.endBefore(judged);
  while (budget.spend(1 + start.length / 50)) {
    // An order that the deadline catches hot is lost, so the second half of the time cools it too.
    const left = Math.min(budget.left / allowance, seconds < Infinity ? (2 * budget.clock.secondsLeft) / seconds : 1);
    const heat = Math.max(0, left - 0.1) / 0.9;
    const temperature = heat === 0 ? 0 : scale * COLD * (HOT / COLD) ** heat;
    for (let k = first; k < last && !budget.clock.expired; k++) {
      budget.spend(sweeper.visit(k, temperature));
    }
    const end = sweeper.endBefore(judged);
    if (end > farthest) [best, farthest] = [sweeper.order.slice(), end];
  }
  return [best, sweeper.order];
}

/** With no more sensors than this reaching a point, a stall has its cause close by. */
const SHALLOW = 16;
/** A place is weak if a loss there weighs at least e^−4 of what one at the weakest place does. */
const WEAK = 4;

/** The prefix [0, z] after the k-th sensor of a sequence. */
interface Step {
  k: number;
  z: number;
  /** The log of the factor by which the sensors so far have magnified a small change of the prefix. */
  growth: number;
}

/** How much a small change of z is magnified when sensor i joins: more than 1 if the sensor has to come back for z. */
function magnification(spans: Spans, i: number, z: number): number {
  if (z >= spans.turn[i]) return 0;
  const nudge = 1e-3 * spans.size[i];
  const factor = (spans.extend(i, z + nudge) - spans.extend(i, z)) / nudge;
  return factor < Infinity ? factor : 0;
}

/**
 * The part of a sequence that gives out at a slightly longer lifetime: on the barrier, and from `cause` to `last` in
 * the sequence. Nothing matters that comes before a sensor that went as far as it could.
 *
 * Where many sensors reach each point, the cover can fall behind long before it stalls. The weak part is then where
 * a small loss would be magnified most by the sensors that follow.
 */
function weakestPart(subject: Subject, bounds: Bounds): Stretch & { cause: number; last: number } {
  const { lower, sequence = [] } = bounds;
  const geometry = laidOut(subject, bounds);
  const { length } = geometry;
  const spans = geometry.spans(Math.max(subject.floor, lower * (1 + 1e-6)));
  const cover = new Cover(spans);
  let steps: Step[] = [{ k: 0, z: 0, growth: 0 }];
  let growth = 0;
  sequence.forEach((i, k) => {
    const { z } = cover;
    if (!cover.add(i)) return;
    const factor = magnification(spans, i, z);
    if (factor < 1e-6 && cover.z < length) steps = [];
    if (geometry.variable) growth += Math.log(factor < 1e-6 ? 1 : Math.max(1e-3, factor));
    steps.push({ k, z: Math.min(cover.z, length), growth });
  });
  const least = steps.reduce((low, step) => Math.min(low, step.growth), Infinity);
  const weak = depthOf(spans) > SHALLOW ? steps.filter((step) => step.growth < least + WEAK) : steps;
  const [first, last] = [weak[0], weak[weak.length - 1]];
  return { from: first.z, to: last.z, cause: first.k, last: last.k };
}

/** A budget is shared among this many stalls when each is a small part of the barrier. */
const STALLS = 6;

/** This part of a budget goes to fitting gaps, shared among so many aims, of which the first is so far up the bracket. */
const GAPS_PART = 0.9;
const AIMS = 6;
const FIRST_AIM = 0.5;

/**
 * Where the barrier has breaks, at a post or at the end of a line, what overshoots a break is lost. An order fits the
 * gaps between them only at the lifetime for which it was annealed, so the search aims above the best that it has.
 */
function fitGaps(subject: Subject, bounds: Bounds, random: () => number, budget: Budget): void {
  const geometry = laidOut(subject, bounds);
  let aim = FIRST_AIM;
  for (let turn = 0; turn < AIMS && bounds.sequence !== undefined && budget.spend(30 * geometry.count); turn++) {
    const t = between(bounds.lower, bounds.upper, aim);
    const start = Uint32Array.from(completed(geometry.spans(bounds.lower), bounds.sequence));
    const [order] = anneal(geometry.spans(t), start, [0, start.length - 1], random, budget.part(1 / (AIMS - turn)));
    offer(subject, bounds, order, t);
    if (bounds.lower < t) aim /= 2;
  }
}

/** Local search on the best sequence: all of it, or its weakest part if sensors reach only so far. */
export function searchLocally(subject: Subject, bounds: Bounds, random: () => number, budget: Budget): void {
  const n = subject.geometry.count;
  if (laidOut(subject, bounds).spans(bounds.lower).breaks.length > 0)
    fitGaps(subject, bounds, random, budget.part(GAPS_PART));
  for (let turn = 0; bounds.sequence !== undefined && budget.spend(30 * n); turn++) {
    const spans = laidOut(subject, bounds).spans(bounds.lower);
    const depth = Math.ceil(depthOf(spans));
    const start = completed(spans, bounds.sequence);
    const { cause, last } = weakestPart(subject, { ...bounds, sequence: start });
    const [from, to] = [Math.max(0, cause - 2 * depth), Math.min(n - 1, last + depth)];
    const whole = 2 * (to - from) > n;
    const part: [number, number] = whole ? [0, n - 1] : [from, to];
    const share = budget.part(whole ? 1 : 1 / Math.max(1, STALLS - turn));
    for (const order of anneal(spans, Uint32Array.from(start), part, random, share))
      offerOrder(subject, bounds, order, budget.clock);
  }
}
