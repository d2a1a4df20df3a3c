// Sensors of one radius, from anywhere in the plane to one straight line. A sweep by earliest deadline decides a
// lifetime. Where it fails it shows which stretches are short of sensors, and the lifetime drops until enough others
// reach them, which is Dinkelbach's method. That only steers: the bounds move by whole sweeps alone.
import type { Problem } from '../../model/problem.js';
import type { Deployment } from '../../model/result.js';
import { toleranceAt } from '../accuracy.js';
import type { Pass, Stretch } from '../geometry/geometry.js';
import type { SiteGeometry } from '../geometry/site.js';
import { type Bounds, byTest, narrow, type Question } from '../narrow.js';
import { Heap, identity, inBins } from '../sorting.js';

/** Stands in a sweep's sequence for the spare sensors that fill a hole. */
const HOLE = -1;

/** Stretches, from left to right, that take more sensors than reach them. `sensors` are those that do. */
interface Shortage {
  stretches: Stretch[];
  sensors: number[];
}

const hullOf = (stretches: Stretch[]): Stretch => ({ from: stretches[0].from, to: stretches[stretches.length - 1].to });

/** Whether one of some stretches, which run from left to right, has a part between two places. */
function meets(stretches: Stretch[], from: number, to: number): boolean {
  let low = 0;
  for (let high = stretches.length - 1; low < high; ) {
    const middle = (low + high) >> 1;
    if (stretches[middle].to > from) high = middle;
    else low = middle + 1;
  }
  return stretches[low].to > from && stretches[low].from < to;
}

/** The sensors as seen from the line. They are numbered from left to right, so that a sweep reads memory in order. */
interface Lineup {
  length: number;
  radius: number;
  /** The rounding of a place, and how much further every sensor may go for that and for the line's bends. */
  unit: number;
  leeway: number;
  /** Each sensor's index in the fleet. */
  indices: Uint32Array;
  /** Five numbers for each: where it starts along the line and how far from it, its battery, draw and cost of moving. */
  rows: Float64Array;
}

function lineupOf({ fleet, site, length }: SiteGeometry): Lineup {
  const { x, y, battery, draw, moveCost } = fleet;
  const { unit, chord } = site.sides;
  const { x: x0, y: y0, cos, sin } = chord;
  const lineup = {
    length,
    radius: fleet.cap[0],
    unit,
    leeway: unit + chord.astray,
    indices: new Uint32Array(x.length),
    rows: new Float64Array(5 * x.length),
  };
  const { indices, rows } = lineup;
  const ranks = inBins(fleet.home, length);
  for (let i = 0; i < x.length; i++) {
    const row = 5 * ranks[i];
    indices[ranks[i]] = i;
    rows[row] = (x[i] - x0) * cos + (y[i] - y0) * sin;
    rows[row + 1] = Math.abs((x[i] - x0) * sin - (y[i] - y0) * cos);
    rows[row + 2] = battery[i] * (1 + 4 * Number.EPSILON);
    rows[row + 3] = draw[i];
    rows[row + 4] = moveCost[i];
  }
  return lineup;
}

/** Rounding favours every sensor by a few units, far below what the verifier forgives, so a failed sweep is a proof. */
class Sweeper {
  /** V8 throws the compiled sweeps away whenever it collects the last Sweeper, so an empty one is kept. */
  static readonly kept = new Sweeper({
    length: 0.5,
    radius: 0.5,
    unit: 0.5,
    leeway: 0.5,
    indices: new Uint32Array(0),
    rows: new Float64Array(0),
  });

  readonly all: Uint32Array;
  readonly whole: Stretch;
  private readonly size: number;
  /** A sensor can join a prefix that ends from `left` on, and carry it as far as `right`. */
  private readonly left: Float64Array;
  private readonly right: Float64Array;
  private readonly next: Int32Array;
  private readonly waiting: Heap;
  private readonly ready: Heap;
  /** The steps of the latest sweep: who joined the prefix, and where it ended before and after. */
  private readonly sequence: Int32Array;
  private readonly before: Float64Array;
  private readonly after: Float64Array;
  private steps = 0;
  /** The steps of the latest yes, which spare the deployment a sweep of its own. */
  private cover: { t: number; sequence: Int32Array; before: Float64Array } | null = null;

