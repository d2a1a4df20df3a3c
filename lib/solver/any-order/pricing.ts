// A round's work on prices. They give an upper bound, and the places that they draw the sensors to give orders.
import type { Certificate } from '../../model/result.js';
import { between } from '../accuracy.js';
import { movePrices, type Prices } from '../bounds/prices.js';
import { Valuer } from '../bounds/worth.js';
import { Budget, type Clock } from '../budget.js';
import type { Geometry, Layout } from '../geometry/geometry.js';
import { type Bounds, isClosed } from '../narrow.js';
import type { Draft } from './sections.js';
import { adopt, inLanes, laidOut, offerPlaces, type Subject } from './sequences.js';
import { standIns } from './tuning/columns.js';
import { roundToPlaces, type Spread } from './tuning/rounding.js';
import {
  crowdOf,
  groupAt,
  nextSharpness,
  type Scale,
  type Stage,
  scaleOf,
  type Tuning,
  toPrices,
  tune,
} from './tuning/stages.js';

/** How far up the bracket a stage works, and how cold the last one is. */
const AIM = 0.6;
const GAP_IN_TEMPERATURES = 16;
/** With more sensors than this, a proof is made less often and less finely. */
const LARGE = 3000;
/** The sample that foretells such a proof keeps so many of the sensors that reach each point. */
const SAMPLED_DEPTH = 50;
/** There, no warmer stage than this is worth a proof, and a proof shows this many temperatures less than was promised. */
const FIRST_USEFUL = 7;
const PROOF_BLUR = 0.3;
/** A stage is the last if there is no time left for a proof and so many like it, since one that is cut short is lost. */
const STAGES_AHEAD = 2;
/** Prices that need give no orders can leave out the stage after these, if there is time for so many like the last. */
const SKIPS_AFTER = [9, 11];
const SKIPPING_AHEAD = 3;
/** Rounding is a matter of luck, so with variable radii it is repeated for this part of what its stage took. */
const ROUNDING_PART = 0.15;
const MOST_ROUNDINGS = 8;

/** Prices on their way, as plain JSON. */
export interface Pricing {
  tuning?: Tuning;
  /** How many stages in a row have been at a temperature that is low enough. */
  settled?: number;
  /** The lifetime that the prices seem to rule out. It only steers. */
  promise?: number;
}

/** What pricing found beyond the bounds. */
export interface Priced {
  pricing: Pricing;
  /** The best deployment that came from the prices, which local search may yet make the best of all. */
  rounded: Bounds;
  /** Where the last prices drew the sensors. */
  draft?: Draft;
  /** The prices that last lowered the upper bound. */
  proof?: Proof;
}

export interface Proof {
  lifetime: number;
  prices: Prices;
}

/** It is for a little longer, in case a sensor drops out just there and a checker's rounding keeps it on. */
export function toCertificate({ lifetime, prices }: Proof): Certificate {
  return { lifetime: lifetime * (1 + 2e-8), edges: Array.from(prices.edges), prices: Array.from(prices.w) };
}

/** The latest prices, for the search over orders. */
export function latestPrices({ geometry, floor }: Subject, { lower }: Bounds, tuning: Tuning): Prices {
  return toPrices(geometry, scaleOf(geometry.spans(Math.max(lower, floor))), tuning);
}

/** Each ring cut where its price is lowest, since that is where the cover has most to spare. */
function cheapestCuts({ layout, tracks }: Geometry, { mesh, w }: Spread): Layout | undefined {
  const cuts = tracks.map(({ from, closed }, track) => {
    let cheapest = mesh.firsts[track];
    for (let k = cheapest; closed && k < mesh.firsts[track + 1] - 1; k++) if (w[k] < w[cheapest]) cheapest = k;
    return mesh.knots[cheapest] - from;
  });
  return layout?.map(([line]) => [line, cuts[line], 1]);
}

/** Rounds a solution of the program at lifetime t, and offers the order that comes of it. */
function offerSpread(
  subject: Subject,
  rounded: Bounds,
  spread: Spread,
  t: number,
  random: () => number,
  clock: Clock,
): Draft {
  const { geometry } = subject;
  const layout = cheapestCuts(geometry, spread);
  const drawn = roundToPlaces(spread, geometry.count, random, clock).map((z) => geometry.onBarrier(z));
  const places = inLanes(laidOut(subject, { layout }), t, drawn);
  offerPlaces(subject, rounded, places, layout, clock);
  return { places, layout };
}

const gapOf = ({ lower, upper }: Bounds): number => (lower > 0 ? Math.min(1, upper / lower - 1) : 1);

/**
 * What these prices prove, if it is below the upper bound. `error` is how far they may be from the best,
 * and `likely` what they are expected to prove.
 */
