// Sensors trade places: the cover stays as it is, and each place goes to a sensor that is near it.
import { ascending } from '../sorting.js';
import type { Plan } from './plan.js';

/** The share of the travel before it by which an assignment may miss the best. */
const LEEWAY = 0.005;
/** With more idle sensors than this, a bound on what trades can save costs more than the trades. */
const FEW_SPARE = 200;

/**
 * On the plain line, whether no trade could save 1%, even if every sensor could fill every place. The starts and the
 * places are then best matched in their order.
 */
export function isNearlyBest(plan: Plan): boolean {
  const { problem, movers, at, radius } = plan;
  if (problem.barrier !== undefined) return false;
  const starts = new Float64Array(movers.length);
  const places = new Float64Array(movers.length).fill(Infinity);
  let count = 0;
  for (let k = 0; k < movers.length; k++) {
    starts[k] = problem.x[movers[k]];
    if (radius[movers[k]] > 0) places[count++] = at[movers[k]];
  }
  const spare = movers.length - count;
  if (spare > FEW_SPARE) return false;
  starts.sort();
  places.sort();
  // The least travel to the places so far, if at most k starts have been passed over.
  const least = new Float64Array(spare + 1);
  for (let p = 0; p < count; p++) {
    for (let k = 0, best = Infinity; k <= spare; k++) {
      best = Math.min(best, least[k] + Math.abs(places[p] - starts[p + k]));
      least[k] = best;
    }
  }
  return plan.travel <= least[spare] * (1 + 2 * LEEWAY);
}

/** The plan's places in their order along the barrier, and who holds each. An idle sensor holds an empty one. */
export class Places {
  readonly count: number;
  /** The sensor whose place each was at first, and the one that holds it now. */
  private readonly owners: Uint32Array;
  private readonly holders: Uint32Array;
  /** For each place its x, y, radius and r^α, and for each sensor its x and y. */
  private readonly places: Float64Array;
  private readonly starts: Float64Array;

  constructor(private readonly plan: Plan) {
    const { movers, layout, line, at, radius, homes, problem } = plan;
    const keys = new Float64Array(movers.length);
    for (let k = 0; k < keys.length; k++) {
      const i = movers[k];
      keys[k] = radius[i] > 0 ? layout.offsets[line[i]] + at[i] : homes[i];
    }
    this.count = movers.length;
    this.owners = ascending(keys);
    for (let p = 0; p < this.count; p++) this.owners[p] = movers[this.owners[p]];
    this.holders = this.owners.slice();
    this.places = new Float64Array(4 * this.count);
    this.starts = new Float64Array(2 * problem.x.length);
    // An origin on the barrier keeps the digits that large coordinates lose.
    const { x, y } = layout.barrier;
    for (let p = 0; p < this.count; p++) {
      const i = this.owners[p];
      this.starts[2 * i] = problem.x[i] - x[0];
      this.starts[2 * i + 1] = (problem.y?.[i] ?? 0) - y[0];
      if (radius[i] === 0) continue;
      const v = layout.sideAt(line[i], at[i]);
      const share = (at[i] - layout.along[v]) / (layout.along[v + 1] - layout.along[v]) || 0;
      this.places[4 * p] = problem.barrier === undefined ? at[i] : x[v] - x[0] + share * (x[v + 1] - x[v]);
      this.places[4 * p + 1] = y[v] - y[0] + share * (y[v + 1] - y[v]);
      this.places[4 * p + 2] = radius[i];
      this.places[4 * p + 3] = plan.level(radius[i]);
    }
  }

  /** How far sensor i must go to fill place p; Infinity if it cannot. */
  private cost(i: number, p: number): number {
    const { places, starts, plan } = this;
    const radius = places[4 * p + 2];
    if (radius === 0) return 0;
    if (radius > plan.widest[i]) return Infinity;
    const dx = places[4 * p] - starts[2 * i];
    const dy = places[4 * p + 1] - starts[2 * i + 1];
    const distance = dy === 0 ? Math.abs(dx) : Math.sqrt(dx * dx + dy * dy);
    const needed = plan.moveCost[i] * distance + (plan.tau[i] > 0 ? plan.tau[i] * places[4 * p + 3] : 0);
    return needed <= plan.spare[i] || i === this.owners[p] ? distance : Infinity;
  }