  constructor(private readonly lineup: Lineup) {
    const { length, radius, unit } = lineup;
    const count = lineup.indices.length;
    this.all = identity(count);
    this.whole = { from: 0, to: length - 2 * unit };
    this.size = 2 * radius + 4 * unit;
    [this.left, this.right, this.next] = [new Float64Array(count), new Float64Array(count), new Int32Array(count)];
    [this.waiting, this.ready] = [new Heap(count), new Heap(count)];
    // A hole ends where a sensor comes within reach, or with its stretch.
    const most = 3 * count + 2;
    [this.sequence, this.before, this.after] = [new Int32Array(most), new Float64Array(most), new Float64Array(most)];
  }

  /** How far along the line sensor i can stand from its foot if it must last t; NaN if it cannot get there. */
  private halfChord(i: number, t: number): number {
    const { rows, leeway } = this.lineup;
    const offset = rows[5 * i + 1];
    const energy = rows[5 * i + 2] - t * rows[5 * i + 3];
    const range = energy / rows[5 * i + 4] + leeway;
    return energy >= 0 && range >= offset ? Math.sqrt((range - offset) * (range + offset)) : Number.NaN;
  }

  /** Works out what sensor i can reach if it must last t, and says whether that is anything. */
  private reaches(i: number, t: number): boolean {
    const { rows, length, radius, unit } = this.lineup;
    const half = this.halfChord(i, t);
    const first = rows[5 * i] - half;
    const last = rows[5 * i] + half;
    this.left[i] = Math.max(first, 0) - radius - 4 * unit;
    this.right[i] = Math.min(last, length) + radius;
    return first <= length && last >= 0;
  }

  /** Chains the sensors into buckets by where their reach begins. */
  private release(sensors: Uint32Array, from: number, to: number, t: number): Int32Array {
    const { left, next } = this;
    const firsts = new Int32Array(sensors.length + 1).fill(-1);
    const density = sensors.length / (to - from);
    for (let k = 0; k < sensors.length; k++) {
      const i = sensors[k];
      if (!this.reaches(i, t) || left[i] >= to) continue;
      const bucket = left[i] > from ? ((left[i] - from) * density) | 0 : 0;
      next[i] = firsts[bucket];
      firsts[bucket] = i;
    }
    return firsts;
  }

  /** How many spare sensors, which could go anywhere, it takes beside these to cover the stretches for time t. */
  sweep(sensors: Uint32Array, stretches: Stretch[], t: number): number {
    const { left, right, next, size, sequence, before, after, waiting, ready } = this;
    const { from, to } = hullOf(stretches);
    const firsts = this.release(sensors, from, to, t);
    const density = sensors.length / (to - from);
    waiting.size = ready.size = 0;
    let steps = 0;
    let spares = 0;
    for (let z = from, bucket = 0, k = 0; z < to; ) {
      while (z >= stretches[k].to) z = Math.max(z, stretches[++k].from);
      const due = (z - from) * density;
      for (; bucket < firsts.length && (bucket <= due || ready.size + waiting.size === 0); bucket++) {
        for (let i = firsts[bucket]; i >= 0; i = next[i]) {
          if (left[i] > z) waiting.push(i, left[i]);
          else if (right[i] > z) ready.push(i, right[i]);
        }
      }
      while (waiting.size > 0 && left[waiting.top] <= z) {
        const i = waiting.pop();
        if (right[i] > z) ready.push(i, right[i]);
      }
      const i = ready.size > 0 ? ready.pop() : HOLE;
      if (i !== HOLE && right[i] <= z) continue;
      sequence[steps] = i;
      before[steps] = z;
      if (i === HOLE) {
        const end = Math.min(stretches[k].to, waiting.size > 0 ? left[waiting.top] : to);
        const count = Math.ceil((end - z) / size);
        after[steps++] = end;
        spares += count;
        z = Math.max(end, z + count * size);
      } else {
        z = Math.min(z + size, right[i]);
        after[steps++] = z;
      }
    }
    this.steps = steps;
    return spares;
  }

  pass(t: number): Pass {
    const { sequence, before, after } = this;
    const covered = this.sweep(this.all, [this.whole], t) === 0;
    if (covered) this.cover = { t, sequence: sequence.slice(0, this.steps), before: before.slice(0, this.steps) };
    return { covered, end: covered ? after[this.steps - 1] : before[sequence.indexOf(HOLE)], change: t };
  }

