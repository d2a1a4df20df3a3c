// One job's work on windows. It always turns to the weakest, and tries a costlier way each time that it returns.
import { between } from '../accuracy.js';
import { Prices } from '../bounds/prices.js';
import { Budget } from '../budget.js';
import type { Geometry, Stretch } from '../geometry/geometry.js';
import { type Bounds, isClosed } from '../narrow.js';
import { identity } from '../sorting.js';
import { improve, type Work } from './improve.js';
import { tryFlows } from './opening.js';
import { blurOf, latestPrices, type Pricing, type Proof, price, type Standing } from './pricing.js';
import { reaching, refute } from './refutation.js';
import { polish } from './sections.js';
import { completed, laidOut, offer, type Subject, tryGreedy } from './sequences.js';
import { isAtCut, type Patch, trimmed, type Window, within } from './windows.js';

/** The first turns of a window: a quick order, the same with its neighbours, and a short annealing. */
const QUICK = 0;
const JOINED = 1;
const POLISHED = 2;
/** What those and the turn after them may spend on each sensor, and the factor by which later ones grow. */
const POLISH_STEPS = 300;
const TURN_STEPS = 1000;
const TURN_GROWTH = 2;
/** A window is aimed at most this far above one that has had more turns. */
const MARGIN = 0.015;
/** A quick order has to gain this much for windows to be joined. */
const WORTH_JOINING = 0.002;
/** The surroundings of a window are so many times as long. */
const AROUND = 2;
/** Pricing them takes so many steps for each sensor of the window at a time, and at most this part of a job. */
const AROUND_STEPS = 6000;
const BOUNDING_PART = 0.45;
/** It is done once the bound is so many times further above a window's promise than its temperature explains. */
const LOOSE = 2.5;
/** A window is hemmed in if its own sensors cannot get it this far up the bracket. */
const HEMMED = 0.3;
/** From so many jobs on, some only assist at the windows that are within this share of the weakest. */
const MANY_JOBS = 4;
const CONTENDING = 0.004;
/** The assistants' surroundings in turn, as multiples of the window. */
const SURROUNDINGS = [AROUND, 1.4, 2.6, 1.7, 2.3, 1.55];
/** They get this much more to spend, since a mender's last turn runs over. */
const OVERTIME = 1.6;

/** An assistant that only anneals does so this many times, since the weakest part moves. */
const ANNEALS = 2;

const least = <T>(items: T[], key: (item: T) => number): T =>
  items.reduce((best, item) => (key(item) < key(best) ? item : best));

const partOf = ({ accuracy, alpha, floor, ceiling }: Subject, geometry: Geometry): Subject => ({
  geometry,
  length: geometry.length,
  accuracy,
  alpha,
  floor,
  ceiling,
});

class Mender {
  proof?: Proof;
  /** Every window as this job has it, and those that it has worked on. */
  private readonly windows: (Window | Patch)[];
  readonly patches = new Set<Patch>();
  private readonly own = new Set<Window>();
  private readonly geometry: Geometry;

  constructor(
    private readonly whole: Standing,
    windows: Window[],
    private readonly random: () => number,
    private readonly budget: Budget,
    private readonly assisted: boolean,
  ) {
    this.windows = windows.slice();
    this.geometry = laidOut(whole.subject, whole.bounds);
  }

  mend(own: Window[], lastTurn = Infinity): void {
    const { whole, windows, budget } = this;
    for (const window of own) this.own.add(window);
    const { clock } = budget;
    const start = clock.steps;
    for (let bounding = 0; budget.spend(10 * windows.length); ) {
      const mine = [...this.own];
      const weakest = least(mine, ({ lifetime }) => lifetime);
      const { upper } = whole.bounds;
      if (weakest.turns > lastTurn || isClosed(whole.subject, { lower: weakest.lifetime, upper })) return;
      if (weakest.hemmed) return;
      if (this.assisted && this.isHemmedIn(weakest) && this.widen(weakest)) continue;
      const loose =
        !this.assisted && bounding <= BOUNDING_PART * (clock.steps - start) && this.loosest(mine, weakest.lifetime);
      if (loose) {
        bounding -= clock.steps;
        this.bound(this.toPatch(loose));
        bounding += clock.steps;
        continue;
      }
      const level = Math.min(...windows.map(({ turns, lifetime }) => (turns > weakest.turns ? lifetime : upper)));
      const above = Math.max(level, weakest.lifetime);
      const goal =
        level >= upper || weakest.turns > POLISHED + 1
          ? upper
          : Math.min(above * (1 + MARGIN), between(above, upper, 0.5));
      this.turn(this.toPatch(weakest), goal);
    }
  }

