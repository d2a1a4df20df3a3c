import type { Deployment } from '../../model/result.js';
import { GAP } from '../accuracy.js';
import { deploy } from '../ordered/deploy.js';
import { looseOrdering } from '../ordered/ordering.js';
import { pass } from '../ordered/pass.js';
import { ascending, floats } from '../sorting.js';
import { type Fleet, mileage, pick } from './fleet.js';
import type { Geometry, Pass, Spans, Stretch, Track } from './geometry.js';
import { Reach } from './reach.js';

/** For 0 < a < ∞. */
export class LineSpans implements Spans {
  readonly fleet: Fleet;
  readonly watched: Stretch[] = [];
  readonly posts: Stretch[] = [];
  readonly joints: number[] = [];
  readonly left: Float64Array;
  readonly right: Float64Array;
  readonly turn: Float64Array;
  readonly size: Float64Array;
  private readonly variable: boolean;
  /** It means nothing with fixed radii. */
  readonly reach: Reach;
  readonly gap: number;

  constructor(
    readonly geometry: LineGeometry,
    readonly t: number,
  ) {
    const { fleet } = geometry;
    const { x, battery, draw, batteryRoot, radius } = fleet;
    const n = x.length;
    this.fleet = fleet;
    this.left = floats(n);
    this.right = floats(n);
    this.turn = floats(n);
    this.size = floats(n);
    this.variable = radius === null;
    this.reach = new Reach(fleet, t);
    this.gap = (2 / 3) * GAP * fleet.length;
    const { reach } = this;
    const perEnergy = mileage(fleet);
    for (let i = 0; i < n; i++) {
      const still = radius !== null ? radius[i] : batteryRoot[i] * reach.scale;
      const spare = battery[i] - (radius !== null ? t * draw[i] : reach.peakEnergy);
      const able = radius !== null ? spare >= 0 : still > 0;
      const d = spare > 0 ? spare * perEnergy : 0;
      const r = radius === null && spare > 0 ? reach.peakRadius : still;
      this.left[i] = able ? x[i] - d - r : Infinity;
      this.right[i] = able ? x[i] + d + r : -Infinity;
      this.turn[i] = able ? x[i] + d - r : -Infinity;
      this.size[i] = able ? 2 * still : 0;
    }
  }

  reaches(i: number): Stretch[] {
    return this.size[i] > 0 ? [{ from: this.left[i], to: this.right[i] }] : [];
  }

  skip(z: number): number {
    return z;
  }

  gain(i: number, z: number): number {
    const { reach, fleet } = this;
    if (!this.variable) return this.size[i];
    return 2 * reach.attach(fleet.battery[i], 0.5 * this.size[i], fleet.x[i] - Math.max(z, this.left[i]));
  }

  extend(i: number, z: number): number {
    if (z + this.gap < this.left[i]) return z;
    if (z < this.turn[i]) return z + this.gain(i, z);
    return Math.max(z, this.right[i]);
  }

  overshoot(i: number, z: number): number {
    return this.extend(i, z);
  }

  loss(i: number): number {
    const { moveCost, alpha, battery } = this.fleet;
    return this.variable ? (moveCost * this.size[i]) / (alpha * battery[i]) : 1;
  }

  /** With fixed radii, sensors of one radius are of a kind. With variable radii they must share start and battery. */
  kind(i: number): string | number {
    const { x, battery, radius } = this.fleet;
    if (radius !== null) return radius[i];
    const { kinds } = this.geometry;
    kinds[i] ??= `${x[i]} ${battery[i]}`;
    return kinds[i];
  }

  proves(): boolean {
    return true;
  }

  /** Places beyond the peak of a sensor's reach, or off the barrier, cover nothing that a nearer place does not. */
  stands(i: number): number[] {
    if (this.size[i] === 0 || this.right[i] <= 0 || this.left[i] >= this.fleet.length) return [];
    const x = this.fleet.x[i];
    const d = (this.turn[i] + this.right[i]) / 2 - x;
    const [low, high] = d > 0 ? [x - d, x + d] : [x, x];
    const from = Math.min(high, Math.max(low, 0));
    const to = Math.max(low, Math.min(high, this.fleet.length));
    return this.variable && x > from && x < to ? [0, from, x, 0, x, to] : [0, from, to];
  }

  radiusAt(i: number, _: number, y: number): number {
    const { x, battery } = this.fleet;
    return this.variable ? this.reach.radiusAfter(battery[i], Math.abs(y - x[i])) : this.size[i] / 2;
  }

  /** On either side of its start the radius is concave, so a tangent lies above it. */
  radiusOver(i: number, track: number, y1: number, y2: number, ends: Float64Array): void {
    const { x, battery, moveCost, alpha } = this.fleet;
    const middle = (y1 + y2) / 2;
    const energy = battery[i] - moveCost * Math.abs(middle - x[i]);
    // With so little energy left, rounding would spoil the slope.
    if (!this.variable || energy < 1e-4 * battery[i]) {
      ends[0] = ends[1] = this.radiusAt(i, track, middle < x[i] ? y2 : y1);
      return;
    }
    const r = this.radiusAt(i, track, middle);
    const rise = (Math.sign(x[i] - middle) * moveCost * r * (middle - y1)) / (alpha * energy);
    ends[0] = r - rise;
    ends[1] = r + rise;
  }
}

/** The paper's straight barrier, with the sensors on it. */
export class LineGeometry implements Geometry {
  readonly count: number;
  readonly sensors: number;
  readonly length: number;
  readonly variable: boolean;
  readonly homes: Float64Array;
  readonly tracks: Track[];
  readonly lanes = 1;
  readonly layout = null;
  readonly folded = false;
  /** The keys of `kind` so far, which take long to spell out. */
  readonly kinds: Record<number, string> = {};
  private sorted?: Uint32Array;

  constructor(
    readonly fleet: Fleet,
    private readonly origin = 0,
  ) {
    this.count = this.sensors = fleet.x.length;
    this.length = fleet.length;
    this.variable = fleet.radius === null;
    this.homes = fleet.x;
    this.tracks = [{ from: 0, to: fleet.length, closed: false }];
  }

  get byHome(): Uint32Array {
    this.sorted ??= ascending(this.homes);
    return this.sorted;
  }

  spans(t: number): LineSpans {
    return new LineSpans(this, t);
  }

  passOf(sequence: ArrayLike<number>): (t: number) => Pass {
    const ordering = looseOrdering(this.fleet, sequence);
    return (t) => pass(ordering, t);
  }

  deploy(sequence: ArrayLike<number>, t: number): Deployment | null {
    return deploy(looseOrdering(this.fleet, sequence), t, this.fleet.x);
  }

  onBarrier(z: number): number {
    return z + this.origin;
  }

  onAxis(s: number): number {
    return s - this.origin;
  }

  laidOut(): LineGeometry {
    return this;
  }

  part({ from, to }: Stretch, sensors: ArrayLike<number>): LineGeometry {
    const fleet = pick(this.fleet, sensors);
    fleet.length = to - from;
    for (let i = 0; i < fleet.x.length; i++) fleet.x[i] -= from;
    return new LineGeometry(fleet, this.origin + from);
  }
}
