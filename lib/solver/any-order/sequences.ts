import { DEFAULTS } from '../../model/problem.js';
import { toleranceAt } from '../accuracy.js';
import type { Clock } from '../budget.js';
import type { Spans } from '../geometry/geometry.js';
import type { LineGeometry, LineSpans } from '../geometry/line.js';
import { type Bounds, type Decision, narrow, type Question } from '../narrow.js';
import { earliestDeadlineFirst } from '../orderings.js';

/** What the search over orders needs to know of a problem. */
export interface Subject extends Omit<Question, 'decide'> {
  geometry: LineGeometry;
  ceiling: number;
}

/** The best lifetime of one sequence, or 0. `likely` is where to look first. */
function lifetimeOf(subject: Subject, sequence: ArrayLike<number>, likely: number): number {
  const { length, alpha, floor, geometry, ceiling } = subject;
  // However loose the user's accuracy, a sequence shows where it is weak only at its own limit.
  const accuracy = { tolerance: Math.min(DEFAULTS.tolerance, toleranceAt(subject.accuracy, ceiling)), epsilon: null };
  const bounds = { lower: 0, upper: ceiling };
  narrow({ accuracy, length, alpha, floor, decide: geometry.passOf(sequence) }, bounds, likely);
  return bounds.lower;
}

/** Raises the lower bound to a sequence's best lifetime, if that is higher. Says whether it was. */
export function offer(subject: Subject, bounds: Bounds, sequence: ArrayLike<number>, likely = bounds.lower): boolean {
  if (bounds.lower > 0 && !subject.geometry.passOf(sequence)(bounds.lower).covered) return false;
  const lifetime = lifetimeOf(subject, sequence, likely);
  if (lifetime <= bounds.lower) return false;
  bounds.lower = lifetime;
  bounds.upper = Math.max(bounds.upper, lifetime);
  bounds.sequence = Array.from(sequence);
  return true;
}

interface Scope {
  tolerance: number;
  first?: number;
  clock: Clock;
}

/**
 * Narrows a copy of the bounds by a one-sided test: a heuristic, whose no proves nothing, or a relaxation, whose yes
 * proves nothing. The caller takes only the end that the test can vouch for.
 */
export function explore(subject: Subject, bounds: Bounds, scope: Scope, test: (spans: LineSpans) => Decision): Bounds {
  const { length, alpha, floor, geometry } = subject;
  const { tolerance, first, clock } = scope;
  const copy = { lower: bounds.lower, upper: bounds.upper };
  const decide = (t: number): Decision => {
    clock.count(40 * geometry.count);
    return test(geometry.spans(t));
  };
  narrow({ accuracy: { tolerance, epsilon: null }, length, alpha, floor, decide }, copy, first, () => !clock.expired);
  return copy;
}

/** Looks for the longest lifetime at which a greedy cover succeeds: by `priorities`, or else by deadline. */
export function tryGreedy(
  subject: Subject,
  bounds: Bounds,
  tolerance: number,
  clock: Clock,
  priorities?: Float64Array,
): void {
  let best: Uint32Array | null = null;
  const test = (spans: Spans): Decision => {
    const sequence = earliestDeadlineFirst(spans, undefined, priorities);
    const { covered, end } = subject.geometry.passOf(sequence)(spans.t);
    if (covered) best = sequence;
    return { covered, end, change: spans.t };
  };
  // Most tries gain nothing, and this first question shows it.
  const first = bounds.lower * (1 + 0.99 * tolerance);
  const found = explore(subject, bounds, { tolerance, first, clock }, test);
  if (best !== null) offer(subject, bounds, best, found.lower);
}

/**
 * Offers an order as it is, and then as a list of preferences. An order that was tuned for one lifetime has sensors
 * at the very end of their reach. At a longer one they are better kept waiting than passed over.
 */
export function offerOrder(subject: Subject, bounds: Bounds, order: Uint32Array, clock: Clock): void {
  offer(subject, bounds, order);
  const ranks = new Float64Array(order.length);
  for (let k = 0; k < order.length; k++) ranks[order[k]] = k;
  const gap = bounds.lower > 0 ? bounds.upper / bounds.lower - 1 : 1;
  tryGreedy(subject, bounds, Math.min(1e-3, gap / 20), clock, ranks);
}
