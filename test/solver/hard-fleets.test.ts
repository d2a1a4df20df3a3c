// Fleets too large for an exact search. Every bound is put to the checker, which shares nothing with the solver.

import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { toInstance } from '../../lib/model/instance.js';
import { certificateFault } from '../../lib/model/proof/certificate.js';
import { seededRandom } from '../../lib/model/random.js';
import { toEntry } from '../../lib/model/validate.js';
import { open, tryFlows } from '../../lib/solver/any-order/opening.js';
import { attempt, decideOrders } from '../../lib/solver/any-order/order-search.js';
import { laidOut, offer } from '../../lib/solver/any-order/sequences.js';
import { scaleOf, toPrices, tune } from '../../lib/solver/any-order/tuning/stages.js';
import { cutWindows, turnRing } from '../../lib/solver/any-order/windows.js';
import { movePrices, Prices } from '../../lib/solver/bounds/prices.js';
import { Valuer } from '../../lib/solver/bounds/worth.js';
import { Budget, Clock } from '../../lib/solver/budget.js';
import { conclude, mergeRound, openBracket, probe } from '../../lib/solver/search.js';
import { ascending } from '../../lib/solver/sorting.js';
import { taskOf } from '../../lib/solver/task.js';
import { threePartition, threePartitionTarget } from '../../lib/sweeps/reductions.js';
import { FAMILY_NAMES, hardFleet, PLANTED } from '../bench/solver/fleets.js';
import { THOROUGH } from '../thorough.js';
import { randomInstance } from './instances.js';
import { solveInRounds, tickingClock } from './rounds.js';
import { OPEN, randomSite } from './sites.js';

/** A clock that moves with the counted work, so that a busy machine changes nothing. */
const counted = () => ({ now: tickingClock(2) });

function certified(instance, count = 1) {
  const result = solveInRounds({ ...instance, certify: true }, count, counted());
  expect(certificateFault(toEntry(instance).problem, result.certificate), instance.id).toBeNull();
  expect(result.certificate.lifetime, instance.id).toBeGreaterThanOrEqual(result.upperBound * (1 - 1e-12));
  return result;
}

describe('within a certified 2%', () => {
  const expectClose = (instance) => {
    const result = certified({ ...instance, tolerance: 0.01, timeLimit: 1 });
    expect(result.certificate.lifetime, instance.id).toBeLessThan(1.02 * result.lifetime);
    return result;
  };

  it.each(FAMILY_NAMES)('%s fleets, on a line and on a ring', (family) => {
    for (const [k, shape] of ['line', 'ring'].entries()) {
      const radii = ['variable', 'fixed'][(k + family.length) % 2];
      const { upperBound } = expectClose(hardFleet({ family, shape, radii, sensors: 200, range: 3300, seed: 5 }));
      if (family === 'planted') expect(upperBound).toBeGreaterThanOrEqual(PLANTED);
    }
  });

  it('uneven batteries, where strong sensors tie distant stretches together', () => {
    const instance = JSON.parse(readFileSync('test/fixtures/fleets/uneven.json', 'utf8'));
    expect(certified({ ...instance, tolerance: 0.015 }).lifetime).toBeGreaterThan(401);
  });

  it('a ring that posts break into sections', () => {
    const options = { family: 'models', shape: 'ring', radii: 'variable', sensors: 200, range: 3300, seed: 5 };
    const result = certified({ ...hardFleet({ ...options, posts: true, coverage: 2 }), tolerance: 0.019 });
    expect(result.certificate.lifetime).toBeLessThan(1.02 * result.lifetime);
  });

  it.runIf(THOROUGH)('a small site with posts, whose prices could learn to peak between a few places', () => {
    const options = { family: 'models', shape: 'meander', radii: 'variable', sensors: 60, range: 3000, seed: 301 };
    const result = certified({ ...hardFleet({ ...options, posts: true }), tolerance: 0.015, timeLimit: 5 });
    expect(result.certificate.lifetime).toBeLessThan(1.015 * result.lifetime);
  });

  it('a ring that is watched twice over', () => {
    expectClose(
      hardFleet({ family: 'scatter', shape: 'ring', radii: 'variable', sensors: 150, range: 3300, coverage: 2 }),
    );
  });
});

