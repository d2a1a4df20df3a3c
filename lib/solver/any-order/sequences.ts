// Sequences of sensors: what they are worth, and how they are made from orders and from places.
import { DEFAULTS } from '../../model/problem.js';
import { between, toleranceAt } from '../accuracy.js';
import type { Clock } from '../budget.js';
import { Cover, extendSteps, type Geometry, type Layout, type Spans, type Stretch } from '../geometry/geometry.js';
import { type Bounds, type Decision, narrow, type Question } from '../narrow.js';
import { earliestDeadlineFirst } from '../orderings.js';
import { ascending } from '../sorting.js';

/** What the search over orders needs to know of a problem. */
export interface Subject extends Omit<Question, 'decide'> {
  geometry: Geometry;
  ceiling: number;
}

/**
 * A decision about one lifetime over all orders. A no names a stretch of the axis that no sequence covers, and
 * is `unbound` if that holds even where the sensors were asked to keep to their places.
 */
export type Attempt =
  | { answer: 'yes'; sequence: number[]; layout?: Layout }
  | { answer: 'no'; stretch: Stretch; unbound?: boolean }
  | { answer: 'undecided' };

/**
 * What a post watches falls into other stretches as t changes, so a sequence with rows for them may fail at a shorter
 * lifetime than it was made for. It is also tried so far from the lower bound towards that one.
 */
const NEAR_LIKELY = [1, 0.75, 0.5, 0.25];

/** With no time left, a sequence of so many sensors is held only to this share of its best lifetime. */
const LONG_PASS = 5000;
const ROUGHLY = 0.99;

const geometries = new WeakMap<Layout, Geometry>();

/** The geometry on which a sequence was found. */
export function laidOut({ geometry }: Subject, { layout }: Pick<Bounds, 'layout'>): Geometry {
  if (layout === undefined) return geometry;
  if (!geometries.has(layout)) geometries.set(layout, geometry.laidOut(layout));
  return geometries.get(layout) as Geometry;
}

/**
 * Raises the lower bound to a sequence's best lifetime, if that is higher. Says whether it was. `likely` is where to
 * look first. Once a `clock` has run out, that of a long sequence is found only roughly.
 */
export function offer(
  subject: Subject,
  bounds: Bounds,
  sequence: ArrayLike<number>,
  likely = bounds.lower,
  layout = bounds.layout,
  clock?: Clock,
): boolean {
  const { length, alpha, floor, ceiling } = subject;
  const geometry = laidOut(subject, { layout });
  const decide = geometry.passOf(sequence);
  const hasRows = geometry.count > geometry.sensors && likely > bounds.lower;
  const near = hasRows ? NEAR_LIKELY.map((share) => between(bounds.lower, likely, share)) : [];
  const held = near.find((t) => t > 0 && decide(t).covered);
  if (held === undefined && bounds.lower > 0 && !decide(bounds.lower).covered) return false;
  // However loose the user's accuracy, a sequence shows where it is weak only at its own limit.
  const accuracy = { tolerance: Math.min(DEFAULTS.tolerance, toleranceAt(subject.accuracy, ceiling)), epsilon: null };
  const own = { lower: held ?? 0, upper: ceiling };
  const proceed = (): boolean =>
    geometry.count < LONG_PASS || own.lower < Math.max(bounds.lower, ROUGHLY * own.upper) || !clock?.look();
  narrow({ accuracy, length, alpha, floor, decide }, own, likely, proceed);
  if (own.lower <= bounds.lower) return false;
  bounds.lower = own.lower;
  bounds.upper = Math.max(bounds.upper, own.lower);
  bounds.sequence = Array.from(sequence);
  if (layout !== undefined) bounds.layout = layout;
  return true;
}

/** Takes over the witness of other bounds, if it is better. */
export function adopt(bounds: Bounds, { lower, sequence, layout }: Bounds): void {
  if (lower > bounds.lower) Object.assign(bounds, { lower, upper: Math.max(lower, bounds.upper), sequence, layout });
}

interface Scope {
  tolerance: number;
  first?: number;
  /** What one test takes for each sensor, if it is not a greedy cover. */
  steps?: number;
  clock: Clock;
}

/**
 * Narrows a copy of the bounds by a one-sided test: a heuristic, whose no proves nothing, or a relaxation, whose yes
 * proves nothing. The caller takes only the end that the test can vouch for.
 */
