// Tries changed fleets against a target, and seeks the least change that reaches it.
import { InputError } from '../model/input-error.js';
import { isPost, moveCostOf, type Problem } from '../model/problem.js';
import { layoutOf, startOf } from '../model/site.js';
import { decideProblem, type Ruling } from '../solver/decide.js';
import type { Sides } from '../solver/geometry/barrier.js';
import { widestRadius } from './score.js';

/** No less than the length that a sensor with this battery can watch for the time t, wherever it goes. */
export function widestWatch(problem: Problem, sides: Sides, i: number, battery: number, t: number): number {
  const start = startOf(problem, i);
  const away = isPost(problem, i) ? 0 : Math.max(0, sides.nearest(...start) - 1e-12 * problem.length);
  const energy = battery * (1 + 1e-11) - (away > 0 ? moveCostOf(problem, i) * away : 0);
  const radius = widestRadius(problem, i, energy, t) * (1 + 1e-11);
  if (!isPost(problem, i) || radius === 0) return Math.min(problem.length, 2 * radius);
  const seen = layoutOf(problem).inSight(...start, radius + 1e-12 * problem.length);
  return seen.reduce((total, { from, to }) => total + (to - from), 0);
}

export const total = (values: ArrayLike<number>): number => Array.from(values).reduce((sum, value) => sum + value, 0);

/** How much more the sensors must watch, each at its widest, before they can cover the barrier. It errs low. */
export function shortfall({ length, coverage = 1 }: Problem, widths: ArrayLike<number>): number {
  return coverage * length * (1 - 1e-9) - total(widths);
}

/** How many trials on a hard fleet may run out of time before the time of their search is up. */
const LONG_TRIALS = 8;

/** The trials of one search. Each yes rests on a deployment that the verifier has passed, and each no on a proof. */
export class Trials {
  count = 0;
  private readonly end: number;

  constructor(
    readonly target: number,
    private readonly seconds: number,
    private readonly onTrial: () => void = () => {},
  ) {
    this.end = performance.now() + 1000 * seconds;
  }

  /** Whether there is time for what would only improve an answer, or prove it. */
  get hasTime(): boolean {
    return performance.now() < this.end;
  }

  ask(problem: Problem): Ruling['answer'] {
    this.count++;
    this.onTrial();
    const timeLimit = this.seconds / LONG_TRIALS / (this.hasTime ? 1 : 4);
    try {
      return decideProblem({ ...problem, timeLimit, certify: undefined }, this.target).answer;
    } catch (error) {
      // The change has taken the figures out of the range that can be computed.
      if (error instanceof InputError) return 'undecided';
      throw error;
    }
  }
}

type Test<Change> = (change: Change) => Ruling['answer'];

/** The least change found that reaches the target, if any does, and what no smaller change than can. */
export interface Least<Change> {
  found: Change | null;
  /** Infinity if it is proven that no change helps. */
  atLeast: number;
}

/** How close two factors must be to end the search, once a trial has run out of time. */
const COARSE = 2e-3;

/** The least factor above 1 that passes, to within `fine`, given that none above `most` does better than `most`. */
export function leastFactor(test: Test<number>, most: number, fine: number, trials: Trials): Least<number> {
  let [atLeast, low, high] = [1, 1, Infinity];
  const attempt = (factor: number): void => {
    const answer = test(factor);
    if (answer === 'yes') high = factor;
    else low = Math.max(low, factor);
    if (answer === 'no') atLeast = factor;
  };
  for (let factor = 2; high === Infinity && low < most; factor *= factor) attempt(Math.min(factor, most));
  if (high === Infinity) return { found: null, atLeast: atLeast >= most ? Infinity : atLeast };
  while (high > low * (1 + (low === atLeast && trials.hasTime ? fine : COARSE))) attempt(Math.sqrt(low * high));
  // Below the trials that ran out of time, a proof may yet be near.
  for (let step = 2 * COARSE; low > atLeast * (1 + step) && trials.hasTime; step *= 3) attempt(low / (1 + step));
  return { found: high, atLeast };
}

/** The least count from `least` to `most` that passes, given that none below `least` does. */
export function leastCount(test: Test<number>, least: number, most: number): Least<number> {
  let [atLeast, low, high] = [least, least - 1, Infinity];
  const attempt = (count: number): void => {
    const answer = test(count);
    if (answer === 'yes') high = count;
    else low = count;
    if (answer === 'no') atLeast = count + 1;
  };
  for (let step = 1; high === Infinity && low < most; step *= 3) attempt(Math.min(low + step, most));
  while (high < Infinity && high > low + 1) attempt(Math.ceil((low + high) / 2));
  return { found: high < Infinity ? high : null, atLeast };
}

/** A search through all smaller sets is given up after so many trials. All sets of twelve take fewer. */
const MOST_TRIALS = 5000;
/** It recurses once for each item of a set, and is not begun for larger ones. */
const DEEPEST = 1000;

/**
 * The smallest set that passes, of items that are numbered by falling `gains`. A set can only pass if its gains add up
 * to `needed`, and passes if a part of it does.
 */
export function leastSet(test: Test<number[]>, gains: number[], needed: number, trials: Trials): Least<number[]> {
  const sums = [0];
  for (const gain of gains) sums.push(sums[sums.length - 1] + gain);
  const range = (from: number, to: number): number[] => Array.from({ length: to - from }, (_, k) => from + k);
  const ask: Test<number[]> = (set) => (total(set.map((k) => gains[k])) < needed ? 'no' : test(set));
  const whole = ask(range(0, gains.length));
  if (whole !== 'yes') return { found: null, atLeast: whole === 'no' ? Infinity : 1 };
  const atLeast = Math.max(
    1,
    sums.findIndex((sum) => sum >= needed),
  );

  // The items that gain most, and then without those that can be spared, in ever smaller blocks.
  const first = leastCount((count) => (count === gains.length ? 'yes' : ask(range(0, count))), atLeast, gains.length);
  let best = range(0, first.found ?? gains.length);
  for (let block = best.length >> 1; block >= 1; block >>= 1) {
    for (let end = best.length; end > 0 && best.length > atLeast && trials.hasTime; end -= block) {
      const rest = best.filter((_, k) => k < end - block || k >= end);
      if (rest.length >= atLeast && ask(rest) === 'yes') best = rest;
    }
  }

  // Branch and bound: seeks a set that is one smaller, among the chosen items and those from `next` on.
  let isProven = false;
  const branch = (chosen: number[], gained: number, from: number): void => {
    for (let next = from; best.length > atLeast && chosen.length < best.length - 1; next++) {
      const room = best.length - 1 - chosen.length;
      if (next === gains.length || gained + sums[Math.min(gains.length, next + room)] - sums[next] < needed) return;
      if (!trials.hasTime || trials.count > MOST_TRIALS) {
        isProven = false;
        return;
      }
      // Once an item has been passed over, all the rest together may fall short.
      if (next > from && room > 1 && ask([...chosen, ...range(next, gains.length)]) === 'no') return;
      const set = [...chosen, next];
      if (room > 1 && next + 1 < gains.length) {
        branch(set, gained + gains[next], next + 1);
        continue;
      }
      const answer = ask(set);
      if (answer === 'undecided') isProven = false;
      if (answer !== 'yes') continue;
      best = set;
      isImproved = true;
    }
  };
  // A set that passes may have items to spare, so the search starts anew until it finds nothing.
  let isImproved = best.length <= DEEPEST;
  while (isImproved) {
    [isImproved, isProven] = [false, true];
    branch([], 0, 0);
  }
  return { found: best, atLeast: isProven ? best.length : atLeast };
}