it('a double cover improves past a lifetime at which what a post watches falls into other stretches', () => {
  const options = { family: 'models', shape: 'meander', radii: 'variable', sensors: 60, range: 3000, seed: 7 };
  const { lifetime } = certified({
    ...hardFleet({ ...options, posts: true, coverage: 2 }),
    tolerance: 0.1,
    timeLimit: 2,
  });
  expect(lifetime).toBeGreaterThan(445);
});

describe('with movement so dear', () => {
  const dear = (options) => hardFleet({ radii: 'variable', range: 300, ...options });

  it('that the starting order covers nothing, a cover is still found', () => {
    const instance = dear({ family: 'models', shape: 'meander', sensors: 200, seed: 104 });
    expect(certified({ ...instance, tolerance: 0.01 }).lifetime).toBeGreaterThan(10.4);
  });

  const bestKnown = { 1: 349.47, 2: 277.82, 3: 431.43 };

  it.each(THOROUGH ? [1, 2, 3] : [2])('that prices fall short, every cut of a ring is searched (seed %i)', (seed) => {
    const instance = { ...dear({ family: 'uneven', shape: 'ring', sensors: 32, seed }), timeLimit: 0.4 };
    const lifetime = bestKnown[seed];
    const { certificate } = certified(instance);
    const task = taskOf(toEntry(instance).problem);
    const prices = new Prices(Float64Array.from(certificate.edges), Float64Array.from(certificate.prices));
    const budget = () => new Budget(new Clock(Infinity), 1e8);
    const layout = [[0, 700, 1]];
    const atAllCuts = (t) => decideOrders(task, { lower: t / 2, upper: t, layout }, t, prices, budget()).answer;
    const geometry = task.geometry.laidOut(layout);
    const hints = { prices: movePrices(prices, task.geometry, geometry) };
    expect(attempt(geometry.spans(0.999 * lifetime), hints, budget()).answer).toBe('no');
    expect(atAllCuts(0.999 * lifetime)).toBe('yes');
    expect(atAllCuts(0.995 * certificate.lifetime)).toBe('no');
  });
});

describe('where prices let a strong sensor serve two sides of a bend', () => {
  const bent = (options) =>
    hardFleet({ family: 'uneven', shape: 'meander', radii: 'variable', sensors: 200, range: 300, ...options });

  it.each(THOROUGH ? [1, 2] : [1])('tolls prove far more than the certificate (%i jobs)', (count) => {
    const { status, upperBound, certificate } = certified({ ...bent({ seed: 1 }), tolerance: 0.03 }, count);
    expect(status).toBe('optimal');
    expect(upperBound).toBeLessThan(certificate.lifetime / 1.05);
  });
});

it('a budget is safe only for what the time left allows at the pace so far', () => {
  let now = 0;
  const budget = new Budget(new Clock(10, () => now), 5e8);
  expect(budget.safe).toBe(5e8);
  now = 8000;
  budget.spend(2e8);
  expect(budget.left).toBe(3e8);
  expect(budget.safe).toBeGreaterThan(2e7);
  expect(budget.safe).toBeLessThan(5e7);
});

describe('a large site whose time is up', () => {
  const instance = hardFleet({ family: 'uneven', shape: 'ring', radii: 'variable', sensors: 6000, range: 1000 });

  it('has its starting order worked out to 1% and no further', () => {
    const task = taskOf(toEntry(instance).problem);
    const [rough, fine] = [0, Infinity].map((seconds) => {
      const bounds = { lower: 0, upper: task.ceiling };
      open(task, bounds, new Clock(seconds));
      return bounds.lower;
    });
    expect(rough).toBeGreaterThanOrEqual(0.99 * fine);
    expect(rough).toBeLessThan(fine * (1 - 1e-6));
  });

  it('is not cut into windows that no round would use', () => {
    const [late, early] = [0.01, 100].map((timeLimit) => {
      const { problem } = toEntry({ ...instance, timeLimit });
      const bracket = openBracket(problem);
      const turn = { index: 0, count: 1, narrowSeconds: 0, maxSeconds: 60, ...counted() };
      return mergeRound(problem, bracket, [probe(problem, bracket, turn)]).effort;
    });
    expect([late.ended, late.windows]).toEqual([true, undefined]);
    expect(early.ended).toBe(false);
    expect(early.windows.length).toBeGreaterThan(2);
  });
});