  private sensorsOf(window: Window | Patch): number[] {
    return 'sequence' in window ? window.sequence : (this.whole.bounds.sequence ?? []).slice(window.first, window.end);
  }

  toPatch(window: Window | Patch): Patch {
    if ('sequence' in window) return window;
    return this.replace({ ...window, sequence: this.sensorsOf(window) });
  }

  /** Lets `work` improve a window as a subject of its own. */
  private reorder(patch: Patch, goal: number, work: (part: Subject, own: Bounds) => void): void {
    const { sequence: sensors, lifetime } = patch;
    const part = partOf(this.whole.subject, this.geometry.part(patch, sensors));
    const order = Array.from(identity(sensors.length));
    const own: Bounds = { lower: lifetime, upper: goal, sequence: order };
    this.budget.spend(20 * sensors.length);
    if (patch.turns === QUICK && part.geometry.passOf(order)(goal).covered) own.lower = goal;
    else work(part, own);
    if (own.sequence !== order)
      patch.sequence = completed(part.geometry.spans(own.lower), own.sequence as number[]).map((j) => sensors[j]);
    patch.lifetime = own.lower;
  }

  private quickly(patch: Patch, goal: number): void {
    const { clock } = this.budget;
    this.reorder(patch, goal, (part, own) => {
      if (part.geometry.variable) tryFlows(part, own, Math.min(1e-3, (goal / own.lower - 1) / 10), clock);
      if (own.lower < goal) offer(part, own, identity(part.geometry.count));
      if (!part.geometry.variable) tryGreedy(part, own, 1e-4, clock, {});
    });
  }

  /** Spends the whole budget on annealing a window's quick order. */
  anneal(patch: Patch, budget: Budget): void {
    const { upper } = this.whole.bounds;
    if (patch.turns === QUICK) this.quickly(patch, upper);
    for (let left = ANNEALS; left > 0; left--)
      this.reorder(patch, upper, (part, own) => polish(part, own, this.random, budget.part(1 / left)));
  }

  /** A way that reaches the goal may be used again. */
  private turn(patch: Patch, goal: number): void {
    const { turns, sequence } = patch;
    if (turns === QUICK) this.quickly(patch, goal);
    else if (turns === JOINED) {
      const joined = this.joined(patch);
      if (joined !== null) this.quickly(joined, goal);
      if (joined !== null && joined.lifetime > patch.lifetime * (1 + WORTH_JOINING)) {
        this.replace({ ...joined, turns: joined.lifetime < goal ? JOINED : QUICK });
        return;
      }
    } else if (turns === POLISHED) {
      const budget = new Budget(this.budget.clock, POLISH_STEPS * sequence.length);
      if (this.geometry.variable) this.reorder(patch, goal, (part, own) => polish(part, own, this.random, budget));
    } else if (this.search(patch, goal) && this.widen(patch)) return;
    if (patch.lifetime < goal) patch.turns++;
  }

