import { Prices } from '../../bounds/prices.js';
import { Valuer } from '../../bounds/worth.js';
import type { Clock } from '../../budget.js';
import { gather, total } from '../../geometry/fleet.js';
import { extendSteps, type Spans } from '../../geometry/geometry.js';
import { ascending } from '../../sorting.js';

/** Prices, with at least the most that each sensor can collect at them. */
export interface Valuation {
  prices: Prices;
  worth: Float64Array;
}

/** At one price everywhere, a sensor is worth its size, or as much of the axis as it reaches. */
function flatValuation({ left, right, size, watched, geometry: { length } }: Spans): Valuation {
  const prices = Prices.of([{ from: 0, to: length, price: 1 / length }]).without(watched);
  const reached = (i: number): number => Math.min(right[i], length) - Math.max(left[i], 0);
  return { prices, worth: size.map((most, i) => Math.max(0, Math.min(most, reached(i))) * prices.steepest) };
}

/** By the given prices or by a flat one, whichever leaves the sensors less to spare. What posts watch is free. */
export function valuationOf(spans: Spans, tuned: Prices | null, clock: Clock): Valuation {
  const flat = flatValuation(spans);
  const prices = tuned?.without(spans.watched);
  const worth = prices && prices.total > 0 && new Valuer(spans.geometry, prices, 1e-5).worths(spans, clock);
  if (!worth) return flat;
  return total(worth) * flat.prices.total < total(flat.worth) * prices.total ? { prices, worth } : flat;
}

/**
 * The sensors that reach the axis, numbered by deadline (their farthest reach to the right), with the tables that
 * bound a search over them. Amounts are in the valuation's prices.
 */
export class Pool {
  readonly count: number;
  /** Each sensor's index in the fleet. */
  readonly sensors: Uint32Array;
  readonly left: Float64Array;
  readonly right: Float64Array;
  readonly turn: Float64Array;
  readonly worth: Float64Array;
  /** The worth of the sensors from j on. */
  readonly worthFrom: Float64Array;
  /** The price of all that lies left of the sensor's deadline; unlimited if that is past the axis. */
  readonly cap: Float64Array;
  /** Sensors of one kind can trade places, so only the one with the earliest deadline need be tried. */
  readonly kind: Uint32Array;
  readonly byLeft: Uint32Array;
  /** The end of the range of numbers that holds the first k of those. */
  readonly highs: Uint32Array;
  /** What must be collected before the sensors from j on can finish the axis by their deadlines. */
  readonly neededBefore: Float64Array;
  /** What must be collected without the sensors from `byLeft[k]` on, which cannot reach back further. */
  readonly neededWithout: Float64Array;
  readonly prices: Prices;

  constructor(
    readonly spans: Spans,
    valuation: Valuation,
  ) {
    const { length } = spans.geometry;
    const reaching: number[] = [];
    for (let i = 0; i < spans.size.length; i++) {
      if (spans.right[i] > 0 && spans.left[i] < length) reaching.push(i);
    }
    const { prices } = valuation;
    this.prices = prices;
    this.count = reaching.length;
    this.sensors = ascending(gather(spans.right, reaching)).map((k) => reaching[k]);
    this.left = gather(spans.left, this.sensors);
    this.right = gather(spans.right, this.sensors);
    this.turn = gather(spans.turn, this.sensors);
    this.worth = gather(valuation.worth, this.sensors);
    this.cap = this.right.map((deadline) => (deadline >= length ? Infinity : prices.before(deadline)));
    this.kind = kinds(spans, this.sensors);
    this.byLeft = ascending(this.left);
    this.highs = new Uint32Array(this.count + 1);
    for (let k = 0; k < this.count; k++) this.highs[k + 1] = Math.max(this.highs[k], this.byLeft[k] + 1);
    // A state is cut off only if it falls short by more than rounding could explain.
    const doubt = (1e-11 + 4 * this.count * Number.EPSILON) * prices.total + 2 * spans.gap * prices.steepest;
    this.neededBefore = new Float64Array(this.count + 1).fill(prices.before(length) - doubt);
    this.neededWithout = this.neededBefore.slice();
    this.worthFrom = new Float64Array(this.count + 1);
    for (let j = this.count - 1; j >= 0; j--) {
      this.worthFrom[j] = this.worthFrom[j + 1] + this.worth[j];
      const after = this.neededBefore[j + 1];
      this.neededBefore[j] = this.cap[j] < after ? Infinity : after - this.worth[j];
      const late = this.byLeft[j];
      const release = prices.before(this.left[late]) - doubt;
      this.neededWithout[j] = Math.max(release, this.neededWithout[j + 1] - this.worth[late]);
    }
  }

