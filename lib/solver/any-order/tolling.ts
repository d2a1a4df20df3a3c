// A round's work on tolls. Prices show where to raise them, and branch and bound takes their proof further.
import { between } from '../accuracy.js';
import { movePrices, Prices } from '../bounds/prices.js';
import { type Limits, limited, Road, tollShare } from '../bounds/tolls.js';
import type { Budget, Clock } from '../budget.js';
import { total } from '../geometry/fleet.js';
import { extendSteps, type Geometry, overlaps, type Stretch } from '../geometry/geometry.js';
import type { Bounds } from '../narrow.js';
import { reaching } from './refutation.js';
import type { Subject } from './sequences.js';
import { Hops } from './tuning/hops.js';
import { scaleOf } from './tuning/stages.js';
import { tuneTolls } from './tuning/walks.js';

/** A stretch is free if its price is below this share of the usual one, and it lies so many sensors' sizes from any other. */
const CHEAP = 0.002;
const VERGE = 1;
/** The cells that a typical sensor covers, while tolls are tuned and at most in a proof. */
const SPAN = 24;
const PROOF_SPAN = 2000;
/** A proof's rounding costs about so many cells for each sensor, and may cost this share of the gap. */
const ROUNDING = 0.55;
const PROOF_LOSS = 0.05;
/** The stages for the whole road, and the one for a branch. */
const SHARPNESSES = [5.5, 6.5, 7.5];
const BRANCH_SHARPNESS = 6.5;
/** How far up the bracket tolls are tuned. */
const TOLL_AIM = 0.35;
/** Tolls have to promise this share of the gap. */
const WORTH_TOLLING = 0.04;
/** A proof shows about this share more than was promised. */
const TOLL_BLUR = 0.001;
/** After a proof fails, the next is for a lifetime this much longer than it seems to need. */
const RAISE = 3e-4;
/** The whole road takes about so many steps for each hop, and each cell counts as so many hops. */
const ROOT_STEPS = 60;
const CELL_HOPS = 20;
/** More hops would not fit a job's memory. */
const MOST_HOPS = 2e6;

/** Where tolls are raised, for any lifetime from the lower bound on. */
interface Route {
  geometry: Geometry;
  overlap: number;
  free: Stretch[];
  prices: Prices;
}

/** The stretches whose price matters, each with a verge on both sides. */
function dearStretches(prices: Prices, verge: number, within: Stretch): Stretch[] {
  const cells = prices.cells(within);
  const weigh = (power: number): number =>
    cells.reduce((sum, { from, to, price }) => sum + (to - from) * price ** power, 0);
  const least = (CHEAP * weigh(2)) / weigh(1);
  const dear = cells
    .filter(({ price }) => price > least)
    .map(({ from, to }) => ({ from: Math.max(within.from, from - verge), to: Math.min(within.to, to + verge) }));
  return overlaps(dear, 1, 0);
}

/** The middle of the cheapest stretch of some length on a ring. */
function cheapestCut(prices: Prices, ring: Stretch, length: number): number {
  const round = prices.along({ ...ring, closed: true });
  let [best, least] = [0, Infinity];
  for (let z = ring.from; z < ring.to; z += length / 8) {
    const price = round.before(z + length / 2) - round.before(z - length / 2);
    if (price < least) [best, least] = [z - ring.from, price];
  }
  return best;
}

/**
 * The part of the barrier that has a price. Where there is a ring, it keeps to the dearest line, which is cut where it is
 * cheapest. Null if no proof could come of it.
 */