  /** A whole round on a window. Says whether it has shown that the window needs its neighbours' sensors. */
  private search(patch: Patch, goal: number): boolean {
    const { whole, random, assisted } = this;
    const { clock } = this.budget;
    const steps = TURN_STEPS * patch.sequence.length * TURN_GROWTH ** (patch.turns - POLISHED - 1);
    const prices = this.geometry.variable || patch.turns > POLISHED + 3;
    let hemmed = false;
    this.reorder(patch, goal, (part, own) => {
      const work: Work = { steps, prices, tolls: 'window', anneals: true, firstProbe: 0, whole, assisted };
      const { proof, ...progress } = improve(part, own, work, patch, random, clock);
      Object.assign(patch, progress);
      this.proof = proof ?? this.proof;
      if (own.upper >= Math.min(goal, whole.bounds.upper)) return;
      const tuning = progress.pricing?.tuning;
      this.refuteAround(patch, own, tuning ? latestPrices(part, own, tuning) : null, new Budget(clock, AROUND * steps));
      hemmed = isClosed(part, own) || own.upper < between(own.lower, whole.bounds.upper, HEMMED);
    });
    return hemmed;
  }

  /** About the longest lifetime that some prices would allow if they were tuned to the end. */
  private limitOf(pricing: Pricing | undefined): number {
    return (pricing?.promise ?? Infinity) / (1 + blurOf(this.whole.subject, pricing));
  }

  /** The window that seems to set the optimum, if its prices prove far less for the fleet than they promise. */
  private loosest(windows: Window[], level: number): Window | null {
    const { subject, bounds } = this.whole;
    const window = least(windows, ({ pricing, lifetime }) => (pricing?.promise ? lifetime : Infinity));
    const limit = Math.max(window.lifetime, this.limitOf(window.pricing));
    const blur = blurOf(subject, window.pricing);
    return bounds.upper - limit > Math.max(LOOSE * blur * limit, (limit - level) / 2) ? window : null;
  }

  private bound(patch: Patch): void {
    this.priceAround(patch, AROUND, new Budget(this.budget.clock, AROUND_STEPS * patch.sequence.length));
    if (this.isHemmedIn(patch)) this.widen(patch);
  }

  /** If even a window's surroundings allow far more than the window, its cuts are in the way. */
  private isHemmedIn({ lifetime, pricing, around }: Window): boolean {
    const own = Math.max(lifetime, this.limitOf(pricing));
    const blur = blurOf(this.whole.subject, around);
    return around !== undefined && this.limitOf(around) - own > Math.max(own - lifetime, blur * own);
  }

  /** Puts a window and its neighbours in its place; null if it has none. At a ring's cut it waits for that to move. */
  widen(window: Window): Patch | null {
    if (isAtCut(this.geometry, this.windows, window))
      return Object.assign(this.toPatch(window), { hemmed: true, turns: JOINED });
    const joined = this.joined(window);
    return joined && this.replace(joined);
  }

  /** A window together with its neighbours; null if it has none. */
  private joined(window: Window): Patch | null {
    const w = this.windows.indexOf(window);
    const parts = this.windows.slice(Math.max(0, w - 1), w + 2);
    const [{ first, from }, { end, to }] = [parts[0], parts[parts.length - 1]];
    const lifetime = Math.min(...parts.map((part) => part.lifetime));
    const sequence = parts.flatMap((part) => this.sensorsOf(part));
    return parts.length === 1 ? null : { first, end, from, to, lifetime, turns: QUICK, sequence };
  }

  private replace(joined: Patch): Patch {
    const parts = this.windows.filter((window) => within(window, joined));
    this.windows.splice(this.windows.indexOf(parts[0]), parts.length, joined);
    for (const window of parts) this.own.delete(window);
    this.own.add(joined);
    this.patches.add(joined);
    return joined;
  }

  /** A stretch round a window, and every sensor that reaches it. What they cannot do, the fleet cannot. */
  private surroundings(window: Window, times: number): Stretch & { sensors: Uint32Array } {
    const { geometry } = this;
    const margin = ((window.to - window.from) * (times - 1)) / 2;
    const [from, to] = [Math.max(0, window.from - margin), Math.min(geometry.length, window.to + margin)];
    this.budget.spend((geometry.folded ? 150 : 5) * geometry.count);
    return { from, to, sensors: reaching(geometry.spans(this.whole.bounds.lower), { from, to }) };
  }

