import { between, closeAbove } from '../accuracy.js';
import { preemptiveReach } from '../bounds/preemptive.js';
import type { Valuer } from '../bounds/worth.js';
import { Budget, Clock } from '../budget.js';
import { Cover, depthOf, NOWHERE, type Spans, type Stretch } from '../geometry/geometry.js';
import { type Bounds, type Decision, isClosed } from '../narrow.js';
import { Beam, type Run } from './beam.js';
import { Pool, type Valuation } from './pool.js';
import { searchCuts, shiftCuts } from './rings.js';
import { type Attempt, laidOut, offer, placesOf, type Subject } from './sequences.js';

/** What earlier work has to offer. */
export interface Hints {
  /** A sequence that works at a shorter lifetime. */
  sequence?: number[];
  valuer?: Valuer | null;
}

/** With no more sensors than this, the whole barrier is searched at once. */
export const SMALL_POOL = 30;
const MAX_WIDTH = 2 ** 24;
/** A small pool soon goes to the full width, since all of it costs little more than most of it. */
const SMALL_WIDTHS = [32, 1024, MAX_WIDTH];
/** How far down the guide a sensor is looked for when the next ones cannot reach back. */
const LOOKAHEAD = 64;

/** One lifetime under attack from both sides: a cover that is mended where it stalls, and proofs around the stall. */
class OrderSearch {
  private readonly pool: Pool;
  private readonly beam: Beam;
  /** All of the pool: the hinted sequence, then the rest by deadline. */
  private readonly guide: number[];
  /** The first place in the guide of any sensor from j on. */
  private readonly firstInGuide: Uint32Array;
  /** The sequence so far, as pool numbers, with the cover before each sensor and after the last. */
  private readonly path: number[] = [];
  private readonly covers: { z: number; carry: number }[];
  private readonly used: Uint8Array;
  /** The barrier's length per sensor. */
  private readonly unit: number;
  /** A search of just the priced stretch, when that is not the whole barrier. */
  private readonly local: Pool | null;

  constructor(
    private readonly spans: Spans,
    sequence: number[],
    valuation: Valuation | undefined,
    private readonly budget: Budget,
  ) {
    const { length } = spans.geometry;
    const whole = valuation !== undefined && valuation.prices.to - valuation.prices.from > length * (1 - 1e-9);
    const pool = new Pool(spans, { from: 0, to: length }, whole ? valuation : undefined);
    this.pool = pool;
    this.local = valuation !== undefined && !whole ? new Pool(spans, valuation.prices, valuation) : null;
    this.beam = new Beam(pool);
    const numbers = new Int32Array(spans.size.length).fill(-1);
    for (let j = 0; j < pool.count; j++) numbers[pool.sensors[j]] = j;
    const hinted = sequence.map((i) => numbers[i]).filter((j) => j >= 0);
    this.guide = hinted.slice();
    this.used = new Uint8Array(pool.count);
    for (const j of hinted) this.used[j] = 1;
    for (let j = 0; j < pool.count; j++) if (this.used[j] === 0) this.guide.push(j);
    this.used.fill(0);
    this.firstInGuide = new Uint32Array(pool.count + 1).fill(pool.count);
    for (let k = 0; k < pool.count; k++) this.firstInGuide[this.guide[k]] = k;
    for (let j = pool.count - 1; j >= 0; j--)
      this.firstInGuide[j] = Math.min(this.firstInGuide[j], this.firstInGuide[j + 1]);
    this.covers = [{ z: spans.skip(0), carry: 0 }];
    this.unit = length / pool.count;
    budget.spend((spans.geometry.folded ? 300 : 50) * spans.size.length);
  }