function prove(
  subject: Subject,
  bounds: Bounds,
  prices: Prices,
  { error, likely, needed }: { error: number; likely?: number; needed: number },
  clock: Clock,
): Proof | undefined {
  const { geometry, floor, alpha } = subject;
  const gap = gapOf({
    ...bounds,
    upper: Math.min(bounds.upper, Math.max(likely ?? Infinity, bounds.lower * (1 + error / 4))),
  });
  const care = geometry.count > LARGE ? 1 : 3;
  const valuer = new Valuer(
    geometry,
    prices,
    Math.max(1e-6, Math.min(gap, error) / (geometry.count > LARGE ? 20 : 120)),
  );
  let tolerance = Math.min(1e-2, Math.max(1e-7, Math.min(gap, 4 * error)) / (12 * care));
  let first = likely;
  // Where very many sensors reach each point, a proof is dear, and a sample tells well what it would show.
  if (first !== undefined && geometry.count > LARGE && prices.to - prices.from > geometry.length / 2) {
    const spans = geometry.spans(first);
    const group = Math.min(16, Math.floor(crowdOf(geometry, scaleOf(spans)) / SAMPLED_DEPTH));
    if (group > 2) {
      tolerance *= 3;
      const sample = standIns(spans, group);
      for (let [tries, change] = [0, Infinity]; tries < 4 && Math.abs(change - 1) > tolerance / 4; tries++) {
        change = valuer.estimate(geometry.spans(first), sample, clock) ** alpha;
        if (change === Infinity) return undefined;
        first *= change;
      }
      first *= 1 + tolerance / 2;
    }
    if (first > needed) return undefined;
  }
  const lifetime = valuer.bound(Math.max(bounds.lower, floor), bounds.upper, alpha, tolerance, clock, first);
  return lifetime < bounds.upper ? { lifetime, prices } : undefined;
}

/** About the share of the lifetime by which prices are off, for being tuned at a temperature. */
export const blurOf = ({ alpha }: Subject, pricing: Pricing | undefined): number =>
  (0.6 * alpha) / 2 ** (pricing?.tuning?.sharpness ?? 0);

/** A subject with its bounds. */
export interface Standing {
  subject: Subject;
  bounds: Bounds;
}

/** What the prices are tuned for. */
export interface Purpose {
  /** Dice for the rounding, if orders are wanted. */
  random?: () => number;
  /** If the subject is a part of a barrier, all of it. Only there do prices prove anything. */
  whole?: Standing;
  /** Whether other jobs see to the bound. */
  assisted?: boolean;
  /** Whether they see to the orders. The lower bound is then taken to rise with the prices' promise. */
  assisting?: boolean;
}

/** A costly proof has to promise this share of the gap, and more while there are stages to come. */
const WORTH_PROVING = 0.1;
const WORTH_PAUSING = 0.55;
/** Other jobs' orders are expected to fall short of a promise by so many times its blur. */
const BLURS_BEHIND = 3;
/** Stages go on past the temperature that seemed low enough for as long as each gains this share. */
const STILL_GAINING = 0.015;

/** Where one sensor can stand in for so many, a sample gives better prices than all can with few columns each. */
const LARGE_GROUP = 3;

/** One call's run of stages. Rounding and proving cost more than a stage, so a large fleet has them only once they pay. */
class Pricer {
  readonly found: Priced;
  private readonly whole: Standing;
  private readonly thrifty: boolean;
  private provingSeconds = 0;
  private stride = 1;

  constructor(
    private readonly subject: Subject,
    private readonly bounds: Bounds,
    start: Pricing,
    private readonly purpose: Purpose,
    private readonly budget: Budget,
  ) {
    this.whole = purpose.whole ?? { subject, bounds };
    this.thrifty = this.whole.subject.geometry.count > LARGE;
    this.found = { pricing: start, rounded: { lower: 0, upper: bounds.upper } };
  }

  /** The bounds, as they would be if a proof that was put off kept its promise. */
  private get hoped(): Bounds {
    const { upper } = this.bounds;
    const { pricing } = this.found;
    const promise = this.thrifty ? (pricing.promise ?? upper) : upper;
    const reached = Math.min(upper, pricing.promise ?? 0) / (1 + BLURS_BEHIND * blurOf(this.subject, pricing));
    const lower = Math.max(this.bounds.lower, this.purpose.assisting ? reached : 0);
    return { lower, upper: Math.min(upper, Math.max(promise, between(lower, upper, 0.02))) };
  }

  /** Whether a stage is cold enough for a proof. */
  private isUseful(sharpness: number): boolean {
    return !this.thrifty || sharpness >= FIRST_USEFUL || this.bounds.lower === 0;
  }

  /** Whether it is cold enough for orders too. A whole fleet's first useful stage is kept for an early proof. */
  private isRipe(sharpness: number): boolean {
    const { subject, bounds } = this;
    const early = subject === this.whole.subject && sharpness === FIRST_USEFUL && bounds.lower > 0;
    return !this.thrifty || (this.isUseful(sharpness) && !early && subject.alpha / 2 ** sharpness < gapOf(this.hoped));
  }

