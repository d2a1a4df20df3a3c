// Sensors trade places: the cover stays as it is, and each place goes to a sensor that is near it.
import { gather } from '../geometry/fleet.js';
import { ascending, copyOf, floats, Heap, ints, uints } from '../sorting.js';
import { augment, type Choices } from './assignment.js';
import type { Plan } from './plan.js';

/** The share of the travel before it by which an assignment may miss the best. */
const LEEWAY = 0.005;
/** With more idle sensors than this, a bound on what trades can save costs more than the trades. */
const FEW_SPARE = 200;

/**
 * The movers that may be part of a trade. A place goes only to a sensor whose radius is as large. So where all radii are
 * fixed, a sensor keeps its place unless its radius is another's too, or an idle sensor's is no smaller.
 */
export function tradersOf({ movers, tau, widest, radius }: Plan): number[] {
  const sizes = floats(movers.length);
  let idle = 0;
  for (let m = 0; m < movers.length; m++) {
    const i = movers[m];
    if (tau[i] > 0 || (radius[i] > 0 && radius[i] < widest[i])) return movers;
    sizes[m] = widest[i];
    if (radius[i] === 0) idle = Math.max(idle, widest[i]);
  }
  const order = ascending(sizes);
  const trades = uints(movers.length);
  for (let k = 1; k < order.length; k++) {
    if (sizes[order[k - 1]] === sizes[order[k]]) trades[order[k - 1]] = trades[order[k]] = 1;
  }
  return movers.filter((_, m) => trades[m] === 1 || sizes[m] <= idle);
}

/**
 * Sensors on the plain line and their places, both from left to right. If every sensor could fill every place, they would
 * best be matched in that order, with some sensors passed over.
 */
export class Row {
  private readonly sensors: Uint32Array;
  private readonly starts: Float64Array;
  private readonly places: Float64Array;
  private readonly spare: number;
  /** What the sensors travel now. */
  private travel = 0;

  constructor(
    private readonly plan: Plan,
    traders: number[],
  ) {
    const { problem, at, radius } = plan;
    const [starts, places] = [floats(traders.length), floats(traders.length)];
    let count = 0;
    for (let k = 0; k < traders.length; k++) {
      const i = traders[k];
      starts[k] = problem.x[i];
      if (radius[i] === 0) continue;
      places[count++] = at[i];
      this.travel += Math.abs(at[i] - starts[k]);
    }
    this.sensors = ascending(starts);
    this.starts = gather(starts, this.sensors);
    for (let k = 0; k < traders.length; k++) this.sensors[k] = traders[this.sensors[k]];
    this.places = gather(places, ascending(places.subarray(0, count)));
    this.spare = traders.length - count;
  }

  /** For each place and each k, the least travel to the places up to it if at most k sensors have been passed over. */
  private leastTravels(): Float64Array {
    const { starts, places } = this;
    const width = this.spare + 1;
    const least = floats((places.length + 1) * width);
    for (let p = 0; p < places.length; p++) {
      for (let k = 0, best = Infinity; k < width; k++) {
        const travel = least[p * width + k] + Math.abs(places[p] - starts[p + k]);
        if (travel < best) best = travel;
        least[(p + 1) * width + k] = best;
      }
    }
    return least;
  }

  /** Whether it is known that no trade could save 1%. */
  isNearlyBest(least = this.spare > FEW_SPARE ? null : this.leastTravels()): boolean {
    return least !== null && this.travel <= least[least.length - 1] * (1 + 2 * LEEWAY);
  }

