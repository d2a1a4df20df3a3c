// The quick methods, which come before all others.
import { closeAbove } from '../accuracy.js';
import { preemptiveReach } from '../bounds/preemptive.js';
import type { Clock } from '../budget.js';
import { extendSteps, NOWHERE, type Spans } from '../geometry/geometry.js';
import { type Bounds, type Decision, isClosed } from '../narrow.js';
import { ascending, Heap } from '../sorting.js';
import type { Task } from '../task.js';
import { explore, inLanes, offer, type Subject, tryGreedy } from './sequences.js';
import { LONG_FLEET, windowSize } from './windows.js';

/** With more sensors than this, the quick methods ask for fewer digits. */
const MANY = 10_000;
/** With variable radii, the preemptive bound is too weak to be worth its time from here on. */
const MANY_VARIABLE = 3000;
/** Each try to close a gap takes at least this share more sensors than the last, and the share doubles. */
const FIRST_HASTE = 0.01;
/** A gap is given up once the next sensor's reach falls short of it by this share of the way. */
const HOPELESS = 0.97;

/**
 * When all sensors start at one point of the line, the starting order says nothing. The strongest go furthest, as they
 * do from an end, and the two sides share them out by length.
 */
function spreadFromDepot(task: Task, bounds: Bounds): void {
  if (task.fleet === null) return;
  const { x, battery, length } = task.fleet;
  if (x.some((start) => start !== x[0])) return;
  const order = new Uint32Array(x.length);
  let [first, last] = [0, x.length - 1];
  ascending(battery)
    .reverse()
    .forEach((i, rank) => {
      order[first < ((rank + 0.5) * x[0]) / length ? first++ : last--] = i;
    });
  offer(task, bounds, order, task.ceiling);
}

/**
 * An order for variable radii. Of two neighbours that both go right, the one whose reach ends sooner loses more by
 * going further, so it comes first. Where the cover has fallen behind the homes, the mirror image holds.
 */
class Flows {
  private readonly byHome: Uint32Array;
  private readonly waiting: Heap;

  /** `reach` need not be that of the lifetime, since it only ranks the sensors. */
  constructor(
    private readonly homes: Float64Array,
    private readonly reach: Pick<Spans, 'left' | 'right'>,
    private readonly clock: Clock,
  ) {
    this.byHome = ascending(homes);
    this.waiting = new Heap(homes.length);
  }

  /** Fills in `order` for as long as the cover keeps up, and returns where that ends. */
  follow(spans: Spans, order: Uint32Array): number {
    const { byHome, waiting, reach } = this;
    let z = spans.skip(0);
    for (let [k, used] = [0, 0]; used < order.length; ) {
      for (; k < order.length && this.edge(spans, k) <= z; k++) waiting.push(byHome[k], reach.right[byHome[k]]);
      if (waiting.size > 0) order[used] = waiting.pop();
      else {
        k = this.catchUp(spans, z, k, order);
        if (k < 0) return z;
        while (used < k - 1) z = spans.extend(order[used++], z);
      }
      z = spans.extend(order[used++], z);
    }
    return z;
  }

  /** Where the k-th sensor by home begins to watch if it stays there. */
  private edge({ size, geometry }: Spans, k: number): number {
    const i = this.byHome[k];
    return k < size.length ? Math.min(geometry.length, this.homes[i] - size[i] / 2) : geometry.length;
  }

  /** Orders about the fewest sensors from `first` on that close the gap back to z. Returns their end; −1 if none do. */
  private catchUp(spans: Spans, z: number, first: number, order: Uint32Array): number {
    const { byHome } = this;
    for (let [end, lacking, haste] = [first, this.edge(spans, first) - z, FIRST_HASTE]; ; haste *= 2) {
      const least = end + 1 + (end - first) * Math.min(haste, 0.25);
      let hope = this.edge(spans, end) - lacking;
      while (end < order.length && (end + 1 <= least || hope < this.edge(spans, end)))
        hope += spans.size[byHome[end++]];
      lacking = this.fillBack(spans, first, end, order) - z;
      if (lacking <= 0 || end === order.length) return end;
      if (this.reach.left[byHome[end]] > z + HOPELESS * (this.homes[byHome[end]] - z)) return -1;
    }
  }

