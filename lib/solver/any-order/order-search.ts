import { between, closeAbove } from '../accuracy.js';
import { preemptiveReach } from '../bounds/preemptive.js';
import { movePrices, type Prices } from '../bounds/prices.js';
import { Budget, Clock } from '../budget.js';
import { Cover, depthOf, NOWHERE, type Spans, type Stretch } from '../geometry/geometry.js';
import { type Bounds, type Decision, isClosed } from '../narrow.js';
import { Beam } from './beam/beam.js';
import { Pool, valuationOf } from './beam/pool.js';
import { refute, searchWhole } from './refutation.js';
import { centreCuts, searchCuts, shiftCuts } from './rings.js';
import { type Attempt, laidOut, offer, placesOf, type Subject } from './sequences.js';

/** What earlier work has to offer. */
export interface Hints {
  /** A sequence that works at a shorter lifetime. */
  sequence?: number[];
  /** On the axis. */
  prices?: Prices | null;
  /** The work on a proof around a stall, for each step of work on getting past it. */
  refuting?: number;
}

/** With no more sensors than this, the whole barrier is searched at once. */
export const SMALL_POOL = 30;
const MAX_WIDTH = 2 ** 24;
/** A small pool soon goes to the full width, since all of it costs little more than most of it. */
const SMALL_WIDTHS = [32, 1024, MAX_WIDTH];
/** How far down the guide a sensor is looked for when the next ones cannot reach back. */
const LOOKAHEAD = 64;
/** Work goes to a proof rather than a cover this many times over, at the top of the bracket. */
const REFUTING = 40;
/** Before that, this part of a budget goes to a proof where the prices are highest. */
const PEAK_PART = 0.7;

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
  /** What the sensors can cover if none keeps to its place. */
  private unbound: Spans | null = null;

  constructor(
    private readonly spans: Spans,
    sequence: number[],
    private readonly prices: Prices | null,
    private readonly refuting: number,
    private readonly budget: Budget,
  ) {
    const { length } = spans.geometry;
    const whole = prices !== null && prices.to - prices.from > length * (1 - 1e-9);
    const pool = new Pool(spans, valuationOf(spans, whole ? prices : null, budget.clock));
    this.pool = pool;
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
   * the failure was certain. More work goes into proving that nothing gets past.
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
        if (kept === 0) return { answer: 'no', stretch: { from: 0, to: this.spans.geometry.length } };
        back *= 1.5;
      } else {
        const stretch = !small && width > modest.width ? this.refute(cover.z, steps) : null;
        if (stretch !== null) return { answer: 'no', stretch, unbound: true };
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

  /** Looks for a proof round a stall, with work in proportion to the `steps` that went into getting past it. */
  private refute(place: number, steps: number): Stretch | null {
    const { geometry, t } = this.spans;
    this.unbound ??= geometry.folded ? geometry.spans(t) : this.spans;
    const budget = new Budget(this.budget.clock, Math.min(this.refuting * steps, this.budget.left));
    return refute(this.unbound, place, this.prices, budget);
  }
}

/** Decides the lifetime that `spans` stands for, with ever wider searches, until one succeeds or the budget is gone. */
export function attempt(spans: Spans, { sequence = [], prices = null, refuting = 2 }: Hints, budget: Budget): Attempt {
  if (preemptiveReach(spans) < spans.geometry.length) return { answer: 'no', stretch: NOWHERE };
  return new OrderSearch(spans, sequence, prices, refuting, budget).decide();
}

/**
 * The best sequence may have sent sensors to the wrong side of a bend, or have its rings turned a little, which no
 * search near its `places` can undo. This one starts afresh, with each sensor on the stretch nearest to its start.
 */
function attemptAtHomes(subject: Subject, bounds: Bounds, t: number, places: Float64Array, budget: Budget): Attempt {
  if (budget.left === 0) return { answer: 'undecided' };
  const geometry = laidOut(subject, bounds);
  const homes = geometry.homes.map((home, i) => {
    // Those that cross a cut keep to it, or the two ends of the ring would be out of balance.
    const { from, to, closed } = geometry.tracks.find(({ to }) => home <= to) ?? geometry.tracks[0];
    return closed && Math.abs(places[i] - home) > (to - from) / 2 ? places[i] : home;
  });
  const layout = centreCuts(geometry, bounds.lower, homes, budget.clock);
  const result = attempt(laidOut(subject, { layout }).spans(t, homes), {}, budget);
  return result.answer === 'yes' ? { ...result, layout } : result;
}

