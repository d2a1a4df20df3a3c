import { isPlain, type Problem } from '../model/problem.js';
import type { Deployment, Method } from '../model/result.js';
import { type Accuracy, accuracyOf, LARGEST, SMALLEST } from './accuracy.js';
import { decideExactly } from './any-order/order-search.js';
import { laidOut } from './any-order/sequences.js';
import { type Fleet, fitsDoubles, freeLifetime, toFleet, zeroThreshold } from './geometry/fleet.js';
import type { Geometry } from './geometry/geometry.js';
import { LineGeometry } from './geometry/line.js';
import { SiteGeometry } from './geometry/site.js';
import { chooseMethod, isHard, isUniform } from './method.js';
import { type Bounds, type Decision, narrow, type Question } from './narrow.js';
import { deploy } from './ordered/deploy.js';
import { sweeperOf } from './ordered/equal-radii.js';
import { mixedOrdering } from './ordered/mixed.js';
import type { Ordering } from './ordered/ordering.js';
import { pass } from './ordered/pass.js';
import { type OrderingRule, orderingRuleFor } from './orderings.js';

/** A problem made ready for the search. */
export class Task implements Question {
  readonly accuracy: Accuracy;
  readonly length: number;
  readonly alpha: number;
  /** Null unless the problem is the paper's: a straight line, and one model of sensor on it. */
  readonly fleet: Fleet | null;
  readonly geometry: Geometry;
  readonly method: Method;
  readonly hard: boolean;
  /** Whether orders must be searched; otherwise one ordering decides each lifetime. */
  readonly searches: boolean;
  readonly floor: number;
  /** The lifetime if every sensor could spend its best range wherever it is needed. */
  readonly free: number;
  readonly fitsDoubles: boolean;
  /** For a mixed fleet whose order is given. */
  readonly mixed: ReturnType<typeof mixedOrdering> | null = null;
  private orderingRule: OrderingRule | null = null;
  /** It spares the deployment a sort. */
  private latestYes: { t: number; ordering: Ordering } | null = null;

  constructor(readonly problem: Problem) {
    this.accuracy = accuracyOf(problem);
    this.alpha = problem.alpha;
    this.method = chooseMethod(problem);
    this.hard = isHard(problem, this.method);
    this.searches = this.method === 'any-order' && !isUniform(problem);
    if (isPlain(problem)) {
      this.fleet = toFleet(problem);
      this.geometry = new LineGeometry(this.fleet);
      this.floor = zeroThreshold(this.fleet);
      this.free = freeLifetime(this.fleet);
      this.fitsDoubles = fitsDoubles(this.fleet, this.free);
    } else {
      const site = SiteGeometry.of(problem);
      this.fleet = null;
      this.geometry = site;
      this.floor = site.zeroThreshold;
      this.free =
        this.method === 'equal-radii'
          ? Math.max(this.floor, site.freeLifetime)
          : capacityBound(site, this.floor, this.alpha, this.hard ? 1e-11 : 1e-2);
      this.fitsDoubles = site.length > SMALLEST && site.length < LARGEST && this.free < LARGEST;
      if (problem.order !== 'free') this.mixed = mixedOrdering(problem);
    }
    this.length = this.geometry.length;
  }

  /** The free lifetime with its rounding allowed for, and never below the zero threshold. */
  get ceiling(): number {
    return this.fleet === null ? this.free : Math.max(this.floor, this.free * (1 + 1e-14 * this.alpha));
  }

  /** For the paper's problems. */
  orderingAt(t: number): Ordering {
    if (this.latestYes?.t === t) return this.latestYes.ordering;
    this.orderingRule ??= orderingRuleFor(this.problem, this.fleet as Fleet, this.method);
    return this.orderingRule(t);
  }

  /** For a task that is not hard. */
  decide(t: number): Decision {
    if (this.searches) return decideExactly(this, t);
    if (this.mixed !== null) return this.mixed.pass(t);
    const decision = this.fleet === null ? (this.sweeper?.pass(t) ?? this.geometry.passOf([])(t)) : this.passAt(t);
    // That ordering holds only the sensors that took part, so it cannot tell when another would.
    if (this.method === 'equal-radii' && !decision.covered) decision.change = Number.NaN;
    return decision;
  }

  private passAt(t: number): Decision {
    const ordering = this.orderingAt(t);
    const decision = pass(ordering, t);
    if (decision.covered) this.latestYes = { t, ordering };
    return decision;
  }

  /** For equal radii on a site. The only other site that needs no search has posts alone, which take no turns. */
  private get sweeper(): ReturnType<typeof sweeperOf> | null {
    return this.method === 'equal-radii' && this.geometry instanceof SiteGeometry ? sweeperOf(this.geometry) : null;
  }

  /** A deployment that lasts t, by the sequence that a search found or else by the task's own ordering. */
  deploy(t: number, witness: Pick<Bounds, 'sequence' | 'layout'> = {}): Deployment | null {
    if (witness.sequence !== undefined) return laidOut(this, witness).deploy(witness.sequence, t);
    if (this.mixed !== null) return this.mixed.deploy(t);
    if (this.fleet !== null) return deploy(this.orderingAt(t), t, this.fleet.x);
    const { sweeper } = this;
    return sweeper === null ? this.geometry.deploy([], t) : sweeper.deploy(t, this.problem);
  }
}

/** A lifetime at which the sensors' longest ranges together fall short of the barrier. */
function capacityBound(site: SiteGeometry, floor: number, alpha: number, tolerance: number): number {
  const { length, count } = site;
  const decide = (t: number): Decision => {
    const end = site.capacity(t);
    return { covered: end >= length * (1 - 20 * (count + 10) * Number.EPSILON), end, change: t };
  };
  const bounds = { lower: 0, upper: floor === 0 ? 0 : LARGEST };
  narrow({ accuracy: { tolerance, epsilon: null }, length, alpha, floor, decide }, bounds, 1e9 * floor);
  return bounds.upper;
}

const tasks = new WeakMap<Problem, Task>();

/** The task of the solve that is under way. Whatever a WeakMap has held is slow to collect, which tells on small ones. */
let inHand: Task | null = null;

/** Problems do not change, so the steps of a search share one preparation. */
export function taskOf(problem: Problem): Task {
  if (inHand?.problem === problem) return inHand;
  let task = tasks.get(problem);
  if (task === undefined) {
    task = new Task(problem);
    tasks.set(problem, task);
  }
  return task;
}

/** Does some work on a problem whose preparation need not outlast it. */
export function withTask<T>(problem: Problem, work: () => T): T {
  const outer = inHand;
  inHand = tasks.get(problem) ?? new Task(problem);
  try {
    return work();
  } finally {
    inHand = outer;
  }
}
