import { type Fleet, mileage, radiusScale } from './fleet.js';

/** A fleet with more sensors than this has its roots looked up, which spares each of them a power or two. */
const TABLED = 100;
const NODES = 4096;
let table = { alpha: Number.NaN, roots: new Float64Array(0) };

/** (j / NODES)^(1/α), for each j up to NODES. */
function rootTable(alpha: number): Float64Array {
  if (table.alpha !== alpha) {
    table = { alpha, roots: Float64Array.from({ length: NODES + 1 }, (_, j) => (j / NODES) ** (1 / alpha)) };
  }
  return table.roots;
}

/**
 * How far sensors with variable radii reach if they must last t, for 0 < a < ∞.
 *
 * A sensor reaches farthest when one more step would cost as much radius as it gains distance. That happens at
 * one radius for all sensors, `peakRadius`. A sensor whose battery holds less than `peakEnergy` does best not to
 * move, which is the d of Lemma 3 clamped at 0.
 */
export class Reach {
  /** V8 throws the compiled passes away whenever it collects the last Reach, so one is always kept. */
  static latest: Reach | null = null;

  // Fields that start as NaN are kept as raw doubles, which the passes read faster.
  readonly a: number = Number.NaN;
  readonly alpha: number = Number.NaN;
  /** t·c: the energy that sensing takes per r^α. */
  readonly tau: number = Number.NaN;
  readonly perEnergy: number = Number.NaN;
  /** Turns b^(1/α) into the radius of a sensor that stays put. */
  readonly scale: number = Number.NaN;
  readonly peakRadius: number = Number.NaN;
  readonly peakEnergy: number = Number.NaN;
  private readonly perTau: number = Number.NaN;
  /** For α = 1, the radius that a unit of energy gives a sensor which attaches by moving right, and left. */
  private readonly rightwards: number = Number.NaN;
  private readonly leftwards: number = Number.NaN;
  private readonly roots: Float64Array | null;

  constructor(fleet: Pick<Fleet, 'moveCost' | 'senseCost' | 'alpha'> & Partial<Pick<Fleet, 'x'>>, t: number) {
    const { moveCost: a, alpha } = fleet;
    this.a = a;
    this.alpha = alpha;
    this.tau = t * fleet.senseCost;
    this.perTau = 1 / this.tau;
    this.rightwards = 1 / (this.tau + a);
    this.leftwards = 1 / (this.tau - a);
    this.perEnergy = mileage(fleet);
    this.scale = radiusScale(fleet, t);
    // Near α = 1 this power runs to 0 or ∞, and those are the right limits.
    this.peakRadius = alpha === 1 ? (a < this.tau ? 0 : Infinity) : (a / (alpha * this.tau)) ** (1 / (alpha - 1));
    this.peakEnergy = (a * this.peakRadius) / alpha;
    this.roots = alpha !== 1 && alpha !== 2 && (fleet.x?.length ?? 0) > TABLED ? rootTable(alpha) : null;
    Reach.latest = this;
  }

  /** The radius left to a sensor that has moved `distance`. */
  radiusAfter(b: number, distance: number): number {
    const level = Math.max(0, distance > 0 ? b - this.a * distance : b) * this.perTau;
    if (this.alpha === 2) return Math.sqrt(level);
    return this.alpha === 1 ? level : this.alpha === 3 ? Math.cbrt(level) : level ** (1 / this.alpha);
  }

  /**
   * The radius at the attaching position: the larger root of τ·r^α + a·|r − q| = b, where q = x − z and `still` is
   * the radius without moving. The caller has checked that z is within reach and left of the peak.
   */
  attach(b: number, still: number, q: number): number {
    // The sensor moves right if it would cover z from where it stands.
    const a = q <= still ? this.a : -this.a;
    const rest = b + a * q;
    if (this.alpha === 2) {
      const half = 0.5 * a * this.perTau;
      const level = rest * this.perTau;
      // Each sensor of a pass waits for the q of the last, so q comes in as late as it can.
      const square = half * half + b * this.perTau + 2 * half * q;
      const root = square > 0 ? Math.sqrt(square) : 0;
      return half > 0 && level < half * half ? level / (root + half) : root - half;
    }
    if (this.alpha === 1) return Math.min(still, Math.max(0, rest * (a > 0 ? this.rightwards : this.leftwards)));
    const k = (a * still) / b;
    const u = this.roots === null ? 0 : tabledRoot(this.roots, this.alpha, k, rest / b);
    return still * (u > 0 ? u : largerRoot(this.alpha, k, rest / b, this.peakRadius / still));
  }
}

/**
 * The root of u^α + k·u = c, by four terms of its series about the nearest entry of the table. 0 where the fifth might
 * be more than rounding.
 */
function tabledRoot(roots: Float64Array, alpha: number, k: number, c: number): number {
  for (let tries = 0, u = 1; tries < 4; tries++) {
    const place = (c - k * u) * NODES + 0.5;
    if (!(place >= 1)) break;
    const node = place < NODES ? place | 0 : NODES;
    const power = node / NODES;
    u = roots[node];
    const perSlope = 1 / (alpha * power + k * u);
    const s = (c - power - k * u) * perSlope;
    const g = alpha * power * perSlope;
    if (!(Math.abs(alpha * s) < 6e-4 && g > 0.5 && g < 1.25)) continue;
    const second = g * (alpha - 1) * 0.5;
    const third = second * (alpha - 2) * (1 / 3);
    const fourth = third * (alpha - 3) * 0.25;
    const tail = 2 * second * second - third - s * (5 * second * (second * second - third) + fourth);
    return Math.min(1, u + u * s * (1 - s * (second - s * tail)));
  }
  return 0;
}

/**
 * The root of u^α + k·u = c in [least, 1]. The left side is convex and rises there, so Newton's steps close in from
 * above. They start where the first term alone is c, and when k is small one step of second order is enough.
 */
function largerRoot(alpha: number, k: number, c: number, least: number): number {
  let u = c > 0 ? Math.exp(Math.log(c) / alpha) : 0;
  let p = c;
  if (k > 0 && k * u > c) {
    u = c / k;
    p = u ** alpha;
  }
  if (u > 1 || (k < 0 && u <= least)) u = p = 1;
  for (let step = 0; step < 100 && u > 0; step++) {
    const excess = p - c + k * u;
    const rise = (alpha * p) / u;
    const slope = rise + k;
    if (!(slope > 0) || Math.abs(excess) < 1e-16) break;
    const move = excess / slope;
    const bend = ((alpha - 1) * rise * move) / (u * slope);
    if (Math.abs(bend) < 1e-5 && Math.abs(alpha * move) < 1e-5 * u) return u - move * (1 + 0.5 * bend);
    if (u - move <= least) return least;
    u = Math.min(1, u - move);
    p = u ** alpha;
  }
  return u;
}