/** Decides t over all orders and layouts. A no is a proof that t is out of reach. */
export function decideOrders(
  subject: Subject,
  bounds: Bounds,
  t: number,
  prices: Prices | null,
  budget: Budget,
): Attempt {
  const geometry = laidOut(subject, bounds);
  const { sequence, layout } = bounds;
  if (geometry.layout !== null && geometry.sensors <= SMALL_POOL) {
    return searchCuts(subject.geometry, t, (spans) => attempt(spans, {}, budget), budget);
  }
  const spans = geometry.spans(t);
  const high = bounds.lower > 0 && t > between(bounds.lower, bounds.upper, 0.55) && t > 1.001 * bounds.lower;
  const hints = {
    sequence,
    prices: geometry.lanes === 1 ? prices && movePrices(prices, subject.geometry, geometry) : null,
    refuting: high ? REFUTING : 2,
  };
  let result: Attempt = { answer: 'undecided' };
  // Far above the best sequence it stalls in many places, and the prices tell which of them is hopeless.
  if (high && hints.prices !== null && geometry.sensors > SMALL_POOL) {
    const stretch = refute(spans, null, hints.prices, budget.part(PEAK_PART));
    if (stretch !== null && spans.proves(stretch)) return { answer: 'no', stretch };
  }
  // Deadlines guide the search well only if each sensor keeps to one stretch of its reach.
  if (
    geometry.folded &&
    geometry.sensors > SMALL_POOL &&
    sequence !== undefined &&
    preemptiveReach(spans) >= geometry.length
  ) {
    const places = placesOf(geometry.spans(bounds.lower), sequence);
    const afresh = !geometry.variable && geometry.lanes === 1;
    result = attempt(geometry.spans(t, places), hints, budget.part(afresh ? 0.5 : 0.7));
    if (afresh && result.answer !== 'yes' && !(result.answer === 'no' && result.unbound)) {
      const fresh = attemptAtHomes(subject, bounds, t, places, budget.part(0.5));
      if (fresh.answer === 'yes') return fresh;
    }
  }
  if (result.answer === 'undecided' || (result.answer === 'no' && !result.unbound))
    result = attempt(spans, hints, budget);
  if (result.answer === 'yes') return { ...result, layout };
  if (result.answer === 'undecided' || spans.proves(result.stretch)) return result;
  if (!(high || t > 1.01 * bounds.lower) || geometry.layout === null || geometry.lanes > 1)
    return { answer: 'undecided' };
  // One cut was ruled out within the budget, so all may be.
  const onCut = (cut: Spans): Attempt =>
    searchWhole(cut, prices && movePrices(prices, subject.geometry, cut.geometry), budget);
  return searchCuts(subject.geometry, t, onCut, budget);
}

/** The part of a budget that goes to the lower bound while the gap is wide, if annealing has already seen to that. */
const BELOW = 0.3;
/** How often a round probes in vain for a better upper bound once the bracket has proved too hard to close. */
const UPPER_TRIES = 2;

/** Decides t over all orders if the budget allows, and moves the bounds. Undecided moves nothing. */
export function probeOrders(
  subject: Subject,
  bounds: Bounds,
  t: number,
  prices: Prices | null,
  budget: Budget,
): Attempt {
  const result = decideOrders(subject, bounds, t, prices, budget);
  budget.spend(100 + 20 * subject.geometry.count);
  if (result.answer === 'no') bounds.upper = Math.min(bounds.upper, t);
  if (result.answer !== 'yes') return result;
  budget.spend(40 * result.sequence.length);
  if (!offer(subject, bounds, result.sequence, t, result.layout)) return { answer: 'undecided' };
  shiftCuts(subject, bounds, budget.clock);
  return result;
}

/**
 * Probes one lifetime after another. The first lies a `share` of the way up the bracket. After that it alternates
 * between the lifetime that would close the bracket and the middle of what has not yet proved too hard. When even
 * the former is too hard, or its part of the budget is gone, it works on the upper bound.
 */
export function probeLifetimes(
  subject: Subject,
  bounds: Bounds,
  share: number,
  prices: Prices | null,
  budget: Budget,
): void {
  const closing = (): number => (bounds.lower === 0 ? subject.floor : closeAbove(subject.accuracy, bounds.lower));
  const open = (part: Budget): boolean => part.left > 0 && !isClosed(subject, bounds);
  const below = budget.part(
    bounds.upper > 1.005 * bounds.lower && subject.geometry.variable && subject.geometry.sensors > SMALL_POOL
      ? BELOW
      : 0.7,
  );
  let tooHard = { from: Infinity, to: 0 };
  for (let step = 0; open(below) && tooHard.from > closing(); step++) {
    let t = closing();
    if (step === 0) t = between(t, bounds.upper, share);
    else if (step % 3 !== 0) t = between(t, Math.min(tooHard.from, bounds.upper), 0.5);
    const { answer } = probeOrders(subject, bounds, t, prices, below.part(t === closing() ? 0.8 : 0.25));
    if (answer === 'undecided') tooHard = { from: Math.min(tooHard.from, t), to: Math.max(tooHard.to, t) };
    else if (bounds.lower >= tooHard.from) tooHard = { from: Infinity, to: 0 };
  }
  for (let misses = 0, aim = 0.6; open(budget) && misses < UPPER_TRIES; ) {
    const near = bounds.upper < closing() * (1 + 1e-6);
    const t = near ? closing() : between(closing(), bounds.upper, aim);
    const { answer } = probeOrders(subject, bounds, t, prices, budget.part(0.7));
    if (answer !== 'undecided') continue;
    misses++;
    aim = (1 + aim) / 2;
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