export function explore(subject: Subject, bounds: Bounds, scope: Scope, test: (t: number) => Decision): Bounds {
  const { length, alpha, floor, geometry } = subject;
  const { tolerance, first, clock } = scope;
  const copy = { lower: bounds.lower, upper: bounds.upper };
  const decide = (t: number): Decision => {
    clock.count((scope.steps ?? (geometry.folded ? 150 : 30)) * geometry.count);
    return test(t);
  };
  narrow({ accuracy: { tolerance, epsilon: null }, length, alpha, floor, decide }, copy, first, () => !clock.expired);
  return copy;
}

/** How a greedy cover chooses: by deadline unless there are `priorities`, and near its `places` if it has any. */
interface Preference {
  priorities?: Float64Array;
  places?: Float64Array;
  layout?: Layout;
}

/** Looks for the longest lifetime at which a greedy cover succeeds. */
export function tryGreedy(
  subject: Subject,
  bounds: Bounds,
  tolerance: number,
  clock: Clock,
  preference: Preference,
): void {
  const { priorities, places, layout = bounds.layout } = preference;
  const geometry = laidOut(subject, { layout });
  let best: Uint32Array | null = null;
  const test = (t: number): Decision => {
    const sequence = earliestDeadlineFirst(geometry.spans(t, places), undefined, priorities);
    const { covered, end } = geometry.passOf(sequence)(t);
    if (covered) best = sequence;
    return { covered, end, change: t };
  };
  // Most tries gain nothing, and this first question shows it.
  const first = bounds.lower * (1 + 0.99 * tolerance);
  const found = explore(subject, bounds, { tolerance, first, clock }, test);
  if (best !== null) offer(subject, bounds, best, found.lower, layout, clock);
}

const greedyTolerance = ({ lower, upper }: Bounds): number =>
  lower > 0 ? Math.min(1e-3, (upper / lower - 1) / 20) : 1e-3;

/** Where each sensor stands when a sequence covers as far as it can. The others are at home, in any lane. */
export function placesOf(spans: Spans, sequence: ArrayLike<number>): Float64Array {
  const { homes, lanes, length } = spans.geometry;
  const places = homes.map((home, i) => home + ((i % lanes) * length) / lanes);
  const cover = new Cover(spans);
  for (let k = 0; k < sequence.length; k++) {
    const { z } = cover;
    if (cover.add(sequence[k])) places[sequence[k]] = Math.min((z + cover.z) / 2, z + spans.size[sequence[k]] / 2);
  }
  return places;
}

/** An order of all the sensors: the sequence, with each of the others where the cover passes its home. */
export function completed(spans: Spans, sequence: number[]): number[] {
  const { homes, count } = spans.geometry;
  if (sequence.length === count) return sequence;
  const used = new Uint8Array(count);
  for (const i of sequence) used[i] = 1;
  const others = ascending(homes).filter((i) => used[i] === 0);
  const cover = new Cover(spans);
  const order: number[] = [];
  let next = 0;
  for (const i of sequence) {
    while (next < others.length && homes[others[next]] <= cover.z) order.push(others[next++]);
    order.push(i);
    cover.add(i);
  }
  return order.concat(Array.from(others.subarray(next)));
}

/**
 * Offers an order as it is, and then as a list of preferences. An order that was tuned for one lifetime has sensors
 * at the very end of their reach. At a longer one they are better kept waiting than passed over.
 */
export function offerOrder(subject: Subject, bounds: Bounds, order: number[], clock: Clock): void {
  const geometry = laidOut(subject, bounds);
  const places = geometry.folded ? placesOf(geometry.spans(bounds.lower), order) : undefined;
  offer(subject, bounds, order);
  const priorities = new Float64Array(order.length);
  for (let k = 0; k < order.length; k++) priorities[order[k]] = k;
  tryGreedy(subject, bounds, greedyTolerance(bounds), clock, { priorities, places });
}

/**
 * Turns places on the barrier into places on the axis. From left to right, each sensor joins the lane that is
 * furthest behind at t. A sensor without a place takes its home.
 */
