import type { Budget } from '../budget.js';
import { depthOf, type Spans } from '../geometry/geometry.js';
import type { Bounds } from '../narrow.js';
import { completed, extendSteps, laidOut, offerOrder, type Subject } from './sequences.js';
import { weakestPart } from './weakest.js';

const LONGEST_MOVE = 64;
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
  private readonly trial = new Uint32Array(LONGEST_MOVE + 1);
  private readonly trialEnds = new Float64Array(LONGEST_MOVE + 1);

  constructor(
    private readonly spans: Spans,
    readonly order: Uint32Array,
    private readonly random: () => number,
  ) {
    this.ends = new Float64Array(order.length + 1).fill(spans.skip(0));
  }

  endBefore(k: number): number {
    const { ends, order, spans } = this;
    for (; this.known < k; this.known++) ends[this.known + 1] = spans.extend(order[this.known], ends[this.known]);
    return ends[k];
  }

  /** Returns the steps that it took. A loss of about `temperature` may be accepted. */
  attempt(k: number, temperature: number): number {
    const { order, trial, trialEnds, spans, random } = this;
    const draw = 3 * random();
    const kind = draw | 0;
    const span = Math.floor((Math.min(LONGEST_MOVE, order.length - 1 - k) + 1) ** ((draw - kind) ** 1.5));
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
  const allowance = budget.left;
  const judged = Math.min(start.length, last + 1 + LONGEST_MOVE);
  let best = start;
  let farthest = sweeper.endBefore(judged);
  while (budget.spend(1 + start.length / 50)) {
    const heat = Math.max(0, budget.left / allowance - 0.1) / 0.9;
    const temperature = heat === 0 ? 0 : scale * COLD * (HOT / COLD) ** heat;
    for (let k = first; k < last && !budget.clock.expired; k++) {
      budget.spend(sweeper.attempt(k, temperature) + sweeper.attempt(k, temperature));
    }
    const end = sweeper.endBefore(judged);
    if (end > farthest) [best, farthest] = [sweeper.order.slice(), end];
  }
  return [best, sweeper.order];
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
    const part: [number, number] = whole ? [0, n - 1] : [from, to];
    const share = budget.part(whole ? 1 : 1 / Math.max(1, STALLS - turn));
    for (const order of anneal(spans, Uint32Array.from(start), part, random, share))
      offerOrder(subject, bounds, order, budget.clock);
  }
}
