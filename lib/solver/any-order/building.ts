// New orders that the prices lead to, by beams from left to right.
import { between } from '../accuracy.js';
import { movePrices, type Prices } from '../bounds/prices.js';
import type { Budget } from '../budget.js';
import { extendSteps } from '../geometry/geometry.js';
import { type Bounds, isClosed } from '../narrow.js';
import { Beam } from './beam/beam.js';
import { Pool, valuationOf } from './beam/pool.js';
import { laidOut, offer, type Subject } from './sequences.js';

/** A budget goes to about so many beams, none narrower than this. The first is so far up the bracket. */
const BUILDS = 3;
const NARROWEST = 4;
const FIRST_BUILD = 0.35;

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
