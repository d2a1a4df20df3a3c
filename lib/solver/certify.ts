// The reason behind an upper bound, as prices that a checker can confirm without the solver.
import { seededRandom } from '../model/random.js';
import type { Certificate } from '../model/result.js';
import { closeAbove, LARGEST, SMALLEST } from './accuracy.js';
import { latestPrices, type Proof, price, toCertificate } from './any-order/pricing.js';
import { explore, type Subject } from './any-order/sequences.js';
import { preemptiveReach, starvedStretches } from './bounds/preemptive.js';
import { Prices } from './bounds/prices.js';
import { Valuer } from './bounds/worth.js';
import type { Bracket } from './bracket.js';
import { Budget, Clock, STEPS_PER_SECOND } from './budget.js';
import { generalGeometry, unreached } from './explain.js';
import { type Geometry, overlaps, type Stretch } from './geometry/geometry.js';
import type { Task } from './task.js';

/** A bound is exact where it is tight, and a checker needs some room. So a certificate is for a little longer. */
const ROOM = 9e-7;
/** The most that is spent on tuning prices for the certificate alone, and about what one stage takes for each sensor. */
const TUNING_STEPS = 5e7;
const STAGE_STEPS = 1500;
/** With more sensors than this, prices prove the lifetime that they were made for, and no shorter one is tried. */
const FEW_TO_NARROW = 3000;
/** Tuned prices would not get nearer than this. */
const NEAR = 1e-4;

/** One price on each of some stretches of the axis, as a price on the barrier. */
function flatOn({ length, lanes }: Geometry, stretches: Stretch[]): Prices {
  const lane = length / lanes;
  const parts = stretches.flatMap(({ from, to }) =>
    Array.from({ length: lanes }, (_, k) => ({
      from: Math.max(0, from - k * lane),
      to: Math.min(lane, to - k * lane),
    })),
  );
  return Prices.of(
    overlaps(
      parts.filter(({ from, to }) => from < to),
      1,
      0,
    ).map((part) => ({ ...part, price: 1 })),
  );
}

/** The shortest lifetime from the upper bound on that any prices are found to rule out. */
class Certifier {
  best: Proof | null = null;
  private readonly clock = new Clock(Infinity);

  constructor(
    private readonly subject: Subject,
    private readonly goal: number,
  ) {}

  get isDone(): boolean {
    return this.best !== null && this.best.lifetime <= this.goal;
  }

  /** `likely` is a lifetime that these prices are thought to rule out. */
  offer(prices: Prices, likely: number): void {
    const { goal, clock, subject } = this;
    const most = this.best?.lifetime ?? LARGEST;
    if (this.isDone || likely >= most || !(prices.total > 0)) return;
    const valuer = new Valuer(subject.geometry, prices, likely <= goal ? 1e-8 : 1e-6);
    let lifetime = likely;
    for (let step = 1e-5; lifetime < most && valuer.share(lifetime, clock) >= 1; step *= 8) lifetime *= 1 + step;
    if (lifetime > goal && lifetime < most && subject.geometry.count <= FEW_TO_NARROW)
      lifetime = Math.min(lifetime, valuer.bound(goal, lifetime, subject.alpha, 1e-5, clock));
    if (lifetime < most) this.best = { lifetime, prices };
  }

  /** Prices where the preemptive cover runs short, at the shortest lifetime at which it does. */
  offerStarved(): void {
    const { subject, goal, clock } = this;
    const { geometry, length } = subject;
    const test = (t: number) => ({ covered: preemptiveReach(geometry.spans(t)) >= length, end: 0, change: t });
    const upper = this.best?.lifetime ?? Math.max(goal, subject.ceiling);
    if (this.isDone || test(upper).covered) return;
    const t = test(goal).covered
      ? explore(subject, { lower: goal, upper }, { tolerance: 1e-5, clock }, test).upper
      : goal;
    this.offer(flatOn(geometry, starvedStretches(geometry.spans(t))), t);
  }
}

/**
 * Where prices gave the upper bound, those prices. Otherwise the best of a flat price, a price on what no sensor
 * reaches, one where the preemptive cover stalls, and tuned prices. A given order needs none.
 */
export function certificateFor(task: Task, bracket: Bracket, upperBound: number): Certificate | undefined {
  const { problem, method, accuracy, alpha, floor, ceiling } = task;
  if (!problem.certify || problem.order !== 'free') return undefined;
  const goal = Math.max(SMALLEST, upperBound * (1 + ROOM));
  const { certificate: known, effort } = bracket;
  if (known !== undefined && known.lifetime <= goal) return known;
  const plain = method === 'static' || method === 'free-movement';
  const geometry = plain ? generalGeometry(task) : task.geometry;
  const subject = { geometry, length: geometry.length, accuracy, alpha, floor, ceiling };
  const certifier = new Certifier(subject, goal);
  const offerFlat = (): void =>
    certifier.offer(flatOn(geometry, [{ from: 0, to: geometry.length }]), Math.max(goal, ceiling * (1 + ROOM)));
  if (upperBound >= ceiling) offerFlat();
  if (!certifier.isDone) certifier.offer(flatOn(geometry, unreached(task, goal)), goal);
  if (known === undefined || !geometry.variable) certifier.offerStarved();
  if (known === undefined && upperBound < ceiling) offerFlat();
  // The search proves its prices only while they can lower the bound, and tolls may have put that out of their reach.
  const { tuning, promise = 0 } = effort?.pricing ?? {};
  if (tuning && known && promise > goal && promise < known.lifetime && geometry.count <= FEW_TO_NARROW)
    certifier.offer(latestPrices(subject, bracket, tuning), promise);
  let best = certifier.best === null ? undefined : toCertificate(certifier.best);
  if (known !== undefined && known.lifetime < (best?.lifetime ?? Infinity)) best = known;
  const steps = Math.min(
    TUNING_STEPS,
    // Tolls may have closed the bracket long before the search's own prices were tuned.
    (effort?.pricing === undefined ? 1e5 : 4e5) * (20 + geometry.count),
    (problem.timeLimit - (effort?.seconds ?? 0)) * STEPS_PER_SECOND,
  );
  if (best === undefined || best.lifetime <= goal * (1 + NEAR) || steps < STAGE_STEPS * geometry.count) return best;
  // The user's accuracy counts from the lifetime, however far tolls or a search have lowered the bound.
  const tolerance = Math.max(1e-9, closeAbove(accuracy, bracket.lower) / upperBound - 1);
  const bounds = { lower: upperBound, upper: best.lifetime };
  const budget = new Budget(new Clock(Infinity), steps);
  const { proof } = price(
    { ...subject, accuracy: { tolerance, epsilon: null } },
    bounds,
    { tuning },
    { random: seededRandom(problem.seed) },
    budget,
  );
  return proof === undefined ? best : toCertificate(proof);
}
