import { type Outcome, STATUSES, type Status } from '../model/result.js';

/**
 * All that a sweep keeps of its results, as four numbers per instance: its index in the run, its status as an index
 * into STATUSES, its lifetime and its upper bound. An exact median needs no less. Two tallies merge by concatenation.
 */
export type Tally = number[];
const WIDTH = 4;

export function addToTally(tally: Tally, index: number, outcome: Outcome): void {
  tally.push(index, STATUSES.indexOf(outcome.status), outcome.lifetime ?? 0, outcome.upperBound ?? 0);
}

/** How far above the lifetime the optimum may lie, as a fraction of it. */
export function relativeGap(status: Status, lifetime: number, upperBound: number): number {
  return status === 'infeasible' || upperBound <= lifetime ? 0 : (upperBound - lifetime) / lifetime;
}

export interface Statistics {
  mean: number;
  /** The sample standard deviation; null for a single lifetime. */
  std: number | null;
  min: number;
  q25: number;
  median: number;
  q75: number;
  max: number;
  worstGap: number;
}

export interface CellSummary {
  instances: number;
  counts: Record<Status, number>;
  /** Over the instances that are neither `invalid` nor `failed`; null if there are none. */
  lifetimes: Statistics | null;
  spread: Statistics | null;
}

/** Linear interpolation between order statistics, the default of both pandas and R. */
function quantile(sorted: Float64Array, p: number): number {
  const position = p * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}

function statisticsOf(lifetimes: number[], worstGap: number): Statistics {
  const sorted = Float64Array.from(lifetimes).sort();
  const [n, min, max] = [sorted.length, sorted[0], sorted[sorted.length - 1]];
  const mean = min + sorted.reduce((total, value) => total + (value - min) / n, 0);
  // Squares are taken in units of the largest lifetime, so that they neither overflow nor vanish.
  const squares = sorted.reduce((total, value) => total + ((value - mean) / (max || 1)) ** 2, 0);
  const std = n > 1 ? max * Math.sqrt(squares / (n - 1)) : null;
  const [q25, median, q75] = [0.25, 0.5, 0.75].map((p) => quantile(sorted, p));
  return { mean, std, min, q25, median, q75, max, worstGap };
}

/** Groups a tally by cell, and returns a function that sums up any one cell. */
export function summarizer(
  tally: Tally,
  sweep: { cells: number; cellOf(index: number): number },
): (cell: number) => CellSummary {
  const head = new Int32Array(sweep.cells).fill(-1);
  const next = new Int32Array(tally.length / WIDTH);
  for (let row = 0; row < next.length; row++) {
    const cell = sweep.cellOf(tally[row * WIDTH]);
    next[row] = head[cell];
    head[cell] = row;
  }
  return (cell) => {
    const counts = { optimal: 0, feasible: 0, infeasible: 0, unknown: 0, invalid: 0, failed: 0 };
    const lifetimes: number[] = [];
    let instances = 0;
    let worstGap = 0;
    for (let row = head[cell]; row >= 0; row = next[row]) {
      const [status, lifetime, upperBound] = [1, 2, 3].map((column) => tally[row * WIDTH + column]);
      const name = STATUSES[status];
      instances++;
      counts[name]++;
      if (name === 'invalid' || name === 'failed') continue;
      lifetimes.push(lifetime);
      worstGap = Math.max(worstGap, relativeGap(name, lifetime, upperBound));
    }
    const statistics = lifetimes.length > 0 ? statisticsOf(lifetimes, worstGap) : null;
    return { instances, counts, lifetimes: statistics, spread: statistics };
  };
}
