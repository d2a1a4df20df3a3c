import { BASELINES, type Baseline, type Outcome, STATUSES, type Status } from '../model/result.js';

/**
 * All that a sweep keeps of its results, in rows of four numbers. An exact median needs no less. Two tallies merge by
 * concatenation. An instance's row holds its index in the run, its status as an index into STATUSES, its lifetime and
 * its upper bound. A baseline's row holds that index, -1 minus its index into BASELINES, its lifetime and picket's.
 */
export type Tally = number[];
const WIDTH = 4;

export function addToTally(tally: Tally, index: number, outcome: Outcome): void {
  const lifetime = outcome.lifetime ?? 0;
  tally.push(index, STATUSES.indexOf(outcome.status), lifetime, outcome.upperBound ?? 0);
  for (const [k, name] of BASELINES.entries()) {
    const baseline = outcome.baselines?.[name];
    if (baseline !== undefined) tally.push(index, -1 - k, baseline, lifetime);
  }
}

/** How far above the lifetime the optimum may lie, as a fraction of it. */
export function relativeGap(status: Status, lifetime: number, upperBound: number): number {
  return status === 'infeasible' || upperBound <= lifetime ? 0 : (upperBound - lifetime) / lifetime;
}

export interface Statistics {
  mean: number;
  /** The sample standard deviation; null for a single value. */
  std: number | null;
  min: number;
  q25: number;
  median: number;
  q75: number;
  max: number;
  /** The 95% confidence interval of the mean, by Student's t; null for a single value. */
  interval: [low: number, high: number] | null;
}

export interface CellSummary {
  instances: number;
  counts: Record<Status, number>;
  /** Over the instances that are neither `invalid` nor `failed`; null if there are none. */
  lifetimes: (Statistics & { worstGap: number }) | null;
  spread: CellSummary['lifetimes'];
  /** `gain` is picket's lifetime minus the baseline's, instance by instance. */
  baselines: Partial<Record<Baseline, { lifetimes: Statistics; gain: Statistics }>>;
}

/** Linear interpolation between order statistics, the default of both pandas and R. */
function quantile(sorted: Float64Array, p: number): number {
  const position = p * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}

/**
 * The chance that Student's t lies within ±√degrees · tan(angle). For whole degrees of freedom it is a finite series
 * in the angle's cosine.
 */
function chanceWithin(angle: number, degrees: number): number {
  const cos = Math.cos(angle);
  const isOdd = degrees % 2 === 1;
  let series = 0;
  for (let k = isOdd ? 3 : 2, term = isOdd ? cos : 1; k <= degrees; k += 2) {
    series += term;
    term *= (cos * cos * (k - 1)) / k;
  }
  return isOdd ? (angle + Math.sin(angle) * series) / (Math.PI / 2) : Math.sin(angle) * series;
}

const criticalValues = new Map<number, number>();

/** The 97.5th percentile of Student's t. */
function criticalValue(degrees: number): number {
  const known = criticalValues.get(degrees);
  if (known !== undefined) return known;
  let [low, high] = [1.9, 13];
  for (let step = 0; step < 55; step++) {
    const middle = (low + high) / 2;
    if (chanceWithin(Math.atan(middle / Math.sqrt(degrees)), degrees) < 0.95) low = middle;
    else high = middle;
  }
  criticalValues.set(degrees, high);
  return high;
}

function statisticsOf(values: number[]): Statistics {
  const sorted = Float64Array.from(values).sort();
  const [n, min, max] = [sorted.length, sorted[0], sorted[sorted.length - 1]];
  const mean = min + sorted.reduce((total, value) => total + (value - min) / n, 0);
  const [q25, median, q75] = [0.25, 0.5, 0.75].map((p) => quantile(sorted, p));
  if (n === 1) return { mean, std: null, min, q25, median, q75, max, interval: null };
  // Squares are taken in units of the largest value, so that they neither overflow nor vanish.
  const unit = Math.max(max, -min);
  const squares = sorted.reduce((total, value) => total + ((value - mean) / (unit || 1)) ** 2, 0);
  const std = unit * Math.sqrt(squares / (n - 1));
  const margin = (criticalValue(n - 1) * std) / Math.sqrt(n);
  return { mean, std, min, q25, median, q75, max, interval: [mean - margin, mean + margin] };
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
    const pairs = BASELINES.map(() => ({ own: [] as number[], gains: [] as number[] }));
    let instances = 0;
    let worstGap = 0;
    for (let row = head[cell]; row >= 0; row = next[row]) {
      const [kind, lifetime, last] = [1, 2, 3].map((column) => tally[row * WIDTH + column]);
      if (kind < 0) {
        pairs[-1 - kind].own.push(lifetime);
        pairs[-1 - kind].gains.push(last - lifetime);
        continue;
      }
      const status = STATUSES[kind];
      instances++;
      counts[status]++;
      if (status === 'invalid' || status === 'failed') continue;
      lifetimes.push(lifetime);
      worstGap = Math.max(worstGap, relativeGap(status, lifetime, last));
    }
    const baselines: CellSummary['baselines'] = {};
    for (const [k, { own, gains }] of pairs.entries()) {
      if (own.length > 0) baselines[BASELINES[k]] = { lifetimes: statisticsOf(own), gain: statisticsOf(gains) };
    }
    const statistics = lifetimes.length > 0 ? { ...statisticsOf(lifetimes), worstGap } : null;
    return { instances, counts, lifetimes: statistics, spread: statistics, baselines };
  };
}