function routeOf({ geometry: given }: Subject, { lower }: Bounds, givenPrices: Prices, size: number): Route | null {
  const priceOf = ({ from, to }: Stretch): number => givenPrices.before(to) - givenPrices.before(from);
  const line = given.tracks.reduce((best, track, k) => (priceOf(track) > priceOf(given.tracks[best]) ? k : best), 0);
  const { closed, from, to } = given.tracks[line];
  const cut = closed ? cheapestCut(givenPrices, { from, to }, Math.min(to - from, 6 * size)) : 0;
  const geometry = closed ? given.laidOut(given.tracks.map((_, k) => [k, k === line ? cut : 0, 1])) : given;
  const prices = movePrices(givenPrices, given, geometry);
  const dear = dearStretches(
    prices,
    VERGE * size,
    given.layout === null ? { from: 0, to: given.length } : { from, to },
  );
  if (dear.length === 0) return null;
  const spans = geometry.spans(lower);
  const hull = { from: dear[0].from, to: dear[dear.length - 1].to };
  const gaps = (shift: number): Stretch[] =>
    dear.slice(1).map(({ from }, k) => ({ from: dear[k].to - shift, to: from - shift }));
  if (spans.proves(hull)) {
    const part = geometry.part(hull, reaching(spans, hull));
    return { geometry: part, overlap: 0, free: gaps(hull.from), prices: Prices.of(prices.cells(hull, -hull.from)) };
  }
  const overlap = spans.size.reduce((most, own, i) => (spans.left[i] <= 0 ? Math.max(most, own) : most), 0);
  if (!closed || given.tracks.length > 1 || !(overlap < to / 2)) return null;
  const drawnOut = given.laidOut([[0, cut, 1 + overlap / to]]);
  return { geometry: drawnOut, overlap, free: gaps(0), prices: prices.along(geometry.tracks[0]) };
}

/** The covers that keep within some limits, with tolls for them. */
interface Branch {
  limits: Limits;
  tolls: Float64Array;
  /** The lifetime that the tolls seem to rule out. */
  promise: number;
  /** The sensor that the walks least agree on, and the mean of where they have its range end. */
  fork: { sensor: number; end: number };
}

class TollSearch {
  private readonly hops: Hops;
  /** Every cover is in one of them. The one with the highest promise comes first. */
  private branches: Branch[] = [];

  constructor(
    private readonly route: Route,
    private readonly alpha: number,
    private readonly size: number,
    private readonly t: number,
    private readonly clock: Clock,
  ) {
    this.hops = new Hops(this.roadAt(t), this.cellsAt(SPAN), clock);
    let tolls = this.hops.worths(route.prices);
    for (const sharpness of SHARPNESSES) {
      this.branches = [this.tune(new Map(), tolls, sharpness)];
      tolls = this.branches[0].tolls;
    }
  }

  get promise(): number {
    return this.branches[0].promise;
  }

  private roadAt(t: number): Road {
    const { geometry, overlap, free } = this.route;
    this.clock.count((geometry.folded ? 150 : 10) * geometry.count);
    return new Road(geometry.spans(t), overlap, free);
  }

  private cellsAt(span: number): number {
    return Math.ceil((span * this.route.geometry.length) / this.size);
  }

  private tune(limits: Limits, start: Float64Array, sharpness: number): Branch {
    const { hops } = this;
    hops.limit(limits);
    const { tolls, share, flows } = tuneTolls(hops, start, SPAN, sharpness, this.clock);
    const [uses, sums, squares] = [0, 1, 2].map(() => new Float64Array(tolls.length));
    for (let hop = 0; hop < hops.count; hop++) {
      const i = hops.sensors[hop];
      if (flows[hop] === 0 || i < 0) continue;
      const end = limited(0, hops.ends[hop], limits.get(i));
      uses[i] += flows[hop];
      sums[i] += flows[hop] * end;
      squares[i] += flows[hop] * end * end;
    }
    const doubts = uses.map((use, i) => {
      const spread = Math.sqrt(Math.max(0, squares[i] / use - (sums[i] / use) ** 2)) || 0;
      return Math.min(1, use) * tolls[i] ** 3 * spread;
    });
    const sensor = doubts.reduce((best, doubt, i) => (doubt > doubts[best] ? i : best), 0);
    const fork = { sensor, end: sums[sensor] / uses[sensor] || 0 };
    return { limits, tolls, promise: this.t * share ** this.alpha, fork };
  }