  /** Brings the upper bound down towards a window's `own` by exact searches of its surroundings. */
  private refuteAround(window: Window, own: Bounds, ownPrices: Prices | null, budget: Budget): void {
    const { geometry } = this;
    const { subject, bounds } = this.whole;
    const { sensors, ...stretch } = this.surroundings(window, AROUND);
    const part = geometry.part(stretch, sensors);
    const prices = ownPrices && Prices.of(ownPrices.cells(ownPrices, window.from - stretch.from));
    const middle = prices === null ? (window.from + window.to) / 2 - stretch.from : null;
    const lower = Math.max(own.lower, bounds.lower);
    while (!isClosed(subject, { lower, upper: bounds.upper })) {
      const half = between(lower, bounds.upper, 0.5);
      // Without prices, a search costs the same however far the lifetime is out of reach.
      const isOwnNext = own.upper > lower && own.upper < bounds.upper && (prices === null || own.upper > half);
      const t = isOwnNext ? own.upper : half;
      const refuted = refute(part.spans(t), middle, prices, budget);
      if (refuted === null) return;
      if (!geometry.spans(t).proves({ from: stretch.from + refuted.from, to: stretch.from + refuted.to })) return;
      budget.spend(5 * geometry.count);
      bounds.upper = t;
    }
  }

  /** Such prices fall off towards the ends of the surroundings, so they prove as much for the fleet as they promise. */
  priceAround(window: Window, times: number, budget: Budget): void {
    const { whole, geometry } = this;
    const { sensors, ...stretch } = this.surroundings(window, times);
    const isPart = stretch.to - stretch.from < geometry.length;
    const subject = isPart ? partOf(whole.subject, geometry.part(stretch, sensors)) : whole.subject;
    const start: Pricing = (times === AROUND && window.around) || {};
    const { pricing, proof } = price(
      subject,
      { lower: window.lifetime, upper: whole.bounds.upper },
      start,
      { whole, assisting: this.assisted },
      budget,
    );
    if (times === AROUND) window.around = pricing;
    this.proof = proof ?? this.proof;
  }
}

/**
 * Works on the share of job `index` of `count`, and lowers the upper bound by its prices. Where there are many jobs,
 * they first only find out which windows are weak. Then some assist at those: every other one prices the surroundings,
 * and the rest try the window with its neighbours or with other dice.
 */
export function mendWindows(
  whole: Standing,
  windows: Window[],
  { index, count }: { index: number; count: number },
  random: () => number,
  budget: Budget,
): { patches: Patch[]; proof?: Proof } {
  const weak = windows
    .filter(({ lifetime }) => lifetime < whole.bounds.upper)
    .sort((one, other) => one.lifetime - other.lifetime);
  if (weak.length === 0) return { patches: [] };
  const untried = weak.every(({ turns }) => turns === QUICK);
  const many = count >= MANY_JOBS;
  const contenders = weak.filter(({ lifetime }) => lifetime < weak[0].lifetime * (1 + CONTENDING));
  const most = many && !untried ? Math.min(count - (count >> 2), Math.max(contenders.length, count >> 2)) : count;
  const menders = Math.min(weak.length, most);
  const mender = new Mender(whole, windows, random, budget, menders < count);
  if (index < menders) {
    // Before anything is known of them, neighbours go to one job, which can join them.
    const own = weak.filter((_, w) => (untried ? Math.floor((w * menders) / weak.length) : w % menders) === index);
    mender.mend(own, many && untried ? POLISHED : Infinity);
  } else if (!(many && untried)) {
    const pair = (index - menders) >> 1;
    const window = mender.toPatch(contenders[pair % contenders.length]);
    const lap = Math.floor(pair / contenders.length);
    if ((index - menders) % 2 === 0)
      mender.priceAround(window, SURROUNDINGS[lap % SURROUNDINGS.length], budget.part(OVERTIME));
    else {
      const own = (lap % 4 < 2 && window.turns <= POLISHED + 1 && mender.widen(window)) || window;
      if (lap % 2 === 0) mender.anneal(own, budget.part(OVERTIME));
      else mender.mend([own]);
    }
  }
  return { patches: trimmed([...mender.patches]), proof: mender.proof };
}
