// Where a deployment's sensors stand and what they watch, for the verifier, the writers and the report. It takes the
// plain line as a site with one line from [0, 0] to [length, 0]. The solver and the proof checker have their own geometry.
import geographiclib from 'geographiclib-geodesic';
import { type Barrier, type Deployment, drawOf, type Globe, moveCostOf, type Problem } from './problem.js';

export type { Barrier };

/** `[x, y]`, or `[lon, lat]` on the globe. */
export type Point = [number, number];

/** A part of one line, by distances from its first vertex. */
export interface Stretch {
  line: number;
  from: number;
  to: number;
}

const { WGS84, DISTANCE, AZIMUTH } = geographiclib.Geodesic;
const DEGREE = Math.PI / 180;

/** The length in metres of the geodesic between two `[lon, lat]`. */
export function metresBetween(from: readonly number[], to: readonly number[]): number {
  return WGS84.Inverse(from[1], from[0], to[1], to[0], DISTANCE).s12 as number;
}

export function toPlane({ centre }: Pick<Globe, 'centre'>, lon: number, lat: number): Point {
  const { s12 = 0, azi1 = 0 } = WGS84.Inverse(centre[1], centre[0], lat, lon, DISTANCE | AZIMUTH);
  return [s12 * Math.sin(azi1 * DEGREE), s12 * Math.cos(azi1 * DEGREE)];
}

/** The longitude is from -180 to 180. */
export function toGlobe({ centre }: Pick<Globe, 'centre'>, x: number, y: number): Point {
  const { lon2 = 0, lat2 = 0 } = WGS84.Direct(centre[1], centre[0], Math.atan2(x, y) / DEGREE, Math.hypot(x, y));
  return [lon2, lat2];
}

/** A point of the plane in the coordinates that the user gave. */
export function asGiven({ globe }: Problem, point: Point): Point {
  return globe === undefined ? point : toGlobe(globe, point[0], point[1]);
}

function plainBarrier(length: number): Barrier {
  return { x: Float64Array.of(0, length), y: new Float64Array(2), starts: Uint32Array.of(0, 2) };
}

/** A barrier with its distances worked out. Each query takes time logarithmic in the vertices, plus what it returns. */
export class Layout {
  /** For each vertex, its distance along its line. */
  readonly along: Float64Array;
  /** For each vertex but a line's last, the unit vector along the side that starts there. */
  private readonly ux: Float64Array;
  private readonly uy: Float64Array;
  readonly lengths: Float64Array;
  /** Where each line begins when they are laid end to end, and then where the last one ends. */
  readonly offsets: Float64Array;
  /** A binary tree over runs of vertices, with the least x and y and the greatest x and y of each. */
  private boxes: Float64Array | undefined;

  constructor(readonly barrier: Barrier) {
    const { x, y, starts } = barrier;
    this.along = new Float64Array(x.length);
    this.ux = new Float64Array(x.length);
    this.uy = new Float64Array(x.length);
    this.lengths = new Float64Array(starts.length - 1);
    this.offsets = new Float64Array(starts.length);
    const total = compensatedSum();
    for (let line = 0; line < this.lengths.length; line++) {
      const add = compensatedSum();
      for (let v = starts[line] + 1; v < starts[line + 1]; v++) {
        const side = Math.hypot(x[v] - x[v - 1], y[v] - y[v - 1]);
        this.along[v] = add(side);
        this.ux[v - 1] = (x[v] - x[v - 1]) / side;
        this.uy[v - 1] = (y[v] - y[v - 1]) / side;
      }
      this.lengths[line] = this.along[starts[line + 1] - 1];
      this.offsets[line + 1] = total(this.lengths[line]);
    }
  }

  get length(): number {
    return this.offsets[this.lengths.length];
  }

  isRing(line: number): boolean {
    const { x, y, starts } = this.barrier;
    const [first, last] = [starts[line], starts[line + 1] - 1];
    return x[first] === x[last] && y[first] === y[last];
  }

  /** The first vertex of the side on which `at` lies. */
  sideAt(line: number, at: number): number {
    const { starts } = this.barrier;
    return lastAtMost(this.along, at, starts[line], starts[line + 1] - 2);
  }

  /** The line on which a distance along all lines, laid end to end, falls. */
  lineAt(distance: number): number {
    return lastAtMost(this.offsets, distance, 0, this.lengths.length - 1);
  }