  /** Orders some sensors from the right, and returns about how far back they get. */
  private fillBack(spans: Spans, first: number, end: number, order: Uint32Array): number {
    const { byHome, waiting, reach } = this;
    let y = this.edge(spans, end);
    for (let [k, place] = [end - 1, end - 1]; place >= first; place--) {
      for (; k >= first && (waiting.size === 0 || this.edge(spans, k) + spans.size[byHome[k]] >= y); k--)
        waiting.push(byHome[k], -reach.left[byHome[k]]);
      const i = waiting.pop();
      const from = Math.max(0, y - 0.9 * spans.size[i]);
      const guess = Math.max(0, y - (spans.extend(i, from) - from || 0.3 * spans.size[i]));
      order[place] = i;
      y -= Math.min(spans.size[i], spans.extend(i, guess) - guess);
    }
    this.clock.count((4 + 2 * extendSteps(spans.geometry)) * (end - first));
    return y;
  }
}

/** Looks for the longest lifetime at which the order of `Flows` covers the axis. */
export function tryFlows(subject: Subject, bounds: Bounds, tolerance: number, clock: Clock): void {
  const { geometry, length, floor } = subject;
  if (!geometry.variable || isClosed(subject, bounds) || clock.expired) return;
  const t = Math.max(bounds.lower, floor);
  const homes = inLanes(
    geometry,
    t,
    geometry.homes.map(() => Number.NaN),
  );
  const flows = new Flows(homes, geometry.spans(t, homes), clock);
  let best: Uint32Array | null = null;
  const test = (t: number): Decision => {
    const order = new Uint32Array(geometry.count);
    const covered = flows.follow(geometry.spans(t), order) >= length;
    if (covered) best = order;
    return { covered, end: Number.NaN, change: t };
  };
  const steps = 6 + extendSteps(geometry);
  const found = explore(subject, bounds, { tolerance, first: bounds.upper, steps, clock }, test);
  clock.count((geometry.folded ? 250 : 30) * geometry.count);
  if (best !== null) offer(subject, bounds, best, found.lower, geometry.layout ?? undefined, clock);
}

/** Lowers the upper bound to the shortest lifetime at which even the preemptive cover stalls. */
function boundPreemptively(subject: Subject, bounds: Bounds, clock: Clock): void {
  const { geometry, length } = subject;
  if (isClosed(subject, bounds) || clock.expired) return;
  const test = (t: number): Decision => {
    const spans = geometry.spans(t);
    return { covered: preemptiveReach(spans) >= length || !spans.proves(NOWHERE), end: 0, change: t };
  };
  const closing = bounds.lower === 0 ? subject.floor : closeAbove(subject.accuracy, bounds.lower);
  const rest = { lower: closing, upper: bounds.upper };
  if (!test(closing).covered) bounds.upper = closing;
  else if (!geometry.variable)
    bounds.upper = explore(subject, rest, { tolerance: geometry.count > MANY ? 1e-3 : 1e-6, clock }, test).upper;
  else if (geometry.count < MANY_VARIABLE)
    bounds.upper = explore(subject, rest, { tolerance: 1e-3, clock }, test).upper;
}

/** The starting order is tried whatever the time limit. */
export function open(task: Task, bounds: Bounds, clock: Clock): void {
  const { geometry, ceiling } = task;
  const places = inLanes(geometry, ceiling, geometry.homes);
  offer(task, bounds, ascending(places), ceiling, bounds.layout, clock);
  spreadFromDepot(task, bounds);
  // Windows are best cut from the starting order, in which no sensor is carried far.
  if (geometry.count < LONG_FLEET || windowSize(task, bounds) === null) tryFlows(task, bounds, 1e-3, clock);
  if (!geometry.variable || geometry.count < LONG_FLEET || bounds.lower === 0)
    tryGreedy(task, bounds, geometry.variable || geometry.count > MANY ? 1e-2 : 1e-5, clock, {
      places: geometry.folded ? places : undefined,
    });
  boundPreemptively(task, bounds, clock);
}
