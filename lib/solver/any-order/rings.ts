// A ring has no left end, so a cover of it begins at a cut. A fixed cut can lose one sensor's overlap and proves nothing.
import { preemptiveReach } from '../bounds/preemptive.js';
import type { Budget, Clock } from '../budget.js';
import { extendSteps, type Geometry, type Layout, NOWHERE, type Spans, type Track } from '../geometry/geometry.js';
import type { Bounds } from '../narrow.js';
import { type Attempt, laidOut, offer, Partings, type Subject } from './sequences.js';

const lengthOf = ({ from, to }: Track): number => to - from;

/** The ways to write a number as a sum, largest part first, from all ones up. */
function partitions(whole: number, largest = whole): number[][] {
  if (whole === 0) return [[]];
  const firsts = Array.from({ length: Math.min(whole, largest) }, (_, k) => k + 1);
  return firsts.flatMap((first) => partitions(whole - first, first).map((rest) => [first, ...rest]));
}

/** A k-fold cover of a ring falls into chains that go round a whole number of times each, k in all. */
function* windings(tracks: readonly Track[], lanes: number, line = 0): Generator<Layout> {
  if (line === tracks.length) yield [];
  else {
    for (const turns of partitions(lanes, tracks[line].closed ? lanes : 1)) {
      for (const rest of windings(tracks, lanes, line + 1)) {
        yield [...turns.map((count) => [line, 0, count]), ...rest];
      }
    }
  }
}

/** Cuts that are tried together: for each piece of the layout, those within its play. */
interface Box {
  layout: Layout;
  /** For each relaxation, a sequence that covered it in the box which this one was split from. */
  sequences: number[][];
}

/** What it takes to set up the search of one box. */
const BOX_STEPS = 4000;

/**
 * Decides t over every cut, by branch and bound. Some sensor covers a ring's first vertex, so only cuts within one
 * sensor's size before it need trying. All cuts within d of u are ruled out at once if `search` refutes either of two
 * relaxations. A cover can be turned until it is cut at u, if each sensor may travel d for nothing and each post
 * watches d further. And it covers the stretch from u + d to u − d + L as it stands.
 */
export function searchCuts(geometry: Geometry, t: number, search: (spans: Spans) => Attempt, budget: Budget): Attempt {
  const { tracks, length } = geometry;
  const plain = geometry.spans(t);
  const largest = plain.size.reduce((most, size) => Math.max(most, size), 0);
  const covers = (layout: Layout, sequence: number[]): boolean => geometry.laidOut(layout).passOf(sequence)(t).covered;
  let proven = plain.proves(NOWHERE);
  const open: Box[] = [];
  for (const winding of windings(tracks, geometry.lanes)) {
    if (!budget.spend(100 * winding.length)) return { answer: 'undecided' };
    const plays = tracks.map((track) => (track.closed ? Math.min(largest, lengthOf(track)) / 2 : 0));
    open.push({ layout: winding.map(([line, , turns]) => [line, -plays[line], turns, plays[line]]), sequences: [] });
  }
  // The widest boxes come first, so that no plateau holds up the search for a yes elsewhere.
  for (const box of open) {
    const { layout } = box;
    const shortened = layout.map(([line, cut, turns, play]) => [
      line,
      cut + play,
      turns - (2 * play) / lengthOf(tracks[line]),
    ]);
    const exact = layout.map((piece) => piece.slice(0, 3));
    const relaxations = shortened.every(([, , turns]) => turns >= 0.5) ? [layout, shortened] : [layout];
    const sequences: number[][] = [];
    for (const [k, relaxed] of relaxations.entries()) {
      if (!budget.spend(BOX_STEPS + 200 * geometry.count)) return { answer: 'undecided' };
      const inherited = box.sequences[k];
      const result: Attempt =
        inherited && covers(relaxed, inherited)
          ? { answer: 'yes', sequence: inherited }
          : search(geometry.laidOut(relaxed).spans(t));
      if (result.answer === 'undecided') return result;
      if (result.answer === 'no') break;
      if (k === 0 && covers(exact, result.sequence)) return { ...result, layout: exact };
      sequences.push(result.sequence);
    }
    if (sequences.length < relaxations.length) continue;
    const widest = layout.reduce((best, piece, p) => (piece[3] > layout[best][3] ? p : best), 0);
    const [line, cut, turns, play] = layout[widest];
    if (play < 1e-15 * length) proven = false;
    else
      for (const way of [1, -1])
        open.push({ layout: layout.with(widest, [line, cut + (way * play) / 2, turns, play / 2]), sequences });
  }
  return proven ? { answer: 'no', stretch: { from: 0, to: length } } : { answer: 'undecided' };
}