  /**
   * For sensors of one radius, the best assignment to within 1%. It starts from the matching in order, whose prices hold
   * here too, so only the sensors that cannot keep to that matching need an augmenting path.
   */
  assign(): void {
    const { plan, sensors, starts, places } = this;
    const least = this.leastTravels();
    if (this.isNearlyBest(least)) return;
    const [n, count, width] = [starts.length, places.length, this.spare + 1];
    // A column past the places stands for being idle.
    const rowOf = ints(n);
    for (let p = count, k = width - 1; p + k > 0; ) {
      if (p === 0 || (k > 0 && least[p * width + k] === least[p * width + k - 1])) rowOf[count + --k] = p + k;
      else rowOf[--p] = p + k;
    }
    const prices = this.pricesOf(rowOf);
    const ranges = floats(n);
    for (let k = 0; k < n; k++) ranges[k] = plan.reach(sensors[k]);
    const stranded = this.byDeadline(rowOf, ranges);
    const choicesOf = (row: number): Choices => {
      const start = starts[row];
      let [from, to] = [Math.min(row, count), Math.min(row, count)];
      while (from > 0 && start - places[from - 1] <= ranges[row]) from--;
      while (to < count && places[to] - start <= ranges[row]) to++;
      while (from < to && start - places[from] > ranges[row]) from++;
      while (from < to && places[to - 1] - start > ranges[row]) to--;
      const size = to - from + n - count;
      const choices = { columns: ints(size), costs: floats(size) };
      for (let k = 0; k < size; k++) {
        choices.columns[k] = from + k < to ? from + k : count + from + k - to;
        if (from + k < to) choices.costs[k] = Math.abs(places[from + k] - start);
      }
      return choices;
    };
    const leeway = (2 * LEEWAY * least[least.length - 1]) / stranded.length;
    if (stranded.length > 0 && !augment(choicesOf, stranded, rowOf, prices, leeway)) return;
    let travel = 0;
    for (let p = 0; p < count; p++) travel += Math.abs(places[p] - starts[rowOf[p]]);
    for (let p = 0; p < n && travel < this.travel; p++) {
      const i = sensors[rowOf[p]];
      plan.radius[i] = p < count ? plan.widest[i] : 0;
      if (p < count) plan.at[i] = places[p];
    }
  }

  /**
   * Prices at which no sensor would rather have another place than the matching in order gives it. They are the negative
   * of the least potential that rises by each step of a journey, by no more than a step elsewhere, and is 0 or more at each start.
   */
  private pricesOf(rowOf: Int32Array): Float64Array {
    const { starts, places } = this;
    const count = places.length;
    // The places and the starts of their sensors together, with which way the journeys run after each.
    const [points, ways, potentials, stops] = [floats(2 * count), ints(2 * count), floats(2 * count), uints(count)];
    for (let e = 0, p = 0, s = 0; e < 2 * count; e++) {
      const isStart = p === count || (s < count && starts[rowOf[s]] <= places[p]);
      points[e] = isStart ? starts[rowOf[s++]] : places[p];
      if (!isStart) stops[p++] = e;
      ways[e] = Math.sign(s - p);
      const carried = e === 0 ? -Infinity : potentials[e - 1] + (ways[e - 1] || -1) * (points[e] - points[e - 1]);
      potentials[e] = isStart ? Math.max(0, carried) : carried;
    }
    for (let e = 2 * count - 2; e >= 0; e--) {
      potentials[e] = Math.max(potentials[e], potentials[e + 1] - (ways[e] || 1) * (points[e + 1] - points[e]));
    }
    const prices = floats(starts.length);
    for (let p = 0; p < count; p++) prices[p] = -potentials[stops[p]];
    return prices;
  }

  /**
   * Sensors that go the same way may trade places at no cost, as long as none turns back. So each run of them takes its
   * places by earliest deadline. Returns the sensors that get none; their places get -1.
   */
  private byDeadline(rowOf: Int32Array, ranges: Float64Array): number[] {
    const { starts, places } = this;
    const count = places.length;
    const inOrder = ints(count);
    inOrder.set(rowOf.subarray(0, count));
    const stranded: number[] = [];
    const ready = new Heap(count);
    for (let from = 0, to = 0; from < count; from = to) {
      const rightwards = starts[inOrder[from]] <= places[from];
      while (to < count && starts[inOrder[to]] <= places[to] === rightwards) to++;
      const way = rightwards ? 1 : -1;
      const end = rightwards ? to : from - 1;
      for (let p = rightwards ? from : to - 1, next = p; p !== end; p += way) {
        for (; next !== end && way * starts[inOrder[next]] <= way * places[p]; next += way) {
          ready.push(inOrder[next], way * starts[inOrder[next]] + ranges[inOrder[next]]);
        }
        while (ready.size > 0 && Math.abs(places[p] - starts[ready.top]) > ranges[ready.top])
          stranded.push(ready.pop());
        rowOf[p] = ready.size > 0 ? ready.pop() : -1;
      }
    }
    return stranded;
  }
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

