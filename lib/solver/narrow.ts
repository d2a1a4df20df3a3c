import { type Accuracy, between, closeAbove } from './accuracy.js';
import type { Pass } from './geometry/geometry.js';

/** What is proven about the best lifetime: `lower` is achieved, or is 0, and nothing above `upper` is. */
export interface Bounds {
  lower: number;
  upper: number;
  /** The sensors that achieve `lower`, from left to right, where they cannot be worked out again from it. */
  sequence?: number[];
  /** The same on a site. */
  layout?: number[][];
}

/** A proven yes or no. After a no, `change` is NaN where the method cannot tell. */
export interface Decision extends Pass {
  /** After a yes, the lifetime that the witness really has, if that is known. */
  lifetime?: number;
  sequence?: number[];
  layout?: number[][];
}

/** A question that can be decided at any lifetime. */
export interface Question {
  decide(t: number): Decision;
  accuracy: Accuracy;
  length: number;
  alpha: number;
  /** The zero threshold: nothing below it is asked. */
  floor: number;
}

/** A question about the same barrier, with a tolerance and a way to decide of its own. */
export function questionOf(
  { alpha, length, floor }: Pick<Question, 'alpha' | 'length' | 'floor'>,
  tolerance: number,
  decide: Question['decide'],
): Question {
  return { alpha, length, floor, accuracy: { tolerance, epsilon: null }, decide };
}

/** The question, with a test that says only yes or no. Such answers make `narrow` bisect. */
export function byTest(question: Question, tolerance: number, covers: (t: number) => boolean): Question {
  return questionOf(question, tolerance, (t) => ({ covered: covers(t), end: Number.NaN, change: t }));
}

export function isClosed({ accuracy, floor }: Pick<Question, 'accuracy' | 'floor'>, { lower, upper }: Bounds): boolean {
  return lower === 0 ? upper <= floor : upper <= closeAbove(accuracy, lower);
}

/** Decides t and moves the bounds. Where rounding puts a yes above a no, the yes stands. */
export function ask(question: Question, bounds: Bounds, t: number): Decision {
  const decision = question.decide(t);
  const lifetime = decision.lifetime ?? t;
  if (!decision.covered) bounds.upper = Math.min(bounds.upper, t);
  else if (lifetime > bounds.lower) {
    bounds.lower = lifetime;
    if (decision.sequence !== undefined || bounds.sequence !== undefined) bounds.sequence = decision.sequence;
    if (decision.layout !== undefined) bounds.layout = decision.layout;
  }
  bounds.upper = Math.max(bounds.upper, bounds.lower);
  return decision;
}

interface Sample {
  t: number;
  /** The log of the share of the barrier that was covered. */
  surplus: number;
  change: number;
}

/** Picks the lifetimes to decide. It only steers: the bounds move by decisions alone. */
class Steering {
  private yes: Sample | null = null;
  private no: Sample | null = null;
  private latest: Sample | null = null;
  private earlier: Sample | null = null;
  private descents = 0;
  private interpolating = false;
  private misses = 0;
  private checked = false;
  /** The last two steps between lifetimes, on a log scale. */
  private stride = Infinity;
  private earlierStride = Infinity;

  constructor(
    private readonly question: Question,
    private readonly bounds: Bounds,
  ) {}

  learn(t: number, { covered, end, change }: Decision): void {
    const sample = { t, surplus: Math.log(end / this.question.length), change };
    const best = Math.min(Math.abs(this.yes?.surplus ?? Infinity), Math.abs(this.no?.surplus ?? Infinity));
    if (this.interpolating && !(Math.abs(sample.surplus) < 0.5 * best)) this.misses++;
    this.interpolating = false;
    if (covered) this.yes = sample;
    else this.no = sample;
    if (this.latest !== null) {
      this.earlierStride = this.stride;
      this.stride = Math.abs(Math.log(t / this.latest.t));
    }
    this.earlier = this.latest;
    this.latest = sample;
  }

  next(): number {
    const { lower, upper } = this.bounds;
    if (lower === 0) return this.descend();
    return this.latest === null ? between(lower, upper, 0.5) : this.apart(this.guess(this.latest));
  }

