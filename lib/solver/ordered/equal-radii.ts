// Many sensors of one radius, from anywhere in the plane to one straight line. A lean pass by earliest deadline finds
// the lifetime, mostly on the one stretch that sets it. That only steers: the geometry confirms the yes and the no.
import { between, toleranceAt } from '../accuracy.js';
import type { Stretch } from '../geometry/geometry.js';
import type { SiteGeometry } from '../geometry/site.js';
import type { Bounds, Question } from '../narrow.js';
import { earliestDeadlineFirst } from '../orderings.js';
import { Heap, identity } from '../sorting.js';

/** The sensors are sorted into so many parts of the line. */
const BINS = 4096;

/** What a pass that jumps over its holes found: their whole length, the place of the widest, and the sensors used, until the next. */
interface Sweep {
  lacking: number;
  worst: number;
  sequence: Uint32Array;
}

/** Its sensors are numbered from left to right, so that a pass reads memory in order. */
class Sweeper {
  readonly size: number;
  /** Each sensor's index in the fleet. */
  readonly indices: Uint32Array;
  /** Where each start lies along the line, and how far from it. */
  private readonly foot: Float64Array;
  private readonly offset: Float64Array;
  /** How far each can travel if it need not last, and how much of that one unit of time takes. */
  private readonly range: Float64Array;
  private readonly loss: Float64Array;
  private readonly left: Float64Array;
  private readonly right: Float64Array;
  private readonly next: Int32Array;
  private readonly waiting: Heap;
  private readonly ready: Heap;
  private readonly sequence: Uint32Array;

  constructor(private readonly geometry: SiteGeometry) {
    const { count, fleet, length } = geometry;
    const { sides } = geometry.site;
    // The geometry forgives this much where two ranges touch, and over a long run of them that tells.
    this.size = 2 * fleet.cap[0] + 4 * sides.unit;
    const columns = Array.from({ length: 6 }, () => new Float64Array(count));
    [this.foot, this.offset, this.range, this.loss, this.left, this.right] = columns;
    [this.indices, this.sequence, this.next] = [new Uint32Array(count), new Uint32Array(count), new Int32Array(count)];
    this.waiting = new Heap(count);
    this.ready = new Heap(count);
    const binOf = (i: number): number => ((fleet.home[i] / length) * BINS) | 0;
    const starts = new Uint32Array(BINS + 2);
    for (let i = 0; i < count; i++) starts[binOf(i) + 1]++;
    for (let bin = 1; bin < starts.length; bin++) starts[bin] += starts[bin - 1];
    for (let i = 0; i < count; i++) {
      const j = starts[binOf(i)]++;
      const mileage = Math.min(1e150, 1 / fleet.moveCost[i]);
      sides.view(sides.lines[0], 0, fleet.x[i], fleet.y[i]);
      this.indices[j] = i;
      this.foot[j] = sides.foot;
      this.offset[j] = sides.offset;
      this.range[j] = fleet.battery[i] * mileage;
      this.loss[j] = fleet.draw[i] * mileage;
    }
  }

  /** Works out what each sensor can reach, and chains the sensors into buckets by where that begins. */
  private release(sensors: Uint32Array, { from, to }: Stretch, t: number): Int32Array {
    const { foot, offset, left, right, next, size, loss } = this;
    const { length } = this.geometry;
    const firsts = new Int32Array(sensors.length + 1).fill(-1);
    const density = sensors.length / (to - from);
    for (let k = 0; k < sensors.length; k++) {
      const i = sensors[k];
      const range = this.range[i] - t * loss[i];
      if (!(range >= offset[i])) continue;
      const half = Math.sqrt((range - offset[i]) * (range + offset[i]));
      if (foot[i] - half > length || foot[i] + half < 0) continue;
      left[i] = Math.max(0, foot[i] - half) - size / 2;
      right[i] = Math.min(length, foot[i] + half) + size / 2;
      if (left[i] >= to) continue;
      const bucket = left[i] > from ? ((left[i] - from) * density) | 0 : 0;
      next[i] = firsts[bucket];
      firsts[bucket] = i;
    }
    return firsts;
  }

  sweep(sensors: Uint32Array, stretch: Stretch, t: number): Sweep {
    const { left, right, next, size, sequence } = this;
    const { from, to } = stretch;
    const firsts = this.release(sensors, stretch, t);
    const density = sensors.length / (to - from);
    const { waiting, ready } = this;
    waiting.size = ready.size = 0;
    let [used, lacking, widest, worst] = [0, 0, 0, from];
    for (let z = from, bucket = 0; z < to; ) {
      for (; bucket <= (z - from) * density || (ready.size + waiting.size === 0 && bucket < firsts.length); bucket++) {
        for (let i = firsts[bucket]; i >= 0; i = next[i]) {
          if (left[i] > z) waiting.push(i, left[i]);
          else if (right[i] > z) ready.push(i, right[i]);
        }
      }
      while (waiting.size > 0 && left[waiting.top] <= z) {
        const i = waiting.pop();
        if (right[i] > z) ready.push(i, right[i]);
      }
      if (ready.size > 0) {
        const i = ready.pop();
        if (right[i] <= z) continue;
        z = Math.min(z + size, right[i]);
        sequence[used++] = i;
        continue;
      }
      const hole = (waiting.size > 0 ? left[waiting.top] : to) - z;
      if (hole > widest) [widest, worst] = [hole, z];
      lacking += hole;
      z = waiting.size > 0 ? left[waiting.top] : to;
    }
    return { lacking, worst, sequence: sequence.subarray(0, used) };
  }

