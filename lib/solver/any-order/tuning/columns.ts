import type { Sample } from '../../bounds/worth.js';
import type { Clock } from '../../budget.js';
import type { Spans } from '../../geometry/geometry.js';
import { ascending, identity } from '../../sorting.js';
import type { Integral, Mesh } from './mesh.js';

/**
 * A sensor tries several places in a cell that is narrower than FINE times its size, or if it reaches fewer than SHORT
 * cells. With the knots alone, the prices would learn to peak between them.
 */
const FINE = 1.5;
const SHORT = 3;
const PARTS = 3;
/** A small fleet can afford more: so many places in all, up to so many for each length of a sensor's size. */
const DENSE_PLACES = 60_000;
const DENSEST = 10;

/** The columns of a linear program: for each sensor, ranges that it may cover, from left to right. */
export class Columns {
  count = 0;
  readonly sensors: number[] = [];
  /** For how many each of them stands in. */
  readonly weights: number[] = [];
  /** The columns of `sensors[k]` run from `firsts[k]` up to `firsts[k + 1]`. */
  readonly firsts: number[] = [0];
  /** Where the sensor stands and where its range ends, as positions on the mesh. */
  middles: Float32Array = new Float32Array(1024);
  lefts: Float64Array = new Float64Array(1024);
  rights: Float64Array = new Float64Array(1024);
  tracks: Uint16Array = new Uint16Array(1024);

  add(track: number, middle: number, left: number, right: number): void {
    if (this.count === this.lefts.length) {
      this.middles = doubled(this.middles);
      this.lefts = doubled(this.lefts);
      this.rights = doubled(this.rights);
      this.tracks = doubled(this.tracks);
    }
    this.tracks[this.count] = track;
    this.middles[this.count] = middle;
    this.lefts[this.count] = left;
    this.rights[this.count++] = right;
  }

  /** Gives a sensor the columns that were added since the last. */
  endSensor(sensor: number, weight: number): void {
    this.sensors.push(sensor);
    this.weights.push(weight);
    this.firsts.push(this.count);
  }
}

function doubled<T extends Float64Array | Float32Array | Uint16Array>(old: T): T {
  const larger = new (old.constructor as new (length: number) => T)(2 * old.length);
  larger.set(old);
  return larger;
}

/** One sensor's candidate ranges. */
class Candidates extends Columns {
  values: Float64Array = new Float64Array(1024);
  best = 0;
  /** The length on which the sensor can stand. */
  reach = 0;
  /** For each track, where it or a post's watch ends, so that the price may jump, and on which side to stand. */
  private readonly breaks: number[][][];

  constructor(
    private readonly spans: Spans,
    private readonly mesh: Mesh,
    private readonly integral: Integral,
    /** How many places each sensor can afford, however few the knots. */
    private readonly places: number,
  ) {
    super();
    const { posts } = spans;
    this.breaks = mesh.tracks.map(({ from, to }) => [
      [from, 1],
      [to, -1],
      ...posts
        .filter((post) => post.from < to && post.to > from)
        .flatMap((post) => [
          [post.from, -1],
          [post.to, 1],
        ]),
    ]);
  }

  /** Sensor i stands at each end of where it may, and on every knot between. */
  scan(i: number): void {
    const { mesh } = this;
    const stands = this.spans.stands(i);
    const size = this.spans.size[i];
    this.count = this.best = this.reach = 0;
    for (let k = 0; k < stands.length; k += 3) this.reach += stands[k + 2] - stands[k + 1];
    const spacing = Math.max(size / DENSEST, this.reach / this.places);
    for (let k = 0; k < stands.length; k += 3) {
      const [track, from, to] = [stands[k], stands[k + 1], stands[k + 2]];
      const first = mesh.position(track, from);
      const last = mesh.position(track, to);
      if (k === 0 || from !== stands[k - 1] || track !== stands[k - 3]) this.stand(i, track, from, first);
      const flush = this.flushPlaces(i, track, from, to);
      for (let cell = Math.floor(first); cell < last; cell++) {
        const width = mesh.knots[cell + 1] - mesh.knots[cell];
        const fewest = width < FINE * size || to - from < SHORT * width ? PARTS : 1;
        const parts = Math.max(fewest, Math.floor(width / spacing));
        const begin = Math.max(0, Math.floor((first - cell) * parts));
        for (let part = begin; part < parts && cell + part / parts < last; part++) {
          const y = mesh.knots[cell] + (width * part) / parts;
          while (flush.length > 0 && flush[0] < y) this.standAt(i, track, flush.shift() as number);
          if (y > from && y < to) this.stand(i, track, y, cell + part / parts);
        }
      }
      for (const y of flush) this.standAt(i, track, y);
      if (to > from) this.stand(i, track, to, last);
    }
  }

  /** The places in (from, to) at which the range ends at a break. What it collects has a kink there. */
  private flushPlaces(i: number, track: number, from: number, to: number): number[] {
    const { spans } = this;
    const places: number[] = [];
    for (const [end, way] of this.breaks[track]) {
      if (end + spans.size[i] <= from || end - spans.size[i] >= to) continue;
      const beyond = (y: number): boolean => way * (y - end) > spans.radiusAt(i, track, y);
      let [low, high] = [Math.max(from, end - spans.size[i]), Math.min(to, end + spans.size[i])];
      if (low >= high || beyond(low) === beyond(high)) continue;
      for (let halvings = 0; halvings < 14; halvings++) {
        const middle = (low + high) / 2;
        if (beyond(middle) === way > 0) high = middle;
        else low = middle;
      }
      places.push(low);
    }
    return places.sort((one, other) => one - other);
  }

