import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { solve } from '../../lib/index.js';
import { drawOf, fixedRadiusOf, isPost, maxRadiusOf, moveCostOf } from '../../lib/model/problem.js';
import { seededRandom } from '../../lib/model/random.js';
import { destinationOf, startOf, totalTravel } from '../../lib/model/site.js';
import { toEntry } from '../../lib/model/validate.js';
import { verifyDeployment } from '../../lib/model/verify.js';
import { isSettled, mergeRound, openBracket, probe } from '../../lib/solver/search.js';
import { taskOf } from '../../lib/solver/task.js';
import { Row } from '../../lib/solver/travel/places.js';
import { Plan } from '../../lib/solver/travel/plan.js';
import { shortenTravel } from '../../lib/solver/travel/shorten.js';
import { slide, slideInOrder } from '../../lib/solver/travel/slide.js';
import { depot, endpoints, perimeter, perimeterDepots, scatter } from '../../lib/sweeps/fleets.js';
import { randomInstance } from './instances.js';

const ALONE = { index: 0, count: 1, narrowSeconds: Infinity, maxSeconds: Infinity };

/** What the search finds at first, before and after its travel is cut. */
function shortened(problem) {
  const open = openBracket(problem);
  if (isSettled(problem, open)) return null;
  const bracket = mergeRound(problem, open, [probe({ ...problem, timeLimit: 0 }, open, ALONE)]);
  const lifetime = bracket.lower;
  if (lifetime === 0) return null;
  const found = taskOf(problem).deploy(lifetime, bracket);
  const deployment = shortenTravel(problem, found, lifetime);
  expect(verifyDeployment(problem, deployment, lifetime), problem.id).toEqual([]);
  const [before, after] = [found, deployment].map((plan) => totalTravel(problem, plan));
  expect(after, problem.id).toBeLessThanOrEqual(before);
  return { deployment, lifetime, before, after };
}

/** The Hungarian method, for no more rows than columns. */
function leastTotal(costs) {
  const columns = costs[0]?.length ?? 0;
  const [u, v] = [new Float64Array(costs.length), new Float64Array(columns + 1)];
  const rowOf = new Int32Array(columns + 1).fill(-1);
  for (let row = 0; row < costs.length; row++) {
    const slack = new Float64Array(columns).fill(Infinity);
    const [way, used] = [new Int32Array(columns), new Uint8Array(columns + 1)];
    let at = columns;
    for (rowOf[at] = row; rowOf[at] >= 0; ) {
      used[at] = 1;
      let next = -1;
      for (let j = 0; j < columns; j++) {
        if (used[j]) continue;
        const reduced = costs[rowOf[at]][j] - u[rowOf[at]] - v[j];
        if (reduced < slack[j]) [slack[j], way[j]] = [reduced, at];
        if (next < 0 || slack[j] < slack[next]) next = j;
      }
      const delta = slack[next];
      for (let j = 0; j <= columns; j++) {
        if (used[j]) {
          u[rowOf[j]] += delta;
          v[j] -= delta;
        } else slack[j] -= delta;
      }
      at = next;
    }
    for (; at !== columns; at = way[at]) rowOf[at] = rowOf[way[at]];
  }
  return rowOf.subarray(0, columns).reduce((sum, row, j) => sum + (row < 0 ? 0 : costs[row][j]), 0);
}

/** The least travel with which any of the sensors could fill a deployment's places for as long. */
function bestAssignment(problem, deployment, lifetime) {
  const movers = [...problem.x.keys()].filter((i) => !isPost(problem, i));
  const fill = (owner) => {
    const [x, y] = destinationOf(problem, deployment, owner);
    const wanted = deployment.radius[owner];
    return movers.map((i) => {
      const distance = Math.hypot(x - startOf(problem, i)[0], y - startOf(problem, i)[1]);
      const radius = fixedRadiusOf(problem, i) || Math.min(wanted, maxRadiusOf(problem, i));
      const energy = moveCostOf(problem, i) * distance + lifetime * drawOf(problem, i, radius);
      return i === owner || (radius >= wanted && energy <= problem.battery[i]) ? distance : Infinity;
    });
  };
  return leastTotal(movers.filter((i) => deployment.radius[i] > 0).map(fill));
}

function expectNearBest(problem) {
  const result = shortened(problem);
  if (result === null) return 0;
  const best = bestAssignment(problem, result.deployment, result.lifetime);
  expect(result.after, problem.id).toBeLessThanOrEqual(1.02 * best + 1e-12 * problem.length);
  return Number(result.after < 0.98 * result.before);
}

test('a fleet that is planned again a week later drives under 1,906 m', () => {
  const rows = readFileSync('test/fixtures/fleets/a-week-later.csv', 'utf8').trim().split('\n').slice(1);
  const sensors = rows.map((row) => {
    const [id, ...numbers] = row.split(',');
    const [x, battery, radius] = numbers.map(Number);
    return { id, x, battery, radius };
  });
  for (let seed = 1; seed <= 5; seed++) {
    const result = solve({ length: 2000, alpha: 1, moveCost: 0.2, senseCost: 0.74, sensors, seed });
    expect(result.status).toBe('optimal');
    expect(result.travel).toBeLessThanOrEqual(1906);
  }
});