  /** The sensors that reach a stretch at some lifetime. */
  near({ from, to }: Stretch): Uint32Array {
    const { foot, range, size, next } = this;
    let count = 0;
    for (let j = 0; j < foot.length; j++)
      if (foot[j] + range[j] + size > from && foot[j] - range[j] - size < to) next[count++] = j;
    return new Uint32Array(next.subarray(0, count));
  }
}

/** Narrows a bracket by the secant of the length that is lacking, and by bisection where that length jumps. */
function limitOf(lacking: (t: number) => number, low: number, high: number, tolerance: number): Bounds {
  const bounds = { lower: low, upper: high };
  let [older, newer] = [
    [Number.NaN, Number.NaN],
    [high, lacking(high)],
  ];
  let [drop, misses] = [1e-3, 0];
  while (bounds.upper > bounds.lower * (1 + tolerance)) {
    const { lower, upper } = bounds;
    const secant = newer[0] - (newer[1] * (older[0] - newer[0])) / (older[1] - newer[1]);
    const steered = misses < 2 && secant > lower * (1 - tolerance) && secant < upper;
    const halfway = Math.max(between(lower, upper, 0.5), upper / (1 + drop));
    const t = steered ? Math.min(upper * (1 - tolerance / 2), Math.max(lower * (1 + tolerance / 2), secant)) : halfway;
    const value = lacking(t);
    if (value === 0) bounds.lower = t;
    else {
      misses += Number(steered && value > newer[1] / 2);
      [bounds.upper, older, newer] = [t, newer, [t, value]];
    }
    // A yes that is no nearer than the last shows that the secant has nothing more to say.
    if (value === 0 && steered && t < lower * (1 + tolerance)) older = newer;
    if (!steered) drop *= 8;
  }
  return bounds;
}

/**
 * The first stretch that is tried round a hole is this many ranges long on each side. It is not a whole number,
 * or ranges that touch at the hole would touch at the stretch's end too, where rounding would decide.
 */
const FIRST_STRETCH = 63.618;
/** After so many stretches the rest is left to a plain bisection. */
const MOST_STRETCHES = 50;

/** Closes the bounds, unless rounding keeps the geometry from confirming what the lean pass found. */
export function narrowEqualRadii({ accuracy, floor }: Question, geometry: SiteGeometry, bounds: Bounds): void {
  const sweeper = new Sweeper(geometry);
  const [all, whole] = [identity(geometry.count), { from: 0, to: geometry.length }];
  const tolerance = toleranceAt(accuracy, bounds.upper) / 2;
  const low = Math.max(floor, bounds.lower);
  let [t, upper] = [bounds.upper / (1 + tolerance), bounds.upper];
  let [stretch, sensors]: [Stretch, Uint32Array] = [whole, all];
  let found = sweeper.sweep(all, whole, t);
  for (let tried = 0; found.lacking > 0 && t > low && tried < MOST_STRETCHES; tried++) {
    for (let half = FIRST_STRETCH * sweeper.size; ; half *= 4) {
      const local = 3 * half < whole.to;
      stretch = local ? { from: Math.max(0, found.worst - half), to: Math.min(whole.to, found.worst + half) } : whole;
      sensors = local ? sweeper.near(stretch) : all;
      if (!local || sweeper.sweep(sensors, stretch, t).lacking > 0) break;
    }
    ({ lower: t, upper } = limitOf((u) => sweeper.sweep(sensors, stretch, u).lacking, low, t, tolerance));
    found = sweeper.sweep(all, whole, t);
  }
  const sequence = new Array<number>(found.sequence.length);
  for (let k = 0; k < sequence.length; k++) sequence[k] = sweeper.indices[found.sequence[k]];
  if (found.lacking === 0 && t > bounds.lower && geometry.passOf(sequence)(t).covered) {
    Object.assign(bounds, { lower: t, sequence });
  }
  if (upper === bounds.upper) return;
  // If a stretch cannot be covered with every sensor that reaches it to itself, neither can the barrier.
  const no = t > low ? upper * (1 + tolerance / 2) : low;
  const { home, away, battery, moveCost, draw } = geometry.fleet;
  const reach = (i: number): number => (battery[i] * (1 + 1e-9) - no * draw[i]) / moveCost[i] + away[i] + sweeper.size;
  const reaching = sweeper.indices.filter((i) => !(Math.max(stretch.from - home[i], home[i] - stretch.to) > reach(i)));
  const part = geometry.part(stretch, reaching);
  if (!part.passOf(earliestDeadlineFirst(part.spans(no)))(no).covered)
    bounds.upper = Math.max(bounds.lower, Math.min(bounds.upper, no));
}
