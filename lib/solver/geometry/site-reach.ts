// How far the sensors of a site or of a mixed fleet travel and sense if they must last t.
import type { Problem } from '../../model/problem.js';
import type { BarrierLine, Sides } from './barrier.js';
import { raised } from './fleet.js';

/** Sensors with costs of their own, one array per field. */
export interface MixedFleet {
  x: Float64Array;
  y: Float64Array;
  battery: Float64Array;
  /** Infinity for a post. */
  moveCost: Float64Array;
  /** The power drawn whatever the radius. With a fixed radius that is all of it. */
  draw: Float64Array;
  /** 0 if the sensor gains nothing by a radius below `cap`. */
  senseCost: Float64Array;
  /** The fixed radius, or the most that a variable one may be. */
  cap: Float64Array;
  /** The place on the barrier that is nearest to the start, and the distance to it. */
  home: Float64Array;
  away: Float64Array;
  /** For a row that stands for one stretch that a post watches, its number among all such; otherwise −1. */
  slot: Float64Array;
}

export function toMixedFleet(problem: Problem, sides: Sides): MixedFleet {
  const { x, battery, radius, alpha } = problem;
  const n = x.length;
  const column = (own: Float64Array | undefined, shared: number): Float64Array =>
    own?.slice() ?? new Float64Array(n).fill(shared);
  const y = problem.y ?? new Float64Array(n);
  const draw = column(problem.sensePowers, problem.sensePower ?? 0);
  const senseCost = column(problem.senseCosts, problem.senseCost);
  const cap = column(problem.maxRadii, problem.maxRadius ?? Infinity);
  const [home, away] = [new Float64Array(n), new Float64Array(n)];
  sides.nearestToEach(x, y, home, away);
  if (radius !== null) fixRadii(radius, alpha, cap, draw, senseCost);
  const moveCost = column(problem.moveCosts, problem.moveCost);
  return { x, y, battery, moveCost, draw, senseCost, cap, home, away, slot: column(undefined, -1) };
}

/** A fixed radius is the sensor's cap, and what it takes is part of the constant draw. */
function fixRadii(
  radius: Float64Array,
  alpha: number,
  cap: Float64Array,
  draw: Float64Array,
  cost: Float64Array,
): void {
  for (let i = 0; i < radius.length; i++) {
    if (radius[i] === 0) continue;
    cap[i] = radius[i];
    if (cost[i] > 0) draw[i] += cost[i] * raised(radius[i], alpha);
    cost[i] = 0;
  }
}

/**
 * One sensor at a time, at a lifetime t. With E the energy that its constant draw leaves and τ = t·c, a sensor that
 * travels D has the radius min(cap, ((E − a·D)/τ)^(1/α)). D is convex on each side, so there the radius is concave.
 */
export class SiteReach {
  /** Where `attach` put the sensor, and its radius. */
  place = Number.NaN;
  radius = Number.NaN;
  private px = Number.NaN;
  private py = Number.NaN;
  private a = Number.NaN;
  private energy = Number.NaN;
  private tau = Number.NaN;
  private cap = Number.NaN;
  private readonly chord = new Float64Array(4);

  constructor(
    private readonly sides: Sides,
    private readonly fleet: MixedFleet,
    private readonly alpha: number,
    readonly t: number,
  ) {}

  /** Turns to sensor i. All other methods speak of it. */
  select(i: number): this {
    const { fleet, t } = this;
    this.px = fleet.x[i];
    this.py = fleet.y[i];
    this.a = fleet.moveCost[i];
    this.tau = t * fleet.senseCost[i];
    this.cap = fleet.cap[i];
    // Rounding must not switch off a sensor that lasts exactly t.
    this.energy = fleet.battery[i] > 0 ? fleet.battery[i] * (1 + 2 * Number.EPSILON) - t * fleet.draw[i] : -1;
    return this;
  }

  /** The radius after travelling so far; 0 if the sensor cannot get there. */
  radiusAfter(distance: number): number {
    const paid = distance - this.sides.unit;
    const left = paid > 0 ? this.energy - this.a * paid : this.energy;
    if (!(left >= 0)) return 0;
    if (this.tau === 0) return this.cap;
    const { alpha } = this;
    const level = left / this.tau;
    const r =
      alpha === 2 ? Math.sqrt(level) : alpha === 1 ? level : alpha === 3 ? Math.cbrt(level) : level ** (1 / alpha);
    return Math.min(r, this.cap);
  }

