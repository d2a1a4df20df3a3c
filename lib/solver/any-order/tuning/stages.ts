import { Prices, type Stretch } from '../../bounds/prices.js';
import { worths } from '../../bounds/worth.js';
import type { Budget, Clock } from '../../budget.js';
import { total } from '../../geometry/fleet.js';
import { depthOf } from '../../geometry/geometry.js';
import type { LineSpans } from '../../geometry/line.js';
import { type Bounds, type Decision, isClosed } from '../../narrow.js';
import { explore, offerOrder, type Subject } from '../sequences.js';
import { SHALLOW } from '../weakest.js';
import { FIRST_CELLS, refined, tune } from './dual.js';

const MAX_CELLS = 8192;
const CELLS_PER_SENSOR = 16;
/** How many times the temperature is halved once the cells are at their finest. */
const COOLINGS = 4;

/** Prices on their way from coarse and hot to fine and cold, as plain JSON. */
export interface PriceState extends Stretch {
  w: number[];
  /** How many times they have been tuned on these cells. */
  tunings: number;
}

export const pricesOf = ({ from, to, w }: PriceState): Prices => new Prices(from, to, Float64Array.from(w));

/** The means over the sensors that reach a stretch and can last t. */
function typical({ fleet, size, left, right }: LineSpans, { from, to }: Stretch) {
  let [count, sizes, reaches, losses] = [0, 0, 0, 0];
  for (let i = 0; i < size.length; i++) {
    if (size[i] === 0 || right[i] <= from || left[i] >= to) continue;
    count++;
    sizes += Math.min(size[i], to - from);
    reaches += Math.min(right[i] - left[i], fleet.length);
    losses += fleet.alpha * fleet.battery[i];
  }
  // `loss` is the share of its size that a sensor loses per unit of distance moved.
  return { size: sizes / count, reach: reaches / count, loss: (fleet.moveCost * count) / losses };
}

/** The whole barrier, unless sensors reach so little of it that only the weak part matters. */
function startingPrices(spans: LineSpans, weak: Stretch): PriceState {
  const { length } = spans.fleet;
  const whole = { from: 0, to: length };
  const { reach } = typical(spans, whole);
  const shallow = depthOf(spans) <= SHALLOW;
  const margin = (shallow ? 4 : 1) * reach;
  const from = Math.max(0, (shallow ? weak.to : weak.from) - margin);
  const to = Math.min(length, weak.to + margin);
  const stretch = to - from < length / 2 ? { from, to } : whole;
  return { ...stretch, w: new Array(FIRST_CELLS).fill(1), tunings: 0 };
}

/** Lowers the upper bound to about the shortest lifetime at which the sensors cannot collect the prices. */
function tightenUpper(subject: Subject, bounds: Bounds, prices: Prices, clock: Clock): void {
  const tolerance = bounds.lower === 0 ? 1e-2 : Math.min(1e-2, 0.02 * (bounds.upper / bounds.lower - 1));
  const test = (spans: LineSpans): Decision => {
    const values = worths(spans, prices, clock);
    const share = values === null ? 1 : total(values) / prices.total;
    return { covered: !(share < 1), end: share * subject.length, change: spans.t };
  };
  bounds.upper = explore(subject, bounds, { tolerance, first: bounds.upper, clock }, test).upper;
}

const isFinished = (state: PriceState): boolean => state.tunings > COOLINGS;

/** The prices for the next tuning: on finer cells if they have settled on these, until cells are fine enough. */
function nextPrices(state: PriceState, sensorSize: number): Prices {
  const prices = pricesOf(state);
  const perSensor = sensorSize * prices.density;
  if (state.tunings === 0 || prices.cells >= MAX_CELLS || perSensor >= CELLS_PER_SENSOR) return prices;
  return perSensor < 1 / 64 ? refined(refined(prices)) : refined(prices);
}

/** One tuning, whose orders are offered as deployments. */
function stage(subject: Subject, bounds: Bounds, state: PriceState, clock: Clock): PriceState {
  const spans = subject.geometry.spans(Math.max(bounds.lower, subject.floor));
  const { size, loss } = typical(spans, state);
  const prices = nextPrices(state, size);
  const tunings = prices.cells === state.w.length ? state.tunings : 0;
  // Hot enough that a sensor wavers between neighbouring cells: a share of what it loses by moving one cell.
  const temperature = (0.2 * size * Math.min(0.1 * prices.density, loss)) / 2 ** tunings;
  const tuning = tune(spans, prices, temperature, clock);
  if (tuning === null) return clock.expired ? state : { ...state, tunings: COOLINGS + 1 };
  if (state.to - state.from === subject.length)
    for (const order of tuning.orders) offerOrder(subject, bounds, order, clock);
  clock.count(150 * spans.size.length);
  // Prices suit one lifetime, so after a leap in it they are tuned again as they are.
  const settled = bounds.lower < 1.02 * spans.t;
  return { from: state.from, to: state.to, w: Array.from(tuning.prices.w), tunings: settled ? tunings + 1 : tunings };
}

/**
 * Tunes the prices further, for variable radii. They give an upper bound, and the places that they draw the sensors
 * to give orders. `weak` is where the best sequence gives out.
 */
export function boundByPrices(
  subject: Subject,
  bounds: Bounds,
  prices: PriceState | undefined,
  weak: Stretch,
  budget: Budget,
): PriceState {
  const fits = prices !== undefined && weak.to >= prices.from && weak.to <= prices.to;
  let state = fits ? prices : startingPrices(subject.geometry.spans(Math.max(bounds.lower, subject.floor)), weak);
  if (isFinished(state)) return state;
  do state = stage(subject, bounds, state, budget.clock);
  while (budget.left > 0 && !isFinished(state) && !isClosed(subject, bounds));
  tightenUpper(subject, bounds, pricesOf(state), budget.clock);
  return state;
}