  private standAt(i: number, track: number, y: number): void {
    this.stand(i, track, y, this.mesh.position(track, y));
  }

  private stand(i: number, track: number, y: number, middle: number): void {
    const { mesh } = this;
    const r = this.spans.radiusAt(i, track, y);
    const { from, to, closed } = mesh.tracks[track];
    const period = closed ? to - from : 0;
    const whole = closed && 2 * r >= period;
    const left = mesh.position(track, whole ? from : y - r < from ? y - r + period : y - r, Math.ceil(middle) - 1);
    const right = mesh.position(track, whole ? to : y + r > to ? y + r - period : y + r, middle | 0);
    const value = this.integral.between(track, left, right);
    if (!(value > 0)) return;
    if (value > this.best) this.best = value;
    if (this.count === this.values.length) this.values = doubled(this.values);
    this.values[this.count] = value;
    this.add(track, middle, left, right);
  }
}

/** So many sensors stand for all when the columns are counted beforehand. */
const SAMPLE = 100;
/** However thin the selection, a cell keeps about so many times the sensors that it takes to cover it. */
const SPARE = 4;
/** The part of the columns that may go to those near their sensor's best. */
const NEAR_PART = 0.75;
/** Neighbours fall into so many groups by size. */
const SIZES = 12;
/** The sizes in a group differ by less than this factor. */
const ALIKE = 1.07;
const GOLDEN = 0.6180339887;

/** One sensor of each group that are alike in home and size, with how many times its size they have together. */
export function standIns({ geometry: { homes, count }, size }: Spans, group: number): Sample {
  const able = (group === 1 ? identity(count) : ascending(homes)).filter((i) => size[i] > 0);
  const [chosen, weights]: number[][] = [[], []];
  for (let first = 0; first < able.length; first += SIZES * group) {
    const neighbours = able.subarray(first, first + SIZES * group);
    const [from, to] = [homes[neighbours[0]], homes[neighbours[neighbours.length - 1]]];
    if (group > 1) neighbours.sort((i, j) => size[i] - size[j]);
    for (let k = 0, end = 1; k < neighbours.length; k = end++) {
      while (end < Math.min(neighbours.length, k + group) && size[neighbours[end]] < ALIKE * size[neighbours[k]]) end++;
      // The picks are spread evenly over their neighbourhood, or the prices would learn where they happen to crowd.
      const aim = from + (to - from) * ((chosen.length * GOLDEN) % 1);
      let [pick, together] = [neighbours[(k + end - (chosen.length & 1)) >> 1], 0];
      for (let j = k; j < end; j++) {
        together += size[neighbours[j]];
        if (Math.abs(homes[neighbours[j]] - aim) < Math.abs(homes[pick] - aim)) pick = neighbours[j];
      }
      chosen.push(pick);
      weights.push(together / size[pick]);
    }
  }
  return { sensors: chosen, weights };
}

/** Which columns to keep. */
export interface Selection {
  least: number;
  most: number;
  sample: Sample;
}

/**
 * Every range is a column if there are no more than about `most` in all. Otherwise each sensor keeps its best, an even
 * selection of those that collect at least a share `least` of that, and a thinner one of the rest. Without the rest a
 * stretch might have no columns, and its price would run away. Null if time ran out.
 */
export function columnsOf(
  spans: Spans,
  mesh: Mesh,
  integral: Integral,
  { least, most, sample: { sensors, weights } }: Selection,
  clock: Clock,
): Columns | null {
  const { folded } = spans.geometry;
  const count = sensors.length;
  const found = new Candidates(spans, mesh, integral, DENSE_PLACES / count);
  const scan = (i: number): number => {
    found.scan(sensors[i]);
    clock.count((folded ? 7 : 4) * (5 + found.count));
    let near = 0;
    for (let k = 0; k < found.count; k++) if (found.values[k] >= least * found.best) near++;
    return near;
  };
  const stride = Math.ceil(count / SAMPLE);
  let [nearInAll, farInAll] = [0, 0];
  for (let i = 0; i < count; i += stride) {
    const near = scan(i);
    nearInAll += stride * near;
    farInAll += stride * (found.count - near);
  }
  const nearRate = Math.min(1, (NEAR_PART * most) / nearInAll);
  const farRate = Math.min(1, (most - nearRate * nearInAll) / farInAll);
  const columns = new Columns();
  for (let i = 0; i < count; i++) {
    const near = scan(i);
    if (clock.expired) return null;
    const { values, best } = found;
    if (best === 0) continue;
    // A sensor with few good places keeps them all.
    const ownRate = Math.max(nearRate, Math.min(1, most / count / 2 / near));
    for (let k = 0, hasBest = false, credit = (i * GOLDEN) % 1; k < found.count; k++) {
      const leastRate = Math.min(1, (SPARE * mesh.widths[found.middles[k] | 0]) / found.reach || 0);
      credit += Math.max(leastRate, values[k] >= least * best ? ownRate : farRate);
      if (credit < 1 && (hasBest || values[k] < best)) continue;
      if (credit >= 1) credit -= 1;
      hasBest ||= values[k] === best;
      columns.add(found.tracks[k], found.middles[k], found.lefts[k], found.rights[k]);
    }
    columns.endSensor(sensors[i], weights[i]);
  }
  return columns;
}
