// A long barrier is worked on in windows: parts of the best sequence, each with the stretch that it must cover. Since
// `extend` is monotone, windows can be reordered apart and spliced. The weakest come first, and only they need much work.
import { between } from '../accuracy.js';
import { movePrices } from '../bounds/prices.js';
import { Budget, Clock } from '../budget.js';
import type { Spans, Stretch } from '../geometry/geometry.js';
import { type Bounds, isClosed } from '../narrow.js';
import { identity } from '../sorting.js';
import { depthAt, improve } from './improve.js';
import { type Proof, prove, tunePrices } from './pricing.js';
import { recut } from './rings.js';
import { completed, explore, extendSteps, laidOut, offer, Partings, type Subject, tryGreedy } from './sequences.js';

/** A window holds at least so many sensors, and so many times those that reach one point. */
const WINDOW = 1500;
const WINDOW_DEPTHS = 8;
/** Where sensors reach so far that it would have to be wider than this, cuts cost more than windows save. */
const WIDEST_FIRST = 6000;
export const FEWEST_FOR_WINDOWS = 4 * WINDOW;
/** So many windows tell whether the weakness is local. */
const TELLING = 2;
/** What a window may spend on each of its sensors in the first round. */
const WINDOW_STEPS = 3000;
/** The factors by which windows and their allowances grow from round to round. */
const WIDENING = 1.3;
const WINDOW_GROWTH = 2;
/** Cuts are made for a lifetime shorter by this share. At its own limit, a sequence has no room far back from its weak part. */
const EASING = 0.005;
/** A cut needs this share of the room that is usual. */
const AMPLE = 0.9;

/** A window's sensors in a better order, as plain JSON. */
export interface Patch {
  /** Where the window begins in the sequence. */
  first: number;
  sequence: number[];
  lifetime: number;
}

/** The sequence from `first` up to `end` covers the stretch, whatever the others do. */
interface Window extends Stretch {
  first: number;
  end: number;
}

/** One job's place in a round. */
interface Share {
  round: number;
  size: number;
  index: number;
  count: number;
}

/** How many sensors a window of this round holds; null if the barrier is better worked on whole. */
export function windowSize(subject: Subject, bounds: Bounds, round: number): number | null {
  const { count } = subject.geometry;
  if (count < FEWEST_FOR_WINDOWS || bounds.sequence?.length !== count) return null;
  const first = Math.max(WINDOW, WINDOW_DEPTHS * depthAt(subject, bounds));
  if (first > WIDEST_FIRST || 3 * first > count) return null;
  return Math.ceil(Math.min(count / 3, first * WIDENING ** (round - 1)));
}

/** Gives every sensor a place in the sequence, so that some window has it, and moves each ring's cut. */
export function readyForWindows(subject: Subject, bounds: Bounds, random: () => number): void {
  if (bounds.sequence === undefined || isClosed(subject, bounds)) return;
  recut(subject, bounds, random, new Clock(Infinity));
  bounds.sequence = completed(laidOut(subject, bounds).spans(bounds.lower), bounds.sequence);
}

/** Cuts only where the sequence has room to spare, so that a weak part lies in one window however long it is. */
function cutWindows(spans: Spans, sequence: number[], size: number, clock: Clock): Window[] {
  const { length } = spans.geometry;
  const partings = new Partings(spans, sequence, clock);
  const rooms = Float64Array.from({ length: 101 }, (_, k) => partings.room(Math.floor((k * sequence.length) / 101)));
  const ample = AMPLE * rooms.sort()[60];
  const windows: Window[] = [];
  let [first, from] = [0, 0];
  for (let aim = size; aim < sequence.length - size / 2; aim += size >> 2) {
    const { k, z } = partings.best(aim - (size >> 2), aim);
    if (!(partings.room(k) >= ample && z > from && partings.reached[k] < length)) continue;
    windows.push({ first, end: k, from, to: z });
    [first, from, aim] = [k, z, k + size - (size >> 2)];
  }
  return [...windows, { first, end: sequence.length, from, to: length }];
}

/** The windows that do not last until the upper bound, as subjects of their own, from the weakest on. */
function weakWindows(subject: Subject, bounds: Bounds, size: number, clock: Clock) {
  const { accuracy, alpha, floor, ceiling } = subject;
  const { lower, upper, sequence = [] } = bounds;
  const whole = laidOut(subject, bounds);
  const tolerance = Math.min(1e-3, (upper / lower - 1) / 30);
  clock.count(20 * extendSteps(whole) * whole.count);
  return cutWindows(whole.spans(lower * (1 - EASING)), sequence, size, clock)
    .flatMap((window) => {
      const sensors = sequence.slice(window.first, window.end);
      const geometry = whole.part(window, sensors);
      const part: Subject = { geometry, length: geometry.length, accuracy, alpha, floor, ceiling };
      const decide = geometry.passOf(identity(sensors.length));
      if (clock.expired || decide(upper).covered) return [];
      return [
        {
          window,
          sensors,
          part,
          lifetime: explore(part, bounds, { tolerance, steps: extendSteps(whole), clock }, decide).lower,
        },
      ];
    })
    .sort((one, other) => one.lifetime - other.lifetime);
}

