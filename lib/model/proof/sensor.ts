// The checker's own view of a sensor. Every figure here errs in the sensor's favour, which is against the claim.
import type { Problem } from '../problem.js';

/** Distances are shortened and radii lengthened by this many barrier lengths: several times any rounding of a place. */
export const PAD = 1e-14;
/** Energy is enlarged by this factor: several times any rounding of a power. */
const GENEROUS = 1 + 1e-12;

function root(value: number, alpha: number): number {
  return alpha === 1 ? value : alpha === 2 ? Math.sqrt(value) : value ** (1 / alpha);
}

/** What one sensor after another can do if it must last `lifetime`. */
export class Sensor {
  readonly pad: number;
  x = Number.NaN;
  y = Number.NaN;
  moveCost = Number.NaN;
  /** How far it can travel and still work; negative if it cannot work at all. */
  range = Number.NaN;
  private energy = Number.NaN;
  private cap = Number.NaN;
  private fixed = false;
  private senseCost = Number.NaN;
  /** The radius that one unit of energy sustains. */
  private scale = Number.NaN;

  constructor(
    private readonly problem: Problem,
    private readonly lifetime: number,
  ) {
    this.pad = PAD * problem.length;
  }

  become(i: number): void {
    const { problem, lifetime } = this;
    const { alpha } = problem;
    const senseCost = problem.senseCosts?.[i] ?? problem.senseCost;
    if (senseCost !== this.senseCost) {
      this.senseCost = senseCost;
      this.scale = Math.max(1e-300, GENEROUS / (root(lifetime, alpha) * root(senseCost, alpha)));
    }
    const radius = problem.radius?.[i] ?? 0;
    this.x = problem.x[i];
    this.y = problem.y?.[i] ?? 0;
    this.moveCost = problem.moveCosts?.[i] ?? problem.moveCost;
    this.fixed = radius > 0 || this.scale === Infinity;
    this.cap = radius > 0 ? radius : (problem.maxRadii?.[i] ?? problem.maxRadius ?? Infinity);
    this.energy = problem.battery[i] * GENEROUS - lifetime * (problem.sensePowers?.[i] ?? problem.sensePower ?? 0);
    const level = radius / this.scale;
    const spare = this.energy - (radius === 0 ? 0 : alpha === 2 ? level * level : alpha === 1 ? level : level ** alpha);
    this.range = spare < 0 ? -1 : this.travelOn(spare);
  }

  /** How far sensor i can travel if it stays off. */
  farthest(i: number): number {
    return this.travelOn(this.problem.battery[i] * GENEROUS, this.problem.moveCosts?.[i] ?? this.problem.moveCost);
  }

  /** Its largest radius after travelling a distance. Up to `range` this is concave, and never rises. */
  radius(distance: number): number {
    const radius = this.fixed ? this.cap : root(this.left(distance), this.problem.alpha) * this.scale;
    return Math.min(radius, this.cap) * (1 + PAD) + this.pad;
  }

  /** How fast the radius shrinks at a distance, given the radius there. */
  shrinking(distance: number, radius: number): number {
    if (this.fixed || distance <= this.pad || radius >= this.cap * (1 + PAD) + this.pad) return 0;
    if (this.problem.alpha === 1) return this.moveCost * this.scale;
    const left = this.left(distance);
    return left > 0 ? (this.moveCost * (radius - this.pad)) / (this.problem.alpha * left) : Infinity;
  }

  /** The travel after which it watches farthest ahead: from there on, a step costs more radius than it gains. */
  peak(): number {
    const { moveCost, scale } = this;
    const { alpha } = this.problem;
    if (this.fixed || moveCost === 0 || moveCost === Infinity) return this.range;
    const ratio = (moveCost * scale) / alpha;
    const level = alpha === 1 ? (ratio < 1 ? 0 : Infinity) : root(ratio, alpha - 1);
    const kept = Math.min(level, this.cap / scale);
    return this.travelOn(Math.max(0, this.energy - (alpha === 2 ? kept * kept : alpha === 1 ? kept : kept ** alpha)));
  }

  private travelOn(energy: number, moveCost = this.moveCost): number {
    return moveCost === 0 ? Infinity : energy / moveCost + this.pad;
  }

  private left(distance: number): number {
    if (distance <= this.pad || this.moveCost === Infinity) return this.energy;
    return Math.max(0, this.energy - this.moveCost * (distance - this.pad));
  }
}
