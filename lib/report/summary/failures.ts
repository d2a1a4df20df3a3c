// What opens if one working sensor fails, and which idle sensor could hold that longest.
import {
  type Deployment,
  drawOf,
  fixedRadiusOf,
  maxRadiusOf,
  moveCostOf,
  type Problem,
  senseCostOf,
  sensePowerOf,
} from '../../model/problem.js';
import { type Layout, layoutOf, type Point, type Stretch, watchedBy } from '../../model/site.js';

/** A part of the barrier under this fraction of its length is the work of rounding. */
const SLIVER = 1e-9;
/** One stand-in beats another only by more than this fraction. */
const MARGIN = 1 + 1e-9;
/** On a ring a stand-in leaves out one of the spaces between an opening's pieces. So many of the widest are tried. */
const MAX_SPACES = 8;

export interface StandIn {
  sensor: number;
  travel: number;
  /** Counted from when it sets out, since an idle sensor draws nothing. */
  lasts: number;
}

/** The parts of the barrier, with its lines laid end to end, that have no watcher to spare: from, to, from, to and so on. */
function withoutSpare(problem: Problem, deployment: Deployment, working: number[]): number[] {
  const { offsets, length } = layoutOf(problem);
  const [froms, tos]: number[][] = [[], []];
  for (const i of working) {
    for (const { line, from, to } of watchedBy(problem, deployment, i)) {
      if (!(to > from)) continue;
      froms.push(offsets[line] + from);
      tos.push(offsets[line] + to);
    }
  }
  const [rises, falls] = [Float64Array.from(froms).sort(), Float64Array.from(tos).sort()];
  const needed = problem.coverage ?? 1;
  const edges = [0];
  for (let rise = 0, fall = 0; fall < falls.length; ) {
    if (rise < rises.length && rises[rise] < falls[fall]) {
      if (++rise - fall === needed + 1) edges.push(rises[rise - 1]);
    } else if (rise - ++fall === needed) {
      if (falls[fall - 1] - edges[edges.length - 1] > SLIVER * length) edges.push(falls[fall - 1]);
      else edges.pop();
    }
  }
  return [...edges, length];
}

/** For a working sensor, the stretches that would have too few watchers without it, in order. */
export function openings(problem: Problem, deployment: Deployment, working: number[]): (sensor: number) => Stretch[] {
  const { offsets, length } = layoutOf(problem);
  const edges = withoutSpare(problem, deployment, working);
  const within = ({ line, from, to }: Stretch): Stretch[] => {
    let [low, high] = [0, edges.length / 2];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (edges[2 * middle + 1] <= offsets[line] + from) low = middle + 1;
      else high = middle;
    }
    const parts: Stretch[] = [];
    for (let k = 2 * low; edges[k] < offsets[line] + to; k += 2) {
      parts.push({
        line,
        from: Math.max(from, edges[k] - offsets[line]),
        to: Math.min(to, edges[k + 1] - offsets[line]),
      });
    }
    return parts.filter((part) => part.to - part.from > SLIVER * length);
  };
  return (sensor) =>
    watchedBy(problem, deployment, sensor)
      .flatMap(within)
      .sort((a, b) => a.line - b.line || a.from - b.from);
}

/** A stretch that takes in a whole opening, by its middle. On a ring it may run round the join. */
interface Span {
  line: number;
  middle: number;
  half: number;
}

/** None if the opening lies on several lines, since a sensor that moves watches only its own. */
function spansOf(layout: Layout, pieces: Stretch[]): Span[] {
  const [{ line, from }, last] = [pieces[0], pieces[pieces.length - 1]];
  if (last.line !== line) return [];
  const length = layout.lengths[line];
  const span = (start: number, end: number): Span => ({
    line,
    middle: ((start + end) / 2) % length,
    half: (end - start) / 2,
  });
  const wrapped = layout.isRing(line) ? pieces.slice(1).map((piece, k) => span(piece.from, pieces[k].to + length)) : [];
  return [span(from, last.to), ...wrapped].sort((a, b) => a.half - b.half).slice(0, MAX_SPACES);
}

/** The search among the idle sensors for one opening. */
class StandInSearch {
  best: StandIn = { sensor: -1, travel: 0, lasts: 0 };
  private readonly layout: Layout;

  constructor(private readonly problem: Problem) {
    this.layout = layoutOf(problem);
  }

  /** What a sensor that has travelled so far lasts at a radius. If it cannot arrive, the energy that it lacks, as less than 0. */
  private lasts(i: number, travel: number, radius: number): number {
    const left = this.problem.battery[i] - (travel > 0 ? moveCostOf(this.problem, i) * travel : 0);
    return left > 0 ? left / drawOf(this.problem, i, radius) : left;
  }

  private distance(i: number, [x, y]: Point): number {
    const [dx, dy] = [x - this.problem.x[i], y - (this.problem.y?.[i] ?? 0)];
    return Math.sqrt(dx * dx + dy * dy);
  }

  /** The radius at which a sensor would work if it needed `needed`; 0 if it cannot have that. */
  private radius(i: number, needed: number): number {
    const fixed = fixedRadiusOf(this.problem, i);
    const most = fixed || maxRadiusOf(this.problem, i);
    return needed > most * MARGIN ? 0 : fixed || Math.min(needed, most);
  }

