import type { Budget } from '../budget.js';
import { Cover, depthOf, extendSteps, type Spans, type Stretch } from '../geometry/geometry.js';
import type { Bounds } from '../narrow.js';
import { completed, laidOut, offerOrder, type Subject } from './sequences.js';

export const LONGEST_MOVE = 64;
/** An order may grow to twice its length and so many more. */
const SPARE_PLACES = 8;
/** The share by which the sensors that follow may magnify a change. */
const DOUBT = 0.25;
/** The first and last temperatures, in units of `lossScale`. */
const HOT = 0.1;
const COLD = 0.003;

/**
 * Local search on an order of all the sensors. It sweeps from the left, and at each place tries pulling a later
 * sensor there, pushing this one later, or swapping the two. A change is judged by the prefix where the changed part
 * ends: since `extend` is monotone, a gain there can only help all that follows.
 */
export class Sweeper {
  /** `ends[k]` is the prefix before the k-th sensor, up to date as far as `known`. */
  private readonly ends: Float64Array;
  private known = 0;
  private readonly trial = new Uint32Array(LONGEST_MOVE + 1);
  private readonly trialEnds = new Float64Array(LONGEST_MOVE + 1);

  /** The order is to cover a stretch that begins at `from`. */
  constructor(
    private readonly spans: Spans,
    readonly order: number[],
    from: number,
    private readonly random: () => number,
  ) {
    this.ends = new Float64Array(2 * order.length + SPARE_PLACES).fill(from);
  }

  get isFull(): boolean {
    return this.order.length + 2 >= this.ends.length;
  }

  endBefore(k: number): number {
    const { ends, order, spans } = this;
    for (; this.known < k; this.known++) ends[this.known + 1] = spans.overshoot(order[this.known], ends[this.known]);
    return ends[k];
  }

  /** The place in the order at which the cover passes z. */
  placeOf(z: number): number {
    let [low, high] = [0, this.order.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.endBefore(middle) <= z) low = middle;
      else high = middle;
    }
    return low;
  }

  /** Puts some sensors in the place of `count` others. */
  splice(k: number, count: number, sensors: number[]): void {
    this.known = Math.min(this.known, k);
    this.order.splice(k, count, ...sensors);
  }

  /** About the most that the cover would gain by that. */
  hope(k: number, count: number, sensors: number[]): number {
    const gain = sensors.reduce((z, i) => this.spans.overshoot(i, z), this.endBefore(k)) - this.endBefore(k + count);
    return gain + DOUBT * Math.abs(gain);
  }

  /** Tries two moves from place k on. Returns the steps that it took. */
  visit(k: number, temperature: number): number {
    const longest = Math.min(LONGEST_MOVE, this.order.length - 1 - k);
    let steps = 0;
    for (let tries = 0; tries < 2; tries++)
      steps += this.attempt(k, Math.floor((longest + 1) ** (this.random() ** 1.5)), temperature);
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
      z = spans.overshoot(trial[j], z);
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
export function lossScale(spans: Spans): number {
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

/** Gives the heat for each sweep, which falls from 1 to 0 as the budget runs out. */
export function* cooling(budget: Budget, stepsEach: number): Generator<number> {
  const [allowance, seconds] = [budget.left, budget.clock.secondsLeft];
  while (budget.spend(stepsEach)) {
    // An order that the deadline catches hot is lost, so the second half of the time cools it too.
    const left = Math.min(budget.left / allowance, seconds < Infinity ? (2 * budget.clock.secondsLeft) / seconds : 1);
    yield Math.max(0, left - 0.1) / 0.9;
  }
}

export const temperatureAt = (heat: number): number => (heat === 0 ? 0 : COLD * (HOT / COLD) ** heat);

/**
 * Anneals the part of an order from place `first` to place `last`, to cover as far as it can. Returns the order that
 * got furthest, and the one that it ended on.
 */
function anneal(
  spans: Spans,
  start: number[],
  [first, last]: number[],
  random: () => number,
  budget: Budget,
): number[][] {
  const sweeper = new Sweeper(spans, start.slice(), 0, random);
  const scale = lossScale(spans);
  const judged = Math.min(start.length, last + 1 + LONGEST_MOVE);
  let best = start;
  let farthest = sweeper.endBefore(judged);
  for (const heat of cooling(budget, 1 + start.length / 50)) {
    const temperature = scale * temperatureAt(heat);
    for (let k = first; k < last && !budget.clock.expired; k++) budget.spend(sweeper.visit(k, temperature));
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

/** Local search on the best sequence: all of it, or its weakest part if sensors reach only so far. */
export function searchLocally(subject: Subject, bounds: Bounds, random: () => number, budget: Budget): void {
  const n = subject.geometry.count;
  for (let turn = 0; bounds.sequence !== undefined && budget.spend(30 * n); turn++) {
    const spans = laidOut(subject, bounds).spans(bounds.lower);
    const depth = Math.ceil(depthOf(spans));
    const start = completed(spans, bounds.sequence);
    const { cause, last } = weakestPart(subject, { ...bounds, sequence: start });
    const [from, to] = [Math.max(0, cause - 2 * depth), Math.min(n - 1, last + depth)];
    const whole = 2 * (to - from) > n;
    const part = whole ? [0, n - 1] : [from, to];
    const share = budget.part(whole ? 1 : 1 / Math.max(1, STALLS - turn));
    for (const order of anneal(spans, start, part, random, share)) offerOrder(subject, bounds, order, budget.clock);
  }
}