  /**
   * At a stall, backs up and searches past it. It backs up further each time that fails, and widens the beam unless
   * the failure was certain. As much work again goes into proving that nothing gets past.
   */
  decide(): Attempt {
    const { pool, budget } = this;
    const small = pool.count <= SMALL_POOL;
    const modest = { width: small ? 1 : 2, back: small ? Infinity : 4 + depthOf(this.spans) };
    let { width, back } = modest;
    const { path, covers, used } = this;
    let cover = this.follow([]);
    while (!cover.complete) {
      if (budget.left === 0 || width > MAX_WIDTH) return { answer: 'undecided' };
      const kept = Math.max(0, Math.floor(path.length - back));
      for (let k = kept; k < path.length; k++) used[path[k]] = 0;
      const before = budget.clock.steps;
      const start = { ...covers[kept], used };
      const run = this.beam.run({ start, width, until: cover.z + (this.unit * back) / 2 }, budget);
      const { outcome } = run;
      const steps = budget.clock.steps - before;
      budget.spend(path.length - kept);
      if (outcome === 'covered' || outcome === 'passed') {
        [path.length, covers.length] = [kept, kept + 1];
        cover = this.follow(run.path);
        ({ width, back } = modest);
      } else if (outcome === 'exhausted') {
        if (kept === 0) return { answer: 'no', stretch: pool.stretch };
        back *= 1.5;
      } else {
        const stretch = !small && width > modest.width ? this.refute(cover.z, steps) : null;
        if (stretch !== null) return { answer: 'no', stretch };
        width = small ? (SMALL_WIDTHS.find((next) => next > width) ?? Infinity) : 4 * width;
        back *= 1.25;
      }
    }
    return { answer: 'yes', sequence: path.map((j) => pool.sensors[j]) };
  }

  /** Adds some sensors, and then the first of the guide that can extend the cover, for as long as there is one. */
  private follow(sensors: number[]): Cover {
    const { pool, spans, guide, path, covers, used } = this;
    const cover = Object.assign(new Cover(spans), covers[path.length]);
    const add = (j: number): void => {
      if (!cover.add(pool.sensors[j])) return;
      used[j] = 1;
      path.push(j);
      covers.push({ z: cover.z, carry: cover.carry });
    };
    const before = path.length;
    for (const j of sensors) add(j);
    let alive = pool.aliveAt(cover.z);
    const first = this.firstInGuide[alive];
    // What the sensors that are still of use can collect. Once that is too little, going on only hides the mistake.
    let open = pool.worthFrom[alive];
    const high = pool.highs[pool.releasedAt(cover.z + spans.gap)];
    for (let j = alive; j < high; j++) open -= used[j] * pool.worth[j];
    const waiting: number[] = [];
    let next = first;
    while (!cover.complete && pool.prices.before(cover.z) + open >= pool.neededBefore[pool.count]) {
      const k = waiting.findIndex((j) => pool.left[j] <= cover.z + spans.gap);
      if (k >= 0) {
        const [j] = waiting.splice(k, 1);
        add(j);
        open -= used[j] * pool.worth[j];
        for (; alive < pool.count && pool.right[alive] <= cover.z; alive++)
          open -= (1 - used[alive]) * pool.worth[alive];
      } else if (next === guide.length || waiting.length === LOOKAHEAD) break;
      else if (used[guide[next++]] === 0) waiting.push(guide[next - 1]);
    }
    this.budget.spend((next - first + Math.max(0, high - alive)) / 2 + 12 * (path.length - before) + 100);
    return cover;
  }

  /**
   * Some stretch around a place that is proven impossible to cover, even with every sensor that reaches it to
   * itself. Stretches grow until they take more than `steps` to search.
   */
  private refute(place: number, steps: number): Stretch | null {
    const { spans, local } = this;
    const { length } = spans.geometry;
    const search = (pool: Pool, budget: Budget): Run['outcome'] =>
      new Beam(pool).run({ width: Infinity, exhaustive: true }, budget).outcome;
    const allowance = (): Budget => new Budget(this.budget.clock, Math.min(steps, this.budget.left));
    if (local !== null && place >= local.stretch.from && place <= local.stretch.to) {
      if (search(local, allowance()) === 'exhausted') return local.stretch;
    }
    const budget = allowance();
    for (let half = 2 * this.unit; half < length / 2 && budget.spend(3 * spans.size.length); half *= 1.5) {
      const stretch = { from: Math.max(0, place - half), to: Math.min(length, place + half) };
      const outcome = search(new Pool(spans, stretch), budget);
      if (outcome !== 'covered') return outcome === 'exhausted' ? stretch : null;
    }
    return null;
  }
}

/** Decides the lifetime that `spans` stands for, with ever wider searches, until one succeeds or the budget is gone. */
export function attempt(spans: Spans, { sequence = [], valuer }: Hints, budget: Budget): Attempt {
  const { length, lanes, layout } = spans.geometry;
  if (preemptiveReach(spans) < length) return { answer: 'no', stretch: NOWHERE };
  // Prices lie on the barrier, which is the axis only in the plainest case.
  const applies = valuer && lanes === 1 && layout === null && spans.posts.length === 0;
  const worth = applies && valuer.worths(spans, budget.clock);
  return new OrderSearch(
    spans,
    sequence,
    valuer && worth ? { prices: valuer.prices, worth } : undefined,
    budget,
  ).decide();
}