  /** How far the sensor can travel and still afford the radius r. It is negative if that is too much even so. */
  range(r: number): number {
    const left = this.tau === 0 ? this.energy : this.energy - this.tau * raised(r, this.alpha);
    return left < 0 ? -1 : this.a === 0 ? Infinity : left / this.a + this.sides.unit;
  }

  /**
   * At least how far it can watch past the last place that it can get to, with a radius of at most `most`. A step back
   * from there saves no more energy than it does on a straight line.
   */
  overhang(most: number): number {
    const { a, tau, alpha } = this;
    if (tau === 0 || a === 0) return most;
    const r = this.steepness(most) <= a ? most : alpha === 1 ? 0 : (a / (alpha * tau)) ** (1 / (alpha - 1));
    const rounding = 1e-6 * most + 1e-12 * this.range(0) + 16 * this.sides.unit;
    return Math.min(most, r - (tau * raised(r, alpha)) / a + rounding);
  }

  /** Appends the ends of the stretches of [from, to] that lie within `distance` of the start. */
  within(line: BarrierLine, from: number, to: number, distance: number, found: number[]): void {
    if (distance === Infinity) found.push(from, to);
    else if (distance >= 0) this.sides.within(line, from, to, this.px, this.py, distance, found);
  }

  distanceTo(line: BarrierLine, s: number): number {
    return this.sides.view(line, s, this.px, this.py);
  }

  /** The energy that one more unit of radius costs at the radius r. */
  private steepness(r: number): number {
    const { alpha, tau } = this;
    return alpha === 2 ? 2 * tau * r : alpha === 1 ? tau : alpha * tau * raised(r, alpha - 1);
  }

  /**
   * The farthest point that the sensor can watch along a line while it also watches z, or −∞. `most` is at least its
   * largest radius, and no radius counts for more. Rounding favours the sensor by a few units, far below what the
   * verifier forgives.
   */
  attach(line: BarrierLine, z: number, most: number): number {
    const s = z + 4 * this.sides.unit;
    const span = line.ring ? Math.min(most, line.to - line.from) : most;
    const first = line.ring ? s - span : Math.max(line.from, s - span);
    const last = line.ring ? s + span : Math.min(line.to, s + span);
    const y = this.tau === 0 ? this.lastInRange(line, first, last) : this.lastTouching(line, s, first, last);
    if (y === -Infinity) return y;
    this.place = y;
    if (this.tau === 0) {
      this.radius = most;
      return y + most;
    }
    const afforded = Math.max(this.radiusAfter(this.sides.distance(y)), y - s - 2 * this.sides.unit);
    this.radius = Math.min(most, afforded);
    if (this.steepness(this.radius) < this.a) this.stepBack(line, s, first, most);
    return this.radius > 0 ? this.place + this.radius : -Infinity;
  }

  /** The last place in [first, last] that a sensor with a fixed radius can afford. */
  private lastInRange(line: BarrierLine, first: number, last: number): number {
    const { sides } = this;
    const range = this.range(0);
    for (let y = last; y >= first; ) {
      const excess = sides.view(line, y, this.px, this.py) - range;
      if (excess <= 0) return y;
      const edge = sides.foot + sides.halfChord(range);
      if (edge >= sides.low && sides.foot <= y) return edge >= first ? Math.min(y, edge) : -Infinity;
      y = sides.backFrom(y, excess);
    }
    return -Infinity;
  }

  /**
   * The last place in [first, last] from which a variable radius reaches back to s. The energy that is missing there
   * is convex on a side, so Newton's steps from the right never pass a root. Nor does a step that the missing energy
   * could not pay for if it led straight to the start, and that may cross many sides.
   */
  private lastTouching(line: BarrierLine, s: number, first: number, last: number): number {
    const { sides, a, tau, alpha, energy } = this;
    let distance = sides.view(line, last, this.px, this.py);
    for (let y = last; y >= first; ) {
      const r = y > s ? y - s : 0;
      const sensing = tau * raised(r, alpha);
      const missing = a * distance + sensing - energy;
      if (missing <= 0) return y;
      const steepness = r > 0 ? (alpha * sensing) / r : 0;
      const slope = steepness + (distance > 0 ? (a * (y - sides.foot)) / distance : -a);
      const step = slope > 0 ? missing / slope : Infinity;
      if (step <= sides.unit || y - step === y) return y;
      if (y - step >= sides.low) {
        y -= step;
        distance = sides.distance(y);
      } else {
        y = sides.backFrom(y, missing / (a + steepness));
        if (y >= first) distance = sides.view(line, y, this.px, this.py);
      }
    }
    return -Infinity;
  }

