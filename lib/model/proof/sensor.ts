// The checker's own view of a sensor. Every figure here errs in the sensor's favour, which is against the claim.
import type { Problem } from '../problem.js';

/** Distances are shortened and radii lengthened by this many barrier lengths: several times any rounding of a place. */
const PAD = 1e-14;
/** Energy is enlarged by this factor: several times any rounding of a power. */
const GENEROUS = 1 + 1e-12;

const root = (x: number, alpha: number): number => (alpha === 1 ? x : alpha === 2 ? Math.sqrt(x) : x ** (1 / alpha));

/** What one sensor after another can do if it must last `lifetime`. */
export class Sensor {
  readonly pad: number;
  private readonly lifetimeRoot: number;
  x = Number.NaN;
  y = Number.NaN;
  moveCost = Number.NaN;
  /** How far it can travel and still work; negative if it cannot work at all. */
  range = Number.NaN;
  private energy = Number.NaN;
  private cap = Number.NaN;
  private fixed = false;
  /** The radius that one unit of energy sustains. */
  private scale = Number.NaN;

  constructor(
    private readonly problem: Problem,
    private readonly lifetime: number,
  ) {
    this.pad = PAD * problem.length;
    this.lifetimeRoot = root(lifetime, problem.alpha);
  }

  become(i: number): void {
    const { problem, lifetime } = this;
    const { alpha } = problem;
    const senseCost = problem.senseCosts?.[i] ?? problem.senseCost;
    this.scale = Math.max(1e-300, GENEROUS / (this.lifetimeRoot * root(senseCost, alpha)));
    const radius = problem.radius?.[i] ?? 0;
    this.x = problem.x[i];
    this.y = problem.y?.[i] ?? 0;
    this.moveCost = problem.moveCosts?.[i] ?? problem.moveCost;
    this.fixed = radius > 0 || this.scale === Infinity;
    this.cap = radius > 0 ? radius : (problem.maxRadii?.[i] ?? problem.maxRadius ?? Infinity);
    this.energy = problem.battery[i] * GENEROUS - lifetime * (problem.sensePowers?.[i] ?? problem.sensePower ?? 0);
    const spare = this.energy - (radius / this.scale) ** alpha;
    this.range = spare < 0 ? -1 : this.travelOn(spare);
  }

  /** How far sensor i can travel if it stays off. */
  farthest(i: number): number {
    return this.travelOn(this.problem.battery[i] * GENEROUS, this.problem.moveCosts?.[i] ?? this.problem.moveCost);
  }

  /** Its largest radius after travelling a distance. Up to `range` this is concave, and never rises. */
  radius(distance: number): number {
    return Math.min(this.uncapped(distance), this.cap) * (1 + PAD) + this.pad;
  }

  /** How fast the radius shrinks at a distance. */
  shrinking(distance: number): number {
    const radius = this.uncapped(distance);
    if (distance <= this.pad || radius >= this.cap) return 0;
    if (this.problem.alpha === 1) return this.moveCost * this.scale;
    return radius > 0 ? (this.moveCost * radius) / (this.problem.alpha * this.left(distance)) : Infinity;
  }

  /** The travel after which it watches farthest ahead: from there on, a step costs more radius than it gains. */
  peak(): number {
    const { moveCost, scale } = this;
    const { alpha } = this.problem;
    if (this.fixed || moveCost === 0 || moveCost === Infinity) return this.range;
    const ratio = (moveCost * scale) / alpha;
    const level = alpha === 1 ? (ratio < 1 ? 0 : Infinity) : root(ratio, alpha - 1);
    return this.travelOn(Math.max(0, this.energy - Math.min(level, this.cap / scale) ** alpha));
  }

  private travelOn(energy: number, moveCost = this.moveCost): number {
    return moveCost === 0 ? Infinity : energy / moveCost + this.pad;
  }

  private uncapped(distance: number): number {
    return this.fixed ? Infinity : root(this.left(distance), this.problem.alpha) * this.scale;
  }

  private left(distance: number): number {
    if (distance <= this.pad || this.moveCost === Infinity) return this.energy;
    return Math.max(0, this.energy - this.moveCost * (distance - this.pad));
  }
}