  /** How many sensors can reach back to z. */
  releasedAt(z: number): number {
    return countWhile(this.count, (k) => this.left[this.byLeft[k]] <= z);
  }

  /** The first sensor whose deadline is past z. */
  aliveAt(z: number): number {
    return countWhile(this.count, (j) => this.right[j] <= z);
  }

  /** The first sensor, from `j` on, whose deadline is past z. */
  firstAlive(j: number, z: number): number {
    let first = j;
    while (first < this.count && this.right[first] <= z) first++;
    return first;
  }
}

/** Prospects have so many cells for each sensor, and look again once a worth may be out by this share. */
const CELLS = 16;
const ERROR = 0.01;
/** A sensor that reaches two cheap stretches far apart would take very many looks. Past these, it has its whole worth. */
const MOST_LOOKS = 1000;

/**
 * What each sensor of a pool can still collect once the prefix has reached some point. It falls as the cover passes the
 * sensor's best place, so a search feels a missed chance at once, and not only at the deadline. Prospects are never
 * too low.
 */
export class Prospects {
  readonly cellsPerLength: number;
  /** A sensor has its whole worth up to this edge of the grid, and its table runs from its deadline back to there. */
  private readonly firstEdge: Int32Array;
  private readonly tables: number[][] = [];

  constructor(private readonly pool: Pool) {
    this.cellsPerLength = (CELLS * pool.count) / pool.spans.geometry.length;
    this.firstEdge = new Int32Array(pool.count).fill(2 ** 30);
  }

  /** With the prefix a `share` of the way into a cell. */
  of(j: number, cell: number, share: number): number {
    const past = cell - this.firstEdge[j];
    if (past < 0) return this.pool.worth[j];
    const table = this.tables[j];
    const k = table.length - 1 - past;
    return k > 0 ? table[k] + share * (table[k - 1] - table[k]) : table[0];
  }

  /** Works out the sensors from `first` up to `end` whose reach has begun at z. Returns the steps that it took. */
  prepare(first: number, end: number, z: number): number {
    const { left, right, worth, spans } = this.pool;
    let looks = 0;
    for (let j = first; j < end; j++) {
      if (this.tables[j] !== undefined || left[j] > z) continue;
      const table = [0];
      const last = Math.floor(Math.min(right[j], spans.geometry.length) * this.cellsPerLength) + 2;
      if (worth[j] > 0) looks += this.bound(j, last, table);
      this.firstEdge[j] = last - table.length;
      table.push(worth[j]);
      this.tables[j] = table;
    }
    return (end - first) / 4 + looks * (6 + 2 * extendSteps(spans.geometry));
  }

  /**
   * Since `extend` is monotone, one look at z bounds what the sensor collects from anywhere a little before z. Each edge
   * gets the bound of the one before it, so that the line between two edges is never too low.
   */
  private bound(j: number, last: number, table: number[]): number {
    const { spans, prices, sensors, left, right, worth } = this.pool;
    const doubt = 2e-12 * prices.total + 32 * spans.gap * prices.steepest;
    let looks = 0;
    for (let z = Math.min(right[j], spans.geometry.length), most = 0; z > Math.max(0, left[j]); looks++) {
      const end = prices.before(spans.extend(sensors[j], z + 2 * spans.gap));
      most = Math.max(most, end - prices.before(z) + ERROR * worth[j] + doubt);
      if (most + doubt >= worth[j] || looks === MOST_LOOKS) break;
      z = Math.max(0, prices.placeOf(end - most));
      while (last - table.length - 1 > z * this.cellsPerLength) table.push(most + doubt);
    }
    return looks;
  }
}

/** How many numbers from 0 on pass a test that, once failed, stays failed. */
function countWhile(count: number, passes: (k: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Numbers each kind by its first sensor. */
function kinds(spans: Spans, sensors: Uint32Array): Uint32Array {
  const seen = new Map<string | number, number>();
  return sensors.map((i, j) => {
    const key = spans.kind(i);
    if (!seen.has(key)) seen.set(key, j);
    return seen.get(key) as number;
  });
}
