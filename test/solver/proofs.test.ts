// Each way of proving a no, against a method that does not depend on it.

import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../lib/model/random.js';
import { toEntry } from '../../lib/model/validate.js';
import { Beam } from '../../lib/solver/any-order/beam/beam.js';
import { markOutdone } from '../../lib/solver/any-order/beam/dominance.js';
import { Layer } from '../../lib/solver/any-order/beam/layer.js';
import { Pool, Prospects, valuationOf } from '../../lib/solver/any-order/beam/pool.js';
import { attempt } from '../../lib/solver/any-order/order-search.js';
import { latestPrices, price } from '../../lib/solver/any-order/pricing.js';
import { boundByTolls } from '../../lib/solver/any-order/tolling.js';
import { worthCeilings } from '../../lib/solver/bounds/envelope.js';
import { preemptiveReach } from '../../lib/solver/bounds/preemptive.js';
import { Prices } from '../../lib/solver/bounds/prices.js';
import { limited, Road, tollShare } from '../../lib/solver/bounds/tolls.js';
import { Valuer } from '../../lib/solver/bounds/worth.js';
import { Budget, Clock } from '../../lib/solver/budget.js';
import { toFleet } from '../../lib/solver/geometry/fleet.js';
import { LineGeometry } from '../../lib/solver/geometry/line.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { taskOf } from '../../lib/solver/task.js';
import { scatter } from '../../lib/sweeps/fleets.js';
import { hardFleet } from '../bench/solver/fleets.js';
import { THOROUGH } from '../thorough.js';
import { randomInstance } from './instances.js';

const endless = () => new Clock(Infinity, () => 0);

/** The longest prefix of every set, with no bound and no dominance; only sensors left behind are forgotten. */
function coversBySets(spans) {
  const sensors = [...spans.size.keys()].map((i) => [i, 1n << BigInt(i)]);
  for (let layer = new Map([[0n, 0]]); layer.size > 0; ) {
    const next = new Map();
    for (const [set, z] of layer) {
      if (z >= spans.geometry.length - spans.gap) return true;
      const passed = sensors.reduce((bits, [i, bit]) => (spans.right[i] <= z ? bits | bit : bits), set);
      for (const [i, bit] of sensors) {
        const end = spans.extend(i, z);
        if (end > z && !(passed & bit) && end > (next.get(passed | bit) ?? 0)) next.set(passed | bit, end);
      }
    }
    layer = next;
  }
  return false;
}

function randomPrices(random, from, to) {
  const w = Float64Array.from({ length: 1 + Math.floor(random() * 200) }, () => random() ** (6 * random()));
  const edges = Float64Array.from({ length: w.length + 1 }, () => from + (to - from) * random()).sort();
  [edges[0], edges[w.length]] = [from, to];
  return new Prices(edges, w);
}

describe('the search over orders, on barriers too long to search at once', () => {
  it.each([['variable', 25], ...(THOROUGH ? [['fixed', 12]] : [])])(
    'agrees with a plain search over sets for %s radii',
    (radii, moveCost) => {
      const random = seededRandom(11);
      let compared = 0;
      for (let seed = 1; seed <= 12; seed++) {
        const problem = scatter({ sensors: 45, radii, moveCost, alpha: 2, order: 'free', seed });
        const { status, lifetime, upperBound } = solveProblem({ ...problem, timeLimit: 50 });
        expect(['optimal', 'infeasible']).toContain(status);
        const line = new LineGeometry(toFleet(problem));
        expect(coversBySets(line.spans(upperBound * (1 + 1e-9)))).toBe(false);
        if (status === 'infeasible') continue;
        compared++;
        // Prices that are no good must not turn a yes into a no.
        const from = seed % 2 ? 0 : 0.5 * random();
        const prices = randomPrices(random, from, seed % 2 ? 1 : from + 0.4);
        const spans = line.spans(lifetime * (1 - 1e-9));
        expect(attempt(spans, { prices }, new Budget(endless(), 1e9)).answer).toBe('yes');
      }
      expect(compared).toBeGreaterThan(3);
    },
  );
});

