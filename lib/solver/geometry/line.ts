import { GAP } from '../accuracy.js';
import { looseOrdering } from '../ordered/ordering.js';
import { pass } from '../ordered/pass.js';
import { type Fleet, mileage } from './fleet.js';
import type { Geometry, Pass, Spans } from './geometry.js';
import { Reach } from './reach.js';

/** For 0 < a < ∞. */
export class LineSpans implements Spans {
  readonly length: number;
  readonly left: Float64Array;
  readonly right: Float64Array;
  readonly turn: Float64Array;
  readonly size: Float64Array;
  readonly variable: boolean;
  /** It means nothing with fixed radii. */
  readonly reach: Reach;
  readonly gap: number;

  constructor(
    readonly fleet: Fleet,
    readonly t: number,
  ) {
    const { x, battery, draw, batteryRoot, radius } = fleet;
    const n = x.length;
    this.length = fleet.length;
    this.left = new Float64Array(n);
    this.right = new Float64Array(n);
    this.turn = new Float64Array(n);
    this.size = new Float64Array(n);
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

  loss(i: number): number {
    const { moveCost, alpha, battery } = this.fleet;
    return this.variable ? (moveCost * this.size[i]) / (alpha * battery[i]) : 1;
  }

  /** With fixed radii, sensors of one radius are of a kind. With variable radii they must share start and battery. */
  kind(i: number): string | number {
    const { x, battery, radius } = this.fleet;
    return radius === null ? `${x[i]} ${battery[i]}` : radius[i];
  }
}

/** The paper's straight barrier, with the sensors on it. */
export class LineGeometry implements Geometry {
  readonly count: number;
  readonly length: number;
  readonly variable: boolean;
  readonly homes: Float64Array;

  constructor(readonly fleet: Fleet) {
    this.count = fleet.x.length;
    this.length = fleet.length;
    this.variable = fleet.radius === null;
    this.homes = fleet.x;
  }

  spans(t: number): LineSpans {
    return new LineSpans(this.fleet, t);
  }

  passOf(sequence: ArrayLike<number>): (t: number) => Pass {
    const ordering = looseOrdering(this.fleet, sequence);
    return (t) => pass(ordering, t);
  }
}
