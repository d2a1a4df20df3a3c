// A long barrier is worked on in windows: parts of the best sequence, each with the stretch that it must cover. Since
// `extend` is monotone, windows can be reordered apart and spliced.
import type { Clock } from '../budget.js';
import type { Geometry, Layout, Stretch } from '../geometry/geometry.js';
import { type Bounds, isClosed, narrow } from '../narrow.js';
import { depthAt, type Progress } from './improve.js';
import type { Pricing } from './pricing.js';
import { recut } from './rings.js';
import { completed, laidOut, Partings, type Subject } from './sequences.js';

/** From so many sensors on, three windows are enough to pay. */
export const LONG_FLEET = 6000;
/** A smaller fleet needs so many sensors and so many windows, and with variable radii no more than so many at a point. */
const FEWEST_FOR_WINDOWS = 1000;
const FEWEST_WINDOWS = 8;
const SHALLOW = 15;
/** A window starts with at least so many sensors, and so many times those that reach one point. */
const WINDOW = 120;
const FIXED_WINDOW = 240;
const WINDOW_DEPTHS = 6;
/** Where sensors reach so far that it would have to be wider than this, cuts cost more than windows save. */
const WIDEST = 6000;
/** Cuts are made for a lifetime shorter by this share. At its own limit, a sequence has no room far back from its weak part. */
const EASING = 0.002;
/** A window may fall short by so many gaps, or rounding would rule out one that has nothing to spare. */
const HAIR = 4;
/** A cut needs this share of the room that is usual. */
const AMPLE = 0.7;
/** A spliced sequence is tried up to this share above its weakest window, in so many parts. */
const ROOM = 0.002;
const ROOM_PARTS = 64;
/** So many of the weakest windows keep their prices for the next round. */
const KEPT = 4;

/** The sequence from `first` up to `end` covers the stretch for `lifetime`, whatever the others do. Plain JSON. */
export interface Window extends Stretch, Progress {
  first: number;
  end: number;
  lifetime: number;
  /** How many ways to lengthen its lifetime have fallen short. */
  turns: number;
  /** Prices on its surroundings. */
  around?: Pricing;
  /** Whether it needs the sensors across a ring's cut. */
  hemmed?: boolean;
}

/** A window, or several joined, with its sensors in a new order. */
export interface Patch extends Window {
  sequence: number[];
}

/** How many sensors a window holds at first; null if the barrier is better worked on whole. */
export function windowSize(subject: Subject, bounds: Bounds): number | null {
  const { count, lanes, variable } = subject.geometry;
  // A window lies in one lane, and could not trade with the others.
  if (count < FEWEST_FOR_WINDOWS || lanes > 1 || bounds.lower === 0) return null;
  const depth = depthAt(subject, bounds);
  const size = Math.ceil(Math.max(variable ? WINDOW : FIXED_WINDOW, WINDOW_DEPTHS * depth));
  if (count >= LONG_FLEET) return size > WIDEST || 3 * size > count ? null : size;
  return FEWEST_WINDOWS * size > count || (variable && depth > SHALLOW) ? null : size;
}

/**
 * Moves each ring's cut, gives every sensor a place in the sequence, and cuts that where it has room to spare, so that
 * a weak part lies in one window however long it is.
 */
export function cutWindows(subject: Subject, bounds: Bounds, random: () => number, clock: Clock): Window[] | undefined {
  const size = windowSize(subject, bounds);
  if (size === null) return undefined;
  recut(subject, bounds, random, clock);
  const lifetime = bounds.lower * (1 - EASING);
  const spans = laidOut(subject, bounds).spans(lifetime);
  const sequence = completed(spans, bounds.sequence as number[]);
  bounds.sequence = sequence;
  const { length } = spans.geometry;
  const partings = new Partings(spans, sequence, clock);
  const rooms = Float64Array.from({ length: 101 }, (_, k) => partings.room(Math.floor((k * sequence.length) / 101)));
  const ample = Math.max(0, AMPLE * rooms.sort()[60]);
  const cuts = [{ k: 0, z: 0 }];
  for (let aim = size; aim < sequence.length - size / 2; aim += size >> 2) {
    const { k, z } = partings.best(aim - (size >> 1), aim);
    if (!(partings.room(k) >= ample && z > cuts[cuts.length - 1].z && partings.reached[k] < length)) continue;
    cuts.push({ k, z });
    aim = k + size;
  }
  return cuts.map(({ k, z }, w) => {
    const next = cuts[w + 1] ?? { k: sequence.length, z: length };
    return {
      first: k,
      end: next.k,
      from: z,
      to: next.z - (next.z < length ? HAIR * spans.gap : 0),
      lifetime,
      turns: 0,
    };
  });
}

/** Whether a window of a lone ring lies at its cut, with enough others that the cut can go between two of them. */
export const isAtCut = ({ layout }: Geometry, windows: Window[], window: Window): boolean =>
  layout?.length === 1 && windows.length > 2 && (window === windows[0] || window === windows.at(-1));

/**
 * A window cannot take in its neighbour across a ring's cut. If one needs to, the cut moves to where the two strongest
 * windows meet. Returns the windows from there on; none if rounding spoils that.
 */