describe('states that others outdo', () => {
  it('are exactly those that a comparison of every pair finds', () => {
    const random = seededRandom(2);
    const spans = taskOf(
      toEntry(hardFleet({ family: 'uneven', radii: 'variable', sensors: 150, range: 300 })).problem,
    ).geometry.spans(300);
    const pool = new Pool(spans, valuationOf(spans, null, endless()));
    for (const [count, first] of [
      [31, 40],
      [33, 56],
      [64, 60],
      [700, 85],
    ]) {
      const layer = new Layer();
      layer.reset(1, 3);
      const states = Array.from({ length: count }, (_, state) => {
        const z = pool.right[first + Math.floor(6 * random())] + random();
        const closed = new Set(
          [...pool.right.keys()].filter((j) => pool.right[j] <= z || (j < first + 24 && random() < 0.3)),
        );
        layer.keys.fill(0, 3 * state, 3 * state + 3);
        for (const j of closed) layer.addToDraft(j);
        layer.z[state] = z;
        layer.score[state] = 0;
        layer.accept();
        return { z, closed };
      });
      const outdoes = (one, other) =>
        one.z > other.z && [...one.closed].every((j) => pool.right[j] <= one.z || other.closed.has(j));
      const expected = states.map((state) => states.some((rival) => outdoes(rival, state)));
      const marked = markOutdone(pool, layer, 0, new Budget(endless(), Infinity));
      expect(states.map((_, state) => layer.score[state] < 0)).toEqual(expected);
      expect(marked).toBe(expected.filter(Boolean).length);
      expect(marked).toBeGreaterThan(0);
    }
  });

  it.each(THOROUGH ? ['line', 'meander'] : ['line'])('are no loss to the exact search of a %s', (shape) => {
    for (let seed = 1; seed <= 3; seed++) {
      const options = { family: 'planted', radii: 'variable', sensors: 15, range: 300, alpha: seed, posts: seed === 3 };
      const { problem } = toEntry(hardFleet({ ...options, shape, seed }));
      const { status, lifetime, upperBound } = solveProblem({ ...problem, timeLimit: 50 });
      const { geometry } = taskOf(problem);
      const exactly = (t) =>
        new Beam(new Pool(geometry.spans(t), valuationOf(geometry.spans(t), null, endless()))).run(
          { width: Infinity },
          new Budget(endless(), Infinity),
        ).outcome;
      expect(status).toBe('optimal');
      expect(coversBySets(geometry.spans(upperBound * (1 + 1e-8)))).toBe(false);
      expect([exactly(lifetime * (1 - 1e-8)), exactly(upperBound * (1 + 1e-8))]).toEqual(['covered', 'exhausted']);
    }
  });
});

describe("a sensor's reach on a site", () => {
  it.each([1, 1.2, 2, 3])('holds all that it can watch, and on a straight side little more, at alpha %d', (alpha) => {
    let tight = 0;
    for (const [seed, range] of [30, 100, 300, 3000].entries()) {
      const options = { family: seed % 2 ? 'models' : 'planted', radii: 'variable', sensors: 40, range, alpha, seed };
      const { geometry } = taskOf(toEntry(hardFleet({ ...options, shape: 'meander', vertices: 12 })).problem);
      const spans = geometry.spans(200);
      for (let i = 0; i < geometry.count; i++) {
        let [left, right] = [Infinity, -Infinity];
        for (let y = 0; y <= geometry.length; y += 0.5) {
          const r = spans.radiusAt(i, 0, y);
          if (r > 0) [left, right] = [Math.min(left, y - r), Math.max(right, y + r)];
        }
        if (left > right) continue;
        expect(spans.left[i]).toBeLessThanOrEqual(Math.max(0, left));
        expect(spans.right[i]).toBeGreaterThanOrEqual(Math.min(geometry.length, right));
        if (right < geometry.length && spans.right[i] < right + spans.size[i] / 20) tight++;
      }
    }
    expect(tight).toBeGreaterThan(40);
  });
});

