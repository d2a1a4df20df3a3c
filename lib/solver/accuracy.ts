import { DEFAULTS, type Problem } from '../model/problem.js';

/** The gap, in barrier lengths, that counts as rounding where two ranges touch. It is never added up. */
export const GAP = 6 * Number.EPSILON;
/** How far, in barrier lengths, rounding may carry a sensor past the point that it can afford. */
export const OVERSHOOT = 2 * Number.EPSILON;

/** Lifetimes outside this range, and the products that go with them, do not fit a double. */
export const SMALLEST = 1e-290;
export const LARGEST = 1e290;

const FINEST_TOLERANCE = 1e-12;

export type Accuracy = Pick<Problem, 'tolerance' | 'epsilon'>;

/** On a ring the steps of a proof shrink as the lifetime nears the best, so it is asked for fewer digits. */
const RING_TOLERANCE = 1e-6;

export function hasRing({ barrier }: Problem): boolean {
  if (barrier === undefined) return false;
  const { x, y, starts } = barrier;
  return starts.subarray(1).some((end, k) => x[end - 1] === x[starts[k]] && y[end - 1] === y[starts[k]]);
}

/** The accuracy that the problem asks for, or else its default. */
export function accuracyOf(problem: Problem): Accuracy {
  const { tolerance, epsilon } = problem;
  return tolerance === null && epsilon === null && hasRing(problem) ? { tolerance: RING_TOLERANCE, epsilon } : problem;
}

/**
 * The largest upper bound that makes a lifetime optimal. With both a tolerance and an epsilon, either suffices.
 * No lifetime is optimal at 0, which takes a proof of infeasibility.
 */
export function closeAbove({ tolerance, epsilon }: Accuracy, lifetime: number): number {
  if (lifetime === 0) return 0;
  const relative = Math.max(FINEST_TOLERANCE, tolerance ?? (epsilon === null ? DEFAULTS.tolerance : 0));
  return Math.max(lifetime * (1 + relative), lifetime + (epsilon ?? 0));
}

/** The relative gap within which this lifetime counts as optimal. */
export function toleranceAt({ tolerance, epsilon }: Accuracy, lifetime: number): number {
  if (epsilon === null) return Math.max(FINEST_TOLERANCE, tolerance ?? DEFAULTS.tolerance);
  return Math.max(FINEST_TOLERANCE, tolerance ?? 0, lifetime > 0 ? epsilon / lifetime : 0);
}

/** The point that lies a `share` of the way from `low` to `high` on a log scale. */
export function between(low: number, high: number, share: number): number {
  const ratio = high / low;
  return ratio < Infinity ? low * ratio ** share : low ** (1 - share) * high ** share;
}