  pointAt(line: number, at: number): Point {
    const { x, y } = this.barrier;
    const v = this.sideAt(line, at);
    if (at >= this.along[v + 1]) return [x[v + 1], y[v + 1]];
    return [x[v] + (at - this.along[v]) * this.ux[v], y[v] + (at - this.along[v]) * this.uy[v]];
  }

  /** From a point to a place on a line. Differences are taken first, which keeps the digits that large coordinates lose. */
  distanceTo(line: number, at: number, px: number, py: number): number {
    const side = this.sideAt(line, at);
    const v = at >= this.along[side + 1] ? side + 1 : side;
    const dx = this.barrier.x[v] - px + (at - this.along[v]) * this.ux[v];
    const dy = this.barrier.y[v] - py + (at - this.along[v]) * this.uy[v];
    return Math.sqrt(dx * dx + dy * dy);
  }

  /** A stretch's ends and the vertices between them. */
  pathOf({ line, from, to }: Stretch): Point[] {
    const { x, y, starts } = this.barrier;
    const path = [this.pointAt(line, from)];
    for (let v = this.sideAt(line, from) + 1; v < starts[line + 1] - 1 && this.along[v] < to; v++)
      path.push([x[v], y[v]]);
    path.push(this.pointAt(line, to));
    return path;
  }

  /** What lies within `radius` of `at`, measured along the line: two stretches where that takes in a ring's join. */
  around(line: number, at: number, radius: number): Stretch[] {
    const length = this.lengths[line];
    const from = at - radius;
    const to = at + radius;
    const within = { line, from: Math.max(0, from), to: Math.min(length, to) };
    if ((from >= 0 && to <= length) || !this.isRing(line)) return [within];
    if (2 * radius >= length) return [{ line, from: 0, to: length }];
    return from < 0
      ? [{ line, from: length + from, to: length }, within]
      : [within, { line, from: 0, to: to - length }];
  }

  /** What lies within `radius` of a point as the crow flies, in order. No two of the stretches overlap. */
  inSight(px: number, py: number, radius: number): Stretch[] {
    const { starts } = this.barrier;
    const boxes = this.boxTree();
    const stretches: Stretch[] = [];
    let line = 0;
    const add = (from: number, to: number): void => {
      const last = stretches.at(-1);
      if (last?.line === line && from <= last.to) last.to = Math.max(last.to, to);
      else if (to > from) stretches.push({ line, from, to });
    };
    const visit = (node: number, first: number, last: number): void => {
      const [left, low] = [boxes[4 * node] - px, boxes[4 * node + 1] - py];
      const [right, high] = [boxes[4 * node + 2] - px, boxes[4 * node + 3] - py];
      if (Math.max(left, -right, 0) ** 2 + Math.max(low, -high, 0) ** 2 > radius * radius) return;
      line = lastAtMost(starts, first, line, starts.length - 2);
      const isOneLine = last < starts[line + 1];
      if (isOneLine && Math.max(-left, right) ** 2 + Math.max(-low, high) ** 2 <= radius * radius) {
        add(this.along[first], this.along[last]);
      } else if (last - first > 1) {
        visit(2 * node, first, (first + last) >> 1);
        visit(2 * node + 1, (first + last) >> 1, last);
      } else if (isOneLine) add(...this.chord(first, px, py, radius));
    };
    visit(1, 0, this.along.length - 1);
    return stretches;
  }

  /** The part of the side from vertex `v` that lies in a disc, which may be empty. */
  private chord(v: number, px: number, py: number, radius: number): [from: number, to: number] {
    const { x, y } = this.barrier;
    const [ux, uy] = [this.ux[v], this.uy[v]];
    const foot = (px - x[v]) * ux + (py - y[v]) * uy;
    const height = Math.abs((px - x[v]) * uy - (py - y[v]) * ux);
    const half = height < radius ? Math.sqrt(radius - height) * Math.sqrt(radius + height) : 0;
    const place = (part: number): number => Math.min(this.along[v + 1], this.along[v] + Math.max(0, part));
    return [place(foot - half), place(foot + half)];
  }

