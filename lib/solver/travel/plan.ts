import {
  type Deployment,
  fixedRadiusOf,
  isPost,
  maxRadiusOf,
  moveCostOf,
  type Problem,
  senseCostOf,
  sensePowerOf,
} from '../../model/problem.js';
import { type Layout, layoutOf } from '../../model/site.js';
import { copyOf, floats, ints } from '../sorting.js';
import { taskOf } from '../task.js';

/** A step that saves less than this share of the travel is not repeated. */
export const WORTHWHILE = 0.02;
/** The share by which rounding may overdraw a battery: a fifth of what the verifier forgives. */
const OVERDRAFT = 2e-13;

/** A deployment that is being changed, with what each sensor can afford. A sensor that is off has the radius 0. */
export class Plan {
  readonly line: Int32Array;
  readonly at: Float64Array;
  readonly radius: Float64Array;
  /** The sensors that can move and last the lifetime. */
  readonly movers: number[] = [];
  /** The place nearest to each start, along the lines laid end to end. */
  readonly homes: Float64Array;
  readonly moveCost: Float64Array;
  /** The energy that it has for travel and for a variable radius. */
  readonly spare: Float64Array;
  /** The energy that a variable radius takes for each r^α; 0 if the radius is always `widest`. */
  readonly tau: Float64Array;
  readonly widest: Float64Array;

  constructor(
    readonly problem: Problem,
    deployment: Deployment,
    lifetime: number,
  ) {
    const n = problem.x.length;
    this.line = ints(n);
    if (deployment.line !== undefined) this.line.set(deployment.line);
    this.at = copyOf(deployment.y);
    this.radius = copyOf(deployment.radius);
    this.homes = taskOf(problem).geometry.homes;
    this.moveCost = floats(n);
    this.spare = floats(n);
    this.tau = floats(n);
    this.widest = floats(n);
    for (let i = 0; i < n; i++) {
      const fixed = fixedRadiusOf(problem, i);
      const tau = lifetime * senseCostOf(problem, i);
      const drawn = lifetime * sensePowerOf(problem, i) + (fixed > 0 && tau > 0 ? tau * this.level(fixed) : 0);
      this.moveCost[i] = moveCostOf(problem, i);
      this.spare[i] = problem.battery[i] * (1 + OVERDRAFT) - drawn;
      this.tau[i] = fixed > 0 ? 0 : tau;
      this.widest[i] = fixed || maxRadiusOf(problem, i);
      if (!isPost(problem, i) && (this.spare[i] > 0 || this.radius[i] > 0)) this.movers.push(i);
    }
  }

  get layout(): Layout {
    return layoutOf(this.problem);
  }

  level(radius: number): number {
    const { alpha } = this.problem;
    return alpha === 2 ? radius * radius : alpha === 1 ? radius : radius ** alpha;
  }

  distance(i: number, line: number, at: number): number {
    const { x, y } = this.problem;
    return y === undefined ? Math.abs(at - x[i]) : this.layout.distanceTo(line, at, x[i], y[i]);
  }

  /** The largest radius of sensor i after it has gone a distance; 0 if it cannot work there. */
  radiusAfter(i: number, distance: number): number {
    const { alpha, battery } = this.problem;
    const left = this.spare[i] - this.moveCost[i] * distance;
    if (this.tau[i] === 0) return left >= 0 ? this.widest[i] : 0;
    const level = Math.max(0, left - OVERDRAFT * battery[i]) / this.tau[i];
    return Math.min(this.widest[i], alpha === 2 ? Math.sqrt(level) : alpha === 1 ? level : level ** (1 / alpha));
  }

  /** How far sensor i can go and still last with this radius. */
  rangeWith(i: number, radius: number): number {
    const left = this.spare[i] - (this.tau[i] > 0 ? this.tau[i] * this.level(radius) : 0);
    return this.moveCost[i] === 0 ? Infinity : left / this.moveCost[i];
  }

  /** How far a sensor with a fixed radius can go on the plain line. Rounding never takes away the place that it has. */
  reach(i: number): number {
    const range = this.rangeWith(i, this.widest[i]);
    return this.radius[i] > 0 ? Math.max(range, Math.abs(this.at[i] - this.problem.x[i])) : range;
  }

  get travel(): number {
    let total = 0;
    for (const i of this.movers) if (this.radius[i] > 0) total += this.distance(i, this.line[i], this.at[i]);
    return total;
  }

  toDeployment(): Deployment {
    const { problem, at, radius, line } = this;
    for (const i of this.movers) {
      if (radius[i] > 0) continue;
      at[i] = problem.barrier === undefined ? problem.x[i] : 0;
      line[i] = -1;
    }
    return problem.barrier === undefined ? { y: at, radius } : { y: at, radius, line };
  }
}
