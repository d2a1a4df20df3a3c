import type { Problem } from '../model/problem.js';
import type { Answer } from '../model/result.js';
import { inLanes, offer } from './any-order/sequences.js';
import { conclude, isSettled, mergeRound, openBracket, probe, type Turn } from './search.js';
import { ascending } from './sorting.js';
import { taskOf, withTask } from './task.js';

export interface SolveHooks {
  /** Called after each round that leaves the search open. */
  onProgress?: (lower: number, upper: number) => void;
}

const ALONE: Turn = { index: 0, count: 1, narrowSeconds: Infinity, maxSeconds: Infinity };

/** The whole search in this thread. */
export function solveProblem(problem: Problem, { onProgress }: SolveHooks = {}): Answer {
  return withTask(problem, () => {
    let bracket = openBracket(problem);
    while (!isSettled(problem, bracket)) {
      if (bracket.effort !== undefined) onProgress?.(bracket.lower, bracket.upper);
      bracket = mergeRound(problem, bracket, [probe(problem, bracket, ALONE)]);
    }
    return conclude(problem, bracket);
  });
}

/**
 * The longest-lived deployment in which the sensors follow one sequence along the barrier, by default the one in which
 * they start. A ring is cut at its first vertex. The upper bound is only that of free movement, and if the sequence
 * cannot cover the barrier the lifetime is 0. For a problem whose order is free.
 */
export function solveInSequence(problem: Problem, sequence?: ArrayLike<number>): Answer {
  const task = taskOf(problem);
  const { geometry, ceiling } = task;
  const bracket = openBracket(problem);
  if (bracket.upper > 0)
    offer(task, bracket, sequence ?? ascending(inLanes(geometry, ceiling, geometry.homes)), ceiling);
  return conclude(problem, bracket);
}
