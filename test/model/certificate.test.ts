import { readdirSync, readFileSync } from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { solve, verify } from '../../lib/index.js';
import { drawOf, fixedRadiusOf, isPost, maxRadiusOf, moveCostOf, senseCostOf } from '../../lib/model/problem.js';
import { certificateFault } from '../../lib/model/proof/certificate.js';
import { orderRulesOut } from '../../lib/model/proof/order.js';
import { seededRandom } from '../../lib/model/random.js';
import { layoutOf, startOf, watchedBy } from '../../lib/model/site.js';
import { toEntry } from '../../lib/model/validate.js';
import { Valuer } from '../../lib/solver/bounds/worth.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { randomInstance } from '../solver/instances.js';

const SITES = ['sites', 'coverage'].flatMap((name) =>
  readFileSync(`test/fixtures/sites/${name}.jsonl`, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).instance),
);
const lines = (count, fields) => Array.from({ length: count }, (_, seed) => randomInstance(seed, fields));
const problemOf = (instance) => toEntry(instance).problem;
const [PAIR, PROOF] = [...readFileSync('docs/certificates.md', 'utf8').matchAll(/```json\n([^`]*)```/g)].map((match) =>
  JSON.parse(match[1]),
);

function randomPrices({ length }, random, cells) {
  const edges = Array.from({ length: cells + 1 }, () => length * random()).sort((a, b) => a - b);
  if (random() < 0.5) [edges[0], edges[cells]] = [0, length];
  return { edges, prices: edges.slice(1).map((_, k) => (k > 0 && random() < 0.3 ? 0 : 0.1 + random() ** 3)) };
}

/** Prices on the very spots where a deployment is tightest: the ends of what its sensors watch. */
function spikes(problem, deployment, random) {
  const { offsets } = layoutOf(problem);
  const ends = [...problem.x.keys()]
    .flatMap((i) => watchedBy(problem, deployment, i))
    .flatMap(({ line, from, to }) => [offsets[line] + from, offsets[line] + to]);
  const width = problem.length * 10 ** (-17 * random());
  const spots = [0, 0].map(() => ends[Math.floor(random() * ends.length)]);
  const edges = spots.flatMap((spot) => [Math.max(0, spot - width), Math.min(problem.length, spot + width)]);
  const scale = 10 ** (600 * random() - 300);
  return { edges: edges.sort((a, b) => a - b), prices: [scale, 0, scale * Math.round(random())] };
}

/** The share of the price that the sensors collect from the best of some sampled places, by the verifier's geometry. */
function sampledShare(problem, { lifetime, edges, prices }) {
  const layout = layoutOf(problem);
  const upTo = (s) => prices.reduce((sum, w, k) => sum + w * Math.max(0, Math.min(s, edges[k + 1]) - edges[k]), 0);
  const worth = (parts) =>
    parts.reduce((sum, p) => sum + upTo(layout.offsets[p.line] + p.to) - upTo(layout.offsets[p.line] + p.from), 0);
  let total = 0;
  for (const i of problem.x.keys()) {
    const radiusAfter = (distance) => {
      const power = (problem.battery[i] - (distance > 0 ? moveCostOf(problem, i) * distance : 0)) / lifetime;
      const widest = fixedRadiusOf(problem, i) || maxRadiusOf(problem, i);
      if (drawOf(problem, i, widest) <= power) return widest;
      const left = Math.max(0, power - drawOf(problem, i, Number.MIN_VALUE));
      return fixedRadiusOf(problem, i) > 0 || left === 0 ? 0 : (left / senseCostOf(problem, i)) ** (1 / problem.alpha);
    };
    let best = isPost(problem, i) ? worth(layout.inSight(...startOf(problem, i), radiusAfter(0))) : 0;
    for (let k = 0; k <= 1000 && !isPost(problem, i); k++) {
      const s = (problem.length * k) / 1000;
      const line = layout.lineAt(s);
      const at = Math.min(layout.lengths[line], s - layout.offsets[line]);
      best = Math.max(
        best,
        worth(layout.around(line, at, radiusAfter(layout.distanceTo(line, at, ...startOf(problem, i))))),
      );
    }
    total += best;
  }
  return total / ((problem.coverage ?? 1) * upTo(problem.length));
}

describe('the checker', () => {
  test('imports only the plain model, and is short', () => {
    const texts = readdirSync('lib/model/proof').map((name) => readFileSync(`lib/model/proof/${name}`, 'utf8'));
    const imports = new Set(
      texts.flatMap((text) => [...text.matchAll(/from '((?!\.\/).*)'/g)].map((match) => match[1])),
    );
    expect([...imports].sort()).toEqual(['../problem.js', '../text.js']);
    expect(texts.join('').split('\n').length).toBeLessThan(450);
  });

  test('never accepts a lifetime that a deployment reaches, whatever the prices', () => {
    const random = seededRandom(1);
    let tried = 0;
    for (const instance of [...SITES.filter((_, k) => k % 2 === 0), ...lines(150, { order: 'free' })]) {
      const problem = problemOf({ ...instance, certify: true, timeLimit: 0 });
      const { lifetime, deployment, certificate, upperBound } = solveProblem(problem);
      expect(certificateFault(problem, certificate), problem.id).toBeNull();
      expect(certificate.lifetime, problem.id).toBeGreaterThanOrEqual(upperBound);
      if (deployment === undefined) continue;
      const attempts = [certificate, { edges: [0, problem.length], prices: [1] }];
      for (let k = 0; k < 8; k++)
        attempts.push(randomPrices(problem, random, 2 ** k), spikes(problem, deployment, random));
      for (const prices of attempts) {
        tried++;
        const claim = { ...prices, lifetime };
        if (certificateFault(problem, claim) === null) expect.fail(`${problem.id} accepts ${JSON.stringify(claim)}`);
      }
    }
    expect(tried).toBeGreaterThan(2500);
  });

  test('accepts from the lifetime on at which sampled sensors fall short', () => {
    const random = seededRandom(2);
    let [edges, close] = [0, 0];
    for (const instance of [...SITES.filter((_, k) => k % 2 === 1), ...lines(30, { order: 'free' })]) {
      const problem = problemOf(instance);
      const prices = randomPrices(problem, random, 6);
      let [refused, accepted] = [1e-6, 1e12];
      if (certificateFault(problem, { ...prices, lifetime: refused }) === null) continue;
      for (let step = 0; step < 24; step++) {
        const lifetime = Math.sqrt(refused * accepted);
        if (certificateFault(problem, { ...prices, lifetime }) === null) accepted = lifetime;
        else refused = lifetime;
      }
      expect(sampledShare(problem, { ...prices, lifetime: accepted }), problem.id).toBeLessThan(1);
      edges++;
      close += Number(sampledShare(problem, { ...prices, lifetime: 0.98 * refused }) > 0.99);
    }
    expect(edges).toBeGreaterThan(60);
    expect(close).toBeGreaterThan(0.95 * edges);
  });

  test('rules out a given order just above its best lifetime, and never at it', () => {
    for (const instance of lines(400, { most: 12, order: 'given' })) {
      const result = solve(instance);
      const { certifiedBound } = verify(instance, result);
      if (result.lifetime === 0) continue;
      expect(orderRulesOut(problemOf(instance), result.lifetime), instance.id).toBe(false);
      expect(certifiedBound / result.upperBound, instance.id).toBeCloseTo(1, 5);
    }
  });
});

describe('verify', () => {
  afterEach(() => vi.restoreAllMocks());
  const result = solve(PAIR);

  test("takes the manual's certificate, and reports its lifetime", () => {
    const audit = { ok: true, faults: [], bound: 'proven', certifiedBound: 4.6 };
    expect(verify(PAIR, { ...result, certificate: PROOF })).toEqual(audit);
    expect(verify(PAIR, result)).toEqual({ ...audit, certifiedBound: null });
  });

  const many = Array.from({ length: 1_000_002 }, (_, k) => k * 1e-6);
  test.each([
    ['false', { ...PROOF, lifetime: 4.4 }, /collect 1\.[56]\d* times the price/],
    ['no object', [], 'not an object'],
    ['without a lifetime', { ...PROOF, lifetime: '4.6' }, 'its lifetime is "4.6"'],
    ['short of an edge', { ...PROOF, edges: [9] }, 'needs 2'],
    ['with falling edges', { ...PROOF, edges: [10, 9] }, 'edges[1] is 9'],
    ['beyond the barrier', { ...PROOF, edges: [20, 30] }, 'edges[0] is 20'],
    ['with a price below 0', { lifetime: 1, edges: [0, 9, 10], prices: [-1, 10] }, 'prices[0] is -1'],
    ['with a hole for a price', { ...PROOF, prices: [null] }, 'prices[0] is null'],
    ['without a price', { ...PROOF, prices: [0] }, 'no price'],
    ['too large', { ...PROOF, edges: many, prices: many.slice(1) }, 'limit of 1,000,000'],
  ])('refutes a certificate that is %s', (_, certificate, reason) => {
    const { faults, ...audit } = verify(PAIR, { ...result, certificate });
    expect(audit).toEqual({ ok: false, bound: 'refuted', certifiedBound: null });
    expect(faults[0]).toMatch(reason);
  });

  test('certifies that an instance is infeasible', () => {
    for (const change of [{ length: 13 }, { moveCost: 3 }, { moveCost: 'static' }, { moveCost: 3, order: 'given' }]) {
      const instance = { ...PAIR, ...change, certify: true };
      const refusal = solve(instance);
      expect(refusal.status).toBe('infeasible');
      expect(verify(instance, refusal).certifiedBound / refusal.upperBound).toBeCloseTo(1, 5);
    }
  });

  test("catches a fault in the solver's bound, which the solver itself confirms", () => {
    const { worths } = Valuer.prototype;
    vi.spyOn(Valuer.prototype, 'worths').mockImplementation(function (...args) {
      return worths.apply(this, args)?.map((worth) => 0.97 * worth) ?? null;
    });
    const uneven = JSON.parse(readFileSync('test/fixtures/fleets/uneven.json', 'utf8'));
    const instance = { ...uneven, certify: true, tolerance: 0.1, timeLimit: 60 };
    const { certificate, ...bare } = solve(instance);
    expect(verify(instance, bare).ok).toBe(true);
    expect(verify(instance, { ...bare, certificate })).toMatchObject({ ok: false, bound: 'refuted' });
  });
});
