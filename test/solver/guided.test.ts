import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../lib/model/random.js';
import { toEntry } from '../../lib/model/validate.js';
import { Chain } from '../../lib/solver/any-order/guided/chain.js';
import { Gains } from '../../lib/solver/any-order/guided/gains.js';
import { canGuide, guide } from '../../lib/solver/any-order/guided/search.js';
import { Turns } from '../../lib/solver/any-order/guided/turns.js';
import { searchLocally } from '../../lib/solver/any-order/local-search.js';
import { open } from '../../lib/solver/any-order/opening.js';
import { price } from '../../lib/solver/any-order/pricing.js';
import { laidOut } from '../../lib/solver/any-order/sequences.js';
import { Budget, Clock } from '../../lib/solver/budget.js';
import { taskOf } from '../../lib/solver/task.js';
import { hardFleet } from '../bench/solver/fleets.js';
import { randomInstance } from './instances.js';
import { OPEN, randomSite } from './sites.js';

const timeless = () => new Clock(Infinity, () => 0);
const taskFor = (instance) => taskOf(toEntry(instance).problem);
const uneven = (options) => taskFor(hardFleet({ family: 'uneven', radii: 'variable', range: 300, ...options }));

/** The best order that the prices lead to. */
function rounded(task) {
  const [bounds, clock] = [{ lower: 0, upper: task.ceiling }, timeless()];
  open(task, bounds, clock);
  price(task, bounds, {}, { random: seededRandom(1) }, new Budget(clock, 1e7));
  return bounds;
}

it.each(['line', 'meander'])('the table of gains follows extend on a %s', (shape) => {
  const { geometry } = uneven({ shape, sensors: 100, seed: 2 });
  const spans = geometry.spans(300);
  const gains = new Gains(spans, timeless());
  let [error, all] = [0, 0];
  for (let i = 0; i < geometry.count; i++) {
    for (let z = 0; z < geometry.length; z += 17) {
      error += Math.abs(gains.extend(i, z) - spans.overshoot(i, z));
      all += spans.overshoot(i, z) - z;
    }
  }
  expect(error / all).toBeLessThan(0.01);
});

it('a chain keeps every sensor once, and its stops in their order, however hot it is', () => {
  const { geometry } = uneven({ shape: 'meander', sensors: 80, seed: 3 });
  const stops = [2000, 2100, 5000, geometry.length].map((from, k) => ({ from, to: from + (k < 3 ? 50 : 0) }));
  const links = [...Array(84).keys()];
  const order = Int32Array.from(links);
  const starts = Float64Array.from(links, (k) => (k < 80 ? 100 * k : stops[k - 80].from));
  const weights = new Float64Array(80).fill(1);
  const chain = new Chain(new Gains(geometry.spans(350), timeless()), stops, { order, starts, weights });
  const turns = new Turns(chain, seededRandom(1), timeless());
  const holes = Array.from({ length: 120 }, (_, k) => turns.take(100 * 0.92 ** k));
  expect([...order].sort((one, other) => one - other)).toEqual(links);
  expect([...order.filter((link) => link >= 80)]).toEqual([80, 81, 82, 83]);
  expect(order.at(-1)).toBe(83);
  expect(holes.at(-1)).toBeLessThan(holes[0] / 5);
});

describe('guided search', () => {
  it.each([
    ['strong sensors can serve both sides of a bend', { shape: 'meander', sensors: 200, seed: 21 }, 1.02],
    ['a few sensors of many decide the lifetime', { shape: 'meander', sensors: 1000, seed: 5 }, 1.05],
  ])('beats plain annealing where %s', (_, options, factor) => {
    const task = uneven(options);
    const start = rounded(task);
    const [guided, annealed] = [guide, searchLocally].map((search) => {
      const bounds = { ...start };
      search(task, bounds, seededRandom(1), new Budget(timeless(), 4e7));
      return bounds.lower;
    });
    expect(guided).toBeGreaterThan(factor * annealed);
  });

  it('ends on any small fleet, with an order that lasts as long as it says', () => {
    let gains = 0;
    for (let seed = 0; seed < 200; seed++) {
      const shapes = [...OPEN, 'ring'];
      const task = taskFor(seed % 2 ? randomInstance(seed, { order: 'free' }) : randomSite(seed, { shapes, most: 12 }));
      if (!(task.ceiling > task.floor && task.ceiling < Infinity && canGuide(task.geometry, 1e5))) continue;
      const bounds = { lower: 0, upper: task.ceiling };
      open(task, bounds, timeless());
      const { lower } = bounds;
      if (lower === 0) continue;
      guide(task, bounds, seededRandom(seed), new Budget(timeless(), 1e5));
      expect(bounds.lower, `seed ${seed}`).toBeGreaterThanOrEqual(lower);
      expect(new Set(bounds.sequence).size, `seed ${seed}`).toBe(bounds.sequence.length);
      expect(laidOut(task, bounds).passOf(bounds.sequence)(bounds.lower).covered, `seed ${seed}`).toBe(true);
      gains += Number(bounds.lower > lower);
    }
    expect(gains).toBeGreaterThan(5);
  });
});