describe('a planted fleet', () => {
  const planted = (options) => hardFleet({ family: 'planted', sensors: 1000, ...options });

  it.each([
    ['meander', 147],
    ['ring', 101],
  ])('that has nothing to spare on a %s is found', (shape, seed) => {
    const instance = planted({ shape, radii: 'fixed', range: 1000, alpha: 1, seed });
    expect(solveInRounds({ ...instance, tolerance: 0.01 }, 1, counted()).lifetime).toBeGreaterThan(PLANTED / 1.01);
  });

  it.runIf(THOROUGH)('whose prices are 2% out is proven closer by a search of its dearest stretch', () => {
    const instance = planted({ shape: 'ring', radii: 'variable', range: 300, alpha: 3, seed: 266 });
    const { status, upperBound, certificate } = certified({ ...instance, tolerance: 0.01, timeLimit: 20 });
    expect(status).toBe('optimal');
    expect(upperBound).toBeLessThan(certificate.lifetime / 1.01);
  });
});

it("a ring's cut moves out of the way of a window that is hemmed in by it, and every window still holds", () => {
  const { problem } = toEntry(
    hardFleet({ family: 'scatter', shape: 'ring', radii: 'variable', sensors: 1500, range: 500 }),
  );
  const task = taskOf(problem);
  const bounds = { lower: 0, upper: task.ceiling };
  open(task, bounds, new Clock(Infinity));
  const before = cutWindows(task, bounds, seededRandom(1), new Clock(Infinity));
  const { sequence, layout } = bounds;
  expect(turnRing(task, bounds, before)).toBe(before);
  const windows = turnRing(task, bounds, before.with(0, { ...before[0], hemmed: true }));
  expect(bounds.layout).not.toEqual(layout);
  expect(windows.findIndex(({ first }) => bounds.sequence[first] === sequence[0])).toBe(Math.ceil(before.length / 2));
  expect([windows[0].from, windows.at(-1).to, windows.at(-1).end]).toEqual([0, task.geometry.length, 1500]);
  for (const window of windows) {
    const sensors = bounds.sequence.slice(window.first, window.end);
    const part = laidOut(task, bounds).part(window, sensors);
    expect(part.passOf([...sensors.keys()])(window.lifetime * (1 - 1e-9)).covered).toBe(true);
    expect(window.hemmed).toBeUndefined();
  }
});

it("prices do not learn to jump at a ring's first vertex", () => {
  const instance = hardFleet({
    family: 'depots',
    shape: 'ring',
    radii: 'variable',
    sensors: 5000,
    range: 1e5,
    seed: 72,
  });
  const { geometry } = taskOf(toEntry(instance).problem);
  const [spans, clock] = [geometry.spans(303), new Clock(Infinity)];
  const scale = scaleOf(spans);
  const { tuning, share } = [4, 5, 6, 7].reduce(
    (last, sharpness) => tune(spans, scale, last.tuning, { sharpness, group: 1, forOrders: true }, clock),
    {},
  );
  expect(new Valuer(geometry, toPrices(geometry, scale, tuning), 1e-3).share(303, clock)).toBeLessThan(1.01 * share);
});

it('the reduction from 3-Partition of 4, 4, 5, 5, 4, 4 reaches the lifetime that says yes', () => {
  const options = { numbers: [4, 4, 5, 5, 4, 4], moveCost: 1, alpha: 2 };
  const { lifetime } = certified({ ...toInstance(threePartition(options)), timeLimit: 1 });
  expect(lifetime).toBeGreaterThanOrEqual(threePartitionTarget(options) * (1 - 1e-9));
});