  constructor(
    private readonly plan: Plan,
    movers: number[],
  ) {
    const { line, at, radius, homes, problem } = plan;
    const layout = problem.barrier && plan.layout;
    const keys = floats(movers.length);
    for (let k = 0; k < keys.length; k++) {
      const i = movers[k];
      keys[k] = radius[i] > 0 ? (layout?.offsets[line[i]] ?? 0) + at[i] : homes[i];
    }
    this.count = movers.length;
    this.owners = ascending(keys);
    for (let p = 0; p < this.count; p++) this.owners[p] = movers[this.owners[p]];
    this.holders = uints(this.count);
    this.holders.set(this.owners);
    this.places = floats(4 * this.count);
    this.starts = floats(2 * problem.x.length);
    // An origin on the barrier keeps the digits that large coordinates lose.
    const [x0, y0] = [layout?.barrier.x[0] ?? 0, layout?.barrier.y[0] ?? 0];
    for (let p = 0; p < this.count; p++) {
      const i = this.owners[p];
      this.starts[2 * i] = problem.x[i] - x0;
      this.starts[2 * i + 1] = (problem.y?.[i] ?? 0) - y0;
      if (radius[i] === 0) continue;
      this.places[4 * p] = at[i];
      if (layout !== undefined) {
        const { x, y } = layout.barrier;
        const v = layout.sideAt(line[i], at[i]);
        const share = (at[i] - layout.along[v]) / (layout.along[v + 1] - layout.along[v]) || 0;
        this.places[4 * p] = x[v] - x0 + share * (x[v + 1] - x[v]);
        this.places[4 * p + 1] = y[v] - y0 + share * (y[v + 1] - y[v]);
      }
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
    const costs = floats(count);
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
    // Paths stay short if the places with the fewest choices come first, and equal ones in a scattered order.
    const counts = floats(filled.length);
    const [columns, costs] = [ints(sensors.length), floats(sensors.length)];
    const choices = filled.map((p, row): Choices => {
      let size = 0;
      for (let column = 0; column < sensors.length; column++) {
        columns[size] = column;
        costs[size] = this.cost(sensors[column], p);
        size += Number(costs[size] < Infinity);
      }
      counts[row] = size + ((row * 0.6180339887) % 1);
      const own = { columns: ints(size), costs: copyOf(costs.subarray(0, size)) };
      own.columns.set(columns.subarray(0, size));
      return own;
    });
    const travel = (): number => filled.reduce((sum, p) => sum + this.cost(this.holders[p], p), 0);
    const before = travel();
    const rowOf = ints(sensors.length).fill(-1);
    const leeway = (LEEWAY * before) / filled.length;
    if (!augment((row) => choices[row], ascending(counts), rowOf, floats(sensors.length), leeway)) return;
    for (let column = 0, k = 0; column < sensors.length; column++) {
      this.holders[rowOf[column] < 0 ? empty[k++] : filled[rowOf[column]]] = sensors[column];
    }
    const after = travel();
    if (after >= before) this.holders.set(sensors, from);
    else if (after < before / 2) this.assign(from, to);
  }

  /** Writes the trades into the plan. */
  settle(): void {
    const { plan, owners, holders } = this;
    const [line, at] = [ints(plan.line.length), copyOf(plan.at)];
    line.set(plan.line);
    for (let p = 0; p < this.count; p++) {
      const i = holders[p];
      const radius = this.places[4 * p + 2];
      plan.line[i] = line[owners[p]];
      plan.at[i] = at[owners[p]];
      plan.radius[i] = radius > 0 && plan.tau[i] === 0 ? plan.widest[i] : radius;
    }
  }
}