  /** Keeps nearly a tolerance from both ends, so that a good guess is closed by the decision after it. */
  private apart(t: number): number {
    const { lower, upper } = this.bounds;
    const step = 0.9 * (closeAbove(this.question.accuracy, lower) - lower);
    return upper - lower < 2 * step ? (lower + upper) / 2 : Math.min(upper - step, Math.max(lower + step, t));
  }

  /** The change that one side foresees, unless the bounds have since shown it to be wrong. */
  private foreseen(side: Sample | null): number | null {
    const { lower, upper } = this.bounds;
    const doubt = 0.02 * (upper - lower);
    if (side === null || !(side.change > lower - doubt && side.change < upper + doubt)) return null;
    return Math.min(upper, Math.max(lower, side.change));
  }

  /** Looks for a first yes, in steps that grow. */
  private descend(): number {
    const { floor, alpha } = this.question;
    const { upper } = this.bounds;
    if (this.no === null) return Math.max(floor, upper * (1 - 1e-3));
    const boldness = 2 ** this.descents++;
    const drop = boldness * Math.max(Number.isNaN(this.no.surplus) ? -Infinity : alpha * this.no.surplus, -Math.LN2);
    const cautious = this.descents > 4 ? upper * 2 ** -(2 ** (this.descents - 5)) : upper;
    return Math.max(floor, Math.min(upper * Math.exp(drop), cautious, this.no.change || upper));
  }

  private guess(latest: Sample): number {
    const { lower, upper } = this.bounds;
    const above = this.foreseen(this.yes);
    const below = this.foreseen(this.no);
    const from = above ?? lower;
    const to = below ?? upper;
    const overshot =
      (this.yes?.change ?? 0) > upper ? below !== null : (this.no?.change ?? lower) < lower && above !== null;
    if (overshot || to - from <= 0.02 * (upper - lower)) {
      // One change lies between the two sides, and the nearer one sees it better.
      const t = below === null || (above !== null && from - lower <= upper - to) ? from : to;
      const stride = Math.abs(Math.log(this.apart(t) / latest.t));
      return stride <= 0.5 * Math.max(this.stride, this.earlierStride)
        ? Number(t.toPrecision(15))
        : between(lower, upper, 0.5);
    }
    // With nothing foreseen from above, every other decision asks whether the latest witness is the best.
    this.checked = !this.checked && latest === this.yes && Number.isNaN(this.no?.change ?? Number.NaN);
    if (this.checked) return from + 0.5 * (closeAbove(this.question.accuracy, from) - from);
    const t = this.misses < 2 ? this.interpolate(from, to) : Number.NaN;
    this.interpolating = t >= from && t <= to;
    return this.interpolating ? t : between(from, to, 0.5);
  }

  /** Where the prefix would just reach the end, by the last two decisions or else by the two ends. */
  private interpolate(from: number, to: number): number {
    const t = secant(this.latest, this.earlier);
    return t >= from && t <= to ? t : secant(this.yes, this.no);
  }
}

function secant(one: Sample | null, other: Sample | null): number {
  if (one === null || other === null) return Number.NaN;
  return between(one.t, other.t, one.surplus / (one.surplus - other.surplus));
}

/** How many bisections would close the bounds. */
function bisections(question: Question, { lower, upper }: Bounds): number {
  const low = Math.max(lower, question.floor);
  const goal = Math.log(closeAbove(question.accuracy, upper) / upper);
  return Math.max(0, Math.ceil(Math.log2((Math.log(upper) - Math.log(low)) / goal)));
}

/**
 * Closes the bounds, or narrows them while `proceed` allows. Guesses give way to bisection before they can take more
 * than twice its decisions. `first` is the lifetime to try first, if there is a likely one.
 */
export function narrow(question: Question, bounds: Bounds, first?: number, proceed?: () => boolean): void {
  const steering = new Steering(question, bounds);
  const allowed = 2 * bisections(question, bounds);
  for (let count = 0; !isClosed(question, bounds) && (proceed === undefined || proceed()); count++) {
    const guessing = 2 * count < allowed - 2 || count + 1 + bisections(question, bounds) < allowed;
    let t: number;
    if (count === 0 && first !== undefined && first > bounds.lower && first <= bounds.upper) t = first;
    else if (guessing) t = steering.next();
    else t = bounds.lower === 0 ? question.floor : between(bounds.lower, bounds.upper, 0.5);
    steering.learn(t, ask(question, bounds, t));
  }
}