describe('the preemptive bound', () => {
  it('never stalls at a lifetime that is achieved, and often does just above it', () => {
    let tight = 0;
    for (let seed = 0; seed < 1000; seed++) {
      const { problem } = toEntry(randomInstance(seed, { order: 'free', moveCost: 2 ** ((seed % 9) - 6) }));
      const { lifetime } = solveProblem(problem);
      if (lifetime === 0) continue;
      const reach = (t) => preemptiveReach(new LineGeometry(toFleet(problem)).spans(t));
      expect(reach(lifetime)).toBeGreaterThanOrEqual(problem.length);
      if (reach(lifetime * 1.001) < problem.length) tight++;
    }
    expect(tight).toBeGreaterThan(100);
  });
});

describe("a sensor's worth", () => {
  it('is never below what it collects anywhere, and barely above the best', () => {
    const random = seededRandom(5);
    for (let run = 0; run < 300; run++) {
      const [x, battery, moveCost] = [random(), 0.1 + random(), 30 * random() ** 4 + 0.01];
      const alpha = [1, 1.001, 1.5, 2, 3.3][run % 5];
      const t = battery / (0.3 * random() + 0.002) ** alpha;
      const from = run % 2 ? 0 : 0.6 * random();
      const prices = randomPrices(random, from, run % 2 ? 1 : from + 0.4);
      const { problem } = toEntry({ moveCost, alpha, sensors: [{ x, battery }] });
      const line = new LineGeometry(toFleet(problem));
      const [worth] = new Valuer(line, prices).worths(line.spans(t), endless());
      const [low, high] = [Math.max(0, x - battery / moveCost), Math.min(1, x + battery / moveCost)];
      let most = 0;
      for (let k = 0; k <= 5001; k++) {
        const y = k === 5001 ? x : low + ((high - low) * k) / 5000;
        const r = (Math.max(0, battery - moveCost * Math.abs(y - x)) / t) ** (1 / alpha);
        most = Math.max(most, prices.before(y + r) - prices.before(y - r));
      }
      expect(worth).toBeGreaterThanOrEqual(most);
      expect(worth).toBeLessThanOrEqual(most + (4 / 5000) * prices.steepest);
    }
  });
});

describe("the ceiling on a sensor's worth", () => {
  it.each([1, 2, 3.3, 60])(
    'is never below the worth, and close to it if the sensor reaches far, at alpha %d',
    (alpha) => {
      const random = seededRandom(7);
      for (const range of [300, 3000, 1e6]) {
        const instance = hardFleet({
          family: range > 300 ? 'depots' : 'uneven',
          radii: 'variable',
          sensors: 300,
          range,
          alpha,
        });
        const { geometry } = taskOf(toEntry(instance).problem);
        const spans = geometry.spans(400);
        const prices =
          range < 1e6
            ? randomPrices(random, 5000, 25_000)
            : Prices.of(
                Array.from({ length: 20 }, (_, c) => ({
                  from: 1500 * c,
                  to: 1500 * (c + 1),
                  price: 1 + 0.01 * random(),
                })),
              );
        const worths = new Valuer(geometry, prices, 1e-9).worths(spans, endless());
        const { most } = worthCeilings(spans, prices);
        const ratios = Array.from(most, (ceiling, i) => (ceiling + 1e-9 * prices.total) / worths[i]);
        expect(Math.min(...ratios)).toBeGreaterThan(1 - 1e-8);
        if (range === 1e6) expect(Math.max(...ratios)).toBeLessThan(1.001);
      }
    },
  );
});

describe("a sensor's prospects", () => {
  it.each(['line', 'meander', 'ring'])('on a %s are never below what it collects from there on', (shape) => {
    const random = seededRandom(3);
    let fallen = 0;
    for (let seed = 1; seed <= 4; seed++) {
      const options = { family: 'uneven', radii: 'variable', sensors: 25, range: 300 * seed, posts: seed % 2 === 0 };
      const { geometry } = taskOf(toEntry(hardFleet({ ...options, shape, seed })).problem);
      const spans = geometry.spans(300);
      const prices = randomPrices(random, 0, geometry.length).without(spans.watched);
      const pool = new Pool(spans, { prices, worth: new Valuer(geometry, prices).worths(spans, endless()) });
      const prospects = new Prospects(pool);
      prospects.prepare(0, pool.count, Infinity);
      for (let j = 0; j < pool.count; j++) {
        let [most, worst] = [0, -Infinity];
        for (let z = Math.min(pool.right[j], geometry.length); z > Math.max(0, pool.left[j]); z -= 2 * random()) {
          most = Math.max(most, prices.before(spans.extend(pool.sensors[j], z)) - prices.before(z));
          const position = z * prospects.cellsPerLength;
          const prospect = prospects.of(j, Math.floor(position), position % 1);
          worst = Math.max(worst, most - prospect);
          if (prospect < pool.worth[j] / 2) fallen++;
        }
        expect(worst).toBeLessThanOrEqual(0);
      }
    }
    expect(fallen).toBeGreaterThan(1000);
  });
});