  /** Splits the first branch by where one sensor's range ends. */
  split(): void {
    const [{ limits, tolls, fork, promise }, ...others] = this.branches;
    const { from, to } = limits.get(fork.sensor) ?? { from: -Infinity, to: Infinity };
    const halves = [
      { from, to: fork.end },
      { from: fork.end, to },
    ].map((limit) => {
      const half = this.tune(new Map(limits).set(fork.sensor, limit), tolls, BRANCH_SHARPNESS);
      return half.promise < promise ? half : { ...half, tolls, promise };
    });
    this.branches = [...others, ...halves].sort((one, other) => other.promise - one.promise);
  }

  /** The cells that a typical sensor covers in a proof which may show so much more than it could. */
  private spanFor(loss: number): number {
    return Math.min(PROOF_SPAN, Math.max(2 * SPAN, (ROUNDING * this.alpha) / loss));
  }

  /** About what it takes to prove every branch. */
  provingSteps(lower: number): number {
    const { promise } = this;
    const spans = this.branches.map((branch) => this.spanFor(this.lossOf(branch, promise, lower)));
    return (total(Float64Array.from(spans)) * this.hops.paid * (10 + 3 * extendSteps(this.route.geometry))) / SPAN;
  }

  private lossOf(branch: Branch, t: number, lower: number): number {
    return Math.max(PROOF_LOSS * (t / lower - 1), (t / branch.promise - 1) / 4);
  }

  /** The shortest lifetime that is found to be out of reach in every branch; unlimited if it is not below the bound. */
  prove({ lower, upper }: Bounds): number {
    const { alpha, clock } = this;
    const least = (t: number): number => PROOF_LOSS * (t / lower - 1);
    let t = Math.max(lower, this.promise) * (1 + TOLL_BLUR);
    t *= 1 + least(t);
    let road = this.roadAt(t);
    for (const branch of this.branches) {
      for (let [loss, raise] = [this.lossOf(branch, t, lower), RAISE]; ; loss = least(t)) {
        if (t >= upper) return Infinity;
        const share = tollShare(road, branch.tolls, branch.limits, this.cellsAt(this.spanFor(loss)), clock);
        if (share < 1) break;
        if (loss > 2 * least(t)) continue;
        t *= share ** alpha * (1 + raise);
        raise *= 3;
        if (t < upper) road = this.roadAt(t);
      }
    }
    return t;
  }
}

/**
 * Lowers the upper bound by tolls, where some prices on the subject's axis are high. Says whether the budget was enough
 * to try.
 */
export function boundByTolls(subject: Subject, bounds: Bounds, prices: Prices, budget: Budget): boolean {
  const { geometry, alpha } = subject;
  const { clock } = budget;
  const { lower, upper } = bounds;
  const { size, reach } = scaleOf(geometry.spans(lower));
  clock.count((geometry.folded ? 300 : 20) * geometry.count);
  const route = routeOf(subject, bounds, prices, size);
  if (route === null) return true;
  const paid = route.free.reduce((length, { from, to }) => length - (to - from), route.geometry.length);
  const hops = ((SPAN * paid) / size) * (CELL_HOPS + ((reach + size) * geometry.count) / geometry.length);
  if (hops > MOST_HOPS || ROOT_STEPS * hops > budget.safe) return false;
  const search = new TollSearch(route, alpha, size, between(lower, upper, TOLL_AIM), clock);
  while (search.provingSteps(lower) + ROOT_STEPS * hops < budget.safe && search.promise > between(lower, upper, 0.1))
    search.split();
  if (search.promise < between(upper, lower, WORTH_TOLLING)) bounds.upper = Math.min(upper, search.prove(bounds));
  return true;
}
