import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decide, solve } from '../../lib/index.js';
import { certificateFault } from '../../lib/model/proof/certificate.js';
import { seededRandom } from '../../lib/model/random.js';
import { toEntry } from '../../lib/model/validate.js';
import { SiteGeometry } from '../../lib/solver/geometry/site.js';
import { earliestDeadlineFirst } from '../../lib/solver/orderings.js';
import { THOROUGH } from '../thorough.js';
import { randomInstance } from './instances.js';
import { solveInRounds, tickingClock } from './rounds.js';
import { coversOpenSite, coversRingAtSomeCut, OPEN, randomSite } from './sites.js';

const read = (name) =>
  readFileSync(`test/fixtures/sites/${name}.jsonl`, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const seeds = (count, from = 0) => Array.from({ length: count }, (_, k) => from + k);
/** The clock moves with the counted work, so a busy machine changes nothing. */
const settle = (instance) => solveInRounds(instance, 1, { now: tickingClock(2) });
const isRing = (points) => String(points[0]) === String(points.at(-1));

function expectProven(site, result = settle(site)) {
  expect(['optimal', 'infeasible'], site.id).toContain(result.status);
  return result;
}

function expectSame(site, changed, tolerance) {
  const [one, other] = [expectProven(site), expectProven(changed)];
  expect(Math.abs(one.lifetime - other.lifetime), site.id).toBeLessThanOrEqual(tolerance * one.lifetime);
}

describe('sites whose lifetimes are known', () => {
  it.each(['sites', 'coverage'])('those of %s.jsonl are proven, and agree', (name) => {
    for (const { instance, lifetime } of read(name)) {
      const result = expectProven(instance);
      const { barrier = [] } = instance;
      const lines = Array.isArray(barrier[0]?.[0]) ? barrier : [barrier];
      const tolerance = barrier.length > 0 && lines.some(isRing) ? 1e-5 : 1e-7;
      expect(Math.abs(result.lifetime - lifetime), instance.id).toBeLessThanOrEqual(tolerance * lifetime);
    }
  });

  it.runIf(THOROUGH).each([
    ['ring-depots-fixed-60', 170.8],
    ['ring-near-variable-60', 372.7],
    ['ring-near-fixed-300', 179.5],
    ['ring-depots-variable-300', 308.2],
    ['open-inside-fixed-300', 243.6],
    ['planted-ring-fixed-150', 99],
    ['planted-ring-variable-150', 99],
  ])('%s reaches %s, within a certified 2%', (id, known) => {
    const site = {
      ...read('large').find((own) => own.id === id),
      certify: true,
      timeLimit: id === 'ring-depots-variable-300' ? 2 : 0.2,
    };
    const { lifetime, upperBound, certificate } = settle(site);
    expect(lifetime).toBeGreaterThanOrEqual(known);
    expect(certificate.lifetime).toBeGreaterThanOrEqual(upperBound);
    expect(certificate.lifetime).toBeLessThan(1.02 * lifetime);
    expect(certificateFault(toEntry(site).problem, certificate)).toBeNull();
  });
});

describe('beside a plain search over subsets', () => {
  it.each([
    ['3 to 8 sensors', 150, { most: 8 }],
    ['13 sensors, which are searched in rounds', 5, { least: 13, most: 13 }],
    ['coverage 2', 30, { least: 5, most: 8, coverage: 2, posts: false }],
  ])('open lines with %s have the same optimum', (_, count, options) => {
    let covered = 0;
    for (const seed of seeds(count)) {
      const site = randomSite(seed, options);
      const { lifetime, upperBound } = expectProven(site);
      expect(coversOpenSite(site, upperBound * (1 + 1e-7)), site.id).toBe(false);
      if (lifetime > 0) expect(coversOpenSite(site, lifetime * (1 - 1e-7)), site.id).toBe(true);
      covered += Number(lifetime > 0);
    }
    expect(covered).toBeGreaterThan(count / 3);
  });

  it('no cut of a ring does better than its bound, and the first vertex is often not the best cut', () => {
    let elsewhere = 0;
    for (const seed of seeds(25)) {
      const site = randomSite(seed, { shapes: ['ring'], most: 6, tolerance: 1e-4 });
      const { lifetime, upperBound } = expectProven(site);
      expect(coversRingAtSomeCut(site, upperBound * (1 + 1e-7), 24), site.id).toBe(false);
      elsewhere += Number(lifetime > 0 && !coversRingAtSomeCut(site, lifetime * 0.999, 1));
    }
    expect(elsewhere).toBeGreaterThan(5);
  });

  it('decide says yes below the optimum and no above it', () => {
    for (const seed of seeds(40, 500)) {
      const site = randomSite(seed, { shapes: [...OPEN, 'ring'], most: 5, tolerance: 1e-3, timeLimit: 100 });
      const { lifetime, upperBound } = expectProven(site);
      if (lifetime > 0) expect(decide(site, lifetime * 0.99).answer, site.id).toBe('yes');
      expect(decide(site, upperBound * 1.01).answer, site.id).toBe('no');
    }
  });
});

describe('the lifetime stays the same', () => {
  const moved = (map) => (site) => ({
    ...site,
    barrier: site.barrier.map((points) => points.map(map)),
    sensors: site.sensors.map((sensor) => {
      const [x, y] = map([sensor.x, sensor.y]);
      return { ...sensor, x, y };
    }),
  });
  const redrawn = (map) => (site) => ({ ...site, barrier: site.barrier.map(map) });
  const split = ([[x0, y0], [x1, y1], ...rest]) => [
    [x0, y0],
    [x0 + (x1 - x0) / 4, y0 + (y1 - y0) / 4],
    [x1, y1],
    ...rest,
  ];

  it.each([
    ['turned', moved(([x, y]) => [0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y])],
    ['shifted', moved(([x, y]) => [x + 512_345, y + 5_412_345])],
    ['mirrored', moved(([x, y]) => [-x, y])],
    ['reversed', (site) => ({ ...site, barrier: site.barrier.map((points) => points.toReversed()).toReversed() })],
    ['given one more vertex on a side', redrawn(split)],
    [
      'a ring begun elsewhere',
      redrawn((points) => (isRing(points) ? [...points.slice(2), ...points.slice(1, 3)] : points)),
    ],
  ])('when a site is %s', (_, change) => {
    for (const seed of seeds(40, 1000)) {
      const site = randomSite(seed, { most: 10, coverage: seed % 8 ? 1 : 2, posts: seed % 8 > 0 });
      expectSame(site, change(site), 1e-7);
    }
    for (const seed of seeds(4, 2000)) {
      const site = randomSite(seed, { shapes: ['ring'], most: 6, tolerance: 1e-4 });
      expectSame(site, change(site), 1e-4);
    }
  });

  it('when a line is given as a straight site with its sensors on it', () => {
    for (const seed of seeds(200)) {
      const { length, order: _, ...line } = randomInstance(seed, { most: 9 });
      const sensors = line.sensors.map((sensor) => ({ ...sensor, x: 0.6 * sensor.x, y: 0.8 * sensor.x }));
      expectSame(
        { ...line, length },
        {
          ...line,
          sensors,
          barrier: [
            [0, 0],
            [0.6 * length, 0.8 * length],
          ],
        },
        1e-6,
      );
    }
  });
});

it('many sensors of one radius get the lifetime on a straight site that a plain bisection gives', () => {
  const statuses = new Set();
  for (const seed of seeds(24)) {
    const random = seededRandom(seed);
    const sensors = Array.from({ length: 200 + 40 * seed }, () => ({
      u: random(),
      v: random(),
      battery: 500 + 1000 * random(),
    }));
    const length = 100 * sensors.length;
    const site = {
      barrier: [
        [0, 0],
        [0.6 * length, 0.8 * length],
      ],
      moveCost: [0, 0.01, 0.2, 0.5, 1, 3][seed % 6],
      alpha: 1,
      sensors: sensors.map(({ u, v, battery }) => ({
        x: 0.6 * u * length + 500 * v,
        y: 0.8 * u * length,
        battery,
        radius: 65,
      })),
    };
    const [quick, plain] = [solve(site), solveInRounds(site, 1)];
    expect(quick).toMatchObject({ method: 'equal-radii', status: plain.status });
    expect(Math.abs(quick.lifetime - plain.lifetime)).toBeLessThanOrEqual(1e-9 * plain.lifetime);
    statuses.add(quick.status);
  }
  expect([...statuses].sort()).toEqual(['infeasible', 'optimal']);
});

it('a sweep of sensors of one radius decides as the general geometry does', () => {
  const statuses = new Set();
  for (const seed of seeds(64)) {
    const random = seededRandom(seed);
    const count = seed < 4 ? 8000 : seed % 2 ? 3 + seed : 150 + 10 * seed;
    const length = 100 * count;
    const clumps = seed % 5 === 4;
    const sensors = Array.from({ length: count }, () => {
      const along = clumps ? 1000 * Math.round((length * random()) / 1000) : (length + 200) * random() - 100;
      const off = seed % 3 ? 300 * random() : 0;
      const battery = random() < 0.02 ? 0 : clumps ? 1000 : 500 + 1000 * random();
      return {
        x: 0.6 * along - 0.8 * off,
        y: 0.8 * along + 0.6 * off,
        battery,
        radius: 70,
        sensePower: 1 + (seed % 7 ? 0 : random()),
      };
    });
    const barrier = (seed % 4 === 3 ? [0, 0.001, 0.3, 1] : [0, 1]).map((share) => [
      0.6 * share * length,
      0.8 * share * length,
    ]);
    const site = { barrier, moveCost: [0.3, 0.1, 0.03, 0.003, 0, 1, 3][seed % 7], sensors };
    const { status, method, lifetime, upperBound } = solve(site);
    const geometry = SiteGeometry.of(toEntry(site).problem);
    const covers = (t) => geometry.passOf(earliestDeadlineFirst(geometry.spans(t)))(t).covered;
    expect(method, `seed ${seed}`).toBe('equal-radii');
    expect(covers(upperBound * (1 + 1e-11)), `seed ${seed}`).toBe(false);
    if (lifetime > 0) expect(covers(lifetime * (1 - 1e-10)), `seed ${seed}`).toBe(true);
    statuses.add(status);
  }
  expect([...statuses].sort()).toEqual(['infeasible', 'optimal']);
});

describe('an infeasible site says where and why', () => {
  const base = {
    barrier: [
      [0, 0],
      [100, 0],
      [100, 100],
    ],
    moveCost: 1,
    alpha: 1,
    senseCost: 0.01,
  };
  const sensor = (x, y, radius) => ({ x, y, radius, battery: 10 });

  it('names the stretch that nobody reaches', () => {
    const result = solve({ ...base, sensors: [sensor(50, 0, 60), sensor(50, 0, 60)] });
    expect(result).toMatchObject({ status: 'infeasible', reason: expect.stringContaining('no sensor can reach') });
    expect(result.unwatched).toEqual([{ line: 0, from: expect.closeTo(120, 4), to: 200 }]);
  });

  it('names the stretch that too few reach for its coverage', () => {
    const result = solve({
      ...base,
      coverage: 2,
      sensors: [sensor(100, 0, 100), sensor(50, 0, 60), sensor(50, 0, 60)],
    });
    expect(result.reason).toContain('fewer than 2 sensors can reach the stretch from 120 to 200');
  });
});

it('a walk back along a ring gets past a vertex that rounding has moved', () => {
  const site = randomSite(30, { least: 7, most: 9, shapes: ['ring'], tolerance: 1e-3 });
  site.moveCost *= 3;
  const { problem } = toEntry(site);
  const geometry = SiteGeometry.of(problem);
  const sequence = [...problem.x.keys()];
  for (let turn = 0; turn < 300; turn++) {
    const [pass, again] = [turn % 7, 0].map((turns) =>
      geometry.laidOut([[0, (turns + turn / 300) * geometry.length, 1]]).passOf(sequence)(10),
    );
    expect(pass.end).toBeCloseTo(again.end, 6);
  }
});

it('a post that watches a whole ring counts once towards its coverage', () => {
  const barrier = [
    [0, 0],
    [10, 0],
    [10, 10],
    [0, 10],
    [0, 0],
  ];
  const mover = { x: 3, y: 0, battery: 40, radius: 20 };
  const sensors = [{ x: 5, y: 5, battery: 16, radius: 8, moveCost: 'static' }, mover, mover];
  const site = { barrier, moveCost: 1, alpha: 1, sensors };
  expect(settle({ ...site, coverage: 3 })).toMatchObject({ status: 'optimal', lifetime: expect.closeTo(2, 4) });
  expect(settle({ ...site, coverage: 4 }).status).toBe('infeasible');
});