  /** Lets pairs trade places, first far apart and then ever nearer, as in a comb sort. */
  swap(): void {
    const { holders, count } = this;
    const costs = new Float64Array(count);
    let longest = 0;
    for (let p = 0; p < count; p++) {
      costs[p] = this.cost(holders[p], p);
      longest = Math.max(longest, costs[p]);
    }
    const widest = Math.ceil(count * Math.min(0.5, longest / this.plan.problem.length));
    for (let gap = widest; gap > 0; gap = Math.floor(gap / 1.8)) {
      for (let p = 0, q = gap; q < count; p++, q++) {
        const before = costs[p] + costs[q];
        const first = this.cost(holders[q], p);
        if (first > before) continue;
        const second = this.cost(holders[p], q);
        // On a straight line many trades save nothing. Evening out the two journeys then opens the way for others.
        const evens = Math.max(first, second) < Math.max(costs[p], costs[q]);
        if (!(first + second < before * (evens ? 1 + 1e-12 : 1 - 1e-12))) continue;
        const holder = holders[p];
        holders[p] = holders[q];
        holders[q] = holder;
        costs[p] = first;
        costs[q] = second;
      }
    }
  }

  /** Gives the places from..to the best assignment of their holders, to within 1%. */
  assign(from: number, to: number): void {
    const sensors = this.holders.slice(from, to);
    const [filled, empty]: number[][] = [[], []];
    for (let p = from; p < to; p++) (this.places[4 * p + 2] > 0 ? filled : empty).push(p);
    const costs = new Float64Array(filled.length * sensors.length);
    for (let row = 0, k = 0; row < filled.length; row++) {
      for (let column = 0; column < sensors.length; column++) costs[k++] = this.cost(sensors[column], filled[row]);
    }
    const travel = (): number => filled.reduce((sum, p) => sum + this.cost(this.holders[p], p), 0);
    const before = travel();
    const rows = cheapestAssignment(costs, filled.length, sensors.length, (LEEWAY * before) / filled.length);
    for (let column = 0, k = 0; rows !== null && column < sensors.length; column++) {
      this.holders[rows[column] < 0 ? empty[k++] : filled[rows[column]]] = sensors[column];
    }
    const after = travel();
    if (after >= before) this.holders.set(sensors, from);
    else if (after < before / 2) this.assign(from, to);
  }

  /** Writes the trades into the plan. */
  settle(): void {
    const { plan, owners, holders } = this;
    const [line, at] = [plan.line.slice(), plan.at.slice()];
    for (let p = 0; p < this.count; p++) {
      const i = holders[p];
      const radius = this.places[4 * p + 2];
      plan.line[i] = line[owners[p]];
      plan.at[i] = at[owners[p]];
      plan.radius[i] = radius > 0 && plan.tau[i] === 0 ? plan.widest[i] : radius;
    }
  }
}

/**
 * The row that each column gets, or -1, when every row takes a column at the least total cost. It is the method of
 * shortest augmenting paths. Null if no assignment is finite. Each row may cost `leeway` too much: a free column that is
 * so nearly the best ends the path, as if its cost had been that much lower. On a straight line that saves most steps.
 */
function cheapestAssignment(costs: Float64Array, rows: number, columns: number, leeway: number): Int32Array | null {
  const rowOf = new Int32Array(columns).fill(-1);
  const previous = new Int32Array(columns);
  const open = new Int32Array(columns);
  const prices = new Float64Array(columns);
  const lengths = new Float64Array(columns);
  // Paths stay short if the rows with the fewest choices come first, and equal ones in a scattered order.
  const choices = new Float64Array(rows).map((_, row) => (row * 0.6180339887) % 1);
  for (let row = 0, k = 0; row < rows; row++)
    for (let j = 0; j < columns; j++) choices[row] += +(costs[k++] < Infinity);
  for (const start of ascending(choices)) {
    for (let j = 0; j < columns; j++) open[j] = j;
    lengths.fill(Infinity);
    let [count, column, base] = [columns, -1, 0];
    for (let row = start; row >= 0; row = rowOf[column]) {
      if (column >= 0) base = lengths[column] - costs[row * columns + column] - prices[column];
      let best = -1;
      let least = Infinity;
      let free = -1;
      let leastFree = Infinity;
      for (let k = 0; k < count; k++) {
        const j = open[k];
        const length = base + costs[row * columns + j] + prices[j];
        if (length < lengths[j]) {
          lengths[j] = length;
          previous[j] = column;
        }
        if (lengths[j] < least) {
          least = lengths[j];
          best = k;
        }
        if (lengths[j] < leastFree && rowOf[j] < 0) {
          leastFree = lengths[j];
          free = k;
        }
      }
      if (least === Infinity) return null;
      if (leastFree <= least + leeway) {
        const j = open[free];
        costs[(previous[j] < 0 ? start : rowOf[previous[j]]) * columns + j] -= leastFree - least;
        lengths[j] = least;
        best = free;
      }
      column = open[best];
      open[best] = open[--count];
      open[count] = column;
    }
    for (let k = count + 1; k < columns; k++) prices[open[k]] += lengths[column] - lengths[open[k]];
    for (; column >= 0; column = previous[column])
      rowOf[column] = previous[column] < 0 ? start : rowOf[previous[column]];
  }
  return rowOf;
}
