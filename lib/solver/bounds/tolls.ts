// The toll bound. A walk covers the axis as a sequence does and pays a toll for each sensor, but it may use a sensor
// again, so long as that is not twice in a row. A cover pays each toll at most once. So if even the cheapest walk costs
// more than all the tolls together, the lifetime is out of reach. It holds for any tolls.
import type { Clock } from '../budget.js';
import { total } from '../geometry/fleet.js';
import { extendSteps, type Spans, type Stretch } from '../geometry/geometry.js';
import { ascending, Locator } from '../sorting.js';

/** A claim must hold by this share, which is far more than the rounding in a sum of tolls. */
const MARGIN = 1e-9;
/** A prefix is taken to end so many gaps further on, for those that a pass forgives. */
const FORGIVEN = 32;

/** Where a sensor's range ends, if it is used: past `from`, and no further than `to`. */
export type Limits = ReadonlyMap<number, Stretch>;

/** The end of the prefix after a hop from z to `end` that must keep within a limit. It never falls as both grow. */
export const limited = (z: number, end: number, limit: Stretch | undefined): number =>
  limit === undefined ? end : end > limit.from ? Math.max(z, Math.min(end, limit.to)) : z;

/**
 * The axis that a walk must cover, but for the stretches that it gets `free`. A ring is drawn out past its cut by an
 * `overlap` that no range across the cut exceeds, since its cover begins where such a range ends, and ends one turn
 * later. What a walk leaves out at the two ends it pays for by length, at one more toll for a whole overlap.
 */
export class Road {
  private readonly freeAt: Locator;

  constructor(
    readonly spans: Spans,
    readonly overlap: number,
    private readonly free: readonly Stretch[],
  ) {
    this.freeAt = new Locator(Float64Array.from([...free.map(({ from }) => from), spans.geometry.length]));
  }

  skip(z: number): number {
    if (this.free.length === 0) return this.spans.skip(z);
    const { from, to } = this.free[this.freeAt.cellOf(z)];
    return this.spans.skip(z >= from && z < to ? to : z);
  }
}

/**
 * What it costs at least to cover the rest of a road, from each edge of its cells. A prefix is rounded up to the next edge.
 *
 * Since `extend` is monotone, going on with some sensor never gets cheaper further left. So the edges are worked out from
 * right to left, and what a sensor cost at the last look stands until it is among the two cheapest again.
 */
class Fares {
  readonly least: Float64Array;
  /** The sensor that the cheapest walk goes on with, and the least cost without it. */
  private readonly first: Int32Array;
  private readonly other: Float64Array;
  private readonly width: number;
  /** The sensors that have yet to come into reach, by deadline, and those in reach, by cost. */
  private readonly waiting: number[];
  private readonly queue: number[] = [];
  /** For each sensor, what going on with it costs, at which edge it was last looked at, and whether it served there. */
  private readonly costs: Float64Array;
  private readonly lookedAt: Int32Array;
  private readonly serves: Uint8Array;

  constructor(
    private readonly road: Road,
    private readonly tolls: Float64Array,
    private readonly limits: Limits,
    private readonly cells: number,
  ) {
    const { geometry, right } = road.spans;
    this.width = geometry.length / cells;
    this.least = new Float64Array(cells + 1);
    this.other = new Float64Array(cells + 1);
    this.first = new Int32Array(cells + 1).fill(-1);
    this.waiting = Array.from(ascending(right));
    this.costs = new Float64Array(geometry.count);
    this.lookedAt = new Int32Array(geometry.count).fill(-1);
    this.serves = new Uint8Array(geometry.count);
  }

  /** What a walk pays to leave out so many cells at one end. */
  leftOut(cells: number): number {
    const { overlap, spans } = this.road;
    const part = cells * this.width;
    return part > overlap ? Infinity : part && (this.tolls[spans.geometry.count] * part) / overlap;
  }

  /** Works out the fares at an edge. Returns how many sensors it had to look at. */
  settle(edge: number): number {
    const { least, other, first, waiting, queue, costs } = this;
    const { spans } = this.road;
    const z = edge * this.width;
    const skipped = this.road.skip(z);
    if (skipped > z) {
      const next = this.edgeAfter(edge, skipped);
      [least[edge], other[edge], first[edge]] = [least[next], other[next], first[next]];
      return 0;
    }
    while (waiting.length > 0 && spans.right[waiting[waiting.length - 1]] > z) queue.unshift(waiting.pop() as number);
    least[edge] = other[edge] = this.leftOut(this.cells - edge);
    let looks = 0;
    for (let k = 0; k < queue.length && costs[queue[k]] < other[edge]; ) {
      const i = queue[k];
      if (spans.left[i] > z + spans.gap) queue.splice(k, 1);
      else if (this.lookedAt[i] !== edge) {
        this.look(k, edge);
        looks++;
      } else {
        k++;
        if (this.serves[i] === 0) continue;
        other[edge] = Math.max(least[edge], costs[i]);
        if (costs[i] >= least[edge]) continue;
        least[edge] = costs[i];
        first[edge] = i;
      }
    }
    return looks;
  }

  private edgeAfter(edge: number, z: number): number {
    const after = Math.ceil((z + FORGIVEN * this.road.spans.gap) / this.width);
    return Math.min(this.cells, Math.max(edge + 1, after));
  }

  /** Brings the k-th sensor of the queue up to date, and moves it back to its place. */
  private look(k: number, edge: number): void {
    const { queue, costs } = this;
    const i = queue[k];
    const z = edge * this.width;
    const end = limited(z, this.road.spans.extend(i, z), this.limits.get(i));
    const next = this.edgeAfter(edge, end);
    const cost = Math.max(costs[i], this.tolls[i] + (this.first[next] === i ? this.other[next] : this.least[next]));
    let place = k;
    for (; place + 1 < queue.length && costs[queue[place + 1]] < cost; place++) queue[place] = queue[place + 1];
    queue[place] = i;
    costs[i] = cost;
    this.lookedAt[i] = edge;
    this.serves[i] = end > z ? 1 : 0;
  }
}

/** All the tolls that a cover may pay. The last is that of the overlap. */
const tollsOf = ({ spans: { size } }: Road, tolls: Float64Array): number =>
  total(tolls.filter((_, i) => i === size.length || size[i] > 0));

/**
 * All the tolls, as a share of the least that a cover within the limits can pay. Below 1, there is no such cover. It is
 * the lower the more `cells` there are, and unlimited if time ran out.
 */
export function tollShare(road: Road, tolls: Float64Array, limits: Limits, cells: number, clock: Clock): number {
  const fares = new Fares(road, tolls, limits, cells);
  const stepsPerLook = 2 + extendSteps(road.spans.geometry);
  for (let edge = cells - 1; edge > 0; edge--) {
    clock.count(2 + stepsPerLook * fares.settle(edge));
    if (clock.expired) return Infinity;
  }
  let cheapest = Infinity;
  for (let edge = 1; edge <= cells && fares.leftOut(edge - 1) < Infinity; edge++)
    cheapest = Math.min(cheapest, fares.leftOut(edge - 1) + fares.least[edge]);
  return cheapest > 0 ? tollsOf(road, tolls) / cheapest + MARGIN : Infinity;
}