  /**
   * The deployment behind a yes at t; null after a no. A sweep sends every sensor as far on as it can go. From the end,
   * this leaves out those that are not needed, and draws the others back towards their starts.
   */
  deploy(t: number, { x, barrier }: Problem): Deployment | null {
    if (this.cover?.t !== t) this.pass(t);
    if (this.cover?.t !== t) return null;
    const { sequence, before } = this.cover;
    const { rows, indices, length, unit, radius: r } = this.lineup;
    const y = barrier === undefined ? x.slice() : new Float64Array(x.length);
    const radius = new Float64Array(x.length);
    const line = new Int32Array(x.length).fill(-1);
    const deployment = barrier === undefined ? { y, radius } : { y, radius, line };
    for (let k = sequence.length - 1, needed = length; k >= 0; k--) {
      if (before[k] >= needed - 2 * unit) continue;
      const foot = rows[5 * sequence[k]];
      const farthest = Math.min(before[k] + 4 * unit + r, foot + this.halfChord(sequence[k], t), length);
      const i = indices[sequence[k]];
      y[i] = Math.min(farthest, Math.max(0, needed - r, foot));
      radius[i] = r;
      line[i] = 0;
      needed = y[i] - r;
    }
    return deployment;
  }

  /**
   * Why the latest sweep failed. A hole is starved, and so is the place of each sensor that could have gone on to a
   * starved place. No other sensor reaches these places, so they break Hall's condition. They fall into groups that
   * share no sensor, and this is the group whose holes look hardest to fill.
   */
  shortage(): Shortage {
    const { sequence, before, after, left, right } = this;
    const starved: number[] = [];
    for (let k = this.steps - 1, nearest = Infinity; k >= 0; k--) {
      if (sequence[k] !== HOLE && right[sequence[k]] <= nearest) continue;
      starved.push(k);
      nearest = before[k];
    }
    starved.reverse();
    let worst = { first: 0, last: 0, share: -1 };
    for (let first = 0, last = 0; first < starved.length; first = last) {
      let [lacking, widths, end] = [0, 0, Infinity];
      for (; last < starved.length && before[starved[last]] <= end; last++) {
        const k = starved[last];
        const i = sequence[k];
        if (i === HOLE) lacking += after[k] - before[k];
        else widths += right[i] - left[i];
        end = Math.max(last > first ? end : 0, i === HOLE ? after[k] + this.size : right[i]);
      }
      // As the lifetime drops, help comes from all along the group, and from as far round it as a sensor reaches.
      const share = lacking / (after[starved[last - 1]] - before[starved[first]] + widths / (last - first));
      if (share > worst.share) worst = { first, last, share };
    }
    const shortage: Shortage = { stretches: [], sensors: [] };
    for (let m = worst.first; m < worst.last; m++) {
      const k = starved[m];
      if (sequence[k] !== HOLE) shortage.sensors.push(sequence[k]);
      if (m > worst.first && starved[m - 1] === k - 1) shortage.stretches[shortage.stretches.length - 1].to = after[k];
      else shortage.stretches.push({ from: before[k], to: after[k] });
    }
    return shortage;
  }

  /** Those of some sensors that reach one of the stretches if they must last t, apart from any that are `taken`. */
  reaching(sensors: Uint32Array, stretches: Stretch[], t: number, taken?: Uint8Array): Uint32Array {
    const { left, right, next, size } = this;
    const { rows, leeway } = this.lineup;
    const { from, to } = hullOf(stretches);
    let count = 0;
    for (let k = 0; k < sensors.length; k++) {
      const i = sensors[k];
      // Most are too far off even on a full battery.
      const apart = Math.max(from - rows[5 * i], rows[5 * i] - to) - size - leeway;
      if (taken?.[i] === 1 || apart * rows[5 * i + 4] > 1.001 * rows[5 * i + 2]) continue;
      if (this.reaches(i, t) && meets(stretches, left[i], right[i])) next[count++] = i;
    }
    return new Uint32Array(next.subarray(0, count));
  }
}

const sweepers = new WeakMap<SiteGeometry, Sweeper>();

/** For a straight line that is watched once, by movers of one radius. */
export function sweeperOf(geometry: SiteGeometry): Sweeper {
  const sweeper = sweepers.get(geometry) ?? new Sweeper(lineupOf(geometry));
  sweepers.set(geometry, sweeper);
  return sweeper;
}

