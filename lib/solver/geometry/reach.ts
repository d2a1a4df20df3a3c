import { type Fleet, mileage, radiusScale } from './fleet.js';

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

  constructor(fleet: Pick<Fleet, 'moveCost' | 'senseCost' | 'alpha'>, t: number) {
    const { moveCost: a, alpha } = fleet;
    this.a = a;
    this.alpha = alpha;
    this.tau = t * fleet.senseCost;
    this.perTau = 1 / this.tau;
    this.perEnergy = mileage(fleet);
    this.scale = radiusScale(fleet, t);
    // Near α = 1 this power runs to 0 or ∞, and those are the right limits.
    this.peakRadius = alpha === 1 ? (a < this.tau ? 0 : Infinity) : (a / (alpha * this.tau)) ** (1 / (alpha - 1));
    this.peakEnergy = (a * this.peakRadius) / alpha;
    Reach.latest = this;
  }

  /** The radius left to a sensor that has moved `distance`. */
  radiusAfter(b: number, distance: number): number {
    const level = Math.max(0, distance > 0 ? b - this.a * distance : b) * this.perTau;
    return this.alpha === 2 ? Math.sqrt(level) : this.alpha === 1 ? level : level ** (1 / this.alpha);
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
      const square = half * half + level;
      const root = square > 0 ? Math.sqrt(square) : 0;
      return half > 0 && level < half * half ? level / (root + half) : root - half;
    }
    if (this.alpha === 1) return Math.min(still, Math.max(0, rest / (this.tau + a)));
    return still * largerRoot(this.alpha, (a * still) / b, rest / b, this.peakRadius / still);
  }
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