  /**
   * With a small radius, a step back can gain more radius than it loses distance (Lemma 3). Any place further back
   * that reaches farther has the larger radius, so it still touches s.
   */
  private stepBack(line: BarrierLine, s: number, first: number, most: number): void {
    const { sides, a } = this;
    for (let y = this.place; y >= first; ) {
      const needed = Math.max(s, this.place + this.radius) - y;
      const steepness = this.steepness(needed);
      if (needed >= most || steepness >= a) return;
      const missing = a * sides.view(line, y, this.px, this.py) + this.tau * raised(needed, this.alpha) - this.energy;
      const skip = missing / (a - steepness);
      if (y - skip >= sides.low) {
        const peak = this.peakOnSide(Math.max(first, sides.low), y, most);
        const r = Math.min(most, this.radiusAfter(sides.distance(peak)));
        if (r > 0 && peak + r > this.place + this.radius) {
          this.place = peak;
          this.radius = r;
        }
      }
      y = sides.backFrom(y, skip);
    }
  }

  /** The place in [from, to], on the side in view, that reaches farthest right. The reach is concave there. */
  private peakOnSide(from: number, to: number, most: number): number {
    const { sides, a } = this;
    let high = Math.max(from, Math.min(to, sides.foot + sides.halfChord(this.range(0))));
    let low = Math.max(from, sides.foot + Math.max(0, sides.halfChord(this.range(most))));
    if (low >= high) return high;
    const fall = (y: number): number => {
      const distance = sides.distance(y);
      return (distance > 0 ? (a * (y - sides.foot)) / distance : a) - this.steepness(this.radiusAfter(distance));
    };
    let [below, above] = [fall(low), fall(high)];
    if (below >= 0) return low;
    if (above <= 0) return high;
    // False position, with the stale end halved and a bisection now and then. Near the peak the error is squared.
    for (let step = 1, side = 0; high - low > sides.unit && step < 200; step++) {
      const y = low + (high - low) * (step % 4 === 0 ? 0.5 : below / (below - above));
      const value = fall(y);
      if (Math.abs(value) * (high - low) <= sides.unit * this.steepness(this.radiusAfter(sides.distance(y)))) return y;
      if (value < 0) {
        if (side < 0) above /= 2;
        [low, below, side] = [y, value, -1];
      } else {
        if (side > 0) below /= 2;
        [high, above, side] = [y, value, 1];
      }
    }
    return low;
  }

  /**
   * Writes the ends of a straight line that lies above the radius on [y1, y2]. The barrier keeps within `bulge` of
   * the chord between those places, and the distance to the chord is convex, so a tangent of the radius there will do.
   */
  radiusOver(line: BarrierLine, y1: number, y2: number, ends: Float64Array): void {
    const { sides, chord, px, py } = this;
    if (this.tau === 0) {
      ends[0] = ends[1] = this.cap;
      return;
    }
    sides.locate(line, y1, px, py, chord, 0);
    const straight = y2 <= sides.high;
    sides.locate(line, y2, px, py, chord, 2);
    const dx = (chord[2] - chord[0]) / 2;
    const dy = (chord[3] - chord[1]) / 2;
    const half = (y2 - y1) / 2;
    const bulge =
      sides.unit + (straight ? 0 : Math.sqrt(Math.max(0, half * (half + 4 * sides.unit) - dx * dx - dy * dy)));
    const mx = chord[0] + dx;
    const my = chord[1] + dy;
    const middle = Math.sqrt(mx * mx + my * my);
    const left = this.energy - this.a * (middle - bulge);
    const r = middle > bulge && left > 1e-4 * this.energy ? this.radiusAfter(middle - bulge) : 0;
    const rise = r < this.cap ? -((mx * dx + my * dy) / middle) * ((this.a * r) / (this.alpha * left)) : 0;
    if (r > Math.abs(rise)) {
      ends[0] = r - rise;
      ends[1] = r + rise;
    } else ends[0] = ends[1] = this.radiusAfter(Math.max(0, this.distanceTo(line, y1 + half) - half));
  }
}