/**
 * Works on this job's share of the weak windows, and lowers the upper bound by their prices. A window is left alone
 * once it outlasts the weakest so far by a margin. Spare jobs go over the weakest windows in other ways:
 * some only anneal and some only tune, each with another allowance.
 */
export function improveWindows(
  subject: Subject,
  bounds: Bounds,
  { round, size, index, count }: Share,
  random: () => number,
  clock: Clock,
): { patches: Patch[]; proof?: Proof; spread: boolean } {
  const weak = weakWindows(subject, bounds, size, clock);
  const patches: Patch[] = [];
  const alone = count === 1;
  const lap = Math.floor(index / weak.length);
  let proof: Proof | undefined;
  let level = Infinity;
  const { upper } = bounds;
  const ownBounds: number[] = [];
  // The weakness is spread if the windows' prices prove far less for the fleet than they do for the windows.
  const isSpread = (): boolean =>
    ownBounds.length >= TELLING && bounds.upper > between(Math.min(...ownBounds), upper, 0.6);
  for (let w = index % weak.length; w < weak.length && !clock.expired && !(alone && isSpread()); w += count) {
    const { window, sensors, part, lifetime } = weak[w];
    const goal = level < bounds.upper ? between(level, bounds.upper, 0.5) : bounds.upper;
    if (lifetime >= goal) break;
    const own: Bounds = { lower: 0, upper: goal };
    offer(part, own, identity(sensors.length), lifetime);
    if (!part.geometry.variable) tryGreedy(part, own, 1e-4, clock, {});
    const steps = WINDOW_STEPS * sensors.length * WINDOW_GROWTH ** (round - 1 - 2.5 * ((0.618 * lap) % 1));
    const work = { steps, prices: lap % 2 === 0, anneals: true, firstProbe: 0 };
    const bounding = lap % 4 === 2 && part.geometry.variable && own.lower > 0;
    let found: Proof | undefined;
    if (bounding) found = tunePrices(part, own, new Budget(clock, 3 * steps));
    else if (!isClosed(part, own)) found = improve(part, own, work, {}, random, clock).proof;
    if (own.sequence === undefined) continue;
    const order = completed(part.geometry.spans(own.lower), own.sequence);
    patches.push({ first: window.first, sequence: order.map((j) => sensors[j]), lifetime: own.lower });
    level = Math.min(level, own.lower);
    if (found === undefined) continue;
    // The window's bound holds only for its own sensors, but its prices can be put to the whole fleet. That is quick
    // beside the work that it crowns, so it is done even if time has run out.
    const known = { lower: Math.max(bounds.lower, found.lifetime * (1 - 1e-4)), upper: bounds.upper };
    const prices = movePrices(found.prices, part.geometry, subject.geometry);
    const hopes = { error: Math.max(1e-3, found.lifetime / own.lower - 1), likely: found.lifetime * 1.001 };
    proof = prove(subject, known, prices, hopes, clock.expired ? new Clock(Infinity) : clock) ?? proof;
    bounds.upper = known.upper;
    ownBounds.push(found.lifetime);
  }
  return { patches, proof, spread: isSpread() };
}

/**
 * Puts the best patch of each window into the sequence. If that does not last as long, because a window that was left
 * alone needed more than its cut allowed, it takes only the patches that get as far as the old order did.
 */
export function splice(subject: Subject, bounds: Bounds, patches: Patch[]): void {
  const { sequence: old, lower } = bounds;
  if (old === undefined || patches.length === 0) return;
  const geometry = laidOut(subject, bounds);
  const spans = geometry.spans(lower);
  const through = (sensors: number[], from: number): number => sensors.reduce((z, i) => spans.extend(i, z), from);
  const ranked = patches.toSorted((one, other) => one.first - other.first || other.lifetime - one.lifetime);
  for (const careful of [false, true]) {
    const sequence = old.slice();
    let [k, z] = [0, spans.skip(0)];
    for (const patch of ranked) {
      if (patch.first < k) continue;
      if (careful) {
        z = through(old.slice(k, patch.first), z);
        k = patch.first;
        const end = through(patch.sequence, z);
        if (end < through(old.slice(k, k + patch.sequence.length), z)) continue;
        z = end;
      }
      k = patch.first;
      for (const i of patch.sequence) sequence[k++] = i;
    }
    if (!geometry.passOf(sequence)(lower).covered) continue;
    // It is worth having at the same lifetime too, since the windows that were mended need no more work.
    if (!offer(subject, bounds, sequence)) bounds.sequence = sequence;
    return;
  }
}