  private boxTree(): Float64Array {
    if (this.boxes !== undefined) return this.boxes;
    const { x, y } = this.barrier;
    const boxes = new Float64Array(16 * x.length);
    const build = (node: number, first: number, last: number): void => {
      if (last - first === 1) {
        const [xs, ys] = [
          [x[first], x[last]],
          [y[first], y[last]],
        ];
        boxes.set([Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)], 4 * node);
        return;
      }
      build(2 * node, first, (first + last) >> 1);
      build(2 * node + 1, (first + last) >> 1, last);
      for (let k = 0; k < 4; k++)
        boxes[4 * node + k] = (k < 2 ? Math.min : Math.max)(boxes[8 * node + k], boxes[8 * node + 4 + k]);
    };
    build(1, 0, x.length - 1);
    this.boxes = boxes;
    return boxes;
  }
}

/** The last index from `low` to `high` whose value is at most `value`, or else `low`. */
function lastAtMost(sorted: ArrayLike<number>, value: number, low: number, high: number): number {
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (sorted[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Adds a term and returns the total so far, with Kahan's correction for rounding. */
function compensatedSum(): (term: number) => number {
  let total = 0;
  let excess = 0;
  return (term) => {
    const next = total + (term - excess);
    excess = next - total - (term - excess);
    total = next;
    return total;
  };
}

const layouts = new WeakMap<Barrier, Layout>();
/** The latest site's and the latest plain line's, since loops over millions of sensors ask at each. */
let latest = new Layout(plainBarrier(1));
let latestLine = latest;

/** Problems do not change, so those that share a barrier share its layout. */
export function layoutOf({ barrier, length }: Pick<Problem, 'barrier' | 'length'>): Layout {
  if (barrier === undefined) {
    if (latestLine.barrier.x[1] !== length) latestLine = new Layout(plainBarrier(length));
    return latestLine;
  }
  if (barrier !== latest.barrier) {
    latest = layouts.get(barrier) ?? new Layout(barrier);
    layouts.set(barrier, latest);
  }
  return latest;
}

/** In the plane. */
export function startOf(problem: Problem, i: number): Point {
  return [problem.x[i], problem.y?.[i] ?? 0];
}

/** In the plane. */
export function destinationOf(problem: Problem, { y, line }: Deployment, i: number): Point {
  if (line === undefined) return [y[i], 0];
  return line[i] < 0 ? startOf(problem, i) : layoutOf(problem).pointAt(line[i], y[i]);
}

/** A sensor's start and destination in the coordinates that the user gave. One that stays has the same for both. */
export function routeOf(problem: Problem, deployment: Deployment, i: number): { from: Point; to: Point } {
  const { lons, lats } = problem;
  const from: Point = lons && lats ? [lons[i], lats[i]] : startOf(problem, i);
  const stays = travelOf(problem, deployment, i) === 0;
  return { from, to: stays ? [from[0], from[1]] : asGiven(problem, destinationOf(problem, deployment, i)) };
}

/** How far a sensor goes. */
export function travelOf(problem: Problem, { y, line }: Deployment, i: number): number {
  if (line === undefined) return Math.abs(y[i] - problem.x[i]);
  return line[i] < 0 ? 0 : layoutOf(problem).distanceTo(line[i], y[i], problem.x[i], problem.y?.[i] ?? 0);
}

export function totalTravel(problem: Problem, deployment: Deployment): number {
  let total = 0;
  for (let i = 0; i < problem.x.length; i++) total += travelOf(problem, deployment, i);
  return total;
}

/** The stretches that a sensor watches; none when it is off. */
export function watchedBy(problem: Problem, { y, radius, line }: Deployment, i: number): Stretch[] {
  if (!(radius[i] > 0)) return [];
  const layout = layoutOf(problem);
  if (line === undefined || line[i] >= 0) return layout.around(line?.[i] ?? 0, y[i], radius[i]);
  return layout.inSight(...startOf(problem, i), radius[i]);
}

function energyOnArrival(problem: Problem, deployment: Deployment, i: number): number {
  const travel = travelOf(problem, deployment, i);
  return Math.max(0, problem.battery[i] - (travel > 0 ? moveCostOf(problem, i) * travel : 0));
}

/** What a sensor's battery holds at `time`. */
export function energyLeft(problem: Problem, deployment: Deployment, i: number, time: number): number {
  return Math.max(0, energyOnArrival(problem, deployment, i) - time * drawOf(problem, i, deployment.radius[i]));
}

/** The time at which a sensor's battery is empty; Infinity for one that is off. */
export function runsOutAt(problem: Problem, deployment: Deployment, i: number): number {
  const draw = drawOf(problem, i, deployment.radius[i]);
  return draw > 0 ? energyOnArrival(problem, deployment, i) / draw : Infinity;
}