/** Decides t over all orders and layouts. A no is a proof that t is out of reach. */
export function decideOrders(
  subject: Subject,
  bounds: Bounds,
  t: number,
  valuer: Valuer | null,
  budget: Budget,
): Attempt {
  const geometry = laidOut(subject, bounds);
  const { sequence, layout } = bounds;
  if (geometry.layout !== null && geometry.sensors <= SMALL_POOL) {
    return searchCuts(subject.geometry, t, (spans) => attempt(spans, {}, budget), budget);
  }
  // Deadlines guide the search well only if each sensor keeps to one stretch of its reach.
  if (geometry.folded && geometry.sensors > SMALL_POOL && sequence !== undefined) {
    const places = placesOf(geometry.spans(bounds.lower), sequence);
    const result = attempt(geometry.spans(t, places), { sequence }, budget.part(0.5));
    if (result.answer === 'yes') return { ...result, layout };
  }
  const spans = geometry.spans(t);
  const result = attempt(spans, { sequence, valuer }, budget);
  if (result.answer === 'yes') return { ...result, layout };
  return result.answer === 'no' && spans.proves(result.stretch) ? result : { answer: 'undecided' };
}

/** How often a round probes in vain for a better upper bound once the bracket has proved too hard to close. */
const UPPER_TRIES = 3;

/** Decides t over all orders if the budget allows, and moves the bounds. Undecided moves nothing. */
export function probeOrders(
  subject: Subject,
  bounds: Bounds,
  t: number,
  valuer: Valuer | null,
  budget: Budget,
): Attempt {
  const result = decideOrders(subject, bounds, t, valuer, budget);
  if (result.answer === 'no') bounds.upper = Math.min(bounds.upper, t);
  if (result.answer !== 'yes') return result;
  budget.spend(40 * result.sequence.length);
  if (!offer(subject, bounds, result.sequence, t, result.layout)) return { answer: 'undecided' };
  shiftCuts(subject, bounds, budget.clock);
  return result;
}

/**
 * Probes one lifetime after another. The first lies a `share` of the way up the bracket. After that it alternates
 * between the lifetime that would close the bracket and the middle of what has not yet proved too hard; when even
 * the former is too hard, it works on the upper bound.
 */
export function probeLifetimes(
  subject: Subject,
  bounds: Bounds,
  share: number,
  valuer: Valuer | null,
  budget: Budget,
): void {
  let tries = 0;
  let tooHard = { from: Infinity, to: 0 };
  for (let step = 0; budget.left > 0 && !isClosed(subject, bounds); step++) {
    const closing = bounds.lower === 0 ? subject.floor : closeAbove(subject.accuracy, bounds.lower);
    const blocked = tooHard.from <= closing;
    let t = closing;
    if (step === 0) t = between(closing, bounds.upper, share);
    else if (blocked) t = between(Math.min(tooHard.to, bounds.upper), bounds.upper, 0.5);
    else if (step % 3 !== 0) t = between(closing, Math.min(tooHard.from, bounds.upper), 0.5);
    if (blocked && tries === UPPER_TRIES) break;
    const result = probeOrders(subject, bounds, t, valuer, budget.part(t === closing ? 0.6 : 0.25));
    if (result.answer === 'undecided') {
      if (blocked) tries++;
      tooHard = { from: Math.min(tooHard.from, t), to: Math.max(tooHard.to, t) };
    } else if (bounds.lower >= tooHard.from) tooHard = { from: Infinity, to: 0 };
  }
}

/** Decides t for so few sensors that the search always ends. A yes comes with its witness's best lifetime. */
export function decideExactly(subject: Subject, t: number): Decision {
  const bounds: Bounds = { lower: 0, upper: subject.ceiling };
  const { answer } = probeOrders(subject, bounds, t, null, new Budget(new Clock(Infinity, () => 0), Infinity));
  if (answer === 'undecided') throw new Error(`The exact search left ${t} undecided. This is a bug in picket.`);
  if (answer === 'no') return { covered: false, end: 0, change: Number.NaN };
  return {
    covered: true,
    end: subject.length,
    change: bounds.lower,
    lifetime: bounds.lower,
    sequence: bounds.sequence,
  };
}