export function turnRing(subject: Subject, bounds: Bounds, windows: Window[]): Window[] | undefined {
  if (!windows.some(({ hemmed }) => hemmed)) return windows;
  if (windows.length === 1) return undefined;
  const { layout, length, count } = laidOut(subject, bounds);
  const strength = (w: number): number => Math.min(windows[w - 1].lifetime, windows[w].lifetime);
  const inward = (w: number): number => Math.min(w, windows.length - w);
  const seams = Array.from(windows.keys()).slice(1);
  const [seam] = seams.sort((v, w) => strength(w) - strength(v) || inward(w) - inward(v));
  const { first: k, from: z } = windows[seam];
  const before = bounds.sequence as number[];
  const sequence = [...before.slice(k), ...before.slice(0, k)];
  const turned = (layout as Layout).map(([line, cut, turns]) => [line, (cut + z) % length, turns]);
  if (!laidOut(subject, { layout: turned }).passOf(sequence)(bounds.lower).covered) return undefined;
  Object.assign(bounds, { sequence, layout: turned });
  return [...windows.slice(seam), ...windows.slice(0, seam)].map(({ hemmed, ...window }) => {
    const [places, shift] = window.first < k ? [count - k, length - z] : [-k, -z];
    const [first, end] = [window.first + places, window.end + places];
    const to = end === count ? length : window.to + shift;
    return { ...window, first, end, from: window.from + shift, to, around: undefined };
  });
}

export const within = (one: Window, other: Window): boolean => one.first >= other.first && one.end <= other.end;

const sharpness = (pricing: Pricing | undefined): number => pricing?.tuning?.sharpness ?? 0;

/** The best order that some jobs found for one window, with the best of their prices. */
function bestOf(rivals: Patch[]): Patch {
  const top = (rank: (patch: Patch) => number): Patch =>
    rivals.reduce((best, patch) => (rank(patch) > rank(best) ? patch : best));
  return {
    ...top(({ lifetime }) => lifetime),
    turns: top(({ turns }) => turns).turns,
    ...(rivals.some(({ hemmed }) => hemmed) && { hemmed: true }),
    pricing: top(({ pricing }) => sharpness(pricing)).pricing,
    around: top(({ around }) => sharpness(around)).around,
  };
}

/** Only the weakest keep their prices, which take much space. */
export function trimmed<T extends Window>(windows: T[]): T[] {
  const priced = windows.filter(({ pricing, around }) => pricing ?? around);
  const kept = new Set(priced.sort((one, other) => one.lifetime - other.lifetime).slice(0, KEPT));
  return windows.map((window) => (kept.has(window) ? window : { ...window, pricing: undefined, around: undefined }));
}

/**
 * Puts patches into the sequence, and returns the windows that it then has. Of patches that overlap, those with the
 * weakest window come first, and of those the widest, unless narrower ones together do better. If rounding spoils the
 * whole, it stays as it was.
 */
export function splice(subject: Subject, bounds: Bounds, windows: Window[], patches: Patch[]): Window[] | undefined {
  if (patches.length === 0) return windows;
  const apart = (one: Window, other: Window): boolean => one.end <= other.first || other.end <= one.first;
  const lifetimeAt = (window: Window, wide: Window): number =>
    Math.max(
      window.lifetime,
      ...patches
        .filter((patch) => within(window, patch) && within(patch, wide) && !within(wide, patch))
        .map(({ lifetime }) => lifetime),
    );
  const isOutdone = (wide: Patch): boolean =>
    windows.every((window) => apart(window, wide) || lifetimeAt(window, wide) > wide.lifetime);
  const sequence = (bounds.sequence as number[]).slice();
  const taken: Window[] = [];
  const need = (patch: Patch): number =>
    Math.min(...windows.filter((window) => within(window, patch)).map(({ lifetime }) => lifetime));
  const ranked = patches.map((patch) => ({ ...patch, need: need(patch), size: patch.end - patch.first }));
  for (const { first, end } of ranked.sort((one, other) => one.need - other.need || other.size - one.size)) {
    const best = bestOf(patches.filter((patch) => patch.first === first && patch.end === end));
    if (!taken.every((window) => apart(window, best)) || isOutdone(best)) continue;
    const { sequence: order, ...window } = best;
    for (let k = first; k < end; k++) sequence[k] = order[k - first];
    taken.push(window);
  }
  const all = [...taken, ...windows.filter((window) => taken.every((other) => apart(window, other)))];
  const weakest = Math.min(...all.map(({ lifetime }) => lifetime));
  const decide = laidOut(subject, bounds).passOf(sequence);
  const lower = [weakest, bounds.lower].find((t) => t >= bounds.lower && decide(t).covered);
  if (lower === undefined) return undefined;
  // It is worth having at the same lifetime too, since the windows that were mended need no more work.
  Object.assign(bounds, { lower, upper: Math.max(lower, bounds.upper), sequence });
  // The room at the cuts is worth a little more, and whole passes are dear.
  const room = { lower, upper: Math.min(bounds.upper, lower * (1 + ROOM)) };
  const tolerance = Math.max(1e-10, (room.upper / lower - 1) / ROOM_PARTS);
  const { length, alpha, floor } = subject;
  if (!isClosed(subject, bounds))
    narrow({ accuracy: { tolerance, epsilon: null }, length, alpha, floor, decide }, room, lower * (1 + tolerance / 2));
  bounds.lower = room.lower;
  return trimmed(all.sort((one, other) => one.first - other.first));
}
