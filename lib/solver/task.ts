import type { Problem } from '../model/problem.js';
import type { Method } from '../model/result.js';
import { decideExactly } from './any-order/order-search.js';
import { type Fleet, fitsDoubles, freeLifetime, toFleet, zeroThreshold } from './geometry/fleet.js';
import { LineGeometry } from './geometry/line.js';
import { chooseMethod, isHard, isUniform } from './method.js';
import type { Decision, Question } from './narrow.js';
import { pass } from './ordered/pass.js';
import { type OrderingRule, orderingRuleFor } from './orderings.js';

/** A problem made ready for the search. */
export class Task implements Question {
  readonly accuracy: Problem;
  readonly length: number;
  readonly alpha: number;
  readonly fleet: Fleet;
  readonly geometry: LineGeometry;
  readonly method: Method;
  readonly hard: boolean;
  /** Whether orders must be searched; otherwise one ordering decides each lifetime. */
  readonly searches: boolean;
  readonly floor: number;
  /** The lifetime if movement were free. */
  readonly free: number;
  readonly fitsDoubles: boolean;
  private orderingRule: OrderingRule | null = null;

  constructor(readonly problem: Problem) {
    this.accuracy = problem;
    this.length = problem.length;
    this.alpha = problem.alpha;
    this.fleet = toFleet(problem);
    this.geometry = new LineGeometry(this.fleet);
    this.method = chooseMethod(problem);
    this.hard = isHard(problem, this.method);
    this.searches = this.method === 'any-order' && !isUniform(problem);
    this.floor = zeroThreshold(this.fleet);
    this.free = freeLifetime(this.fleet);
    this.fitsDoubles = fitsDoubles(this.fleet, this.free);
  }

  /** The free lifetime with its rounding allowed for, and never below the zero threshold. */
  get ceiling(): number {
    return Math.max(this.floor, this.free * (1 + 1e-14 * this.alpha));
  }

  orderingAt(t: number): ReturnType<OrderingRule> {
    this.orderingRule ??= orderingRuleFor(this.problem, this.fleet, this.method);
    return this.orderingRule(t);
  }

  /** For a task that is not hard. */
  decide(t: number): Decision {
    if (this.searches) return decideExactly(this, t);
    const decision = pass(this.orderingAt(t), t);
    // That ordering holds only the sensors that took part, so it cannot tell when another would.
    if (this.method === 'equal-radii' && !decision.covered) decision.change = Number.NaN;
    return decision;
  }
}

const tasks = new WeakMap<Problem, Task>();

/** Problems do not change, so the steps of a search share one preparation. */
export function taskOf(problem: Problem): Task {
  let task = tasks.get(problem);
  if (task === undefined) {
    task = new Task(problem);
    tasks.set(problem, task);
  }
  return task;
}
