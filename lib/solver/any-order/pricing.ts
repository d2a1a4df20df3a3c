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
import { crowdOf, nextSharpness, scaleOf, type Tuning, toPrices, tune } from './tuning/stages.js';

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
}

/** A costly proof has to promise this share of the gap, and more while there are stages to come. */
const WORTH_PROVING = 0.1;
const WORTH_PAUSING = 0.55;
/** Stages go on past the temperature that seemed low enough for as long as each gains this share. */
const STILL_GAINING = 0.015;

/**
 * Tunes the prices for one stage after another. A stage works a little below the upper bound, since just above the
 * lifetime at which some sensor drops out it would see no other weakness.
 */
export function price(subject: Subject, bounds: Bounds, start: Pricing, purpose: Purpose, budget: Budget): Priced {
  const { geometry, floor, alpha } = subject;
  const { random, whole = { subject, bounds } } = purpose;
  const { clock } = budget;
  // Rounding and proving cost more than a stage, so a large fleet has them only once they are likely to pay.
  const thrifty = whole.subject.geometry.count > LARGE;
  const found: Priced = { pricing: start, rounded: { lower: 0, upper: bounds.upper } };
  const hoped = (): Bounds => {
    const { lower, upper } = bounds;
    const promise = thrifty ? (found.pricing.promise ?? upper) : upper;
    return { lower, upper: Math.min(upper, Math.max(promise, between(lower, upper, 0.02))) };
  };
  let provingSeconds = 0;
  for (let stages = 0, more = true; more && !clock.expired && !isClosed(subject, bounds); stages++) {
    const { lower, upper } = hoped();
    const t = lower > 0 ? between(lower, upper, AIM) : between(floor, upper, stages % 2 ? 0 : 0.97);
    const spans = geometry.spans(t);
    const scale = scaleOf(spans);
    const enough = Math.max(8, Math.round(Math.log2(GAP_IN_TEMPERATURES / gapOf({ lower, upper }))));
    // Once that is reached, each round goes on by one stage, and every other one is colder.
    const sharpest = enough + ((found.pricing.settled ?? 0) >> 1);
    const [before, hadSeconds] = [clock.steps, clock.secondsLeft];
    const sharpness = nextSharpness(found.pricing.tuning, sharpest);
    const temperature = 2 ** -sharpness;
    const useful = !thrifty || sharpness >= FIRST_USEFUL || lower === 0;
    const early = subject === whole.subject && sharpness === FIRST_USEFUL && lower > 0;
    const isRipe = (): boolean => !thrifty || (useful && !early && alpha * temperature < gapOf(hoped()));
    const everyone = random !== undefined && isRipe();
    const stage = tune(
      spans,
      scale,
      found.pricing.tuning,
      { sharpness, everyone, forOrders: random !== undefined },
      clock,
    );
    if (stage === null) break;
    const { tuning } = stage;
    const settled = sharpness < enough ? 0 : (found.pricing.settled ?? 0) + 1;
    const promise = geometry.variable ? t * (stage.share + 0.1 * temperature) ** alpha : undefined;
    found.pricing = { tuning, settled, promise };
    const timely = !(clock.secondsLeft < STAGES_AHEAD * (hadSeconds - clock.secondsLeft) + 2 * provingSeconds);
    more = (budget.left > 0 || !useful) && settled < 2 && timely;
    const rounding = new Budget(clock, geometry.variable ? ROUNDING_PART * (clock.steps - before) : 0);
    for (
      let tries = 0;
      everyone && (isRipe() || !more) && tries < MOST_ROUNDINGS && (tries === 0 || rounding.left > 0);
      tries++
    )
      found.draft = offerSpread(subject, found.rounded, stage, t, random, clock);
    adopt(bounds, found.rounded);
    if (isClosed(subject, bounds)) break;
    const known = { lower: Math.max(whole.bounds.lower, bounds.lower), upper: whole.bounds.upper };
    const needed = between(known.upper, known.lower, more ? WORTH_PAUSING : WORTH_PROVING);
    const likely = promise && promise * (1 + (thrifty ? PROOF_BLUR * alpha * temperature : 0));
    const pays = !thrifty || (likely === undefined ? isRipe() || !more : useful && likely < needed);
    if (pays && !purpose.assisted) {
      const prices = movePrices(toPrices(geometry, scale, tuning), geometry, whole.subject.geometry);
      const hopes = { error: GAP_IN_TEMPERATURES * temperature, likely, needed };
      const began = clock.secondsLeft;
      const proof = prove(whole.subject, known, prices, hopes, clock);
      provingSeconds = Math.max(provingSeconds, began - clock.secondsLeft || 0);
      found.proof = proof ?? found.proof;
      whole.bounds.upper = Math.max(whole.bounds.lower, Math.min(whole.bounds.upper, proof?.lifetime ?? Infinity));
      bounds.upper = Math.max(bounds.lower, Math.min(bounds.upper, whole.bounds.upper));
    }
    found.rounded.upper = bounds.upper;
    const gained = whole.bounds.upper < between(known.upper, known.lower, STILL_GAINING);
    more = timely && (budget.left > 0 || !useful) && (settled < 2 || gained);
  }
  return found;
}