  private offer(sensor: number, travel: number, radius: number): void {
    const lasts = radius > 0 ? this.lasts(sensor, travel, radius) : 0;
    if (lasts > this.best.lasts * MARGIN) this.best = { sensor, travel, lasts };
  }

  /** A post must see the farthest point of the opening, which is one of its `corners`. */
  tryPost(i: number, corners: Point[]): void {
    let needed = 0;
    for (const corner of corners) {
      const distance = this.distance(i, corner);
      if (distance <= needed) continue;
      needed = distance;
      const radius = this.radius(i, needed);
      if (radius === 0 || this.lasts(i, 0, radius) <= this.best.lasts) return;
    }
    this.offer(i, 0, this.radius(i, needed));
  }

  /** A quick first answer, against which most sensors need no search. */
  tryMiddle(i: number, { half }: Span, centre: Point): void {
    this.offer(i, this.distance(i, centre), this.radius(i, half));
  }

  /** A sensor whose radius is more than the span needs may stop short of its middle, by the difference. */
  tryAround(i: number, { line, middle, half }: Span, centre: Point): void {
    const { problem, layout } = this;
    const [least, fixed, length] = [this.radius(i, half), fixedRadiusOf(problem, i), layout.lengths[line]];
    if (least === 0) return;
    let most = fixed || maxRadiusOf(problem, i);
    if (!fixed && senseCostOf(problem, i) > 0) {
      // No wider radius could outlast the best so far, even without a step.
      const spare = problem.battery[i] / this.best.lasts - sensePowerOf(problem, i);
      most = Math.min(most, (Math.max(0, spare) / senseCostOf(problem, i)) ** (1 / problem.alpha));
    }
    const slack = Math.max(0, most - half);
    const isRing = layout.isRing(line);
    const seesAll = isRing && 2 * most >= length;
    const nearest = seesAll ? 0 : Math.max(0, this.distance(i, centre) - slack);
    if (!(this.lasts(i, nearest, least) > this.best.lasts * MARGIN)) return;
    if (seesAll) this.searchPlaces(i, line, 0, length, () => fixed || length / 2, 0);
    for (const target of isRing ? [middle, middle - length, middle + length] : [middle]) {
      const [from, to] = [Math.max(0, target - slack), Math.min(length, target + slack)];
      if (from <= to) this.searchPlaces(i, line, from, to, (at) => fixed || half + Math.abs(at - target), target);
    }
  }

  /**
   * Branch and bound over the sides from `from` to `to`. The radius is least at `target`, and the travel changes by no
   * more than the place does.
   */
  private searchPlaces(
    i: number,
    line: number,
    from: number,
    to: number,
    radiusAt: (at: number) => number,
    target: number,
  ): void {
    const { layout } = this;
    const travelTo = (at: number): number => this.distance(i, layout.pointAt(line, at));
    const visit = (low: number, high: number, first: number, last: number): void => {
      const nearest = Math.max(0, (travelTo(low) + travelTo(high) - (high - low)) / 2);
      if (!(this.lasts(i, nearest, radiusAt(Math.max(low, Math.min(high, target)))) > this.best.lasts * MARGIN)) return;
      if (first === last) {
        // Along one side the energy left is concave and the draw convex, so their ratio has one peak.
        const at = peak(low, high, (place) => this.lasts(i, travelTo(place), radiusAt(place)));
        this.offer(i, travelTo(at), radiusAt(at));
        return;
      }
      const side = (first + last + 1) >> 1;
      const vertex = layout.along[side];
      const halves = [() => visit(low, vertex, first, side - 1), () => visit(vertex, high, side, last)];
      for (const half of travelTo(low) <= travelTo(high) ? halves : halves.reverse()) half();
    };
    visit(from, to, layout.sideAt(line, from), layout.sideAt(line, to));
  }
}

/** Where a function with one peak is greatest, by golden sections. */
function peak(low: number, high: number, height: (at: number) => number): number {
  const golden = (Math.sqrt(5) - 1) / 2;
  let [left, right] = [high - golden * (high - low), low + golden * (high - low)];
  let [atLeft, atRight] = [height(left), height(right)];
  for (let step = 0; step < 48; step++) {
    if (atLeft >= atRight) {
      [high, right, atRight] = [right, left, atLeft];
      left = high - golden * (high - low);
      atLeft = height(left);
    } else {
      [low, left, atLeft] = [left, right, atRight];
      right = low + golden * (high - low);
      atRight = height(right);
    }
  }
  return atLeft >= atRight ? left : right;
}

/** The idle sensor that could watch all of an opening for longest, moving once from its start. A given order does not bind it. */
export function bestStandIn(problem: Problem, idle: number[], pieces: Stretch[]): StandIn | undefined {
  if (pieces.length === 0) return undefined;
  const layout = layoutOf(problem);
  const search = new StandInSearch(problem);
  const moves = (i: number): boolean => moveCostOf(problem, i) < Infinity;
  for (const span of spansOf(layout, pieces)) {
    const centre = layout.pointAt(span.line, span.middle);
    for (const i of idle) if (moves(i)) search.tryMiddle(i, span, centre);
    for (const i of idle) if (moves(i)) search.tryAround(i, span, centre);
  }
  let corners: Point[] | undefined;
  for (const i of idle) {
    if (moves(i)) continue;
    corners ??= pieces.flatMap((piece) => layout.pathOf(piece));
    search.tryPost(i, corners);
  }
  return search.best.sensor < 0 ? undefined : search.best;
}