describe('a certificate', () => {
  it('comes with every answer whose order is free, and the checker accepts it', () => {
    const instances = Array.from({ length: 120 }, (_, seed) =>
      seed % 2
        ? randomInstance(seed, { order: 'free' })
        : randomSite(seed, { shapes: [...OPEN, 'ring'], most: 5, tolerance: 1e-3 }),
    );
    const statuses = new Set(instances.map((instance) => certified({ ...instance, timeLimit: 0.01 }).status));
    expect([...statuses]).toEqual(expect.arrayContaining(['optimal', 'infeasible']));
  });

  it.each([
    [
      'free movement',
      {
        moveCost: 0,
        sensors: [
          { x: 0, battery: 1 },
          { x: 0.2, battery: 3 },
        ],
      },
    ],
    [
      'a static fleet',
      {
        moveCost: 'static',
        sensors: [
          { x: 0.2, battery: 1 },
          { x: 0.9, battery: 3 },
        ],
      },
    ],
    ['the preemptive cover', hardFleet({ family: 'scatter', radii: 'fixed', sensors: 1000, range: 3300 })],
    [
      'tuned prices',
      { ...hardFleet({ family: 'scatter', radii: 'variable', sensors: 300, range: 10_000 }), tolerance: 0.01 },
    ],
  ])('is within a millionth of a bound from %s', (_, fields) => {
    const { certificate, upperBound } = certified({ alpha: 2, ...fields });
    expect(certificate.lifetime).toBeLessThanOrEqual(upperBound * (1 + 1e-6));
  });
});

describe('the jobs of a round on a long barrier', () => {
  const fleet = (shape) => hardFleet({ family: 'uneven', shape, radii: 'variable', sensors: 7000, range: 3000 });
  const round = (problem, bracket, count) =>
    Array.from({ length: count }, (_, index) =>
      JSON.parse(
        JSON.stringify(probe(problem, bracket, { index, count, narrowSeconds: 0, maxSeconds: 60, ...counted() })),
      ),
    );

  const afterRounds = (problem, counts) =>
    counts.reduce(
      (bracket, count) => mergeRound(problem, bracket, round(problem, bracket, count)),
      openBracket(problem),
    );
  const gapOf = ({ lower, upper }) => upper / lower - 1;

  function expectSoundInPart(problem, before, findings) {
    const whole = mergeRound(problem, before, findings);
    expect(gapOf(whole)).toBeLessThan(gapOf(before) / 4);
    expect(certificateFault(problem, whole.certificate)).toBeNull();
    expect(mergeRound(problem, before, [...findings, ...findings]).lower).toBe(whole.lower);
    for (const lost of findings) {
      const others = findings.filter((finding) => finding !== lost);
      const part = mergeRound(problem, before, others);
      expect(part.lower).toBeGreaterThanOrEqual(before.lower);
      expect(part.upper).toBeGreaterThanOrEqual(whole.upper);
      expect(conclude({ ...problem, certify: false }, part).status).toBe('feasible');
    }
  }

  it.each(THOROUGH ? ['line', 'ring'] : ['line'])(
    'work on different windows of a %s, and any of them may be lost or repeated',
    (shape) => {
      const { problem } = toEntry({ ...fleet(shape), certify: true });
      const before = afterRounds(problem, [3]);
      const findings = round(problem, before, 3);
      const shares = findings.map(({ patches = [] }) => patches.map(({ first, end }) => `${first} ${end}`));
      expect(shares.filter((share) => share.length > 0).length).toBeGreaterThan(1);
      expect(new Set(shares.flat()).size).toBe(shares.flat().length);
      expectSoundInPart(problem, before, findings);
    },
  );

  it.runIf(THOROUGH)('leave the bound to some of them, if they are many, while the others mend', () => {
    const scattered = hardFleet({ family: 'scatter', radii: 'variable', sensors: 7000, range: 6000 });
    const { problem } = toEntry({ ...scattered, certify: true });
    const before = afterRounds(problem, [4, 4]);
    const findings = round(problem, before, 4);
    const bounding = findings.filter(({ upper }) => upper < before.upper);
    expect(bounding.length).toBeGreaterThan(0);
    expect(bounding.length).toBeLessThan(3);
    expectSoundInPart(problem, before, findings);
    expect(gapOf(mergeRound(problem, before, findings))).toBeLessThan(0.003);
  });
});

it('an order that follows the flow of cover comes within 2% of the bound, where the starting order does not', () => {
  const instance = hardFleet({ family: 'scatter', radii: 'variable', sensors: 2000, range: 10_000 });
  const task = taskOf(toEntry(instance).problem);
  const { upperBound } = certified({ ...instance, tolerance: 0.005 });
  const bounds = { lower: 0, upper: task.ceiling };
  offer(task, bounds, ascending(task.geometry.homes));
  expect(bounds.lower).toBeLessThan(upperBound / 1.02);
  tryFlows(task, bounds, 1e-3, new Clock(Infinity));
  expect(bounds.lower).toBeGreaterThan(upperBound / 1.02);
});