/** Slides each cut to where the best sequence lasts longest, by steps that halve. */
export function shiftCuts(subject: Subject, bounds: Bounds, clock: Clock): void {
  const { geometry } = subject;
  const { sequence } = bounds;
  if (geometry.layout === null || sequence === undefined) return;
  const layoutNow = (): Layout => bounds.layout ?? (geometry.layout as Layout);
  const typical = geometry.length / sequence.length;
  const finest = typical * Math.min(0.1, (geometry.count / 300) ** 3);
  for (let step = typical / 2; step > finest && !clock.expired; step /= 2) {
    layoutNow().forEach(([line, , turns], p) => {
      for (const way of geometry.tracks[line].closed ? [step, -step] : []) {
        const shifted = layoutNow().with(p, [line, layoutNow()[p][1] + way, turns]);
        const better = !clock.expired && offer(subject, bounds, sequence, bounds.lower, shifted);
        clock.count((better ? 30 : 2) * extendSteps(geometry) * geometry.count + 300);
        if (better) break;
      }
    });
  }
}

const CENTRING_HALVINGS = 6;

/**
 * With nothing to spare, a cut fixes where every sensor on its ring stands, and the best sequence holds it at one end
 * of its leeway. This puts it in the middle of where the preemptive cover for t succeeds, with the sensors near `places`.
 */
export function centreCuts(geometry: Geometry, t: number, places: Float64Array, clock: Clock): Layout | undefined {
  const { layout, length, count, tracks } = geometry;
  const typical = length / count;
  return layout?.map(([line, cut, turns], p) => {
    const covers = (shift: number): boolean => {
      clock.count(150 * count);
      return preemptiveReach(geometry.laidOut(layout.with(p, [line, cut + shift, turns])).spans(t, places)) >= length;
    };
    const leeway = (way: number): number => {
      let shift = 0;
      if (covers(way)) return way;
      for (let k = 1; k <= CENTRING_HALVINGS && !clock.expired; k++)
        if (covers(shift + way / 2 ** k)) shift += way / 2 ** k;
      return shift;
    };
    return [line, cut + (tracks[line].closed && !clock.expired ? (leeway(typical) + leeway(-typical)) / 2 : 0), turns];
  });
}

/** Cuts each ring afresh where the best sequence has most slack, so that no search is hemmed in by the cut. */
export function recut(subject: Subject, bounds: Bounds, random: () => number, clock: Clock): void {
  const geometry = laidOut(subject, bounds);
  const { sequence, lower } = bounds;
  if (geometry.layout === null || sequence === undefined) return;
  const { tracks } = subject.geometry;
  const spans = geometry.spans(lower);
  const partings = new Partings(spans, sequence, clock);
  const turned: number[] = [];
  let [first, from] = [0, 0];
  const layout = geometry.layout.map(([line, cut, turns]) => {
    const to = from + turns * lengthOf(tracks[line]);
    let last = first;
    while (last < sequence.length && partings.reached[last] < to - spans.gap) last++;
    // The cut goes somewhere in a third of the ring, so that it does not always fall on the same place.
    const third = Math.floor((last - first - 1) / 3);
    const start = first + 1 + Math.floor(random() * (last - first - 1 - third));
    const best = tracks[line].closed && last - first > 1 ? partings.best(start, start + third) : { k: first, z: from };
    for (let k = 0; k < last - first; k++) turned.push(sequence[first + ((best.k - first + k) % (last - first))]);
    const piece = [line, (cut + best.z - from) % lengthOf(tracks[line]), turns];
    [first, from] = [last, to];
    return piece;
  });
  // The new cut is worth having at the same lifetime too.
  const trial: Bounds = { lower: 0, upper: bounds.upper };
  offer(subject, trial, turned, lower, layout);
  if (trial.lower >= lower) Object.assign(bounds, trial);
}