test('small lines and sites are within 2% of the best assignment to their own places', () => {
  const sites = ['sites', 'coverage'].flatMap((name) =>
    readFileSync(`test/fixtures/sites/${name}.jsonl`, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).instance),
  );
  const lines = Array.from({ length: 300 }, (_, seed) => randomInstance(seed, { most: 9, order: 'free' }));
  const problems = [...sites.filter((_, k) => k % 2 === 1), ...lines].map((instance) => toEntry(instance).problem);
  expect(problems.reduce((count, problem) => count + expectNearBest(problem), 0)).toBeGreaterThan(20);
});

test.each([scatter, endpoints, depot, perimeter, perimeterDepots].map((family) => [family.name, family]))(
  'fleets of the family %s are too',
  (_, family) => {
    for (const [seed, [sensors, radii, moveCost, coverage]] of [
      [40, 'fixed', 0, 1],
      [60, 'fixed', 1, 2],
      [100, 'variable', 1.5, 1],
      [family === scatter ? 500 : 150, 'fixed', 1, 1],
    ].entries()) {
      const problem = family({ sensors, radii, moveCost, coverage, alpha: 2, order: 'free', seed });
      expectNearBest({ ...problem, id: `seed ${seed}` });
    }
  },
);

test('fleets of one radius are too', () => {
  for (const sensors of [40, 120, 300]) {
    const problem = scatter({
      sensors,
      radii: 'fixed',
      radiusSpread: 0,
      moveCost: 3,
      alpha: 2,
      order: 'free',
      seed: 1,
    });
    expect(expectNearBest(problem)).toBe(1);
  }
});

test('so are seeded lines of one radius, whether sensors are to spare, crowded, on a grid or hardly able to move', () => {
  for (let seed = 0; seed < 300; seed++) {
    const random = seededRandom(seed);
    const count = 2 + Math.floor(random() ** 2 * 90);
    const snap = (value) => (seed % 3 === 0 ? Math.round(8 * value) / 8 : value);
    const sensors = Array.from({ length: count }, () => ({
      x: snap(random() ** (seed % 4 === 0 ? 2 : 1)),
      battery: 0.5 + snap(random()),
      radius: [0.5, 0.65, 1, 2.5, 6][seed % 5] / count,
      ...(seed % 11 === 0 && { moveCost: Math.floor(3 * random()) }),
    }));
    const moveCost = [0.01, 0.5, 1, 2, 4, 8, 16][seed % 7];
    expectNearBest(toEntry({ id: `seed ${seed}`, moveCost, alpha: 2, sensors }).problem);
  }
});

test('sensors slide and switch on where no trade of places would help', () => {
  const sensor = (x) => ({ x, battery: 100, radius: 2 });
  const { problem } = toEntry({ length: 12, moveCost: 1, alpha: 1, sensors: [1, 4, 8, 11].map(sensor) });
  const endToEnd = { y: Float64Array.of(2, 6, 10, 11), radius: Float64Array.of(2, 2, 2, 0) };
  expect(shortenTravel(problem, endToEnd, 10)).toEqual({ y: problem.x, radius: problem.radius });
});

test('sensors of one radius that have traded places slide as well in their order as by shortest paths', () => {
  const totals = [0, 0];
  for (let seed = 0; seed < 100; seed++) {
    const options = { sensors: 5 + seed, radii: 'fixed', radiusSpread: 0, moveCost: 1 + (seed % 7), alpha: 2 };
    const problem = scatter({ ...options, order: 'free', seed });
    const { lower, ...witness } = mergeRound(problem, openBracket(problem), [
      probe(problem, openBracket(problem), ALONE),
    ]);
    if (lower === 0) continue;
    const found = taskOf(problem).deploy(lower, witness);
    [slideInOrder, (plan) => slide(plan, 0, 0)].forEach((step, k) => {
      const plan = new Plan(problem, found, lower);
      new Row(plan, plan.movers).assign();
      step(plan);
      expect(verifyDeployment(problem, plan.toDeployment(), lower), `seed ${seed}`).toEqual([]);
      expect(plan.travel, `seed ${seed}`).toBeLessThanOrEqual(totalTravel(problem, found) * (1 + 1e-9));
      totals[k] += plan.travel;
    });
  }
  expect(totals[0]).toBeLessThan(1.02 * totals[1]);
});

test('a sensor that rounding puts past the end of an open line stays at that end', () => {
  const sensors = [1, 5, 12].map((x) => ({ x, y: 1, battery: 100, radius: 3 }));
  const barrier = [
    [0, 0],
    [10, 0],
  ];
  const { problem } = toEntry({ barrier, moveCost: 1, alpha: 1, sensors });
  const found = { y: Float64Array.of(3, 4, 10 + 2e-15), radius: problem.radius, line: new Int32Array(3) };
  expect(verifyDeployment(problem, shortenTravel(problem, found, 10), 10)).toEqual([]);
});

test('a large fleet of one radius drives less than half as far', () => {
  const problem = scatter({ sensors: 5000, radii: 'fixed', moveCost: 10, alpha: 2, order: 'free', seed: 1 });
  problem.radius.fill(0.65 / 5000);
  const { before, after } = shortened(problem);
  expect(after).toBeLessThan(before / 2);
});

test('a given order is kept', () => {
  for (let seed = 0; seed < 200; seed++) shortened(toEntry(randomInstance(seed, { most: 12, order: 'given' })).problem);
});
