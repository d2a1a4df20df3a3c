import type { Clock } from '../../budget.js';
import type { Spans } from '../../geometry/geometry.js';
import type { Integral, Mesh } from './mesh.js';

/** The columns of a linear program: for each sensor, the ranges that collect nearly the most, from left to right. */
export class Columns {
  count = 0;
  readonly sensors: number[] = [];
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

  constructor(
    private readonly spans: Spans,
    private readonly mesh: Mesh,
    private readonly integral: Integral,
  ) {
    super();
  }

  /** Sensor i stands at each end of where it may, and on every knot between. Returns how many places it tried. */
  scan(i: number, least: number): number {
    const { mesh } = this;
    const stands = this.spans.stands(i);
    let tried = 0;
    this.count = this.best = 0;
    for (let k = 0; k < stands.length; k += 3) {
      const [track, from, to] = [stands[k], stands[k + 1], stands[k + 2]];
      const first = mesh.position(track, from);
      const last = mesh.position(track, to);
      if (k === 0 || from !== stands[k - 1] || track !== stands[k - 3]) this.stand(i, track, from, first, least);
      const start = mesh.knots[Math.floor(first)] > from ? Math.floor(first) : Math.floor(first) + 1;
      for (let knot = start; knot <= last && mesh.knots[knot] < to; knot++)
        this.stand(i, track, mesh.knots[knot], knot, least);
      if (to > from) this.stand(i, track, to, last, least);
      tried += 2 + last - first;
    }
    return tried;
  }

  private stand(i: number, track: number, y: number, middle: number, least: number): void {
    const { mesh } = this;
    const r = this.spans.radiusAt(i, track, y);
    const { from, to, closed } = mesh.tracks[track];
    const period = closed ? to - from : 0;
    const whole = closed && 2 * r >= period;
    const left = mesh.position(track, whole ? from : y - r < from ? y - r + period : y - r);
    const right = mesh.position(track, whole ? to : y + r > to ? y + r - period : y + r);
    const value = this.integral.between(track, left, right);
    if (!(value > least * this.best)) return;
    if (value > this.best) this.best = value;
    if (this.count === this.values.length) this.values = doubled(this.values);
    this.values[this.count] = value;
    this.add(track, middle, left, right);
  }
}

/**
 * Keeps the ranges that collect at least a share `least` of their sensor's best. Where a sensor has more than `most`
 * of them, it keeps its best and an even selection. Null if time ran out.
 */
export function nearBestColumns(
  spans: Spans,
  mesh: Mesh,
  integral: Integral,
  least: number,
  most: number,
  clock: Clock,
): Columns | null {
  const found = new Candidates(spans, mesh, integral);
  const columns = new Columns();
  const cost = spans.geometry.folded ? 7 : 4;
  for (let i = 0; i < spans.size.length; i++) {
    if (spans.size[i] === 0) continue;
    clock.count(cost * (5 + found.scan(i, least)));
    if (clock.expired) return null;
    const { values, best, count } = found;
    let near = 0;
    for (let k = 0; k < count; k++) if (values[k] >= least * best) near++;
    if (near === 0) continue;
    let credit = (i * 0.6180339887) % 1;
    for (let k = 0, hasBest = false; k < count; k++) {
      if (values[k] < least * best) continue;
      credit += most / near;
      if (credit < 1 && (hasBest || values[k] < best)) continue;
      if (credit >= 1) credit -= 1;
      hasBest ||= values[k] === best;
      columns.add(found.tracks[k], found.middles[k], found.lefts[k], found.rights[k]);
    }
    columns.sensors.push(i);
    columns.firsts.push(columns.count);
  }
  return columns;
}