describe('the toll bound', () => {
  /** The cheapest way to the end of a road, by trying every one. The last `memory` sensors may not come next. */
  function cheapest(road, tolls, limits, memory, from = 0, used = [], most = 20) {
    const { spans } = road;
    const z = road.skip(from);
    if (z >= spans.geometry.length - spans.gap) return 0;
    let least = most;
    for (let i = 0; i < spans.size.length; i++) {
      const end = limited(z, spans.extend(i, z), limits.get(i));
      if (used.slice(-memory).includes(i) || end === z || tolls[i] >= least) continue;
      least = Math.min(least, tolls[i] + cheapest(road, tolls, limits, memory, end, [...used, i], least - tolls[i]));
    }
    return least;
  }

  it.each(['line', 'meander'])('on a %s charges no more than any cover, and about what a walk pays', (shape) => {
    const random = seededRandom(4);
    let [covered, close] = [0, 0];
    for (let seed = 1; seed <= 60; seed++) {
      const options = { family: 'uneven', radii: 'variable', sensors: 7, range: 150 * (1 + (seed % 4)), shape, seed };
      const { geometry } = taskOf(toEntry(hardFleet({ ...options, alpha: 1 + (seed % 3) })).problem);
      const free = seed % 2 ? [{ from: 400 * random(), to: 400 + 100 * random() }] : [];
      const road = new Road(geometry.spans(150), 0, free);
      const tolls = Float64Array.from({ length: 8 }, (_, i) => (road.spans.size[i] > 0 ? 1 + random() : 0));
      const limits = new Map([0, 1].map((i) => [i, { from: 300 * random(), to: 300 + 400 * random() }]));
      const [cover, walk] = [7, 1].map((memory) => cheapest(road, tolls, limits, memory));
      const all = tolls.reduce((sum, toll) => sum + toll);
      if (cover > all + 1) continue;
      covered++;
      const charges = [7, 60, 6000].map((cells) => all / tollShare(road, tolls, limits, cells, endless()));
      expect(Math.max(...charges)).toBeLessThanOrEqual(cover);
      if (charges[2] > walk - 1e-6) close++;
    }
    expect(covered).toBeGreaterThan(30);
    expect(close).toBeGreaterThan(0.9 * covered);
  });

  it.each(['line', 'meander', 'ring'])('on a %s lies between the optimum and what prices prove', (shape) => {
    let halved = 0;
    for (const seed of THOROUGH ? Array.from({ length: 30 }, (_, k) => k + 1) : [10, 11, 17, 18, 20]) {
      const options = { family: 'uneven', radii: 'variable', sensors: 10, range: 300, alpha: 1 + (seed % 3) };
      const { problem } = toEntry(hardFleet({ ...options, shape, seed, posts: seed % 4 === 0 }));
      const { lifetime } = solveProblem({ ...problem, tolerance: 1e-3 });
      const task = taskOf(problem);
      const bounds = { lower: 0.99 * lifetime, upper: task.ceiling };
      const { tuning } = price(task, bounds, {}, {}, new Budget(endless(), 3e6)).pricing;
      const byPrices = bounds.upper;
      boundByTolls(task, bounds, latestPrices(task, bounds, tuning), new Budget(endless(), 2e7));
      expect(bounds.upper).toBeGreaterThan(lifetime);
      if (bounds.upper < (lifetime + byPrices) / 2) halved++;
    }
    expect(halved).toBeGreaterThanOrEqual(3);
  });
});