  /**
   * Says whether another stage should follow. A stage works a little below the upper bound, since just above the
   * lifetime at which some sensor drops out it would see no other weakness.
   */
  stage(number: number): boolean {
    const { subject, bounds, found, budget, purpose } = this;
    const { geometry, floor, alpha } = subject;
    const { clock } = budget;
    const { lower, upper } = this.hoped;
    const t = lower > 0 ? between(lower, upper, AIM) : between(floor, upper, number % 2 ? 0 : 0.97);
    const spans = geometry.spans(t);
    const scale = scaleOf(spans);
    const enough = Math.max(8, Math.round(Math.log2(GAP_IN_TEMPERATURES / gapOf({ lower, upper }))));
    const last = found.pricing;
    // Once that is reached, each round goes on by one stage, and every other one is colder.
    const sharpness = nextSharpness(last.tuning, enough + ((last.settled ?? 0) >> 1), this.stride);
    const [before, hadSeconds] = [clock.steps, clock.secondsLeft];
    const forOrders = purpose.random !== undefined;
    const rounds = forOrders && this.isRipe(sharpness);
    const sampled = groupAt(geometry, scale, sharpness);
    const group = rounds && sampled < LARGE_GROUP ? 1 : sampled;
    const stage = tune(spans, scale, last.tuning, { sharpness, group, forOrders }, clock);
    if (stage === null) return false;
    const settled = sharpness < enough ? 0 : (last.settled ?? 0) + 1;
    const promise = geometry.variable ? t * (stage.share + 0.1 / 2 ** sharpness) ** alpha : undefined;
    found.pricing = { tuning: stage.tuning, settled, promise };
    const hasTimeFor = (stages: number): boolean =>
      !(clock.secondsLeft < stages * (hadSeconds - clock.secondsLeft) + 2 * this.provingSeconds);
    const timely = hasTimeFor(STAGES_AHEAD);
    this.stride = purpose.assisting && SKIPS_AFTER.includes(sharpness) && hasTimeFor(SKIPPING_AHEAD) ? 2 : 1;
    const affordable = (): boolean => timely && (budget.left > 0 || !this.isUseful(sharpness));
    const isLast = !affordable() || settled >= 2;
    const steps = clock.steps - before;
    if (rounds && group === 1) this.round(stage, t, steps, isLast);
    const gained = !isClosed(subject, bounds) && this.prove(scale, stage.tuning, isLast);
    if (rounds && group > 1 && !isClosed(subject, bounds)) {
      const all = tune(spans, scale, stage.tuning, { sharpness, group: 1, forOrders, brief: true }, clock);
      if (all !== null) this.round(all, t, steps, true);
    }
    return affordable() && (settled < 2 || gained);
  }

  /** Offers the orders that come of a stage which took so many steps. */
  private round(stage: Stage, t: number, steps: number, isLast: boolean): void {
    const { subject, found } = this;
    const { clock } = this.budget;
    if (!(isLast || this.isRipe(stage.tuning.sharpness))) return;
    const budget = new Budget(clock, subject.geometry.variable ? ROUNDING_PART * steps : 0);
    for (let tries = 0; tries < MOST_ROUNDINGS && (tries === 0 || budget.left > 0); tries++)
      found.draft = offerSpread(subject, found.rounded, stage, t, this.purpose.random as () => number, clock);
    adopt(this.bounds, found.rounded);
  }

  /** Puts the prices to the whole fleet, if that is likely to pay. Says whether it gained enough to go on for. */
  private prove(scale: Scale, tuning: Tuning, isLast: boolean): boolean {
    const { subject, bounds, whole, found, thrifty } = this;
    const { clock } = this.budget;
    const { sharpness } = tuning;
    const { promise } = found.pricing;
    const known = { lower: Math.max(whole.bounds.lower, this.hoped.lower), upper: whole.bounds.upper };
    const needed = between(known.upper, known.lower, isLast ? WORTH_PROVING : WORTH_PAUSING);
    const likely = promise && promise * (1 + (thrifty ? (PROOF_BLUR * subject.alpha) / 2 ** sharpness : 0));
    const pays = likely === undefined ? isLast || this.isRipe(sharpness) : this.isUseful(sharpness) && likely < needed;
    if ((pays || !thrifty) && !this.purpose.assisted) {
      const prices = movePrices(toPrices(subject.geometry, scale, tuning), subject.geometry, whole.subject.geometry);
      const began = clock.secondsLeft;
      const hopes = { error: GAP_IN_TEMPERATURES / 2 ** sharpness, likely, needed };
      const proof = prove(whole.subject, known, prices, hopes, clock);
      this.provingSeconds = Math.max(this.provingSeconds, began - clock.secondsLeft || 0);
      found.proof = proof ?? found.proof;
      whole.bounds.upper = Math.max(whole.bounds.lower, Math.min(whole.bounds.upper, proof?.lifetime ?? Infinity));
      bounds.upper = Math.max(bounds.lower, Math.min(bounds.upper, whole.bounds.upper));
    }
    found.rounded.upper = bounds.upper;
    return whole.bounds.upper < between(known.upper, known.lower, STILL_GAINING);
  }
}

/** Tunes the prices for one stage after another. */
export function price(subject: Subject, bounds: Bounds, start: Pricing, purpose: Purpose, budget: Budget): Priced {
  const pricer = new Pricer(subject, bounds, start, purpose, budget);
  for (let number = 0; !budget.clock.expired && !isClosed(subject, bounds); number++) if (!pricer.stage(number)) break;
  return pricer.found;
}
