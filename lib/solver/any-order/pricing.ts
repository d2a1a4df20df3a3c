// A round's work on prices. They give an upper bound, and the places that they draw the sensors to give orders.
import type { Certificate } from '../../model/result.js';
import { between } from '../accuracy.js';
import type { Prices } from '../bounds/prices.js';
import { Valuer } from '../bounds/worth.js';
import type { Budget, Clock } from '../budget.js';
import type { Geometry, Layout } from '../geometry/geometry.js';
import { type Bounds, isClosed } from '../narrow.js';
import { adopt, inLanes, laidOut, offerPlaces, type Subject } from './sequences.js';
import { roundToPlaces, type Spread } from './tuning/rounding.js';
import { scaleOf, type Tuning, toPrices, tune } from './tuning/stages.js';

/** How far up the bracket a stage works, and how cold the last one is. */
const AIM = 0.6;
const GAP_IN_TEMPERATURES = 16;
/** With more sensors than this, a proof is made less often and less finely. */
const LARGE = 3000;

/** Prices on their way, as plain JSON. */
export interface Pricing {
  tuning?: Tuning;
  /** How many stages in a row have been at a temperature that is low enough. */
  settled?: number;
}

/** What pricing found beyond the bounds. */
export interface Priced {
  pricing: Pricing;
  /** The best deployment that came from the prices, which local search may yet make the best of all. */
  rounded: Bounds;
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
export function latestPrices(
  { geometry, floor }: Subject,
  { lower }: Bounds,
  pricing: Pricing | undefined,
): Prices | null {
  if (pricing?.tuning === undefined) return null;
  return toPrices(geometry, scaleOf(geometry.spans(Math.max(lower, floor))), pricing.tuning);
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
): void {
  const { geometry } = subject;
  const layout = cheapestCuts(geometry, spread);
  const drawn = roundToPlaces(spread, geometry.count, random, clock).map((z) => geometry.onBarrier(z));
  offerPlaces(subject, rounded, inLanes(laidOut(subject, { layout }), t, drawn), layout, clock);
}

const gapOf = ({ lower, upper }: Bounds): number => (lower > 0 ? Math.min(1, upper / lower - 1) : 1);

/**
 * Lowers the upper bound as far as these prices allow. `error` is how far they may be from the best,
 * and `likely` what they are expected to prove.
 */
export function prove(
  subject: Subject,
  bounds: Bounds,
  prices: Prices,
  { error, likely }: { error: number; likely?: number },
  clock: Clock,
): Proof | undefined {
  const { geometry, floor, alpha } = subject;
  const gap = gapOf(bounds);
  const care = geometry.count > LARGE ? 1 : 3;
  const valuer = new Valuer(geometry, prices, Math.max(1e-6, Math.min(gap, error) / (40 * care)));
  const tolerance = Math.min(1e-2, Math.max(1e-7, Math.min(gap, 4 * error)) / (12 * care));
  const lifetime = valuer.bound(Math.max(bounds.lower, floor), bounds.upper, alpha, tolerance, clock, likely);
  if (!(lifetime < bounds.upper)) return undefined;
  bounds.upper = Math.max(bounds.lower, lifetime);
  return { lifetime, prices };
}

/**
 * Tunes the prices for one stage after another. A stage works a little below the upper bound, since just above the
 * lifetime at which some sensor drops out it would see no other weakness.
 */
export function price(subject: Subject, bounds: Bounds, start: Pricing, random: () => number, budget: Budget): Priced {
  const { geometry, floor } = subject;
  const { clock } = budget;
  const found: Priced = { pricing: start, rounded: { lower: 0, upper: bounds.upper } };
  for (let stages = 0, more = true; more && !clock.expired && !isClosed(subject, bounds); stages++) {
    const { lower, upper } = bounds;
    const t = lower > 0 ? between(lower, upper, AIM) : between(floor, upper, stages % 2 ? 0 : 0.97);
    const spans = geometry.spans(t);
    const scale = scaleOf(spans);
    const enough = Math.max(8, Math.round(Math.log2(GAP_IN_TEMPERATURES / gapOf(bounds))));
    // Once that is reached, each round goes on by one stage, and every other one is colder.
    const sharpest = enough + ((found.pricing.settled ?? 0) >> 1);
    const stage = tune(spans, scale, found.pricing.tuning, sharpest, clock);
    if (stage === null) break;
    const { tuning } = stage;
    const settled = tuning.sharpness < enough ? 0 : (found.pricing.settled ?? 0) + 1;
    found.pricing = { tuning, settled };
    more = budget.left > 0 && settled < 2;
    // Rounding and proving cost more than a stage, so a large fleet has them only once they are likely to pay.
    const early = 2 ** -tuning.sharpness > gapOf(bounds) / 2;
    if (more && early && geometry.count > LARGE) continue;
    offerSpread(subject, found.rounded, stage, t, random, clock);
    adopt(bounds, found.rounded);
    if (isClosed(subject, bounds)) break;
    const error = GAP_IN_TEMPERATURES / 2 ** tuning.sharpness;
    const likely = geometry.variable ? t * (stage.share + 0.1 / 2 ** tuning.sharpness) ** subject.alpha : undefined;
    if (!(geometry.count > LARGE && (likely ?? 0) > bounds.upper)) {
      const prices = toPrices(geometry, scale, tuning);
      found.proof = prove(subject, bounds, prices, { error, likely }, clock) ?? found.proof;
    }
    found.rounded.upper = bounds.upper;
    more &&= budget.left > 0;
  }
  return found;
}

/** The coldest stage that pays on a large fleet. */
const COLDEST = 12;

/** Spends all of a budget on stages, with no rounding or proof between them. The lifetime is only what they promise. */
export function tunePrices({ geometry, alpha }: Subject, { lower, upper }: Bounds, budget: Budget): Proof | undefined {
  let [tuning, lifetime]: [Tuning | undefined, number] = [undefined, upper];
  let scale = scaleOf(geometry.spans(lower));
  while (budget.left > 0 && (tuning?.sharpness ?? 0) < COLDEST) {
    const spans = geometry.spans(between(lower, Math.max(lower, Math.min(upper, lifetime)), AIM / 2));
    scale = scaleOf(spans);
    const stage = tune(spans, scale, tuning, COLDEST, budget.clock);
    if (stage === null) break;
    tuning = stage.tuning;
    lifetime = spans.t * stage.share ** alpha;
  }
  return tuning && { lifetime: Math.max(lower, lifetime), prices: toPrices(geometry, scale, tuning) };
}