export function inLanes(geometry: Geometry, t: number, onBarrier: Float64Array): Float64Array {
  const { lanes, homes } = geometry;
  const places = onBarrier.map((s, i) => (Number.isNaN(s) ? homes[i] : geometry.onAxis(s)));
  if (lanes === 1) return places;
  const spans = geometry.spans(t);
  const length = geometry.length / lanes;
  const covers = Array.from({ length: lanes }, (_, lane) => new Cover(spans, lane * length));
  const ends = covers.map(({ z }, lane) => z - lane * length);
  const join = (i: number, lane: number): void => {
    const z = ends[lane] + lane * length;
    const next = ends[lane] < length ? spans.extend(i, z) : z;
    const place = i < geometry.sensors ? places[i] : ends[lane] + spans.size[i] / 2;
    ends[lane] = next > z ? next - lane * length : Math.max(ends[lane], place + spans.size[i] / 2);
    places[i] = Math.min(length, Math.max(0, place)) + lane * length;
  };
  // A stretch that a post watches serves the first lane to get there.
  const stretches = Array.from(places.keys()).filter((i) => i >= geometry.sensors && spans.size[i] > 0);
  stretches.sort((one, other) => spans.left[other] - spans.left[one]);
  for (const i of ascending(places.map((place, i) => place - spans.size[i] / 2))) {
    if (i >= geometry.sensors || spans.size[i] === 0) continue;
    let lane = ends.indexOf(Math.min(...ends));
    for (let next = stretches.at(-1); next !== undefined; next = stretches.at(-1)) {
      const start = spans.left[next];
      const there = Math.min(...ends.filter((end) => end >= start));
      if (there === Infinity || (there > ends[lane] && there > start + spans.size[next] / 4)) break;
      join(stretches.pop() as number, ends.indexOf(there));
      lane = ends.indexOf(Math.min(...ends));
    }
    join(i, lane);
  }
  return places;
}

/** Offers the sensors in the order of their places on the axis: as it is, as preferences, and by deadline. */
export function offerPlaces(
  subject: Subject,
  bounds: Bounds,
  places: Float64Array,
  layout: Layout | undefined,
  clock: Clock,
): void {
  const { geometry } = subject;
  const better = offer(subject, bounds, ascending(places), bounds.lower || bounds.upper, layout);
  clock.count(20 * extendSteps(geometry) * geometry.count);
  if (better && geometry.variable && geometry.count > 3000) return;
  tryGreedy(subject, bounds, greedyTolerance(bounds), clock, { priorities: places, places, layout });
  if (geometry.folded) tryGreedy(subject, bounds, greedyTolerance(bounds), clock, { places, layout });
}

/** How finely the room before each sensor is measured, in halvings of its size. */
const ROOM_HALVINGS = 12;

/** Where a sequence that covers the axis can be parted, before each sensor and after the last. */
export class Partings {
  /** How far the sensors before it get, and at most how far those from it on need them to get. */
  readonly reached: Float64Array;
  private readonly needed: Float64Array;

  constructor(spans: Spans, sequence: number[], clock: Clock) {
    const n = sequence.length;
    const reached = new Float64Array(n + 1).fill(spans.skip(0));
    for (let k = 0; k < n; k++) reached[k + 1] = spans.extend(sequence[k], reached[k]);
    const needed = new Float64Array(n + 1).fill(Math.min(reached[n], spans.geometry.length));
    for (let k = n - 1; k >= 0; k--) {
      const goal = needed[k + 1];
      let [low, high] = [goal - spans.size[sequence[k]], Math.min(goal, reached[k])];
      if (low < high && spans.extend(sequence[k], low) >= goal - spans.gap) high = low;
      for (let halvings = 0; halvings < ROOM_HALVINGS && low < high; halvings++) {
        const middle = (low + high) / 2;
        if (spans.extend(sequence[k], middle) >= goal) high = middle;
        else low = middle;
      }
      needed[k] = Math.max(0, high);
    }
    [this.reached, this.needed] = [reached, needed];
    clock.count((2 + ROOM_HALVINGS) * extendSteps(spans.geometry) * n);
  }

  room(k: number): number {
    return this.reached[k] - this.needed[k];
  }

  /** The parting from `first` to `last` that has most room, and a fair place for it: the middle of that room. */
  best(first: number, last: number): { k: number; z: number } {
    const { reached, needed } = this;
    let k = first;
    for (let j = first + 1; j <= last; j++) if (this.room(j) > this.room(k)) k = j;
    return { k, z: (reached[k] + needed[k]) / 2 };
  }
}
