// New orders that the prices lead to: by beams from left to right, and by dives.
import { between } from '../accuracy.js';
import { movePrices, type Prices } from '../bounds/prices.js';
import type { Budget } from '../budget.js';
import { extendSteps } from '../geometry/geometry.js';
import { type Bounds, isClosed } from '../narrow.js';
import { Beam } from './beam/beam.js';
import { Pool, valuationOf } from './beam/pool.js';
import { offerSpread } from './pricing.js';
import { polish } from './sections.js';
import { adopt, laidOut, offer, type Subject } from './sequences.js';
import { dive, diveSteps } from './tuning/diving.js';
import { scaleOf, type Tuning } from './tuning/stages.js';

/** A budget goes to about so many beams, none narrower than this. The first is so far up the bracket. */
const BUILDS = 3;
const NARROWEST = 4;
const FIRST_BUILD = 0.35;
/** A dive works so far up the bracket, and leaves this part of a budget for local search. */
const DIVE_AIM = 0.3;
const DIVE_POLISH = 0.25;
/** The columns of more sensors would take too much memory. */
const MOST_DIVERS = 10_000;

/**
 * Builds whole sequences afresh, each by one beam that the prices steer and that is as wide as the budget allows. So
 * many sensors as `depth` can stand at a typical point. The first beam aims higher by a `boldness` from 0 to 1.
 */
export function buildOrders(
  subject: Subject,
  bounds: Bounds,
  { depth, boldness }: { depth: number; boldness: number },
  prices: () => Prices,
  budget: Budget,
): void {
  const geometry = laidOut(subject, bounds);
  const stepsPerState = 2 * geometry.count * depth * (6 + extendSteps(geometry) + depth / 2);
  const width = Math.floor(Math.max(budget.safe / BUILDS / stepsPerState, NARROWEST));
  let moved: Prices | undefined;
  for (let [builds, aim] = [0, FIRST_BUILD + boldness / 3]; builds <= BUILDS && !isClosed(subject, bounds); builds++) {
    if (budget.left < width * stepsPerState) return;
    moved ??= movePrices(prices(), subject.geometry, geometry);
    const t = between(bounds.lower, bounds.upper, aim);
    const spans = geometry.spans(t);
    const pool = new Pool(spans, valuationOf(spans, moved, budget.clock));
    const { outcome, path } = new Beam(pool).foresee().run({ width }, budget);
    const sequence = path.map((j) => pool.sensors[j]);
    if (outcome !== 'covered' || !offer(subject, bounds, sequence, t)) aim /= 3;
  }
}

/** Builds sequences by dives from some prices, and anneals the best. Says whether the budget was enough to try. */
export function diveForOrders(
  subject: Subject,
  bounds: Bounds,
  tuning: Tuning,
  random: () => number,
  budget: Budget,
): boolean {
  const { geometry, alpha } = subject;
  const { clock } = budget;
  const diving = budget.part(1 - DIVE_POLISH);
  const affordable = (): boolean => diving.safe > diveSteps(geometry.count);
  if (geometry.count > MOST_DIVERS || !affordable()) return false;
  const t = between(bounds.lower, bounds.upper, DIVE_AIM);
  const spans = geometry.spans(t);
  const best: Bounds = { lower: 0, upper: bounds.upper };
  do {
    for (const stage of dive(spans, scaleOf(spans), tuning, random, clock)) {
      offerSpread(subject, best, stage, t, random, clock);
      if (diving.left === 0 || t * stage.share ** alpha < Math.max(bounds.lower, best.lower)) break;
    }
  } while (affordable());
  if (best.lower > 0) polish(subject, best, random, budget);
  adopt(bounds, best);
  return true;
}