/** A stretch with less than this share of the length that was swept is settled by itself first. */
const LOCAL = 1 / 3;
/** With fewer sensors that saves nothing. */
const MANY_SENSORS = 5000;
/** A shortage is first tried at a lifetime that is shorter by this share. */
const FIRST_DROP = 0.03;
/** After so many sweeps of one stretch the rest is left to a plain bisection. */
const MOST_SWEEPS = 40;

/** Lowers a lifetime until the sensors can cover a stretch. */
class Descent {
  /** The lifetime to try next. */
  t: number;
  /** A lifetime just above it, and a stretch that is thought to rule that out. */
  doubt: { upper: number; stretch: Stretch } | null = null;

  constructor(
    private readonly sweeper: Sweeper,
    private readonly question: Question,
    private readonly tolerance: number,
    private readonly least: number,
    most: number,
  ) {
    this.t = Math.max(least, most / (1 + tolerance));
  }

  /** Says whether it got there. */
  settle(sensors: Uint32Array, stretch: Stretch): boolean {
    const { sweeper } = this;
    for (let sweeps = 0; sweeps < MOST_SWEEPS; sweeps++) {
      if (sensors === sweeper.all ? sweeper.pass(this.t).covered : sweeper.sweep(sensors, [stretch], this.t) === 0)
        return true;
      const shortage = sweeper.shortage();
      if (!this.relieve(sensors, shortage)) return false;
      const { from, to } = hullOf(shortage.stretches);
      if (to - from > LOCAL * (stretch.to - stretch.from) || sensors.length < MANY_SENSORS) continue;
      const margin = (to - from) / 4;
      const part = { from: Math.max(stretch.from, from - margin), to: Math.min(stretch.to, to + margin) };
      if (!this.settle(sweeper.reaching(sensors, [part], this.least), part)) return false;
    }
    return false;
  }

  /**
   * Drops the lifetime to where a shortage ends if its own sensors could go anywhere. Only the few others that come
   * within reach then need a sweep. Says whether that is above the least lifetime.
   */
  private relieve(sensors: Uint32Array, { stretches, sensors: own }: Shortage): boolean {
    const { sweeper, least, tolerance } = this;
    const taken = new Uint8Array(sensors[sensors.length - 1] + 1);
    for (const i of own) taken[i] = 1;
    const bounds = { lower: 0, upper: this.t };
    for (let drop = FIRST_DROP; bounds.lower === 0 && bounds.upper > least; drop *= 8 + drop) {
      const t = Math.max(least, this.t / (1 + drop));
      let others = sweeper.reaching(sensors, stretches, t, taken);
      const suffices = (u: number): boolean => {
        if (sweeper.sweep(others, stretches, u) > own.length) return false;
        others = sweeper.reaching(others, stretches, u);
        return true;
      };
      if (suffices(t)) {
        bounds.lower = t;
        narrow(byTest(this.question, tolerance / 4, suffices), bounds);
      } else bounds.upper = t;
    }
    // Both keep clear of the change, where rounding would decide.
    this.doubt = { upper: bounds.lower > 0 ? bounds.upper * (1 + tolerance / 2) : least, stretch: hullOf(stretches) };
    this.t = Math.max(least, bounds.lower / (1 + tolerance / 2));
    return bounds.lower > 0;
  }
}

/** Closes the bounds, unless rounding or a long descent leaves that to a bisection. */
export function narrowEqualRadii(question: Question, geometry: SiteGeometry, bounds: Bounds): void {
  const sweeper = sweeperOf(geometry);
  const { all, whole } = sweeper;
  const tolerance = toleranceAt(question.accuracy, bounds.upper) / 2;
  const descent = new Descent(sweeper, question, tolerance, Math.max(question.floor, bounds.lower), bounds.upper);
  if (descent.settle(all, whole)) bounds.lower = descent.t;
  if (descent.doubt === null) return;
  // If a stretch cannot be covered with every sensor that reaches it to itself, neither can the barrier.
  const { upper, stretch } = descent.doubt;
  if (sweeper.sweep(sweeper.reaching(all, [stretch], upper), [stretch], upper) > 0) {
    bounds.upper = Math.max(bounds.lower, Math.min(bounds.upper, upper));
  }
}
