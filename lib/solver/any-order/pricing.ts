// A round's work on prices. They give an upper bound, and the places that they draw the sensors to give orders.
import type { Certificate } from '../../model/result.js';
import { between } from '../accuracy.js';
import { Prices } from '../bounds/prices.js';
import { Valuer } from '../bounds/worth.js';
import type { Budget, Clock } from '../budget.js';
import type { Geometry, Layout, Stretch } from '../geometry/geometry.js';
import { type Bounds, isClosed } from '../narrow.js';
import { adopt, inLanes, laidOut, offerPlaces, type Subject } from './sequences.js';
import { roundToPlaces, type Spread } from './tuning/rounding.js';
import { scaleOf, type Tuning, toPrices, tune } from './tuning/stages.js';

/** How far up the bracket a stage works, and how cold the last one is. */
const AIM = 0.6;
const GAP_IN_TEMPERATURES = 16;

/** What is priced: the whole barrier, or a stretch of the axis in some layout. */
export interface Region {
  stretch?: Stretch;
  layout?: Layout;
}

/** Prices on their way, as plain JSON. */
export interface Pricing extends Region {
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

export function toCertificate({ lifetime, prices }: Proof): Certificate {
  return { lifetime, edges: Array.from(prices.edges), prices: Array.from(prices.w) };
}

/** A region as a barrier of its own, with every sensor that reaches it at t. */
function geometryOf(subject: Subject, { stretch, layout }: Region, t: number): Geometry {
  if (stretch === undefined) return subject.geometry;
  const whole = laidOut(subject, { layout });
  const { left, right } = whole.spans(t);
  const sensors: number[] = [];
  for (let i = 0; i < left.length; i++) if (right[i] > stretch.from && left[i] < stretch.to) sensors.push(i);
  return whole.part(stretch, sensors);
}

/** Prices on a region, moved to the subject's own axis. A cell that a ring's join splits loses the smaller part. */
function onSubject({ geometry }: Subject, region: Geometry, prices: Prices): Prices {
  if (region === geometry) return prices;
  const cells = prices.cells().map(({ from, to, price }) => {
    const middle = geometry.onAxis(region.onBarrier((from + to) / 2));
    const track = geometry.tracks.find(({ to }) => middle < to) ?? geometry.tracks[0];
    return {
      from: Math.max(track.from, middle - (to - from) / 2),
      to: Math.min(track.to, middle + (to - from) / 2),
      price,
    };
  });
  return Prices.of(cells.sort((one, other) => one.from - other.from));
}

/** The latest prices, for the search over orders. */
export function valuerOf(subject: Subject, bounds: Bounds, pricing: Pricing | undefined): Valuer | null {
  if (pricing?.tuning === undefined) return null;
  const t = Math.max(bounds.lower, subject.floor);
  const region = geometryOf(subject, pricing, t);
  return new Valuer(
    subject.geometry,
    onSubject(subject, region, toPrices(region, scaleOf(region.spans(t)), pricing.tuning)),
  );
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
 * Tunes the prices for one stage after another. A stage works a little below the upper bound, since just above the
 * lifetime at which some sensor drops out it would see no other weakness.
 */
export function price(subject: Subject, bounds: Bounds, start: Pricing, random: () => number, budget: Budget): Priced {
  const { floor, alpha } = subject;
  const { clock } = budget;
  const region = geometryOf(subject, start, Math.max(bounds.lower, floor));
  const found: Priced = { pricing: start, rounded: { lower: 0, upper: bounds.upper } };
  for (let stages = 0, more = region.count > 0; more; stages++) {
    const { lower, upper } = bounds;
    const t = lower > 0 ? between(lower, upper, AIM) : between(floor, upper, stages % 2 ? 0 : 0.97);
    const spans = region.spans(t);
    const scale = scaleOf(spans);
    const sharpest = Math.max(8, Math.round(Math.log2(GAP_IN_TEMPERATURES / gapOf(bounds))));
    const stage = tune(spans, scale, found.pricing.tuning, sharpest, clock);
    if (stage === null) break;
    const { tuning } = stage;
    const settled = tuning.sharpness < sharpest ? 0 : (found.pricing.settled ?? 0) + 1;
    found.pricing = { ...start, tuning, settled };
    more = budget.left > 0 && settled < 2;
    // Rounding and proving cost as much as a stage, so a large fleet has them after every other one.
    if (more && region.count > 3000 && tuning.sharpness % 2 === 0) continue;
    if (start.stretch === undefined) {
      offerSpread(subject, found.rounded, stage, t, random, clock);
      adopt(bounds, found.rounded);
    }
    const prices = onSubject(subject, region, toPrices(region, scale, tuning));
    const precision = Math.max(1e-6, Math.min(gapOf(bounds), 2 ** -tuning.sharpness * 16) / 200);
    const valuer = new Valuer(subject.geometry, prices, precision);
    const lifetime = valuer.bound(
      Math.max(bounds.lower, floor),
      bounds.upper,
      alpha,
      Math.min(1e-2, gapOf(bounds) / 50),
      clock,
    );
    if (lifetime < bounds.upper) {
      bounds.upper = Math.max(bounds.lower, lifetime);
      found.proof = { lifetime, prices };
    }
    found.rounded.upper = bounds.upper;
    more &&= !clock.expired && !isClosed(subject, bounds);
  }
  return found;
}
